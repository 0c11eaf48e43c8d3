"""The frame around every question: a time limit, a check of the answer, and `unknown` when time runs out."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from verifier.answers.evidence import Impossible
from verifier.answers.result import Result, checked
from verifier.checker import long_integers
from verifier.model import promises
from verifier.runtime import timing
from verifier.runtime.errors import Fault, OutOfTime


class InHand:
    """A checked answer that work is still improving on."""

    def __init__(self) -> None:
        self.result: Result | None = None
        # It adds the remarks that the final answer would get.
        self.finish: Callable[[Result], Result] = lambda result: result

    def keep(self, result: Result) -> None:
        clock = timing.current()
        if math.isfinite(clock.remaining()):
            self.result = checked(replace(result, details=dict(result.details)))
            clock.hand_over(self.finish(replace(self.result)))


def answer(no: Result, work: Callable[[], Result], time_limit: float | None, in_hand: InHand | None = None) -> Result:
    """Return the checked result of `work`, or `no` with the evidence if it raises `Impossible`."""
    with timing.limited(time_limit) as clock, long_integers():
        try:
            try:
                result = work()
            except Impossible as impossible:
                details = no.details | {"evidence": impossible.evidence}
                result = replace(no, message=impossible.message, details=details, _files=no._files | impossible.files)
            except (Fault, AssertionError, LookupError):
                # A function that breaks its promise is the likelier cause, and the test names the breach.
                if no.instance:
                    promises.tested(no.instance)
                raise
            return result if result._is_checked else checked(result)
        except (OutOfTime, MemoryError) as error:
            if in_hand and in_hand.result:
                return in_hand.result
            message = f"{str(error) or 'Memory ran out.'} {clock.belief}".strip()
            asked = {key: value for key, value in no.details.items() if key != "share_evidence"}
            return replace(no, status="unknown", message=message, details=asked, stats=dict(clock.counts))
