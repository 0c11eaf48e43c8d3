"""Flows for an assignment whose copies are written out. Answers and evidence are in the terms of that form."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from verifier.allocate.assign.best import Flows
from verifier.allocate.assign.fair import candidates, with_copies
from verifier.allocate.assign.shortage import outweighed
from verifier.allocate.objectives import score, with_objective
from verifier.allocate.request import Request
from verifier.allocate.solution import Solution
from verifier.answers.proofs import Impossible
from verifier.answers.result import Result
from verifier.model.assignment import Assignment
from verifier.model.envy import PLAIN
from verifier.model.notions import Allocation
from verifier.model.numbers import ratio
from verifier.runtime import timing


class WrittenOut:
    def __init__(self, request: Request) -> None:
        timing.current().begin("Finding the best flow")
        self.request, self.instance, self.question = request, request.instance, request.question
        self.assignment = Assignment(self.instance, self.question.partial)
        self.flows = Flows(self.assignment)

    def guesses(self) -> Iterator[Allocation]:
        """Yield feasible allocations. They are fair if the notion is one of `PLAIN`. Or raise `Impossible`."""
        name, start = self.question.name, self._or_dense(self.flows.start)
        if name in ("ef1", "epistemic-ef1") and not self.question.expression and (light := outweighed(self.assignment)):
            evidence = {"reason": "outweighed", "agent": self.instance.agent_labels[light[0]]}
            raise Impossible(f"No feasible allocation is {self.question.notion.title}: {light[1]}", evidence)
        for allocation in candidates(self.flows, name, start) if name in PLAIN else filter(None, [start]):
            yield with_copies(self.instance, allocation)

    def _or_dense(self, find: Callable[[], Any]) -> Any:
        """With no minimums, only goods can be short of room. All their copies are then a set that is too dense."""
        try:
            return find()
        except Impossible as impossible:
            ((_, _, prices, _),) = impossible.evidence["cases"]
            dense = [copy for copies, price in zip(self.instance.copies_of(), prices) if price < 0 for copy in copies]
            message = f"No allocation gives out all the {'chores' if self.instance.chores else 'goods'}."
            message += impossible.message.removeprefix("No allocation is feasible.")
            raise Impossible(message, {"reason": "dense", "goods": self.instance.labelled(dense)}) from None

    def best(self, fair: Allocation) -> Result | None:
        """Return the result for an objective or for Pareto optimality, if the best flow or `fair` is as asked.

        If not, the request keeps `fair` with the flow's bound, and a search has to go on from it.
        """
        objective, judges, assignment = self.question.objective or "utilitarian", self.request.judges, self.assignment
        if not (worth := self.flows.worth_for(objective)) or (self.question.pareto and objective != "utilitarian"):
            return None
        best, original = (
            self.flows.optimum(worth),
            [g for g, each in enumerate(self.instance.copies_of()) for _ in each],
        )
        ((_, _, prices, _),) = self.flows.evidence(best, objective)["cases"]
        evidence = {"reason": "flow", "prices": [prices[good] for good in original]}

        def result(allocation: Allocation, **more: Any) -> Result:
            reached = score(objective, [judge.utility(bundle) for judge, bundle in zip(judges, allocation)])
            return with_objective(self.request.result(Solution(allocation)), objective, reached, **more)

        def is_optimal(allocation: Allocation) -> bool:
            held = zip(assignment.values, allocation)
            return sum(worth(row.get(original[good], 0)) for row, bundle in held for good in bundle) == best.ceiling

        def is_fair(allocation: Allocation) -> bool:
            has_envy = self.question.notion.has_envy
            return not has_envy or all(judge.content(own, allocation) for judge, own in zip(judges, allocation))

        for allocation in (fair, with_copies(self.instance, best.allocation or [])):
            if allocation and is_optimal(allocation) and is_fair(allocation):
                if not self.question.objective:
                    optimal = self.request.result(Solution(allocation))
                else:
                    optimal = result(allocation, is_optimal=True)
                    optimal.details["objective_evidence"] = evidence
                optimal.details |= {"pareto_evidence": evidence} if self.question.pareto else {}
                return optimal
        if objective == "utilitarian" and not self.question.pareto:
            self.request.keep(result(fair, is_optimal=False, bound=(ratio(best.ceiling, assignment.unit), evidence)))
        return None
