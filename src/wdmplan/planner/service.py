"""Separates what is left to plan from the connections that are in service."""

import copy
from dataclasses import replace as replace_fields

import numpy as np
from msgspec.structs import force_setattr, replace

from wdmplan.graphs.network import Network
from wdmplan.model import OBJECTIVES, Connection, Demand, InService, Problem, Settings
from wdmplan.model.problem import Role


class Service:
    """`problem` and `network` hold the lightpaths to plan, under the ids of their demands.

    A protected connection that has only one of its two routes in service becomes a further demand,
    after the problem's own.
    """

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._whole, self._halves = problem, list[tuple[int, Role]]()
        self.problem, demands, settled = problem, list(problem.demands), []
        for number, demand in enumerate(problem.demands):
            if demand.in_service:
                indices = [connection.index for connection in demand.in_service]
                demands[number] = replace(demand, count=demand.count - len(set(indices)))
                for half in _unpaired(demand):
                    missing: Role = "protection" if half.role == "working" else "working"
                    self._halves.append((half.index, missing))
                    demands.append(_completion(demand, half))
                    settled += [len(demands) - 1] if demands[-1].protection else []
        if any(demand.in_service for demand in problem.demands):
            # Ids repeat and counts fall below the indices in service, which checks would refuse.
            self.problem = copy.copy(problem)
            force_setattr(self.problem, "demands", tuple(demands))
        objective = OBJECTIVES[str(settings.minimize)]
        network = Network.from_problem(self.problem, objective.default_fibers)
        network.settled[settled] = True
        self.network = (
            _with_settings(problem, network, settings) if objective.in_service else network
        )

    def relabelled(self, new: tuple[Connection, ...], demand: list[int]) -> tuple[Connection, ...]:
        """All connections: those in service, and the new ones under the indices that are left.

        `demand` has each new connection's number in `self.problem`.
        """
        if self.problem is self._whole:
            return new
        demands = self._whole.demands
        result = [
            Connection(d.id, c.index, c.role, c.segments) for d in demands for c in d.in_service
        ]
        free: dict[int, list[int]] = {}
        for connection, number in zip(new, demand, strict=True):
            if number >= len(demands):
                index, role = self._halves[number - len(demands)]
                result.append(replace(connection, index=index, role=role))
                continue
            if number not in free:
                taken = [existing.index for existing in demands[number].in_service]
                free[number] = np.setdiff1d(np.arange(demands[number].count), taken).tolist()
            result.append(replace(connection, index=free[number][connection.index]))
        position = {demand.id: number for number, demand in enumerate(demands)}
        return tuple(
            sorted(result, key=lambda c: (position[c.demand], c.index, c.role != "working"))
        )


def _unpaired(demand: Demand) -> list[InService]:
    if demand.protection is None:
        return []
    present = {(connection.index, connection.role) for connection in demand.in_service}
    return [
        connection
        for connection in demand.in_service
        if not {(connection.index, "working"), (connection.index, "protection")} <= present
    ]


def _completion(demand: Demand, half: InService) -> Demand:
    """The demand for the route that `half` lacks."""
    if half.role == "protection" and demand.route:
        return replace(demand, count=1, protection=None, in_service=())
    route = tuple(link for segment in half.segments for link in segment.links)
    return replace(demand, count=1, route=route, in_service=())


def _with_settings(problem: Problem, network: Network, settings: Settings) -> Network:
    network = replace_fields(network, settings=settings)
    prices = settings.prices
    if settings.minimize != "total-cost" or prices is None:
        return network
    cost = np.array([prices.of_fiber(link) for link in problem.links], float)
    return replace_fields(
        network,
        cost=cost.repeat(1 + network.directed),
        regenerator_cost=prices.regenerator or 0.0,
        transponder_cost=prices.transponder or 0.0,
    )
