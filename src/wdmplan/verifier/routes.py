"""Follows a route link by link."""

from wdmplan.model import Demand, Violation
from wdmplan.verifier.rules import Rules
from wdmplan.verifier.values import Direction

Hop = tuple[str, Direction]
"""A link's id, and in a directed problem the way it is crossed."""


def follow(route: tuple[str, ...], demand: Demand, rules: Rules) -> list[Hop] | Violation:
    """The hops of a simple path from the demand's source to its target, or its first fault."""
    if not route:
        return Violation("broken route", "has no links")
    hops: list[Hop] = []
    at = demand.source
    visited = {at}
    for name in route:
        link = rules.links.get(name)
        if link is None:
            return Violation("unknown link", f'uses "{name}", which is no link')
        first, second = link.ends
        direction: Direction
        if at == first:
            at, direction = second, "forward"
        elif at == second:
            at, direction = first, "backward"
        else:
            return Violation("broken route", f'is at "{at}", which link "{name}" does not touch')
        if at in visited:
            return Violation("loop", f'visits "{at}" twice')
        visited.add(at)
        hops.append((name, direction if rules.directed else None))
    if at != demand.target:
        return Violation("broken route", f'ends at "{at}", not at "{demand.target}"')
    return hops
