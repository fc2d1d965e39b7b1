"""What a release made public may grow, but never shrinks. Only ever add to surface.json."""

import inspect
import json
from argparse import ArgumentParser
from operator import attrgetter
from pathlib import Path

import pytest

import wdmplan
from wdmplan.cli.commands import COMMANDS

SURFACE = json.loads((Path(__file__).parent / "surface.json").read_bytes())


def test_every_released_name_is_still_exported():
    assert set(SURFACE["names"]) <= set(wdmplan.__all__) <= set(dir(wdmplan))


@pytest.mark.parametrize("name", SURFACE["calls"])
def test_every_released_way_to_call_still_works(name):
    released = {kind: names.split() for kind, names in SURFACE["calls"][name].items()}
    signature = inspect.signature(attrgetter(name)(wdmplan))
    assert set(released["keyword"]) <= set(signature.parameters)
    in_order = signature.bind_partial(*released["positional"]).arguments
    assert in_order == {each: each for each in released["positional"]}
    signature.bind_partial(**dict.fromkeys(released["positional"] + released["keyword"]))
    signature.bind(**dict.fromkeys(released["required"]))


@pytest.mark.parametrize("name", SURFACE["attributes"])
def test_every_released_attribute_is_still_there(name):
    assert set(SURFACE["attributes"][name].split()) <= set(dir(getattr(wdmplan, name)))


@pytest.mark.parametrize("command", SURFACE["commands"])
def test_every_released_flag_is_still_taken(command):
    parser = ArgumentParser()
    COMMANDS[command].add_arguments(parser)
    assert set(SURFACE["commands"][command].split()) <= set(parser._option_string_actions)
