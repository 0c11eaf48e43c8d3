"""What the methods for a definition share: the tests of a candidate, and its evidence once it has passed."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from verifier.answers.evidence import Evidence, Impossible
from verifier.methods import judging, needs, when
from verifier.methods.choice import answer_on_the_way
from verifier.methods.efficiency.pareto import dominating
from verifier.methods.judging import judged, lists_of, must_decide, world_of
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.model.valuations import Additive
from verifier.notions import FEASIBLE, Allocation, Notion
from verifier.notions.definitions.library import Library
from verifier.notions.evaluation.drafts import BeyondReach, Draft, draft_of
from verifier.notions.evaluation.evaluator import Evaluator
from verifier.notions.evaluation.splitting import all_feasible
from verifier.questions.question import Effort, Question


def rival_or_proof(request: Request, allocation: Allocation) -> Allocation | Evidence:
    """Return an allocation that dominates this one, or the evidence that there is none."""
    if has_flows(request):
        from verifier.methods.assignments.by_flows import WrittenOut

        if (optimum := request.once(WrittenOut).optimum("utilitarian")) and optimum.is_reached_by(allocation):
            return optimum.evidence
    if not request.instance.mixed:
        return dominating(request.judges, request.size, allocation)
    evaluator, X = Evaluator(world_of(request), records=True), draft_of(allocation)
    with must_decide(optimal := Library().expression("pareto")):
        return {"reason": "definition"} if evaluator.is_fair_to_all(optimal.parts)(X) else lists_of(evaluator.found[-1])


def has_flows(request: Request) -> object:
    return request.effort.oracle == "auto" and needs.assignment.is_met(request) and when.suits_flows(request)


class Candidates:
    def __init__(self, request: Request) -> None:
        self.request, self.question, self.world = request, request.question, world_of(request)
        self.evaluator, self.definition = Evaluator(self.world), request.question.notion.definition
        by_covers = judging.is_pareto_by_definition(self.world)
        (optimal,) = Library().expression("pareto").parts
        others = [part for part in self.definition.parts if part.function.name != optimal.function.name]
        is_asked = self.question.pareto or len(others) < len(self.definition.parts)
        # Whether Pareto optimality is asked for, and is left to the search over owners.
        self.by_owners = is_asked and not by_covers
        self.parts = [*others, optimal] if is_asked and by_covers else others
        self.is_fair = self.evaluator.is_fair_to_all(self.parts)
        self.is_feasible = partial(judging.is_feasible, self.world)
        # The feasible allocation from which a local search starts.
        self.likely_start: Draft | None = None

    def is_as_asked(self, X: Draft) -> bool:
        if not self.is_fair(X):
            return False
        return not (self.by_owners and X.is_complete()) or isinstance(self.rival(lists_of(X)), dict)

    def passes(self, guess: Draft) -> bool:
        """A guess on which the notion takes too long is dropped. One on which it has no value shows a mistake."""
        with suppress(BeyondReach):
            return self.is_as_asked(guess)
        return False

    def rival(self, allocation: Allocation) -> Allocation | Evidence:
        return dominating(self.request.judges, self.request.size, allocation)

    def solution(self, X: Draft) -> Solution:
        found = judged(self.request, lists_of(X), self.world.likely)
        if self.question.pareto and isinstance(proof := rival_or_proof(self.request, found.allocation), dict):
            found.pareto_evidence = proof
        return found

    def start(self, request: Request) -> Draft:
        """Raise `Impossible` if nothing is feasible. With mixed signs, the checker takes only the short reasons."""
        if self.likely_start is None:
            instance, mixed = request.instance, request.instance.mixed
            if mixed:
                instance = instance.with_valuations([Additive([0] * request.size) for _ in self.world.agents])
            anything = Question(Notion(FEASIBLE.name, FEASIBLE), partial=self.question.partial)
            try:
                found = answer_on_the_way(Request("solve", Effort(), instance, anything), request)
            except Impossible as impossible:
                if mixed and impossible.evidence["reason"] not in ("dense", "budget"):
                    all_feasible(self.world)
                    request.method = "enumeration"
                    raise Impossible("No allocation is feasible.", {"reason": "definition"}) from None
                raise
            self.likely_start = draft_of(found.allocation)
        return self.likely_start
