"""`holds`: no valuations leave every allocation unfair. Sets of goods are bit masks.

Envy is a strict inequality, so a counterexample survives adding a tiny 2^g to the value of each good g.
We may thus assume that no two sets have the same value, and that "not less" means "greater".
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, reduce
from operator import or_
from typing import Any

from .atoms import Fact, Theory
from .basics import Files, index, members, need, relabelling, within
from .structures import Structure, subsets

# For each class of valuations: is it additive, and do all agents share one?
CLASSES = {
    "identical": (True, True),
    "additive": (True, False),
    "monotone": (False, False),
    "identical-monotone": (False, True),
}
Less = tuple[int, int]


def check_for_all(
    structures: list[Structure], size: int, notion: str, chores: bool, valuations: str, evidence: Any, files: Files
) -> None:
    within(size, 24, "goods in a proof for all valuations")
    theory = Counterexamples(structures, size, notion, chores, valuations)
    if "picks" not in evidence:
        return theory.refute(evidence, files)
    # Each agent in turn picks the good she likes best, and gets it with one that nobody picked. She likes
    # her pick no less than any such good, so that is EF1. It remains to pair up, whatever is picked.
    need(size == 2 * len(structures) and len(set(structures)) == 1 and "ef1" in notion, "picking does not apply")
    for picked, pairs in zip(subsets(size, size // 2), evidence["picks"], strict=True):
        one_each = all((pair & picked).bit_count() == 1 and pair.bit_count() == 2 for pair in pairs)
        need(theory.feasible(pairs) and one_each, "some picks are not paired up")
    return None


class Counterexamples(Theory):
    """Atoms: ("less", i, A, B), i values A below B; ("envy", i, A, B), holding A she breaks the notion
    toward B; ("bad", i, A), she has no witness for A."""

    def __init__(self, structures: list[Structure], size: int, notion: str, chores: bool, valuations: str) -> None:
        self.structures, self.size, self.notion, self.chores = structures, size, notion, chores
        self.additive, self.identical = CLASSES[valuations]
        self.alike = self.identical and len(set(structures)) == 1
        self.rows = cache(self._rows)

    def fact(self, atom: Any) -> Fact:
        kind, agent, *sets = atom
        need(len(sets) == {"less": 2, "envy": 2, "bad": 1}[kind], "an atom is malformed")
        index(agent, len(self.structures))
        sets = [index(bits, 1 << self.size) for bits in sets]
        if kind != "less":
            return True, (kind, 0 if self.alike else agent, *sets)
        need(sets[0] != sets[1], "a set is compared with itself")
        return sets[0] < sets[1], (kind, 0 if self.identical else agent, *sorted(sets))

    def symmetry(self, spec: Any) -> Callable[[Any], Fact]:
        move, agents = relabelling(spec["goods"], self.size), spec["agents"]
        relabelling(agents, len(self.structures))
        for old, new in {(self.structures[a], self.structures[b]) for a, b in enumerate(agents)}:
            kept = all(old.allows(bits) == new.allows(move(bits)) for bits in range(1 << self.size))
            need(kept, "a symmetry is none")
        return lambda atom: self.fact([atom[0], agents[atom[1]], *map(move, atom[2:])])

    def _rows(self, agent: int, own: int, other: int) -> list[list[Less]]:
        """Envy means that in every row, some pair (A, B) has A valued below B."""
        light, heavy = (other, own) if self.chores else (own, other)
        smaller = [heavy] if self.notion == "ef" or not heavy else [heavy ^ 1 << g for g in members(heavy)]
        rows = [smaller] if self.notion == "efx" else [[bits] for bits in smaller]
        if self.notion == "fef1":
            allows = self.structures[agent].allows
            rows = [[part for part in range(bits + 1) if not part & ~bits and allows(part)] for bits in smaller]
        return [[(light, bits) for bits in row if bits & ~light] for row in rows]

    def _absurd(self, chain: list[Less], multipliers: list[int] | None = None) -> bool:
        """Tell that not all of `chain` can hold: by a cycle, or for additive values by Farkas' lemma."""
        if multipliers is None:
            return bool(chain) and all(not b & ~a for (_, b), (a, _) in zip(chain, chain[1:] + chain[:1]))
        totals = [0] * self.size
        for times, (a, b) in zip(multipliers, chain, strict=True):
            for good in members(a ^ b):
                totals[good] += times if b >> good & 1 else -times
        return self.additive and any(list(map(index, multipliers))) and max(totals) <= 0

    def _denied(self, clause: list[Fact], agent: int) -> list[Less]:
        """Return the comparisons that hold for `agent` if `clause` is false."""
        owner = 0 if self.identical else agent
        need(all(atom[:2] == ("less", owner) for _, atom in clause), "a clause mixes agents or kinds of atom")
        return [(atom[3], atom[2]) if true else (atom[2], atom[3]) for true, atom in clause]

    def _envies(self, bundles: list[int], agent: int) -> set[Fact]:
        own, who = bundles[agent], 0 if self.alike else agent
        return {(True, ("envy", who, own, other)) for other in bundles if all(self.rows(agent, own, other))}

    def feasible(self, bundles: list[int]) -> bool:
        fit = all(s.allows(index(bits, 1 << self.size)) for s, bits in zip(self.structures, bundles, strict=True))
        return fit and sum(bundles) == reduce(or_, bundles) == (1 << self.size) - 1

    def sound(self, rule: str, clause: list[Fact], hints: list[Any]) -> bool:
        epistemic, agents = self.notion == "epistemic-ef1", range(len(self.structures))
        match rule, hints, clause:
            case "split", [bundles], _ if self.feasible(bundles):
                if epistemic:
                    return {self.fact(["bad", agent, bundles[agent]]) for agent in agents} <= set(clause)
                return all(self._envies(bundles, agent) <= set(clause) for agent in agents)
            case "witness", [agent, bundles], _ if epistemic and self.feasible(bundles):
                bad = self.fact(["bad", agent, bundles[agent]])[1]
                return self._envies(bundles, agent) | {(False, bad)} <= set(clause)
            case "envy", [], [(False, ("envy", agent, own, other)), *rest]:
                denied, rows = self._denied(rest, agent), self.rows(agent, own, other)
                return any(all(any(self._absurd([p, d]) for d in denied) for p in row) for row in rows)
            case "order", [] | [[*_]], [(_, (_, agent, *_)), *_]:
                return self._absurd(self._denied(clause, agent), *hints)
        return False
