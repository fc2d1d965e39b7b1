"""Tucker's colouring of circular arcs."""

from wdmplan.algorithms.arcs.coloring import color_seated, given_outside, on_given_routes
from wdmplan.bounds.ring_families import routed_families
from wdmplan.graphs.assignment import Assignment
from wdmplan.graphs.network import Network
from wdmplan.graphs.run import Run
from wdmplan.runtime.budget import Budget


def tucker(network: Network, run: Run, budget: Budget) -> Assignment:
    """Give each lightpath through the cut its own wavelength, and colour the rest as intervals.

    With at most L lightpaths on a link, that takes at most 2L − 1 wavelengths.
    """
    families = routed_families(network)
    colors = [color_seated(family, given_outside(family)) for family in families]
    return on_given_routes(network, families, colors)
