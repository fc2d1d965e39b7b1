"""Seeded random problems, small enough for brute force."""

import random

from tests.support.brute_force import simple_routes
from wdmplan.model import Demand, Link, Node, Problem

COSTS = (0, 0.1, 0.5, 1, 1, 2, 2.25, 3, 7)
FIBER_LIMITS = (None, None, 0, 1, 1, 2, 2, 3)


def random_problem(
    seed, *, nodes=5, lightpaths=6, directed=None, routes=None, limits=None, connected=None
):
    """A problem with 2 to `nodes` nodes and 1 to `lightpaths` lightpaths.

    `routes` is "given", "free" or "mixed", and `limits` says whether links cap their fibers.
    The seed decides each option that is None. Links may be parallel and may cost nothing.
    """
    rng = random.Random(seed)
    directed = rng.random() < 0.5 if directed is None else directed
    routes = routes or rng.choice(["given", "free", "free", "mixed"])
    limits = rng.random() < 0.4 if limits is None else limits
    connected = rng.random() < 0.85 if connected is None else connected

    names = [f"n{i}" for i in range(max(rng.randint(2, nodes), rng.randint(2, nodes)))]
    links = tuple(
        _link(rng, f"e{i}", ends, limits) for i, ends in enumerate(_pairs(rng, names, connected))
    )
    demands = []
    left = max(rng.randint(1, lightpaths), rng.randint(1, lightpaths))
    while left:
        source, target = rng.sample(names, 2)
        count = min(left, rng.choice([1, 1, 1, 2, 3]))
        given = routes == "given" or (routes == "mixed" and rng.random() < 0.5)
        choices = simple_routes(links, source, target) if given else []
        route = tuple(link.id for link, _ in rng.choice(choices)) if choices else None
        demands.append(Demand(f"d{len(demands)}", source, target, count, route))
        left -= count
    return Problem(
        name=f"random-{seed}",
        directed=directed,
        nodes=tuple(Node(name) for name in names),
        links=links,
        demands=tuple(demands),
    )


def _pairs(rng, names, connected):
    """A random tree and up to three more links, less all that cross a cut if not connected."""
    pairs = [rng.sample([names[i], rng.choice(names[:i])], 2) for i in range(1, len(names))]
    pairs += [rng.sample(names, 2) for _ in range(rng.randint(0, 3))]
    if not connected:
        island = set(rng.sample(names, rng.randint(1, len(names) // 2)))
        pairs = [(a, b) for a, b in pairs if (a in island) == (b in island)]
    rng.shuffle(pairs)
    return pairs


def _link(rng, name, ends, limits):
    price = rng.choice([{}, {"length_km": rng.randint(1, 9)}, *[{"cost": rng.choice(COSTS)}] * 3])
    return Link(name, tuple(ends), fibers=rng.choice(FIBER_LIMITS) if limits else None, **price)
