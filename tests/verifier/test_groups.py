"""Each test plants one fault in a plan of line systems or regenerators, counted by hand."""

from itertools import pairwise

import pytest
from msgspec.structs import replace

from tests.verifier.test_verify import violations
from wdmplan.model import (
    Connection,
    Demand,
    LineSystem,
    Link,
    LinkFibers,
    Node,
    Plan,
    Problem,
    Segment,
    Settings,
)
from wdmplan.verifier import verify

# A square ABCD with the tails BE, BF and CG. A link is named by its ends in alphabetical order.
COSTS = {"AB": 1, "BC": 2, "CD": 4, "AD": 8, "BE": 16, "BF": 32, "CG": 64}


def links(nodes):
    return tuple("".join(sorted(pair)) for pair in pairwise(nodes))


def plan(objective, value, paths, *, systems=(), given=(), caps=(), no_site="", **settings):
    """A path is (nodes, wavelength[, system]), and "AB BC" has a regenerator at B."""
    problem = Problem(
        nodes=tuple(Node(name, regenerator_site=name not in no_site) for name in "ABCDEFG"),
        links=tuple(
            Link(name, tuple(name), cost / 10, cost, dict(caps).get(name))
            for name, cost in COSTS.items()
        ),
        demands=tuple(Demand(f"d{n}", path[0][0], path[0][-1]) for n, path in enumerate(paths)),
        line_systems=given,
    )
    connections = tuple(
        Connection(
            f"d{n}",
            0,
            "working",
            tuple(Segment(links(part), wavelength) for part in nodes.split()),
            *system,
        )
        for n, (nodes, wavelength, *system) in enumerate(paths)
    )
    return Plan(
        objective=objective,
        value=value,
        lower_bound=0,
        status="feasible",
        algorithm="by hand",
        settings=Settings(**settings),
        problem=problem,
        connections=connections,
        line_systems=systems,
    )


def system(nodes, name="s"):
    return LineSystem(name, links(nodes))


def built(value, systems, *paths, **options):
    return plan("line-cost", value, paths, systems=systems, **options)


def filled(value, *paths, **options):
    return plan("line-wavelengths", value, paths, given=TWO, **options)


def groomed(value, *paths, grooming=2, **options):
    return plan("regenerators", value, paths, grooming=grooming, **options)


def recorded(base, *entries):
    return replace(base, fibers=tuple(LinkFibers(*entry) for entry in entries))


def with_segments(base, *segments):
    return replace(base, connections=(replace(base.connections[0], segments=segments),))


ONE = (system("ABC"),)
TWO = (system("ABC"), system("BCD", "t"))
SIDE_BY_SIDE = (("AB", 1, "s"), ("BC", 1, "t"))
BOTH_WAYS = (("ABC", 1, "s"), ("BA", 1, "s"))
SHARED = groomed(1, ("AB BC", 1), ("CB BA", 1))
SINGLE = groomed(1, ("AB BC", 1))

VALID = {
    "a wavelength comes back further on": built(3, ONE, ("AB", 1, "s"), ("CB", 1, "s")),
    "systems have their own wavelengths": built(9, TWO, ("ABC", 1, "s"), ("BC", 1, "t")),
    "a lightpath wraps round a loop": built(15, (system("ABCDA"),), ("DAB", 1, "s")),
    "a system is listed from its far end": built(3, (system("CBA"),), ("ABC", 1, "s")),
    "an unused system is paid": built(9, TWO, ("AB", 1, "s")),
    "an unused directed system is paid once": built(9, TWO, ("BA", 1, "s"), directed=True),
    "each direction is paid in full": built(6, ONE, *BOTH_WAYS, directed=True, caps={"AB": 1}),
    "systems in use are recorded": recorded(
        built(9, TWO, *SIDE_BY_SIDE), ("AB", 1, 1), ("BC", 1, 1)
    ),
    "given systems left out": filled(2, ("AB", 2, "s"), ("CD", 1, "t")),
    "given systems repeated": filled(1, *SIDE_BY_SIDE, systems=TWO),
    "a given system idle on a link takes no fiber": filled(1, *SIDE_BY_SIDE, caps={"BC": 1}),
    "a turn is shared": recorded(SHARED, ("AB", 1, 2), ("BC", 1, 2)),
    "directions share nothing": groomed(2, ("AB BC", 1), ("CB BA", 1), grooming=1, directed=True),
    "wavelengths share nothing": groomed(2, ("AB BC", 1), ("AB BC", 2)),
    "crossing lightpaths share nothing": groomed(2, ("AB BC", 1), ("EB BF", 1)),
    "a groomed loop": groomed(4, ("AB BC CD", 1), ("CD DA AB", 1)),
    "unlimited grooming": groomed(1, *[("AB BC", 1)] * 5, grooming="inf"),
    "hops at the reach": groomed(1, ("ABC CD", 1), reach_hops=2, no_site="ABD"),
    "km at the reach up to rounding": groomed(0, ("ABC", 1), reach_km=0.3),
}

