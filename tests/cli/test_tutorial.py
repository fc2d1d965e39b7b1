"""The tutorial's commands run, and do what its text says."""

import json
import re
import shlex
import shutil
from pathlib import Path

from wdmplan import read

ROOT = Path(__file__).parents[2]


def commands():
    page = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    blocks = re.findall(r"^```sh\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    return [shlex.split(line)[1:] for line in "".join(blocks).replace("\\\n", "").splitlines()]


def test_the_tutorial_leads_to_a_protected_plan_and_its_expansion(wdmplan, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for words in commands():
        ran = wdmplan(*words)
        assert ran.code == 0, ran.err

    first, second = read("year-1.json"), read("year-2.json")
    assert (len(first.connections), len(second.connections)) == (2 * 26, 2 * 43)
    assert set(first.connections) < set(second.connections)
    assert second.bill.cost == second.value
    assert sum(node.new_transponders for node in second.bill.nodes) == 4 * (43 - 26)
    failures = json.loads(wdmplan("failures", "year-2.json", "--json").out)
    assert {each["kind"] for each in failures if each["down"]} == {"node"}


def test_a_plan_without_a_bill_has_failures_and_can_be_kept(wdmplan, chain, chain_plan):
    assert wdmplan("failures", chain_plan).table["AB"] == "3 lightpaths down (d1)"
    ran = wdmplan("solve", chain, "--keep", chain_plan, "--wavelengths", 2)
    assert (ran.table["fiber cost"], ran.table["new fibers"]) == ("0", "0 (4 already lit)")


def test_the_kept_plan_is_not_overwritten(wdmplan, chain, chain_plan):
    ran = wdmplan("solve", chain, "--keep", chain_plan, "-o", chain_plan)
    assert (ran.code, "would replace the input" in ran.err) == (2, True)


def test_a_price_per_km_needs_lengths(wdmplan, chain):
    ran = wdmplan("solve", chain, "--minimize", "total-cost", "--prices", "fiber-per-km=1")
    assert (ran.code, 'link "BC" has no length_km' in ran.err) == (2, True)
