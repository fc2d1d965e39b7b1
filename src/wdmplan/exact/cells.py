"""Integer models for the objectives that count fibers or wavelengths."""

from collections.abc import Callable

import numpy as np

from wdmplan.bounds.fiber_cost import model_costs
from wdmplan.bounds.loading import fiber_range
from wdmplan.exact.flows import FlowModel
from wdmplan.exact.terms import add_rows
from wdmplan.graphs.assignment import Assignment
from wdmplan.graphs.network import Network
from wdmplan.graphs.run import Run
from wdmplan.runtime.arrays import Array, Floats
from wdmplan.runtime.budget import Budget

_METHOD = "integer model"


def solve_fibers(network: Network, run: Run, budget: Budget) -> Assignment:
    """Minimise fiber cost, the most fibers or the fiber ratio, from the run's best plan."""
    model, start = FlowModel(network, run.wavelengths), run.incumbent.assignment
    programme, objective = model.programme, run.settings.minimize
    least, most = fiber_range(network, run.wavelengths)
    cost, unit = model_costs(network.cost, run)
    fibers = programme.add_columns(cost * (objective == "fiber-cost"), least, most, integer=True)
    model.limit_cells(fibers[:, None], np.ones(1))
    if objective == "fiber-cost":
        values = model.encode(start)
        values[fibers] = start.fibers(network)
        return _solve(model, values, lambda bound: bound * unit, run, budget)

    shares = least if objective == "fiber-ratio" else np.ones(network.lanes)
    level = programme.add_columns(np.ones(1), integer=objective == "max-fibers")
    lane = np.arange(network.lanes)
    add_rows(programme, len(lane), [(lane, fibers, 1.0), (lane, level, -shares)], -np.inf, 0)
    values = model.encode(start)
    values[fibers], values[level] = start.fibers(network), run.value
    return _solve(model, values, lambda bound: _next_level(bound, shares[shares > 0]), run, budget)


def _next_level(bound: float, shares: Array) -> float:
    """The least value that a lane can have and that reaches `bound`, up to a tolerance."""
    return float((np.ceil(bound * shares - 1e-5) / shares).min())


def solve_wavelengths(network: Network, run: Run, budget: Budget) -> Assignment:
    """Minimise the wavelengths in use, from the run's best plan."""
    start = run.incumbent.assignment
    model = FlowModel(network, start.wavelengths)
    width = model.wavelengths
    forced = np.arange(width) < run.bound
    used = model.programme.add_columns(np.ones(width), forced, 1.0, integer=True)
    model.limit_cells(used[None, :], np.minimum(network.limit, network.lightpaths)[:, None])
    values = model.encode(start)
    values[used] = 1
    return _solve(model, values, lambda bound: bound, run, budget)


def _solve(
    model: FlowModel, start: Floats, in_value: Callable[[float], float], run: Run, budget: Budget
) -> Assignment:
    def raise_bound(bound: float) -> None:
        if np.isfinite(bound):
            run.raise_bound(in_value(bound), _METHOD)

    def offer(solution: Floats) -> None:
        run.offer(model.decode(solution), "exact")

    result = model.programme.solve_mip(budget, start=start, on_bound=raise_bound, on_solution=offer)
    if result.solution is not None:
        offer(result.solution)
        raise_bound(result.bound)
    return run.incumbent.assignment


def carry_most(network: Network, run: Run, budget: Budget) -> float:
    """Offer the plan that carries the most lightpaths, and return a bound on that number."""
    model = FlowModel(network, run.wavelengths, reward=1.0)
    model.limit_cells(None, np.minimum(network.limit, network.lightpaths)[:, None])

    def offer(solution: Floats) -> None:
        run.offer(model.decode(solution), "exact")

    start = model.encode(run.incumbent.assignment)
    result = model.programme.solve_mip(budget, start=start, on_solution=offer)
    if result.solution is None:
        return network.lightpaths
    offer(result.solution)
    return float(min(network.lightpaths, np.floor(1e-6 - result.bound)))
