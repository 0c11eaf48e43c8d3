"""Methods that share one core. A *task* is a generator that yields about once a millisecond.

It returns its answer, or None if it gives up. A task that is interrupted here can be taken up again later.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Generator
from itertools import count
from typing import TypeVar

from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

T = TypeVar("T")
U = TypeVar("U")
Task = Generator[None, None, T | None]


def run(task: Task[T], turns: int | None = None) -> T | None:
    """Run `task` to its end, or for some turns. Counting turns, not seconds, makes a run repeat."""
    clock = timing.current()
    try:
        for _ in count() if turns is None else range(turns):
            clock.tick()
            next(task)
    except StopIteration as stop:
        answer: T | None = stop.value
        return answer
    return None


def in_turns(*tasks: Task[T], until: Task[T] | None = None) -> Task[T]:
    """Take turns until one task answers, or all give up, or the task `until` does."""
    waiting = list(tasks)
    while waiting and (until is None or until in waiting):
        task = waiting.pop(0)
        try:
            next(task)
            waiting.append(task)
        except StopIteration as stop:
            if stop.value is not None:
                answer: T = stop.value
                return answer
        yield
    return None


class _Overtaken(BaseException):
    """Unwinds the main method. Its arguments are the task that won, and that task's answer or error."""


def beside(task: Task[T], main: Callable[[], U], share: float = 1.0) -> T | U:
    """Return the answer of `main` or of `task`, whichever comes first. `task` gets `share` times the time.

    `main` need not be a task: a solver cannot yield, but it looks at the clock, and the clock runs `task`.
    """
    clock = timing.current()

    def take_turn(seconds: float) -> None:
        end = time.monotonic() + min(share * seconds, clock.remaining())
        try:
            while time.monotonic() < end:
                next(task)
        except StopIteration as stop:
            if stop.value is not None:
                raise _Overtaken(task, stop.value) from None
        except OutOfTime:
            raise
        except Exception as error:
            raise _Overtaken(task, error) from None

    try:
        with clock.sharing(take_turn):
            return main()
    except _Overtaken as overtaken:
        if overtaken.args[0] is not task:
            raise
        outcome: T | Exception = overtaken.args[1]
    finally:
        task.close()
    clock.belief = ""
    if isinstance(outcome, Exception):
        raise outcome
    return outcome
