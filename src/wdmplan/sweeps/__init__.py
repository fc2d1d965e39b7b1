"""Solves a grid of scenarios and compares them."""

from wdmplan.sweeps.run import sweep

__all__ = ["sweep"]
