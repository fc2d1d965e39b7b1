"""Why lightpaths are not carried, in a planner's words."""

from dataclasses import replace

import numpy as np

from wdmplan.graphs.network import Network
from wdmplan.graphs.reach import Reach, regenerators_needed
from wdmplan.graphs.routing import cheapest_routes
from wdmplan.model import Problem, Settings
from wdmplan.runtime.arrays import Array, Flags

_MOST_NAMES = 8


def unroutable(problem: Problem, network: Network) -> dict[int, str]:
    """The demands that have no route, each with why."""
    if network.protection.any():
        network = replace(network, protection=np.zeros_like(network.protection))
    traffic, commodity = network.commodities
    stranded = (
        np.append(np.isinf(cheapest_routes(traffic).price), False)[commodity] & ~network.settled
    )
    cuts, reasons = Cuts(problem, network, network.open), {}
    for number in np.flatnonzero(stranded).tolist():
        demand, closed = problem.demands[number], cuts.in_the_way(number)
        if demand.route:
            reasons[number] = f"its route uses {closed}, where no fiber is allowed"
        else:
            reasons[number] = f"no route: {demand.target} is cut off from {demand.source}"
            reasons[number] += f", as no fiber is allowed on {closed}" if closed else ""
    return reasons


def out_of_reach(problem: Problem, network: Network, settings: Settings) -> dict[int, str]:
    """The demands whose given route no regenerators can bring within reach, each with why."""
    reach = Reach.of(network, settings)
    needed, reasons = regenerators_needed(reach, network.routes), {}
    for number in np.flatnonzero((needed < 0) & (network.count > 0)).tolist():
        route = network.routes.route(number)
        too_long = route[reach.length[route] > reach.km] >> 1
        if len(too_long):
            links = link_names(problem, too_long)
            reasons[number] = (
                f"its route uses {links}, longer than the reach of {settings.reach_km:g} km"
            )
        else:
            node = problem.nodes[network.graph.tail[route[-1 - needed[number]]]].id
            reasons[number] = f"no regenerator site on its route lies within reach of {node}"
    return reasons


def link_names(problem: Problem, links: Array) -> str:
    """Such as "links AB, BC", or "" for none."""
    names = [problem.links[link].id for link in links[:_MOST_NAMES].tolist()]
    more = f" and {len(links) - _MOST_NAMES} more" if len(links) > _MOST_NAMES else ""
    return f"link{'s' * (len(links) > 1)} {', '.join(names)}{more}" if names else ""


class Cuts:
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
            return link_names(self._problem, route[~self._open[route]] >> 1)
        source, target = int(network.source[demand]), int(network.target[demand])
        near = self._reach(source, backward=False)
        if near[target]:
            return ""
        far = self._reach(target, backward=True)
        leaving = np.flatnonzero(near[graph.tail] & ~near[graph.head])
        arriving = np.flatnonzero(~far[graph.tail] & far[graph.head])
        return link_names(self._problem, min(leaving, arriving, key=len) >> 1)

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
