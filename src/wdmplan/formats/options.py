"""What the user says about how a file is to be read."""

import math
from dataclasses import dataclass
from numbers import Real

from wdmplan.model import InputError


@dataclass(frozen=True)
class ReadOptions:
    """What a reader gets beside the content."""

    name: str
    """The problem's name, where the file states none."""
    unit: float | None = None
    """The traffic that one lightpath carries."""
    directed: bool | None = None
    """Overrides the file."""

    def __post_init__(self) -> None:
        unit: object = self.unit
        if unit is not None and (
            isinstance(unit, bool) or not isinstance(unit, Real) or not 0 < float(unit) < math.inf
        ):
            raise InputError(f"--unit must be a finite number above 0, but is {unit!r}")
        if self.directed is not None and not isinstance(self.directed, bool):
            raise InputError(f"directed must be True or False, but is {self.directed!r}")