FAULTS = [
    ("line system", built(3, ONE, ("AB", 1))),
    ("line system", built(3, ONE, ("AB", 1, "t"))),
    ("line system", built(3, ONE, ("BCD", 1, "s"))),
    ("line system", built(6, ONE + ONE, ("AB", 1, "s"))),
    ("line system", built(0, (LineSystem("s", ()),))),
    ("line system", built(1, (LineSystem("s", ("AB", "XY")),))),
    ("line system", built(5, (LineSystem("s", ("AB", "CD")),))),
    ("line system", built(19, (LineSystem("s", ("AB", "BC", "BE")),))),
    ("line system", built(2, (system("ABA"),))),
    ("line system", built(31, (system("EBCDAB"),))),
    ("line system", built(31, (system("BCDABE"),))),
    ("line system", filled(1, ("AB", 1, "s"), systems=(system("ABE"),))),
    ("line system", filled(1, ("BE", 1, "u"), systems=(system("BE", "u"),))),
    ("line system", filled(1, ("ABCD", 1, "s"))),
    ("line system", groomed(0, ("AB", 1, "s"))),
    ("clash", built(3, ONE, *BOTH_WAYS)),
    ("clash", built(3, ONE, ("ABC", 1, "s"), ("BC", 1, "s"), directed=True)),
    ("clash", filled(1, *BOTH_WAYS)),
    ("fiber limit", built(9, TWO, *SIDE_BY_SIDE, caps={"BC": 1})),
    ("fiber limit", filled(1, ("BC", 1, "s"), ("BC", 1, "t"), caps={"BC": 1})),
    ("fiber limit", groomed(0, ("AB", 1), caps={"AB": 0})),
    ("wavelength", built(3, ONE, ("AB", 81, "s"))),
    ("wavelength", filled(3, ("AB", 3, "s"), wavelengths=2)),
    ("wavelength", groomed(0, ("AB", 3), wavelengths=2)),
    ("wavelength", with_segments(SINGLE, Segment(("AB",), 1), Segment(("BC",), 2))),
    ("broken route", with_segments(SINGLE, *SINGLE.connections[0].segments, Segment((), 1))),
    ("broken route", with_segments(SINGLE, Segment(("AB",), 1), Segment(("CD",), 1))),
    ("loop", groomed(2, ("AB BA AD", 1))),
    ("regenerator", built(3, ONE, ("AB BC", 1, "s"))),
    ("regenerator", groomed(1, ("AB BC", 1), no_site="B")),
    ("reach", groomed(0, ("ABC", 1))),
    ("reach", groomed(1, ("DA ABCG", 1), reach_hops=2, reach_km=100)),
    ("reach", groomed(0, ("ABC", 1), reach_hops=2, reach_km=0.299999)),
    ("grooming", groomed(1, ("AB BC", 1), ("AB", 1), ("BA", 1))),
    ("grooming", groomed(0, ("AB", 1), ("BA", 1), grooming=None)),
    ("split", groomed(1, ("AB BC", 1), ("AB BE", 1))),
    ("split", groomed(4, ("EB BC CD", 1), ("DA AB", 1), ("CD DA AB", 1), ("BC", 1))),
    ("value", built(1, ONE, ("AB", 1, "s"))),
    ("value", built(3, ONE, *BOTH_WAYS, directed=True)),
    ("value", filled(1, ("AB", 2, "s"))),
    ("value", replace(SHARED, value=2)),
    ("value", groomed(1, ("AB BC", 1), ("EB BF", 1))),
    ("fibers", recorded(built(9, TWO, *SIDE_BY_SIDE), ("AB", 1, 1), ("BC", 2, 1))),
    ("fibers", recorded(SHARED, ("AB", 2, 2), ("BC", 1, 2))),
    ("unchecked", built(3, ONE, ("AB", 1, "s"), grooming=2)),
    ("unchecked", groomed(0, ("AB", 1), systems=ONE)),
]


@pytest.mark.parametrize("name", VALID)
def test_a_valid_plan_of_groups_passes(name):
    assert verify(VALID[name]) is None


@pytest.mark.parametrize(("kind", "faulty"), FAULTS, ids=[kind for kind, _ in FAULTS])
def test_a_fault_planted_in_a_group_is_named_alone(kind, faulty):
    assert {violation.kind for violation in violations(faulty)} == {kind}


def test_a_reach_in_km_is_not_met_by_leaving_lengths_out():
    valid = groomed(0, ("ABC", 1), reach_km=1)
    bare = tuple(replace(link, length_km=None) for link in valid.problem.links)
    faulty = replace(valid, problem=replace(valid.problem, links=bare))
    assert {violation.kind for violation in violations(faulty)} == {"unchecked"}


def test_a_split_names_its_node():
    [violation] = violations(groomed(1, ("AB BC", 7), ("AB BE", 7)))
    assert violation.message == 'the groomed lightpath of "d0" on wavelength 7 has 3 links at "B"'
