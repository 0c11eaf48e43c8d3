"""`holds`: no valuations leave every allocation unfair. Sets of goods are masks.

Envy is a strict inequality, so a counterexample survives adding a tiny multiple of 2^g to the value of each
good g. We may thus assume that no two sets have one value. Then "not less" means "greater", and a set is
worth more than its proper subsets.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from .atoms import Fact, Theory
from .errors import Invalid, need, within
from .files import Files
from .notions import Notion
from .reading import index, only
from .rules import rule
from .sets import is_subset, mask, members, permutation, read_mask, relabelling, subsets
from .splits import is_maximal
from .structures import Structure
from .valuations import ValuationClass

MOST_GOODS = 24
# A comparison (A, B) says that A is worth less than B.
Less = tuple[int, int]


@dataclass
class Existence:
    """For all valuations of a class, agents with these structures have a fair allocation of `size` goods."""

    structures: list[Structure]
    size: int
    notion: Notion
    chores: bool
    valuations: ValuationClass
    # Whether the goods that no bundle can take are left over.
    partial: bool = False

    def has_one_structure(self) -> bool:
        return len(set(self.structures)) == 1

    def is_feasible(self, bundles: list[Any]) -> bool:
        """Tell whether `bundles` are an independent set for each agent, and give out each good once or rightly not."""
        given_out = 0
        for structure, bundle in zip(self.structures, bundles, strict=True):
            if read_mask(bundle, self.size) & given_out or not structure.allows(bundle):
                return False
            given_out |= bundle
        leftover = (1 << self.size) - 1 - given_out
        return is_maximal(self.structures, bundles, leftover) if self.partial else not leftover


def check_for_all(claim: Existence, evidence: Any, files: Files) -> None:
    need(not claim.notion.by_shares, "a proof without ties needs a notion about envy")
    within(claim.size, MOST_GOODS, "goods in a proof for all valuations")
    if "picks" in evidence:
        only(evidence, "picks")
        picking(claim, evidence["picks"])
    else:
        Counterexamples(claim).refute(evidence, files)


@rule("picking")
def picking(claim: Existence, pairings: Any) -> None:
    """With two goods for each agent the claim holds, if every half of the goods can be paired with the other.

    Let each agent in turn pick her favourite among the goods left, and give her the pair of her pick. She
    likes her pick at least as much as any good that nobody picked, and each pair has one of those. So she
    is EF1: for goods after removing the other's pick, for chores after removing her own unpicked chore.
    """
    agents = len(claim.structures)
    need(claim.size == 2 * agents and claim.has_one_structure(), "picking does not apply")
    need(claim.notion.follows_from_ef1, "picking gives EF1 only")
    for picked, pairs in zip(subsets(claim.size, agents), pairings, strict=True):
        need(claim.is_feasible(pairs), "some picks are not paired up")
        for pair in pairs:
            need(pair.bit_count() == 2 and (pair & picked).bit_count() == 1, "some picks are not paired up")


class Counterexamples(Theory):
    """The objects are the valuations of the class, without ties, that leave every allocation unfair.

    ("less", i, A, B): agent i values A below B.
    ("envy", i, A, B): holding A, she envies the holder of B.
    ("bad", i, A): she has no witness for the bundle A.

    Where all agents must give one answer, the atom is written for agent 0.
    """

    system = "valuations"

    def __init__(self, claim: Existence) -> None:
        self.claim, self.agents = claim, range(len(claim.structures))
        self.all_alike = claim.valuations.identical and claim.has_one_structure()
        self.envy_rows = cache(self._envy_rows)

    def fact(self, atom: Any) -> Fact:
        kind, agent, *sets = atom
        agent = index(agent, len(self.agents))
        match kind, [read_mask(bits, self.claim.size) for bits in sets]:
            case "less", [a, b] if a != b:
                # "A is less than B" is the negation of "B is less than A", so one of the two will do.
                return Fact(a < b, ("less", self._valuer(agent), min(a, b), max(a, b)))
            case "envy", [own, other]:
                return Fact(True, ("envy", self._judge(agent), own, other))
            case "bad", [own]:
                return Fact(True, ("bad", self._judge(agent), own))
        raise Invalid("an atom is malformed")

    def _valuer(self, agent: int) -> int:
        return 0 if self.claim.valuations.identical else agent

    def _judge(self, agent: int) -> int:
        return 0 if self.all_alike else agent

    def symmetry(self, spec: Any) -> Callable[[Any], Fact]:
        """Renaming goods and agents turns a counterexample into one, if it maps each structure onto its image's."""
        only(spec, "goods", "agents")
        structures, size = self.claim.structures, self.claim.size
        move, image_of = relabelling(spec["goods"], size), permutation(spec["agents"], len(self.agents))
        for old, new in {(structures[agent], structures[image_of[agent]]) for agent in self.agents}:
            need(all(old.allows(bits) == new.allows(move(bits)) for bits in range(1 << size)), "a symmetry is none")
        return lambda atom: self.fact([atom[0], image_of[atom[1]], *map(move, atom[2:])])

    def sound(self, rule: str, clause: list[Fact], hints: list[Any]) -> bool:
        match rule, hints:
            case "split", [bundles]:
                return self.split(set(clause), bundles)
            case "witness", [agent, bundles]:
                return self.witness(set(clause), index(agent, len(self.agents)), bundles)
            case "envy", []:
                return self.envy(clause)
            case "order", [] if clause:
                return is_cycle(self._denied(clause))
            case "order", [[*multipliers]] if clause:
                return self.farkas(self._denied(clause), [index(times) for times in multipliers])
        return False

    # The rules.

    def split(self, clause: set[Fact], bundles: list[Any]) -> bool:
        """In a feasible allocation someone envies, or for an epistemic notion has no witness.

        Sound because that is what makes the valuations a counterexample.
        """
        if not self.claim.is_feasible(bundles):
            return False
        if self.claim.notion.epistemic:
            return all(self.fact(["bad", agent, bundles[agent]]) in clause for agent in self.agents)
        return all(self._possible_envy(agent, bundles) <= clause for agent in self.agents)

    def witness(self, clause: set[Fact], agent: int, bundles: list[Any]) -> bool:
        """In a feasible allocation, an agent envies someone or else has a witness: this very allocation."""
        if not self.claim.notion.epistemic or not self.claim.is_feasible(bundles):
            return False
        has_witness = self.fact(["bad", agent, bundles[agent]]).negated()
        return has_witness in clause and self._possible_envy(agent, bundles) <= clause

    def envy(self, clause: list[Fact]) -> bool:
        """An agent's envy implies one of the comparisons that make up the rest of the clause.

        Suppose that she envies, and that none of them holds. Envy needs a comparison from each of its rows.
        Sound because there is a row in which each comparison forms a cycle with one that we supposed.
        """
        first, *rest = clause
        if first.true or first.atom[0] != "envy":
            return False
        _, agent, own, other = first.atom
        supposed = self._denied(rest, agent)

        def is_ruled_out(comparison: Less) -> bool:
            return any(is_cycle([comparison, known]) for known in supposed)

        return any(all(map(is_ruled_out, row)) for row in self.envy_rows(agent, own, other))

    def farkas(self, comparisons: list[Less], multipliers: list[int]) -> bool:
        """Not all of `comparisons` hold for additive values.

        Each says that v(B) - v(A) > 0, so their sum with multipliers that are not all 0 is positive.
        Sound because no good has a positive coefficient in that sum, and no value is negative.
        """
        coefficients = [0] * self.claim.size
        for times, (a, b) in zip(multipliers, comparisons, strict=True):
            for good in members(a ^ b):
                coefficients[good] += times if b >> good & 1 else -times
        return self.claim.valuations.additive and any(multipliers) and max(coefficients) <= 0

    # What the rules share.

    def _envy_rows(self, agent: int, own: int, other: int) -> list[list[Less]]:
        """Envy means that in each row some comparison holds. Those that never can are left out."""
        light, heavy = (other, own) if self.claim.chores else (own, other)
        rows = self.claim.notion.remainders(frozenset(members(heavy)), self.claim.structures[agent])
        return [[(light, rest) for rest in map(mask, row) if not is_subset(rest, light)] for row in rows]

    def _possible_envy(self, agent: int, bundles: list[int]) -> set[Fact]:
        """Return the facts "she envies this bundle", but for those with an empty row, which are never true."""
        judge, own = self._judge(agent), bundles[agent]
        possible = [other for other in bundles if all(self.envy_rows(agent, own, other))]
        return {Fact(True, ("envy", judge, own, other)) for other in possible}

    def _denied(self, clause: list[Fact], agent: int | None = None) -> list[Less]:
        """Return the comparisons that hold if `clause` is false. All must be one agent's: by default, the first's."""
        valuer = clause[0].atom[1] if agent is None else self._valuer(agent)
        comparisons = []
        for true, atom in clause:
            need(atom[0] == "less" and atom[1] == valuer, "a clause mixes agents or kinds of atom")
            _, _, a, b = atom
            comparisons.append((b, a) if true else (a, b))
        return comparisons


def is_cycle(comparisons: list[Less]) -> bool:
    """Not all of `comparisons` hold, because the greater set of each lies within the lesser set of the next.

    The last is followed by the first, so values would rise strictly all the way round.
    """
    greater = comparisons[-1][1]
    for lesser, next_greater in comparisons:
        if not is_subset(greater, lesser):
            return False
        greater = next_greater
    return True
