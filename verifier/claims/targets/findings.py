"""What a sweep learns from one size."""

from __future__ import annotations

from dataclasses import dataclass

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


def good_names(size: int) -> list[str]:
    return [f"g{good}" for good in range(size)]


def splits_of(example: Instance, even: bool = False) -> list[list[list[str]]]:
    """Return for each agent a split of the goods into as many sets of her structure as there are agents."""
    structures = example.numbered_structures()
    splits = (any_split(structure, len(example.goods), len(structures), even) for structure in structures)
    return [list(map(example.labelled, split or ())) for split in splits]
