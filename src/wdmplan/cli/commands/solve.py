"""`wdmplan solve`."""

import time
from argparse import ArgumentParser, Namespace

import wdmplan
from wdmplan.cli import options
from wdmplan.cli.console import Console
from wdmplan.cli.exit_codes import ExitCode
from wdmplan.cli.interrupts import Interrupts
from wdmplan.cli.summary import summarize
from wdmplan.formats.writing import check_fits
from wdmplan.model import Settings

SUMMARY = "plan routes, wavelengths and equipment, and prove how good the plan is"

REFUSAL_SECONDS = 1.0
"""How long notes wait for `solve` to refuse its input, if it reports no progress sooner."""


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s NETWORK [DEMANDS] [options]"
    options.add_input(parser)
    options.add_settings(parser)
    parser.add_argument(
        "-o", "--output", metavar="PLAN", help="write it as .json, .xlsx, .csv or .geojson"
    )
    options.add_quiet(parser)


def run(args: Namespace) -> ExitCode:
    started = time.monotonic()
    settings = options.given_settings(args)
    with Interrupts() as interrupts:
        with Console(args.quiet) as console:
            # A wrong option or output path should not wait for a large file to be read.
            Settings(**settings).resolved()
            if args.output is not None:
                options.check_output(args)
            problem = options.read_input(args, to_solve=True)
            if args.output is not None:
                check_fits(problem, args.output)
            console.release_notes_after(REFUSAL_SECONDS)
            plan = wdmplan.solve(
                problem, **settings, keep=args.keep, progress=console.show_progress, started=started
            )
            interrupts.shield()
        options.deliver(plan, summarize(plan), args)
    if interrupts.happened or plan.stopped == "interrupted":
        return ExitCode.INTERRUPTED
    return ExitCode.BLOCKED if plan.blocked else ExitCode.DONE
