"""Find out what a source is, and hand it to its reader."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from wdmplan.formats import files, min_rwa, native, topohub_keys
from wdmplan.formats.files import FilePath
from wdmplan.formats.options import ReadOptions
from wdmplan.model import InputError, Plan, Problem, note
from wdmplan.model.messages import quoted


class Format(NamedTuple):
    """A kind of text file that can be read."""

    name: str
    recognises: Callable[[str], bool]
    read: Callable[[str, ReadOptions], Problem | Plan]
    counts_lightpaths: bool
    """Whether its demands are lightpaths already, so that there is no traffic to divide."""


FORMATS = (
    Format("wdmplan JSON", native.recognises, native.read, counts_lightpaths=True),
    Format("min-RWA text", min_rwa.recognises, min_rwa.read, counts_lightpaths=True),
)
"""The first format that recognises a file's content reads it."""


def read(
    source: FilePath,
    demands: FilePath | None = None,
    *,
    unit: float | None = None,
    directed: bool | None = None,
) -> Problem | Plan:
    """Read a problem or plan from a file, or a network by its topohub key.

    Traffic becomes ⌈traffic / `unit`⌉ lightpaths. `directed` overrides what a problem's source
    says; a plan is returned as it was made. Raises an `InputError` that names the source.
    """
    name = _name_of(source)
    # A file's name may hold bytes that are no text, which JSON could not store.
    stem = Path(name).stem.encode(errors="replace").decode()
    options = ReadOptions(stem, unit, directed)
    if demands is not None:
        raise InputError(
            f"{_name_of(demands)}: a separate file of demands cannot be read; "
            'list them under "demands" in a problem file'
        )
    try:
        if os.path.lexists(name) and not os.path.isdir(name):
            return _read_file(name, options)
        return _read_key(name, options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def read_problem(
    source: FilePath,
    demands: FilePath | None = None,
    *,
    unit: float | None = None,
    directed: bool | None = None,
) -> Problem:
    """As `read`, but a plan yields the problem that it embeds."""
    content = read(source, demands, unit=unit, directed=directed)
    if isinstance(content, Problem):
        return content
    note(f"{_name_of(source)} is a plan; its problem is taken, without its settings")
    return native.with_direction(content.problem, directed)


def read_plan(path: FilePath) -> Plan:
    """Read a plan file, without verifying the plan."""
    content = read(path)
    if isinstance(content, Problem):
        raise InputError(f"{_name_of(path)}: it is a problem, not a plan. Solve it to get a plan")
    return content


def _name_of(source: object) -> str:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a topohub key, found {type(source).__name__}")
    if source == "":
        raise InputError("the name of the file to read is empty")
    return os.fsdecode(source)


def _read_key(name: str, options: ReadOptions) -> Problem:
    if name in topohub_keys.all_keys():
        return topohub_keys.read(name, options)
    if os.path.isdir(name):
        raise InputError("it is a folder, not a file")
    if Path(name).suffix or os.path.isabs(name):
        raise InputError("no such file")
    raise InputError(f"no such file or topohub key{topohub_keys.nearest(name)}")


def _read_file(name: str, options: ReadOptions) -> Problem | Plan:
    text = files.decode(files.read_bytes(name))
    for candidate in FORMATS:
        if candidate.recognises(text):
            content = candidate.read(text, options)
            if candidate.counts_lightpaths and options.unit is not None:
                note(f"--unit has no effect: {candidate.name} counts lightpaths, not traffic")
            return content
    if not (start := text.lstrip()):
        raise InputError("the file is empty")
    known = ", ".join(candidate.name for candidate in FORMATS)
    first_line = quoted(start.partition("\n")[0])
    raise InputError(f"unknown format, starting with {first_line}. The formats are {known}")
