"""Finds routes that keep each demand's reach and protection, or says why there are none."""

from dataclasses import replace

import numpy as np

from wdmplan.graphs.network import Network
from wdmplan.graphs.pairs import Requests, find_all
from wdmplan.graphs.run import Run
from wdmplan.model import Problem


def with_first_routes(
    problem: Problem, network: Network, run: Run
) -> tuple[Network, dict[int, tuple[str, bool]]]:
    """The network with its `fallback`, and for each demand without one, why and whether proven."""
    traffic, commodity = network.commodities
    # A small price on every lane keeps loops out of routes over lanes that cost nothing.
    prices = network.cost + 1e-6 * (network.cost.mean() or 1)
    price, paths = find_all(Requests.of(traffic), np.where(network.open, prices, np.inf))
    failed = np.flatnonzero(np.isinf(price)[commodity] & (commodity >= 0)).tolist()
    return replace(network, fallback=paths.take(commodity)), dict.fromkeys(
        failed, ("no routes were found", False)
    )
