"""Line systems and regenerators at the command line."""

import pytest

from tests.verifier.test_groups import SIDE_BY_SIDE, TWO, built, filled, groomed
from wdmplan import formats

SUMMARIES = [
    (built(9, TWO, *SIDE_BY_SIDE), {"line cost": "9", "line systems": "2"}),
    (filled(2, ("AB", 2, "s")), {"wavelengths": "2", "line systems": "1 used of 2"}),
    (
        groomed(1, ("AB BC", 1), reach_hops=1, reach_km=1500),
        {
            "regenerators": "1",
            "grooming": "2 connections per wavelength",
            "reach": "1 hop and 1,500 km",
            "wavelengths": "1 used",
        },
    ),
]


@pytest.mark.parametrize(("plan", "rows"), SUMMARIES)
def test_the_summary_suits_the_objective(wdmplan, tmp_path, plan, rows):
    formats.write(plan, tmp_path / "plan.json")
    assert rows.items() <= wdmplan("verify", tmp_path / "plan.json").table.items()


def test_unlimited_grooming_and_the_reach_go_through_the_plan_file(wdmplan, tmp_path):
    problem, output = tmp_path / "problem.json", tmp_path / "plan.json"
    wdmplan("generate", "three-arcs", "-o", problem)
    options = ["--grooming", "inf", "--reach-hops", 10, "--algorithm", "first-fit"]
    assert wdmplan("solve", problem, "--minimize", "regenerators", *options, "-o", output).code == 0
    rows = {"regenerators": "0", "grooming": "unlimited", "reach": "10 hops"}
    assert rows.items() <= wdmplan("verify", output).table.items()


@pytest.mark.parametrize(
    ("objective", "option", "value", "cause"),
    [
        ("regenerators", "--epsilon", "0.5", "does not use --epsilon"),
        ("line-cost", "--epsilon", "0", "--epsilon must be a finite number above 0"),
        ("regenerators", "--grooming", "many", "is not a whole number or inf"),
        ("line-cost", "--reach-km", "80", "does not use --reach-km"),
    ],
)
def test_a_wrong_option_for_groups_is_named(wdmplan, chain, objective, option, value, cause):
    ran = wdmplan("solve", chain, "--minimize", objective, option, value)
    assert ran.code == 2
    assert cause in ran.err
