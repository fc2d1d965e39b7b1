"""The one table of algorithms. It drives `wdmplan algorithms`, `auto`, the docs and the tests."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Algorithm:
    """One algorithm on one kind of problem. A name may have several rows."""

    name: str
    objectives: tuple[str, ...]
    applies: str
    guarantee: str
    source: str
    function: str | None = None
    """As "module:name", so that listing the catalog imports no solver."""


CATALOG = (
    Algorithm(
        "auto",
        ("fiber-cost", "wavelengths"),
        "any network",
        "never worse than first-fit",
        "wdmplan",
    ),
    Algorithm(
        "first-fit",
        ("fiber-cost",),
        "any network",
        "none",
        "the usual baseline",
        "wdmplan.algorithms.first_fit:first_fit_fibers",
    ),
    Algorithm(
        "first-fit",
        ("wavelengths",),
        "any network",
        "none",
        "the usual baseline",
        "wdmplan.algorithms.first_fit:first_fit_wavelengths",
    ),
)
