"""`solve` and `certify` on a compact instance: by flows where they can tell, and else by enumeration."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import Any

from verifier.answers.evidence import Impossible
from verifier.answers.result import Result
from verifier.methods.flows.best import Best, Flows
from verifier.methods.flows.fair import candidates
from verifier.methods.flows.shortage import ALL_COPIES, outweighed
from verifier.methods.flows.small_assignments import Verdicts
from verifier.methods.objectives import score, with_objective
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.model.assignment import Assignment
from verifier.model.numbers import Exact, ratio
from verifier.notions import Allocation
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

BY_ENUMERATION = {"reason": "enumeration"}
LEFTOVERS = " With --partial, what no bundle can take is left over."


class Compact:
    def __init__(self, request: Request) -> None:
        self.request, self.question, self.instance = request, request.question, request.instance
        self.assignment = Assignment(self.instance, self.question.partial)
        self.verdicts = Verdicts(self.assignment, self.question)

    @cached_property
    def flows(self) -> Flows | None:
        timing.current().begin("Finding the best flow")
        return Flows(self.assignment) if self.instance.is_by_counts else None

    def _best(self, objective: str | None) -> Best | None:
        worth = self.flows and self.flows.worth_for(objective)
        return self.flows.optimum(worth) if self.flows and worth else None

    @cached_property
    def greatest_total(self) -> Best | None:
        return self._best("utilitarian")

    def solve(self) -> Result:
        try:
            return self._solve()
        except Impossible as impossible:
            impossible.message += LEFTOVERS if ALL_COPIES in impossible.message else ""
            raise

    def _solve(self) -> Result:
        objective = self.question.objective
        best = self.greatest_total if objective == "utilitarian" else self._best(objective) if objective else None
        found = self._any_as_asked(best)
        if not objective:
            return self._result(found or self._by_enumeration())
        if found and best and self._gain(found) == best.ceiling:
            return self._optimal(found, best)
        if found is None:
            return self._optimal(self._by_enumeration(), None)
        bound = None
        if best and objective == "utilitarian" and self.flows:
            bound = ratio(best.ceiling, self.assignment.unit), self.flows.evidence(best, objective)
        so_far = with_objective(self._result(found), objective, self._score(found), False, bound)
        self.request.keep(so_far)
        with suppress(OutOfTime):
            return self._optimal(self._by_enumeration(), None)
        return so_far

    def _gain(self, allocation: Allocation) -> int:
        worth, values = self.flows.worth_for(self.question.objective) if self.flows else None, self.assignment.values
        assert worth is not None
        return sum(worth(row.get(good, 0)) for row, bundle in zip(values, allocation) for good in bundle)

    def _score(self, allocation: Allocation) -> list[Exact]:
        return score(self.question.objective or "utilitarian", self.verdicts.utilities(allocation))

    def _any_as_asked(self, best: Best | None) -> Allocation | None:
        """Return what the flows find, if it needs neither a witness nor enumeration."""
        if not self.flows:
            return None
        best = best or (self.greatest_total if self.question.pareto else None)
        if best and best.allocation and self._is_plainly_as_asked(best.allocation):
            return best.allocation
        start = self.flows.start()
        if self.verdicts.name == "ef1" and (light := outweighed(self.assignment)):
            evidence = {"reason": "outweighed", "agent": self.instance.agent_labels[light[0]]}
            raise Impossible(f"No feasible allocation is {self.question.notion.title}: {light[1]}", evidence)
        if start and not self.verdicts.is_plain and self._is_plainly_as_asked(start):
            return start
        return next(filter(self._is_plainly_as_asked, candidates(self.flows, self.verdicts.name, start)), None)

    def _is_plainly_as_asked(self, allocation: Allocation) -> bool:
        if self.assignment.why_infeasible(allocation) or (self.question.pareto and not self._is_greatest(allocation)):
            return False
        return next(self.verdicts.wronged(allocation), None) is None

    def _is_greatest(self, allocation: Allocation) -> bool:
        return bool(self.greatest_total and self.assignment.total(allocation) == self.greatest_total.ceiling)

    def _by_enumeration(self) -> Allocation:
        verdicts, objective = self.verdicts, self.question.objective
        if objective or not self.instance.has_one_each():
            best_first = sorted(verdicts.feasible, key=self._score, reverse=True)
        else:
            best_first = sorted(verdicts.feasible, key=lambda x: (sum(map(len, x)), self._score(x)), reverse=True)
        for allocation in best_first:
            if verdicts.is_fair(allocation) and not (self.question.pareto and verdicts.rival(allocation)):
                return allocation
        message = f"No feasible allocation is {self.question.title}" if best_first else "No allocation is feasible"
        raise Impossible(f"{message}, by a checked enumeration.", BY_ENUMERATION)

    def _optimal(self, allocation: Allocation, best: Best | None) -> Result:
        objective = str(self.question.objective)
        result = with_objective(self._result(allocation), objective, self._score(allocation), is_optimal=True)
        evidence = self.flows.evidence(best, objective) if best and self.flows else BY_ENUMERATION
        result.details["objective_evidence"] = evidence
        return result

    def _result(self, allocation: Allocation, status: str = "found") -> Result:
        wronged = self.verdicts.wronged(allocation) if self.verdicts.has_witnesses else ()
        witnesses = {agent: self.verdicts.witness(agent, allocation) or [] for agent in wronged}
        result = self.request.result(Solution(allocation, witnesses), status, self.assignment.leftover(allocation))
        if self.question.pareto:
            result.details["pareto_evidence"] = self._of_pareto_optimality(allocation)
        return result

    def _of_pareto_optimality(self, allocation: Allocation) -> dict[str, Any]:
        if self.flows and self.greatest_total and self._is_greatest(allocation):
            return self.flows.evidence(self.greatest_total, "utilitarian")
        return BY_ENUMERATION

    def certify(self, allocation: Allocation) -> Result:
        verdicts, names = self.verdicts, self.instance.agent_labels
        if fault := self.assignment.why_infeasible(allocation):
            raise Impossible(f"It is not feasible: {fault}.", {"reason": "infeasible"})
        for agent in verdicts.wronged(allocation):
            if not verdicts.witness(agent, allocation):
                title = self.question.name if self.question.expression else self.question.notion.title
                message = f"It is not {title}: {verdicts.why(agent, allocation)}."
                raise Impossible(message, {"reason": "definition", "agent": names[agent]})
        if self.question.pareto and not self._is_greatest(allocation) and (rival := verdicts.rival(allocation)):
            self.request.details["dominated_by"] = dict(zip(names, map(self.instance.labelled, rival)))
            message = "It is not Pareto optimal: another allocation is better for someone, and worse for nobody."
            raise Impossible(message, {"reason": "dominated"})
        return self._result(allocation, "fair")
