"""Chains, stars, spiders and trees."""

from wdmplan.catalog.row import Algorithm

ROWS: tuple[Algorithm, ...] = ()
