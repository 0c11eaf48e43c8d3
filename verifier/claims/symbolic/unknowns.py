"""The unknowns of a class of valuations, the axioms of the class, and the valuations that values stand for."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, product
from typing import Any

from ef1_encodings.backend import TRUE
from ef1_encodings.bits import goods_of, submasks
from ef1_encodings.linear.circuit import ONE, Circuit, Signs, Values
from ef1_encodings.linear.clauses import Premises
from ef1_encodings.linear.smt import Z3Terms
from verifier.claims.symbolic.agent_structures import Split, singly
from verifier.claims.symbolic.amounts import Amount, Amounts, Form
from verifier.model.numbers import Exact, to_json
from verifier.questions.claim import Claim
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

# The two numbers of bivalued valuations come before the unknowns of the sets. The checker numbers them alike.
TWO_NUMBERS, FIRST_SET = (1, 2), 3
MOST_TABULATED = 14
# An agent and a set of goods.
Entry = tuple[int, int]


class Unknowns:
    """A hunt narrows the class in one of two ways.

    Entries with one `leader` have one unknown. Or all agents have the values of `base`, and differ by tiny amounts.
    """

    def __init__(
        self, claim: Claim, size: int, leader: Callable[[Entry], Entry] | None = None, base: Sequence[int] = ()
    ) -> None:
        self.kind, self.agents, self.size = claim.valuations, range(claim.agents), size
        self.leader, self.base, words = leader, base, claim.valuations.words
        if not self.kind.additive and size > MOST_TABULATED:
            raise OutOfTime(f"Valuations that are not additive are handled on up to {MOST_TABULATED} goods.")
        signs = Signs.ANY if "mixed" in words else Signs.POSITIVE if "positive" in words else Signs.NON_NEGATIVE
        self.circuit = Circuit(Signs.TINY if base else signs)
        self.amounts, self.translation = Amounts(self.circuit), Z3Terms(self.circuit)
        self.value, self.welfare, self.axioms = cache(self._value), cache(self._welfare), cache(self._axioms)
        # The allocations whose Nash welfare has an unknown, by its number.
        self.allocations: dict[int, Split] = {}

    def number(self, agent: int, goods: int) -> int:
        entry = 0 if self.kind.identical else agent, goods
        valuer, goods = self.leader(entry) if self.leader else entry
        return FIRST_SET + (valuer << self.size) + goods

    def _value(self, agent: int, goods: int) -> Amount:
        sets = singly(goods) if self.kind.additive or not goods else [goods]
        coefficients = Counter(self.number(agent, each) for each in sets)
        if self.base:
            coefficients[ONE] = sum(self.base[good] for good in goods_of(goods))
        return self.amounts.form(coefficients)

    def valuer(self, unknown: int) -> int | None:
        return (unknown - FIRST_SET) >> self.size if unknown >= FIRST_SET and unknown not in self.allocations else None

    def number_of_welfare(self, X: Split) -> int:
        code = sum((goods + 1) << (self.size + 1) * agent for agent, goods in enumerate(X) if goods is not None)
        return FIRST_SET + (len(self.agents) << self.size) + code

    def _welfare(self, X: Split) -> Amount:
        self.allocations[number := self.number_of_welfare(X)] = X
        return self.amounts.form({number: 1})

    def _axioms(self) -> Premises:
        found: Premises = {}
        for rule, agent, a, b in self._instances():
            timing.current().tick()
            found.setdefault(self._axiom(rule, agent, a, b), (rule, agent, a, b))
        found.pop(TRUE, None)
        return found

    def _instances(self) -> Iterator[tuple[str, int, int, int]]:
        words, everything = self.kind.words, (1 << self.size) - 1
        rules: list[str] = [word for word in ("positive", "binary", "bivalued") if word in words]
        rules += [] if words & {"positive", "mixed"} else ["monotone"]
        sets = [0] if self.kind.additive else range(everything + 1)
        for agent, goods in product(self.agents[:1] if self.kind.identical else self.agents, sets):
            if goods and self.leader and self.leader((agent, goods)) != (agent, goods):
                continue
            others = singly(everything ^ goods)
            yield from ((rule, agent, goods, good) for rule in rules for good in others)
            if "normalized" in words and not goods:
                yield "normalized", agent, 0, everything
            if "binary" in words:
                yield from (("whole", agent, 0, each) for each in ([goods] if goods else others))
            if "submodular" in words:
                yield from (("submodular", agent, goods | g, goods | h) for g, h in combinations(others, 2))
            if "subadditive" in words:
                yield from (("subadditive", agent, goods, more) for more in submasks(everything ^ goods) if more)

    def _axiom(self, rule: str, agent: int, a: int, b: int) -> int:
        amounts = self.amounts
        gain = amounts.subtract(self.value(agent, a | b), self.value(agent, a))
        if rule == "bivalued":
            return self.circuit.any_of([amounts.equal(gain, amounts.form({number: 1})) for number in TWO_NUMBERS])
        if rule == "normalized":
            return amounts.equal(gain, self.value(0, b))
        if rule == "whole":
            inside = [[-amounts.at_least(k, gain), -amounts.at_least(gain, k + 1)] for k in range(b.bit_count())]
            return -self.circuit.any_of(map(self.circuit.all_of, inside))
        if rule == "binary":
            return amounts.at_least(1, gain)
        if rule in ("submodular", "subadditive"):
            return amounts.at_least(amounts.subtract(self.value(agent, b), self.value(agent, a & b)), gain)
        return amounts.at_least(gain, 0) if rule == "monotone" else -amounts.at_least(0, gain)

    def rows(self, values: Values) -> list[Any]:
        """Return each agent's values for the goods; or else the sets that beat their subsets, with their values."""

        def worth(agent: int, goods: int) -> Exact:
            value = self.value(agent, goods)
            return value.at(values) if isinstance(value, Form) else 0

        if self.kind.additive:
            return [[to_json(worth(agent, 1 << good)) for good in range(self.size)] for agent in self.agents]
        tables = [[worth(agent, goods) for goods in range(1 << self.size)] for agent in self.agents]
        return [
            [[s, to_json(value)] for s, value in enumerate(table) if s and all(table[s ^ g] < value for g in singly(s))]
            for table in tables
        ]
