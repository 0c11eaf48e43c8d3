"""An instance as a certificate states it, and what feasibility and envy mean in it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from typing import Any

from .errors import Invalid, need, within
from .notions import NOTIONS
from .parties import Parties
from .reading import Number, number, only, scaled, weights
from .sets import Goods
from .structures import Structure, read_structure
from .valuations import Additive, Listed, Valuation, ValueFunction

KEYS = {"format", "description", "kind", "goods", "order", "structure", "structures", "entitlements", "$schema"}
MOST_AGENTS, MOST_VALUES = 10_000, 200_000_000
# These structures list every good, and so give the goods an order.
LIST_ALL_GOODS = ("graphic", "linear", "transversal", "bases", "budget")


class Instance(Parties):
    """Each good is there once, and all constraints are in the structures. A compact instance is refused here."""

    def __init__(self, data: Any, notion: Any = "ef1", partial: bool = False) -> None:
        self.additive = "valuations" in data
        rows_key = "valuations" if self.additive else "monotone_valuations"
        only(data, *KEYS, rows_key, what="an instance")
        rows = data.get(rows_key, {})
        names = data["goods"] if "goods" in data else list(dict.fromkeys(map(str, _goods_named_in(data))))
        super().__init__(data, names, list(rows or data.get("structures", ())))
        need("order" not in data or self.is_partition([self.numbers(data["order"])]), "the order lacks a good")
        within(len(self.agents), MOST_AGENTS, "agents")
        within(self.size * len(self.agents), MOST_VALUES, "values (agents times goods)")

        self.shared = "structures" not in data
        self.structures = self._structures(data)
        # The witnesses of a large allocation have most of their bundles in common.
        self._is_independent = lru_cache(MOST_AGENTS)(lambda structure, goods: structure.independent(goods))
        self.valuations = [self._valuation(row) for row in rows.values()]

        self.use_rules_of(notion, partial)
        # Whether goods may be left over. None ever is if some agent may hold them all.
        self.partial = partial and not any(kind.independent(range(self.size)) for kind in set(self.structures))
        # Once they have been checked: a utility that each agent's maximin share reaches, and one that it does not
        # exceed. A rule that denies an allocation uses the first, and the rule that accepts one uses the second.
        self.shares: list[Number] | None = None
        self.shares_at_most: list[Number] | None = None

    def has_rules_for(self, notion: Any) -> bool:
        """Tell whether the rules that are written for this notion apply here. Elsewhere only its definition does."""
        if type(notion) is not str or notion not in NOTIONS or self.mixed:
            return False
        known = NOTIONS[notion]
        if known.by_shares and not self.has_one_structure():
            return False
        return self.has_equal_entitlements() and (known.for_chores or not self.chores)

    def use_rules_of(self, notion: Any, partial: bool) -> None:
        """Set the notion that the rules see. Those for `feasible` never look at the entitlements."""
        need(notion == "feasible" or self.has_rules_for(notion), "a rule is not proved for this notion and instance")
        self.notion = NOTIONS[notion]
        need(not (self.notion.by_shares and partial), "there are no maximin shares with leftovers")

    def allows_everything(self) -> bool:
        return all(structure.independent(range(self.size)) for structure in set(self.structures))

    def may_end_with(self, agent: int, goods: Goods) -> bool:
        """Tell whether a split may give her this bundle. Only an assignment asks for more than independence."""
        return self.structures[agent].independent(goods) and self.is_enough(agent, goods)

    def is_enough(self, agent: int, goods: Goods) -> bool:
        return True

    def may_leave_over(self, bundles: Sequence[Goods], leftover: Goods) -> bool:
        """With leftovers: tell whether bundles that the agents may end with are a feasible allocation."""
        pairs = zip(self.structures, bundles, strict=True)
        return not any(
            self._is_independent(kind, frozenset([*held, good])) for kind, held in pairs for good in leftover
        )

    def _structures(self, data: Any) -> list[Structure]:
        """Return each agent's structure, or one if there are no agents. Equal entries become one object."""
        if self.shared:
            structure = read_structure(data.get("structure", {"type": "free"}), self.goods, self.numbers)
            return [structure] * max(1, len(self.agents))
        need("structure" not in data and set(data["structures"]) == set(self.agents), "structures do not fit")
        specs = [data["structures"][agent] for agent in self.agents]
        distinct = {repr(spec): spec for spec in specs}
        made = {text: read_structure(spec, self.goods, self.numbers) for text, spec in distinct.items()}
        return [made[repr(spec)] for spec in specs]

    def _valuation(self, row: Any) -> Valuation:
        if not self.additive:
            if callable(row):
                return ValueFunction(row)
            need(type(row) is list, "a monotone valuation is no list")
            for entry in row:
                only(entry, "goods", "value", what="a listed set")
            return Listed({(frozenset(self.numbers(entry["goods"])), number(entry["value"])) for entry in row})
        if type(row) is dict:
            need(set(row) <= self.position.keys(), "a value is for an unknown good")
            row = [row.get(good, 0) for good in self.goods]
        need(type(row) is list and len(row) == self.size, "a row of values has the wrong length")
        return Additive(*(scaled(row) if self.mixed else weights(row)))

    def has_one_structure(self) -> bool:
        return len(set(self.structures)) == 1

    def has_one_valuation(self) -> bool:
        return all(valuation == self.valuations[0] for valuation in self.valuations)

    def are_alike(self, agent: int, other: int) -> bool:
        return self.valuations[agent] == self.valuations[other] and self.structures[agent] is self.structures[other]

    def weights(self, agent: int) -> list[int]:
        """Return an agent's value for each good. A rule that asks for them applies to additive values only."""
        valuation = self.valuations[agent]
        if not isinstance(valuation, Additive):
            raise Invalid("a rule needs additive values")
        return valuation.weights

    def utility(self, agent: int, goods: Goods) -> Number:
        """Return a bundle's utility in the units that the instance gives."""
        valuation = self.valuations[agent]
        value = valuation.value(goods)
        return self.signed(value if valuation.scale == 1 else Fraction(value, valuation.scale))

    def utilities(self, bundles: Sequence[Goods]) -> list[Number]:
        return [self.utility(agent, bundle) for agent, bundle in enumerate(bundles)]

    def weight(self, agent: int, heavy: Goods) -> Number:
        return self.notion.weight(heavy, self.valuations[agent], self.structures[agent])

    def envies(self, agent: int, own: Goods, others: Sequence[Goods]) -> bool:
        """Tell whether `agent`, holding `own`, breaks the notion toward one of `others`."""
        valuation, structure = self.valuations[agent], self.structures[agent]
        if self.chores:
            burden = self.weight(agent, own)
            return any(burden > valuation.value(other) for other in others)
        mine = valuation.value(own)
        return any(self.notion.outweighs(other, mine, valuation, structure) for other in others)

    def bundles(self, allocation: Any) -> list[list[int]]:
        need(self.valuations, "there are no valuations")
        return super().bundles(allocation)

    def is_partition(self, parts: Sequence[Goods]) -> bool:
        return sum(map(len, parts)) == self.size and set(chain(*parts)) == set(range(self.size))

    def leftover(self, bundles: Sequence[Goods]) -> list[int]:
        return sorted(set(range(self.size)).difference(*bundles))

    def why_infeasible(self, bundles: Sequence[Goods]) -> str | None:
        """Return the reason that `bundles` are no feasible allocation, or None if they are one."""
        if len(bundles) != len(self.agents):
            return "does not have one bundle for each agent"
        leftover = self.leftover(bundles) if self.partial else []
        if not self.is_partition([*bundles, leftover]):
            return "does not give out every good exactly once"
        for agent, structure, bundle in zip(self.agents, self.structures, bundles):
            if not self._is_independent(structure, tuple(bundle)):
                return f"gives {agent!r} a dependent bundle"
            if any(structure.independent([*bundle, good]) for good in leftover):
                return f"leaves over a good that {agent!r} could take"
        return None


def _goods_named_in(data: Any) -> Iterator[Any]:
    """Yield the goods of an instance that has no key "goods": first the structures', then the valuations'."""
    shared = data.get("structure", {})
    for spec in [shared, *data.get("structures", {}).values()]:
        for key in ("edges", "vectors", "slots", "sizes"):
            yield from spec.get(key, ())
        for group in spec.get("groups", ()):
            yield from group["goods"]
        for key in ("bases", "circuits", "pairs", "hyperedges"):
            for goods in spec.get(key, ()):
                yield from goods
    for row in data.get("valuations", {}).values():
        if type(row) is dict:
            yield from row
        else:
            need(shared.get("type") in LIST_ALL_GOODS, "a list of values has no order of goods")
    for row in data.get("monotone_valuations", {}).values():
        for entry in row:
            yield from entry["goods"]
