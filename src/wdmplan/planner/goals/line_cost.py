"""Planning for the cheapest line systems."""

from wdmplan.bounds.fiber_cost import cost_grain
from wdmplan.graphs.assignment import Assignment, fiber_cost
from wdmplan.graphs.network import Network
from wdmplan.graphs.run import Run
from wdmplan.model import Settings
from wdmplan.planner.goals.goal import Goal
from wdmplan.runtime.budget import Budget


class LineCost(Goal):
    def value(self, network: Network, settings: Settings, assignment: Assignment) -> float:
        return fiber_cost(network, assignment.fibers(network))

    def grain(self, network: Network) -> float:
        return cost_grain(network.cost)

    def quick_bound(self, network: Network, run: Run) -> tuple[float, str]:
        loads = network.loads(network.routes, network.count)
        return fiber_cost(network, -(-loads // run.wavelengths)), "link loads"

    def improve(self, network: Network, run: Run, budget: Budget) -> None:
        pass
