"""The unknown values of a class, and the formulas that all its valuations satisfy. Sets of goods are masks.

An additive valuation has an unknown for each good, and any other has one for each set but the empty one, which is
worth 0. For chores these are costs. With one valuation for all, every agent has the unknowns of agent 0.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from itertools import combinations, product
from typing import Any

from ..errors import Invalid, need, within
from ..instance import Instance
from ..reading import index
from ..rules import rule
from ..sets import members, read_mask, subsets_of
from ..valuations import ValuationClass
from .formulas import Truth, negation
from .numbers import Amount, Arithmetic, LinearForm

# The two numbers of bivalued valuations are the unknowns 1 and 2. Those of the sets follow.
TWO_NUMBERS, FIRST_SET = (LinearForm({1: 1}), LinearForm({2: 1})), 3
MOST_TABULATED = 14


class Unknowns:
    def __init__(self, kind: ValuationClass, agents: int, size: int, numbers: Arithmetic) -> None:
        self.kind, self.agents, self.size, self.numbers = kind, agents, size, numbers
        self.first_welfare = FIRST_SET + (agents << size)
        self._value = cache(self._unknown_value)

    def value(self, agent: int, goods: int) -> Amount:
        return self._value(0 if self.kind.identical else agent, goods)

    def _unknown_value(self, valuer: int, goods: int) -> Amount:
        sets = [1 << good for good in members(goods)] if self.kind.additive else [goods]
        return LinearForm({FIRST_SET + (valuer << self.size) + each: 1 for each in sets}) if goods else 0

    def welfare(self, bundles: Mapping[int, int]) -> LinearForm:
        """The Nash welfare of an allocation to some agents is an unknown of its own. `products.py` reasons about it."""
        code = sum((goods + 1) << (self.size + 1) * agent for agent, goods in bundles.items())
        return LinearForm({self.first_welfare + code: 1})

    def valuer(self, unknown: int) -> int | None:
        """Return the agent whose value of some set this unknown is, if it is one."""
        return (unknown - FIRST_SET) >> self.size if FIRST_SET <= unknown < self.first_welfare else None

    def axiom(self, rule: str, hints: list[Any]) -> Truth:
        """Return what a word of the class says of an agent and two sets. But for "submodular", they are disjoint."""
        agent, a, b = index(hints[0], self.agents), *(read_mask(goods, self.size) for goods in hints[1:])
        word = "binary" if rule == "whole" else rule
        need(word == "monotone" or word in self.kind.words, f"a rule needs {word[:40]} values")
        if rule == "normalized":
            everything = (1 << self.size) - 1
            return self.numbers.equal(self.value(agent, everything), self.value(0, everything))
        need(rule == "submodular" or (b and not a & b), "a rule needs a set, and some other goods")
        numbers, any_of = self.numbers, self.numbers.formulas.any_of
        first, second, union, common = (self.value(agent, goods) for goods in (a, b, a | b, a & b))
        added = numbers.minus(union, first)
        match rule:
            case "monotone" if "mixed" not in self.kind.words:
                return numbers.at_least(added, 0)
            case "positive":
                return negation(numbers.at_least(0, added))
            case "subadditive":
                return numbers.at_least(second, added)
            case "submodular":
                return numbers.at_least(numbers.minus(second, common), added)
            case "binary":
                return numbers.at_least(b.bit_count(), added)
            case "whole":
                # Each item adds 0 or 1, so no set adds anything between two whole numbers.
                gaps = ([numbers.at_least(k, added), numbers.at_least(added, k + 1)] for k in range(b.bit_count()))
                return numbers.formulas.all_of(map(any_of, gaps))
            case "bivalued" if b.bit_count() == 1:
                return any_of(numbers.equal(added, number) for number in TWO_NUMBERS)
        raise Invalid(f"the rule {rule[:40]} does not apply")


@rule("check_class")
def check_class(example: Instance, kind: ValuationClass) -> None:
    """The valuations of `example` are of this class. They are monotone by the way that they are written."""
    words, goods = kind.words, range(example.size)
    need(example.additive or not kind.additive, "the counterexample is not additive")
    need(example.has_one_valuation() or not kind.identical, "the valuations are not identical")
    need("mixed" in words or not example.mixed, "the counterexample has mixed values")
    if not words:
        return
    # Utilities, with the sign of chores taken off again.
    value = cache(lambda agent, bits: example.signed(example.utility(agent, members(bits))))
    within(0 if example.additive else example.size, MOST_TABULATED, "goods in a valuation that is not additive")
    agents, everything = range(len(example.agents)), (1 << example.size) - 1
    sets = [0] if example.additive else subsets_of(everything)
    added = {
        value(agent, bits | 1 << good) - value(agent, bits)
        for agent, bits, good in product(agents, sets, goods)
        if not bits >> good & 1
    }
    need("positive" not in words or 0 not in added, "an item of the counterexample adds nothing")
    need("binary" not in words or added <= {0, 1}, "the counterexample is not binary")
    totals = {value(agent, everything) for agent in agents}
    need("normalized" not in words or len(totals) == 1, "the counterexample is not normalized")
    need("bivalued" not in words or len(added) <= 2, "the counterexample is not bivalued")
    if example.additive:
        return
    for agent, bits in product(agents, sets):
        own = value(agent, bits)
        if "subadditive" in words:
            for other in subsets_of(everything - bits):
                need(own + value(agent, other) >= value(agent, bits | other), "the counterexample is not subadditive")
        if "submodular" in words:
            # It is enough that one good never adds more after another has come.
            for g, h in combinations([1 << good for good in members(everything - bits)], 2):
                apart = value(agent, bits | g) + value(agent, bits | h)
                need(apart >= value(agent, bits | g | h) + own, "the counterexample is not submodular")
