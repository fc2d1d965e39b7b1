"""`wdmplan solve`."""

import time
from argparse import ArgumentParser, Namespace

import wdmplan
from wdmplan import api
from wdmplan.cli import options, streams
from wdmplan.cli.console import Console
from wdmplan.cli.exit_codes import ExitCode
from wdmplan.cli.interrupts import Interrupts
from wdmplan.cli.summary import summarize
from wdmplan.formats.writing import check_fits
from wdmplan.model import InputError, Settings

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
    parser.add_argument("--report", metavar="HTML", help="write the report to this HTML file")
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
            if args.report is not None:
                _check_report(args)
            problem = options.read_input(args, to_solve=True)
            if args.output is not None:
                check_fits(problem, args.output)
            console.release_notes_after(REFUSAL_SECONDS)
            plan = wdmplan.solve(
                problem, **settings, keep=args.keep, progress=console.show_progress, started=started
            )
            interrupts.shield()
        options.deliver(plan, summarize(plan), args)
        if args.report is not None:
            api.write_report(plan, args.report)
            plan_on_stdout = args.output is not None and streams.is_stdout(args.output)
            (streams.tell if plan_on_stdout else streams.show)(f"Wrote {args.report}")
    if interrupts.happened or plan.stopped == "interrupted":
        return ExitCode.INTERRUPTED
    return ExitCode.BLOCKED if plan.blocked else ExitCode.DONE


def _check_report(args: Namespace) -> None:
    options.check_output_against(args.report, args.network, args.demands, args.keep, args.prices)
    api.check_report(args.report, args.output)
    if streams.is_stdout(args.report):
        raise InputError("--report needs a file of its own, because the summary goes to stdout")
