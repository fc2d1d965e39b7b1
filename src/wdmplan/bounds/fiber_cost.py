"""Lower bounds on fiber cost: the least cost of fiber counts that satisfy valid inequalities."""

import math
from collections.abc import Callable

import numpy as np

from wdmplan.bounds.inequalities import rounded_inequalities
from wdmplan.bounds.loading import Separator, fiber_range, misses
from wdmplan.bounds.sizing import Sizing
from wdmplan.graphs.assignment import fiber_cost
from wdmplan.graphs.network import Network
from wdmplan.graphs.routing import cheapest_routes
from wdmplan.graphs.run import Run
from wdmplan.runtime.arrays import Floats, Longs
from wdmplan.runtime.budget import Budget
from wdmplan.runtime.highs import Programme, Rows

_SCALED_VALUE = 1e7
"""What the best plan costs in a model's units, unless costs are whole numbers already."""
_STALLED_ROUNDS = 8
_STALLED_RISE = 3e-4
_ROWS_PER_LANE = 6
_MOST_LANES_TO_BRANCH = 400


def cost_grain(costs: Floats) -> float:
    """The largest amount, of at most three decimals, that all costs are multiples of, or 0."""
    for scale in (1, 10, 100, 1000):
        scaled = costs * scale
        whole = np.rint(scaled)
        if scaled.max(initial=0) < 2**50 and np.allclose(scaled, whole, rtol=1e-13, atol=0):
            return float(np.gcd.reduce(whole.astype(np.int64))) / scale
    return 0.0


def model_costs(costs: Floats, run: Run) -> tuple[Floats, float]:
    """Costs in a range where a solver's tolerances do no harm, and the worth of one unit.

    No cost is raised, so a bound for these costs holds for the real ones.
    """
    costs = np.minimum(costs, run.value)
    if run.grain and run.value / run.grain <= _SCALED_VALUE:
        return np.rint(costs / run.grain), run.grain
    unit = run.value / _SCALED_VALUE or 1.0
    return np.where(costs > 1e-4 * unit, costs / unit, 0.0), unit


def quick_cost_bound(network: Network, wavelengths: int) -> tuple[float, str]:
    """Whole fibers for the given routes, or fractions of fibers on everyone's cheapest route."""
    traffic = network.commodities[0]
    forced = fiber_cost(network, fiber_range(network, wavelengths)[0])
    if network.all_routed:
        return forced, "link loads"
    width, taken = network.spectrum(wavelengths)
    # A lane whose lit fibers may well suffice is better taken to be free.
    cost = network.cost * (network.lit * width <= taken + network.given_load)
    price = cost / np.maximum(width, 1)
    paid = math.fsum(cheapest_routes(traffic, price).price * traffic.count) + price @ taken
    shared = float(paid - cost @ network.lit)
    return (forced, "link loads") if forced >= shared else (shared, "cheapest routes")


class LoadingBound:
    """Minimises cost over fiber counts alone, adding inequalities as they turn out to be missed."""

    def __init__(self, network: Network, separator: Separator, run: Run, floor: float) -> None:
        """Every plan pays `floor` on top of its fibers."""
        self._network, self._separator, self._run = network, separator, run
        self._least, self._most = fiber_range(network, run.wavelengths)
        self._cost, self._unit = model_costs(network.cost, run)
        self._floor, self._paid = floor, float(self._cost @ network.lit)
        self._root = self._least.astype(float)
        self.sizing = Sizing(network, run.wavelengths, self._cost, separator)

    def _in_value(self, bound: float) -> float:
        return (bound - self._paid) * self._unit + self._floor

    def cut(self, budget: Budget) -> None:
        """Solve the LP with ever more routes and inequalities, until its bound stalls."""
        sizing, values = self.sizing, [-math.inf] * _STALLED_ROUNDS
        while not budget.over:
            unfinished = sizing.step(600, budget)
            self._run.raise_bound(self._in_value(sizing.bound), "flows and cut inequalities")
            values.append(sizing.bound)
            stalled = sizing.value < values[-_STALLED_ROUNDS] * (1 + _STALLED_RISE)
            if stalled or not unfinished:
                break
        traffic = self._network.commodities[0]
        self._separator.pool.add(
            rounded_inequalities(traffic, self._run.wavelengths, sizing.prices)
        )
        self._root = sizing.fibers

    def branch(self, budget: Budget, propose: Callable[[Longs], object]) -> None:
        """Solve the integer model again and again, until its optimum can carry the traffic.

        Fiber counts that no inequality rules out go to `propose`.
        """
        network, run, separator = self._network, self._run, self._separator

        def raise_bound(bound: float) -> None:
            run.raise_bound(self._in_value(bound), "network loading (integer model)")

        if network.lanes <= _MOST_LANES_TO_BRANCH:
            separator.around(self._root, budget)
        # The model is far quicker without the many rows that no good solution comes near.
        needed = np.zeros(0, np.int64)
        while network.lanes <= _MOST_LANES_TO_BRANCH and not budget.over:
            rows = separator.pool.rows()
            nearest = np.argsort(-rows.shortfall(self._root), kind="stable")
            rows = rows.take(np.union1d(nearest[: _ROWS_PER_LANE * network.lanes], needed))
            programme = Programme()
            programme.add_columns(self._cost, self._least, self._most, integer=True)
            programme.add_rows(Rows.from_dense(rows.prices), lower=rows.need)
            found: list[Floats] = []
            start = np.maximum(run.incumbent.assignment.fibers(network), self._least)
            result = programme.solve_mip(
                budget, start=start, on_bound=raise_bound, on_solution=found.append
            )
            if result.solution is None:
                return
            raise_bound(result.bound)
            refuted = self._refuted([result.solution, *reversed(found[:-1])], propose, budget)
            if not refuted:
                return
            rows = separator.pool.rows()
            missed = [np.flatnonzero(rows.shortfall(fibers) > 0) for fibers in refuted]
            needed = np.concatenate([needed, *missed])

    def _refuted(
        self, solutions: list[Floats], propose: Callable[[Longs], object], budget: Budget
    ) -> list[Longs]:
        """The solutions, cheapest first, that come before the first one which no row rules out."""
        separator, refuted = self._separator, []
        for solution in solutions:
            fibers = np.rint(solution).astype(np.int64)
            if fiber_cost(self._network, fibers) + self._floor >= self._run.value or budget.over:
                break
            if not misses(separator.pool.rows(), fibers) and not separator.refutes(fibers, budget):
                propose(fibers)
                break
            refuted.append(fibers)
        return refuted
