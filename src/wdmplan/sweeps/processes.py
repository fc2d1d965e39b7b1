"""An executor on local processes, in which a worker that dies takes only its own task along.

The standard process pool fails every task when one worker dies, and imports the caller's main
module again, which a script without a `__main__` guard does not survive.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Any

_SERVE = f"from {__name__} import serve; serve()"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Processes(ThreadPoolExecutor):
    """Each thread feeds one process, which lives on, since loading the solvers takes a second."""

    def __init__(self, jobs: int) -> None:
        super().__init__(jobs, "wdmplan-sweep")
        self._workers: dict[int, subprocess.Popen[bytes]] = {}
        self._starting = threading.Lock()
        self._closed = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, partial(fn, *args, **kwargs))

    def close(self) -> None:
        """Drop the waiting tasks and end the running ones."""
        self.shutdown(wait=False, cancel_futures=True)
        with self._starting:
            self._closed = True
            for worker in self._workers.values():
                worker.kill()
        self.shutdown()
        for worker in self._workers.values():
            _reap(worker)

    def _call(self, task: Callable[[], Any]) -> Any:
        worker = self._own_worker()
        assert worker.stdin is not None and worker.stdout is not None
        try:
            pickle.dump(task, worker.stdin)
            worker.stdin.flush()
            result, error = pickle.load(worker.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            code = _reap(worker)
            cause = f"signal {-code}" if code < 0 else f"exit code {code}"
            raise BrokenExecutor(f"its worker process died ({cause})") from None
        if error is not None:
            raise error
        return result

    def _own_worker(self) -> "subprocess.Popen[bytes]":
        thread = threading.get_ident()
        with self._starting:
            if self._closed:
                raise BrokenExecutor("the workers were stopped")
            if thread not in self._workers or self._workers[thread].returncode is not None:
                # In a session of its own it is deaf to Ctrl-C, which is the parent's to handle.
                self._workers[thread] = subprocess.Popen(
                    [sys.executable, "-P", "-c", _SERVE],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                    start_new_session=True,
                )
            return self._workers[thread]


def _reap(worker: "subprocess.Popen[bytes]") -> int:
    worker.kill()
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with suppress(OSError):
            pipe.close()
    return worker.wait()


def serve() -> None:
    """Answer tasks from stdin. The process ends with its parent, even in the middle of one."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get between the answers.
    tasks: SimpleQueue[Callable[[], Any]] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            answer = pickle.dumps((tasks.get()(), None))
        except Exception as error:
            answer = pickle.dumps((None, error))
        answers.write(answer)
        answers.flush()
