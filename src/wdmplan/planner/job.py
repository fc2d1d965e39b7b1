"""The course of one solve: baseline, room for everyone, then search and bounds."""

from dataclasses import replace
from functools import partial

import numpy as np

from wdmplan.catalog import Algorithm
from wdmplan.graphs.assignment import Assignment
from wdmplan.graphs.network import Network
from wdmplan.graphs.routing import cheapest_routes
from wdmplan.graphs.run import Run
from wdmplan.graphs.topology import shape_of
from wdmplan.model import OBJECTIVES, Blocked, Plan, Problem, Progress, Settings, WdmplanError, note
from wdmplan.model.plan import RELATIVE_TOLERANCE, Status, StopReason
from wdmplan.planner import records
from wdmplan.planner.auto import run_auto
from wdmplan.planner.blocking import unroutable
from wdmplan.planner.choice import exceeded_limit, execute, refusal, row_called
from wdmplan.planner.goals import goal_for
from wdmplan.planner.service import Service
from wdmplan.planner.shortage import Shortage
from wdmplan.runtime.budget import Meter


class Job:
    """`work` runs in a thread of its own. `plan` may be called once the run has a best plan."""

    def __init__(self, problem: Problem, settings: Settings, meter: Meter) -> None:
        assert settings.minimize is not None
        self.whole, self.settings, self.objective = problem, settings, settings.minimize
        self._service = Service(problem, settings)
        self.problem, self.network = self._service.problem, self._service.network
        self.goal = goal_for(self.objective)
        self.run = Run(settings, meter, partial(self.goal.value, self.network, settings))
        self.run.grain = self.goal.grain(self.network)
        self._hopeless: dict[int, Blocked] = {}
        self._shortage: Shortage | None = None
        self._baseline: Assignment | None = None
        self._routes_chosen = False

    def work(self) -> None:
        run = self.run
        network = self._without(self.network, unroutable(self.problem, self.network))
        network = self._with_routes_settled(network)
        if network.segmented and network.lightpaths:
            network = self._with_first_routes(network)
        elif network.segmented:
            network = replace(network, fallback=network.routes)
        reasons = self.goal.screen(self.problem, network, self.settings)
        self.network = network = self._without(network, reasons)
        row = row_called(self.settings.algorithm, network, self.settings)
        baseline = row_called("first-fit", network, self.settings)
        self._baseline = execute(baseline, network, run, run.budget)
        assert self._baseline is not None
        if row.name in ("auto", "exact", "first-fit") or not network.lightpaths:
            run.offer(self._baseline, row.name if row.name != "auto" else "first-fit")
            run.guarantee = baseline.guarantee or None if row.name == "first-fit" else None
        else:
            self._run_alone(row)
        if len(run.incumbent.assignment) < network.lightpaths:
            self._shortage = self.goal.shortage(self.problem, network, run)
            self._shortage.prove(run.budget.share(0.2))
            if row.name == "auto":
                self._shortage.relieve(run.budget.share(0.7))
            elif row.name == "exact":
                self._shortage.settle(run.budget.share(0.7))
            network = replace(network, count=run.incumbent.assignment.carried(network))
        run.concluded = True
        if network.lightpaths:
            run.raise_bound(*self.goal.quick_bound(network, run))
        else:
            run.raise_bound(run.value, "nothing is left to plan")
        if row.name == "auto" and network.lightpaths:
            run_auto(self.problem, network, self.goal, run)
        elif row.name == "exact" and not run.solved:
            execute(row, network, run, run.budget.until(lambda: run.solved))

    def _without(
        self, network: Network, reasons: dict[int, str], *, proven: bool = True
    ) -> Network:
        """Block these demands, which cannot be carried even alone."""
        if not reasons:
            return network
        count = network.count.copy()
        for number, reason in reasons.items():
            entry = Blocked(self.problem.demands[number].id, int(count[number]), reason, proven)
            self._hopeless[number], count[number] = entry, 0
        return replace(network, count=count)

    def _with_first_routes(self, network: Network) -> Network:
        from wdmplan.planner.first_routes import with_first_routes

        network, failures = with_first_routes(self.problem, network, self.run)
        for proven in (True, False):
            reasons = {at: reason for at, (reason, sure) in failures.items() if sure == proven}
            network = self._without(network, reasons, proven=proven)
        return network

    def _with_routes_settled(self, network: Network) -> Network:
        """Give free demands their cheapest route where the objective or a tree leaves no choice."""
        if network.all_routed:
            return network
        if OBJECTIVES[self.objective].routes_fixed:
            note("demands without a route take their cheapest; the bound holds for these routes")
            self._routes_chosen = True
        elif network.protection.any() or not shape_of(network).is_tree:
            return network
        return replace(network, routes=cheapest_routes(network).paths)

    def _run_alone(self, row: Algorithm) -> None:
        network, run = self.network, self.run
        assignment = execute(row, network, run, run.budget)
        if assignment is None:
            raise WdmplanError(f"{row.name} found no plan within the limit on time or steps")
        excess = exceeded_limit(self.problem, network, self.settings, assignment)
        if excess is not None:
            raise refusal(row.name, excess, network, self.settings)
        run.guarantee = run.guarantee or row.guarantee or None
        run.offer(assignment, row.name)

    def plan(self, stopped: StopReason) -> Plan:
        """The best plan so far, not yet verified."""
        problem, network, run = self.problem, self.network, self.run
        best, bound, method, history = run.snapshot()
        blocked = self._hopeless | self._crowded_out(best.assignment)
        met = abs(best.value - bound) <= RELATIVE_TOLERANCE * best.value
        status: Status = "partial" if blocked else "optimal" if met else "feasible"
        if met and stopped != "interrupted":
            stopped = "bound met"
        if self._routes_chosen:
            method += ", for the cheapest routes only"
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
            problem=self.whole,
            connections=self._service.relabelled(
                *records.connections(problem, network, best.assignment)
            ),
            line_systems=records.line_systems(problem, best.assignment),
            blocked=tuple(blocked[number] for number in sorted(blocked)),
            fibers=records.link_fibers(problem, network, best.assignment),
            history=tuple(
                Progress(at.seconds, records.plain(at.value), records.plain(at.lower_bound))
                for at in history
            ),
            **self.goal.extras(network, run, best.assignment),
        )

    def _crowded_out(self, assignment: Assignment) -> dict[int, Blocked]:
        missing = self.network.count - assignment.carried(self.network)
        demands = np.flatnonzero(missing).tolist()
        if not demands:
            return {}
        shortage = self._shortage or self.goal.shortage(self.problem, self.network, self.run)
        proven = shortage.least > 0
        verdict = (
            "no plan carries all lightpaths" if proven else "no plan that carries it was found"
        )
        return {
            at: Blocked(
                self.problem.demands[at].id, int(missing[at]), f"{cause}; {verdict}", proven
            )
            for at, cause in zip(demands, shortage.causes(assignment, demands), strict=True)
        }

    def _first_fit_value(self, best: Assignment) -> int | float | None:
        baseline = self._baseline
        if baseline is None or (baseline.carried(self.network) != best.carried(self.network)).any():
            return None
        return records.plain(self.run.measure(baseline))
