"""The course of one solve: baseline, room for everyone, then search and bounds."""

from dataclasses import replace
from functools import partial
from pkgutil import resolve_name

from wdmplan.catalog import CATALOG
from wdmplan.graphs.assignment import Assignment
from wdmplan.graphs.network import Network
from wdmplan.graphs.run import Run
from wdmplan.model import OBJECTIVES, Blocked, Plan, Problem, Progress, Settings
from wdmplan.model.plan import RELATIVE_TOLERANCE, Status, StopReason
from wdmplan.planner import records
from wdmplan.planner.blocking import crowded_out, without_unroutable
from wdmplan.planner.goals import goal_for
from wdmplan.planner.shortage import Shortage
from wdmplan.runtime.budget import Meter


class Job:
    """`work` runs in a thread of its own. `plan` may be called once the run has a best plan."""

    def __init__(self, problem: Problem, settings: Settings, meter: Meter) -> None:
        assert settings.minimize is not None
        self.problem, self.settings, self.objective = problem, settings, settings.minimize
        self.goal = goal_for(self.objective)
        self.network = Network.from_problem(problem, OBJECTIVES[self.objective].default_fibers)
        self.run = Run(settings, meter, partial(self.goal.value, self.network, settings))
        self.run.grain = self.goal.grain(self.network)
        self._unroutable: dict[int, Blocked] = {}
        self._shortage: Shortage | None = None
        self._baseline: Assignment | None = None

    def work(self) -> None:
        run, auto = self.run, self.settings.algorithm == "auto"
        self.network, self._unroutable = without_unroutable(self.problem, self.network)
        network = self.network
        row = next(r for r in CATALOG if r.name == "first-fit" and self.objective in r.objectives)
        self._baseline = resolve_name(str(row.function))(network, run)
        run.offer(self._baseline, "first-fit")
        if len(run.incumbent.assignment) < network.lightpaths:
            self._shortage = Shortage(network, run)
            self._shortage.prove(run.budget.share(0.2))
            if auto:
                self._shortage.relieve(run.budget.share(0.7))
            network = replace(network, count=run.incumbent.assignment.carried(network))
        run.concluded = True
        if network.lightpaths:
            run.raise_bound(*self.goal.quick_bound(network, run))
        if auto and not run.solved:
            self.goal.improve(network, run, run.budget.until(lambda: run.solved))

    def plan(self, stopped: StopReason) -> Plan:
        """The best plan so far, not yet verified."""
        problem, network, run = self.problem, self.network, self.run
        best, bound, method, history = run.snapshot()
        blocked = dict(self._unroutable)
        if len(best.assignment) < network.lightpaths:
            proven = self._shortage is not None and self._shortage.least > 0
            blocked.update(crowded_out(problem, network, best.assignment, run.wavelengths, proven))
        met = abs(best.value - bound) <= RELATIVE_TOLERANCE * best.value
        status: Status = "partial" if blocked else "optimal" if met else "feasible"
        if met and stopped != "interrupted":
            stopped = "bound met"
        return Plan(
            objective=self.objective,
            value=records.plain(best.value),
            lower_bound=records.plain(best.value if met else bound),
            status=status,
            algorithm=best.algorithm,
            guarantee=run.guarantee,
            bound_method=method,
            first_fit=self._first_fit_value(best.assignment),
            stopped=stopped,
            seconds=round(run.budget.meter.clock.seconds, 3),
            settings=self.settings,
            problem=problem,
            connections=records.connections(problem, network, best.assignment),
            blocked=tuple(blocked[number] for number in sorted(blocked)),
            fibers=records.link_fibers(problem, network, best.assignment),
            history=tuple(
                Progress(at.seconds, records.plain(at.value), records.plain(at.lower_bound))
                for at in history
            ),
        )

    def _first_fit_value(self, best: Assignment) -> int | float | None:
        baseline = self._baseline
        if baseline is None or (baseline.carried(self.network) != best.carried(self.network)).any():
            return None
        return records.plain(self.run.measure(baseline))
