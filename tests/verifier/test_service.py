"""Each test plants one fault in a plan for a network in service that was counted by hand."""

from itertools import pairwise

import pytest
from msgspec.structs import replace

from tests.verifier.test_verify import violations
from wdmplan.model import (
    Blocked,
    Connection,
    Demand,
    InService,
    Link,
    Node,
    Plan,
    Problem,
    Segment,
    Settings,
)
from wdmplan.model.prices import Prices
from wdmplan.verifier import verify

# Three ways from A to D: by B and C, by E, and by F, B and G. Every link is 10 km long.
LINKS = ("AB", "BC", "CD", "AE", "ED", "AF", "FB", "BG", "GD")
PRICES = Prices(fiber_per_km=2, fiber_per_link=1, regenerator=100, transponder=1000)


def segments(text):
    """The text "ABC1 CD2" goes from A to C on wavelength 1, and on to D on wavelength 2."""
    return tuple(
        Segment(tuple(a + b if a + b in LINKS else b + a for a, b in pairwise(s[:-1])), int(s[-1]))
        for s in text.split()
    )


def existing(text, role="working"):
    return (InService(0, segments(text), role),)


def plan(value, working=None, spare=None, *, links=None, demand=None, no_site="", **settings):
    """A plan for one lightpath from A to D. `links` has further fields of links, by their ids."""
    routes = {"working": working, "protection": spare}
    blocked = (Blocked("d", 1, "no room"),) if settings.pop("blocked", False) else ()
    fields = links or {}
    return Plan(
        objective=settings.get("minimize", "fiber-cost"),
        value=value,
        lower_bound=0,
        status="partial" if blocked else "feasible",
        algorithm="by hand",
        settings=Settings(wavelengths=3, **settings),
        problem=Problem(
            nodes=[Node(name, regenerator_site=name not in no_site) for name in "ABCDEFG"],
            links=[Link(name, tuple(name), 10, **fields.get(name, {})) for name in LINKS],
            demands=[Demand("d", "A", "D", **demand or {})],
        ),
        connections=tuple(
            Connection("d", 0, role, segments(text)) for role, text in routes.items() if text
        ),
        blocked=blocked,
    )


def with_second(base, value, text):
    """The plan with a second lightpath of the demand."""
    [demand] = base.problem.demands
    return replace(
        base,
        value=value,
        problem=replace(base.problem, demands=(replace(demand, count=2),)),
        connections=(*base.connections, Connection("d", 1, "working", segments(text))),
    )


def with_spare(base, **changes):
    working, spare = base.connections
    return replace(base, connections=(working, replace(spare, **changes)))


PAIR = plan(50, "ABCD1", "AED1", protection="link")
DUCT = {"BC": {"srlgs": ("duct",)}, "ED": {"srlgs": ("dam", "duct")}}
OLD = {"in_service": existing("ABCD2")}
OLD_SPARE = {"in_service": existing("AED2", "protection")}
OLD_PAIR = {"in_service": OLD["in_service"] + OLD_SPARE["in_service"]}
TOTAL = {"minimize": "total-cost", "prices": PRICES}
RESERVED = {"CD": {"reserved": (2,)}}

VALID = {
    "within reach": plan(30, "ABCD1", reach_hops=3, reach_km=30),
    "a new wavelength at a regenerator": plan(30, "ABC1 CD3", reach_hops=2),
    "an early regenerator": plan(30, "AB1 BCD1", reach_km=20),
    "sites force a second regenerator": plan(40, "AF1 FBG1 GD1", reach_hops=2, no_site="B"),
    "a later segment sets the highest": plan(3, "ABC1 CD3", reach_hops=2, minimize="wavelengths"),
    "a change of wavelength saves a fiber": with_second(
        plan(0, "ABC1 CD2", reach_hops=2), 50, "ABC1 CD1"
    ),
    "disjoint links": PAIR,
    "link protection may share a node": plan(70, "ABCD1", "AFBGD1", protection="link"),
    "node protection may share a risk": plan(50, "ABCD1", "AED1", protection="node", links=DUCT),
    "risk protection may share a node": plan(70, "ABCD1", "AFBGD1", protection="srlg", links=DUCT),
    "the demand beats the setting": plan(
        70, "ABCD1", "AFBGD1", protection="node", demand={"protection": "link"}
    ),
    "a given route leaves protection free": plan(
        50, "AED1", "ABCD1", protection="link", demand={"route": ("AE", "ED")}
    ),
    "both routes blocked": plan(0, protection="link", blocked=True),
    "in service beyond reach and reserved": plan(
        30, "ABCD2", demand=OLD, reach_hops=1, links=RESERVED
    ),
    "in service with a regenerator at no site": plan(
        30, "AB1 BCD2", demand={"in_service": existing("AB1 BCD2")}, no_site="B"
    ),
    "in service with protection not asked for": plan(50, "ABCD2", "AED2", demand=OLD_PAIR),
    "protection added": plan(50, "ABCD2", "AED1", demand=OLD, protection="link"),
    "working route added": plan(50, "ABCD1", "AED2", demand=OLD_SPARE, protection="link"),
    "working route alone": plan(30, "ABCD2", demand=OLD, protection="link", blocked=True),
    "protection alone": plan(20, None, "AED2", demand=OLD_SPARE, protection="link", blocked=True),
    "reserved on another segment": plan(30, "ABC2 CD1", reach_hops=2, links=RESERVED),
    "lit fibers are free": plan(20, "ABCD1", links={"AB": {"lit": 2}, "AE": {"lit": 1}}),
    "fibers beyond the lit are paid": with_second(
        plan(0, "AED1", links={"AE": {"lit": 1}}), 30, "AED1"
    ),
    "every price": plan(
        5 * 21 + 100 + 4000, "ABC1 CD1", "AED1", reach_hops=2, protection="link", **TOTAL
    ),
    "a link's cost beats the list": plan(5 + 21 + 2000, "AED1", links={"AE": {"cost": 5}}, **TOTAL),
    "total cost may buy more regenerators": plan(42 + 100 + 2000, "AE1 ED2", reach_hops=2, **TOTAL),
    "equipment in service is paid for": plan(
        42, "AE1 ED2", demand={"in_service": existing("AE1 ED2")}, **TOTAL
    ),
}

