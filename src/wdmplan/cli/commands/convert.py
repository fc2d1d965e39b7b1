"""`wdmplan convert`."""

from argparse import ArgumentParser, Namespace

from wdmplan.cli import options
from wdmplan.cli.console import Console
from wdmplan.cli.exit_codes import ExitCode
from wdmplan.cli.summary import headline
from wdmplan.cli.text import counted

SUMMARY = "write any network that wdmplan reads as a problem file"


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s NETWORK [DEMANDS] -o PROBLEM [options]"
    options.add_input(parser)
    parser.add_argument(
        "-o", "--output", metavar="PROBLEM", required=True, help="the file to write"
    )
    options.add_quiet(parser)


def run(args: Namespace) -> ExitCode:
    with Console(args.quiet):
        options.check_output(args)
        problem = options.read_input(args)
    lightpaths = counted(problem.lightpaths, "lightpath")
    options.deliver(problem, f"{headline(problem)}, {lightpaths}", args)
    return ExitCode.DONE
