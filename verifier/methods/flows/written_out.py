"""Flows for an assignment whose copies are written out. Answers and evidence are in the terms of that form."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from verifier.answers.evidence import Impossible
from verifier.answers.result import Result
from verifier.methods.flows.best import Flows
from verifier.methods.flows.fair import candidates, with_copies
from verifier.methods.flows.shortage import outweighed
from verifier.methods.objectives import score, with_objective
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.model.assignment import Assignment
from verifier.model.numbers import Exact, ratio
from verifier.notions import Allocation
from verifier.notions.assignment_envy import PLAIN
from verifier.runtime import timing


class Optimum(NamedTuple):
    """`total` is the greatest total, if that is the objective. `evidence` shows that no allocation is better."""

    allocation: Allocation
    total: Exact
    evidence: dict[str, Any]
    is_reached_by: Callable[[Allocation], bool]


class WrittenOut:
    def __init__(self, request: Request) -> None:
        timing.current().begin("Finding the best flow")
        self.request, self.instance, self.question = request, request.instance, request.question
        self.assignment = Assignment(self.instance, self.question.partial)
        self.flows = Flows(self.assignment)

    def guesses(self) -> Iterator[Allocation]:
        """Yield feasible allocations. They are fair if the notion is one of `PLAIN`. Or raise `Impossible`."""
        name, start = self.question.name, self._or_dense(self.flows.start)
        has_a_rule = name == "ef1" or (name == "epistemic-ef1" and not self.question.expression)
        if has_a_rule and (light := outweighed(self.assignment)):
            title = name if self.question.expression else self.question.notion.title
            evidence = {"reason": "outweighed", "agent": self.instance.agent_labels[light[0]]}
            raise Impossible(f"No feasible allocation is {title}: {light[1]}", evidence)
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

    def optimum(self, objective: str) -> Optimum | None:
        """Return the best feasible allocation, fair or not, if the objective is a flow."""
        if not (worth := self.flows.worth_for(objective)):
            return None
        best = self.flows.optimum(worth)
        original = [good for good, each in enumerate(self.instance.copies_of()) for _ in each]
        ((_, _, prices, _),) = self.flows.evidence(best, objective)["cases"]

        def is_reached_by(allocation: Allocation) -> bool:
            held = zip(self.assignment.values, allocation)
            return sum(worth(row.get(original[good], 0)) for row, bundle in held for good in bundle) == best.ceiling

        evidence = {"reason": "flow", "prices": [prices[good] for good in original]}
        total = ratio(best.ceiling, self.assignment.unit)
        return Optimum(with_copies(self.instance, best.allocation or []), total, evidence, is_reached_by)

    def best(self, fair: Allocation | None, if_fair: Callable[[Allocation], Result | None]) -> Result | None:
        """Return the result for an objective or for Pareto optimality, if the best flow or `fair` is as asked.

        If not, the request keeps `fair` with the flow's bound, and a search has to go on from it.
        """
        objective, judges = self.question.objective or "utilitarian", self.request.judges
        if (self.question.pareto and objective != "utilitarian") or not (optimum := self.optimum(objective)):
            return None

        def scored(result: Result, allocation: Allocation, **more: Any) -> Result:
            reached = score(objective, [judge.utility(bundle) for judge, bundle in zip(judges, allocation)])
            return with_objective(result, objective, reached, **more)

        for allocation in (fair, optimum.allocation):
            if allocation and optimum.is_reached_by(allocation) and (optimal := if_fair(allocation)):
                if self.question.objective:
                    scored(optimal, allocation, is_optimal=True).details["objective_evidence"] = optimum.evidence
                optimal.details |= {"pareto_evidence": optimum.evidence} if self.question.pareto else {}
                return optimal
        if fair and objective == "utilitarian" and not self.question.pareto:
            so_far = if_fair(fair) or self.request.result(Solution(fair))
            self.request.keep(scored(so_far, fair, is_optimal=False, bound=(optimum.total, optimum.evidence)))
        return None
