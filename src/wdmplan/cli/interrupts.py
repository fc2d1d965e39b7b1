"""Lets Ctrl-C stop a search without costing the plan that it found."""

import signal
import threading
import time
from typing import Self

GRACE_SECONDS = 5.0
"""A further Ctrl-C this soon after the first is impatience. A later one gives up the plan."""


class Interrupts:
    """While open, Ctrl-C raises KeyboardInterrupt once, and never after `shield`."""

    def __init__(self) -> None:
        self._first_at: float | None = None
        self._shielded = False
        self._installed = False

    def __enter__(self) -> Self:
        self._installed = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if self._installed:
            signal.signal(signal.SIGINT, self._on_signal)
        return self

    def __exit__(self, *_: object) -> None:
        if self._installed:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    @property
    def happened(self) -> bool:
        return self._first_at is not None

    def shield(self) -> None:
        """From now on only record Ctrl-C, so that the result gets out whole."""
        self._shielded = True

    def _on_signal(self, *_: object) -> None:
        now = time.monotonic()
        if self._first_at is None:
            self._first_at = now
        elif now - self._first_at < GRACE_SECONDS:
            return
        if not self._shielded:
            raise KeyboardInterrupt
