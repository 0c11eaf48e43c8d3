"""An instance as a definition sees it, with tables of all subsets of a few items.

In a *table*, bit k of an index stands for the k-th of the items. A *collection* has bit s set for each subset s in it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any, TypeVar

from ef1_encodings.bits import mask_of
from verifier.model.assignment import Assignment
from verifier.model.instance import Instance
from verifier.model.numbers import Exact, ratio
from verifier.model.valuations import Listed
from verifier.notions.evaluation.drafts import Draft, places
from verifier.notions.objectives import score_of
from verifier.runtime import timing

# The most items of a table, and the most numbers in all tables that are kept.
MOST_ITEMS, MOST_KEPT = 20, 3_000_000
Table = Sequence[Exact]
Made = TypeVar("Made")


def collection(flags: Iterable[object]) -> int:
    return int("".join(["1" if flag else "0" for flag in flags])[::-1], 2)


class World:
    def __init__(self, instance: Instance, partial: bool = False) -> None:
        self.instance, self.size, self.chores = instance, len(instance.goods), instance.chores
        self.valuations, self.structures = instance.numbered_valuations(), instance.numbered_structures()
        self.entitlements, self.agents = instance.numbered_entitlements(), range(len(instance.agents))
        self.additive, self.tick = self.valuations[0].weights is not None, timing.current().tick
        self.sign = -1 if instance.chores else 1
        # How many answers of one function are remembered. A set of many items takes more room.
        self.memory = max(16, 2**17 // (self.size + 1))
        self.utility = lru_cache(8 * self.memory)(self._utility)
        self.may_hold = lru_cache(8 * self.memory)(self._may_hold)
        hold_all = [structure.is_independent(range(self.size)) for structure in set(self.structures)]
        self.is_free = all(hold_all)
        # For each agent who has any: her minimum, and the copies of each good that is required of her.
        rules, copies = instance.rules, instance.copies_of() if instance.rules.required else []
        self.floors = {
            agent: (rules.minimums.get(agent, 0), [mask_of(copies[good]) for good in rules.required.get(agent, ())])
            for agent in rules.minimums.keys() | rules.required.keys()
        }
        # No structure can say the side constraints, so with those it takes the assignment to tell what is feasible.
        self.assignment = Assignment(instance, partial) if rules.side_constraints() else None
        # Whether a feasible allocation may leave items over.
        self.leftovers = rules.closable or (partial and bool(self.assignment or not any(hold_all)))
        self._tables: dict[Hashable, Any] = {}
        self._kept = 0
        # For some agents, a feasible allocation that is worth trying as her witness.
        self.likely: dict[int, Draft] = {}
        # For an objective, it returns the best feasible allocation and its proof, if it has a quick way to them.
        self.optimum: Callable[[str], tuple[Draft, Any] | None] = lambda objective: None
        # While this is set, the splits of many items are beyond reach.
        self.is_hasty = False

    def _utility(self, agent: int, items: int) -> Exact:
        valuation = self.valuations[agent]
        if isinstance(valuation, Listed) and self.size <= 16:
            # One table is quicker than going through a long list for each set.
            return self.utilities(agent, (1 << self.size) - 1)[items]
        return ratio(self.sign * valuation.value(places(items)), valuation.scale)

    def score(self, objective: str, X: Draft) -> list[Exact]:
        return score_of(objective, self.utilities_in(X))

    def utilities_in(self, X: Draft) -> list[Exact]:
        return [self.utility(agent, X.bundle(agent)) for agent in places(X.agents)]

    def _may_hold(self, agent: int, items: int) -> bool:
        return self.is_free or self.structures[agent].is_independent(places(items))

    def is_enough(self, agent: int, items: int) -> bool:
        least, required = self.floors.get(agent, (0, ()))
        return items.bit_count() >= least and all(items & copies for copies in required)

    def may_end_with(self, agent: int, items: int) -> bool:
        """Tell whether a feasible allocation may give her this bundle. A part of one need only be one she may hold."""
        return self.may_hold(agent, items) and (not self.floors or self.is_enough(agent, items))

    def may_leave_over(self, bundles: Sequence[int], spare: int) -> bool:
        """With leftovers: tell whether bundles that the agents may end with are a feasible allocation."""
        if self.assignment:
            return not self.assignment.why_infeasible([[self._goods[item] for item in places(b)] for b in bundles])
        return not any(self.may_hold(a, held | 1 << item) for a, held in enumerate(bundles) for item in places(spare))

    @cached_property
    def _goods(self) -> list[int]:
        return self.instance.originals()

    def has_other_rivals(self, X: Draft) -> bool:
        """Tell whether `rivals(X)` may be other than `splits(X)`."""
        return self.leftovers and X.agents.bit_count() == len(self.agents)

    def has_her_due(self, agent: int, X: Draft, own: Exact) -> bool:
        weights = self.entitlements
        total = sum([weights[other] for other in places(X.agents)])
        return self.additive and own * total >= weights[agent] * self.utility(agent, X.items())

    def kept(self, key: Hashable, items: int, make: Callable[[], Made]) -> Made:
        if (key, items) not in self._tables:
            self.tick()
            made = make()
            if self._kept > MOST_KEPT:
                self._tables, self._kept = {}, 0
            self._tables[key, items] = made
            self._kept += 20 + 2 ** items.bit_count()
        known: Made = self._tables[key, items]
        return known

    def utilities(self, agent: int, items: int) -> Table:
        """Return her table, in utilities times the scale of her valuation."""
        valuation = self.valuations[agent]

        def make() -> Table:
            values = valuation.table(places(items))
            return [-value for value in values] if self.chores else values

        return self.kept(valuation, items, make)

    def independent(self, agent: int, items: int) -> int:
        """Return the collection that she may end with."""

        def make() -> int:
            if self.may_hold(agent, items) and agent not in self.floors:
                return (1 << (1 << items.bit_count())) - 1
            sets, is_independent = [0], self.structures[agent].is_independent
            for item in places(items):
                self.tick()
                sets += [s | 1 << item if s >= 0 and is_independent(places(s | 1 << item)) else -1 for s in sets]
            if agent in self.floors:
                return collection([subset >= 0 and self.is_enough(agent, subset) for subset in sets])
            return collection([subset >= 0 for subset in sets])

        return self.kept(agent if agent in self.floors else self.structures[agent], items, make)

    def above(self, table: Table, limit: Exact) -> int:
        limit = math.floor(limit) if self.additive else limit
        return collection([number > limit for number in table])

    def at_most(self, table: Table, limit: Exact) -> int:
        return self.above(table, limit) ^ (1 << len(table)) - 1

    def at_least(self, table: Table, limit: Exact) -> int:
        limit = math.ceil(limit) if self.additive else limit
        return collection([number >= limit for number in table])
