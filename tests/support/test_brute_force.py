"""The reference itself, against hand counts."""

import pytest

from tests.support.brute_force import optimum
from tests.support.problems import random_problem
from wdmplan.model import Demand, Link, Node, Problem


def star(directed=False, fibers=None):
    """Three lightpaths between the leaves of a star, each two of which share a link."""
    return Problem(
        directed=directed,
        nodes=tuple(map(Node, "OABC")),
        links=tuple(
            Link(leaf, ("O", leaf), cost=cost, fibers=fibers)
            for leaf, cost in zip("ABC", (0.5, 2, 3), strict=True)
        ),
        demands=tuple(Demand(a + b, a, b) for a, b in ("AB", "BC", "CA")),
    )


@pytest.mark.parametrize(
    ("problem", "objective", "wavelengths", "expected"),
    [
        (star(), "wavelengths", None, 3),
        (star(), "wavelengths", 2, None),
        (star(directed=True), "wavelengths", None, 1),
        (star(fibers=2), "wavelengths", None, 1),
        (star(), "fiber-cost", 3, 5.5),
        (star(), "fiber-cost", 2, 6),
        (star(directed=True), "fiber-cost", 2, 11),
        (star(fibers=1), "fiber-cost", 2, None),
        (star(fibers=0), "fiber-cost", None, None),
        (star(), "max-fibers", 2, 2),
        (star(), "fiber-ratio", 2, 2),
        (star(), "fiber-ratio", 1, 1),
    ],
)
def test_optimum_of_a_star_is_the_hand_count(problem, objective, wavelengths, expected):
    assert optimum(problem, objective, wavelengths) == expected


@pytest.mark.parametrize(("route", "expected"), [(None, 2), (("e0",), 4)])
def test_free_lightpaths_spread_over_parallel_links_and_given_ones_do_not(route, expected):
    problem = Problem(
        nodes=(Node("A"), Node("B")),
        links=(Link("e0", ("A", "B")), Link("e1", ("B", "A"))),
        demands=(Demand("d", "A", "B", 4, route),),
    )
    assert optimum(problem, "wavelengths") == expected


def test_random_problems_repeat_and_include_both_feasible_and_infeasible_ones():
    assert random_problem(7) == random_problem(7)
    infeasible = {optimum(random_problem(seed), "fiber-cost", 2) is None for seed in range(40)}
    assert infeasible == {True, False}
