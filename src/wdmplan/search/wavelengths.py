"""The search for few wavelengths: fix their number, allow clashes, and move the clashes away."""

from itertools import count

import numpy as np

from wdmplan.graphs.network import Network
from wdmplan.graphs.run import Run
from wdmplan.runtime.arrays import Floats
from wdmplan.runtime.budget import Budget
from wdmplan.search.cells.board import Board, Temper

_SETTINGS = (
    (0.9, Temper(step=0.3, wide=0.03)),
    (0.3, Temper(step=2.0, wide=0.003)),
)
"""The weight of flow prices against plain hops, and the temper. No one setting suits all
networks: the first is better on meshes, the second where long routes cross a narrow cut."""
_MOVES_PER_LIGHTPATH = 50


def setting_of(turn: int, prices: Floats) -> tuple[Floats, Temper]:
    """The base prices and temper whose turn it is."""
    mix, temper = _SETTINGS[turn % len(_SETTINGS)]
    return mix * prices / (prices.mean() or 1) + 1 - mix, temper


def patience_of(network: Network, attempt: int) -> float:
    """The moves without progress after which an attempt is given up."""
    return _MOVES_PER_LIGHTPATH * (network.lightpaths + 100) * 1.5 ** min(attempt, 50)


def search_wavelengths(
    network: Network, prices: Floats, run: Run, worker: int, budget: Budget
) -> None:
    """Bisect between the bound and the best plan, then try for one less with growing patience."""
    rng = run.rng(1, worker)
    failed = 0
    for attempt in count():
        if budget.over:
            return
        mixed, temper = setting_of(worker + attempt, prices)
        patience = patience_of(network, attempt)
        board = Board(network, _next_target(run, failed), network.limit, mixed, rng)
        rival = budget.until(lambda: run.value <= board.wavelengths)  # noqa: B023
        while not budget.over and board.place(budget, temper.wide):
            if board.persist(patience, temper, rival):
                run.offer(board.assignment(), "search")
            elif run.value > board.wavelengths:
                failed = board.wavelengths
                break
            if not budget.over:
                board.drop_wavelengths(_next_target(run, failed))


def _next_target(run: Run, failed: int) -> int:
    most = int(run.value) - 1
    least = min(most, max(int(np.ceil(run.bound)), failed + 1))
    return max(1, least + (most - least + 2) // 3)
