"""An instance, and what envy means in it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any

from .basics import Number, need, number, within
from .structures import Goods, Structure, read_structure, whole_numbers

NOTIONS = ("epistemic-ef1", "ef1", "efx", "ef", "fef1")
KEYS = {"format", "description", "kind", "goods", "order", "structure", "structures", "$schema"}


def _named(data: Any, rows: Any) -> Iterator[Any]:
    """Yield the goods that an instance without the key "goods" names."""
    for spec in [data.get("structure", {}), *data.get("structures", {}).values()]:
        for key in ("edges", "vectors", "slots", "sizes"):
            yield from spec.get(key, ())
        for key in ("groups", "bases", "pairs", "hyperedges"):
            yield from (good for entry in spec.get(key, ()) for good in (entry["goods"] if key == "groups" else entry))
    ordered = data.get("structure", {}).get("type") in ("graphic", "linear", "transversal", "bases", "budget")
    for row in rows.values():
        if "valuations" not in data:
            yield from (good for entry in row for good in entry["goods"])
        else:
            need(type(row) is dict or ordered, "a list of values has no order of goods")
            yield from row if type(row) is dict else ()


class Instance:
    def __init__(self, data: Any, notion: Any = "ef1") -> None:
        additive = "valuations" in data
        rows = data.get("valuations" if additive else "monotone_valuations", {})
        need(set(data) <= KEYS | {"valuations" if additive else "monotone_valuations"}, "an instance key is unknown")
        self.notion, self.chores = notion, {"goods": False, "chores": True}[data.get("kind", "goods")]
        need(notion in NOTIONS and not (self.chores and notion == "fef1"), "the notion is unknown")
        self.goods = list(map(str, data["goods"] if "goods" in data else dict.fromkeys(map(str, _named(data, rows)))))
        self.agents = list(rows or data.get("structures", ()))
        self.position = {good: place for place, good in enumerate(self.goods)}
        self.size = len(self.numbers(data.get("goods", self.goods)))
        within(self.size, 1_000_000, "goods")
        within(len(self.agents), 10_000, "agents")
        within(self.size * len(self.agents), 200_000_000, "values (agents times goods)")
        self.shared = "structures" not in data
        if self.shared:
            specs = [data.get("structure", {"type": "free"})]
        else:
            need("structure" not in data and set(data["structures"]) == set(self.agents), "structures do not fit")
            specs = [data["structures"][agent] for agent in self.agents]
        # Equal structures become one object.
        made = {key: read_structure(s, self.goods, self.numbers) for key, s in {repr(s): s for s in specs}.items()}
        self.structures: list[Structure] = [made[repr(spec)] for spec in specs]
        self.structures *= max(1, len(self.agents)) if self.shared else 1
        self.additive = additive
        self.rows: list[Any] = [(self._weights if additive else self._table)(row) for row in rows.values()]

    def numbers(self, names: Any) -> list[int]:
        need(type(names) is list and set(map(type, names)) <= {str, int}, "goods are not given as a list of names")
        goods = list(map(self.position.__getitem__, map(str, names)))
        need(len(set(goods)) == len(goods), "a good is named twice")
        return goods

    def _weights(self, row: Any) -> list[int]:
        if type(row) is dict:
            self.numbers(list(row))
            row = [row.get(good, 0) for good in self.goods]
        need(type(row) is list and len(row) == self.size, "a row of values has the wrong length")
        return whole_numbers(row)

    def _table(self, row: Any) -> Any:
        return row if callable(row) else {(frozenset(self.numbers(e["goods"])), number(e["value"])) for e in row}

    def value(self, agent: int, goods: Goods) -> Number:
        row, held = self.rows[agent], goods if self.additive else frozenset(goods)
        if self.additive:
            return int(sum(map(row.__getitem__, goods)))
        return number(row(held) if callable(row) else max((v for s, v in row if s <= held), default=0))

    def _reduced(self, agent: int, goods: Goods) -> Number:
        """Return the value that a bundle keeps after the notion's removal of one good."""
        if self.notion == "ef" or not goods:
            return self.value(agent, goods)
        if self.additive:
            values: list[int] = list(map(self.rows[agent].__getitem__, goods))
            return sum(values) - (min(values) if self.notion == "efx" else max(values))
        return (max if self.notion == "efx" else min)(self.value(agent, set(goods) - {good}) for good in goods)

    def _beats(self, agent: int, held: list[int], rest: list[int], own: Number) -> bool:
        """Tell whether `held` and some of `rest` make a bundle that she may hold, worth more than `own`."""
        fits = self.structures[agent].independent
        if self.value(agent, held + rest) <= own or not fits(held):
            return False
        if self.additive and self.structures[agent].is_matroid:
            rest = sorted(rest, key=self.rows[agent].__getitem__, reverse=True)
            return self.value(agent, reduce(lambda h, g: [*h, g] if fits([*h, g]) else h, rest, held)) > own
        return fits(held + rest) or any(self._beats(agent, h, rest[1:], own) for h in (held + rest[:1], held))

    def envies(self, agent: int, own: Goods, others: Sequence[Goods]) -> bool:
        """Tell whether the holder of `own` breaks the notion toward one of `others`."""
        if self.chores:
            mine = self._reduced(agent, own)
            return any(mine > self.value(agent, other) for other in others)
        mine = self.value(agent, own)
        envied = (other for other in others if self._reduced(agent, other) > mine)
        if self.notion != "fef1":
            return any(True for _ in envied)
        return any(all(self._beats(agent, [], list(set(o) - {good}), mine) for good in o) for o in envied)

    def bundles(self, allocation: Any) -> list[list[int]]:
        need(self.rows and set(allocation) <= set(self.agents), "an allocation names an unknown agent")
        need(all(type(bundle) is list for bundle in allocation.values()), "a bundle is no list")
        return [[self.position[str(good)] for good in allocation.get(agent, [])] for agent in self.agents]

    def infeasible(self, bundles: list[list[int]]) -> str:
        """Return why `bundles` are no allocation, or an empty text."""
        if sorted(good for bundle in bundles for good in bundle) != list(range(self.size)):
            return "does not give out every good exactly once"
        pairs = zip(self.agents, self.structures, bundles)
        return next((f"gives {a!r} a dependent bundle" for a, s, bundle in pairs if not s.independent(bundle)), "")
