"""Frozen problems, settings and plans, and the errors. Imports nothing else of wdmplan."""

from wdmplan.model.errors import InputError, VerificationError, Violation, WdmplanError
from wdmplan.model.notes import note
from wdmplan.model.plan import Blocked, Connection, LinkFibers, Plan, Progress
from wdmplan.model.problem import Demand, InService, LineSystem, Link, Node, Problem, Segment
from wdmplan.model.settings import OBJECTIVES, Settings

__all__ = [
    "OBJECTIVES",
    "Blocked",
    "Connection",
    "Demand",
    "InService",
    "InputError",
    "LineSystem",
    "Link",
    "LinkFibers",
    "Node",
    "Plan",
    "Problem",
    "Progress",
    "Segment",
    "Settings",
    "VerificationError",
    "Violation",
    "WdmplanError",
    "note",
]
