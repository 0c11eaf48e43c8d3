"""`holds` for Pareto optimality or for maximin shares. Sets of goods are masks.

One allocation may dominate another only by a tie, so here valuations keep their ties: "A is not less than B" means
that B is worth at most A. An agent's maximin share is compared like a set. It is written as the mask of one more good,
and a mask that has this bit and some goods is worth the share plus the value of those goods.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

from .atoms import Fact, Theory
from .errors import Invalid, need, within
from .files import Files
from .reading import index
from .sets import is_subset, mask, members, read_mask
from .splits import Allocation, feasible_allocations
from .universal import Existence

MOST_GOODS, MOST_ALLOCATIONS = 16, 200_000


class Comparison(NamedTuple):
    """The set `low` is worth at most `high`, or if `strict`, less."""

    low: int
    high: int
    strict: bool


def check_with_ties(claim: Existence, evidence: Any, files: Files) -> None:
    """Some allocation gives all agents their shares; or, for any other notion, is fair and Pareto optimal.

    If one gives all their shares, so does each that dominates it. So then one is Pareto optimal too.
    """
    within(claim.size, MOST_GOODS, "goods in a proof for all valuations")
    WithTies(claim, files.tick).refute(evidence, files)


class WithTies(Theory):
    """The objects are the valuations of the class under which no allocation is as claimed.

    ("less", i, A, B): agent i values A below B.
    ("envy", i, A, B): holding A, she envies the holder of B.
    ("bad", i, A): she has no witness for the bundle A.
    ("beats", y, x): the y-th feasible allocation, in sorted order, dominates the x-th.
    ("best", i, x): she finds no bundle of the x-th allocation worse than her share.

    Each rule returns one clause. A proof may offer any clause that holds all its facts.
    """

    system = "ties"

    def __init__(self, claim: Existence, tick: Callable[[], object]) -> None:
        self.claim, self.tick = claim, tick
        self.agents, self.share = range(len(claim.structures)), 1 << claim.size

    @cached_property
    def allocations(self) -> list[Allocation]:
        """The checker lists all feasible allocations itself, so no rival and no split can be left out."""
        claim, found = self.claim, []
        for bundles in feasible_allocations(claim.structures, mask(range(claim.size)), claim.partial, self.tick):
            found.append(bundles)
            within(len(found), MOST_ALLOCATIONS, "allocations")
        return sorted(found)

    def fact(self, atom: Any) -> Fact:
        match atom:
            case ["less", agent, low, high]:
                return self.less(
                    self._agent(agent), read_mask(low, self.claim.size + 1), read_mask(high, self.claim.size + 1)
                )
            case ["envy" | "bad" | "beats" | "best" as kind, *numbers]:
                return Fact(True, (kind, *map(index, numbers)))
        raise Invalid("an atom is malformed")

    def less(self, agent: int, low: int, high: int) -> Fact:
        """With additive values, the goods that both sets hold cancel."""
        common = low & high if self.claim.valuations.additive else 0
        return Fact(True, ("less", 0 if self.claim.valuations.identical else agent, low - common, high - common))

    def worse(self, agent: int, one: int, other: int) -> Fact:
        return self.less(agent, other, one) if self.claim.chores else self.less(agent, one, other)

    def symmetry(self, spec: Any) -> Callable[[Any], Fact]:
        raise Invalid("this kind of proof has no symmetries")

    def cases(self, split: Any) -> list[list[Fact]]:
        raise Invalid("this kind of proof has no cases")

    def sound(self, rule: str, clause: list[Fact], hints: list[Any]) -> bool:
        match rule, hints:
            case "order", []:
                return is_absurd_cycle(self._denied(clause))
            case "order", [[*multipliers]]:
                return self.farkas(self._denied(clause), [index(times) for times in multipliers])
            case _:
                return self._clause(rule, [index(hint) for hint in hints]) <= set(clause)

    def _clause(self, rule: str, hints: list[int]) -> set[Fact]:
        match rule, hints:
            case "split", [x]:
                return self.split(x)
            case "witness", [agent, x]:
                return self.witness(self._agent(agent), x)
            case "envy", [agent, own, other, row]:
                size = self.claim.size
                return self.envy(self._agent(agent), read_mask(own, size), read_mask(other, size), row)
            case "keeps", [y, x, agent]:
                return self.keeps(y, x, self._agent(agent))
            case "gains", [y, x]:
                return self.gains(y, x)
            case "shares", [agent]:
                return self.shares(self._agent(agent))
            case "reaches", [agent, x, part]:
                return self.reaches(self._agent(agent), x, part)
        raise Invalid(f"the rule {str(rule)[:40]} does not apply")

    # The rules.

    def split(self, x: int) -> set[Fact]:
        """This allocation is not as claimed: someone is below her share; or it is unfair or dominated."""
        bundles = self.allocations[x]
        if self.claim.notion.by_shares:
            return {self.worse(agent, bundles[agent], self.share) for agent in self.agents}
        dominated = {Fact(True, ("beats", y, x)) for y in range(len(self.allocations)) if y != x}
        if self.claim.notion.epistemic:
            return dominated | {Fact(True, ("bad", agent, bundles[agent])) for agent in self.agents}
        return dominated.union(*(self._envies(agent, bundles) for agent in self.agents))

    def witness(self, agent: int, x: int) -> set[Fact]:
        """She envies in this allocation, or else it is a witness for her bundle."""
        bundles = self.allocations[x]
        return {Fact(False, ("bad", agent, bundles[agent]))} | self._envies(agent, bundles)

    def envy(self, agent: int, own: int, other: int, row: int) -> set[Fact]:
        """If she envies, then this row of the notion's remainders has a set above the light bundle."""
        light, heavy = (other, own) if self.claim.chores else (own, other)
        rests = self.claim.notion.remainders(frozenset(members(heavy)), self.claim.structures[agent])[row]
        return {Fact(False, ("envy", agent, own, other))} | {self.less(agent, light, mask(rest)) for rest in rests}

    def keeps(self, y: int, x: int, agent: int) -> set[Fact]:
        """If one allocation dominates another, this agent is no worse off in it."""
        loses = self.worse(agent, self.allocations[y][agent], self.allocations[x][agent])
        return {Fact(False, ("beats", y, x)), loses.negated()}

    def gains(self, y: int, x: int) -> set[Fact]:
        """If one allocation dominates another, some agent is better off in it."""
        gains = {self.worse(agent, self.allocations[x][agent], self.allocations[y][agent]) for agent in self.agents}
        return {Fact(False, ("beats", y, x))} | gains

    def shares(self, agent: int) -> set[Fact]:
        """Some split reaches her share. All agents have one structure, so its bundles can be put in rising order."""
        need(self.claim.notion.by_shares and self.claim.has_one_structure(), "a rule needs maximin shares")
        need(self.allocations and not self.claim.partial, "a rule needs splits of all the goods")
        splits = [x for x, bundles in enumerate(self.allocations) if list(bundles) == sorted(bundles)]
        return {Fact(True, ("best", agent, x)) for x in splits}

    def reaches(self, agent: int, x: int, part: int) -> set[Fact]:
        """If a split reaches her share, then this bundle of it does."""
        return {Fact(False, ("best", agent, x)), self.worse(agent, self.allocations[x][part], self.share).negated()}

    def farkas(self, comparisons: list[Comparison], multipliers: list[int]) -> bool:
        """Not all of `comparisons` hold for additive values.

        With these multipliers, of which a strict comparison has a positive one, the differences have a positive
        sum. Sound because neither a good nor the share has a positive coefficient in it, and none is negative.
        """
        coefficients = [0] * (self.claim.size + 1)
        for times, (low, high, _) in zip(multipliers, comparisons, strict=True):
            for good in members(low ^ high):
                coefficients[good] += times if high >> good & 1 else -times
        is_strict = any(times and comparison.strict for times, comparison in zip(multipliers, comparisons))
        return self.claim.valuations.additive and is_strict and max(coefficients) <= 0

    # What the rules share.

    def _agent(self, value: Any) -> int:
        return index(value, len(self.agents))

    def _envies(self, agent: int, bundles: Allocation) -> set[Fact]:
        return {Fact(True, ("envy", agent, bundles[agent], other)) for other in bundles if other != bundles[agent]}

    def _denied(self, clause: list[Fact]) -> list[Comparison]:
        """Return the comparisons that hold if `clause` is false. All must be one agent's."""
        comparisons = []
        for true, atom in clause:
            need(atom[0] == "less" and atom[1] == clause[0].atom[1], "a clause mixes agents or kinds of atom")
            _, _, low, high = atom
            comparisons.append(Comparison(high, low, False) if true else Comparison(low, high, True))
        return comparisons


def is_absurd_cycle(comparisons: list[Comparison]) -> bool:
    """Not all of `comparisons` hold: each higher set lies within the next lower one, all round, and one is strict."""
    following = comparisons[1:] + comparisons[:1]
    closes = all(is_subset(one.high, other.low) for one, other in zip(comparisons, following))
    return closes and any(comparison.strict for comparison in comparisons)
