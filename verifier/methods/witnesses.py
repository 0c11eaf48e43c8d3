"""An agent's witness for a given bundle, or the proof that she has none."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from ef1_encodings.cuts import CutPool
from verifier.answers.evidence import Impossible
from verifier.methods.exact import find_witness
from verifier.model.numbers import Exact
from verifier.notions import Allocation, Judge, leftover, wasted_good
from verifier.paper.oracles import Oracles, outweighed
from verifier.runtime import timing
from verifier.solvers import cut_pools


def greedy_witness(judges: Sequence[Judge], size: int, agent: int, bundle: list[int]) -> Allocation | None:
    """Give each other good to the lightest bundle that takes it. None proves nothing.

    Where goods may be left over, those that she would envy least go first. Else the heaviest do.
    """
    judge, holders = judges[agent], [other.structure.empty() for other in judges]
    values = [judge.valuation.value([good]) for good in range(size)]
    loads: list[Exact] = [0] * len(judges)
    others = [other for other in range(len(judges)) if other != agent]
    for good in sorted(leftover(size, [bundle]), key=values.__getitem__, reverse=judge.chores or not judge.partial):
        timing.current().tick()
        taker = next((other for other in sorted(others, key=loads.__getitem__) if holders[other].accepts(good)), None)
        if taker is not None:
            holders[taker].add(good)
            loads[taker] += values[good]
        elif not judge.partial:
            return None
    parts = [bundle if other == agent else list(holder.members) for other, holder in enumerate(holders)]
    return parts if judge.content(bundle, parts) and not wasted_good(judges, size, parts) else None


class Witnesses:
    def __init__(self, judges: Sequence[Judge], size: int, oracle: str) -> None:
        self.judges, self.size, self.oracle = judges, size, oracle
        self.is_shared = len({judge.structure for judge in judges}) == 1

    @cached_property
    def pools(self) -> list[CutPool]:
        return cut_pools([judge.structure for judge in self.judges], self.size)

    def count(self, agent: int, bundle: list[int]) -> None:
        """Raise `Impossible` if counting alone shows that she has no witness."""
        judge = self.judges[agent]
        if not judge.partial and outweighed(judge, bundle, leftover(self.size, [bundle]), len(self.judges)):
            reason = "chores cost too little" if judge.chores else "goods are worth too much"
            raise Impossible(f"However they are split, the other {reason} to her.", {"reason": "counting"})

    def find(self, agent: int, allocation: Allocation) -> Allocation:
        """Return a witness for her bundle in `allocation`, or raise `Impossible`."""
        timing.current().count("IsEpiBundle calls")
        judge, bundle, others = self.judges[agent], allocation[agent], allocation[:agent] + allocation[agent + 1 :]
        is_tuned = self.oracle == "auto" and self.is_shared
        if is_tuned and (parts := Oracles(judge.structure, self.size).rebalanced(judge, bundle, others)):
            parts.insert(agent, bundle)
            if not (judge.partial and wasted_good(self.judges, self.size, parts)):
                return parts
        if self.oracle == "auto" and (parts := greedy_witness(self.judges, self.size, agent, bundle)):
            return parts
        return find_witness(self.judges, self.size, agent, bundle, self.pools, self.oracle)
