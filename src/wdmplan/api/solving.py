"""`solve`: from a problem and options to a verified plan."""

import math
import time
from collections.abc import Callable, Mapping
from typing import Any, Literal

from msgspec.structs import replace

from wdmplan.api.preparation import checked_settings, prepared_problem
from wdmplan.api.writing import check_report, write, write_report
from wdmplan.formats import read_problem
from wdmplan.formats.files import FilePath, check_writable
from wdmplan.formats.made_traffic import with_traffic
from wdmplan.formats.writing import check_extension
from wdmplan.model import (
    InputError,
    Plan,
    Problem,
    Progress,
    note,
)
from wdmplan.model.bill import bill_of
from wdmplan.model.grid import Grid
from wdmplan.model.memory import collection_paused
from wdmplan.model.prices import Prices
from wdmplan.model.problem import Protection
from wdmplan.verifier import verify


def solve(
    problem: Problem | FilePath,
    demands: FilePath | None = None,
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
    prices: Prices | Mapping[str, float] | FilePath | None = None,
    grid: Grid | str | Mapping[str, Any] | None = None,
    keep: Plan | FilePath | None = None,
    algorithm: str | None = None,
    epsilon: float | None = None,
    time_limit: float | None = None,
    steps: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    output: FilePath | None = None,
    report: FilePath | None = None,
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
    given = {
        "minimize": minimize,
        "wavelengths": wavelengths,
        "fibers": fibers,
        "directed": directed,
        "grooming": grooming,
        "reach_hops": reach_hops,
        "reach_km": reach_km,
        "protection": protection,
        "prices": prices,
        "grid": grid,
        "algorithm": algorithm,
        "epsilon": epsilon,
        "time_limit": time_limit,
        "steps": steps,
        "seed": seed,
        "workers": workers,
    }
    settings = checked_settings(given, keep)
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
        from wdmplan.formats.native import with_direction

        problem = with_traffic(with_direction(problem, directed), traffic, seed)
    problem = prepared_problem(problem, settings, keep)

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


def _note_missing_frequencies(plan: Plan) -> None:
    size = plan.grid.size
    if (plan.settings.wavelengths or math.inf) > size and any(
        segment.wavelength > size for each in plan.connections for segment in each.segments
    ):
        note(f"wavelengths above {size} have no frequency in the {plan.grid} (default; see --grid)")
