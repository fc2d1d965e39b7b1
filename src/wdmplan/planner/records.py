"""From arrays back to the records of a plan."""

import numpy as np

from wdmplan.graphs.assignment import Assignment
from wdmplan.graphs.network import Network
from wdmplan.model import Connection, LinkFibers, Problem, Segment
from wdmplan.runtime.arrays import starts_of


def connections(problem: Problem, network: Network, plan: Assignment) -> tuple[Connection, ...]:
    """The connections in the order of the demands."""
    plan = plan.take(np.lexsort((plan.wavelength, plan.demand)))
    index = np.arange(len(plan)) - starts_of(plan.carried(network))[plan.demand]
    names = tuple(np.array([link.id for link in problem.links], object)[plan.paths.arcs >> 1])
    ids = [demand.id for demand in problem.demands]
    start = plan.paths.start.tolist()
    columns = (plan.demand.tolist(), index.tolist(), plan.wavelength.tolist(), start, start[1:])
    return tuple(
        Connection(ids[demand], number, "working", (Segment(names[begin:end], wavelength + 1),))
        for demand, number, wavelength, begin, end in zip(*columns, strict=False)
    )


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
