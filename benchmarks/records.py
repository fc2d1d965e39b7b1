"""Keep and check the min-RWA solutions that use fewer wavelengths than the best published ones.

A record has a line per request, in the instance's order: its wavelength, from 1, and the nodes
between its ends. Checking needs only the standard library, so that it owes nothing to wdmplan.
"""

import argparse
import csv
import json
import lzma
import sys
from itertools import pairwise
from pathlib import Path

RECORDS = Path(__file__).with_name("records")


def wavelengths_of(instance: str, record: str) -> int:
    """The wavelengths that a record uses. Raises ValueError if it does not solve the instance."""
    _, arc_count, request_count, *ends = map(int, instance.split())
    pairs = list(zip(ends[::2], ends[1::2], strict=True))
    arcs, requests = set(pairs[:arc_count]), pairs[arc_count:]
    rows = [list(map(int, line.split())) for line in record.splitlines()]
    if not len(rows) == len(requests) == request_count:
        raise ValueError(f"it has {len(rows)} lines for {request_count} requests")
    taken = set()
    for line, ((source, target), (wavelength, *via)) in enumerate(
        zip(requests, rows, strict=True), 1
    ):
        for arc in pairwise([source, *via, target]):
            if arc not in arcs:
                raise ValueError(f"line {line}: there is no arc {arc}")
            if wavelength < 1 or (arc, wavelength) in taken:
                raise ValueError(f"line {line}: wavelength {wavelength} is not free on arc {arc}")
            taken.add((arc, wavelength))
    return max(row[0] for row in rows)


def record_of(plan: dict) -> str:
    ends = {link["id"]: link["ends"] for link in plan["problem"]["links"]}
    segment_of = {each["demand"]: each["segments"][0] for each in plan["connections"]}
    lines = []
    for demand in plan["problem"]["demands"]:
        segment, nodes = segment_of[demand["id"]], [demand["source"]]
        for link in segment["links"]:
            nodes.append(ends[link][ends[link][0] == nodes[-1]])
        lines.append(" ".join([str(segment["wavelength"]), *nodes[1:-1]]) + "\n")
    return "".join(lines)


def keep(instances: Path, plans: Path) -> None:
    with open(instances / "targets.csv", newline="") as table:
        for row in csv.DictReader(table):
            name = Path(row["file"]).stem
            plan, path = plans / f"{name}.plan.json", RECORDS / f"{name}.txt.xz"
            if plan.exists():
                instance = (instances / row["file"]).read_text()
                record, to_beat = record_of(json.loads(plan.read_text())), int(row["best_known"])
                if path.exists():
                    to_beat = wavelengths_of(instance, lzma.decompress(path.read_bytes()).decode())
                if wavelengths_of(instance, record) < to_beat:
                    RECORDS.mkdir(exist_ok=True)
                    path.write_bytes(lzma.compress(record.encode()))


def verify(instances: Path) -> bool:
    valid = True
    for path in sorted(RECORDS.glob("*.txt.xz")):
        try:
            instance = (instances / path.stem).read_text()
            used = wavelengths_of(instance, lzma.decompress(path.read_bytes()).decode())
            print(f"{path.stem}: valid, {used} wavelengths")
        except (OSError, ValueError) as error:
            print(f"{path.stem}: not verified: {error}")
            valid = False
    return valid


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, help="the folder of the instance files")
    parser.add_argument("--add", type=Path, metavar="PLANS", help="from run.py --keep PLANS")
    args = parser.parse_args()
    if args.add:
        keep(args.instances, args.add)
    sys.exit(not verify(args.instances))


if __name__ == "__main__":
    main()
