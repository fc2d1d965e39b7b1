"""A problem as arrays.

Link `l` has two *arcs*: `2l` leaves its first end and `2l + 1` its second. A *lane* is what
holds fibers: a link in a duplex problem, an arc in a directed one.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wdmplan.graphs.paths import Paths
from wdmplan.model import Problem
from wdmplan.runtime.arrays import Array, Flags, Floats, Ints, Longs, starts_of

UNLIMITED = 2**30
"""The fiber limit of a lane that has none."""


class Graph(NamedTuple):
    """The arcs that can hold a fiber. Those leaving `v` are `leaving[start[v]:start[v + 1]]`."""

    start: Longs
    leaving: Ints
    arrival_start: Longs
    arriving: Ints
    tail: Ints
    head: Ints
    lane: Ints


@dataclass(frozen=True)
class Network:
    """Nodes, links and demands by their positions in the problem."""

    nodes: int
    directed: bool
    ends: Ints
    """The two nodes of each link."""
    cost: Floats
    """The cost of one fiber, per lane."""
    limit: Longs
    """The most fibers, per lane."""
    source: Ints
    target: Ints
    count: Longs
    routes: Paths
    """The route of each demand, empty where it is free."""
    length: Floats
    """Per link in km, 0 where it is not known."""
    site: Flags
    """Per node, whether it allows regenerators."""
    systems: tuple[tuple[int, ...], ...]
    """The links of each given line system, in order."""

    @staticmethod
    def from_problem(problem: Problem, default_fibers: int | None = None) -> "Network":
        node = {node.id: number for number, node in enumerate(problem.nodes)}
        ends = [(node[link.ends[0]], node[link.ends[1]]) for link in problem.links]
        position = {link.id: number for number, link in enumerate(problem.links)}

        def arcs(at: int, route: tuple[str, ...]) -> list[int]:
            result = []
            for name in route:
                link = position[name]
                backward = ends[link][0] != at
                result.append(2 * link + backward)
                at = ends[link][not backward]
            return result

        unset = UNLIMITED if default_fibers is None else default_fibers
        limits = [unset if link.fibers is None else link.fibers for link in problem.links]
        lanes_per_link = 2 if problem.directed else 1
        demands = problem.demands
        return Network(
            nodes=len(node),
            directed=problem.directed,
            ends=np.array(ends, np.int32).reshape(-1, 2),
            cost=np.array([link.fiber_cost for link in problem.links], float).repeat(
                lanes_per_link
            ),
            limit=np.array(limits, np.int64).repeat(lanes_per_link),
            source=np.array([node[demand.source] for demand in demands], np.int32),
            target=np.array([node[demand.target] for demand in demands], np.int32),
            count=np.array([demand.count for demand in demands], np.int64),
            routes=Paths.from_lists(
                [arcs(node[d.source], d.route) if d.route else () for d in demands]
            ),
            length=np.array([link.length_km or 0 for link in problem.links], float),
            site=np.array([node.regenerator_site for node in problem.nodes], bool),
            systems=tuple(tuple(position[name] for name in s.links) for s in problem.line_systems),
        )

    @property
    def lanes(self) -> int:
        return len(self.cost)

    @property
    def lightpaths(self) -> int:
        return int(self.count.sum())

    @cached_property
    def free(self) -> Flags:
        """Which demands may take any route."""
        return np.asarray(self.routes.hops == 0)

    @cached_property
    def all_routed(self) -> bool:
        """Whether every lightpath has a given route."""
        return not self.count[self.free].any()

    @cached_property
    def demand_of_lightpath(self) -> Ints:
        return np.repeat(np.arange(len(self.count), dtype=np.int32), self.count)

    @cached_property
    def graph(self) -> Graph:
        tail, head = self.ends.ravel(), self.ends[:, ::-1].flatten()
        lane = np.arange(len(tail), dtype=np.int32) >> (0 if self.directed else 1)
        usable = np.flatnonzero(self.limit[lane] > 0).astype(np.int32)

        def grouped(node: Ints) -> tuple[Longs, Ints]:
            start = starts_of(np.bincount(node[usable], minlength=self.nodes))
            return start, usable[np.argsort(node[usable], kind="stable")]

        return Graph(*grouped(tail), *grouped(head), tail, head, lane)

    @property
    def reversed_graph(self) -> Graph:
        """The same arcs, each turned round, for searching back from a target."""
        start, leaving, arrival_start, arriving, tail, head, lane = self.graph
        return Graph(arrival_start, arriving, start, leaving, head, tail, lane)

    def loads(self, paths: Paths, count: Array | None = None) -> Longs:
        """The lightpaths on each lane, when each path carries `count` of them, or one."""
        weights = None if count is None else np.repeat(count, paths.hops)
        return np.bincount(self.graph.lane[paths.arcs], weights, self.lanes).astype(np.int64)

    @cached_property
    def commodities(self) -> tuple["Network", Ints]:
        """The network with free demands between the same nodes merged, and where each demand went.

        Commodities are sorted by source. Demands without lightpaths are left out and map to −1.
        """
        wanted = np.flatnonzero(self.count > 0)
        # A given route is never merged, so it gets a key of its own beyond all targets.
        rest = np.where(self.free[wanted], self.target[wanted], self.nodes + wanted)
        key = self.source[wanted].astype(np.int64) * (self.nodes + len(self.count)) + rest
        _, first, merged_into = np.unique(key, return_index=True, return_inverse=True)
        kept = wanted[first]
        merged = replace(
            self,
            source=self.source[kept],
            target=self.target[kept],
            count=np.bincount(merged_into, self.count[wanted], len(kept)).astype(np.int64),
            routes=self.routes.take(kept),
        )
        commodity = np.full(len(self.count), -1, np.int32)
        commodity[wanted] = merged_into
        return merged, commodity
