"""The chart of the best value and bound over time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from wdmplan.model import Plan

LEFT, RIGHT, TOP, BOTTOM = 90, 840, 16, 200
"""The plot's edges in the picture."""
MOST_STEPS = 5
"""Between the ticks of an axis, before its ends are rounded outwards."""


class Line(NamedTuple):
    path: str
    last_y: float


class History(NamedTuple):
    value: Line
    bound: Line
    times: list[tuple[float, float]]
    levels: list[tuple[float, float]]
    """Like `times`: each tick's number and its place."""
    box: tuple[int, int, int, int] = (LEFT, RIGHT, TOP, BOTTOM)


def history_chart(plan: Plan) -> History | None:
    """None if the plan records no history."""
    if not plan.history:
        return None
    # A run starts with a bound of zero, which says nothing and would flatten the rest.
    bounded = [at for at in plan.history if at.lower_bound > 0] or plan.history
    moments = [at.seconds for at in plan.history]
    values = [at.value for at in plan.history]
    bounds = [at.lower_bound for at in bounded]
    end = max(plan.seconds or 0, *moments)
    times = _ticks(0, end, whole=False)
    numbers = values + bounds
    levels = _ticks(min(numbers), max(numbers), whole=all(n == int(n) for n in numbers))

    def x(seconds: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * seconds / times[-1], 1)

    def y(level: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (level - levels[0]) / (levels[-1] - levels[0]), 1)

    def line(moments: Sequence[float], series: Sequence[float]) -> Line:
        steps = "".join(f"H{x(at)}V{y(level)}" for at, level in zip(moments, series, strict=True))
        return Line(f"M{x(moments[0])} {y(series[0])}{steps}H{x(end)}", y(series[-1]))

    return History(
        line(moments, values),
        line([at.seconds for at in bounded], bounds),
        [(t, x(t)) for t in times],
        [(v, y(v)) for v in levels],
    )


def _ticks(low: float, high: float, *, whole: bool) -> list[float]:
    """At least two round numbers that enclose the range."""
    if math.isclose(low, high, rel_tol=1e-6, abs_tol=1e-9):
        margin = max(1, abs(high) / 20)
        low, high = max(0, low - margin), high + margin
    least = max((high - low) / MOST_STEPS, whole)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * digit for digit in (1, 2, 5, 10, 20) if power * digit >= least)
    return [at * step for at in range(math.floor(low / step), math.ceil(high / step) + 1)]
