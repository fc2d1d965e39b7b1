"""The folder of a sweep: its plans, and the receipts that let a later run reuse them."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from wdmplan.formats import native, read_plan
from wdmplan.formats.files import FilePath, check_writable, write_atomically
from wdmplan.model import InputError, Plan, WdmplanError
from wdmplan.sweeps.scenarios import Scenario
from wdmplan.verifier import verify

TABLE = "comparison.csv"
CHART = "comparison.svg"


class Folder:
    """A receipt is named by a scenario's fingerprint, and holds its plan's file name and digest.

    It is written after the plan, so a crash between the two only costs solving it again.
    """

    def __init__(self, path: FilePath, report: bool | str) -> None:
        if not isinstance(path, str | os.PathLike) or path == "":
            raise InputError(f"the output must be the name of a folder, not {path!r}")
        self.path = Path(path)
        self._receipts = self.path / ".receipts"
        self._report_ending = _report_ending(report)

    def plan_file(self, scenario: Scenario) -> Path:
        return self.path / f"{scenario.name}.json"

    def report_file(self, scenario: Scenario) -> Path | None:
        return self.path / (scenario.name + self._report_ending) if self._report_ending else None

    def open(self, scenarios: Iterable[Scenario], inputs: Iterable[object]) -> None:
        """Make the folder. Refuse one that cannot be written, or where an input would be lost."""
        targets = [self.path / TABLE, self.path / CHART, *map(self.plan_file, scenarios)]
        sources = {os.path.realpath(each) for each in inputs if isinstance(each, str | os.PathLike)}
        for target in targets:
            if os.path.realpath(target) in sources:
                raise InputError(f"{target}: the output would replace the input")
        try:
            self._receipts.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.path}: cannot use it as a folder: {error.strerror}") from None
        for target in targets[:2]:
            check_writable(target)

    def reuse(self, scenario: Scenario) -> Plan | None:
        """The plan of an earlier run with this fingerprint, if its file is whole and valid."""
        try:
            receipt = (self._receipts / scenario.fingerprint).read_text("ascii")
            name, digest = receipt.split()
            file = self.path / Path(name).name
            if hashlib.sha256(file.read_bytes()).hexdigest() != digest:
                return None
            plan = read_plan(file)
            verify(plan)
        except (OSError, ValueError, WdmplanError):
            return None
        own = self.plan_file(scenario)
        if file != own and not (own.is_file() and own.read_bytes() == file.read_bytes()):
            self.store(scenario, plan)
        return plan

    def store(self, scenario: Scenario, plan: Plan) -> None:
        file, data = self.plan_file(scenario), native.encode(plan)
        write_atomically(file, data)
        if plan.stopped != "interrupted":
            receipt = f"{file.name} {hashlib.sha256(data).hexdigest()}\n"
            write_atomically(self._receipts / scenario.fingerprint, receipt.encode())

    def discard(self, scenario: Scenario) -> None:
        """Remove what other input left under this name, so that it is not taken for the result."""
        for file in (self.plan_file(scenario), self.report_file(scenario)):
            if file is not None and file.is_file():
                file.unlink()


def _report_ending(report: object) -> str | None:
    if report is None or isinstance(report, bool):
        return ".html" if report else None
    if isinstance(report, str) and report.endswith(".html") and Path(report).name == report:
        return f"_{report}"
    raise InputError(
        f"--report takes no value here, or a plain name in .html to end each report's, "
        f"not {report!r}"
    )
