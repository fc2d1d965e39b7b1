"""Runs `wdmplan solve` on each row of FOLDER/targets.csv and compares it with the row's target.

Each row is a whole command in a process of its own, so time and memory include start-up, reading,
verifying and writing. Exits with 1 if a command fails; a missed target is only reported.
"""

import argparse
import csv
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

import msgspec

from wdmplan.model import OBJECTIVES, Settings
from wdmplan.model.plan import RELATIVE_TOLERANCE

COLUMNS = {
    "instance": 30,
    "value": 10,
    "bound": 10,
    "gap": 7,
    "target": 10,
    "met": 3,
    "first-fit": 10,
    "status": 8,
    "time s": 6,
    "MB": 5,
}
PASSED_ON = ("algorithm", "time_limit", "workers", "seed")
WARM_UP_SECONDS = 1


class Outcome(msgspec.Struct):
    """The head of a plan file.

    A child's peak memory starts from its parent's, so the runner never loads a whole plan.
    """

    value: float
    lower_bound: float
    status: str
    first_fit: float | None = None


class Result(NamedTuple):
    name: str
    target: float | None
    outcome: Outcome | None
    """None if the command failed."""
    seconds: float
    megabytes: float

    @property
    def complete(self) -> bool:
        return self.outcome is not None and self.outcome.status != "partial"

    @property
    def met(self) -> bool:
        if not self.complete or self.target is None:
            return False
        return self.outcome.value <= self.target * (1 + RELATIVE_TOLERANCE)


def main() -> int:
    args = parse_arguments()
    rows = read_targets(args.folder, args.only)
    objective = args.minimize or infer_objective(args.folder, rows[0])
    shared = {name: getattr(args, name) for name in PASSED_ON} | {"minimize": objective}
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        warm_up(objective, rows[0], Path(scratch))
        plans = args.keep or Path(scratch)
        plans.mkdir(parents=True, exist_ok=True)
        print_row(list(COLUMNS), args.markdown)
        if args.markdown:
            print_row(["---", *["---:"] * (len(COLUMNS) - 1)], markdown=True)
        for row in rows:
            results.append(run_row(args.folder, row, shared, plans))
            print_row(cells(results[-1]), args.markdown)
    print("\n" + totals(results))
    return 0 if all(result.outcome for result in results) else 1


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="problems and a targets.csv")
    parser.add_argument("--only", metavar="GLOB", nargs="+", help="the files or instances to run")
    parser.add_argument("--minimize", help="default: from the folder's name or columns")
    for name in PASSED_ON:
        parser.add_argument(flag(name), help="passed on to wdmplan solve")
    parser.add_argument("--keep", metavar="DIR", type=Path, help="keep the plans in this folder")
    parser.add_argument("--markdown", action="store_true", help="print a Markdown table")
    return parser.parse_args()


def read_targets(folder: Path, patterns: list[str] | None) -> list[dict[str, str]]:
    path = folder / "targets.csv"
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            rows = [row for row in csv.DictReader(file) if row.get("file")]
    except OSError as error:
        sys.exit(f"error: {path}: {error.strerror}")
    rows = [
        row
        for row in rows
        if any(
            fnmatch(name, pattern)
            for name in (row["file"], Path(row["file"]).stem, instance_name(row))
            for pattern in patterns or ["*"]
        )
    ]
    if not rows:
        sys.exit(f"error: {path}: no row has a file that matches")
    return rows


def infer_objective(folder: Path, row: dict[str, str]) -> str:
    name = folder.resolve().name
    if name in OBJECTIVES:
        return name
    if "rwa" in name.lower() or "best_known" in row:
        return "wavelengths"
    sys.exit(f'error: "{name}" is none of {", ".join(OBJECTIVES)}: give --minimize')


def options_of(row: dict[str, str]) -> dict[str, str]:
    """A column with the name of a setting gives that option of the command."""
    return {name: row[name] for name in (*Settings.__struct_fields__, "unit") if row.get(name)}


