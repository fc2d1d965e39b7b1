"""Planning for the fewest wavelengths."""

from functools import partial

from wdmplan.bounds.fill import flow_fill_bound, quick_fill_bound
from wdmplan.bounds.rings import raise_ring_bound
from wdmplan.graphs.assignment import Assignment
from wdmplan.graphs.balance import Balance
from wdmplan.graphs.network import Network
from wdmplan.graphs.run import Run
from wdmplan.model import Settings
from wdmplan.planner.goals.goal import Goal
from wdmplan.runtime.budget import Budget
from wdmplan.search.cells.board import fits_in_memory
from wdmplan.search.wavelengths import search_wavelengths

_BALANCE_ROUNDS = 40


class Wavelengths(Goal):
    def value(self, network: Network, settings: Settings, assignment: Assignment) -> float:
        return assignment.wavelengths

    def quick_bound(self, network: Network, run: Run) -> tuple[float, str]:
        return quick_fill_bound(network, network.limit)

    def improve(self, network: Network, run: Run, budget: Budget) -> None:
        balance = Balance(network, network.limit)
        balance.improve(_BALANCE_ROUNDS, budget.share(0.15))

        prices = balance.prices

        def work(worker: int) -> None:
            if worker == 0:
                share = 0.2 if run.workers == 1 else 0.5
                flow_fill_bound(network, network.limit, 1, balance, run, budget.share(share))
                raise_ring_bound(network, run, budget.share(share))
            if fits_in_memory(network, int(run.value)):
                search_wavelengths(network, prices, run, worker, budget)

        run.raise_bound(balance.lower, "multicommodity flow")
        run.side_by_side([partial(work, worker) for worker in range(run.workers)])
