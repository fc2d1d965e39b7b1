"""`auto`: the algorithms that apply and fit the time, then search and bounds."""

import math

from wdmplan.catalog import Algorithm
from wdmplan.graphs.network import Network
from wdmplan.graphs.run import Run
from wdmplan.model import Problem
from wdmplan.planner.choice import applicable, exceeded_limit, execute, expected_seconds
from wdmplan.planner.goals.goal import Goal
from wdmplan.runtime.budget import Budget

_SHARE_FOR_ALGORITHMS = 0.25
_SHARE_FOR_ONE = 0.01
"""An algorithm without a proven ratio runs only if it should take less of the budget than this."""
_SECONDS_PER_STEP = 1e-6


def run_auto(problem: Problem, network: Network, goal: Goal, run: Run) -> None:
    """Improve on the run's best plan, which carries all of `network`."""
    budget = run.budget.until(lambda: run.solved)
    rows = [row for row in applicable(network, run.settings) if row.guarantee and row.function]
    rows = sorted((row for row in rows if row.name != "exact"), key=lambda r: r.ratio or math.inf)
    allowed = budget.share(_SHARE_FOR_ALGORITHMS)
    for row in rows:
        share = _SHARE_FOR_ALGORITHMS if row.ratio else _SHARE_FOR_ONE
        if not allowed.over and expected_seconds(row, network, run.settings) <= share * _left(
            budget
        ):
            _try(row, problem, network, run, allowed)
    if not budget.over:
        goal.improve(network, run, budget)


def _left(budget: Budget) -> float:
    """Seconds, judged by steps where those are limited, so that such runs repeat."""
    return budget.seconds if math.isinf(budget.steps) else budget.steps * _SECONDS_PER_STEP


def _try(row: Algorithm, problem: Problem, network: Network, run: Run, budget: Budget) -> None:
    """Rows come best guarantee first, so the first that succeeds gives the plan's."""
    stated = run.guarantee
    assignment = execute(row, network, run, budget)
    lapsed, run.guarantee = run.guarantee != stated, stated
    if assignment is not None and not exceeded_limit(problem, network, run.settings, assignment):
        run.offer(assignment, row.name)
        if stated is None and not lapsed:
            run.guarantee = f"no worse than {row.name}: {row.guarantee}"
