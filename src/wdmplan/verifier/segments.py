"""Checks a connection's segments: their reach, and the sites of their joints."""

import math
from collections.abc import Iterator
from itertools import accumulate, chain

from wdmplan.model import Violation
from wdmplan.model.plan import RELATIVE_TOLERANCE
from wdmplan.verifier.rules import Reach, Rules

Stretches = tuple[tuple[str, ...], ...]
"""The links of each segment of a connection."""


def route_of(stretches: Stretches) -> tuple[str, ...]:
    return stretches[0] if len(stretches) == 1 else tuple(chain.from_iterable(stretches))


def shape_fault(stretches: Stretches, rules: Rules) -> Violation | None:
    """Why these segments cannot make up a connection, whatever their links are."""
    if not stretches:
        return Violation("broken route", "has no segments")
    if len(stretches) > 1 and rules.reach is None:
        return Violation("regenerator", "has a regenerator, but no reach is set")
    if not all(stretches):
        return Violation("broken route", "has a segment with no links")
    return None


def joints_of(stretches: Stretches, nodes: tuple[str, ...]) -> tuple[str, ...]:
    """Where the regenerators stand, given the nodes of the whole route."""
    return tuple([nodes[passed] for passed in accumulate(map(len, stretches[:-1]))])


def reach_faults(
    stretches: Stretches, joints: tuple[str, ...], reach: Reach
) -> Iterator[Violation]:
    """The segments that go too far, and the joints where no regenerator may stand."""
    for links in stretches:
        if reach.hops is not None and len(links) > reach.hops:
            yield _too_far(links, f"{len(links)} hops", f"{reach.hops}")
        elif reach.km is not None:
            km = math.fsum(map(reach.length_km.__getitem__, links))
            if km > reach.km * (1 + RELATIVE_TOLERANCE):
                yield _too_far(links, f"{km:.12g} km", f"{reach.km:.12g}")
    for node in joints:
        if node not in reach.sites:
            yield Violation("regenerator", f'has one at "{node}", which is no regenerator site')


def _too_far(links: tuple[str, ...], distance: str, reach: str) -> Violation:
    return Violation("reach", f'has a segment of {distance} from link "{links[0]}", above {reach}')
