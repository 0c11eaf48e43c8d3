"""The formula for Pareto optimality and maximin shares, in which valuations keep their ties.

A maximin share is compared like a set, and written as the mask of one more good.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, permutations
from typing import Any

from ef1_encodings.atoms import AtomFormula
from ef1_encodings.bits import goods_of
from ef1_encodings.protocols import EnvyRule, Ticker
from ef1_encodings.valuations.unfairness import Allocation, Setting
from ef1_encodings.valuations.weak import Comparison, additive_values, monotone_values

# Up to this many sets, an order gets all its transitivity clauses from the start.
EAGER_SETS = 32


class WithTies(AtomFormula):
    """The atoms and rules are those of the checker's `ties.py`. `allocations` are all feasible ones, sorted."""

    def __init__(
        self, clock: Ticker, setting: Setting, allocations: Sequence[Allocation], envy: EnvyRule, by_shares: bool
    ) -> None:
        super().__init__(clock)
        self.setting, self.allocations, self.envy = setting, allocations, envy
        self.agents, self.share = range(setting.agents), 1 << setting.size
        self.owners = [0] if setting.identical else list(self.agents)
        # The clauses that must hold, and for each variable those that must hold if it is true.
        self.required: list[list[int]] = []
        self.implied: dict[int, list[list[int]]] = {}
        self.values: list[Any] = []
        if by_shares:
            self._below_a_share()
        else:
            for x in range(len(allocations)):
                self._unfair_or_dominated(x)

    def literal(self, atom: Sequence[Any]) -> int:
        return self.named(tuple(atom))

    def split(self) -> list[Any] | None:
        return None

    def less(self, agent: int, low: int, high: int) -> int:
        common = low & high if self.setting.additive else 0
        atom = "less", 0 if self.setting.identical else agent, low ^ common, high ^ common
        is_new, variable = atom not in self.variable, self.named(atom)
        if is_new and not high & ~low:
            self.add("order", [-variable])
        return variable

    def worse(self, agent: int, one: int, other: int) -> int:
        return self.less(agent, other, one) if self.setting.chores else self.less(agent, one, other)

    def _require(self, rule: str, clause: list[int], *hints: int) -> None:
        self.required.append(clause)
        self.add(rule, clause, *hints)

    def _imply(self, rule: str, gate: int, clause: list[int], *hints: int) -> None:
        self.implied.setdefault(gate, []).append(clause)
        self.add(rule, [-gate, *clause], *hints)

    def _below_a_share(self) -> None:
        for x, bundles in enumerate(self.allocations):
            self._require("split", [self.worse(agent, bundles[agent], self.share) for agent in self.agents], x)
        splits = [x for x, bundles in enumerate(self.allocations) if list(bundles) == sorted(bundles)]
        sets = {bundle for x in splits for bundle in self.allocations[x]}
        for agent in self.owners if splits else ():
            self._require("shares", [self.named(("best", agent, x)) for x in splits], agent)
            for x in splits:
                for part, bundle in enumerate(self.allocations[x]):
                    gate = self.named(("best", agent, x))
                    self._imply("reaches", gate, [-self.worse(agent, bundle, self.share)], agent, x, part)
            for large in sets:
                for small in sets.intersection(large ^ 1 << good for good in goods_of(large)):
                    good, bad = (small, large) if self.setting.chores else (large, small)
                    self.add("order", [-self.worse(agent, good, self.share), self.worse(agent, bad, self.share)])

    def _unfair_or_dominated(self, x: int) -> None:
        bundles, beaten = self.allocations[x], []
        if x == 0:
            self._order_the_sets()
        for y, rival in enumerate(self.allocations):
            if y != x:
                beaten.append(gate := self.named(("beats", y, x)))
                for agent in self.agents:
                    self._imply("keeps", gate, [-self.worse(agent, rival[agent], bundles[agent])], y, x, agent)
                self._imply("gains", gate, [self.worse(a, bundles[a], rival[a]) for a in self.agents], y, x)
        unfair = []
        for agent in self.agents:
            envies = [self._envy(agent, bundles[agent], other) for other in set(bundles) - {bundles[agent]}]
            if self.envy.epistemic:
                unfair.append(self.named(("bad", agent, bundles[agent])))
                self._imply("witness", unfair[-1], envies, agent, x)
            else:
                unfair += envies
        self._require("split", unfair + beaten, x)

    def _envy(self, agent: int, own: int, other: int) -> int:
        atom = "envy", agent, own, other
        if atom not in self.variable:
            light, heavy = (other, own) if self.setting.chores else (own, other)
            for place, row in enumerate(self.envy.remainders(agent, heavy)):
                self._imply("envy", self.named(atom), [self.less(agent, light, rest) for rest in row], *atom[1:], place)
        return self.named(atom)

    def _order_the_sets(self) -> None:
        """If A is below C, then each B is above A or below C."""
        sets = range(self.share) if self.share <= EAGER_SETS else ()
        for owner in self.owners:
            for a, b in combinations(sets, 2):
                self._deny([(a, b, True), (b, a, True)], owner)
            for a, b, c in permutations(sets, 3):
                self._deny([(a, c, True), (c, b, False), (b, a, False)], owner)

    def _deny(self, comparisons: Sequence[Comparison], owner: int, times: list[int] | None = None) -> None:
        """Add the clause that not all of `comparisons` hold. For additive values, a cycle is a sum of them."""
        clause = [-self.less(owner, a, b) if strict else self.less(owner, b, a) for a, b, strict in comparisons]
        self.add("order", clause, *([times or [1] * len(clause)] if self.setting.additive else []))

    def refine(self, model: set[int]) -> bool:
        """Give values to the comparisons that `model` needs, or deny some that cannot hold together."""
        needed: dict[int, list[Comparison]] = {owner: [] for owner in self.owners}
        clauses, seen = list(self.required), set[int]()
        for clause in clauses:
            if seen.isdisjoint(clause):
                seen.add(literal := next(literal for literal in clause if literal in model))
                clauses += self.implied.get(literal, ())
                kind, owner, *sets = self.atoms[abs(literal)]
                if kind == "less":
                    needed[owner].append((sets[0], sets[1], True) if literal > 0 else (sets[1], sets[0], False))
        self.values, before = [], len(self.steps)
        for owner, comparisons in needed.items():
            self.clock.tick()
            realise = additive_values if self.setting.additive else monotone_values
            values, absurd = realise(comparisons, self.setting.size)
            self.values.append(values)
            if absurd:
                self._deny(list(absurd), owner, list(absurd.values()))
        return len(self.steps) > before

    def realised(self, model: set[int]) -> list[Any]:
        return [self.values[0 if self.setting.identical else agent] for agent in self.agents]
