"""The one loop that reads the table of methods, for instances and for claims."""

from __future__ import annotations

import copy
import math
from collections import deque
from dataclasses import replace
from importlib import import_module
from typing import Any

from verifier.answers.evidence import Impossible
from verifier.methods import when
from verifier.methods.request import BaseRequest, Request
from verifier.methods.solution import Solution
from verifier.methods.table import METHODS, Method
from verifier.model.names import quoted
from verifier.runtime import timing, turns
from verifier.runtime.errors import InputError, OutOfTime
from verifier.runtime.turns import Task


def first_answer(request: BaseRequest) -> Any:
    """Return the first answer that a method finds, or raise its `Impossible`. `request.method` then names it."""
    waiting = deque((method, 0) for method in chosen(request))
    unfinished: list[Task[Any]] = []
    causes: list[str] = []
    while waiting:
        method, turn = waiting.popleft()
        request.method, request.is_last_try = method.name, not waiting
        seconds, *later = method.seconds(request)[turn:]
        if request.effort.method != "auto" or (later and not waiting):
            seconds, later = math.inf, []
        deadline = math.inf
        try:
            with timing.limited(max(0.0, seconds)) as clock:
                deadline = clock.deadline
                if seconds > 0 and (found := _try(method, request, unfinished)) is not None:
                    return found
        except OutOfTime as error:
            timing.current().tick()
            if not timing.has_passed(deadline):
                # It has given up for a reason of its own, which more time would not mend.
                causes, later = [*causes, str(error)], []
        if later:
            waiting.append((method, turn + 1))
    if request.effort.method != "auto":
        causes.append(f"The method {request.method} has found no answer. Leave out --method to try the others.")
    raise OutOfTime(" ".join(dict.fromkeys(causes)) or "No method has found an answer.")


def _try(method: Method, request: Any, unfinished: list[Task[Any]]) -> Any:
    """A task runs for its head start, and then waits in `unfinished`. Those run beside each later function."""
    module, _, name = method.function.rpartition(".")
    function = getattr(import_module(f"verifier.{module}"), name)
    if method.head_start is None and not unfinished:
        return function(request)
    if method.head_start is None:
        return turns.beside(turns.in_turns(*unfinished), lambda: function(request), when.share_of_unfinished(request))
    task, steps = (
        _named(function(request), method, request),
        None if request.is_last_try else method.head_start(request),
    )
    # First it alternates with the task before it, until that one gives up.
    found = turns.run(turns.in_turns(unfinished[-1], task, until=unfinished[-1])) if unfinished and steps != 0 else None
    unfinished.append(task)
    return turns.run(task, steps) if found is None else found


def _named(task: Task[Any], method: Method, request: BaseRequest) -> Task[Any]:
    """A task may answer during the turn of another method."""
    try:
        found = yield from task
    except Impossible:
        request.method = method.name
        raise
    request.method = request.method if found is None else method.name
    return found


def lacking(method: Method, request: BaseRequest) -> str | None:
    """Say what the method needs and the request lacks, if anything."""
    if request.effort.oracle != "auto" and not method.takes_oracle:
        return "--oracle auto"
    if isinstance(request, Request) and request.question.count and not method.counts:
        return "no --count or --all"
    return next((need.words for need in method.requires if not need.is_met(request)), None)


def serving(request: BaseRequest) -> list[Method]:
    return [method for method in METHODS if method.command == request.command and not lacking(method, request)]


def serves(name: str, request: BaseRequest) -> bool:
    return any(method.name == name for method in serving(request))


def chosen(request: BaseRequest) -> list[Method]:
    """Return the methods to try. A `--method` that does not serve the question is bad usage."""
    able, name = serving(request), request.effort.method
    if name == "auto":
        is_fast = isinstance(request, Request) and request.question.notion.fast and not request.instance.is_compact
        unasked = (method for method in able if not (is_fast and method.by_definition))
        return [method for method in unasked if all(holds(request) for holds in method.tried_if)]
    if asked := [method for method in able if method.name == name]:
        return asked
    known = [method for method in METHODS if (method.name, method.command) == (name, request.command)]
    cause = f"needs {lacking(known[0], request)}" if known else f"is not one of those for {request.command}"
    names = ", ".join(["auto", *(method.name for method in able)])
    raise InputError(f"The method {quoted(name)} {cause}. These serve this question: {names}.")


def prepared(request: Request) -> Request:
    """Refuse a method or an oracle that does not serve. Drop the fast form if the method goes by the definition."""
    question, effort = request.question, request.effort
    if effort.oracle != "auto" and question.count:
        raise InputError("--oracle picks a solver, but a count uses none. Leave it out.")
    if effort.oracle != "auto" and request.instance.is_compact:
        raise InputError(f"--oracle cannot go with {request.instance.rules.side_constraints()[0]}. Leave it out.")
    if effort.oracle != "auto" and not question.notion.fast:
        cause = f"--oracle picks a solver, but here {question.notion.name} is decided by its definition."
        raise InputError(f"{cause} Leave it out.")
    if effort.method != "auto" and chosen(request)[0].by_definition and not request.instance.is_compact:
        return replace(request, question=replace(question, notion=question.notion.by_definition()))
    return request


def answer_on_the_way(step: Request, request: Request) -> Solution:
    """Answer `step`, whose "no" is one for `request` too, unless another method is to answer that alone."""
    try:
        found: Solution = first_answer(step)
        return found
    except Impossible:
        if request.effort.method not in ("auto", step.method):
            raise OutOfTime("There is no allocation to start from.") from None
        request.method = step.method
        raise


def fair_start(request: Request) -> Solution:
    """Return a fair allocation from which to look for the best one. Use it through `request.once`."""
    step = copy.copy(request)
    step.is_start = True
    return answer_on_the_way(step, request)
