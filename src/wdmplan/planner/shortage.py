"""What to do when first-fit cannot carry everything within the limits on fibers and wavelengths."""

import math
from abc import ABC, abstractmethod
from functools import partial

import numpy as np

from wdmplan.bounds.flow import Shortfall
from wdmplan.exact.size import obstacle, seconds
from wdmplan.graphs.assignment import Assignment
from wdmplan.graphs.balance import Balance
from wdmplan.graphs.network import Network
from wdmplan.graphs.run import Run
from wdmplan.model import Problem
from wdmplan.planner.blocking import Cuts
from wdmplan.runtime.arrays import Floats
from wdmplan.runtime.budget import Budget
from wdmplan.search.carry import carry_all, carry_more
from wdmplan.search.cells.board import fits_in_memory


class Shortage(ABC):
    """Proves how many lightpaths must be left out, and searches for a plan with the rest."""

    def __init__(self, problem: Problem, network: Network, run: Run) -> None:
        self._problem, self._network, self._run = problem, network, run
        self.least = 0
        """No plan leaves out fewer lightpaths."""

    def _until_enough(self, budget: Budget) -> Budget:
        """The budget, ending once no plan could carry more than the best."""
        lightpaths, run = self._network.lightpaths, self._run
        return budget.until(lambda: len(run.incumbent.assignment) >= lightpaths - self.least)

    @abstractmethod
    def prove(self, budget: Budget) -> None:
        """Raise `least` by a relaxation."""

    @abstractmethod
    def settle(self, budget: Budget) -> None:
        """Decide by an integer model."""

    @abstractmethod
    def relieve(self, budget: Budget) -> None:
        """Search until no more lightpaths could be carried, or the budget ends."""

    @abstractmethod
    def causes(self, assignment: Assignment, demands: list[int]) -> list[str]:
        """What keeps each of these demands out of `assignment`."""


class CellShortage(Shortage):
    """Too few fibers or wavelengths for lightpaths that each fill their cells."""

    def __init__(self, problem: Problem, network: Network, run: Run) -> None:
        super().__init__(problem, network, run)
        self.prices = np.zeros(network.lanes)
        """Positive on the lanes that prove `least`."""

    def prove(self, budget: Budget) -> None:
        """Raise `least` by the flow relaxation."""
        network = self._network
        capacity = np.minimum(
            network.room(network.limit, self._run.wavelengths), network.lightpaths
        )
        left_out = network.lightpaths - len(self._run.incumbent.assignment)
        for lower, upper, prices in Shortfall(network).estimates(capacity, self.prices, budget):
            least = math.ceil(lower - 1e-6)
            if least >= max(1, self.least):
                self.least, self.prices = least, prices
            if self.least >= min(upper - 1e-6, left_out):
                break

    def settle(self, budget: Budget) -> None:
        """Decide by the integer model."""
        from wdmplan.exact.cells import carry_most  # SciPy takes a third of a second to import.

        most = carry_most(self._network, self._run, budget)
        self.least = max(self.least, self._network.lightpaths - int(most))

    def relieve(self, budget: Budget) -> None:
        """Search until no more lightpaths could be carried, or the budget ends."""
        network, run = self._network, self._run
        budget = self._until_enough(budget)
        if (
            not budget.over
            and not obstacle(network, run.settings)
            and seconds(network, run.settings) <= budget.nominal_seconds / 20
        ):
            self.settle(budget.share(0.3))
        if budget.over or not fits_in_memory(network, run.wavelengths):
            return
        prices = 0.3 + 0.7 * self._tightness(budget.share(0.1))

        def work(worker: int) -> None:
            if self.least == 0:
                carry_all(network, run.wavelengths, prices, run, worker, budget.share(0.6))
            if not budget.over:
                carry_more(network, run.wavelengths, prices, run, worker, budget)

        run.side_by_side([partial(work, worker) for worker in range(run.workers)])

    def causes(self, assignment: Assignment, demands: list[int]) -> list[str]:
        network = self._network
        room = network.loads(assignment.paths) < network.room(network.limit, self._run.wavelengths)
        full = map(Cuts(self._problem, network, room).in_the_way, demands)
        return [f"no room is left on {f}" if f else "no common wavelength was found" for f in full]

    def _tightness(self, budget: Budget) -> Floats:
        """Prices of mean 1 that are high where room is short."""
        prices = self.prices
        if self.least == 0:
            width, taken = self._network.spectrum(self._run.wavelengths)
            balance = Balance(self._network, np.minimum(self._network.limit, 2**20) * width, taken)
            balance.improve(100, budget)
            prices = balance.prices
        return np.asarray(prices / (prices.mean() or 1))
