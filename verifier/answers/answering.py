"""The frame around every question: a time limit, a check of the answer, and `unknown` when time runs out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from verifier.answers.evidence import Impossible
from verifier.answers.result import Result, checked
from verifier.checker import long_integers
from verifier.model import promises
from verifier.runtime import timing
from verifier.runtime.errors import Fault, OutOfTime


def answer(frame: Callable[[], Result], work: Callable[[], Result], time_limit: float | None) -> Result:
    """Return the checked result of `work`. If it raises `Impossible`, the evidence goes into the `frame` of a "no"."""
    with timing.limited(time_limit) as clock, long_integers():
        try:
            try:
                result = work()
            except Impossible as impossible:
                result = frame()
                result.message, result.details["evidence"] = impossible.message, impossible.evidence
                result.details |= {"dominated_by": impossible.dominated_by} if impossible.dominated_by else {}
            except (Fault, AssertionError, LookupError):
                # A function that breaks its promise is the likelier cause, and the test names the breach.
                if instance := frame().instance:
                    promises.tested(instance)
                raise
            return result if result._is_checked else checked(result)
        except (OutOfTime, MemoryError) as error:
            message = f"{str(error) or 'Memory ran out.'} {clock.belief}".strip()
            asked = frame()
            for key in ("share_evidence", "count", "allocations"):
                asked.details.pop(key, None)
            return replace(asked, status="unknown", message=message, method=None, stats=dict(clock.counts))
