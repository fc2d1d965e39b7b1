"""Checks a connection's segments: their wavelengths, their reach and the sites of their joints."""

import math
from collections.abc import Iterator
from itertools import chain

from wdmplan.model import Connection, Segment, Violation
from wdmplan.model.plan import RELATIVE_TOLERANCE
from wdmplan.verifier.rules import Reach, Rules


def route_of(connection: Connection) -> tuple[str, ...]:
    """The links of all segments, from source to target."""
    if len(connection.segments) == 1:
        return connection.segments[0].links
    return tuple(chain.from_iterable([segment.links for segment in connection.segments]))


def shape_fault(connection: Connection, rules: Rules) -> Violation | None:
    """Why these segments cannot make up a connection, whatever their links are."""
    segments = connection.segments
    if not segments:
        return Violation("broken route", "has no segments")
    if len(segments) > 1:
        if rules.reach is None:
            return Violation("regenerator", "has a regenerator, but no reach is set")
        if not all(segment.links for segment in segments):
            return Violation("broken route", "has a segment with no links")
    return None


def wavelength_fault(wavelength: int, rules: Rules) -> Violation | None:
    if wavelength < 1:
        return Violation("wavelength", f"has wavelength {wavelength}, but the first is 1")
    if rules.wavelengths is not None and wavelength > rules.wavelengths:
        return Violation("wavelength", f"has wavelength {wavelength}, above {rules.wavelengths}")
    return None


def joints_of(segments: tuple[Segment, ...], nodes: list[str]) -> list[str]:
    """Where the regenerators stand, given the nodes of the whole route."""
    joints, passed = [], 0
    for segment in segments[:-1]:
        passed += len(segment.links)
        joints.append(nodes[passed])
    return joints


def reach_faults(
    segments: tuple[Segment, ...], joints: list[str], reach: Reach
) -> Iterator[Violation]:
    """The segments that go too far, and the joints where no regenerator may stand."""
    for segment in segments:
        links = segment.links
        if reach.hops is not None and len(links) > reach.hops:
            yield _too_far(segment, f"{len(links)} hops", f"{reach.hops}")
        elif reach.km is not None:
            km = math.fsum(map(reach.length_km.__getitem__, links))
            if km > reach.km * (1 + RELATIVE_TOLERANCE):
                yield _too_far(segment, f"{km:.12g} km", f"{reach.km:.12g}")
    if not reach.sites.issuperset(joints):
        for node in joints:
            if node not in reach.sites:
                yield Violation("regenerator", f'has one at "{node}", which is no regenerator site')


def _too_far(segment: Segment, distance: str, reach: str) -> Violation:
    return Violation(
        "reach", f'has a segment of {distance} from link "{segment.links[0]}", above {reach}'
    )
