"""What a sweep learns from one size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from verifier.claims.proving import Outcomes, Proving, Systems
from verifier.claims.running.store import Store
from verifier.claims.running.workers import Workers
from verifier.claims.targets.scope import GENERAL_TARGETS, Scope
from verifier.methods.choice import first_answer
from verifier.methods.feasibility import any_split
from verifier.model.instance import Instance


@dataclass
class Finding:
    """`counts` is the size's row of the report. If `complete`, the evidence for all its cases is stored."""

    counts: dict[str, int]
    counterexample: Instance | None = None
    complete: bool = True
    # For an implication, the masks of the allocation that refutes it.
    allocation: list[int] | None = None


def splits_of(example: Instance, even: bool = False) -> list[list[list[str]]]:
    """Return for each agent a split of the goods into as many sets of her structure as there are agents."""
    structures = example.numbered_structures()
    splits = (any_split(structure, len(example.goods), len(structures), even) for structure in structures)
    return [list(map(example.labelled, split or ())) for split in splits]


def settle(scope: Scope, cases: Sequence[Systems], stage: str, store: Store, workers: Workers) -> Outcomes:
    """Hand the cases of one size to the provers."""
    if not cases:
        return []
    size, is_shared = cases[0][0].size, any(len(set(case)) == 1 for case in cases)
    subject = scope.claim, size, is_shared, None, scope.target not in GENERAL_TARGETS
    request = Proving("prove", scope.effort, *subject, store=store, workers=workers, stage=stage, listed=cases)
    outcomes: Outcomes = first_answer(request)
    return outcomes
