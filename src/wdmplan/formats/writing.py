"""Write problems and plans."""

import os
import re
from pathlib import Path

from wdmplan.formats import native
from wdmplan.formats.files import FilePath, write_atomically
from wdmplan.model import InputError, Plan, Problem

_WORKBOOK = ".xlsx"
_OTHER_FORMATS = re.compile(
    r"\.([ct]sv|xls[mb]?|ods|xml|gml|graphml|n2p|html?|pdf|svg|png|ya?ml|toml|zip|gz)"
)
"""Extensions that promise something other than JSON."""


def write(content: Problem | Plan, path: FilePath) -> None:
    """Write a problem or plan atomically: as JSON, or a problem to a path in .xlsx as a workbook.

    A path that cannot be written, or whose extension is another format's, raises an `InputError`.
    """
    if not isinstance(content, Problem | Plan):
        raise InputError(f"expected a problem or a plan to write, found {type(content).__name__}")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path to write to, found {type(path).__name__}")
    check_extension(path, plan=isinstance(content, Plan))
    if isinstance(content, Problem) and _extension(path) == _WORKBOOK:
        from wdmplan.formats.tables.writer import encode

        write_atomically(path, encode(content))
    else:
        write_atomically(path, native.encode(content))


def check_extension(path: FilePath, *, plan: bool) -> None:
    """Refuse a name that promises a format in which a plan, or else a problem, is not written."""
    extension = _extension(path)
    if _OTHER_FORMATS.fullmatch(extension) or (plan and extension == _WORKBOOK):
        kind, choices = ("plan", ".json") if plan else ("problem", ".json or .xlsx")
        raise InputError(
            f"{os.fspath(path)}: a {kind} cannot be written as {extension}. "
            f"End the name in {choices}"
        )


def _extension(path: FilePath) -> str:
    return Path(os.fsdecode(path)).suffix.lower()
