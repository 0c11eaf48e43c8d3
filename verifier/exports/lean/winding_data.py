"""A winding as the data that the theorem in `winding.lean` asks for."""

from __future__ import annotations

import random

from ef1_encodings.bits import mask_of
from verifier.exports.lean.literals import CHUNK, comment, listing
from verifier.exports.pieces import pieces
from verifier.exports.statement import WindingClaim

PIECES = pieces("lean/winding.lean")


def _upright(claim: WindingClaim) -> tuple[list[tuple[int, ...]], list[list[int]]]:
    """Keep one of each split's three turns. In Lean, the corner 3a + t is the split a turned by t positions."""
    places: dict[tuple[int, ...], int] = {}
    corners = []
    for split in claim.splits:
        masks, first = tuple(map(mask_of, split)), [0 in bundle for bundle in split].index(True)
        corners.append(3 * places.setdefault(masks[first:] + masks[:first], len(places)) + -first % 3)
    cells = [[corners[corner] for corner in cell] for cell in claim.cells]
    # Lean counts the sides as quicksort would, which is slow on a list in order.
    random.Random(0).shuffle(cells)
    return list(places), cells


def claim_of(claim: WindingClaim) -> list[str]:
    splits, cells = _upright(claim) if claim.agents == 3 else ([tuple(map(mask_of, each)) for each in claim.splits], [])
    chunks = (listing(map(listing, splits[start : start + CHUNK])) for start in range(0, len(splits), CHUNK))
    chores, additive = str(claim.instance.chores).lower(), str(claim.additive and claim.agents == 3).lower()
    balanced = " ∧ Balanced X" * claim.balanced
    data = [
        f"def splits : List (List (List Nat)) := {listing(chunks)}",
        f"def table (a : Nat) : Split := fun k => ⟨entry (entry (entry splits (a / {CHUNK}) []) (a % {CHUNK}) []) k 0⟩",
        f"theorem feasible : ∀ a, a < {len(splits)} → let X := table a; IsAllocation X{balanced} := by decide +kernel",
    ]
    if claim.agents == 3:
        data.append(f"def cells : List (List Nat) := {listing(map(listing, cells))}")
        data.append(f"theorem it_winds : winds {additive} table {len(splits)} cells := by unfold winds; decide +kernel")
        sums = "fun _ _ => sums_are_modular _" if claim.additive else "fun h => Bool.noConfusion h"
        theorem = f"by_cells (additive := {additive}) {chores} v grows ({sums}) it_winds"
    else:
        theorem = f"by_a_path {chores} v grows table {len(splits)} (by decide +kernel)"
    if claim.additive:
        given, fair, v = "(value : Agent → Good → Nat)", "EF1 (summed value) X", "let v := summed value"
        v += "\n  have grows i : Grows (v i) := sums_grow _"
    else:
        given, fair = "(v : Agent → Set → Nat) (monotone : ∀ i S T, S ⊆ T → v i S ≤ v i T)", "EF1 v X"
        v = "have grows := monotone"
    proof = [
        v,
        f"obtain ⟨a, ha, σ, permutes, accepted⟩ := {theorem}",
        "have feasible := feasible a ha",
        f"exact ⟨fun i => table a (σ i), permuted feasible{'.1' * claim.balanced} permutes (fun _ _ _ h => h), "
        + "fun i hi j hj => feasible.2 _ (permutes.1 i hi) _ (permutes.1 j hj), " * claim.balanced
        + "\n    fun i hi j hj => accepted i hi _ (permutes.1 j hj)⟩",
    ]
    stated = f"theorem claim {given} :\n    ∃ X : Agent → Set, IsAllocation X{balanced} ∧ {fair} := by"
    return [
        "/-! ## The definitions -/",
        "\n".join([PIECES["definitions"], PIECES[claim.instance.kind], *[PIECES["balanced"]] * claim.balanced]),
        PIECES["theorem"],
        "\n".join(data),
        "/-! ## The claim -/",
        "\n".join([comment(claim.in_words()), "\n  ".join([stated, *proof])]),
    ]
