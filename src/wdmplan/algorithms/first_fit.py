"""The baseline: cheapest routes, longest first, each on the first wavelength that suits it."""

import numpy as np

from wdmplan.graphs.assignment import Assignment
from wdmplan.graphs.network import Network
from wdmplan.graphs.paths import Paths
from wdmplan.graphs.routing import cheapest_routes
from wdmplan.graphs.run import Run
from wdmplan.runtime.arrays import Array, Floats, Ints, Longs
from wdmplan.runtime.budget import Budget
from wdmplan.runtime.compiled import kernel

_WORD = 64
_ALL_FULL = np.uint64(2**64 - 1)


def first_fit_fibers(network: Network, run: Run, budget: Budget) -> Assignment:
    """Give each lightpath the lowest wavelength that adds the least fiber cost.

    A lightpath that would exceed a fiber limit on every wavelength is left out.
    Takes time proportional to W times the total length of the routes.
    """
    routes, demand = _longest_first(network)
    lane, cost, limit = network.graph.lane, network.cost, network.limit
    wavelength = _least_added_cost(routes, demand, lane, cost, limit, run.wavelengths)
    return _carried(routes, demand, wavelength)


def first_fit_wavelengths(network: Network, run: Run, budget: Budget) -> Assignment:
    """Give each lightpath the lowest wavelength that has room on its whole route.

    A lightpath that finds none within the limit on wavelengths, if there is one, is left out.
    """
    routes, demand = _longest_first(network)
    most = run.settings.wavelengths or len(demand)
    wavelength = _lowest_with_room(routes, demand, network.graph.lane, network.limit, most)
    return _carried(routes, demand, wavelength)


def _longest_first(network: Network) -> tuple[Paths, Ints]:
    """Each demand's route, and the demand of each lightpath in the order of placing."""
    routes = cheapest_routes(network).paths
    order = np.argsort(-routes.hops, kind="stable").astype(np.int32)
    return routes, np.repeat(order, network.count[order])


def _carried(routes: Paths, demand: Ints, wavelength: Array) -> Assignment:
    placed = wavelength >= 0
    return Assignment(demand[placed], routes.take(demand[placed]), wavelength[placed])


@kernel
def _least_added_cost(
    routes: Paths, demand: Ints, lane_of: Ints, cost: Floats, limit: Longs, wavelengths: int
) -> Ints:
    used = np.zeros((len(cost), wavelengths), np.int32)
    fibers, added = np.zeros(len(cost), np.int32), np.empty(wavelengths)
    chosen = np.empty(len(demand), np.int32)
    for lightpath in range(len(demand)):
        begin, end = routes.start[demand[lightpath]], routes.start[demand[lightpath] + 1]
        added[:] = 0.0
        for hop in range(begin, end):
            lane = lane_of[routes.arcs[hop]]
            price, lit = cost[lane] if fibers[lane] < limit[lane] else np.inf, fibers[lane]
            for wavelength in range(wavelengths):
                added[wavelength] += price if used[lane, wavelength] == lit else 0.0
        best, least = -1, np.inf
        for wavelength in range(wavelengths):
            if added[wavelength] < least:
                best, least = wavelength, added[wavelength]
        chosen[lightpath] = best
        for hop in range(begin, end if best >= 0 else begin):
            lane = lane_of[routes.arcs[hop]]
            used[lane, best] += 1
            fibers[lane] = max(fibers[lane], used[lane, best])
    return chosen


@kernel
def _lowest_with_room(routes: Paths, demand: Ints, lane_of: Ints, limit: Longs, most: int) -> Ints:
    """Fill 64 wavelengths at a time, so that memory does not grow with their number."""
    chosen = np.full(len(demand), -1, np.int32)
    waiting, left = np.arange(len(demand)), len(demand)
    used, full = np.empty((len(limit), _WORD), np.int32), np.empty(len(limit), np.uint64)
    for lowest in range(0, most, _WORD):
        used[:], full[:] = 0, 0
        kept, refused = 0, -1
        for lightpath in waiting[:left]:
            begin, end = routes.start[demand[lightpath]], routes.start[demand[lightpath] + 1]
            taken = _ALL_FULL if demand[lightpath] == refused else np.uint64(0)
            for hop in range(begin, end):
                if taken == _ALL_FULL:
                    break
                taken |= full[lane_of[routes.arcs[hop]]]
            bit = 0 if taken != _ALL_FULL else _WORD
            while bit < _WORD and (taken >> np.uint64(bit)) & np.uint64(1):
                bit += 1
            if bit == _WORD or lowest + bit >= most:
                waiting[kept], refused = lightpath, demand[lightpath]
                kept += 1
                continue
            chosen[lightpath] = lowest + bit
            for hop in range(begin, end):
                lane = lane_of[routes.arcs[hop]]
                used[lane, bit] += 1
                if used[lane, bit] >= limit[lane]:
                    full[lane] |= np.uint64(1) << np.uint64(bit)
        left = kept
        if left == 0:
            break
    return chosen
