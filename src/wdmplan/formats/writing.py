"""Write problems and plans."""

import os

from wdmplan.formats import native
from wdmplan.formats.files import FilePath, write_atomically
from wdmplan.model import InputError, Plan, Problem


def write(content: Problem | Plan, path: FilePath) -> None:
    """Write a problem or plan as JSON, atomically. An unwritable path raises an `InputError`."""
    if not isinstance(content, Problem | Plan):
        raise InputError(f"expected a problem or a plan to write, found {type(content).__name__}")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path to write to, found {type(path).__name__}")
    write_atomically(path, native.encode(content))
