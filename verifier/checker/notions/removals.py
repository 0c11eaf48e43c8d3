"""The notions that remove a plain part of the heavy bundle: nothing, one good, or all of it."""

from __future__ import annotations

from ..structures import Structure
from .notion import LeftOut, Notion, less_one


class EnvyFree(Notion):
    """Envy-freeness: nothing is removed."""

    name = "ef"

    def remainders(self, heavy: frozenset[int], structure: Structure) -> list[list[frozenset[int]]]:
        return [[heavy]]

    def left_out(self, may_hold: bool) -> LeftOut | None:
        return LeftOut.NOTHING


class EF1(Notion):
    """EF1: there is envy only if it remains whichever good is removed."""

    name = "ef1"
    follows_from_ef1 = True

    def remainders(self, heavy: frozenset[int], structure: Structure) -> list[list[frozenset[int]]]:
        return [[rest] for rest in less_one(heavy)]

    def left_out(self, may_hold: bool) -> LeftOut | None:
        return LeftOut.BEST


class EFX(Notion):
    """EFX: there is envy if it remains after the removal of any one good, even a worthless one."""

    name = "efx"

    def remainders(self, heavy: frozenset[int], structure: Structure) -> list[list[frozenset[int]]]:
        return [less_one(heavy)]

    def left_out(self, may_hold: bool) -> LeftOut | None:
        return LeftOut.WORST


class EpistemicEF1(EF1):
    """Epistemic EF1: each agent is EF1 in some allocation in which she keeps her bundle."""

    name = "epistemic-ef1"
    epistemic = True


class Feasible(Notion):
    """No fairness at all: the whole bundle is removed, so nobody ever envies."""

    name = "feasible"
    follows_from_ef1 = True

    def remainders(self, heavy: frozenset[int], structure: Structure) -> list[list[frozenset[int]]]:
        return [[frozenset()]]


class MaximinShare(Feasible):
    """Maximin shares: nobody compares bundles, but each agent must get her share. `optima/best.py` checks those."""

    name = "mms"
    follows_from_ef1 = False
    by_shares = True
