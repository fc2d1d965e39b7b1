"""Cheapest routes under prices on lanes."""

from typing import NamedTuple

import numpy as np

from wdmplan.graphs.network import Graph, Network
from wdmplan.graphs.paths import Paths
from wdmplan.runtime.arrays import Array, Floats, Ints, Longs
from wdmplan.runtime.compiled import inlined, kernel


class Routing(NamedTuple):
    """A route per demand and its price, which is infinite where there is none."""

    price: Floats
    paths: Paths


class Tree(NamedTuple):
    """Cheapest routes from one node, and the heap that finds them."""

    distance: Floats
    arrival: Ints
    hops: Ints
    heap_key: Floats
    heap_node: Ints


def cheapest_routes(network: Network, prices: Array | None = None) -> Routing:
    """Each demand's given route, or else its cheapest under `prices`, which default to costs.

    Lanes that can hold no fiber, or whose price is infinite, are avoided.
    """
    prices = np.where(network.limit > 0, network.cost if prices is None else prices, np.inf)
    order = np.argsort(network.source, kind="stable")
    price, start, arcs = _route_in_order(
        network.graph, prices, network.source, network.target, network.routes, order
    )
    paths = Paths(start, arcs)
    if (np.diff(order) < 0).any():
        paths = paths.take(np.argsort(order))
    return Routing(price, paths)


@kernel
def new_tree(graph: Graph) -> Tree:
    nodes, entries = len(graph.start) - 1, len(graph.leaving) + 2
    return Tree(
        np.empty(nodes),
        np.empty(nodes, np.int32),
        np.empty(nodes, np.int32),
        np.empty(entries),
        np.empty(entries, np.int32),
    )


@kernel
def grow_tree(graph: Graph, prices: Floats, root: int, tree: Tree) -> None:
    """Dijkstra's algorithm. Of equally cheap routes it prefers the one with fewer links."""
    for node in range(len(tree.distance)):
        tree.distance[node] = np.inf
        tree.hops[node] = 0
    tree.distance[root] = 0.0
    size = _push(tree, 0, 0.0, root)
    while size > 0:
        distance, node = tree.heap_key[0], tree.heap_node[0]
        size = _pop(tree, size)
        if distance > tree.distance[node]:
            continue
        for entry in range(graph.start[node], graph.start[node + 1]):
            arc = graph.leaving[entry]
            head, reached = graph.head[arc], distance + prices[graph.lane[arc]]
            if reached < tree.distance[head]:
                size = _push(tree, size, reached, head)
            elif reached > tree.distance[head] or tree.hops[node] + 1 >= tree.hops[head]:
                continue
            tree.distance[head] = reached
            tree.arrival[head] = arc
            tree.hops[head] = tree.hops[node] + 1


@inlined
def _push(tree: Tree, size: int, key: float, node: int) -> int:
    at = size
    while at > 0 and tree.heap_key[(at - 1) >> 1] > key:
        parent = (at - 1) >> 1
        tree.heap_key[at], tree.heap_node[at] = tree.heap_key[parent], tree.heap_node[parent]
        at = parent
    tree.heap_key[at], tree.heap_node[at] = key, node
    return size + 1


@inlined
def _pop(tree: Tree, size: int) -> int:
    size -= 1
    key, node, at = tree.heap_key[size], tree.heap_node[size], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += tree.heap_key[child + 1] < tree.heap_key[child]
        if tree.heap_key[child] >= key:
            break
        tree.heap_key[at], tree.heap_node[at] = tree.heap_key[child], tree.heap_node[child]
        at = child
    tree.heap_key[at], tree.heap_node[at] = key, node
    return size


@kernel
def with_room(values: Ints, size: int) -> Ints:
    """`values`, or a longer copy of it if it has fewer than `size` entries."""
    if size <= len(values):
        return values
    longer = np.empty(2 * size, np.int32)
    for at in range(len(values)):
        longer[at] = values[at]
    return longer


@kernel
def _route_in_order(
    graph: Graph, prices: Floats, source: Ints, target: Ints, given: Paths, order: Longs
) -> tuple[Floats, Longs, Ints]:
    """Prices by demand, and routes in the sequence of `order`, which groups equal sources."""
    tree, root = new_tree(graph), -1
    price, start = np.zeros(len(order)), np.zeros(len(order) + 1, np.int64)
    arcs, size = np.empty(4 * len(order), np.int32), 0
    for rank, demand in enumerate(order):
        needed = size + len(tree.distance)
        if needed > len(arcs):
            arcs = with_room(arcs, needed)
        for hop in range(given.start[demand], given.start[demand + 1]):
            arcs[size] = given.arcs[hop]
            price[demand] += prices[graph.lane[arcs[size]]]
            size += 1
        if size == start[rank]:
            if source[demand] != root:
                root = source[demand]
                grow_tree(graph, prices, root, tree)
            price[demand] = tree.distance[target[demand]]
            if price[demand] < np.inf:
                size = trace(graph, tree, root, target[demand], arcs, size)
        start[rank + 1] = size
    return price, start, arcs[:size]


@inlined
def trace(graph: Graph, tree: Tree, root: int, node: int, arcs: Ints, at: int) -> int:
    """Write the tree's route from `root` to `node` into `arcs[at:]`, and return where it ends."""
    end = at
    while node != root:
        arcs[end] = tree.arrival[node]
        node = graph.tail[arcs[end]]
        end += 1
    for step in range((end - at) // 2):
        arcs[at + step], arcs[end - 1 - step] = arcs[end - 1 - step], arcs[at + step]
    return end
