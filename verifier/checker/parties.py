"""What every instance has: the kind of its items, the names of its goods and agents, and their entitlements."""

from __future__ import annotations

from typing import Any

from .errors import need, within
from .reading import Number, index, number

MOST_GOODS = 1_000_000


class Parties:
    """Goods and agents are numbered from 0, in the order of the lists of their names, `goods` and `agents`."""

    def __init__(self, data: Any, goods: Any, agents: list[Any]) -> None:
        need(index(data.get("format", 1)) == 1, "the format of the instance is not 1")
        self.kind = data.get("kind", "goods")
        need(self.kind in ("goods", "chores", "mixed"), "the kind is unknown")
        self.chores, self.mixed = self.kind == "chores", self.kind == "mixed"
        need("monotone_valuations" not in data or not self.mixed, "mixed values must be additive")

        self.goods = list(map(str, goods))
        self.position = {good: place for place, good in enumerate(self.goods)}
        # Reading the list as any other shows that no name is in it twice.
        self.size = len(self.numbers(goods))
        within(self.size, MOST_GOODS, "goods")
        self.agents = agents
        self.place = {agent: place for place, agent in enumerate(agents)}
        self.entitlements = self._entitlements(data)

    def _entitlements(self, data: Any) -> list[Number]:
        if "entitlements" not in data:
            return [1 for _ in self.agents]
        stated = data["entitlements"]
        need(type(stated) is dict and set(stated) == set(self.agents), "the entitlements are not the agents'")
        entitlements = [number(stated[agent]) for agent in self.agents]
        need(all(entitlements), "an entitlement is 0")
        return entitlements

    def has_equal_entitlements(self) -> bool:
        return len(set(self.entitlements)) <= 1

    def numbers(self, names: Any) -> list[int]:
        """Read a list of the names of different goods."""
        goods = self.positions(names)
        need(len(set(goods)) == len(goods), "a good is named twice")
        return goods

    def positions(self, names: Any) -> list[int]:
        need(type(names) is list and set(map(type, names)) <= {str, int}, "goods are not given as a list of names")
        return list(map(self.position.__getitem__, map(str, names)))

    def agent(self, name: Any) -> int:
        need(name in self.place, f"there is no agent {str(name)[:40]!r}")
        return self.place[name]

    def bundles(self, allocation: Any) -> list[list[int]]:
        """Read agent -> names of goods. An agent who is left out has the empty bundle."""
        need(set(allocation) <= set(self.agents), "an allocation names an unknown agent")
        return [self.positions(allocation.get(agent, [])) for agent in self.agents]

    def signed(self, value: Number) -> Number:
        """Turn a value into a utility. For chores that is the cost with a minus sign."""
        return -value if self.chores else value

    def in_words(self, notion: str, pareto: bool, partial: bool) -> str:
        words = f"{notion} for {'mixed items' if self.mixed else self.kind}"
        if not self.has_equal_entitlements():
            words += " with the stated entitlements"
        if pareto:
            words += " and Pareto optimal"
        if partial:
            words += ", where what no bundle can take is left over"
        return words
