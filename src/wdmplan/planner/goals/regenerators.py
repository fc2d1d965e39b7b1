"""Planning for the fewest regenerators."""

from wdmplan.graphs.assignment import Assignment
from wdmplan.graphs.groomed_plan import GroomedPlan
from wdmplan.graphs.network import Network
from wdmplan.model import Problem, Settings
from wdmplan.planner.blocking import out_of_reach
from wdmplan.planner.goals.groups import GroupGoal


class Regenerators(GroupGoal):
    def value(self, network: Network, settings: Settings, assignment: Assignment) -> float:
        assert isinstance(assignment, GroomedPlan)
        return assignment.regenerators(network)

    def screen(self, problem: Problem, network: Network, settings: Settings) -> dict[int, str]:
        return out_of_reach(problem, network, settings)
