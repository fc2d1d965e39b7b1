"""Checks each connection's route and wavelength, and counts what every link carries."""

from collections import Counter, defaultdict
from typing import NamedTuple

from wdmplan.model import Connection, Plan, Violation
from wdmplan.verifier.findings import Findings
from wdmplan.verifier.routes import Hop, follow
from wdmplan.verifier.rules import Rules
from wdmplan.verifier.values import Use


class Occupancy(NamedTuple):
    """What the links in use carry."""

    uses: dict[Hop, Use]
    complete: bool
    """False when some connection could not be followed, and so is not counted."""


def measure_occupancy(plan: Plan, rules: Rules, findings: Findings) -> Occupancy:
    def report(connection: Connection, kind: str, fault: str) -> None:
        findings.add(kind, f'connection {connection.index} of "{connection.demand}" {fault}')

    wavelengths_on: defaultdict[Hop, list[int]] = defaultdict(list)
    # A route is followed once; its later connections go straight to the lists of its hops.
    followed: dict[tuple[str, str, tuple[str, ...]], list[list[int]]] = {}
    limit = rules.wavelengths
    counted = 0
    for connection in plan.connections:
        demand = rules.demands.get(connection.demand)
        if demand is None:
            if connection.role != "working":
                report(connection, "unknown demand", "belongs to no demand")
            continue
        if connection.line_system is not None:
            report(connection, "line system", "names a line system, but the objective has none")
        if not connection.segments:
            report(connection, "broken route", "has no segments")
            continue
        if len(connection.segments) > 1:
            report(connection, "regenerator", "has a regenerator, but no reach is set")
            continue
        route, wavelength = connection.segments[0].links, connection.segments[0].wavelength
        if wavelength < 1:
            report(connection, "wavelength", f"has wavelength {wavelength}, but the first is 1")
        elif limit is not None and wavelength > limit:
            report(connection, "wavelength", f"has wavelength {wavelength}, above {limit}")
        if demand.route is not None and route != demand.route:
            report(connection, "given route", "leaves the route that its demand gives")
        key = (demand.source, demand.target, route)
        lists = followed.get(key)
        if lists is None:
            hops = follow(route, demand, rules)
            if isinstance(hops, Violation):
                report(connection, hops.kind, hops.message)
                continue
            lists = followed[key] = [wavelengths_on[hop] for hop in hops]
        for wavelengths in lists:
            wavelengths.append(wavelength)
        counted += 1

    uses = {hop: _use(hop, wavelengths, rules) for hop, wavelengths in wavelengths_on.items()}
    return Occupancy(uses, complete=counted == len(plan.connections))


def check_fiber_limits(occupancy: Occupancy, rules: Rules, findings: Findings) -> None:
    for hop, use in occupancy.uses.items():
        limit = rules.default_fibers if use.link.fibers is None else use.link.fibers
        if limit is not None and use.fibers > limit:
            findings.add(
                "fiber limit",
                f"{describe(hop)} needs {use.fibers} fibers for wavelength "
                f"{use.busiest_wavelength}, but holds {limit}",
            )


def describe(hop: Hop) -> str:
    name, direction = hop
    return f'link "{name}" ({direction})' if direction else f'link "{name}"'


def _use(hop: Hop, wavelengths: list[int], rules: Rules) -> Use:
    name, direction = hop
    counts = Counter(wavelengths)
    [(busiest, fibers)] = counts.most_common(1)
    least = -(-len(wavelengths) // (rules.wavelengths or len(wavelengths)))
    return Use(rules.links[name], direction, len(wavelengths), fibers, busiest, max(counts), least)
