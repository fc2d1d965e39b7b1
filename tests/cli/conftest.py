from functools import partial

import pytest

from tests.support.commands import CHAIN, CHAIN_PLAN, run_in_process, save


@pytest.fixture
def wdmplan(capsys):
    """Runs a command in this process."""
    return partial(run_in_process, capsys)


@pytest.fixture
def chain(tmp_path):
    return save(tmp_path / "chain.json", CHAIN)


@pytest.fixture
def chain_plan(tmp_path):
    return save(tmp_path / "chain-plan.json", CHAIN_PLAN)
