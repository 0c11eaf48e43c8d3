"""The clauses behind `none` and `unfair`: each step is justified from the instance, then written out.

Suppose that a solution exists. Then the variables have values that satisfy every clause made here, so a
refutation of the clauses shows that none does.

A *layer* is one allocation: layer None is the real one, and layer i is agent i's witness.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from .assumptions import ADDITIVE, ALL_GIVEN_OUT, EF1, EPISTEMIC, LEFTOVERS, assume
from .cnf import FALSE, TRUE, Cnf
from .errors import Invalid, need
from .instance import Instance
from .notions import LeftOut
from .reading import index
from .structures import as_budget
from .sums import heaviest_weight, least_cost

Layer = int | None
# For each good, the literal which says that the bundle holds it.
Bundle = list[int]


class Fixed(NamedTuple):
    """An agent and her bundle. The solution in question is then her witness alone."""

    agent: int
    goods: set[int]


class Division(Cnf):
    def __init__(self, instance: Instance, tick: Callable[[], object], fixed: Fixed | None = None) -> None:
        super().__init__(tick)
        self.instance, self.fixed = instance, fixed
        self.goods, self.agents = range(instance.size), range(len(instance.agents))
        self.free = set(self.goods) - fixed.goods if fixed else set(self.goods)
        self.has: dict[Layer, list[Bundle]] = {}
        # Where goods may be left over, the literals which say so.
        self.leftover: dict[Layer, Bundle] = {}

    def apply(self, step: list[Any]) -> None:
        match step:
            case ["place", layer]:
                self.place(self._layer(layer))
            case ["limit", layer, agent, goods, most]:
                self.limit(self._layer(layer), self._agent(agent), self._subset(goods), index(most))
            case ["maximal", layer, agent, good, goods]:
                self.maximal(self._layer(layer), self._agent(agent), index(good, len(self.goods)), self._subset(goods))
            case ["least", layer, agent, goods, least]:
                self.least(self._layer(layer), self._agent(agent), self._subset(goods), index(least))
            case ["budget", layer, agent]:
                self.budget(self._layer(layer), self._agent(agent))
            case ["envy", layer, agent, other]:
                self.envy(self._layer(layer), self._agent(agent), self._agent(other))
            case ["pair", layer, agent, other, few, many]:
                who = self._layer(layer), self._agent(agent), self._agent(other)
                self.pair(*who, self._subset(few), self._subset(many))
            case ["floor", agent, floor] if type(floor) is int:
                self.floor(self._agent(agent), floor)
            case ["share", agent, other]:
                self.share(self._agent(agent), self._agent(other))
            case ["before", layer, first, later]:
                self.before(self._layer(layer), self._agent(first), self._agent(later))
            case _:
                raise Invalid(f"the step {str(step)[:80]} is not sound")

    # The rules.

    def place(self, layer: Layer) -> None:
        """In this layer each good has exactly one owner or is left over, and in a witness the agent keeps her bundle.

        Sound because a solution has such a layer. The step makes the layer's variables.
        """
        need(layer not in self.has, "a layer is placed twice")
        if layer is not None:
            assume(self.instance, EPISTEMIC)
        if self.fixed:
            need(layer == self.fixed.agent, "the only layer is the witness")
        bundles = [self._new_bundle() if agent != layer else self._kept_bundle(agent) for agent in self.agents]
        self.has[layer] = bundles
        if self.instance.partial:
            self.leftover[layer] = self._new_bundle()
            bundles = [*bundles, self.leftover[layer]]
        for good in self.goods:
            self.exactly_one([bundle[good] for bundle in bundles])

    def maximal(self, layer: Layer, agent: int, good: int, goods: list[int]) -> None:
        """If `good` is left over, then this bundle holds another good outside `goods`.

        Sound because `good` fits beside every independent subset of `goods`, so that bundle could take it.
        In a matroid that is so if `good` raises their rank.
        """
        assume(self.instance, LEFTOVERS)
        structure, larger = self.instance.structures[agent], {*goods, good}
        raises_rank = structure.is_matroid and structure.most(larger) > structure.most(goods)
        need(raises_rank or structure.independent(larger), "a good need not fit")
        bundle = self.has[layer][agent]
        self.clauses.append([-self.leftover[layer][good]] + [bundle[g] for g in self.goods if g not in larger])

    def limit(self, layer: Layer, agent: int, goods: list[int], most: int) -> None:
        """A bundle holds at most `most` of `goods`.

        Sound because a bundle is independent, and no independent subset of `goods` is larger.
        """
        need(self.instance.structures[agent].most(goods) <= most, "a limit is too low")
        bundle = self.has[layer][agent]
        self.at_most([bundle[good] for good in goods], most)

    def least(self, layer: Layer, agent: int, goods: list[int], least: int) -> None:
        """A bundle holds at least `least` of `goods`.

        Sound because it holds all the free goods that the other bundles have no room for, and only so
        many of these can lie outside `goods`. A fixed bundle has no room for free goods.
        """
        assume(self.instance, ALL_GIVEN_OUT)
        need(agent != layer, "an agent's own bundle is not counted in her witness")
        structures = self.instance.structures
        others = [other for other in self.agents if other != agent]
        if self.fixed:
            others.remove(self.fixed.agent)
        kinds = Counter(structures[other] for other in others)
        room = sum(count * structure.most(self.free) for structure, count in kinds.items())
        outside = structures[agent].most(self.free - set(goods))
        need(least <= len(self.free) - room - outside, "a bundle need not hold so many")
        bundle = self.has[layer][agent]
        self.at_most([-bundle[good] for good in goods], len(goods) - least)

    def budget(self, layer: Layer, agent: int) -> None:
        """The sizes in a bundle sum to at most its owner's limit. Sound because that is her structure."""
        budget = as_budget(self.instance.structures[agent])
        self.sum_at_most(list(zip(budget.sizes, self.has[layer][agent], strict=True)), budget.limit)

    def envy(self, layer: Layer, agent: int, other: int) -> None:
        """By `agent`'s additive values, the heavy bundle's weight is at most the light bundle's value.

        Sound because she does not envy `other`. To have no negative terms, the value of all goods is added
        to both sides: the weight, plus the value outside the light bundle, is at most that total.
        """
        assume(self.instance, ADDITIVE)
        structures, values = self.instance.structures, self.instance.weights(agent)
        heavy, light = self._heavy_and_light(layer, agent, other)
        left_out = self.instance.notion.left_out(may_hold=structures[agent] is structures[other])
        if left_out is None:
            raise Invalid("this envy is not linear")
        counted = self._counted(heavy, values, left_out)
        terms = []
        for good in self.goods:
            terms += [(values[good], counted[good]), (values[good], -light[good])]
        self.sum_at_most(terms, sum(values))

    def pair(self, layer: Layer, agent: int, other: int, few: list[int], many: list[int]) -> None:
        """The heavy bundle lacks one of `many`, or the light bundle holds a good outside `few` and `many`.

        Otherwise the heavy one holds all of `many`, and so the light one lies within `few`. Sound because
        these two sets show envy, which stays when the heavy bundle grows or the light one shrinks.
        """
        heavy, light = self._heavy_and_light(layer, agent, other)
        own, theirs = (many, few) if self.instance.chores else (few, many)
        need(self.instance.envies(agent, own, [theirs]), "a pair of bundles shows no envy")
        outside = sorted(set(self.goods) - set(few) - set(many))
        self.clauses.append([light[good] for good in outside] + [-heavy[good] for good in many])

    def floor(self, agent: int, floor: int) -> None:
        """Her real bundle is worth at least `floor`. For chores, it weighs at most minus `floor`.

        Sound because she does not envy, in the allocation or in her witness, and there some bundle is so heavy.
        For chores, some bundle is so light.
        """
        assume(self.instance, ADDITIVE, ALL_GIVEN_OUT)
        instance, values, bundle = self.instance, self.instance.weights(agent), self.has[None][agent]
        left_out = instance.notion.left_out(may_hold=instance.has_one_structure())
        if left_out is None:
            raise Invalid("this envy is not linear")
        best_first, parts = sorted(values, reverse=True), len(self.agents)
        if instance.chores:
            need(least_cost(best_first, parts) <= -floor, "a floor is too high")
            counted = self._counted(bundle, values, left_out)
            self.sum_at_most([(values[good], counted[good]) for good in self.goods], -floor)
        else:
            need(heaviest_weight(best_first, parts, left_out) >= floor, "a floor is too high")
            self.sum_at_most([(values[good], -bundle[good]) for good in self.goods], sum(values) - floor)

    def share(self, agent: int, other: int) -> None:
        """In an EF1 witness for a fixed bundle, `other` holds what the further bundles cannot.

        Chores: each further bundle costs at least the weight of the fixed one, and `other` has the rest.
        Goods: without the best good of each, the bundles are still worth all free goods but as many best
        ones. Each further bundle weighs at most the value of the fixed one, and `other` weighs the rest.
        """
        assume(self.instance, ADDITIVE, EF1, ALL_GIVEN_OUT)
        if self.fixed is None or agent != self.fixed.agent or other == agent:
            raise Invalid("a share is of another bundle in the witness for a fixed one")
        values, bundle = self.instance.weights(agent), self.has[agent][other]
        own = [values[good] for good in self.fixed.goods]
        rest = sorted((values[good] for good in self.free), reverse=True)
        further = len(self.agents) - 2
        if self.instance.chores:
            self.sum_at_most(list(zip(values, bundle, strict=True)), sum(rest) - further * LeftOut.BEST.weight(own))
            return
        counted = self._counted(bundle, values, LeftOut.BEST)
        least = sum(rest[further + 1 :]) - further * sum(own)
        if least > sum(own):
            # She would envy `other`.
            self.clauses.append([FALSE])
        else:
            self.sum_at_most([(values[good], -counted[good]) for good in self.goods], sum(values) - least)

    def before(self, layer: Layer, first: int, later: int) -> None:
        """Of two interchangeable bundles, `first` has the earlier leading good, unless `later` is empty.

        Bundles are interchangeable if their owners have one structure and, outside witnesses, one valuation.
        Sound because each class of them can be sorted so, with the empty ones last, and a solution remains.
        The goods are in the order of the agent whose witness it is, or else of the class's valuation.
        """
        instance = self.instance
        need(first < later and layer not in (first, later), "two bundles are not interchangeable")
        need(instance.structures[first] is instance.structures[later], "two bundles are not interchangeable")
        if layer is None and instance.additive:
            # Each agent's values may be in a unit of her own, which changes none of her comparisons.
            need(instance.weights(first) == instance.weights(later), "two bundles are not interchangeable")
        elif layer is None:
            need(instance.valuations[first] == instance.valuations[later], "two bundles are not interchangeable")
        order = list(self.goods)
        if instance.additive:
            order.sort(key=instance.weights(first if layer is None else layer).__getitem__, reverse=True)
        for good, has_earlier in self._has_earlier(self.has[layer][first], order).items():
            self.clauses.append([-self.has[layer][later][good], has_earlier])

    # Literals that the rules share.

    def _new_bundle(self) -> Bundle:
        return [self.fresh() if good in self.free else FALSE for good in self.goods]

    def _kept_bundle(self, agent: int) -> Bundle:
        if self.fixed:
            return [FALSE if good in self.free else TRUE for good in self.goods]
        return self.has[None][agent]

    def _heavy_and_light(self, layer: Layer, agent: int, other: int) -> tuple[Bundle, Bundle]:
        """Return the two bundles that `agent` compares. She must be free of envy in this layer."""
        need(agent != other, "an agent is compared with herself")
        need(layer == (agent if self.instance.notion.epistemic else None), "she may envy in this layer")
        own, theirs = self.has[layer][agent], self.has[layer][other]
        return (own, theirs) if self.instance.chores else (theirs, own)

    def _has_earlier(self, bundle: Bundle, order: list[int]) -> dict[int, int]:
        """Map each good to a literal: the bundle holds a good that comes before it in `order`."""
        literals = [FALSE]
        for good in order[:-1]:
            literals.append(self.either(literals[-1], bundle[good]))
        return dict(zip(order, literals))

    def _counted(self, bundle: Bundle, values: list[int], left_out: LeftOut) -> dict[int, int]:
        """Map each good to a literal: the bundle holds it, and it is not the one that is left out."""
        if left_out is LeftOut.NOTHING:
            return dict(enumerate(bundle))
        order = sorted(self.goods, key=values.__getitem__, reverse=left_out is LeftOut.BEST)
        has_earlier = self._has_earlier(bundle, order)
        return {good: self.both(bundle[good], has_earlier[good]) for good in order}

    # Reading a step.

    def _agent(self, value: Any) -> int:
        return index(value, len(self.agents))

    def _layer(self, value: Any) -> Layer:
        return None if value is None else self._agent(value)

    def _subset(self, goods: Any) -> list[int]:
        return sorted({index(good, len(self.goods)) for good in goods})
