"""Holds `--time-limit` while the work is in code that cannot look at the clock, such as a solver's set-up.

The work runs in a child process. It normally stops by itself; the parent ends it only if it is late.
"""

from __future__ import annotations

import os
import pickle
import select
import signal
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress

from verifier.runtime.interrupts import INTERRUPTED
from verifier.runtime.processes import end_with_parent

GRACE_SECONDS = 0.45


def supervised(work: Callable[..., int], seconds: float) -> tuple[int | None, object]:
    """Return the exit code of `work`, minus a signal's number if one killed it, or None if it was late.

    `work` calls its first argument once it has an answer. From then on it may take its time to write it out. To its
    second it may hand what is to be said if it does not get that far, and the last of those is returned too.
    """
    with tempfile.TemporaryFile() as shelf:

        def hand_over(value: object) -> None:
            with suppress(OSError):
                pickle.dump(value, shelf)
                shelf.flush()

        code, last = _wait_for(lambda answered: work(answered, hand_over), seconds), None
        shelf.seek(0)
        # The file has no name, and only our own child has written to it. Its end may be cut off.
        with suppress(EOFError, pickle.UnpicklingError):
            while code is None or code < 0:
                last = pickle.load(shelf)  # noqa: S301
    return code, last


def _wait_for(work: Callable[[Callable[[], object]], int], seconds: float) -> int | None:
    parent, (listening, telling) = os.getpid(), os.pipe()
    child = os.fork()
    if not child:
        end_with_parent(parent)
        code = INTERRUPTED
        try:
            code = work(lambda: os.write(telling, b"."))
            sys.stderr.flush()
        finally:
            os._exit(code)
    os.close(telling)
    try:
        if select.select([listening], [], [], seconds + GRACE_SECONDS)[0]:
            return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    except KeyboardInterrupt:
        # SIGTERM lets the child remove a half-written file.
        os.kill(child, signal.SIGTERM)
        while select.select([listening], [], [], GRACE_SECONDS)[0] and os.read(listening, 1):
            pass
        _end(child)
        raise
    _end(child)
    return None


def _end(child: int) -> None:
    os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)
