"""What a certificate with a compact instance claims. As in `../claims.py`, a key that has no place is refused."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ..claims import Bundles, Evidence, Objective, count_in_words, opened, read_count, read_objective
from ..errors import Invalid, need
from ..for_all import need_a_meaning
from ..language import Definitions
from ..reading import Entries
from .assignment import Assignment

EPISTEMIC = "epistemic-ef1"


@dataclass
class AssignmentClaim:
    """`bundles` are fair; or are not, by `evidence` or because they are `dominated_by` others; or there are none."""

    status: str
    assignment: Assignment
    notion: str
    definitions: Definitions
    pareto: bool
    bundles: Bundles = field(default_factory=list)
    witnesses: dict[int, Bundles] = field(default_factory=dict)
    is_ef1: bool | None = None
    leftover: list[int] | None = None
    objective: Objective | None = None
    pareto_evidence: Evidence = None
    dominated_by: Bundles | None = None
    evidence: Evidence = None
    count: int | None = None
    allocations: Iterable[Any] | None = None

    @property
    def name(self) -> str:
        if self.notion == EPISTEMIC:
            return EPISTEMIC
        return self.definitions.in_words(self.definitions.notion(self.notion))

    def __str__(self) -> str:
        asked = self.assignment.in_words(self.name, self.pareto, self.assignment.partial)
        if self.status == "none":
            return f"no {'' if self.notion == 'feasible' else 'feasible '}allocation is {asked}"
        words = f"the allocation is {'' if self.notion == 'feasible' else 'feasible and '}{asked}"
        if self.status == "unfair":
            return f"it is false that {words}"
        words = f"{words}; {self.objective}" if self.objective else words
        return words + count_in_words(self.count, self.allocations)


def read_claim(certificate: Any) -> AssignmentClaim:
    status, entries = opened(certificate)
    need(certificate["format"] >= 3, "a compact instance needs format 3 or later")
    assignment, notion = Assignment(entries.take("instance"), entries.flag("partial")), entries.take("notion")
    definitions = Definitions(entries.optional("definitions", ""))
    used = definitions.reached_from(definitions.notion(notion))
    need(used >= definitions.own.keys(), "a definition is not used")
    need("aps" not in used, "aps has no meaning for an assignment")
    need_a_meaning(used, assignment.kind, assignment.partial)
    claim = AssignmentClaim(status, assignment, notion, definitions, entries.flag("pareto"))
    match status:
        case "found" | "fair":
            _read_fair(claim, entries)
        case "unfair" if claim.pareto and "dominated_by" in entries:
            claim.bundles, claim.dominated_by = map(
                assignment.bundles, map(entries.take, ("allocation", "dominated_by"))
            )
            need(entries.optional("evidence") in (None, {"reason": "dominated"}), "the evidence is for another reason")
        case "unfair":
            claim.bundles, claim.evidence = assignment.bundles(entries.take("allocation")), entries.take("evidence")
        case "none":
            claim.evidence = entries.take("evidence")
        case _:
            raise Invalid(f"the status {str(status)[:40]!r} claims nothing about an assignment")
    if status != "unfair" and "count" in entries:
        claim.count, claim.allocations = read_count(status, entries)
    entries.finish()
    return claim


def _read_fair(claim: AssignmentClaim, entries: Entries) -> None:
    assignment = claim.assignment
    claim.bundles = assignment.bundles(entries.take("allocation"))
    if claim.notion == EPISTEMIC:
        for name, witness in Entries(entries.optional("witnesses", {}), "the witnesses").rest().items():
            claim.witnesses[assignment.agent(name)] = assignment.bundles(witness)
        claim.is_ef1 = entries.flag("ef1") if "ef1" in entries else None
    claim.leftover = assignment.positions(entries.take("leftover")) if "leftover" in entries else None
    claim.pareto_evidence = entries.take("pareto_evidence") if claim.pareto else None
    claim.objective = read_objective(assignment, entries) if "objective" in entries else None
