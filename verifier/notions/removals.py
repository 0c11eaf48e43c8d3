"""The notions that remove a plain part of the heavy bundle: nothing, one good, or all of it."""

from __future__ import annotations

from ef1_encodings.protocols import LeftOut
from verifier.model.structures import Structure
from verifier.notions.fast_form import Bundle, FastForm, less_one


class EnvyFree(FastForm):
    """Envy-freeness: nothing is removed."""

    name, title = "ef", "envy-free"

    def remainders(self, heavy: Bundle, structure: Structure) -> list[list[Bundle]]:
        return [[heavy]]

    def left_out(self, may_hold: bool) -> LeftOut | None:
        return LeftOut.NOTHING


class UpToOne(FastForm):
    """EF1: there is envy only if it remains whichever good is removed."""

    name, title = "ef1", "EF1"
    follows_from_ef1 = True

    def remainders(self, heavy: Bundle, structure: Structure) -> list[list[Bundle]]:
        return [[rest] for rest in less_one(heavy)]

    def left_out(self, may_hold: bool) -> LeftOut | None:
        return LeftOut.BEST


class UpToAny(FastForm):
    """EFX: there is envy if it remains after the removal of any one good, even a worthless one."""

    name, title = "efx", "EFX"

    def remainders(self, heavy: Bundle, structure: Structure) -> list[list[Bundle]]:
        return [less_one(heavy)]

    def left_out(self, may_hold: bool) -> LeftOut | None:
        return LeftOut.WORST


class EpistemicUpToOne(UpToOne):
    """Epistemic EF1: each agent is EF1 in some allocation in which she keeps her bundle."""

    name, title = "epistemic-ef1", "epistemic EF1"
    epistemic = True


class Feasible(FastForm):
    """No fairness at all: the whole bundle is removed, so nobody ever envies."""

    name, title = "feasible", "feasible"
    follows_from_ef1 = True
    has_envy = False

    def remainders(self, heavy: Bundle, structure: Structure) -> list[list[Bundle]]:
        return [[()]]


class MaximinShare(Feasible):
    """Maximin shares: nobody compares bundles, but each agent must get her share. `maximin.py` finds those."""

    name, title = "mms", "maximin-share fair"
    follows_from_ef1 = False
    by_shares = True
