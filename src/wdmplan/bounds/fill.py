"""How full the fullest lane must be, however the traffic is routed."""

import math

import numpy as np

from wdmplan.bounds.flow import Overflow
from wdmplan.graphs.balance import Balance
from wdmplan.graphs.network import Network
from wdmplan.graphs.run import Run
from wdmplan.runtime.arrays import Array, Floats
from wdmplan.runtime.budget import Budget

_FLOW = "multicommodity flow"


def quick_fill_bound(network: Network, capacity: Array) -> tuple[float, str]:
    """The least fill (load over `capacity`) of the fullest lane, from loads that no plan avoids."""
    graph, usable = network.graph, capacity > 0
    given = network.loads(network.routes, network.count)
    bounds = [((given[usable] / capacity[usable]).max(initial=0), "the fullest link")]
    at_node = np.bincount(graph.tail, capacity[graph.lane], network.nodes)
    into_node = np.bincount(graph.head, capacity[graph.lane], network.nodes)
    leaving = np.bincount(network.source, network.count, network.nodes)
    arriving = np.bincount(network.target, network.count, network.nodes)
    if not network.directed:
        leaving = arriving = leaving + arriving
    fill = np.maximum(leaving / np.maximum(at_node, 1), arriving / np.maximum(into_node, 1))
    bounds.append((fill.max(initial=0), "the busiest node"))
    if not network.all_routed:
        bounds.append((Balance(network, capacity).lower, "shortest routes"))
    bound, method = max(bounds, key=lambda pair: pair[0])
    return float(bound), method


def flow_fill_bound(
    network: Network, capacity: Array, per_unit: int, balance: Balance, run: Run, budget: Budget
) -> Floats:
    """Raise the run's bound to the least fill of the fullest lane, over `per_unit`.

    Stops once the rounded bound can rise no further. Returns the best prices found.
    """
    run.raise_bound(balance.lower / per_unit, _FLOW)
    prices = balance.proof
    if network.all_routed or math.ceil(balance.upper / per_unit - 1e-9) <= run.bound:
        return prices
    estimates = Overflow(network, capacity).estimates(np.zeros(network.lanes), prices, budget)
    for estimate in estimates:
        run.raise_bound(estimate.lower / per_unit, _FLOW)
        prices = estimate.prices
        if estimate.upper / per_unit - 1e-7 <= run.bound:
            break
    return prices
