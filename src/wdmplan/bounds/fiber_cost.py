"""Lower bounds on fiber cost: the least cost of fiber counts that satisfy valid inequalities."""

import math
from collections.abc import Callable

import numpy as np

from wdmplan.bounds.inequalities import Inequalities, rounded_inequalities
from wdmplan.bounds.loading import Separator, fiber_range, misses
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
        traffic = network.commodities[0]
        separator.pool.add(rounded_inequalities(traffic, run.wavelengths, network.cost))

    def _in_value(self, bound: float) -> float:
        return (bound - self._paid) * self._unit + self._floor

    def _programme(self, *, integer: bool) -> Programme:
        programme = Programme()
        programme.add_columns(self._cost, self._least, self._most, integer=integer)
        return programme

    def cut(self, budget: Budget) -> None:
        """Solve the LP and add the inequalities that it misses, until the bound stalls."""
        programme, separator, values = self._programme(integer=False), self._separator, [0.0]
        used = 0
        while True:
            rows = separator.pool.rows(used)
            programme.add_rows(Rows.from_dense(rows.prices), lower=rows.need)
            used += len(rows.need)
            if not programme.solve_lp(budget):
                return
            values.append(self._proven_by(programme.duals))
            self._run.raise_bound(self._in_value(values[-1]), "cut inequalities")
            if len(values) > _STALLED_ROUNDS and values[-1] < values[-_STALLED_ROUNDS] * 1.0003:
                return
            fibers = np.maximum(programme.values, 0)
            found = separator.by_partitions(fibers, 600, 40, budget)
            if found < 20 and not found + separator.by_flow(fibers, budget):
                return

    def _proven_by(self, duals: Floats) -> float:
        """The Lagrangian bound of these multipliers, which is valid however rough they are."""
        active = np.flatnonzero(duals > 0)
        rows = self._separator.pool.rows().take(active)
        reduced = self._cost - duals[active] @ rows.prices
        ends = np.where(reduced > 0, self._least, self._most)
        return float(duals[active] @ rows.need + reduced @ ends)

    def branch(self, budget: Budget, propose: Callable[[Longs], object]) -> None:
        """Solve the integer model again and again, until its optimum can carry the traffic.

        Fiber counts that no inequality rules out go to `propose`.
        """
        network, run, separator = self._network, self._run, self._separator

        def raise_bound(bound: float) -> None:
            run.raise_bound(self._in_value(bound), "network loading (integer model)")

        while network.lanes <= _MOST_LANES_TO_BRANCH and not budget.over:
            programme = self._programme(integer=True)
            rows: Inequalities = separator.pool.rows()
            programme.add_rows(Rows.from_dense(rows.prices), lower=rows.need)
            found: list[Floats] = []
            start = np.maximum(run.incumbent.assignment.fibers(network), self._least)
            result = programme.solve_mip(
                budget, start=start, on_bound=raise_bound, on_solution=found.append
            )
            if result.solution is None:
                return
            raise_bound(result.bound)
            for solution in [result.solution, *reversed(found[:-1])]:
                fibers = np.rint(solution).astype(np.int64)
                if fiber_cost(network, fibers) + self._floor >= run.value or budget.over:
                    break
                newer = separator.pool.rows(len(rows.need))
                if not misses(newer, fibers) and not separator.refutes(fibers, budget):
                    propose(fibers)
                    break
            best = np.rint(result.solution).astype(np.int64)
            if not misses(separator.pool.rows(len(rows.need)), best):
                return
