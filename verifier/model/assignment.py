"""A compact instance as bounds on counts: on each agent's load, each good's copies, each group, and each pair.

A bundle is a list of goods, in which a good stands for a copy. With `repeats` it may be there several times.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from verifier.model.instance import Allocation, Instance
from verifier.model.names import quoted
from verifier.model.numbers import Exact, scaled
from verifier.model.valuations import Additive


class Span(NamedTuple):
    least: int
    most: int


class Assignment:
    """`values` are utilities times `unit`, so costs are negative. A good that is not in an agent's table is worth 0.

    A good in `closable` goes out within its span of `counts`, or not at all.
    """

    def __init__(self, instance: Instance, partial: bool) -> None:
        self.instance = instance = instance.compact()
        self.rules = rules = instance.rules
        self.partial, self.may_hold = partial, rules.may_hold
        self.agents, self.goods = range(len(instance.agents)), range(len(instance.goods))
        self.copies = [rules.copies.get(good, 1) for good in self.goods]
        total = sum(self.copies)
        self.loads = [
            Span(min(rules.minimums.get(agent, 0), total + 1), total if most is None else min(most, total))
            for agent, most in enumerate(instance.quotas())
        ]
        self.counts, self.closable = [], set[int]()
        for good, copies in enumerate(self.copies):
            least = max(min(rules.minimum_copies.get(good, 0), copies + 1), 0 if partial else copies)
            self.counts.append(Span(0 if rules.closable and least == 1 else least, copies))
            self.closable |= {good} if rules.closable and least > 1 else set()
        self.limits = [(goods, min(most, total + 1)) for goods, most in rules.limits]
        self.limits_of: list[list[int]] = [[] for _ in self.goods]
        for number, (goods, _) in enumerate(self.limits):
            for good in goods:
                self.limits_of[good].append(number)
        self.structures = None if instance.is_by_counts else instance.stated_structures()
        self.valuations, self.sign = instance.numbered_valuations(), -1 if instance.chores else 1
        self.weights = scaled(instance.numbered_entitlements())[0]
        self.unit = scaled([Fraction(1, scale) for scale in {row.scale for row in self.valuations}])[1]
        self.values = [self._row(agent, row) for agent, row in enumerate(self.valuations) if isinstance(row, Additive)]

    def _row(self, agent: int, row: Additive) -> dict[int, int]:
        """Her table also has each good that is named as allowed or required for her."""
        named = chain(self.rules.allowed.get(agent, ()), self.rules.required.get(agent, ()))
        factor = self.sign * self.unit // row.scale
        return dict.fromkeys(named, 0) | {good: weight * factor for good, weight in row.nonzero().items()}

    def pair(self, agent: int, good: int) -> Span:
        most = (self.copies[good] if self.rules.repeats else 1) if self.may_hold(agent, good) else 0
        return Span(int(good in self.rules.required.get(agent, ())), most)

    def utility(self, agent: int, bundle: Collection[int]) -> Exact:
        """Return it as the instance gives it."""
        row = self.valuations[agent]
        return self.sign * row.unscaled(row.value(bundle))

    def total(self, allocation: Allocation) -> int:
        return sum(row.get(good, 0) for row, bundle in zip(self.values, allocation) for good in bundle)

    def is_independent(self, agent: int, bundle: Collection[int]) -> bool:
        """Tell whether she may hold it. Her minimum and her required goods play no part."""
        if len(bundle) > self.loads[agent].most or not all(self.may_hold(agent, good) for good in bundle):
            return False
        if len(set(bundle)) < len(bundle):
            return self.rules.repeats
        return not self.structures or self.structures[agent].is_independent(bundle)

    def leftover(self, allocation: Allocation) -> list[int]:
        out = Counter(chain.from_iterable(allocation))
        return [good for good, copies in enumerate(self.copies) for _ in range(copies - out[good])]

    def has_room(self, good: int, out: Counter[int] | list[int], in_groups: list[int]) -> bool:
        """Tell whether one more copy may go out."""
        if out[good] >= self.copies[good] or (good in self.closable and not out[good]):
            return False
        return all(in_groups[group] < self.limits[group][1] for group in self.limits_of[good])

    def takes(self, agent: int, bundle: list[int], goods: Collection[int]) -> Iterator[int]:
        """Yield those of `goods` that she could add to her bundle."""
        allowed = self.rules.allowed.get(agent)
        candidates: Iterable[int] = goods if allowed is None or len(goods) < len(allowed) else sorted(allowed)
        if len(bundle) < self.loads[agent].most:
            yield from (good for good in candidates if good in goods and self.is_independent(agent, [*bundle, good]))

    def why_infeasible(self, allocation: Allocation) -> str | None:
        agent_name, good_name = self.instance.agent_labels, self.instance.good_labels
        out = Counter(chain.from_iterable(allocation))
        for good, (least, most) in enumerate(self.counts):
            if not least <= out[good] <= most and (out[good] or good not in self.closable):
                bound = f"has only {most}" if out[good] > most else f"needs {least}"
                return f"{quoted(good_name[good])} is given out {out[good]} times, but {bound}"
        in_groups = [sum([out[good] for good in goods]) for goods, _ in self.limits]
        for (goods, most), count in zip(self.limits, in_groups):
            if count > most:
                return f"the group of {quoted(good_name[goods[0]])} goes out {count} times, past its limit of {most}"
        spare = {good for good in self.goods if self.has_room(good, out, in_groups)} if self.partial else ()
        for agent, bundle in enumerate(allocation):
            if len(bundle) < self.loads[agent].least:
                return f"{quoted(agent_name[agent])} has {len(bundle)}, but needs {self.rules.minimums[agent]}"
            if not self.is_independent(agent, bundle):
                names = ", ".join(map(quoted, self.instance.labelled(bundle)[:30]))
                return f"{quoted(agent_name[agent])} may not hold all of {names}"
            for good in self.rules.required.get(agent, frozenset()).difference(bundle):
                return f"{quoted(agent_name[agent])} must hold {quoted(good_name[good])}"
            for good in self.takes(agent, bundle, spare):
                return f"{quoted(good_name[good])} is left over, but {quoted(agent_name[agent])} could take it"
        return None

    def choice(self, agent: int, good: int) -> int | None:
        """Return 1 for her first choice, and so on. Goods of one value share a place, and worthless ones have none."""
        row = self.values[agent]
        if not row.get(good) and not self.instance.chores:
            return None
        levels = {value for other, value in row.items() if self.may_hold(agent, other)}
        if len(row) < len(self.goods) and any(g not in row and self.may_hold(agent, g) for g in self._unlisted(agent)):
            levels.add(0)
        return 1 + sum(level > row.get(good, 0) for level in levels)

    def _unlisted(self, agent: int) -> Iterable[int]:
        return () if agent in self.rules.allowed else self.goods
