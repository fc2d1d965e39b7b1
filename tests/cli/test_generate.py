"""`wdmplan generate`."""

from pathlib import Path

import pytest

from wdmplan import read
from wdmplan.generators import KINDS, generate

MANUAL = Path(__file__).parents[2] / "docs" / "generate.md"


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_documented_and_needs_no_option(wdmplan, tmp_path, kind):
    assert wdmplan("generate", kind, "-o", tmp_path / "p.json").code == 0
    assert read(tmp_path / "p.json").lightpaths > 0
    assert f"| `{kind}` |" in MANUAL.read_text("utf-8")


def test_options_reach_the_generator(wdmplan, tmp_path):
    wdmplan("generate", "tree", "--max-count", 4, "--routed", "-o", tmp_path / "p.json")
    assert read(tmp_path / "p.json") == generate("tree", max_count=4, routed=True)


def test_the_output_cannot_replace_the_graph(wdmplan, chain):
    ran = wdmplan("generate", "cliques", "--graph", chain, "-o", chain)
    assert ran.code == 2
    assert "would replace the input" in ran.err
