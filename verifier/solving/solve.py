"""`ef1 solve`: a fair allocation, with whatever more is demanded of it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from verifier.answers.answering import answer
from verifier.answers.evidence import Impossible
from verifier.answers.result import Result
from verifier.methods.choice import first_answer, prepared
from verifier.methods.efficiency.improve import improved
from verifier.methods.request import Request
from verifier.methods.solution import with_levels
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.questions.question import Effort, Question, written_out
from verifier.runtime import timing
from verifier.runtime.errors import InputError, OutOfTime
from verifier.solving.remarks import hint_at_leftovers, way_on, with_remarks


def solve(instance: Instance, question: Question, effort: Effort) -> Result:
    finish = partial(with_remarks, question=question)
    request = prepared(Request("solve", effort, instance, question, finish=finish))
    timing.current().hand_over(Result("unknown", f"The time limit ran out.{way_on(instance, question)}"))
    result = answer(partial(request.frame, "none"), partial(_solved, request), effort.time_limit)
    if result.status == "unknown" and request.kept_result:
        result = request.kept_result
    if question.lists_all and result and result.allocations is None:
        cause = (
            f"--all lists up to {limits.LISTED_ALLOCATIONS:,} allocations, but {result.count:,} are {question.title}"
        )
        raise InputError(f"{cause}. Use --count, or ask for more with --notion or --pareto.")
    return finish(result) if result.instance is instance else result


def _solved(request: Request) -> Result:
    instance, effort = request.instance, request.effort
    try:
        solution = improved(request, first_answer(request))
    except Impossible as impossible:
        impossible.message += hint_at_leftovers(request, impossible)
        raise
    except OutOfTime:
        # If time is left, then all methods have given up.
        timing.current().tick()
        if request.kept:
            return request.result(request.kept)
        # Only its size may have kept the instance compact, and more methods serve it written out.
        if instance.is_compact and effort.method == "auto" and (usual := written_out(instance, request.question)):
            return solve(*usual, replace(effort, time_limit=None))
        raise
    return with_levels(request.result(solution), solution, always=effort.explain)
