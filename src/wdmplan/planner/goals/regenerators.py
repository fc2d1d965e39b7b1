"""Planning for the fewest regenerators."""

from wdmplan.graphs.assignment import Assignment
from wdmplan.graphs.groomed_plan import GroomedPlan
from wdmplan.graphs.network import Network
from wdmplan.graphs.run import Run
from wdmplan.model import Problem, Settings
from wdmplan.planner.blocking import out_of_reach
from wdmplan.planner.goals.goal import Goal
from wdmplan.runtime.budget import Budget


class Regenerators(Goal):
    def value(self, network: Network, settings: Settings, assignment: Assignment) -> float:
        assert isinstance(assignment, GroomedPlan)
        return assignment.regenerators(network)

    def screen(self, problem: Problem, network: Network, settings: Settings) -> dict[int, str]:
        return out_of_reach(problem, network, settings)

    def quick_bound(self, network: Network, run: Run) -> tuple[float, str]:
        return 0, "no value is negative"

    def improve(self, network: Network, run: Run, budget: Budget) -> None:
        pass
