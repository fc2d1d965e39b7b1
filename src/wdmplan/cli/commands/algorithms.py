"""`wdmplan algorithms`."""

import json
from argparse import ArgumentParser, Namespace

from wdmplan.cli import streams
from wdmplan.cli.exit_codes import ExitCode
from wdmplan.cli.text import labelled

SUMMARY = "list the algorithms, where each applies and what it guarantees"

FIELDS = ("name", "objectives", "applies", "guarantee", "source")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print a JSON array")


def run(args: Namespace) -> ExitCode:
    from wdmplan.catalog import CATALOG

    if args.json:
        rows = [{field: getattr(row, field) for field in FIELDS} for row in CATALOG]
        streams.show(json.dumps(rows, indent=2))
        return ExitCode.DONE
    blocks = []
    for row in CATALOG:
        facts = [
            ("objectives", ", ".join(row.objectives)),
            ("applies", row.applies),
            ("guarantee", row.guarantee),
            ("source", row.source),
        ]
        blocks.append(f"{row.name}\n{labelled([fact for fact in facts if fact[1]])}")
    streams.show("\n\n".join(blocks))
    return ExitCode.DONE
