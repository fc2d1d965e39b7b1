"""The integer models."""

from wdmplan.catalog.row import Algorithm

ROWS: tuple[Algorithm, ...] = ()
