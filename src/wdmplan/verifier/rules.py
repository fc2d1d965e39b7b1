"""Works out which rules a plan must keep, and refuses plans with rules that are not checked."""

from collections.abc import Iterator
from typing import NamedTuple

from wdmplan.model import OBJECTIVES, Demand, Link, Plan
from wdmplan.verifier.findings import Findings
from wdmplan.verifier.values import VALUE_OF

UNCHECKED_SETTINGS = ("grooming", "reach_hops", "reach_km", "protection")
UNCHECKED_LINK_FIELDS = ("lit", "reserved")
UNCHECKED_DEMAND_FIELDS = ("protection", "in_service")


class Rules(NamedTuple):
    """A plan's problem with its settings and the objective's defaults applied."""

    links: dict[str, Link]
    demands: dict[str, Demand]
    directed: bool
    wavelengths: int | None
    """The highest wavelength allowed. None is unlimited."""
    default_fibers: int | None


def rules_of(plan: Plan, findings: Findings) -> Rules | None:
    """The plan's rules, or None, with the reasons in `findings`, if it cannot be judged."""
    for what in _unchecked(plan):
        findings.add("unchecked", f"{what}, which the verifier cannot check")
    if plan.settings.minimize not in (None, plan.objective):
        findings.add(
            "objective",
            f'the objective is "{plan.objective}", '
            f'but the settings minimize "{plan.settings.minimize}"',
        )
    problem = plan.settings.applied_to(plan.problem)
    if findings:
        return None
    objective = OBJECTIVES[plan.objective]
    wavelengths = plan.settings.wavelengths
    return Rules(
        links={link.id: link for link in problem.links},
        demands={demand.id: demand for demand in problem.demands},
        directed=problem.directed,
        wavelengths=objective.default_wavelengths if wavelengths is None else wavelengths,
        default_fibers=objective.default_fibers,
    )


def _unchecked(plan: Plan) -> Iterator[str]:
    if plan.objective not in VALUE_OF:
        yield f'the objective is "{plan.objective}"'
    if plan.line_systems:
        yield "the plan has line_systems"
    for name in UNCHECKED_SETTINGS:
        if getattr(plan.settings, name) is not None:
            yield f"the settings have {name}"
    for name in UNCHECKED_LINK_FIELDS:
        for link in plan.problem.links:
            if getattr(link, name):
                yield f'link "{link.id}" has {name}'
    for name in UNCHECKED_DEMAND_FIELDS:
        for demand in plan.problem.demands:
            if getattr(demand, name):
                yield f'demand "{demand.id}" has {name}'
