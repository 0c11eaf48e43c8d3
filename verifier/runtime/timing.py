"""The deadline, the counters and the progress line of the work in hand."""

from __future__ import annotations

import gc
import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from typing import NoReturn

from verifier.runtime.errors import InputError, OutOfTime
from verifier.runtime.interrupts import repeated_if_dropped

TURN_SECONDS = 0.02


def _log(text: str) -> None:
    import logging

    logging.getLogger("verifier").warning(text)


class Clock:
    """Long loops call `tick`; a progress display calls `describe` from its own thread."""

    def __init__(self) -> None:
        self.deadline = math.inf
        self.counts: Counter[str] = Counter()
        self.stage = "Working"
        self.done = 0
        self.total: int | None = None
        self.belief = ""
        self.warn: Callable[[str], object] = _log
        # It takes what is to be printed if the process has to be ended from outside.
        self.hand_over: Callable[[object], object] = id
        self._sharers: list[Callable[[float], None]] = []
        self._turn_ends = math.inf
        self._began, self._done_before = time.monotonic(), 0

    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    def tick(self) -> None:
        now = time.monotonic()
        if now > self.deadline:
            raise OutOfTime("The time limit ran out.")
        if now > self._turn_ends:
            seconds, self._turn_ends = now - self._turn_ends + TURN_SECONDS, math.inf
            try:
                for take_turn in self._sharers:
                    take_turn(seconds)
            finally:
                self._turn_ends = time.monotonic() + TURN_SECONDS

    @contextmanager
    def sharing(self, take_turn: Callable[[float], None]) -> Iterator[None]:
        """While the body runs, `tick` now and then hands `take_turn` as many seconds as the body has had."""
        self._sharers.append(take_turn)
        self._turn_ends = min(self._turn_ends, time.monotonic() + TURN_SECONDS)
        try:
            yield
        finally:
            self._sharers.pop()
            if not self._sharers:
                self._turn_ends = math.inf

    def give_up(self, cause: str) -> NoReturn:
        raise OutOfTime(cause)

    def count(self, what: str, amount: int = 1) -> None:
        self.counts[what] += amount

    def begin(self, stage: str, total: int | None = None, done: int = 0) -> None:
        self.stage, self.done, self.total = stage, done, total
        self._began, self._done_before = time.monotonic(), done

    def describe(self) -> str:
        """Say what is being done, and how long the rest of it will take at the pace so far."""
        total, done, fresh = self.total, self.done, self.done - self._done_before
        if not total:
            return self.stage
        left = f", about {(time.monotonic() - self._began) * (total - done) / fresh:.0f} s left" if fresh > 0 else ""
        return f"{self.stage}: {done} of {total}{left}"


_current: ContextVar[Clock | None] = ContextVar("clock", default=None)


def current() -> Clock:
    return _current.get() or Clock()


def has_passed(deadline: float) -> bool:
    return time.monotonic() >= deadline


@contextmanager
def limited(seconds: float | None) -> Iterator[Clock]:
    """Run the body under a time limit. An inner limit never extends an outer one."""
    if seconds is not None and not (isinstance(seconds, int | float) and seconds >= 0):
        raise InputError(f"The time limit is {seconds!r}. Give a number of seconds, 0 or more.")
    clock = current()
    outer, token = clock.deadline, _current.set(clock)
    if seconds is not None:
        clock.deadline = min(outer, time.monotonic() + seconds)
    # Instances and formulas are millions of small objects without cycles, so look for cycles less often.
    thresholds = gc.get_threshold()
    gc.set_threshold(thresholds[0] and max(thresholds[0], 200_000))
    try:
        with repeated_if_dropped() if token.old_value in (None, token.MISSING) else nullcontext():
            yield clock
    finally:
        gc.set_threshold(*thresholds)
        clock.deadline = outer
        _current.reset(token)


@contextmanager
def separate(seconds: float) -> Iterator[Clock]:
    """Run one task with counters and a progress line of its own."""
    clock = Clock()
    clock.deadline, token = time.monotonic() + seconds, _current.set(clock)
    try:
        yield clock
    finally:
        _current.reset(token)
