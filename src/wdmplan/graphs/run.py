"""What the workers of one run share: the best plan, the best bound and the budget."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from threading import Lock, Thread

import numpy as np

from wdmplan.graphs.assignment import Assignment
from wdmplan.model import Progress, Settings
from wdmplan.model.plan import RELATIVE_TOLERANCE
from wdmplan.runtime.budget import Budget, Meter

_MOST_HISTORY = 200


@dataclass(frozen=True)
class Candidate:
    """A valid plan, its value, and the algorithm that made it."""

    assignment: Assignment
    value: float
    algorithm: str


class Run:
    """The state of one solve. Workers may call its methods at the same time."""

    def __init__(
        self, settings: Settings, meter: Meter, measure: Callable[[Assignment], float]
    ) -> None:
        self.settings = settings
        self.measure = measure
        self.budget = Budget(meter)
        self.best: Candidate | None = None
        self.bound = 0.0
        self.bound_method = "no value is negative"
        self.guarantee: str | None = None
        self.history: list[Progress] = []
        self.grain = 0.0
        """Every plan's value is a multiple of this, or it is 0 when nothing of the kind holds."""
        self.concluded = False
        """Whether it is settled which lightpaths are carried, so that a met bound ends the run."""
        self._lock = Lock()

    @property
    def wavelengths(self) -> int:
        """The wavelengths per fiber, for objectives that always have a number."""
        assert self.settings.wavelengths is not None
        return self.settings.wavelengths

    @property
    def workers(self) -> int:
        return self.settings.workers or 1

    @property
    def incumbent(self) -> Candidate:
        """The best plan, for callers that start from one."""
        assert self.best is not None
        return self.best

    @property
    def value(self) -> float:
        return math.inf if self.best is None else self.best.value

    @property
    def solved(self) -> bool:
        """Whether the bound proves that no plan carries the same lightpaths for less."""
        return self.bound >= self.value * (1 - RELATIVE_TOLERANCE)

    def rng(self, *stream: int) -> np.random.Generator:
        """Random numbers that depend on the seed and `stream` alone."""
        return np.random.default_rng([self.settings.seed % 2**64, *stream])

    def offer(self, assignment: Assignment, algorithm: str) -> bool:
        """Keep a valid plan if it carries more lightpaths than the best, or as many for less.

        Bounds speak of the lightpaths carried, so a plan that carries more discards them.
        """
        candidate = Candidate(assignment, self.measure(assignment), algorithm)
        with self._lock:
            carried = -1 if self.best is None else len(self.best.assignment)
            if (-len(assignment), candidate.value) >= (-carried, self.value):
                return False
            if 0 <= carried < len(assignment):
                self.bound, self.bound_method, self.history = 0.0, "no value is negative", []
            self.best = candidate
            self._record()
            return True

    def raise_bound(self, bound: float, method: str) -> None:
        """Keep a lower bound if it is the best, rounded up to a value that a plan can have."""
        if not bound > self.bound:
            return
        if self.grain:
            multiples = bound / self.grain
            bound = self.grain * math.ceil(multiples - 1e-6 - 1e-12 * multiples)
        with self._lock:
            if bound > self.bound:
                self.bound, self.bound_method = bound, method
                self._record()

    def snapshot(self) -> tuple[Candidate, float, str, list[Progress]]:
        """The best plan, the bound, its method and the history, all from one moment."""
        with self._lock:
            return self.incumbent, self.bound, self.bound_method, list(self.history)

    def _record(self) -> None:
        if self.best is not None:
            if len(self.history) >= _MOST_HISTORY:
                self.history = self.history[::2]
            seconds = round(self.budget.meter.clock.seconds, 3)
            self.history.append(Progress(seconds, self.best.value, min(self.bound, self.value)))

    def side_by_side(self, jobs: Sequence[Callable[[], object]]) -> None:
        """Run each job in a thread of its own. A failure halts the others and is raised here."""
        failures: list[BaseException] = []

        def guarded(job: Callable[[], object]) -> None:
            try:
                job()
            except BaseException as failure:
                failures.append(failure)
                self.budget.meter.halt.set()

        threads = [Thread(target=guarded, args=(job,), name="wdmplan") for job in jobs[1:]]
        for thread in threads:
            thread.start()
        guarded(jobs[0])
        for thread in threads:
            thread.join()
        if failures:
            raise failures[0]