def instance_name(row: dict[str, str]) -> str:
    options = (f"{name[0].upper()}{value}" for name, value in options_of(row).items())
    return "-".join([Path(row["file"]).stem, *options])


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def command(network: Path, options: dict, plan: Path) -> list[str]:
    words = [sys.executable, "-m", "wdmplan", "solve", str(network), "--quiet", "-o", str(plan)]
    for name, value in options.items():
        if name == "directed":
            words.append("--directed" if value.lower() in ("1", "true", "yes") else "--duplex")
        elif value is not None:
            words += [flag(name), str(value)]
    return words


def warm_up(objective: str, row: dict[str, str], scratch: Path) -> None:
    """Fill the compile cache, on a mesh with too much traffic to be solved without the search."""
    names = [str(node) for node in range(12)]
    problem = {
        "format": "wdmplan-problem",
        "version": 1,
        "nodes": [{"id": name} for name in names],
        "links": [
            {"id": f"{name}+{step}", "ends": [name, names[node - step]], "length_km": 1 + node % 5}
            for node, name in enumerate(names)
            for step in (1, 3)
        ],
        "demands": [
            {"id": f"{a}-{b}", "source": a, "target": b, "count": 5}
            for a in names
            for b in names
            if a < b
        ],
    }
    if objective == "line-wavelengths":
        problem["line_systems"] = [
            {"id": f"s{copy}", "links": [f"{name}+1" for name in names]} for copy in range(2)
        ]
    network = scratch / "warm-up.json"
    network.write_text(json.dumps(problem))
    options = options_of(row) | {"minimize": objective, "time_limit": WARM_UP_SECONDS}
    words = command(network, options, scratch / "warm-up-plan.json")
    subprocess.run(words, stdout=subprocess.DEVNULL, check=False)


def run_row(folder: Path, row: dict[str, str], shared: dict, plans: Path) -> Result:
    name = instance_name(row)
    plan = plans / f"{name}.plan.json"
    options = options_of(row) | {key: value for key, value in shared.items() if value is not None}
    started = time.monotonic()
    words = command(folder / row["file"], options, plan)
    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    seconds = time.monotonic() - started
    made_plan = process.returncode in (0, 3)
    outcome = msgspec.json.decode(plan.read_bytes(), type=Outcome) if made_plan else None
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    target = float(row["target"]) if row.get("target") else None
    return Result(name, target, outcome, seconds, peak_bytes / 1e6)


def cells(result: Result) -> list[str]:
    outcome = result.outcome
    shown = {
        "instance": result.name,
        "target": number(result.target),
        "met": "-" if result.target is None else "yes" if result.met else "no",
        "status": outcome.status if outcome else "failed",
        "time s": f"{result.seconds:.1f}",
        "MB": f"{result.megabytes:.0f}",
    }
    if outcome:
        gap = max(0, 1 - outcome.lower_bound / outcome.value) if outcome.value else 0
        shown["value"] = number(outcome.value)
        shown["bound"] = number(outcome.lower_bound)
        shown["gap"] = f"{gap:.2%}"
        shown["first-fit"] = number(outcome.first_fit)
    return [shown.get(column, "-") for column in COLUMNS]


def totals(results: list[Result]) -> str:
    outcomes = [result.outcome for result in results if result.complete]
    above = math.fsum(outcome.value - outcome.lower_bound for outcome in outcomes)
    with_target = sum(result.target is not None for result in results)
    parts = [
        f"Targets met: {sum(result.met for result in results)} of {with_target}.",
        f"Proven optimal: {sum(each.status == 'optimal' for each in outcomes)} of {len(results)}.",
        f"Sum above bounds: {number(above)}.",
        f"Median time: {statistics.median(result.seconds for result in results):.1f} s.",
    ]
    if len(outcomes) < len(results):
        parts.append(f"Failed or partial, and not in the sum: {len(results) - len(outcomes)}.")
    return " ".join(parts)


def number(value: float | None) -> str:
    return "-" if value is None else f"{value:,.2f}".removesuffix(".00")


def print_row(texts: list[str], markdown: bool) -> None:
    if markdown:
        line = f"| {' | '.join(texts)} |"
    else:
        first, *widths = COLUMNS.values()
        line = "  ".join([texts[0].ljust(first), *map(str.rjust, texts[1:], widths)])
    print(line, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
