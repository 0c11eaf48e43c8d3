"""An interrupt is never lost.

Python drops an exception that is raised in a `__del__`, in a weak reference's callback or in a handler after `fork`,
and a library may swallow one. So an interrupt is repeated until it arrives.
"""

from __future__ import annotations

import _thread
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

INTERRUPTED = 130
# How soon an interrupt is repeated, and how long a command may take to tidy up before it is ended all the same.
PAUSE_SECONDS, PATIENCE_SECONDS = 0.05, 4.0


class Interrupts:
    """Takes Ctrl-C and SIGTERM for a whole process. Both raise `KeyboardInterrupt`."""

    def __init__(self) -> None:
        self.has_come, self.is_over = False, False
        self._report = sys.unraisablehook
        sys.unraisablehook = self._on_dropped
        signal.signal(signal.SIGTERM, self._on_signal)
        # A shell has its background jobs ignore Ctrl-C.
        if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
            signal.signal(signal.SIGINT, self._on_signal)

    def _on_signal(self, *_: object) -> None:
        if not self.has_come:
            self.has_come = True
            # A `threading.Thread` takes locks, which the interrupted code may hold.
            _thread.start_new_thread(self._insist, ())
        if not (self.is_over or is_under_way(sys.exception())):
            raise KeyboardInterrupt

    def _insist(self) -> None:
        for _ in range(round(PATIENCE_SECONDS / PAUSE_SECONDS)):
            time.sleep(PAUSE_SECONDS)
            _interrupt_main(signal.SIGTERM)
        os._exit(INTERRUPTED)

    def _on_dropped(self, dropped: Any) -> None:
        # An interrupt also leaves half-made objects behind, whose `__del__` may fail.
        if not self.has_come:
            self._report(dropped)


def is_under_way(error: BaseException | None) -> bool:
    """Tell whether `error` is an interrupt or came of one, as an ImportError does in a compiled module's import."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__ or error.__cause__
    return error is not None


def _interrupt_main(number: signal.Signals) -> None:
    """Only a real signal ends a wait in the operating system."""
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, number)
    else:
        _thread.interrupt_main(number)


@contextmanager
def repeated_if_dropped() -> Iterator[None]:
    """For a call from Python, whose program keeps its own handlers: raise again an interrupt that Python drops."""
    report = sys.unraisablehook

    def repeat() -> None:
        time.sleep(PAUSE_SECONDS)
        _interrupt_main(signal.SIGINT)

    def on_dropped(dropped: Any) -> None:
        if isinstance(dropped.exc_value, KeyboardInterrupt):
            _thread.start_new_thread(repeat, ())
        else:
            report(dropped)

    if threading.current_thread() is threading.main_thread():
        sys.unraisablehook = on_dropped
    try:
        yield
    finally:
        if sys.unraisablehook is on_dropped:
            sys.unraisablehook = report
