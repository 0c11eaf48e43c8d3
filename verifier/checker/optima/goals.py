"""What a better allocation would have to achieve. An agent's *utility* is her value, or minus her cost.

All utilities here are in one unit. If a list of utilities meets a goal, so does any list that is nowhere lower.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from operator import ge, mul
from typing import NamedTuple

from ..errors import Invalid, need
from ..reading import Number

Utilities = Sequence[Number]


class Outlook(NamedTuple):
    """The best that a case allows: each agent's utility, and how many agents can have a positive one at once."""

    ceilings: Utilities
    most_positive: Callable[[], int]


class Goal(ABC):
    @abstractmethod
    def is_met(self, utilities: Utilities) -> bool: ...

    def is_within_reach(self, outlook: Outlook) -> bool:
        """Tell whether the goal might be met. If not, no utilities within the outlook meet it."""
        return self.is_met(outlook.ceilings)

    @abstractmethod
    def least_sum(self, weights: list[int], outlook: Outlook, step: int) -> Number:
        """Utilities that meet the goal have at least this weighted sum. No weight is negative.

        The utilities are multiples of `step`, and within the `outlook`. The goal is within its reach.
        """

    def floors(self, outlook: Outlook, step: int) -> Utilities:
        """Utilities that meet the goal are at least these. The arguments are as for `least_sum`."""
        raise Invalid("the goal sets no floors")

    def treats_alike(self, agent: int, other: int) -> bool:
        return True


def _next_above(number: Number, step: int) -> int:
    return (number // step + 1) * step


class Anything(Goal):
    """Every allocation meets this goal."""

    def is_met(self, utilities: Utilities) -> bool:
        return True

    def least_sum(self, weights: list[int], outlook: Outlook, step: int) -> Number:
        need(not any(weights), "the weights must be 0")
        return 0


class GreaterSum(Goal):
    def __init__(self, total: Number) -> None:
        self.total = total

    def is_met(self, utilities: Utilities) -> bool:
        return sum(utilities) > self.total

    def least_sum(self, weights: list[int], outlook: Outlook, step: int) -> Number:
        need(len(set(weights)) == 1, "the weights must be equal")
        return weights[0] * _next_above(self.total, step)


class Dominating(Goal):
    """Nobody is worse off than with `utilities`, and somebody is better off."""

    def __init__(self, utilities: Utilities) -> None:
        self.utilities = list(utilities)

    def is_met(self, utilities: Utilities) -> bool:
        need(len(utilities) == len(self.utilities), "two lists of utilities differ in length")
        return all(map(ge, utilities, self.utilities)) and list(utilities) != self.utilities

    def least_sum(self, weights: list[int], outlook: Outlook, step: int) -> Number:
        """The one who gains is below her ceiling now."""
        gains = [
            weight * (_next_above(now, step) - now)
            for weight, now, ceiling in zip(weights, self.utilities, outlook.ceilings, strict=True)
            if ceiling > now
        ]
        return sum(map(mul, weights, self.utilities)) + min(gains)

    def floors(self, outlook: Outlook, step: int) -> Utilities:
        return self.utilities

    def treats_alike(self, agent: int, other: int) -> bool:
        return self.utilities[agent] == self.utilities[other]


class LeximinAbove(Goal):
    """The lowest utilities, in rising order, beat `lowest` in dictionary order. That may list fewer than all."""

    def __init__(self, lowest: Utilities) -> None:
        self.lowest = list(lowest)
        need(self.lowest and self.lowest == sorted(lowest), "the utilities are not in order")

    def is_met(self, utilities: Utilities) -> bool:
        return sorted(utilities)[: len(self.lowest)] > self.lowest

    def _pinned(self, ceilings: Utilities) -> list[int]:
        """An agent whose ceiling is the lowest target must have just that, and the others must beat the rest."""
        agents, count = sorted(range(len(ceilings)), key=ceilings.__getitem__), 0
        while ceilings[agents[count]] == self.lowest[count]:
            count += 1
        return agents[:count]

    def least_sum(self, weights: list[int], outlook: Outlook, step: int) -> Number:
        """The agents who are not pinned match the targets up to some place, and from there on exceed that one.

        Such a list has its least weighted sum when the greatest weights meet the lowest utilities.
        """
        ceilings = outlook.ceilings
        pinned = self._pinned(ceilings)
        targets = self.lowest[len(pinned) :]
        falling = sorted((weight for agent, weight in enumerate(weights) if agent not in pinned), reverse=True)
        sums = [
            sum(map(mul, falling, targets[:place])) + sum(falling[place:]) * _next_above(target, step)
            for place, target in enumerate(targets)
        ]
        return sum(weights[agent] * ceilings[agent] for agent in pinned) + min(sums)

    def floors(self, outlook: Outlook, step: int) -> Utilities:
        """The agents who are not pinned reach the next target, and exceed it if it is the last."""
        pinned = self._pinned(outlook.ceilings)
        floor, *later = self.lowest[len(pinned) :]
        floor = floor if later else _next_above(floor, step)
        return [ceiling if agent in pinned else floor for agent, ceiling in enumerate(outlook.ceilings)]


class GreaterProduct(Goal):
    """More than `positive` agents have a positive utility; or as many, with a product above `product`."""

    def __init__(self, positive: int, product: Number) -> None:
        self.positive, self.product = positive, product

    def is_met(self, utilities: Utilities) -> bool:
        positive = [utility for utility in utilities if utility > 0]
        return (len(positive), math.prod(positive)) > (self.positive, self.product)

    def is_within_reach(self, outlook: Outlook) -> bool:
        """If not all can be positive at once, the highest ceilings are taken."""
        return self.is_met(sorted(outlook.ceilings, reverse=True)[: self._most_positive(outlook)])

    def _most_positive(self, outlook: Outlook) -> int:
        """When all agents must be positive, their number is bound enough, and saves looking for a better one."""
        agents = len(outlook.ceilings)
        return agents if self.positive == agents else outlook.most_positive()

    def least_sum(self, weights: list[int], outlook: Outlook, step: int) -> Number:
        """Let just k agents be positive. By the inequality of the means, a weighted sum S has (S / k)^k >= W * P.

        Here P is the product of their utilities, and W that of their weights: at least that of the k lowest.
        """
        able = sorted(weight for weight, ceiling in zip(weights, outlook.ceilings, strict=True) if ceiling > 0)
        k = self.positive
        if k == 0 or min(len(able), self._most_positive(outlook)) > k:
            return 0
        power = k**k * math.prod(able[:k]) * self.product
        return _whole_root(math.floor(power), k) + 1 if power > 0 else 0


def _whole_root(number: int, degree: int) -> int:
    """Return the greatest r with r^degree <= number, by Newton's method from above."""
    root = 1 << -(-number.bit_length() // degree)
    while root**degree > number:
        root = ((degree - 1) * root + number // root ** (degree - 1)) // degree
    return root
