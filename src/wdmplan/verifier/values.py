"""The value of each objective, from what the links carry."""

import math
from collections.abc import Callable, Collection
from typing import Literal, NamedTuple

from wdmplan.model import Link

Direction = Literal["forward", "backward"] | None


class Use(NamedTuple):
    """What a link carries, or one direction of it in a directed problem."""

    link: Link
    direction: Direction
    lightpaths: int
    fibers: int
    """The lightpaths on its most used wavelength."""
    busiest_wavelength: int
    highest_wavelength: int
    least_fibers: int
    """⌈lightpaths / W⌉, or 1 where there is no W."""


def _fiber_cost(uses: Collection[Use]) -> float:
    return math.fsum(use.link.fiber_cost * use.fibers for use in uses)


def _highest_wavelength(uses: Collection[Use]) -> float:
    return max((use.highest_wavelength for use in uses), default=0)


def _most_fibers(uses: Collection[Use]) -> float:
    return max((use.fibers for use in uses), default=0)


def _fiber_ratio(uses: Collection[Use]) -> float:
    return max((use.fibers / use.least_fibers for use in uses), default=0)


VALUE_OF: dict[str, Callable[[Collection[Use]], float]] = {
    "fiber-cost": _fiber_cost,
    "wavelengths": _highest_wavelength,
    "max-fibers": _most_fibers,
    "fiber-ratio": _fiber_ratio,
}
