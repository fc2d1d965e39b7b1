"""The objectives under which each lightpath stays inside one line system."""

import math
from collections import Counter, defaultdict
from itertools import chain
from typing import NamedTuple

from wdmplan.model import LineSystem, Plan
from wdmplan.verifier.connections import Carried, Tally, blame
from wdmplan.verifier.fibers import check_fiber_limit
from wdmplan.verifier.findings import Findings
from wdmplan.verifier.routes import first_repeated
from wdmplan.verifier.rules import Rules, describe


class Span(NamedTuple):
    """The lanes of a line system in each direction. They are equal in a duplex problem."""

    along: frozenset[int]
    against: frozenset[int]


def tally_lines(plan: Plan, carried: list[Carried], rules: Rules, findings: Findings) -> Tally:
    """Check the line systems and what they carry."""
    spans = _spans(plan, rules, findings)
    crossed: dict[str, defaultdict[int, list[int]]] = {name: defaultdict(list) for name in spans}
    for connection, walk, _ in carried:
        name = connection.line_system
        if name is None:
            blame(findings, connection, "line system", "names none")
        elif name not in spans:
            blame(findings, connection, "line system", f'names "{name}", which is not listed')
        elif (span := spans[name]) is not None:
            if span.along.issuperset(walk.lanes) or span.against.issuperset(walk.lanes):
                crossed[name][connection.segments[0].wavelength] += walk.lanes
            else:
                blame(findings, connection, "line system", f'leaves "{name}"')

    in_use: Counter[int] = Counter()
    built: Counter[int] = Counter()
    for name, span in spans.items():
        if span is not None:
            used = _lanes_used(name, crossed[name], rules, findings)
            in_use.update(used)
            directions = {lanes for lanes in span if not lanes.isdisjoint(used)}
            built.update(chain(*directions or [span.along]))

    building = plan.objective == "line-cost"
    for lane, fibers in (built if building else in_use).items():
        check_fiber_limit(lane, fibers, f"{fibers} fibers for its line systems", rules, findings)
    if building:
        value = math.fsum(rules.link_of(lane).fiber_cost * count for lane, count in built.items())
    else:
        value = max((connection.segments[0].wavelength for connection, _, _ in carried), default=0)
    every_lane = chain.from_iterable(walk.lanes for _, walk, _ in carried)
    counted = sum(len(lanes) for each in crossed.values() for lanes in each.values())
    lightpaths = Counter(every_lane)
    complete = counted == lightpaths.total() and None not in spans.values()
    return Tally(value, in_use, lightpaths, complete)


def _lanes_used(
    name: str, crossed: dict[int, list[int]], rules: Rules, findings: Findings
) -> set[int]:
    used: set[int] = set()
    for wavelength, lanes in crossed.items():
        distinct = set(lanes)
        used |= distinct
        if len(distinct) < len(lanes):
            [(lane, times)] = Counter(lanes).most_common(1)
            findings.add(
                "clash",
                f'line system "{name}" has wavelength {wavelength} {times} times '
                f"on {describe(rules.hops[lane])}",
            )
    return used


def _spans(plan: Plan, rules: Rules, findings: Findings) -> dict[str, Span | None]:
    """The line systems that connections may name. None stands for a faulty one."""
    lines = plan.line_systems
    for name, times in Counter(line.id for line in lines).items():
        if times > 1:
            findings.add("line system", f'"{name}" is listed {times} times')
    if plan.objective == "line-wavelengths":
        given = set(plan.problem.line_systems)
        for line in lines:
            if line not in given:
                findings.add("line system", f'"{line.id}" is not one that the problem gives')
        lines = plan.problem.line_systems
    spans: dict[str, Span | None] = {}
    for line in lines:
        span = _span(line, rules)
        if isinstance(span, str):
            findings.add("line system", f'"{line.id}" {span}')
        spans[line.id] = None if isinstance(span, str) or line.id in spans else span
    return spans


def _span(line: LineSystem, rules: Rules) -> Span | str:
    """The lanes of a simple path or cycle, or why the links make neither."""
    if not line.links:
        return "has no links"
    for name in line.links:
        if name not in rules.links:
            return f'uses "{name}", which is no link'
    if len(set(line.links)) < len(line.links):
        return f'uses link "{first_repeated(list(line.links))}" twice'
    at, other = rules.links[line.links[0]].ends
    if len(line.links) > 1 and line.links[1] not in rules.exits[other]:
        at = other
    nodes, along, against = [at], [], []
    for name in line.links:
        if name not in rules.exits[at]:
            return f'is at "{at}", which link "{name}" does not touch'
        at, lane = rules.exits[at][name]
        nodes.append(at)
        along.append(lane)
        against.append(rules.exits[at][name][1])
    if at == nodes[0]:
        nodes.pop()
    if len(set(nodes)) < len(nodes):
        return f'visits "{first_repeated(nodes)}" twice'
    return Span(frozenset(along), frozenset(against))
