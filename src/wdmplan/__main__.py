"""Runs the command line as `python -m wdmplan`."""

from wdmplan.cli import main

if __name__ == "__main__":
    main()
