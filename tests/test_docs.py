"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import wdmplan
from tests.support.commands import run_in_process
from wdmplan.cli.parser import parse

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# The tutorial has a test of its own, and the benchmarks take minutes.
NOT_RUN = {"tutorial.md", "benchmarks.md"}
SHORT_SEARCH = ["--steps", 1000, "--workers", 1]


def found(pattern, page):
    text = page.read_text("utf-8").replace("\\\n", "")
    return re.findall(pattern, text, re.MULTILINE | re.DOTALL)


def examples(page):
    return found(r"^```python\n(.*?)^```", page)


def commands(page):
    """The arguments of each `wdmplan` command in a fenced or indented block."""
    blocks = [code for kind, code in found(r"^```(\w*)\n(.*?)^```", page) if kind in ("", "sh")]
    lines = "".join(blocks).splitlines() + found(r"^    (wdmplan [^\n]*)", page)
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("wdmplan ")]


def runnable(page):
    """The commands that need no cluster, and no file but those that the page or a clone has."""
    shown = dict(shown_files(page))

    def at_hand(name):
        is_file = isinstance(name, str) and Path(name).suffix
        return not is_file or name in shown or name.startswith("examples/")

    def self_contained(args):
        inputs = [getattr(args, name, None) for name in ("network", "demands", "graph")]
        return all(map(at_hand, inputs)) and not getattr(args, "cluster", None)

    return [words for words in commands(page) if self_contained(parse(words))]


def shown_files(page):
    return found(r"^`([\w.]+)`:\n\n```\w+\n(.*?)^```", page)


def each_page(pages):
    return pytest.mark.parametrize("page", list(pages), ids=lambda page: page.name)


@each_page(filter(examples, PAGES))
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for example in examples(page):
        exec(example, namespace)


@each_page(filter(commands, PAGES))
def test_shell_examples_parse(page):
    for words in commands(page):
        assert callable(parse(words).run)


@each_page(page for page in PAGES if page.name not in NOT_RUN and runnable(page))
def test_shell_examples_run_with_a_short_search(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    for name, text in shown_files(page):
        Path(name).write_text(text, "utf-8")
    wdmplan.solve("sndlib/polska", unit=100, algorithm="first-fit", output="plan.json")
    for words in runnable(page):
        ran = run_in_process(capsys, *words, *SHORT_SEARCH * (words[0] in ("solve", "sweep")))
        assert ran.code == 0, (words, ran.err)


def test_commands_named_in_the_text_have_the_options_named(capsys):
    mentions = {text for page in PAGES for text in found(r"`wdmplan ([a-z][^`]*)`", page)}
    for mention in mentions:
        ran = run_in_process(capsys, mention.split()[0], "--help")
        assert ran.code == 0, mention
        assert set(re.findall(r"--[\w-]+", mention)) <= set(re.findall(r"--[\w-]+", ran.out))


@each_page(PAGES)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in found(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = [text.lower() for text in found(r"^#+ ([^\n]*)", target)]
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_the_readme_lists_every_page():
    linked = {ROOT / name for name in found(r"\]\((docs/[^)#]+)", PAGES[0])}
    assert set(PAGES[1:]) <= linked
