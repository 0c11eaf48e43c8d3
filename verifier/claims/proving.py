"""A claim on some cases while the provers work on it. `ef1 prove` has one case, and a search has many."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from verifier.answers.evidence import Evidence
from verifier.claims.running.store import Store
from verifier.claims.running.workers import Workers
from verifier.claims.set_systems import SetSystem, systems_of
from verifier.methods.request import ClaimRequest

# A set system for each agent.
Systems = Sequence[SetSystem]
# For each case: its evidence; or {"found": a counterexample}; or None, if another case has a counterexample.
Outcomes = list[Evidence | None]


@dataclass(eq=False, kw_only=True)
class Proving(ClaimRequest):
    store: Store
    workers: Workers
    # What the progress line says.
    stage: str
    # The cases of a search.
    listed: Sequence[Systems] = ()
    outcomes: dict[int, Evidence] = field(default_factory=dict)

    @cached_property
    def cases(self) -> Sequence[Systems]:
        return [systems_of(self.instance, self.claim.agents)] if self.instance else self.listed

    def unsettled(self) -> dict[int, Systems]:
        return {place: case for place, case in enumerate(self.cases) if place not in self.outcomes}

    def settle(self, outcomes: Iterable[tuple[int, Evidence | None]]) -> Outcomes | None:
        """Note what a prover has found. Return all outcomes if they decide the claim.

        A case of a conjecture stands for many matroids, so there a counterexample does not yet decide.
        """
        self.outcomes |= {place: outcome for place, outcome in outcomes if outcome}
        count = len(self.listed) or 1
        is_refuted = not self.is_conjecture and any("found" in outcome for outcome in self.outcomes.values())
        return list(map(self.outcomes.get, range(count))) if is_refuted or len(self.outcomes) == count else None
