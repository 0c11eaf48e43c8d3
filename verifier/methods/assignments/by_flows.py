"""The method `flows`. For an assignment whose copies are written out, answers and evidence are in those terms."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from verifier.answers.evidence import Evidence, Impossible
from verifier.methods.assignments.best import Flows
from verifier.methods.assignments.repair import candidates, with_copies
from verifier.methods.assignments.shortage import outweighed
from verifier.methods.choice import fair_start
from verifier.methods.request import Request
from verifier.methods.solution import Solution, Unbeaten
from verifier.model.assignment import Assignment
from verifier.model.numbers import Exact, ratio
from verifier.notions import Allocation, envious_pair
from verifier.notions.assignment_envy import PLAIN
from verifier.runtime import timing


def by_flows(request: Request) -> Solution | None:
    """The best flow is the best of all allocations, and so is Pareto optimal. If it is fair, it is the answer."""
    if request.instance.is_compact:
        from verifier.methods.assignments.compact import Compact

        return request.once(Compact).by_flows()
    flows = request.once(WrittenOut)
    if request.question.notion.fast:
        fair = flows.fair_guess
        return flows.best(request, fair, flows.if_fair) if fair and request.needs_a_start else fair
    from verifier.methods.judging import if_fair_by_definition

    has_a_start = request.objective and request.effort.method == "auto" and not request.question.pareto
    start = request.once(fair_start) if has_a_start else None
    # If nothing is feasible, the search for a fair allocation says why.
    with suppress(Impossible):
        return flows.best(request, start, partial(if_fair_by_definition, request))
    return None


class Optimum(NamedTuple):
    """`total` is the greatest total, if that is the objective. `evidence` shows that no allocation is better."""

    allocation: Allocation
    total: Exact
    evidence: Evidence
    is_reached_by: Callable[[Allocation], bool]


class WrittenOut:
    def __init__(self, request: Request) -> None:
        timing.current().begin("Finding the best flow")
        self.request, self.instance, self.question = request, request.instance, request.question
        self.assignment = Assignment(self.instance, self.question.partial)
        self.flows = Flows(self.assignment)

    def guesses(self) -> Iterator[Allocation]:
        """Yield feasible allocations. They are fair if the notion is one of `PLAIN`. Or raise `Impossible`."""
        notion, name = self.question.notion, self.question.notion.name
        start = self._or_dense(self.flows.start)
        has_a_rule = name == "ef1" or (name == "epistemic-ef1" and notion.fast)
        if has_a_rule and (light := outweighed(self.assignment)):
            evidence = {"reason": "outweighed", "agent": self.instance.agent_labels[light[0]]}
            raise Impossible(f"No feasible allocation is {notion.title}: {light[1]}", evidence)
        for allocation in candidates(self.flows, name, start) if name in PLAIN else filter(None, [start]):
            yield with_copies(self.instance, allocation)

    @cached_property
    def fair_guess(self) -> Solution | None:
        is_plain = self.question.notion.name in PLAIN
        return next(filter(None, map(Solution if is_plain else self.if_fair, self.guesses())), None)

    def if_fair(self, allocation: Allocation) -> Solution | None:
        judges = self.request.judges
        is_envious = judges[0].form.has_envy and envious_pair(judges, allocation)
        return None if is_envious else Solution(allocation)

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
        if not (best := self.flows.optimum(objective)):
            return None
        original, evidence = self.instance.originals(), self.flows.evidence(best)
        ((_, _, prices, _),) = evidence.pop("cases")

        def is_reached_by(allocation: Allocation) -> bool:
            held = zip(self.assignment.values, allocation)
            return best.is_reached_by([row.get(original[good], 0) for row, bundle in held for good in bundle])

        evidence["prices"] = [prices[good] for good in original]
        total = ratio(best.ceiling, self.assignment.unit)
        return Optimum(with_copies(self.instance, best.allocation or []), total, evidence, is_reached_by)

    def best(
        self, request: Request, fair: Solution | None, if_fair: Callable[[Allocation], Solution | None]
    ) -> Solution | None:
        """Return `fair` or the best flow, if one of them is optimal and as asked.

        If not, the request keeps `fair` with the flow's bound, and a search has to go on from it.
        """
        objective, pareto = request.objective or "utilitarian", self.question.pareto
        if (pareto and objective != "utilitarian") or not (optimum := self.optimum(objective)):
            return None
        found = fair if fair and optimum.is_reached_by(fair.allocation) else None
        if found is None and optimum.allocation and optimum.is_reached_by(optimum.allocation):
            found = if_fair(optimum.allocation)
        if found:
            proof = optimum.evidence
            return replace(found, unbeaten=Unbeaten(proof), pareto_evidence=proof if pareto else None)
        if fair and objective == "utilitarian" and not pareto:
            request.keep(replace(fair, unbeaten=Unbeaten(optimum.evidence, [optimum.total])))
        return None
