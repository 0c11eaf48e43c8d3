"""The best of all feasible allocations, fair or not, by the methods for an `--objective`."""

from __future__ import annotations

from verifier.answers.evidence import Evidence
from verifier.methods import when
from verifier.methods.choice import first_answer
from verifier.methods.request import Request
from verifier.notions import FEASIBLE, Notion
from verifier.notions.evaluation.drafts import Draft, draft_of
from verifier.questions.question import Effort, Question
from verifier.runtime.errors import OutOfTime


class Optima:
    """Use it through `request.once`, so that each optimum is sought once."""

    def __init__(self, request: Request) -> None:
        self.request, self._known = request, dict[str, tuple[Draft, Evidence]]()

    def best(self, objective: str) -> tuple[Draft, Evidence]:
        if objective not in self._known:
            anything = Question(Notion(FEASIBLE.name, FEASIBLE), False, self.request.question.partial, objective)
            found = first_answer(Request("solve", Effort(), self.request.instance, anything))
            if not found.unbeaten or found.unbeaten.bound is not None:
                raise OutOfTime(f"The best allocation by {objective} was not found in time.")
            self._known[objective] = draft_of(found.allocation), found.unbeaten.evidence
        return self._known[objective]

    def if_worth_it(self, objective: str) -> tuple[Draft, Evidence] | None:
        """A few allocations are quicker to go through. For mixed values there is no other way."""
        is_worth_it = when.has_many_allocations(self.request) and not self.request.instance.mixed
        return self.best(objective) if is_worth_it else None
