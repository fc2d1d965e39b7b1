"""What every plan pays for transponders and regenerators."""

from wdmplan.graphs.network import Network


def least_equipment_cost(network: Network) -> float:
    return float(2 * network.transponder_cost * (network.count @ network.routes_per_lightpath))
