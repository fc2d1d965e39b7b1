"""Regenerators with grooming."""

from wdmplan.catalog.row import Algorithm

ROWS: tuple[Algorithm, ...] = ()
