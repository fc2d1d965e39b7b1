"""Read and write problems and plans. Imports only the model."""

from wdmplan.formats.reading import read, read_plan, read_problem
from wdmplan.formats.writing import write

__all__ = ["read", "read_plan", "read_problem", "write"]
