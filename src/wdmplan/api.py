"""`solve` and `write`, which join the planner, the verifier, the formats and the report."""

import math
import os
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal

from msgspec.structs import replace

from wdmplan.catalog import CATALOG
from wdmplan.formats import read_plan, read_problem, safe_json
from wdmplan.formats import write as write_data
from wdmplan.formats.files import check_writable, read_bytes, write_atomically
from wdmplan.formats.made_traffic import with_traffic
from wdmplan.formats.native import with_direction
from wdmplan.formats.writing import check_extension
from wdmplan.model import (
    OBJECTIVES,
    InputError,
    Plan,
    Problem,
    Progress,
    Settings,
    VerificationError,
    note,
)
from wdmplan.model.bill import bill_of
from wdmplan.model.contradictions import check_service
from wdmplan.model.grid import Grid
from wdmplan.model.keep import with_kept
from wdmplan.model.memory import collection_paused
from wdmplan.model.messages import suggestion
from wdmplan.model.prices import Prices, check_fiber_prices
from wdmplan.model.problem import Protection
from wdmplan.verifier import verify

File = str | os.PathLike[str]

_PAGE_EXTENSIONS = (".html", ".htm")


def solve(
    problem: Problem | File,
    demands: File | None = None,
    *,
    minimize: str | None = None,
    wavelengths: int | None = None,
    fibers: int | None = None,
    directed: bool | None = None,
    unit: float | str | None = None,
    encoding: str | None = None,
    traffic: str | None = None,
    grooming: int | float | Literal["inf"] | None = None,
    reach_hops: int | None = None,
    reach_km: float | None = None,
    protection: Protection | None = None,
    prices: Prices | Mapping[str, float] | File | None = None,
    grid: Grid | str | None = None,
    keep: Plan | File | None = None,
    algorithm: str | None = None,
    epsilon: float | None = None,
    time_limit: float | None = None,
    steps: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    output: File | None = None,
    report: File | None = None,
    progress: Callable[[Progress], None] | None = None,
    started: float | None = None,
) -> Plan:
    """Plan a problem, or the file or topohub key that holds one, and return the verified plan.

    The keywords are the options of `wdmplan solve`, and None takes the default. `progress` is
    called about five times a second. `started`, a reading of `time.monotonic`, makes the time
    limit count from that moment.

    On Ctrl-C the best plan so far is returned, with `stopped == "interrupted"`.

    Raises `InputError` for a wrong file or option.
    """
    started = time.monotonic() if started is None else started
    settings = Settings(
        minimize=minimize,
        wavelengths=wavelengths,
        fibers=fibers,
        directed=directed,
        grooming="inf" if grooming == math.inf else grooming,  # type: ignore[arg-type]
        reach_hops=reach_hops,
        reach_km=reach_km,
        protection=protection,
        prices=read_prices(prices),
        grid=grid,  # type: ignore[arg-type]
        algorithm="auto" if algorithm is None else algorithm,
        epsilon=epsilon,
        time_limit=time_limit,
        steps=steps,
        seed=0 if seed is None else seed,
        workers=workers,
    ).resolved()
    _check_algorithm(settings)
    if keep is not None and not OBJECTIVES[str(settings.minimize)].in_service:
        raise InputError(f"the objective {settings.minimize} does not use --keep")
    if output is not None:
        check_extension(output, plan=True)
        check_writable(output)
    if report is not None:
        check_report(report, output)
    if isinstance(problem, Plan):
        problem = problem.problem
    if not isinstance(problem, Problem):
        problem = read_problem(
            problem,
            demands,
            unit=unit,
            directed=directed,
            encoding=encoding,
            traffic=traffic,
            seed=seed,
            to_solve=True,
        )
    elif demands is not None or unit is not None or encoding is not None:
        raise InputError(
            "demands and unit apply when a file is read, as does encoding; "
            "pass them to wdmplan.read"
        )
    elif traffic is not None:
        problem = with_traffic(with_direction(problem, directed), traffic, seed)
    problem = settings.applied_to(problem)
    if keep is not None:
        problem = settings.applied_to(_on_top_of(keep, problem, settings))
    _check_fields(problem, settings)

    from wdmplan.planner.supervise import make_plan  # Importing Numba takes half a second.

    plan = make_plan(problem, settings, started, progress)
    with collection_paused():
        plan = replace(plan, bill=bill_of(plan))
        verify(plan)
    _note_missing_frequencies(plan)
    if output is not None:
        write(plan, output)
    if report is not None:
        write_report(plan, report)
    return plan


