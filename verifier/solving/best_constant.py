"""`solve` and `certify` with a `?`: the strongest number that some allocation, or the given one, works with.

An allocation's own threshold is exact and quick to find. So `solve` asks for one that beats the best so far, until
there is none. The result is a yes for the number that is `proved`, with a no just past the `limit`.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from verifier.answers.answering import answer
from verifier.answers.evidence import Evidence, Impossible
from verifier.answers.result import Result, checked
from verifier.methods.choice import first_answer, prepared
from verifier.methods.judging import must_decide, world_of
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.model.instance import Instance
from verifier.notions import Allocation
from verifier.notions.evaluation.drafts import draft_of
from verifier.notions.evaluation.evaluator import Evaluator
from verifier.questions.blank import Blank
from verifier.questions.question import Effort, Question, ask
from verifier.runtime import timing
from verifier.runtime.errors import Fault, InputError, OutOfTime
from verifier.solving.thresholds import TOLERANCE, Threshold, fineness_of, simplest, threshold

# The share of the time that is kept for the check.
RESERVE = 0.3


class Limit(NamedTuple):
    """By `evidence` the answer is no at the strength `shown`. It is believed to be so at each one past `believed`."""

    believed: Fraction
    shown: Fraction
    evidence: Evidence


def with_constant(
    yes: Result, blank: Blank, proved: Fraction, limit: Limit | None, check: Callable[[Result], Result] = checked
) -> Result:
    """Return a yes at the strength `proved` as the checked answer to the `?`."""

    def stated(strength: Fraction | None) -> Result:
        low, high = blank.number(proved), None if strength is None else blank.number(strength)
        details = yes.details | {"constant": {"proved": str(low), "limit": None if high is None else str(high)}}
        if strength is None:
            words = f"The number {low} works. No limit was found, so a stronger one may."
        else:
            words = f"The number {low} works, and none {'above' if blank.stronger > 0 else 'below'} {high} does."
            words += " The search stopped short of closing that gap." * (strength - proved > TOLERANCE)
        details |= {"limit_evidence": limit.evidence} if limit else {}
        return check(replace(yes, message=f"{words} {yes.message}", notion=blank.text, details=details, _format=5))

    if limit and limit.believed != limit.shown:
        # Only the checker can tell whether anything changes between the two.
        with suppress(Fault):
            return stated(limit.believed)
    return stated(limit.shown if limit else None)


class ConstantSearch:
    """`question` is as asked, with any number in the place of the `?`."""

    def __init__(self, instance: Instance, question: Question, blank: Blank, effort: Effort) -> None:
        if question.objective or question.count:
            raise InputError(
                "A ? cannot go with --objective, --count or --all. Find the number first, and then give it."
            )
        self.instance, self.question, self.blank, self.effort = instance, question, blank, effort
        self.fineness, self.method = fineness_of(instance), None if effort.method == "auto" else effort.method
        # The best allocation so far, with its own threshold; and the least strength that none is known to reach.
        self.best: tuple[Allocation, Threshold] | None = None
        self.failure: tuple[Fraction, Impossible] | None = None
        self.kept: Result | None = None
        self._request = Request("solve", effort, instance, question)
        self._evaluator = None if instance.is_compact else Evaluator(world_of(self._request))

    def request(
        self, command: str, strength: Fraction, effort: Effort, allocation: Allocation | None = None
    ) -> Request:
        question = self.blank.at(self.question, strength)
        return prepared(Request(command, effort, self.instance, question, allocation or []))

    def threshold_of(self, allocation: Allocation) -> Threshold:
        def is_fair(strength: Fraction) -> object:
            question = self.blank.at(self.question, strength)
            if self._evaluator is None:
                from verifier.methods.assignments.compact import Compact

                return Compact(replace(self._request, question=question)).verdicts.is_fair(allocation)
            with must_decide(question.notion.definition):
                return self._evaluator.is_fair_to_all(question.notion.definition.parts)(draft_of(allocation))

        return threshold(is_fair, self.fineness)

    def frame(self, status: str) -> Result:
        return replace(self._request.frame(status), notion=self.blank.text, _format=5, method=self.method)

    def climb(self, after_each: Callable[[], object] = tuple) -> None:
        """Raise `Impossible` if no number works. A bold step follows each small one that succeeds."""
        if not (self._reaches(Fraction(self.blank.stronger)) or self._reaches(Fraction(-self.fineness))):
            assert self.failure
            raise self.failure[1]
        while self.best and (next_up := self.best[1].fails) is not None:
            after_each()
            if (self.failure and self.failure[0] <= next_up) or not self._reaches(next_up):
                return
            if (reached := self.best[1].fails) is not None:
                gap = self.failure[0] - reached if self.failure else (1 + max(reached, -reached)) / 2
                if gap > TOLERANCE:
                    self._reaches(simplest(reached + gap / 4, reached + gap / 2))

    def _reaches(self, strength: Fraction) -> bool:
        request = self.request("solve", strength, self.effort)
        try:
            found: Solution = first_answer(request)
        except Impossible as impossible:
            self.failure, self.method = (strength, impossible), request.method
            return False
        own = self.threshold_of(found.allocation)
        if own.fails is not None and own.fails <= strength:
            raise OutOfTime("The numbers of this instance are too long for a search for the constant.")
        self.best, self.method = (found.allocation, own), request.method
        return True

    def limit(self) -> Limit | None:
        if not (self.failure and self.best):
            return None
        (shown, impossible), own = self.failure, self.best[1]
        is_tight = own.limit is not None and own.fails is not None and shown <= own.fails
        return Limit(
            own.limit if is_tight and own.limit is not None else shown, shown, {"evidence": impossible.evidence}
        )

    def result(self, status: str, limit: Limit | None) -> Result:
        assert self.best
        allocation, own = self.best
        assert own.passes is not None
        request = self.request("certify", own.passes, self.effort if status == "fair" else Effort(), allocation)
        yes = request.result(first_answer(request), status)
        yes.method = self.method or yes.method
        if own.fails is None:
            with suppress(Fault):
                details = yes.details | {"constant": {"proved": "1", "limit": None}, "unbounded": True}
                message = f"Every number works: this allocation is {self.blank.text} with each."
                return checked(replace(yes, message=message, notion=self.blank.text, details=details, _format=5))
        return with_constant(yes, self.blank, own.passes, limit)


def solve_for_constant(instance: Instance, question: Question, blank: Blank, effort: Effort) -> Result:
    search = ConstantSearch(instance, question, blank, effort)

    def keep() -> None:
        if math.isfinite(timing.current().remaining()):
            search.kept = search.result("found", search.limit())
            timing.current().hand_over(search.kept)

    def work() -> Result:
        try:
            with timing.limited(max(0.0, timing.current().remaining() * (1 - RESERVE))):
                search.climb(keep)
        except Impossible as impossible:
            raise _with_any_number(impossible, blank) from None
        except OutOfTime:
            if not search.best:
                raise
        return search.result("found", search.limit())

    result = answer(lambda: search.frame("none"), work, effort.time_limit)
    return search.kept if result.status == "unknown" and search.kept else result


def certify_for_constant(instance: Instance, given: object, question: Question, blank: Blank, effort: Effort) -> Result:
    search, allocation = ConstantSearch(instance, question, blank, effort), instance.numbered(given)
    search.request("certify", Fraction(1), effort, allocation)

    def work() -> Result:
        anything = ask(instance, "feasible", [], partial=question.partial)
        first_answer(Request("certify", Effort(), instance, anything, allocation))
        own = search.threshold_of(allocation)
        search.best = allocation, own
        if own.fails is not None:
            try:
                first_answer(search.request("certify", own.fails, effort, allocation))
            except Impossible as impossible:
                if own.passes is None:
                    raise _with_any_number(impossible, blank) from None
                search.failure = own.fails, impossible
        return search.result("fair", search.limit())

    search.method = "definition"
    return answer(
        lambda: replace(search.frame("unfair"), allocation=instance.named(allocation)), work, effort.time_limit
    )


def _with_any_number(impossible: Impossible, blank: Blank) -> Impossible:
    """The reason for one very weak number is kept only where it does not depend on that number."""
    is_about_the_notion = impossible.evidence["reason"] in ("definition", "enumeration")
    message = f"No number works for {blank.text}." + ("" if is_about_the_notion else f" {impossible.message}")
    return Impossible(message, impossible.evidence, impossible.dominated_by)
