"""What the planner does differently for each objective."""

from importlib import import_module

from wdmplan.planner.goals.goal import Goal

_GOALS = {
    "fiber-cost": "fiber_cost:FiberCost",
    "total-cost": "fiber_cost:FiberCost",
    "wavelengths": "wavelengths:Wavelengths",
    "max-fibers": "levels:MaxFibers",
    "fiber-ratio": "levels:FiberRatio",
    "line-cost": "line_cost:LineCost",
    "line-wavelengths": "line_wavelengths:LineWavelengths",
    "regenerators": "regenerators:Regenerators",
}


def goal_for(objective: str) -> Goal:
    """The goal of an objective. Only its own solvers are imported."""
    module, name = _GOALS[objective].split(":")
    goal: Goal = getattr(import_module(f"{__name__}.{module}"), name)()
    return goal
