"""Lower bounds for groups that pay for their span: line systems and groomed lightpaths."""

from wdmplan.bounds.groups.quick import quick_group_bound
from wdmplan.graphs.network import Network
from wdmplan.graphs.run import Run
from wdmplan.runtime.budget import Budget

__all__ = ["quick_group_bound", "raise_group_bound"]


def raise_group_bound(network: Network, run: Run, budget: Budget) -> None:
    """Raise the run's bound for `line-cost` or `regenerators`, and return once it stalls."""
    # SciPy and HiGHS load only for the runs that get this far.
    from wdmplan.bounds.groups.stronger import raise_bound

    raise_bound(network, run, budget)
