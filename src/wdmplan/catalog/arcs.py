"""Rings with one fiber."""

from wdmplan.catalog.row import Algorithm

ROWS: tuple[Algorithm, ...] = ()
