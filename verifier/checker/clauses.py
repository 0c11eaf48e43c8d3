"""The clauses behind `none` and `unfair`: each step is justified from the instance, then written out.

Suppose that a solution exists. Then the variables have values that satisfy every clause made here, so a
refutation of the clauses shows that none does. Variable 1 is true.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any

from .basics import Invalid, index, need
from .instance import Instance


class Formula:
    def __init__(self, tick: Callable[[], object]) -> None:
        self.top, self.clauses, self.tick = 1, [[1]], tick
        self.gates: dict[tuple[int, int], int] = {}

    def justify(self, step: list[Any]) -> list[list[int]]:
        self.apply(step)
        clauses, self.clauses = self.clauses, []
        return clauses

    def apply(self, step: list[Any]) -> None:
        raise Invalid(f"the step {str(step)[:80]} is not sound")

    def fresh(self, count: int) -> list[int]:
        self.top += count
        return list(range(self.top - count + 1, self.top + 1))

    def either(self, a: int, b: int) -> int:
        """Return a literal that equals `a or b`."""
        if 1 in (a, b) or -1 in (a, b):
            return 1 if 1 in (a, b) else b if a == -1 else a
        if (a, b) not in self.gates:
            (gate,) = (self.gates[a, b],) = self.fresh(1)
            self.clauses += [[-a, gate], [-b, gate], [a, b, -gate]]
        return self.gates[a, b]

    def exactly_one(self, literals: list[int]) -> None:
        self.clauses.append(literals)
        self.at_most([(1, literal) for literal in literals], 1)

    def at_most(self, terms: list[tuple[int, int]], bound: int) -> None:
        """The weights of the true literals sum to at most `bound`. No weight is negative."""
        bound -= sum(w for w, literal in terms if literal == 1)
        terms = [(w, literal) for w, literal in terms if w and abs(literal) != 1 and bound >= 0]
        self.clauses += [[-1]] if bound < 0 else [[-literal] for w, literal in terms if w > bound]
        terms = [(w, literal) for w, literal in terms if w <= bound]
        weights = [w for w, _ in terms]
        if not terms or sum(weights) <= bound:
            return
        if sum(weights) - min(weights) <= bound:
            return self.clauses.append([-literal for _, literal in terms])
        # Add in binary, with a unary count of each column. The sum is too large just if, with `padding`,
        # it reaches `cap` in the last column.
        divisor = math.gcd(*weights)
        digits, too_much = (max(weights) // divisor).bit_length(), bound // divisor + 1
        padding, carry = -too_much % 2 ** (digits - 1), list[int]()
        for digit in range(digits):
            cap = (too_much + padding) >> digit
            column = [literal for w, literal in terms if w // divisor >> digit & 1]
            count = self.merge(self.count(column, cap), carry, cap)
            carry = count[0::2] if padding >> digit & 1 else count[1::2]
        self.clauses.append([-count[cap - 1]])

    def count(self, literals: list[int], cap: int) -> list[int]:
        """Return literals that mean "at least 1 is true", "at least 2", and so on up to `cap`."""
        half = len(literals) // 2
        return self.merge(self.count(literals[:half], cap), self.count(literals[half:], cap), cap) if half else literals

    def merge(self, left: list[int], right: list[int], cap: int) -> list[int]:
        if not left or not right:
            return left or right
        total = self.fresh(min(cap, len(left) + len(right)))
        for i in range(len(left) + 1):
            self.tick()
            for j in range(i == 0, min(len(right), cap - i) + 1):
                self.clauses.append([-left[i - 1]] * (i > 0) + [-right[j - 1]] * (j > 0) + [total[i + j - 1]])
        return total


class Division(Formula):
    """`has[layer][agent][good]`. Layer None is the allocation, and layer i is agent i's witness.

    With `fixed`, an agent and her bundle, the solution is her witness alone.
    """

    def __init__(self, instance: Instance, tick: Callable[[], object], fixed: tuple[int, set[int]] | None) -> None:
        super().__init__(tick)
        self.instance, self.fixed, self.taken = instance, fixed, fixed[1] if fixed else set()
        self.goods, self.agents = range(instance.size), range(len(instance.agents))
        self.free = set(self.goods) - self.taken
        self.has: dict[int | None, list[list[int]]] = {}

    def subset(self, goods: Iterable[Any]) -> list[int]:
        return sorted({index(good, self.instance.size) for good in goods})

    def seen(self, bundle: list[int], agent: int, rising: bool = False) -> dict[int, int]:
        """Map each good, best first for `agent`, to a literal: the bundle has an earlier good."""
        row = self.instance.rows[agent] if self.instance.additive else [0] * len(self.goods)
        order, seen = sorted(self.goods, key=lambda good: row[good] if rising else -row[good]), [-1]
        for good in order[:-1]:
            seen.append(self.either(seen[-1], bundle[good]))
        return dict(zip(order, seen))

    def kept(self, bundle: list[int], agent: int) -> dict[int, int]:
        """Map each good to a literal: it is in the bundle, and is not the one that the notion removes."""
        if self.instance.notion == "ef":
            return dict(enumerate(bundle))
        seen = self.seen(bundle, agent, self.instance.notion == "efx")
        return {good: -self.either(-bundle[good], -earlier) for good, earlier in seen.items()}

    def sides(self, layer: Any, agent: int, other: int) -> tuple[list[int], list[int]]:
        """Return the bundle that must not be too heavy and the one that must not be too light."""
        need(agent != other and layer == (agent if self.instance.notion == "epistemic-ef1" else None), "wrong layer")
        own, theirs = self.has[layer][agent], self.has[layer][other]
        return (own, theirs) if self.instance.chores else (theirs, own)

    def place(self, layer: int | None) -> None:
        witness = layer in self.agents and self.instance.notion == "epistemic-ef1"
        need(layer not in self.has and (layer == self.fixed[0] if self.fixed else layer is None or witness), "no layer")
        has = self.has[layer] = []
        for agent in self.agents:
            if agent != layer:
                has.append([-1 if good in self.taken else self.fresh(1)[0] for good in self.goods])
            else:
                has.append([1 if g in self.taken else -1 for g in self.goods] if self.fixed else self.has[None][agent])
        for good in self.goods:
            self.exactly_one([bundle[good] for bundle in has])

    def apply(self, step: list[Any]) -> None:
        instance, structures, rows = self.instance, self.instance.structures, self.instance.rows
        need(all(index(agent) in self.agents for agent in step[2:4] if type(agent) is not list), "no such agent")
        match step:
            case ["place", layer]:
                self.place(layer)
            case ["limit", layer, agent, goods, int(most)] if structures[agent].most(self.subset(goods)) <= most:
                self.at_most([(1, self.has[layer][agent][good]) for good in self.subset(goods)], most)
            case ["least", layer, agent, goods, int(least)] if agent != layer:
                # Of the free goods she holds all that the others have no room for; not all fit outside `goods`.
                others = [structures[a] for a in self.agents if a != agent and not (self.fixed and a == layer)]
                room = sum(others.count(structure) * structure.most(self.free) for structure in set(others))
                goods = self.subset(goods)
                need(least <= len(self.free) - room - structures[agent].most(self.free - set(goods)), "a bad count")
                self.at_most([(1, -self.has[layer][agent][good]) for good in goods], len(goods) - least)
            case ["budget", layer, agent]:
                sizes, limit = structures[agent].knapsack
                self.at_most(list(zip(sizes, self.has[layer][agent])), limit)
            case ["envy", layer, agent, other] if instance.additive:
                need(instance.notion != "fef1" or structures[agent] is structures[other], "fef1 is not linear")
                heavy, light = self.sides(layer, agent, other)
                kept, row = self.kept(heavy, agent), rows[agent]
                self.at_most([(row[g], x) for g in self.goods for x in (kept[g], -light[g])], sum(row))
            case ["pair", layer, agent, other, few, many]:
                # Envy stays when the light bundle shrinks or the heavy one grows.
                (heavy, light), few, many = self.sides(layer, agent, other), self.subset(few), self.subset(many)
                own, theirs = (many, few) if instance.chores else (few, many)
                need(instance.envies(agent, own, [theirs]), "a pair of bundles shows no envy")
                outside = sorted(set(self.goods).difference(few, many))
                self.clauses.append([light[good] for good in outside] + [-heavy[good] for good in many])
            case ["share", agent, other] if self.fixed and agent == self.fixed[0] != other and instance.additive:
                self.share(agent, other)
            case ["before", layer, first, later] if first < later and layer not in (first, later):
                # Sort each class of interchangeable bundles by its best good, with the empty ones last.
                alike = layer is not None or rows[first] == rows[later]
                need(alike and structures[first] is structures[later], "two bundles are not interchangeable")
                seen = self.seen(self.has[layer][first], first if layer is None else layer)
                self.clauses += [[-self.has[layer][later][good], earlier] for good, earlier in seen.items()]
            case _:
                super().apply(step)

    def share(self, agent: int, other: int) -> None:
        """Each further bundle meets its own bound, and `other` holds what is left."""
        row, bundle, further = self.instance.rows[agent], self.has[agent][other], len(self.agents) - 2
        own, rest = [row[good] for good in self.taken], sorted((row[good] for good in self.free), reverse=True)
        if self.instance.chores:
            return self.at_most(list(zip(row, bundle)), sum(rest) - further * (sum(own) - max(own, default=0)))
        kept, least = self.kept(bundle, agent), sum(rest[further + 1 :]) - further * sum(own)
        if least > sum(own):
            return self.clauses.append([-1])
        return self.at_most([(row[good], -kept[good]) for good in self.goods], sum(row) - least)


class Ordering(Formula):
    """`at[good][place]`, and `inside[good][start]` for the window of `rank` places from `start`."""

    def __init__(self, instance: Instance, tick: Callable[[], object]) -> None:
        super().__init__(tick)
        self.matroid, self.goods = instance.structures[0], range(instance.size)
        self.inside: list[list[int]] = []

    def apply(self, step: list[Any]) -> None:
        match step:
            case ["arrange"]:
                at, self.inside = ([self.fresh(len(self.goods)) for _ in self.goods] for _ in range(2))
                backs = range(self.matroid.most(self.goods))
                for g in self.goods:
                    self.exactly_one(at[g])
                    self.exactly_one([row[g] for row in at])
                    self.clauses += [[-at[g][p], self.inside[g][p - back]] for p in self.goods for back in backs]
                # Any ordering can be rotated to start with good 0.
                self.clauses.append([at[0][0]])
            case ["apart", goods] if not self.matroid.independent({index(g, len(self.goods)) for g in goods}):
                self.clauses += [[-self.inside[good][start] for good in goods] for start in self.goods]
            case _:
                super().apply(step)
