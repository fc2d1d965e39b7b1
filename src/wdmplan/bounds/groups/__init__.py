"""Lower bounds for groups that pay for their span: line systems and groomed lightpaths."""

from wdmplan.bounds.groups.quick import quick_group_bound

__all__ = ["quick_group_bound"]
