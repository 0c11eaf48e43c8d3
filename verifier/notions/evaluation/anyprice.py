"""The AnyPrice share, by a linear programme with a column for each bundle that she would rather have.

A lottery over such bundles that gives her each item with the chance of her budget shows that she is below her share.
If there is none, the dual solution prices them all out of her reach. The solvers at hand work in floats, and these
programmes are small and very degenerate. So this is a simplex method in whole numbers.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cmp_to_key
from math import gcd
from typing import Any, NamedTuple

from verifier.model.numbers import Exact, to_json
from verifier.model.valuations import Additive
from verifier.notions.evaluation.drafts import BeyondReach, Draft, places
from verifier.notions.evaluation.world import MOST_ITEMS, World

# The most bundles that are compared at once.
MOST_OFFERS = 2**19
Lottery = list[tuple[Fraction, int]]
# A bundle's price, its utility times her scale, and its index in a table.
Offer = tuple[Exact, Exact, int]


class PriceBound(NamedTuple):
    """Her share is at most `utility`, by prices; or at least that, by a lottery."""

    utility: Exact
    prices: list[int] | None
    lottery: Lottery


class AnyPrice:
    def __init__(self, world: World) -> None:
        self.world = world
        self.bounds: dict[tuple[int, int, int], list[PriceBound]] = {}

    def reaches(self, i: int, X: Draft, own: Exact) -> bool:
        """Tell whether the utility `own` is at least her share."""
        if self.world.has_her_due(i, X, own):
            return True
        known = self.bounds.setdefault((i, X.agents, X.items()), [])
        for bound in known:
            if (own >= bound.utility) == (bound.prices is not None):
                return bound.prices is not None
        weights = self.world.entitlements
        known.append(self._bound(i, X.items(), Fraction(weights[i], sum(weights[j] for j in places(X.agents))), own))
        return known[-1].prices is not None

    def _bound(self, i: int, items: int, budget: Fraction, own: Exact) -> PriceBound:
        count, scale = items.bit_count(), self.world.valuations[i].scale
        simplex, limit = _PhaseOne([budget.numerator] * count + [budget.denominator]), own * scale
        limit, utility_of = limit // 1 if self.world.additive else limit, {}
        while any(dual := simplex.dual()) and not simplex.is_solved():
            prices = [-y for y in dual[:count]]
            offers = self._offers(i, items, prices)
            cheapest = min((offer for offer in offers if offer[1] > limit), default=None)
            if cheapest is None or cheapest[0] >= dual[count]:
                money, unit = budget * sum(prices) // 1, gcd(*prices) or 1
                best = max(utility for cost, utility, _ in offers if cost <= money)
                return PriceBound(Fraction(best, scale), [price // unit for price in prices], [])
            _, utility_of[cheapest[2]], subset = cheapest
            simplex.enter(subset, [*places(subset), count])
        lottery = [(weight / budget.denominator, subset) for subset, weight in simplex.solution().items()]
        return PriceBound(Fraction(min(utility_of[subset] for _, subset in lottery), scale), None, lottery)

    def _offers(self, i: int, items: int, prices: list[int]) -> Sequence[Offer]:
        """Return the bundles at these prices. Those that another beats at no higher price may be left out."""
        world, weights = self.world, self.world.valuations[i].weights
        world.tick()
        if weights is None:
            if len(prices) > MOST_ITEMS:
                raise BeyondReach(f"With monotone values, an AnyPrice share has a limit of {MOST_ITEMS} items.")
            costs = Additive(prices).table(range(len(prices)))
            return list(zip(costs, world.utilities(i, items), range(len(costs))))
        offers: list[Offer] = [(0, 0, 0)]
        for place, (item, price) in enumerate(zip(places(items), prices)):
            world.tick()
            if len(offers) > MOST_OFFERS:
                raise BeyondReach("An AnyPrice share has too many bundles to compare.")
            gain, bit = world.sign * weights[item], 1 << place
            both, offers = sorted(offers + [(cost + price, u + gain, s | bit) for cost, u, s in offers]), []
            for offer in both:
                if not offers or offer[1] > offers[-1][1]:
                    offers.append(offer)
        return offers

    def evidence(self) -> list[dict[str, Any]]:
        instance, found = self.world.instance, []
        for (agent, group, items), bounds in self.bounds.items():
            goods = instance.labelled(places(items))
            about = {"agent": instance.agent_labels[agent], "among": [instance.agent_labels[j] for j in places(group)]}
            for bound in bounds:
                mixture = [[to_json(weight), [goods[k] for k in places(subset)]] for weight, subset in bound.lottery]
                proof = {"mixture": mixture} if bound.prices is None else {"prices": bound.prices}
                found.append(about | {"goods": goods} | proof)
        return found


class _PhaseOne:
    """Looks for weights, none negative, with which some columns of 0 and 1 add up to `target`.

    Each row is its right side and then the inverse of the basis, all times `determinant`. An artificial column
    starts in each row. The lexicographic rule keeps it from cycling.
    """

    def __init__(self, target: list[int]) -> None:
        self.rows = [[value, *(int(k == row) for k in range(len(target)))] for row, value in enumerate(target)]
        self.basis: list[int | None] = [None for _ in target]
        self.determinant = 1

    def _artificial(self) -> list[list[int]]:
        return [row for row, column in zip(self.rows, self.basis) if column is None]

    def is_solved(self) -> bool:
        return not any(row[0] for row in self._artificial())

    def dual(self) -> list[int]:
        return [sum(column) for column in zip(*self._artificial())][1:]

    def enter(self, name: int, ones: list[int]) -> None:
        rows, column = self.rows, [sum([row[1 + k] for k in ones]) for row in self.rows]

        def compare(a: int, b: int) -> int:
            return next((d for x, y in zip(rows[a], rows[b]) if (d := x * column[b] - y * column[a])), 0)

        out = min((k for k, entry in enumerate(column) if entry > 0), key=cmp_to_key(compare))
        pivot, leaving = column[out], rows[out]
        for k, row in enumerate(rows):
            if k != out:
                rows[k] = [(x * pivot - column[k] * y) // self.determinant for x, y in zip(row, leaving)]
        self.basis[out], self.determinant = name, pivot

    def solution(self) -> dict[int, Fraction]:
        pairs = zip(self.basis, self.rows)
        return {name: Fraction(row[0], self.determinant) for name, row in pairs if name is not None and row[0]}
