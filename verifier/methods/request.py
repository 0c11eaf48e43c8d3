"""What a method is given: a question, its subject, and what other methods have found out so far."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeVar

from verifier.answers.evidence import Evidence
from verifier.answers.result import Result, checked
from verifier.methods.solution import Solution, filled_in
from verifier.model.instance import Instance
from verifier.notions import FEASIBLE, Judge, judges_of
from verifier.notions.notion import fast_form
from verifier.questions.claim import Claim
from verifier.questions.question import Effort, Question
from verifier.runtime import timing

T = TypeVar("T")


@dataclass(eq=False)
class BaseRequest:
    command: str
    effort: Effort
    # The method whose turn it is, and in the end the one that has answered.
    method: str | None = field(default=None, init=False)
    # Whether no other method is waiting for a turn.
    is_last_try: bool = field(default=False, init=False)
    _made: dict[object, Any] = field(default_factory=dict, init=False)

    def once(self, make: Callable[[Self], T]) -> T:
        """Return `make(self)`, which is made only once. So methods share their work."""
        if make not in self._made:
            self._made[make] = make(self)
        made: T = self._made[make]
        return made


@dataclass(eq=False)
class ClaimRequest(BaseRequest):
    """A claim on one `instance`, or else on the cases of a search. Each has `size` goods."""

    claim: Claim
    size: int
    # Whether, in some case, all agents have one structure.
    is_shared: bool
    instance: Instance | None = None
    # The checker takes fewer kinds of proof for the paper's conjectures, whose cases stand for many matroids.
    is_conjecture: bool = False


@dataclass(eq=False)
class Request(BaseRequest):
    """A question about one instance. `allocation` is the one to certify."""

    instance: Instance
    question: Question
    allocation: list[list[int]] = field(default_factory=list)
    # Whether any fair allocation will do, as the start of a search for the best one.
    is_start: bool = False
    # The maximin shares, once they are known. Any verdict states them.
    shares: Evidence = field(default_factory=dict)
    # It adds the remarks of a final answer. None if the answer is only a step toward another.
    finish: Callable[[Result], Result] | None = None
    # The best allocation so far, and its result if that has been checked.
    kept: Solution | None = None
    kept_result: Result | None = None

    @property
    def size(self) -> int:
        return len(self.instance.goods)

    @property
    def objective(self) -> str | None:
        return None if self.is_start else self.question.objective

    @property
    def needs_a_start(self) -> bool:
        """Whether more is asked than a fast form, or a definition, can tell of one allocation."""
        question = self.question
        is_about_others = question.notion.by_shares or (question.notion.fast and question.pareto)
        return bool(self.objective or (is_about_others and not self.is_start))

    @cached_property
    def judges(self) -> list[Judge]:
        """With no fast form, they know the values and the structures, and call every allocation fair."""
        return judges_of(self.instance, self.question.notion.fast or FEASIBLE, self.question.partial)

    def frame(self, status: str) -> Result:
        """Return a result that says what is asked, and has no answer yet."""
        question, notion, details = self.question, self.question.notion, self.question.flags()
        # With this key, even if it is empty, the checker goes by the definition.
        if not notion.fast and (notion.definition.definitions or fast_form(self.instance, notion.name)):
            details["definitions"] = notion.definition.definitions
        if question.count and status == "none":
            details |= {"count": 0} | ({"allocations": []} if question.lists_all else {})
        details, version = details | self.shares, question.format_for(self.instance)
        return Result(status, "", notion.name, self.instance, details=details, _format=version, method=self.method)

    def result(self, solution: Solution, status: str = "found") -> Result:
        if solution is self.kept and self.kept_result:
            return self.kept_result
        return filled_in(self.frame(status), self.question, solution)

    def keep(self, solution: Solution) -> None:
        """Let this be the answer if no better one comes. Under a time limit it is checked at once."""
        clock = timing.current()
        if math.isfinite(clock.remaining()) and self.finish:
            self.kept_result = checked(self.result(solution))
            clock.hand_over(self.finish(replace(self.kept_result)))
        self.kept = solution
