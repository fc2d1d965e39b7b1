"""Checks a plan against its own problem and settings. Shares no logic with any solver."""

from wdmplan.model import Plan
from wdmplan.verifier.claims import check_bound_and_status, check_recorded_fibers, check_value
from wdmplan.verifier.coverage import check_coverage
from wdmplan.verifier.findings import Findings
from wdmplan.verifier.occupancy import check_fiber_limits, measure_occupancy
from wdmplan.verifier.rules import rules_of

__all__ = ["verify"]


def verify(plan: Plan) -> None:
    """Raise VerificationError, listing the violations, unless the plan keeps every rule.

    The value is recomputed from the connections. The lower bound is compared with the value and
    the status, but is not proved again. Takes time linear in the size of the plan.
    """
    findings = Findings()
    rules = rules_of(plan, findings)
    if rules is not None:
        check_coverage(plan, rules, findings)
        occupancy = measure_occupancy(plan, rules, findings)
        check_fiber_limits(occupancy, rules, findings)
        # Totals over a part of the connections would only echo the faults already found.
        if occupancy.complete:
            check_value(plan, occupancy, findings)
            check_recorded_fibers(plan, occupancy, findings)
        check_bound_and_status(plan, findings)
    findings.raise_if_any()
