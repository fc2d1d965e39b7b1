"""The course of the search: ever longer coolings, each from the best plan that the run has."""

from wdmplan.graphs.groomed_plan import GroomedPlan, grooming_of
from wdmplan.graphs.line_plan import LinePlan
from wdmplan.graphs.network import Network
from wdmplan.graphs.reach import Reach
from wdmplan.graphs.run import Run
from wdmplan.runtime.budget import Budget
from wdmplan.runtime.random import new_dice
from wdmplan.search.groups.annealer import Annealer
from wdmplan.search.groups.parts import GroomedParts, LineParts

_FIRST_SWEEPS = 300
"""Moves per lightpath in the first cooling, which gives an early plan."""
_GROWTH = 12
_MOST_SWEEPS = 500_000
"""Beyond this, another cooling gains more than a slower one."""
_RESERVE = 0.03
"""The share of the budget kept for polishing, so that the main plan is in before the end."""
_LEAST_WARMTH = 0.2


def search_groups(network: Network, run: Run, worker: int, budget: Budget) -> None:
    """Improve the run's line systems or groomed lightpaths until the budget is over."""
    settings, rng = run.settings, run.rng(4, worker)
    dice, sweeps, warmth, covered = new_dice(rng), _FIRST_SWEEPS, 1.0, 0.0
    closing = budget.share(1 - _RESERVE)
    while not budget.over:
        plan = run.incumbent.assignment
        parts: LineParts | GroomedParts
        if isinstance(plan, LinePlan):
            parts, capacity, reach = LineParts(network, settings, plan, rng), run.wavelengths, None
        else:
            assert isinstance(plan, GroomedPlan)
            parts = GroomedParts(network, settings, plan, rng)
            capacity, reach = grooming_of(network, settings), Reach.of(network, settings)
        size = len(parts.chosen)
        if size < 2:
            return
        annealer = Annealer(network, parts.part, capacity, reach)
        budget.charge(500 + len(plan.paths.arcs) // 10 + len(parts.part.paths.arcs))
        share = size / parts.movable
        if closing.over:
            layer = annealer.cool(sweeps * size, _LEAST_WARMTH, dice, budget)
        else:
            allowance = closing.share(share / max(share, 1 - covered))
            layer = annealer.cool(sweeps * size, warmth, dice, allowance)
        improved = (layer != parts.part.layer).any() and run.offer(parts.plan(layer), "search")
        covered += share
        if covered >= 1 and sweeps < _MOST_SWEEPS:
            sweeps, warmth = min(sweeps * _GROWTH, _MOST_SWEEPS), 1.0
        elif not improved:
            warmth = rng.uniform(_LEAST_WARMTH, 1)
        covered *= covered < 1
