"""Runs and budgets for tests that call a solver directly."""

import math
import time
from threading import Event

from wdmplan.graphs.run import Run
from wdmplan.model import Settings
from wdmplan.runtime.budget import Budget, Meter
from wdmplan.runtime.clock import Clock


def new_budget(steps=None):
    return Budget(Meter(Clock(time.monotonic()), math.inf, steps, Event()))


def new_run(measure=lambda assignment: assignment.wavelengths, **settings):
    return Run(Settings(**settings), new_budget(settings.get("steps")).meter, measure)
