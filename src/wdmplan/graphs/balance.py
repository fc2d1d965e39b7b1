"""Prices that spread traffic over a network, by the Frank–Wolfe method."""

import numpy as np

from wdmplan.graphs.network import Network
from wdmplan.graphs.routing import cheapest_routes
from wdmplan.runtime.arrays import Array, Floats
from wdmplan.runtime.budget import Budget

_SHARPNESS = 20.0
"""A lane 5% less full than the fullest is e times cheaper."""
_DAMPING = 8
"""Keeps the first rounds from moving all traffic at once."""


class Balance:
    """A fractional routing that moves towards the least possible fill of the fullest lane.

    Fill is load over `capacity`. Every routing has a lane filled to `lower` at least, and
    the fractional routing at hand fills none beyond `upper`.
    """

    def __init__(self, network: Network, capacity: Array) -> None:
        self._traffic = network.commodities[0]
        self._usable = capacity > 0
        self._capacity = np.where(self._usable, capacity, 1).astype(float)
        self._rounds = 0
        self.lower = 0.0
        self.proof = self._usable.astype(float)
        """The prices that prove `lower`."""
        self.prices = self.proof
        """The prices of the latest rounds, averaged."""
        self.load = self._route(self.prices)

    @property
    def upper(self) -> float:
        return float((self.load / self._capacity).max(initial=0))

    def improve(self, rounds: int, budget: Budget) -> None:
        for _ in range(rounds):
            if budget.over or self._traffic.all_routed or self.upper == 0:
                break
            fill = self.load / self._capacity
            prices = np.exp(_SHARPNESS * (fill / fill.max() - 1)) / self._capacity * self._usable
            prices /= prices[self._usable].mean()
            step = 2 / (self._rounds + _DAMPING)
            self.load = self.load + step * (self._route(prices) - self.load)
            self.prices = self.prices + min(1, 2 * step) * (prices - self.prices)
            self._rounds += 1
            budget.charge(routing_steps(self._traffic))

    def _route(self, prices: Floats) -> Floats:
        routing = cheapest_routes(self._traffic, np.where(self._usable, prices, np.inf))
        bound = (routing.price * self._traffic.count).sum() / (prices @ self._capacity or 1)
        if bound > self.lower:
            self.lower, self.proof = float(bound), prices
        return self._traffic.loads(routing.paths, self._traffic.count).astype(float)


def routing_steps(traffic: Network) -> int:
    """What routing all commodities once is charged to a budget."""
    return (
        50 + len(traffic.count) // 10 + min(traffic.nodes, len(traffic.count)) * traffic.nodes // 25
    )
