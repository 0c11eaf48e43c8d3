"""Which rule each claim about an assignment needs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from operator import ge
from typing import Any

from .. import enumeration
from ..claims import Objective, audited, opened
from ..definitions.values import needing_a_value
from ..errors import Invalid, need
from ..files import Files
from ..reading import Entries, Number, only, signed_number
from ..rules import rule
from ..scores import Score, score
from ..weighing import leximin_worth, plain_total
from .assignment import Bundles
from .assignment_claims import EPISTEMIC, AssignmentClaim, read_claim
from .short_proofs import by_flow, none_is_feasible, outweighed
from .written_out import by_definition, feasible_allocations

BY_ENUMERATION = {"reason": "enumeration"}
# A second opinion is sought for up to this many agents times copies.
SMALL = 40


@rule("check_assignment")
def check_assignment(certificate: Any, files: Files) -> str:
    if certificate.get("question") != "audit":
        return str(_checked(certificate, files))
    status, entries = opened(certificate)
    entries.take("question")
    parts = audited(status, entries)
    entries.finish()
    first, *claims = (_checked(part, files) for part in parts)
    met, failed = ([each.name for each in claims if (each.status == "unfair") == fails] for fails in (False, True))
    return f"{first}; it meets {', '.join(met) or 'nothing'}; it fails {', '.join(failed) or 'nothing'}"


def _checked(certificate: Any, files: Files) -> AssignmentClaim:
    """A small claim is then checked again with no rule and no shortcut."""
    claim = read_claim(certificate)
    _AssignmentVerdicts(claim, files.tick, plain=False).check()
    is_small = len(claim.assignment.agents) * sum(claim.assignment.copies) <= SMALL
    enumeration.again(lambda step: _AssignmentVerdicts(claim, step, plain=True).check(), is_small, files)
    return claim


class _AssignmentVerdicts:
    """If it is `plain`, it looks at no evidence for a "no" or an optimum, and judges by the definitions alone."""

    def __init__(self, claim: AssignmentClaim, tick: Callable[[], object], plain: bool) -> None:
        self.claim, self.assignment, self.tick, self.plain = claim, claim.assignment, tick, plain
        self.envy = "ef1" if claim.notion == EPISTEMIC else claim.notion

    @needing_a_value()
    def check(self) -> None:
        {"none": self.none, "unfair": self.unfair}.get(self.claim.status, self.fair)()

    def fair(self) -> None:
        claim, assignment = self.claim, self.assignment
        fault = assignment.why_infeasible(claim.bundles)
        need(fault is None, f"the allocation {fault}")
        need(
            claim.leftover is None or sorted(claim.leftover) == assignment.leftover(claim.bundles),
            "the leftovers differ",
        )
        wronged = set(self.wronged(claim.bundles))
        for agent in wronged - claim.witnesses.keys():
            raise Invalid(f"the notion is false for {assignment.agents[agent]!r}")
        for agent, witness in claim.witnesses.items():
            need(assignment.why_infeasible(witness) is None, "a witness is not feasible")
            need(sorted(witness[agent]) == sorted(claim.bundles[agent]), "an agent has another bundle in her witness")
            need(agent not in self.wronged(witness), "an agent envies in her witness")
        need(claim.is_ef1 in (None, not wronged), "the key ef1 says what is not so")
        if claim.pareto and (self.plain or claim.pareto_evidence == BY_ENUMERATION):
            need(not self.is_dominated(claim.bundles), "the allocation is dominated")
        elif claim.pareto:
            # Whatever dominated it would have a greater total.
            self._none_beats("utilitarian", [sum(assignment.utilities(claim.bundles))], claim.pareto_evidence)
        if claim.objective:
            self._objective(claim.objective)
        if claim.count is not None:
            self._count()

    def _count(self) -> None:
        """Copies of a good are not told apart."""
        claim, fair = self.claim, [list(map(sorted, x)) for x in self.feasible if self.is_as_asked(x)]
        need(len(fair) == claim.count, "the count is wrong")
        if claim.allocations is not None:
            listed = [list(map(sorted, self.assignment.bundles(each))) for each in claim.allocations]
            need(sorted(listed) == sorted(fair), "the list has other allocations")

    def _objective(self, objective: Objective) -> None:
        utilities = self.assignment.utilities
        need(objective.name != "nash" or self.assignment.kind == "goods", "a rule needs goods alone")
        reached = score(objective.name, utilities(self.claim.bundles))
        need(objective.value in (None, reached), "the objective has another value")
        unbeaten = reached if objective.optimal else objective.bound
        if unbeaten is not None and (self.plain or objective.evidence == BY_ENUMERATION):
            better = (x for x in self.feasible if score(objective.name, utilities(x))[: len(unbeaten)] > unbeaten)
            need(not any(map(self.is_as_asked, better)), "a fair allocation is better")
        elif unbeaten is not None:
            need(objective.optimal or objective.name == "utilitarian", "prices bound only a total")
            self._none_beats(objective.name, unbeaten, objective.evidence)

    def _none_beats(self, objective: str, unbeaten: Score, evidence: Any) -> None:
        """No feasible allocation has a greater score, whether it is fair or not."""
        assignment, unit = self.assignment, self.assignment.unit
        need(evidence["reason"] == "flow", "the reason is none for this verdict")
        if objective == "utilitarian":
            by_flow(assignment, plain_total(unit), unbeaten[0] * unit, evidence, self.tick)
            return
        need(objective == "leximin" and all(most <= 1 for _, most in assignment.loads), "a rule needs one good each")
        entries, claimed = Entries(evidence, "this kind of evidence"), [utility * unit for utility in unbeaten]
        listed = [signed_number(level) * unit for level in entries.take("levels")] if "levels" in entries else None
        scale = leximin_worth({value for row in assignment.values for value in row.values()}, claimed, listed)
        by_flow(assignment, scale, sum(map(scale.worth, claimed)), entries.rest(), self.tick)

    def unfair(self) -> None:
        claim, assignment, evidence = self.claim, self.assignment, self.claim.evidence
        if claim.dominated_by is not None:
            need(assignment.why_infeasible(claim.dominated_by) is None, "the better allocation is not feasible")
            need(_dominates(*map(assignment.utilities, (claim.dominated_by, claim.bundles))), "the other is no better")
        elif evidence == {"reason": "infeasible"}:
            need(assignment.why_infeasible(claim.bundles), "the allocation is feasible")
        else:
            only(evidence, "reason", "agent")
            need(evidence["reason"] == "definition", "the reason is none for this verdict")
            need(assignment.why_infeasible(claim.bundles) is None, "the allocation fails for another reason")
            agent = assignment.agent(evidence["agent"])
            is_wronged = agent in self.wronged(claim.bundles) and not self.has_witness(agent, claim.bundles)
            need(is_wronged, "the notion is true for that agent")

    def none(self) -> None:
        evidence = self.claim.evidence
        if self.plain or evidence == BY_ENUMERATION:
            need(not any(map(self.is_as_asked, self.feasible)), "some allocation is fair")
        elif evidence["reason"] == "flow":
            none_is_feasible(self.assignment, evidence, self.tick)
        else:
            only(evidence, "reason", "agent")
            need(evidence["reason"] == "outweighed" and self.envy == "ef1", "the reason is none for this verdict")
            outweighed(self.assignment, self.assignment.agent(evidence["agent"]))

    # What the verdicts share.

    @cached_property
    def wronged(self) -> Callable[[Bundles], Iterator[int]]:
        """It yields the agents to whom a feasible allocation is not fair as it stands."""
        assignment = self.assignment
        if self.envy == "feasible":
            return lambda bundles: iter(())
        if self.envy in ("ef1", "fef1") and assignment.plain and not self.plain:
            return lambda bundles: assignment.envious(bundles, self.envy == "fef1", self.tick)
        definitions = self.claim.definitions
        return by_definition(assignment, definitions.notion(self.envy), definitions, self.tick, self.plain)

    @cached_property
    def feasible(self) -> list[Bundles]:
        return list(feasible_allocations(self.assignment, self.tick))

    @cached_property
    def witnessed(self) -> set[tuple[int, tuple[int, ...]]]:
        """The agents, each with a bundle with which she is EF1 in some feasible allocation."""
        everyone = set(range(len(self.assignment.agents)))
        return {(agent, tuple(x[agent])) for x in self.feasible for agent in everyone.difference(self.wronged(x))}

    def has_witness(self, agent: int, bundles: Bundles) -> bool:
        return self.claim.notion == EPISTEMIC and (agent, tuple(sorted(bundles[agent]))) in self.witnessed

    def is_as_asked(self, bundles: Bundles) -> bool:
        self.tick()
        is_fair = all(self.has_witness(agent, bundles) for agent in self.wronged(bundles))
        return is_fair and not (self.claim.pareto and self.is_dominated(bundles))

    @cached_property
    def _all_utilities(self) -> list[tuple[Number, ...]]:
        return sorted({tuple(self.assignment.utilities(x)) for x in self.feasible}, key=sum, reverse=True)

    def is_dominated(self, bundles: Bundles) -> bool:
        own = self.assignment.utilities(bundles)
        return any(_dominates(list(rival), own) for rival in self._all_utilities)


def _dominates(rival: list[Number], own: list[Number]) -> bool:
    return rival != own and all(map(ge, rival, own))
