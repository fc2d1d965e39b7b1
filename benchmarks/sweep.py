"""Times one sweep on one worker and on two, and prints a Markdown table.

Each scenario has a budget of steps, not of time, so both runs do the same work and must find the
same values. The times include starting the workers, but not the one-off compile.
"""

import argparse
import tempfile
import time
from contextlib import ExitStack

import wdmplan

NETWORK = "sndlib/germany50"
VARY = {"wavelengths": [40, 80], "seed": [1, 2, 3, 4]}


def timed(workers: int, steps: int, dask: bool) -> tuple[float, list[float]]:
    started = time.monotonic()
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        place = {"jobs": workers}
        if dask:
            from distributed import LocalCluster

            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            )
            place = {"cluster": stack.enter_context(cluster).scheduler_address}
        rows = wdmplan.sweep(NETWORK, vary=VARY, steps=steps, output=folder, **place)
        seconds = time.monotonic() - started
    if unsolved := [row for row in rows if row["plan"] is None]:
        raise SystemExit(f"not solved: {unsolved[0]['error'] or 'interrupted'}")
    return seconds, [row["value"] for row in rows]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=1_500_000, help="for each scenario")
    parser.add_argument("--dask", action="store_true", help="use a Dask cluster on loopback")
    args = parser.parse_args()
    wdmplan.solve(NETWORK, steps=args.steps, workers=1)
    runs = {workers: timed(workers, args.steps, args.dask) for workers in (1, 2)}
    print("| workers | scenarios | seconds | speed-up | same values |\n|---|---|---|---|---|")
    for workers, (seconds, values) in runs.items():
        same = "yes" if values == runs[1][1] else "no"
        print(
            f"| {workers} | {len(values)} | {seconds:.1f} | {runs[1][0] / seconds:.2f} | {same} |"
        )


if __name__ == "__main__":
    main()
