"""Input files for the command line, and the means to run it."""

import json
import random
import sys
from typing import NamedTuple

from wdmplan import cli

WDMPLAN = [sys.executable, "-m", "wdmplan"]

# At two wavelengths, three lightpaths need two fibers on AB and on BC: 2 × 3 + 2 × 1 = 8.
CHAIN = {
    "format": "wdmplan-problem",
    "version": 1,
    "name": "Łódź",
    "nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}, {"id": "X"}],
    "links": [{"id": "AB", "ends": ["A", "B"], "cost": 3}, {"id": "BC", "ends": ["B", "C"]}],
    "demands": [{"id": "d1", "source": "A", "target": "C", "count": 3}],
}
CHAIN_PLAN = {
    "format": "wdmplan-plan",
    "version": 1,
    "problem": CHAIN,
    "settings": {"wavelengths": 2},
    "objective": "fiber-cost",
    "value": 8,
    "lower_bound": 6,
    "first_fit": 10,
    "status": "feasible",
    "algorithm": "by hand",
    "connections": [
        {
            "demand": "d1",
            "index": index,
            "role": "working",
            "segments": [{"links": ["AB", "BC"], "wavelength": wavelength}],
        }
        for index, wavelength in enumerate((1, 2, 1))
    ],
}


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def table(self):
        """The rows of the result table, by their labels."""
        rows = [line.strip() for line in self.out.splitlines() if line.startswith("  ")]
        return {label: text.strip() for label, _, text in (row.partition("  ") for row in rows)}


def run_in_process(capsys, *words):
    code = cli.run([str(word) for word in words])
    return Ran(code, *capsys.readouterr())


def save(path, document):
    path.write_text(json.dumps(document))
    return path


def hard_mesh():
    """A problem whose gap stays open, so that a run lasts until something stops it."""
    rng = random.Random(1)
    names = [f"n{node}" for node in range(40)]
    return {
        **CHAIN,
        "nodes": [{"id": name} for name in names],
        "links": [
            {"id": f"{name}+{step}", "ends": [name, names[at - step]], "cost": rng.randint(50, 99)}
            for at, name in enumerate(names)
            for step in (1, 7)
        ],
        "demands": [
            {"id": f"d{number}", "source": source, "target": target}
            for number, (source, target) in enumerate(rng.sample(names, 2) for _ in range(600))
        ],
    }
