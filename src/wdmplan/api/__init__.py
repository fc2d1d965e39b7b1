"""`solve` and `write`, which join the planner, the verifier, the formats and the report."""

from wdmplan.api.solving import solve
from wdmplan.api.writing import check_report, write, write_report

__all__ = ["check_report", "solve", "write", "write_report"]
