"""The checker of records, and the peers, on problems worked out by hand."""

import json

import pytest

import wdmplan
from benchmarks import peers, records

TRIANGLE = "3 6 3\n0 1\n1 0\n1 2\n2 1\n0 2\n2 0\n0 1\n0 1\n1 0\n"


@pytest.fixture
def triangle(tmp_path):
    (tmp_path / "triangle.txt").write_text(TRIANGLE)
    return wdmplan.read(tmp_path / "triangle.txt")


def test_a_plan_becomes_a_record_with_the_same_wavelengths(triangle, tmp_path):
    wdmplan.solve(triangle, minimize="wavelengths", output=tmp_path / "plan.json")
    record = records.record_of(json.loads((tmp_path / "plan.json").read_text()))
    assert sorted(record.splitlines()) == ["1", "1", "1 2"]
    assert records.wavelengths_of(TRIANGLE, record) == 1


@pytest.mark.parametrize(
    ("record", "cause"),
    [("1\n1\n1\n", "not free"), ("1\n1 7\n1\n", "no arc"), ("1\n2\n", "2 lines for 3")],
)
def test_a_wrong_record_is_refused(record, cause):
    with pytest.raises(ValueError, match=cause):
        records.wavelengths_of(TRIANGLE, record)


def test_only_the_integer_model_takes_the_detour(triangle):
    assert peers.greedy(triangle, None, 60) == 2
    assert peers.integer_model(triangle, None, 60) == pytest.approx(1)
    assert peers.greedy(triangle, 2, 60) == peers.integer_model(triangle, 2, 60) == 2
