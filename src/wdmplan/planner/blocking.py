"""Why lightpaths are not carried, in a planner's words."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wdmplan.graphs.assignment import Assignment
from wdmplan.graphs.network import Network
from wdmplan.graphs.routing import cheapest_routes
from wdmplan.model import Blocked, Problem
from wdmplan.runtime.arrays import Array, Flags

_MOST_NAMES = 8


def without_unroutable(problem: Problem, network: Network) -> tuple[Network, dict[int, Blocked]]:
    """The network less the demands that have no route, and the entry of each such demand."""
    traffic, commodity = network.commodities
    stranded = np.append(np.isinf(cheapest_routes(traffic).price), False)[commodity]
    if not stranded.any():
        return network, {}
    cuts, blocked = _Cuts(problem, network, network.limit > 0), {}
    for number in np.flatnonzero(stranded).tolist():
        demand, closed = problem.demands[number], cuts.in_the_way(number)
        if demand.route:
            reason = f"its route uses {closed}, where no fiber is allowed"
        else:
            reason = f"no route: {demand.target} is cut off from {demand.source}"
            reason += f", as no fiber is allowed on {closed}" if closed else ""
        blocked[number] = Blocked(demand.id, demand.count, reason, proven=True)
    return replace(network, count=np.where(stranded, 0, network.count)), blocked


def crowded_out(
    problem: Problem, network: Network, assignment: Assignment, wavelengths: int, proven: bool
) -> Iterator[tuple[int, Blocked]]:
    """The entries of the demands that `assignment` does not carry in full."""
    missing = network.count - assignment.carried(network)
    cuts = _Cuts(problem, network, network.loads(assignment.paths) < network.limit * wavelengths)
    verdict = "no plan carries all lightpaths" if proven else "no plan that carries it was found"
    for number in np.flatnonzero(missing).tolist():
        full = cuts.in_the_way(number)
        cause = f"no room is left on {full}" if full else "no common wavelength was found"
        demand = problem.demands[number]
        yield number, Blocked(demand.id, int(missing[number]), f"{cause}; {verdict}", proven)


class _Cuts:
    """Names the closed lanes that keep a demand from its target."""

    def __init__(self, problem: Problem, network: Network, open_lanes: Flags) -> None:
        self._problem, self._network = problem, network
        self._open = open_lanes[network.graph.lane]
        self._reached: dict[tuple[int, bool], Flags] = {}

    def in_the_way(self, demand: int) -> str:
        """The closed links on its given route or across a cut, or "" if there are none."""
        network, graph = self._network, self._network.graph
        if not network.free[demand]:
            route = network.routes.route(demand)
            return self._names(route[~self._open[route]])
        source, target = int(network.source[demand]), int(network.target[demand])
        near = self._reach(source, backward=False)
        if near[target]:
            return ""
        far = self._reach(target, backward=True)
        leaving = np.flatnonzero(near[graph.tail] & ~near[graph.head])
        arriving = np.flatnonzero(~far[graph.tail] & far[graph.head])
        return self._names(min(leaving, arriving, key=len))

    def _reach(self, root: int, *, backward: bool) -> Flags:
        if (root, backward) not in self._reached:
            graph = self._network.reversed_graph if backward else self._network.graph
            reached, stack = np.zeros(self._network.nodes, bool), [root]
            reached[root] = True
            while stack:
                node = stack.pop()
                for arc in graph.leaving[graph.start[node] : graph.start[node + 1]].tolist():
                    if self._open[arc] and not reached[graph.head[arc]]:
                        reached[graph.head[arc]] = True
                        stack.append(graph.head[arc])
            self._reached[root, backward] = reached
        return self._reached[root, backward]

    def _names(self, arcs: Array) -> str:
        names = [self._problem.links[arc >> 1].id for arc in arcs[:_MOST_NAMES].tolist()]
        more = f" and {len(arcs) - _MOST_NAMES} more" if len(arcs) > _MOST_NAMES else ""
        return f"link{'s' * (len(arcs) > 1)} {', '.join(names)}{more}" if names else ""
