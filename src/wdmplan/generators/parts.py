"""Numbered nodes and links, from which the kinds are built."""

from collections.abc import Sequence

from wdmplan.model import LineSystem, Link, Node

Pair = tuple[int, int]
Route = tuple[str, ...]


def node_id(number: int) -> str:
    return f"n{number}"


def numbered_nodes(count: int) -> tuple[Node, ...]:
    return tuple(Node(node_id(number)) for number in range(count))


def numbered_link(
    number: int,
    ends: Pair,
    *,
    length_km: float | None = None,
    cost: float | None = None,
    fibers: int | None = None,
) -> Link:
    return Link(f"l{number}", (node_id(ends[0]), node_id(ends[1])), length_km, cost, fibers)


def plain_links(edges: Sequence[Pair]) -> tuple[Link, ...]:
    return tuple(numbered_link(number, ends) for number, ends in enumerate(edges))


def chain_systems(links: Sequence[Link], spans: Sequence[Pair]) -> tuple[LineSystem, ...]:
    """A line system from the first to the last node of each span, where link i leaves node i."""
    names = tuple(link.id for link in links)
    return tuple(LineSystem(f"s{number}", names[a:b]) for number, (a, b) in enumerate(spans))


def ring_edges(nodes: int) -> list[Pair]:
    """Link i leads clockwise from node i."""
    return [(node, (node + 1) % nodes) for node in range(nodes)]


def clockwise_routes(links: Sequence[Link], pairs: Sequence[Pair]) -> list[Route]:
    """The route of each pair round a ring whose links are in the order of `ring_edges`."""
    twice = tuple(link.id for link in links) * 2
    routes = {(a, b): twice[a : a + (b - a) % len(links)] for a, b in set(pairs)}
    return [routes[pair] for pair in pairs]
