"""Which rules a verdict rests on. This decides nothing. docs/rules.md leads from each name to its proof."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")
_used: ContextVar[set[str] | None] = ContextVar("rules", default=None)


@contextmanager
def noting_rules() -> Iterator[set[str]]:
    used: set[str] = set()
    token = _used.set(used)
    try:
        yield used
    finally:
        _used.reset(token)


def uses(name: str) -> None:
    if (used := _used.get()) is not None:
        used.add(name)


def rule(name: str) -> Callable[[Callable[Arguments, Answer]], Callable[Arguments, Answer]]:
    """Mark a function as a rule. It counts as used unless it answers False, which says that it does not apply."""

    def marked(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
        @wraps(function)
        def noted(*arguments: Arguments.args, **by_name: Arguments.kwargs) -> Answer:
            answer = function(*arguments, **by_name)
            if answer is not False:
                uses(name)
            return answer

        return noted

    return marked
