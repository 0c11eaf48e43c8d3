"""A pool of local worker processes."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing.context import BaseContext, SpawnContext, SpawnProcess
from types import ModuleType

from verifier.runtime.processes import end_with_parent

# A pool waits on a handle for each worker and two more, and Windows waits on at most 63.
MOST_ON_WINDOWS = 61


class _Spawned(SpawnProcess):
    """A spawned process normally runs the caller's script again, which then needs a `__main__` guard.

    Our tasks need nothing from that script, so it is hidden while the process starts.
    """

    def start(self) -> None:
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            super().start()
        finally:
            sys.modules["__main__"] = script


class _Spawning(SpawnContext):
    Process = _Spawned


def _context() -> BaseContext:
    """Forking is quickest, but is safe on Linux only. A program that has chosen against it is followed."""
    if sys.platform == "linux" and multiprocessing.get_start_method(allow_none=True) in (None, "fork"):
        return multiprocessing.get_context("fork")
    return _Spawning()


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when the parent does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    process = multiprocessing.parent_process()
    assert process is not None
    end_with_parent(parent, process.is_alive)


class LocalPool(ProcessPoolExecutor):
    def __init__(self, count: int) -> None:
        count = min(count, MOST_ON_WINDOWS) if sys.platform == "win32" else count
        super().__init__(count, _context(), initializer=_serve, initargs=(os.getpid(),))

    def close(self) -> None:
        # Their work is not stored yet, so nothing is lost by ending them at once.
        for process in list(self._processes.values()):
            process.kill()
        self.shutdown(cancel_futures=True)
