"""No bound exceeds the optimum, and no claim is made that brute force refutes."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import wdmplan
from tests.support.brute_force import optimum
from tests.support.problems import random_problem

SEEDS = st.integers(0, 10**6)
QUICK = {"steps": 20_000, "workers": 1}


def carried_part(plan):
    left_out = {entry.demand: entry.count for entry in plan.blocked}
    demands = [replace(d, count=d.count - left_out.get(d.id, 0)) for d in plan.problem.demands]
    return replace(plan.problem, demands=tuple(d for d in demands if d.count))


@pytest.mark.parametrize("algorithm", ["auto", "first-fit"])
@pytest.mark.parametrize(
    ("objective", "wavelengths"),
    [
        ("fiber-cost", 1),
        ("fiber-cost", 2),
        ("fiber-cost", 3),
        ("wavelengths", None),
        ("wavelengths", 2),
    ],
)
@settings(max_examples=60)
@given(seed=SEEDS)
def test_the_optimum_lies_between_bound_and_value(algorithm, objective, wavelengths, seed):
    problem = random_problem(seed)
    plan = wdmplan.solve(
        problem, minimize=objective, wavelengths=wavelengths, algorithm=algorithm, **QUICK
    )
    best = optimum(carried_part(plan), objective, wavelengths)
    assert plan.lower_bound - 1e-9 <= best <= plan.value + 1e-9
    if any(entry.proven for entry in plan.blocked):
        assert optimum(problem, objective, wavelengths) is None


@pytest.mark.parametrize("objective", ["fiber-cost", "wavelengths"])
def test_the_search_finds_the_optimum_of_small_problems(objective):
    for seed in range(40):
        problem = random_problem(seed, nodes=6, lightpaths=7, connected=True)
        wavelengths = 3 if objective == "fiber-cost" else None
        best = optimum(problem, objective, wavelengths)
        if best is not None:
            plan = wdmplan.solve(
                problem, minimize=objective, wavelengths=wavelengths, steps=300_000, workers=1
            )
            assert not plan.blocked
            assert plan.value == pytest.approx(best), seed


@pytest.mark.parametrize("scale", [1e-9, 1 / 3, 1e12])
def test_bounds_hold_at_any_scale_of_cost(scale):
    for seed in range(25):
        problem = random_problem(seed, routes="free", limits=False, connected=True)
        links = [
            replace(link, cost=link.fiber_cost * (scale if number % 3 else 1))
            for number, link in enumerate(problem.links)
        ]
        problem = replace(problem, links=tuple(links))
        plan = wdmplan.solve(problem, wavelengths=2, steps=100_000, workers=1)
        assert plan.lower_bound <= optimum(problem, "fiber-cost", 2) * (1 + 1e-9)
