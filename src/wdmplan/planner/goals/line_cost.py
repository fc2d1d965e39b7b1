"""Planning for the cheapest line systems."""

from wdmplan.bounds.fiber_cost import cost_grain
from wdmplan.graphs.assignment import Assignment, fiber_cost
from wdmplan.graphs.network import Network
from wdmplan.model import Settings
from wdmplan.planner.goals.groups import GroupGoal


class LineCost(GroupGoal):
    def value(self, network: Network, settings: Settings, assignment: Assignment) -> float:
        return fiber_cost(network, assignment.fibers(network))

    def grain(self, network: Network) -> float:
        return cost_grain(network.cost)
