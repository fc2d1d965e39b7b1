"""Checks what a plan says of itself: value, fibers, bound and status."""

import math

from wdmplan.model import Plan
from wdmplan.model.plan import RELATIVE_TOLERANCE
from wdmplan.verifier.connections import Tally
from wdmplan.verifier.findings import Findings
from wdmplan.verifier.rules import Hop, Rules, describe


def check_value(plan: Plan, value: float, findings: Findings) -> None:
    if not equal(plan.value, value):
        findings.add("value", f"the plan says {plan.value}, but its connections give {value:.15g}")


def check_recorded_fibers(plan: Plan, tally: Tally, rules: Rules, findings: Findings) -> None:
    if plan.fibers is None:
        return
    uses = {rules.hops[lane]: (tally.fibers[lane], n) for lane, n in tally.lightpaths.items()}
    recorded: set[Hop] = set()
    for entry in plan.fibers:
        hop = (entry.link, entry.direction)
        use = uses.get(hop)
        if hop in recorded:
            findings.add("fibers", f"{describe(hop)} is recorded twice")
        elif use is None:
            findings.add("fibers", f"{describe(hop)} is recorded, but is not in use")
        elif (entry.fibers, entry.lightpaths) != use:
            findings.add(
                "fibers",
                f"{describe(hop)} is recorded with {entry.fibers} fibers and {entry.lightpaths} "
                f"lightpaths, but has {use[0]} and {use[1]}",
            )
        recorded.add(hop)
    for hop in uses:
        if hop not in recorded:
            findings.add("fibers", f"{describe(hop)} is in use, but is not recorded")


def check_bound_and_status(plan: Plan, findings: Findings) -> None:
    value, bound = plan.value, plan.lower_bound
    met = equal(value, bound)
    if not math.isfinite(bound):
        findings.add("bound", f"the lower bound is {bound}")
    elif bound > value and not met:
        findings.add("bound", f"the lower bound {bound} is above the value {value}")

    if plan.status not in ("optimal", "feasible", "partial"):
        findings.add("status", f'"{plan.status}" is no status')
    elif plan.blocked and plan.status != "partial":
        findings.add("status", f'it is "{plan.status}", but some demands are blocked')
    elif not plan.blocked and plan.status == "partial":
        findings.add("status", 'it is "partial", but nothing is blocked')
    elif plan.status == "optimal" and not met:
        findings.add("status", f'it is "optimal", but the bound {bound} is not the value {value}')


def equal(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=RELATIVE_TOLERANCE)
