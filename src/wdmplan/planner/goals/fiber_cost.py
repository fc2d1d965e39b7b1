"""Planning for the cheapest fibers."""

from functools import partial

import numpy as np

from wdmplan.bounds.equipment import least_equipment_cost
from wdmplan.bounds.fiber_cost import LoadingBound, cost_grain, quick_cost_bound
from wdmplan.bounds.inequalities import Pool
from wdmplan.bounds.loading import Separator, worth_loading
from wdmplan.graphs.assignment import Assignment, fiber_cost
from wdmplan.graphs.network import Network
from wdmplan.graphs.run import Run
from wdmplan.model import Settings
from wdmplan.planner.goals.goal import Goal
from wdmplan.runtime.arrays import Longs
from wdmplan.runtime.budget import Budget
from wdmplan.search.cells.board import fits_in_memory
from wdmplan.search.fibers import FiberSearch

_MOST_LANES_TO_REDESIGN = 500
_GROWTH = 1.4
"""How much more effort each round of the search may take than the one before."""


class FiberCost(Goal):
    """Also serves `total-cost`, whose network has prices for regenerators and transponders."""

    def value(self, network: Network, settings: Settings, assignment: Assignment) -> float:
        routes = int(network.routes_per_lightpath[assignment.demand].sum())
        equipment = 2 * routes * network.transponder_cost
        equipment += int(assignment.joints.sum()) * network.regenerator_cost
        return fiber_cost(network, assignment.fibers(network)) + equipment

    def grain(self, network: Network) -> float:
        equipment = [2 * network.transponder_cost, network.regenerator_cost]
        return cost_grain(np.append(network.cost, equipment))

    def quick_bound(self, network: Network, run: Run) -> tuple[float, str]:
        bound, method = quick_cost_bound(network, run.wavelengths)
        return bound + least_equipment_cost(network), method

    def improve(self, network: Network, run: Run, budget: Budget) -> None:
        team = _Team(network, run, budget)
        run.side_by_side([partial(team.work, worker) for worker in range(run.workers)])


class _Team:
    """Worker 0 works on the bound first. All share its inequalities and its proposals."""

    def __init__(self, network: Network, run: Run, budget: Budget) -> None:
        self.network, self.run, self.budget = network, run, budget
        self.floor = least_equipment_cost(network)
        self.pool = Pool(network.lanes)
        self.searchable = fits_in_memory(network, run.wavelengths)
        self.proposal: Longs | None = None

    def work(self, worker: int) -> None:
        network, run, budget = self.network, self.run, self.budget
        rng = run.rng(1, worker)
        search = FiberSearch(network, run, rng)
        separator = None
        if worth_loading(network):
            separator = Separator(network, run.wavelengths, self.pool, rng)
        if worker == 0 and separator is not None:
            self._bound(search, separator)
        effort = 1.0
        while self.searchable and not budget.over:
            self._round(search, separator, effort, budget)
            effort = min(effort * _GROWTH, 1e6)

    def _bound(self, search: FiberSearch, separator: Separator) -> None:
        alone, budget = self.run.workers == 1, self.budget
        if alone and self.searchable:
            self._round(search, None, 1.0, budget.share(0.4))
        bound = LoadingBound(self.network, separator, self.run, self.floor)
        bound.cut(budget.share(0.2 if alone else 0.5))
        if alone and self.searchable:
            self._round(search, separator, 1.0, budget.share(0.3))

        def propose(fibers: Longs) -> None:
            if self.searchable and search.fill(fibers, 4.0, budget) is not None:
                self.proposal = fibers

        bound.branch(budget.share(0.6 if alone else 1.0), propose)

    def _round(
        self, search: FiberSearch, separator: Separator | None, effort: float, budget: Budget
    ) -> None:
        budget.charge(100)
        search.recolour(effort, budget)
        if self.network.regenerator_cost and self.network.has_reach:
            search.shorten(budget)
        if not budget.over:
            search.trim(effort, budget)
        proposal = self.proposal
        if (
            proposal is not None
            and fiber_cost(self.network, proposal) + self.floor < self.run.value
        ):
            search.fill(proposal, 4 * effort, budget)
        if separator is not None and self.network.lanes <= _MOST_LANES_TO_REDESIGN:
            search.redesign(separator, effort, budget)