def write(
    content: Problem | Plan, path: File, *, to: str | None = None, table: str | None = None
) -> None:
    """Write a problem or plan atomically, as JSON unless the path's extension says otherwise.

    A problem can be written as .xlsx, and a plan as .html (its report), .xlsx, .csv or .geojson.
    For a plan, `to` names one of the last three outright, or "gnpy", for which `path` is a folder.
    `table` chooses the table of a CSV file.

    A path that cannot be written, or whose extension is another format's, raises an `InputError`.
    """
    is_page = isinstance(path, str | os.PathLike) and Path(path).suffix.lower() in _PAGE_EXTENSIONS
    if not (is_page and isinstance(content, Plan)):
        write_data(content, path, to=to, table=table)
    elif to is not None or table is not None:
        raise InputError(f"{os.fspath(path)}: a report takes neither `to` nor `table`")
    else:
        verify(content)
        write_report(content, path)


def check_report(path: File, output: File | None = None) -> None:
    """Refuse a path for a report that cannot be written, promises another format, or is taken."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path for the report, found {type(path).__name__}")
    if Path(path).suffix.lower() not in ("", *_PAGE_EXTENSIONS):
        raise InputError(f"{os.fspath(path)}: a report is a web page. End the name in .html")
    if output is not None and os.path.realpath(path) == os.path.realpath(output):
        raise InputError(f"{os.fspath(path)}: the report would replace the plan")
    check_writable(path)


def write_report(plan: Plan, path: File) -> None:
    """Write the page of a plan that has been verified."""
    from wdmplan.report import report_html

    write_atomically(path, report_html(plan).encode())


def _in_notebook(plan: Plan) -> str:
    from wdmplan.report import notebook_html

    verify(plan)
    return notebook_html(plan)


# Notebooks look for this method. It is attached here because the model lies below the report.
Plan._repr_html_ = _in_notebook  # type: ignore[attr-defined]


def read_prices(prices: object) -> Any:
    """The content of a JSON file of prices, if `prices` names one. Anything else is passed on."""
    if not isinstance(prices, str | os.PathLike):
        return prices
    if isinstance(prices, str) and "=" in prices and not os.path.isfile(prices):
        return prices
    try:
        content = safe_json.parse(read_bytes(prices).decode("utf-8-sig", "replace"))
        if not isinstance(content, dict):
            raise InputError('expected an object such as {"regenerator": 150}')
    except InputError as error:
        raise InputError(f"--prices: {os.fspath(prices)}: {error}") from None
    return content


def _on_top_of(keep: Plan | File, problem: Problem, settings: Settings) -> Problem:
    if not isinstance(keep, Plan | str | os.PathLike):
        raise InputError(f"--keep must be a plan or its file, not a {type(keep).__name__}")
    try:
        old = keep if isinstance(keep, Plan) else read_plan(keep)
        with collection_paused():
            verify(old)
            return with_kept(problem, old, settings)
    except (InputError, VerificationError) as error:
        raise InputError(f"--keep: {error}") from None


def _note_missing_frequencies(plan: Plan) -> None:
    size = plan.grid.size
    if (plan.settings.wavelengths or math.inf) > size and any(
        segment.wavelength > size for each in plan.connections for segment in each.segments
    ):
        note(f"wavelengths above {size} have no frequency in the {plan.grid} (default; see --grid)")


def _check_algorithm(settings: Settings) -> None:
    if not any(row.name == settings.algorithm for row in CATALOG):
        names = list(dict.fromkeys(r.name for r in CATALOG if settings.minimize in r.objectives))
        hint = suggestion(settings.algorithm, names) or f". There are: {', '.join(names)}"
        raise InputError(f'no algorithm is called "{settings.algorithm}"{hint}')
    if settings.epsilon is not None and settings.algorithm != "boxing":
        raise InputError("only --algorithm boxing uses --epsilon")


def _check_fields(problem: Problem, settings: Settings) -> None:
    if settings.reach_km is not None:
        for link in problem.links:
            if link.length_km is None:
                raise InputError(f'link "{link.id}" has no length_km, which --reach-km needs')
    if settings.minimize == "line-wavelengths":
        if not problem.line_systems and problem.lightpaths:
            raise InputError("line-wavelengths needs line_systems, and the problem has none")
    elif problem.line_systems:
        note(f"{settings.minimize} does not use the problem's line_systems; line-wavelengths does")
    if settings.prices is not None:
        check_fiber_prices(settings.prices, problem)
    if OBJECTIVES[str(settings.minimize)].in_service:
        check_service(problem, settings)
        return
    for kind, records, fields in (
        ("link", problem.links, ("lit", "reserved")),
        ("demand", problem.demands, ("protection", "in_service")),
    ):
        for field in fields:
            for record in records:
                if getattr(record, field):
                    raise InputError(
                        f'{kind} "{record.id}": {settings.minimize} cannot honour "{field}"'
                    )
