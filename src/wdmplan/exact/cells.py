"""Integer models for the objectives that count fibers or wavelengths."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wdmplan.bounds.equipment import transponder_cost
from wdmplan.bounds.fiber_cost import model_costs
from wdmplan.bounds.loading import fiber_range
from wdmplan.exact.cell_model import CellModel
from wdmplan.exact.choices import list_all
from wdmplan.exact.flows import FlowModel
from wdmplan.exact.segments import SegmentModel
from wdmplan.exact.terms import add_rows
from wdmplan.graphs.assignment import Assignment
from wdmplan.graphs.network import Network
from wdmplan.graphs.run import Run
from wdmplan.runtime.arrays import Array, Floats
from wdmplan.runtime.budget import Budget

_METHOD = "integer model"


def _model(
    network: Network, wavelengths: int, *, reward: float = 0.0, regenerator: float = 0.0
) -> CellModel | None:
    """None if the routes of a segmented network are too many to list."""
    if not network.segmented:
        return FlowModel(network, wavelengths, reward=reward)
    listing = list_all(network)
    if listing is None:
        return None
    return SegmentModel(network, listing, wavelengths, reward=reward, regenerator=regenerator)


def solve_cost(network: Network, run: Run, budget: Budget) -> Assignment:
    """Minimise fiber cost or total cost, from the run's best plan."""
    cost, unit = model_costs(np.append(network.cost, network.regenerator_cost), run)
    model, start = _model(network, run.wavelengths, regenerator=cost[-1]), run.incumbent.assignment
    if model is None:
        return start
    least, most = fiber_range(network, run.wavelengths)
    fibers = model.programme.add_columns(cost[:-1], least, most, integer=True)
    model.limit_cells(fibers[:, None], np.ones(1))
    values = model.encode(start)
    values[fibers] = np.maximum(start.fibers(network), least)
    paid, floor = float(cost[:-1] @ network.lit), transponder_cost(network)
    return _solve(model, values, lambda bound: (bound - paid) * unit + floor, run, budget)


def solve_levels(network: Network, run: Run, budget: Budget) -> Assignment:
    """Minimise the most fibers or the fiber ratio, from the run's best plan."""
    model, start = _model(network, run.wavelengths), run.incumbent.assignment
    if model is None:
        return start
    programme, objective = model.programme, run.settings.minimize
    # A lit fiber counts only if it is needed.
    least, most = fiber_range(replace(network, lit=np.zeros_like(network.lit)), run.wavelengths)
    fibers = programme.add_columns(np.zeros(network.lanes), least, most, integer=True)
    model.limit_cells(fibers[:, None], np.ones(1))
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
    model = _model(network, int(run.value))
    if model is None:
        return start
    forced = model.palette < max(run.bound, network.in_service.wavelengths)
    rise = np.diff(model.palette, prepend=-1)
    used = model.programme.add_columns(rise, forced, 1.0, integer=True)
    step = np.arange(len(used) - 1)
    add_rows(
        model.programme, len(step), [(step, used[:-1], 1.0), (step, used[1:], -1.0)], 0, np.inf
    )
    model.limit_cells(used[None, :], _most_fibers(network))
    values = model.encode(start)
    values[used] = 1
    return _solve(model, values, lambda bound: bound, run, budget)


def _most_fibers(network: Network) -> Array:
    return np.minimum(network.limit, network.lightpaths + network.existing_fibers)[:, None]


def _solve(
    model: CellModel, start: Floats, in_value: Callable[[float], float], run: Run, budget: Budget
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
    model = _model(network, run.wavelengths, reward=1.0)
    if model is None:
        return network.lightpaths
    model.limit_cells(None, _most_fibers(network))

    def offer(solution: Floats) -> None:
        run.offer(model.decode(solution), "exact")

    start = model.encode(run.incumbent.assignment)
    result = model.programme.solve_mip(budget, start=start, on_solution=offer)
    if result.solution is None:
        return network.lightpaths
    offer(result.solution)
    return float(min(network.lightpaths, np.floor(1e-6 - result.bound)))
