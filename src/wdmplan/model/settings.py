"""The objectives and the options of a run."""

from typing import Literal, NamedTuple

from msgspec import field
from msgspec.structs import replace

from wdmplan.model.problem import Problem, Record

DEFAULT_WAVELENGTHS = 80
DEFAULT_TIME_LIMIT = 30.0


class Objective(NamedTuple):
    """What `minimize` can name."""

    label: str
    """What the value is called in a summary."""
    options: frozenset[str]
    """The settings that it reads, beyond those that every objective takes."""
    default_wavelengths: int | None = DEFAULT_WAVELENGTHS
    default_fibers: int | None = None
    """The fibers that a link holds when it does not say. None is unlimited."""
    routes_fixed: bool = False
    """Whether a demand without a route takes its cheapest one before the planning starts."""


OBJECTIVES = {
    "fiber-cost": Objective("fiber cost", frozenset({"fibers"})),
    "wavelengths": Objective(
        "wavelengths", frozenset({"fibers"}), default_wavelengths=None, default_fibers=1
    ),
}


class Settings(Record, frozen=True, kw_only=True):
    """The options of a run, under the names of `solve`'s keywords."""

    minimize: str | None = None
    wavelengths: int | None = None
    fibers: int | None = None
    directed: bool | None = None
    grooming: int | Literal["inf"] | None = None
    reach_hops: int | None = None
    reach_km: float | None = None
    protection: Literal["link", "node", "srlg"] | None = None
    algorithm: str = field(default_factory=lambda: "auto")
    time_limit: float | None = None
    steps: int | None = None
    seed: int = field(default_factory=lambda: 0)
    workers: int | None = None

    def applied_to(self, problem: Problem) -> Problem:
        """The problem with `directed` overridden, and `fibers` filled in where it is silent."""
        changes: dict[str, object] = {}
        if self.directed is not None and self.directed != problem.directed:
            changes["directed"] = self.directed
        if self.fibers is not None and any(link.fibers is None for link in problem.links):
            changes["links"] = tuple(
                replace(link, fibers=self.fibers) if link.fibers is None else link
                for link in problem.links
            )
        return replace(problem, **changes) if changes else problem
