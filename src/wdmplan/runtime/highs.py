"""Linear and integer programmes on HiGHS, within a budget."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from wdmplan.runtime.arrays import Array, Floats
from wdmplan.runtime.budget import Budget

_PIVOTS_PER_SLICE = 500
"""An LP runs in slices, between which the budget is looked at. It keeps its basis meanwhile."""
_STEPS_PER_PIVOT = 50
_STEPS_PER_NODE = 1000


class Rows(NamedTuple):
    """A sparse matrix by rows (or by columns), in the layout and names of SciPy's CSR form."""

    indptr: Array
    indices: Array
    data: Array

    @staticmethod
    def from_dense(matrix: Array) -> "Rows":
        rows, columns = np.nonzero(matrix)
        return Rows(
            np.searchsorted(rows, np.arange(len(matrix) + 1)), columns, matrix[rows, columns]
        )


class MipResult(NamedTuple):
    """The best solution found, if any, and a bound that is infinite when there is none at all."""

    solution: Floats | None
    bound: float
    finished: bool


class Programme:
    """A minimisation that can grow and change between solves."""

    def __init__(self, **options: float | str | bool) -> None:
        self.highs = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, **options}.items():
            self.highs.setOptionValue(name, value)

    def add_columns(
        self,
        cost: Array,
        lower: Array | float = 0.0,
        upper: Array | float = math.inf,
        entries: Rows | None = None,
        *,
        integer: bool = False,
    ) -> Array:
        """Add variables, with `entries` in existing rows, and return their indices."""
        count, first = len(cost), self.highs.getNumCol()
        entries = entries or Rows(np.zeros(count + 1), np.zeros(0), np.zeros(0))
        limits = (_filled(values, count) for values in (cost, lower, upper))
        self.highs.addCols(count, *limits, *_packed(entries))
        columns = np.arange(first, first + count, dtype=np.int32)
        if integer:
            self.highs.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
        return columns

    def add_rows(
        self, entries: Rows, lower: Array | float = -math.inf, upper: Array | float = math.inf
    ) -> None:
        """Add constraints. `entries` may also be a SciPy CSR matrix."""
        count = len(entries.indptr) - 1
        self.highs.addRows(count, _filled(lower, count), _filled(upper, count), *_packed(entries))

    def solve_lp(self, budget: Budget) -> bool:
        """Solve by the simplex method from the last basis. True when an optimum was reached."""
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_iteration_limit", _PIVOTS_PER_SLICE)
        while not budget.over:
            self.highs.run()
            budget.charge(_STEPS_PER_PIVOT * (10 + self.highs.getInfo().simplex_iteration_count))
            status = self.highs.getModelStatus()
            if status != highspy.HighsModelStatus.kIterationLimit:
                return bool(status == highspy.HighsModelStatus.kOptimal)
        return False

    @property
    def objective(self) -> float:
        return float(self.highs.getInfo().objective_function_value)

    @property
    def values(self) -> Floats:
        return np.array(self.highs.getSolution().col_value)

    @property
    def duals(self) -> Floats:
        return np.array(self.highs.getSolution().row_dual)

    def solve_mip(
        self,
        budget: Budget,
        *,
        start: Array | None = None,
        on_bound: Callable[[float], None] = lambda bound: None,
        on_solution: Callable[[Floats], None] = lambda solution: None,
    ) -> MipResult:
        """Branch and bound to a gap of zero, reporting bounds and better solutions on the way."""
        if budget.over:
            return MipResult(None, -math.inf, False)
        highs = self.highs
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("time_limit", budget.seconds)
        highs.setOptionValue("mip_max_nodes", int(min(budget.steps / _STEPS_PER_NODE + 1, 2**30)))
        if start is not None:
            highs.setSolution(
                len(start), np.arange(len(start), dtype=np.int32), start.astype(float)
            )

        def poll(event: Any) -> None:
            if math.isfinite(event.data_out.mip_dual_bound):
                on_bound(event.data_out.mip_dual_bound)
            event.interrupt(budget.over)

        highs.cbMipInterrupt.subscribe(poll)
        highs.cbMipImprovingSolution.subscribe(
            lambda event: on_solution(np.array(event.data_out.mip_solution))
        )
        try:
            highs.run()
        finally:
            highs.clearCallbacks()
        info, status = highs.getInfo(), highs.getModelStatus()
        budget.charge(_STEPS_PER_NODE * (10 + max(0, info.mip_node_count)))
        if status == highspy.HighsModelStatus.kInfeasible:
            return MipResult(None, math.inf, True)
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        finished = status == highspy.HighsModelStatus.kOptimal
        cut_short = status in (
            highspy.HighsModelStatus.kInterrupt,
            highspy.HighsModelStatus.kTimeLimit,
            highspy.HighsModelStatus.kSolutionLimit,
        )
        trusted = (finished or cut_short) and math.isfinite(info.mip_dual_bound)
        bound = info.mip_dual_bound if trusted else -math.inf
        return MipResult(self.values if found else None, bound, bool(finished))


def _filled(values: Array | float, count: int) -> Floats:
    return np.array(np.broadcast_to(values, count), np.float64)


def _packed(entries: Rows) -> tuple[int, Array, Array, Array]:
    return (
        len(entries.data),
        entries.indptr[:-1].astype(np.int32),
        entries.indices.astype(np.int32),
        entries.data.astype(np.float64),
    )
