"""Fibers on any topology."""

from wdmplan.catalog.row import Algorithm

ROWS: tuple[Algorithm, ...] = ()
