"""How large an integer model would be. Apart from the models, so that asking imports no solver."""

import numpy as np

from wdmplan.graphs.network import Network
from wdmplan.graphs.routing import cheapest_routes
from wdmplan.model import Settings

_MOST_VARIABLES = 3_000_000
_VARIABLES_IN_A_SECOND = 1000
_MOST_GROUPED = 400


def variables(network: Network, settings: Settings) -> int:
    """An estimate, with given routes counted by their hops."""
    traffic = network.commodities[0]
    sources = len(np.unique(traffic.source[traffic.free]))
    flows = sources * len(network.graph.leaving) + len(traffic.routes.arcs) // 4
    wavelengths = min(settings.wavelengths or network.lightpaths, network.lightpaths)
    if settings.minimize == "wavelengths":
        loads = network.loads(cheapest_routes(traffic).paths, traffic.count)
        fullest = (-(-loads // np.maximum(network.limit, 1))).max(initial=0)
        wavelengths = min(wavelengths, int(fullest))
    return (flows + len(traffic.count) + network.lanes) * wavelengths


def obstacle(network: Network, settings: Settings) -> str | None:
    if network.constraint:
        return f"it cannot plan with {network.constraint}"
    size = variables(network, settings)
    if size > _MOST_VARIABLES:
        return f"its model would have about {size:,} variables, above {_MOST_VARIABLES:,}"
    return None


def seconds(network: Network, settings: Settings) -> float:
    return float((variables(network, settings) / _VARIABLES_IN_A_SECOND) ** 1.5)


def group_obstacle(network: Network, settings: Settings) -> str | None:
    if network.lightpaths > _MOST_GROUPED:
        return f"there are {network.lightpaths:,} lightpaths, and it takes {_MOST_GROUPED} at most"
    return None


def group_seconds(network: Network, settings: Settings) -> float:
    return float((2.5 * network.lightpaths**2 / _VARIABLES_IN_A_SECOND) ** 1.5)
