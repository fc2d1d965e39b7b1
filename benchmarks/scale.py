"""Time reading, planning by first-fit, verifying and writing, at growing sizes on 400 nodes."""

import tempfile
import time
from pathlib import Path

import wdmplan
from wdmplan.generators import generate

SIZES = (10_000, 100_000, 1_000_000)


def timed(function, *arguments, **options):
    started = time.perf_counter()
    result = function(*arguments, **options)
    print(f" {time.perf_counter() - started:.2f} |", end="", flush=True)
    return result


def main():
    wdmplan.solve(generate("mesh"), algorithm="first-fit")
    print("| Lightpaths | Read problem | First-fit | Verify | Write plan | Read plan |")
    print("|--:" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file.json"
        for size in SIZES:
            wdmplan.write(generate("mesh", nodes=400, demands=size), path)
            print(f"| {size:,} |", end="")
            plan = timed(wdmplan.solve, timed(wdmplan.read, path), algorithm="first-fit")
            timed(wdmplan.verify, plan)
            timed(wdmplan.write, plan, path)
            del plan
            timed(wdmplan.read, path)
            print()


if __name__ == "__main__":
    main()
