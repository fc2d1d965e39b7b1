"""Checks each connection by itself: its route, wavelengths and regenerators."""

from collections.abc import Sequence
from typing import NamedTuple

from wdmplan.model import Connection, Plan, Violation
from wdmplan.verifier import segments
from wdmplan.verifier.findings import Findings
from wdmplan.verifier.routes import Walk, follow
from wdmplan.verifier.rules import LINE_OBJECTIVES, Rules

Carried = tuple[Connection, Walk, Sequence[str]]
"""A connection whose route could be followed, and the nodes at which it is regenerated."""


class Tally(NamedTuple):
    """What the connections add up to."""

    value: float
    fibers: dict[int, int]
    """Per lane in use."""
    lightpaths: dict[int, int]
    """Per lane in use."""
    complete: bool = True
    """False when a fault, already reported, kept something from being counted."""


def blame(findings: Findings, connection: Connection, kind: str, fault: str) -> None:
    findings.add(kind, f'connection {connection.index} of "{connection.demand}" {fault}')


def trace_connections(plan: Plan, rules: Rules, findings: Findings) -> list[Carried]:
    """Report each connection's own faults, and return those that can be followed."""
    walks: dict[tuple[str, str, tuple[str, ...]], Walk | Violation] = {}
    carried: list[Carried] = []
    has_lines = plan.objective in LINE_OBJECTIVES
    for connection in plan.connections:
        demand = rules.demands.get(connection.demand)
        if demand is None:
            if connection.role != "working":
                blame(findings, connection, "unknown demand", "belongs to no demand")
            continue
        if connection.line_system is not None and not has_lines:
            blame(findings, connection, "line system", "names one, but the objective has none")
        if fault := segments.shape_fault(connection, rules):
            blame(findings, connection, *fault)
            continue
        for wavelength in {segment.wavelength for segment in connection.segments}:
            if fault := segments.wavelength_fault(wavelength, rules):
                blame(findings, connection, *fault)
        route = segments.route_of(connection)
        if demand.route is not None and route != demand.route:
            blame(findings, connection, "given route", "leaves the route that its demand gives")
        key = (demand.source, demand.target, route)
        walk = walks.get(key)
        if walk is None:
            walk = walks[key] = follow(route, demand, rules)
        if isinstance(walk, Violation):
            blame(findings, connection, *walk)
        elif rules.reach is None:
            carried.append((connection, walk, ()))
        else:
            joints = segments.joints_of(connection.segments, walk.nodes)
            for fault in segments.reach_faults(connection.segments, joints, rules.reach):
                blame(findings, connection, *fault)
            carried.append((connection, walk, joints))
    return carried
