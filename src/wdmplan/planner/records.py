"""From arrays back to the records of a plan."""

from collections.abc import Iterable, Iterator
from itertools import pairwise, repeat

import numpy as np

from wdmplan.graphs.assignment import Assignment
from wdmplan.graphs.groomed_plan import GroomedPlan
from wdmplan.graphs.line_plan import LinePlan
from wdmplan.graphs.network import Network
from wdmplan.model import Connection, LineSystem, LinkFibers, Problem, Segment
from wdmplan.runtime.arrays import starts_of


def connections(problem: Problem, network: Network, plan: Assignment) -> tuple[Connection, ...]:
    """The connections in the order of the demands."""
    plan = plan.take(np.lexsort((plan.wavelength, plan.demand)))
    index = np.arange(len(plan)) - starts_of(plan.carried(network))[plan.demand]
    names = tuple(np.array([link.id for link in problem.links], object)[plan.paths.arcs >> 1])
    start, wavelengths = plan.paths.start.tolist(), (plan.wavelength + 1).tolist()
    if isinstance(plan, GroomedPlan):
        ends = np.union1d(np.flatnonzero(plan.joint) + 1, plan.paths.start)
        first, cuts = np.searchsorted(ends, start).tolist(), ends.tolist()
        wavelengths = np.repeat(wavelengths, np.diff(first)).tolist()
        pieces = tuple(_segments(names, cuts, wavelengths))
        segments = [pieces[begin:end] for begin, end in pairwise(first)]
    else:
        segments = list(zip(_segments(names, start, wavelengths)))
    systems: Iterable[str | None] = repeat(None)
    if isinstance(plan, LinePlan):
        systems = np.array([s.id for s in line_systems(problem, plan)], object)[plan.system]
    demands = np.array([demand.id for demand in problem.demands], object)[plan.demand]
    roles = repeat("working")
    return tuple(map(Connection, demands, index.tolist(), roles, segments, systems))  # type: ignore[arg-type]


def _segments(names: tuple[str, ...], cuts: list[int], wavelengths: list[int]) -> Iterator[Segment]:
    return map(Segment, (names[begin:end] for begin, end in pairwise(cuts)), wavelengths)


def line_systems(problem: Problem, plan: Assignment) -> tuple[LineSystem, ...]:
    """The line systems that a plan builds, or those of the problem if it fills them."""
    if not isinstance(plan, LinePlan):
        return ()
    if plan.spans is None:
        return problem.line_systems
    names = tuple(problem.links[link].id for link in (plan.spans.arcs >> 1).tolist())
    limits = enumerate(pairwise(plan.spans.start.tolist()), 1)
    return tuple(LineSystem(f"s{number}", names[begin:end]) for number, (begin, end) in limits)


def link_fibers(problem: Problem, network: Network, plan: Assignment) -> tuple[LinkFibers, ...]:
    """The fibers and load of each lane in use."""
    fibers, loads = plan.fibers(network).tolist(), network.loads(plan.paths).tolist()
    return tuple(
        LinkFibers(
            problem.links[lane >> network.directed].id,
            fibers[lane],
            loads[lane],
            ("backward" if lane & 1 else "forward") if network.directed else None,
        )
        for lane in range(network.lanes)
        if loads[lane]
    )


def plain(value: float) -> int | float:
    """A whole number as an int."""
    return int(value) if float(value).is_integer() and abs(value) < 2**53 else float(value)
