"""`solve` and `certify` on a compact instance: by flows where they can tell, and else by enumeration."""

from __future__ import annotations

from functools import cached_property

from verifier.answers.evidence import Evidence, Impossible
from verifier.methods.assignments.best import Best, Flows
from verifier.methods.assignments.repair import candidates
from verifier.methods.assignments.shortage import outweighed
from verifier.methods.assignments.small_assignments import Verdicts
from verifier.methods.request import Request
from verifier.methods.solution import Solution, Unbeaten
from verifier.model.assignment import Assignment
from verifier.model.numbers import Exact, ratio
from verifier.notions import Allocation
from verifier.notions.objectives import score_of
from verifier.runtime import timing

BY_ENUMERATION = {"reason": "enumeration"}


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
        return self.flows.optimum(objective) if self.flows and objective else None

    @cached_property
    def greatest_total(self) -> Best | None:
        return self._best("utilitarian")

    def by_flows(self) -> Solution | None:
        objective = self.question.objective
        if objective == "leximin" and self.assignment.closable and (start := self._any_as_asked(None)):
            # A search through the goods that may close can outlast the time.
            self.request.keep(self.solution(start))
        best = self.greatest_total if objective == "utilitarian" else self._best(objective) if objective else None
        found = self._any_as_asked(best)
        if found is None or not objective:
            return None if found is None else self.solution(found)
        if best and self.flows and self._reaches(best, found):
            return self.solution(found, Unbeaten(self.flows.evidence(best)))
        bound = None
        if best and self.flows and objective == "utilitarian":
            bound = Unbeaten(self.flows.evidence(best), [ratio(best.ceiling, self.assignment.unit)])
        self.request.keep(self.solution(found, bound))
        return None

    def _reaches(self, best: Best, allocation: Allocation) -> bool:
        held = [row.get(good, 0) for row, bundle in zip(self.assignment.values, allocation) for good in bundle]
        return best.is_reached_by(held)

    def _score(self, allocation: Allocation) -> list[Exact]:
        return score_of(self.question.objective or "utilitarian", self.verdicts.utilities(allocation))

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

    def by_enumeration(self) -> Solution:
        verdicts, objective = self.verdicts, self.question.objective
        if objective or not self.instance.has_one_each():
            best_first = sorted(verdicts.feasible, key=self._score, reverse=True)
        else:
            best_first = sorted(verdicts.feasible, key=lambda x: (sum(map(len, x)), self._score(x)), reverse=True)
        for allocation in best_first:
            if verdicts.is_fair(allocation) and not (self.question.pareto and verdicts.rival(allocation)):
                return self.solution(allocation, Unbeaten(BY_ENUMERATION))
        message = f"No feasible allocation is {self.question.title}" if best_first else "No allocation is feasible"
        raise Impossible(f"{message}, by a checked enumeration.", BY_ENUMERATION)

    def solution(self, allocation: Allocation, unbeaten: Unbeaten | None = None) -> Solution:
        wronged = self.verdicts.wronged(allocation) if self.verdicts.has_witnesses else ()
        witnesses = {agent: self.verdicts.witness(agent, allocation) or [] for agent in wronged}
        found = Solution(allocation, witnesses, unbeaten=unbeaten, leftover=self.assignment.leftover(allocation))
        found.pareto_evidence = self._of_pareto_optimality(allocation) if self.question.pareto else None
        return found

    def _of_pareto_optimality(self, allocation: Allocation) -> Evidence:
        if self.flows and self.greatest_total and self._is_greatest(allocation):
            return self.flows.evidence(self.greatest_total)
        return BY_ENUMERATION

    def certify(self, allocation: Allocation) -> Solution:
        verdicts, names = self.verdicts, self.instance.agent_labels
        if fault := self.assignment.why_infeasible(allocation):
            raise Impossible(f"It is not feasible: {fault}.", {"reason": "infeasible"})
        for agent in verdicts.wronged(allocation):
            if not verdicts.witness(agent, allocation):
                message = f"It is not {self.question.notion.title}: {verdicts.why(agent, allocation)}."
                raise Impossible(message, {"reason": "definition", "agent": names[agent]})
        if self.question.pareto and not self._is_greatest(allocation) and (rival := verdicts.rival(allocation)):
            better = dict(zip(names, map(self.instance.labelled, rival)))
            message = "It is not Pareto optimal: another allocation is better for someone, and worse for nobody."
            raise Impossible(message, {"reason": "dominated"}, better)
        return self.solution(allocation)
