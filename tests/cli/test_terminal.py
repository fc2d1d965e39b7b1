"""A real process on a terminal: the progress line and Ctrl-C."""

import os
import re
import select
import signal
import subprocess

import pytest

from tests.support.commands import WDMPLAN, hard_mesh, save
from wdmplan.formats import read_plan
from wdmplan.verifier import verify

pty = pytest.importorskip("pty")

PATIENCE_SECONDS = 180
"""Only ends a test that hangs. It covers a first compile on a busy machine."""
PROGRESS = re.compile(rb"\rbest [\d,.]+ +bound [\d,.]+ +gap \S+% +[\d.]+ s")


def read_some(terminal):
    """More output, or nothing once the other end is closed."""
    assert select.select([terminal], [], [], PATIENCE_SECONDS)[0], "the command went silent"
    try:
        return os.read(terminal, 4096)
    except OSError:
        return b""


@pytest.fixture(scope="module")
def interrupted_run(tmp_path_factory):
    """The exit code, stdout, terminal output and plan path of a run that got Ctrl-C twice."""
    folder = tmp_path_factory.mktemp("terminal")
    network, plan = save(folder / "mesh.json", hard_mesh()), folder / "plan.json"
    options = ["--wavelengths", "8", "--time-limit", str(PATIENCE_SECONDS), "-o", plan]
    terminal, device = pty.openpty()
    # A child inherits an ignored SIGINT, as tests started in the background would have it.
    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen(
        [*WDMPLAN, "solve", network, *options], stdout=subprocess.PIPE, stderr=device
    )
    signal.signal(signal.SIGINT, former)
    os.close(device)
    try:
        screen = b""
        while len(PROGRESS.findall(screen)) < 3 and (more := read_some(terminal)):
            screen += more
        process.send_signal(signal.SIGINT)
        screen += read_some(terminal)
        process.send_signal(signal.SIGINT)
        while more := read_some(terminal):
            screen += more
        out, _ = process.communicate(timeout=PATIENCE_SECONDS)
    finally:
        process.kill()
        os.close(terminal)
    return process.returncode, out, screen, plan


def test_progress_is_redrawn_in_place_and_wiped_at_the_end(interrupted_run):
    _, out, screen, _ = interrupted_run
    assert len(PROGRESS.findall(screen)) >= 3
    assert not re.search(PROGRESS.pattern + rb" *\r?\n", screen)
    assert re.search(rb"\r +\r$", screen)
    assert b"\r" not in out


def test_ctrl_c_writes_the_best_plan_and_exits_with_130(interrupted_run):
    code, out, screen, path = interrupted_run
    assert code == 130
    assert b"Traceback" not in screen
    assert b"(interrupted)" in out
    plan = read_plan(path)
    verify(plan)
    assert (plan.stopped, len(plan.connections)) == ("interrupted", 600)
