"""The one place where traffic becomes counts of lightpaths."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from wdmplan.model import Demand, InputError, limits, note
from wdmplan.model.ids import IdMaker
from wdmplan.model.messages import quoted

PRACTICAL_LIGHTPATHS = 20_000
"""A suggested unit aims at this size, which the default time limit plans well."""


class Traffic(NamedTuple):
    """An amount to carry, in the file's own unit."""

    source: str
    target: str
    amount: float


def matrix_demands(
    cells: Iterable[Traffic], unit: float | None, *, directed: bool
) -> tuple[Demand, ...]:
    """The demands of a traffic matrix. A duplex lightpath serves both ways, so the larger wins."""
    pairs: dict[tuple[str, str], float] = {}
    both_ways = diagonal = 0
    for source, target, amount in cells:
        if not 0 <= amount < math.inf:
            raise InputError(
                f"traffic from {quoted(source)} to {quoted(target)}: "
                f"it must be finite and not negative, but is {amount}"
            )
        if amount == 0:
            continue
        if source == target:
            diagonal += 1
        elif not directed and (target, source) in pairs:
            pairs[target, source] = max(pairs[target, source], amount)
            both_ways += 1
        else:
            pairs[source, target] = amount
    demands = list_demands([Traffic(*pair, amount) for pair, amount in pairs.items()], unit)
    if diagonal:
        note(f"traffic from a node to itself needs no lightpath: left out at {diagonal:,} nodes")
    if both_ways:
        note(
            f"{both_ways:,} node pairs have traffic both ways; "
            "a duplex lightpath serves both, so the larger is taken"
        )
    return demands


def list_demands(rows: Sequence[Traffic], unit: float | None) -> tuple[Demand, ...]:
    """A demand for each row, of ⌈amount / unit⌉ lightpaths."""
    if not rows:
        return ()
    used = 1.0 if unit is None else float(unit)
    amounts = [row.amount for row in rows]
    counts = _counts(amounts, used)
    total = sum(counts)
    if total > limits.MAX_LIGHTPATHS:
        limits.check_size(len(rows), limits.MAX_DEMANDS, "demands")
        better, fewer = _practical_unit(amounts)
        asked = f"{total:,}" if total < limits.MAX_MAGNITUDE else f"{Decimal(total):.1e}"
        raise InputError(
            f"at --unit {used:.15g} the traffic needs {asked} lightpaths, more than the limit of "
            f"{limits.MAX_LIGHTPATHS:,}. Try --unit {better:.15g}, which gives {fewer:,}"
        )
    default = " (the default; --unit changes it)" if unit is None else ""
    note(f"one lightpath carries {used:.15g} of the traffic's own unit{default}")
    ids = IdMaker()
    return tuple(
        Demand(ids.between(row.source, row.target), row.source, row.target, count)
        for row, count in zip(rows, counts, strict=True)
    )


def _counts(amounts: Sequence[float], unit: float) -> list[int]:
    """Divide the numbers as they are written: in binary, 2.1 / 0.3 would round up to 8."""
    unit_above, unit_below = Decimal(str(unit)).as_integer_ratio()
    ratios = (Decimal(str(amount)).as_integer_ratio() for amount in amounts)
    return [-(-above * unit_below // (below * unit_above)) for above, below in ratios]


def _practical_unit(amounts: Sequence[float]) -> tuple[float, int]:
    """A round unit that gives a practical number of lightpaths, and that number."""
    # Each demand keeps a lightpath at any unit, so many demands need a higher aim.
    aim = min(max(PRACTICAL_LIGHTPATHS, 2 * len(amounts)), limits.MAX_LIGHTPATHS)
    exponent = math.floor(math.log10(sum(amount / aim for amount in amounts)))
    while True:
        for digit in (1, 2, 5):
            unit = float(f"{digit}e{exponent}")
            if (total := sum(_counts(amounts, unit))) <= aim:
                return unit, total
        exponent += 1
