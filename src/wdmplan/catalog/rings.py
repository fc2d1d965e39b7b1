"""Multifiber rings."""

from wdmplan.catalog.row import Algorithm

ROWS: tuple[Algorithm, ...] = ()
