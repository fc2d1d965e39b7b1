"""Times each named algorithm on generated problems, beside first-fit and auto.

Prints a Markdown table. Each case runs at its usual size and with ten times the demands, in this
process, after a small run that loads what it needs.
"""

import argparse
import time
from functools import cache
from typing import NamedTuple

import wdmplan
from wdmplan.generators import generate

SCALES = (1, 10)
NAMED_TIME_LIMIT = 15.0
WARM_UP_DEMANDS = 12
WARM_UP_SECONDS = 1.0
COLUMNS = (
    *("algorithm", "problem", "objective", "demands", "value", "plan s", "call s"),
    *("first-fit", "first-fit s", "auto", "auto s", "bound", "remark"),
)


class Family(NamedTuple):
    """Generated problems that differ only in their number of demands."""

    kind: str
    nodes: int
    demands: int
    minimize: str
    switches: tuple[str, ...] = ()
    settings: tuple[tuple[str, object], ...] = ()
    """Further keywords of `solve`."""
    shape: tuple[tuple[str, int], ...] = ()
    """Further options of `generate`."""

    def __str__(self) -> str:
        settings = (f"{name} {value}" for name, value in self.shape + self.settings)
        return ", ".join([self.kind, f"{self.nodes} nodes", *self.switches, *settings])


W80 = (("wavelengths", 80),)
W8 = (("wavelengths", 8),)
G4 = (("grooming", 4),)
UNLIMITED = (("grooming", "inf"),)
SYSTEMS = (("line_systems", 40),)
CASES = {
    Family("chain", 30, 10_000, "fiber-cost", settings=W80): ["chain"],
    Family("spider", 31, 10_000, "fiber-cost", settings=W80): ["spider"],
    Family("ring", 16, 1_000, "fiber-cost", settings=W80): ["ring"],
    Family("tree", 50, 1_000, "fiber-cost", settings=W80): ["tree"],
    Family("mesh", 57, 1_000, "fiber-ratio", ("routed",), W80): [
        "random-rounding",
        "derandomized-rounding",
        "path-length-rounding",
        "local-lemma",
    ],
    Family("ring", 16, 50, "wavelengths", ("clockwise",)): ["tucker", "arc-rounding"],
    Family("ring", 16, 2, "wavelengths", ("routed",)): ["arc-exact"],
    Family("ring", 16, 50, "wavelengths"): ["ring-rounding"],
    Family("mesh", 8, 2, "fiber-cost", settings=(("wavelengths", 4),)): ["exact"],
    Family("chain", 30, 10_000, "line-cost", settings=W80): ["simple", "boxing"],
    Family("ring", 16, 1_000, "line-cost", ("clockwise",), W8): ["ring-simple"],
    Family("mesh", 400, 1_000, "line-cost", ("routed",), W8): ["auto"],
    Family("chain", 10, 3, "line-cost", settings=(("wavelengths", 3),)): ["exact"],
    Family("chain", 60, 1_000, "line-wavelengths", ("nested",), shape=SYSTEMS): [
        "interval-packing"
    ],
    Family("chain", 60, 10, "line-wavelengths", shape=SYSTEMS): ["exact"],
    Family("chain", 30, 10_000, "regenerators", settings=G4): ["first-fit"],
    Family("tree", 200, 1_000, "regenerators", settings=UNLIMITED): ["greedy-match", "max-match"],
    Family("tree", 200, 1_000, "regenerators", settings=G4): ["greedy-match", "max-match"],
    Family("mesh", 57, 1_000, "regenerators", ("routed",), G4): ["match-and-cut"],
    Family("mesh", 57, 1_000, "regenerators", ("routed",), (*G4, ("reach_hops", 3))): [
        "match-and-cut"
    ],
    Family("mesh", 400, 1_000, "regenerators", ("routed",), G4): ["auto"],
    Family("mesh", 16, 3, "regenerators", ("routed",), G4): ["exact"],
}


class Outcome(NamedTuple):
    value: str = "–"
    plan_seconds: str = "–"
    call_seconds: str = "–"
    bound: float = 0
    remark: str = ""


def number(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")


@cache
def measure(family: Family, demands: int, algorithm: str, time_limit: float) -> Outcome:
    options = dict.fromkeys(family.switches, True) | dict(family.shape)
    problem = generate(family.kind, nodes=family.nodes, demands=demands, **options)
    started = time.perf_counter()
    try:
        plan = wdmplan.solve(
            problem,
            minimize=family.minimize,
            algorithm=algorithm,
            time_limit=time_limit,
            **dict(family.settings),
        )
    except Exception as error:
        cause = " ".join(str(error).replace("|", "/").split())
        return Outcome(remark=f"{algorithm} failed: {cause}")
    seconds = time.perf_counter() - started
    if plan.stopped == "interrupted":
        raise KeyboardInterrupt
    remark = ""
    if plan.blocked:
        remark = f"{algorithm} blocked lightpaths"
    elif plan.stopped == "time limit" and algorithm != "auto":
        remark = f"{algorithm} ran out of time"
    return Outcome(
        number(plan.value), f"{plan.seconds:.2f}", f"{seconds:.2f}", plan.lower_bound, remark
    )


def compare(family: Family, demands: int, algorithm: str, auto_limit: float) -> tuple[str, ...]:
    limits = {algorithm: NAMED_TIME_LIMIT, "first-fit": NAMED_TIME_LIMIT, "auto": auto_limit}
    for name in limits:
        measure(family, WARM_UP_DEMANDS, name, WARM_UP_SECONDS)
    by_name = {name: measure(family, demands, name, limit) for name, limit in limits.items()}
    own, first_fit, auto = by_name[algorithm], by_name["first-fit"], by_name["auto"]
    outcomes = by_name.values()
    return (
        *(f"`{algorithm}`", str(family), family.minimize, f"{demands:,}"),
        *(own.value, own.plan_seconds, own.call_seconds),
        *(first_fit.value, first_fit.plan_seconds, auto.value, auto.plan_seconds),
        number(max(outcome.bound for outcome in outcomes)),
        "; ".join(outcome.remark for outcome in outcomes if outcome.remark),
    )


def main() -> None:
    names = list(dict.fromkeys(name for listed in CASES.values() for name in listed))
    objectives = list(dict.fromkeys(family.minimize for family in CASES))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", nargs="+", metavar="NAME", choices=names, default=names, help=", ".join(names)
    )
    parser.add_argument(
        "--time-limit", type=float, default=3.0, metavar="SECONDS", help="for auto (default 3)"
    )
    parser.add_argument(
        "--minimize",
        nargs="+",
        metavar="OBJECTIVE",
        choices=objectives,
        default=objectives,
        help=", ".join(objectives),
    )
    args = parser.parse_args()
    if not 0 < args.time_limit < float("inf"):
        parser.error("--time-limit must be a finite number above 0")
    print("|", " | ".join(COLUMNS), "|")
    print("|---" * 3 + "|--:" * (len(COLUMNS) - 4) + "|---|")
    for family, algorithms in CASES.items():
        if family.minimize not in args.minimize:
            continue
        for algorithm in (name for name in algorithms if name in args.only):
            for scale in SCALES:
                row = compare(family, family.demands * scale, algorithm, args.time_limit)
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
