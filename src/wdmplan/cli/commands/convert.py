"""`wdmplan convert`."""

from argparse import ArgumentParser, Namespace

from wdmplan.cli import options
from wdmplan.cli.console import Console
from wdmplan.cli.exit_codes import ExitCode
from wdmplan.cli.summary import problem_summary

SUMMARY = "write any network that wdmplan reads as a problem file"


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s NETWORK [DEMANDS] -o PROBLEM [options]"
    options.add_input(parser)
    parser.add_argument(
        "--seed", metavar="N", type=options.WHOLE, help="of --traffic random:N (default 0)"
    )
    options.add_problem_output(parser)


def run(args: Namespace) -> ExitCode:
    with Console(args.quiet):
        options.check_output(args)
        problem = options.read_input(args)
    options.deliver(problem, problem_summary(problem), args)
    return ExitCode.DONE
