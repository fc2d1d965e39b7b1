"""A plan as one HTML page that works offline, and as a display in a notebook."""

from wdmplan.report.page import notebook_html, report_html

__all__ = ["notebook_html", "report_html"]
