"""Checks each connection by itself: its route, wavelengths and regenerators."""

from collections import Counter
from itertools import chain
from typing import NamedTuple

from msgspec import Struct

from wdmplan.model import Connection, Demand, Plan, Violation
from wdmplan.verifier.findings import Findings
from wdmplan.verifier.routes import Walk, follow
from wdmplan.verifier.rules import LINE_OBJECTIVES, Rules
from wdmplan.verifier.segments import Stretches, joints_of, reach_faults, route_of, shape_fault

_Trace = tuple[tuple[str, ...], Walk | None, tuple[str, ...], tuple[Violation, ...]]
"""A route, its walk if it can be followed, its joints and its faults."""


class Carried(Struct, frozen=True, gc=False):
    """A connection whose route could be followed."""

    connection: Connection
    wavelength: int
    lanes: tuple[int, ...]
    joints: tuple[str, ...]
    """The nodes at which it is regenerated."""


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
    # Connections that differ only in their wavelengths are followed once.
    traces: dict[tuple[str, str, Stretches], _Trace] = {}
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
        stretches = tuple([segment.links for segment in connection.segments])
        key = (demand.source, demand.target, stretches)
        trace = traces.get(key)
        if trace is None:
            trace = traces[key] = _trace(stretches, demand, rules)
        route, walk, joints, faults = trace
        for fault in faults:
            blame(findings, connection, *fault)
        if route and demand.route is not None and route != demand.route:
            blame(findings, connection, "given route", "leaves the route that its demand gives")
        if walk is None:
            continue
        wavelengths = {segment.wavelength for segment in connection.segments}
        if len(wavelengths) > 1:
            blame(findings, connection, "wavelength", "changes its wavelength")
            continue
        [wavelength] = wavelengths
        if wavelength < 1:
            blame(
                findings,
                connection,
                "wavelength",
                f"has wavelength {wavelength}, but the first is 1",
            )
        elif rules.wavelengths is not None and wavelength > rules.wavelengths:
            blame(
                findings,
                connection,
                "wavelength",
                f"has wavelength {wavelength}, above {rules.wavelengths}",
            )
        carried.append(Carried(connection, wavelength, walk.lanes, joints))
    return carried


def _trace(stretches: Stretches, demand: Demand, rules: Rules) -> _Trace:
    if fault := shape_fault(stretches, rules):
        return (), None, (), (fault,)
    route = route_of(stretches)
    walk = follow(route, demand, rules)
    if isinstance(walk, Violation):
        return route, None, (), (walk,)
    if rules.reach is None:
        return route, walk, (), ()
    joints = joints_of(stretches, walk.nodes)
    return route, walk, joints, tuple(reach_faults(stretches, joints, rules.reach))


def lane_loads(carried: list[Carried]) -> Counter[int]:
    return Counter(chain.from_iterable([each.lanes for each in carried]))
