"""Reads the problem of each scenario, once for all that share it, and grows its traffic."""

import logging
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from numbers import Real
from typing import Any

from msgspec.structs import replace

from wdmplan.api import File
from wdmplan.formats import read_problem
from wdmplan.formats.made_traffic import with_traffic
from wdmplan.formats.native import with_direction
from wdmplan.formats.units import DEFAULT_RATE, parse_rate
from wdmplan.model import InputError, Plan, Problem, note
from wdmplan.model.notes import LOGGER

READ_OPTIONS = ("demands", "unit", "directed", "encoding", "traffic", "seed")
MAX_GROWTH = 1_000_000

_VANISHING_UNIT = 1e-200
_ROUNDING_MARGIN = 1 + 1e-12
"""Keeps traffic that exactly fills its lightpaths from spilling over when a unit is divided."""


class Inputs:
    """The problems that a source gives under different options."""

    def __init__(self, source: Problem | Plan | File) -> None:
        self._source = source.problem if isinstance(source, Plan) else source
        self._problems: dict[str, Problem] = {}

    def problem(self, options: Mapping[str, Any]) -> Problem:
        reading = {name: options.get(name) for name in READ_OPTIONS}
        if reading["traffic"] is None:
            reading["seed"] = None
        growth = _checked_growth(options.get("growth"))
        key = repr((reading, growth))
        if key not in self._problems:
            self._problems[key] = (
                self._read(reading)
                if growth == 1
                else self._grown(self.problem(reading), reading, growth)
            )
        return self._problems[key]

    def _read(self, reading: Mapping[str, Any]) -> Problem:
        if not isinstance(self._source, Problem):
            return read_problem(self._source, **reading, to_solve=True)
        for name in ("demands", "unit", "encoding"):
            if reading[name] is not None:
                raise InputError(f"{name} applies when a file is read; give sweep the file")
        if reading["traffic"] is None:
            return self._source
        problem = with_direction(self._source, reading["directed"])
        return with_traffic(problem, reading["traffic"], reading["seed"])

    def _grown(self, problem: Problem, reading: Mapping[str, Any], growth: float) -> Problem:
        # Only amounts of traffic are divided by the unit, and so overflow at a vanishing one.
        if isinstance(self._source, Problem) or self._reads(reading, _VANISHING_UNIT):
            note("growth multiplies the lightpaths of each demand, rounded up")
            factor = Fraction(str(growth))
            demands = (replace(d, count=math.ceil(d.count * factor)) for d in problem.demands)
            return replace(problem, demands=tuple(demands))
        note("growth multiplies the traffic, before it is rounded up to lightpaths")
        unit = reading["unit"]
        if unit is None:
            default = _rate(DEFAULT_RATE)
            unit = default if self._reads(reading, default) else 1
        share = _ROUNDING_MARGIN / growth
        unit = _rate((parse_rate(unit) or 0) * share) if isinstance(unit, str) else unit * share
        with _no_notes():
            return self._read({**reading, "unit": unit})

    def _reads(self, reading: Mapping[str, Any], unit: float | str) -> bool:
        try:
            with _no_notes():
                self._read({**reading, "unit": unit})
        except InputError:
            return False
        return True


def _rate(bits_per_second: float) -> str:
    return f"{bits_per_second / 1e9:.24f}G"


def _checked_growth(growth: object) -> float:
    if growth is None:
        return 1.0
    if isinstance(growth, Real) and not isinstance(growth, bool):
        factor = float(growth)
        if 0 < factor <= MAX_GROWTH:
            return factor
    raise InputError(f"growth must be a factor above 0, at most {MAX_GROWTH:,}, not {growth!r}")


@contextmanager
def _no_notes() -> Iterator[None]:
    """Notes about a unit that the user never gave would mislead."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    LOGGER.addFilter(drop)
    try:
        yield
    finally:
        LOGGER.removeFilter(drop)