FAULTS = [
    ("reach", plan(30, "ABCD1", reach_hops=2)),
    ("reach", plan(30, "ABCD1", reach_hops=3, reach_km=29.999)),
    ("reach", plan(50, "AED1", "ABCD1", reach_km=20, protection="link")),
    ("reach", with_second(plan(0, "ABCD2", demand=OLD, reach_hops=2), 30, "ABCD1")),
    ("regenerator", plan(30, "ABC1 CD1", reach_hops=2, no_site="C")),
    ("regenerator", plan(30, "ABC1 CD1", reach_hops=3)),
    ("regenerator", plan(30, "AB1 BC1 CD1", reach_km=20)),
    ("regenerator", plan(40, "AF1 FBG1 GD1", reach_hops=2)),
    ("regenerator", plan(42 + 100 + 2000, "AE1 ED2", **TOTAL)),
    ("wavelength", plan(30, "ABC1 CD4", reach_hops=2)),
    ("wavelength", plan(30, "ABC1 CD0", reach_hops=2)),
    ("loop", plan(50, "ABF1 FAE1 ED1", reach_hops=2)),
    ("protection", plan(30, "ABCD1", protection="link")),
    ("protection", plan(20, None, "AED1", protection="link", blocked=True)),
    ("protection", plan(50, "ABCD1", "ABGD2", protection="link")),
    ("protection", plan(50, "ABCD1", "ABGD2", protection="srlg")),
    ("protection", plan(70, "ABCD1", "AFBGD1", protection="node")),
    ("protection", plan(50, "ABCD1", "AED1", protection="srlg", links=DUCT)),
    ("protection", plan(50, "ABCD2", "ABGD1", protection="link", demand=OLD)),
    ("role", plan(50, "ABCD1", "AED1")),
    ("index", replace(PAIR, value=70, connections=(*PAIR.connections, PAIR.connections[1]))),
    ("given route", plan(50, "ABCD1", "AED1", protection="link", demand={"route": ("AE", "ED")})),
    ("count", plan(50, "ABCD1", "AED1", protection="link", blocked=True)),
    ("count", plan(30, "ABCD2", demand=OLD, protection="link")),
    ("count", plan(20, None, "AED2", demand=OLD_SPARE, protection="link")),
    ("in service", plan(30, "ABCD1", demand=OLD)),
    ("in service", plan(20, "AED2", demand=OLD)),
    ("in service", plan(30, "ABC2 CD2", demand=OLD, reach_hops=2)),
    ("in service", plan(0, demand=OLD, blocked=True)),
    ("in service", plan(30, "ABCD2", demand=OLD_PAIR)),
    ("in service", plan(50, "AED2", "ABCD2", demand=OLD_PAIR, protection="link")),
    ("reserved", plan(30, "ABCD2", links=RESERVED)),
    ("reserved", plan(30, "ABC1 CD2", reach_hops=2, links=RESERVED, directed=True)),
    ("fiber limit", with_second(plan(0, "ABCD2", demand=OLD, fibers=1), 60, "ABCD2")),
    ("fiber limit", with_second(plan(0, "ABC1 CD2", reach_hops=2, fibers=1), 40, "ABC3 CD2")),
    ("value", plan(30, "ABCD1", links={"AB": {"lit": 1}})),
    ("value", plan(1, "ABCD2", demand=OLD, minimize="wavelengths")),
    ("value", plan(5 * 21 + 2000, "ABCD1", "AED1", protection="link", **TOTAL)),
    ("value", plan(42 + 2000, "AE1 ED2", reach_hops=1, **TOTAL)),
    ("unchecked", plan(20, "AED1", prices=PRICES)),
]


@pytest.mark.parametrize("name", VALID)
def test_a_valid_plan_passes(name):
    assert verify(VALID[name]) is None


@pytest.mark.parametrize(("kind", "faulty"), FAULTS, ids=[kind for kind, _ in FAULTS])
def test_a_planted_fault_is_named_and_nothing_else_is(kind, faulty):
    assert {violation.kind for violation in violations(faulty)} == {kind}


def test_protection_belongs_to_the_working_connection_of_its_index():
    faulty = with_spare(PAIR, index=1)
    assert {violation.kind for violation in violations(faulty)} == {"protection", "index"}


def test_the_two_directions_of_a_link_fail_together():
    links = [Link(name, tuple(name)) for name in ("AB", "BC", "CD", "AC", "BD")]
    routes = {"working": ("AB", "BC", "CD"), "protection": ("AC", "BC", "BD")}
    faulty = replace(
        plan(6, protection="link", directed=True),
        problem=replace(PAIR.problem, links=links),
        connections=[Connection("d", 0, role, (Segment(r, 1),)) for role, r in routes.items()],
    )
    assert list(map(str, violations(faulty))) == [
        'protection: protection connection 0 of "d" shares link "BC" with its working route'
    ]
