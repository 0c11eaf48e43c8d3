"""The AnyPrice share. The evidence bounds it from above by prices, and from below by mixtures of bundles.

Her *budget* b is her part of the entitlements. Given a price of any sign for each item, she can *afford* a bundle
that costs at most b times all items. Her share is the utility of her best affordable bundle, at the worst prices.
"""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from typing import Any

from ..assumptions import NO_STRUCTURE, assume
from ..errors import need, within
from ..instance import Instance
from ..reading import Number, number, only, whole_numbers
from ..rules import rule
from ..valuations import Additive
from .shortcuts import has_her_due
from .tables import MOST_ITEMS, Tables
from .values import Agents, Allocation, Items, Undefined


class AnyPrice:
    def __init__(self, instance: Instance, tables: Tables, bounds: Any) -> None:
        self.instance, self.tables = instance, tables
        self.at_most: dict[tuple[int, Agents, Items], list[Number]] = defaultdict(list)
        self.at_least: dict[tuple[int, Agents, Items], list[Number]] = defaultdict(list)
        for bound in bounds:
            self._read(bound)

    def aps(self, i: int, X: Allocation) -> bool:
        assume(self.instance, NO_STRUCTURE)
        own, key = self.instance.utility(i, X[i]), (i, X.agents, X.items())
        # With her own utilities as the prices, she can afford no more than her proportional share.
        if has_her_due(self.instance, i, X, own) or any(own >= most for most in self.at_most.get(key, ())):
            return True
        if any(own < least for least in self.at_least.get(key, ())):
            return False
        raise Undefined("the evidence does not bound an AnyPrice share closely enough")

    def _read(self, bound: Any) -> None:
        instance = self.instance
        only(bound, "agent", "among", "goods", "prices" if "prices" in bound else "mixture")
        need(type(bound["among"]) is list, "a group of agents is no list")
        agent, group = instance.agent(bound["agent"]), tuple(sorted(set(map(instance.agent, bound["among"]))))
        need(agent in group, "an agent is not in her own group")
        goods = instance.numbers(bound["goods"])
        budget = Fraction(instance.entitlements[agent], sum(instance.entitlements[member] for member in group))
        key = agent, group, frozenset(goods)
        if "prices" in bound:
            need(type(bound["prices"]) is list, "the prices are no list")
            prices = dict(zip(goods, whole_numbers(bound["prices"]), strict=True))
            self.at_most[key].append(self.best_affordable(agent, prices, budget))
        else:
            mixture = [(number(weight), instance.numbers(bundle)) for weight, bundle in bound["mixture"]]
            self.at_least[key].append(self.worst_of_mixture(agent, mixture, goods, budget))

    @rule("best_affordable")
    def best_affordable(self, agent: int, prices: dict[int, int], budget: Fraction) -> Number:
        """Her share is at most what she can afford at these prices, since it is the least over all prices."""
        valuation, money = self.instance.valuations[agent], budget * sum(prices.values()) // 1
        offers: Any
        if isinstance(valuation, Additive):
            offers = self._undominated(
                [(price, self.instance.signed(valuation.weights[g])) for g, price in prices.items()]
            )
        else:
            within(len(prices), MOST_ITEMS, "items in an AnyPrice share with monotone values")
            costs = Additive([prices[item] for item in sorted(prices)]).table(range(len(prices)))
            offers = zip(costs, self.tables.utilities(agent, frozenset(prices)), strict=True)
        return Fraction(max(utility for cost, utility in offers if cost <= money), valuation.scale)

    def _undominated(self, items: list[tuple[int, Number]]) -> list[tuple[int, Number]]:
        """Return the cost and utility of each bundle, but for those that another beats at no higher cost."""
        offers: list[tuple[int, Number]] = [(0, 0)]
        for price, gain in items:
            self.tables.tick()
            within(len(offers), 2**MOST_ITEMS, "bundles that an AnyPrice share must compare")
            cheapest_first = sorted(offers + [(cost + price, utility + gain) for cost, utility in offers])
            offers = []
            for cost, utility in cheapest_first:
                if not offers or utility > offers[-1][1]:
                    offers.append((cost, utility))
        return offers

    @rule("worst_of_mixture")
    def worst_of_mixture(
        self, agent: int, mixture: list[tuple[Number, list[int]]], goods: list[int], budget: Fraction
    ) -> Number:
        """Her share is at least the worst bundle of a lottery that gives her each item with the chance `budget`.

        Sound because, at any prices, the lottery costs just her money on average. So she can afford one bundle.
        """
        chances: dict[int, Number] = dict.fromkeys(goods, 0)
        for weight, bundle in mixture:
            for item in bundle:
                chances[item] += weight
        need(sum(weight for weight, _ in mixture) == 1, "the weights of a mixture do not add up to 1")
        need(all(chance == budget for chance in chances.values()), "a mixture does not use each item as it must")
        return min(self.instance.utility(agent, bundle) for _, bundle in mixture)
