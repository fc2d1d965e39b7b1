"""The search over groups that pay for their span: line systems and groomed lightpaths."""

from wdmplan.search.groups.rounds import search_groups

__all__ = ["search_groups"]
