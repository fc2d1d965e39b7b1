"""The one table of algorithms. It drives `wdmplan algorithms`, `auto`, the docs and the tests."""

from wdmplan.catalog import (
    arcs,
    baseline,
    exact,
    given_lines,
    lines,
    meshes,
    regenerators,
    rings,
    trees,
)
from wdmplan.catalog.row import Algorithm

__all__ = ["CATALOG", "Algorithm"]

CATALOG: tuple[Algorithm, ...] = (
    *baseline.ROWS,
    *trees.ROWS,
    *rings.ROWS,
    *arcs.ROWS,
    *meshes.ROWS,
    *lines.ROWS,
    *given_lines.ROWS,
    *regenerators.ROWS,
    *exact.ROWS,
)
