"""True optima of small problems, by trying every simple route and every wavelength.

Reads the fields of a problem and uses no code of the product.
"""

import math
from collections import Counter


def simple_routes(links, source, target, visited=()):
    """Every simple route, each a list of (link, the node at which it is entered)."""
    if source == target:
        return [[]]
    visited = (*visited, source)
    return [
        [(link, source), *rest]
        for link in links
        for here, there in (link.ends, link.ends[::-1])
        if here == source and there not in visited
        for rest in simple_routes(links, there, target, visited)
    ]


def optimum(problem, objective, wavelengths=None):
    """The least value of a plan that carries every lightpath, or None if there is no such plan.

    `wavelengths` defaults to 80, or to no limit for the objective "wavelengths". For
    "fiber-ratio" the routes are fixed, so each demand must give its route or have only one.
    """
    if wavelengths is None:
        wavelengths = math.inf if objective == "wavelengths" else 80
    links = {link.id: link for link in problem.links}
    unstated = 1 if objective == "wavelengths" else math.inf
    limit = {name: unstated if link.fibers is None else link.fibers for name, link in links.items()}
    choices = [_choices(problem, demand) for demand in problem.demands]
    lightpaths = [
        routes
        for demand, routes in zip(problem.demands, choices, strict=True)
        for _ in range(demand.count)
    ]
    if not all(lightpaths):
        return None
    lightpaths.sort(key=len)
    value_of = _value_function(objective, links, lightpaths, wavelengths)
    cells = Counter()
    best = math.inf

    def place(position, fibers, highest, previous):
        nonlocal best
        # No objective falls when a lightpath is added, so a part bounds the whole.
        value = value_of(fibers, highest)
        if value >= best:
            return
        if position == len(lightpaths):
            best = value
            return
        routes = lightpaths[position]
        # Lightpaths of one demand are interchangeable, and so are wavelengths not yet used.
        first = previous if position and routes is lightpaths[position - 1] else 1
        for wavelength in range(first, min(highest + 1, wavelengths) + 1):
            for route in routes:
                if any(cells[arc, wavelength] >= limit[arc[0]] for arc in route):
                    continue
                grown = dict(fibers)
                for arc in route:
                    cells[arc, wavelength] += 1
                    grown[arc] = max(grown.get(arc, 0), cells[arc, wavelength])
                place(position + 1, grown, max(highest, wavelength), wavelength)
                for arc in route:
                    cells[arc, wavelength] -= 1

    place(0, {}, 0, 1)
    return None if best == math.inf else best


def _choices(problem, demand):
    """The routes open to a demand, as arcs: (link id, entry node if directed)."""
    return [
        [(link.id, entry if problem.directed else None) for link, entry in route]
        for route in sorted(simple_routes(problem.links, demand.source, demand.target), key=len)
        if demand.route is None or tuple(link.id for link, _ in route) == demand.route
    ]


def _value_function(objective, links, lightpaths, wavelengths):
    if objective == "wavelengths":
        return lambda fibers, highest: highest
    if objective == "max-fibers":
        return lambda fibers, highest: max(fibers.values(), default=0)
    if objective == "fiber-cost":
        cost = {
            name: next(price for price in (link.cost, link.length_km, 1) if price is not None)
            for name, link in links.items()
        }
        return lambda fibers, highest: math.fsum(cost[arc[0]] * n for arc, n in fibers.items())
    if objective == "fiber-ratio":
        if any(len(routes) > 1 for routes in lightpaths):
            raise ValueError("fiber-ratio needs one route for each demand")
        load = Counter(arc for [route] in lightpaths for arc in route)
        return lambda fibers, highest: max(
            (n / math.ceil(load[arc] / wavelengths) for arc, n in fibers.items()), default=0
        )
    raise ValueError(f"no brute force for {objective}")
