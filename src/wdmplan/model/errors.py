"""The errors that wdmplan raises."""

from collections.abc import Sequence
from typing import NamedTuple


class WdmplanError(Exception):
    """The base of every error that wdmplan raises on purpose."""


class InputError(WdmplanError):
    """A file, problem or option is wrong. The message names the place and the cause."""


class Violation(NamedTuple):
    """One broken rule of a plan: a short fixed `kind`, and what is wrong where."""

    kind: str
    message: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.message}"


class VerificationError(WdmplanError):
    """A plan breaks its rules, each of which `violations` lists."""

    def __init__(self, violations: Sequence[Violation]) -> None:
        self.violations = tuple(violations)
        super().__init__(self.violations)

    def __str__(self) -> str:
        return "\n  ".join(["the plan is not valid:", *map(str, self.violations)])
