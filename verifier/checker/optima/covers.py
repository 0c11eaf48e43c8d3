"""The rule `covers`: few bundles waste little enough, and no allocation made of those meets the goal.

The goal sets each agent a floor. Her *waste* is the loss of her goods, as in `bound`, plus her weighted utility beyond
the floor. No waste is negative, and together they are at most the greatest weighted sum less the weighted floors.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate
from operator import mul
from typing import Any, NamedTuple

from ..assumptions import ADDITIVE, ALL_GIVEN_OUT, assume
from ..errors import need, within
from ..reading import Number
from ..sets import mask, members
from .bounds import greatest_sum
from .branch import Branch

MOST_WAYS = 2_000_000
Tick = Callable[[], object]


class Way(NamedTuple):
    waste: Number
    goods: int


def covers(branch: Branch, weights: list[int], multiples: list[tuple[int, Any]], tick: Tick) -> None:
    """The case is closed, because each allocation with little enough waste misses the goal."""
    assume(branch.instance, ADDITIVE, ALL_GIVEN_OUT)
    problem = branch.problem
    need(len(weights) == len(problem.agents), "a bound needs a weight for each agent")
    outlook = branch.ceiling()
    if branch.closed:
        return
    floors = branch.goal.floors(outlook, problem.step)
    most, losses = greatest_sum(branch, weights, multiples)
    spare = most - sum(map(mul, weights, floors))
    ways = {a: _ways(branch, a, losses[a], weights[a], floors[a], spare, tick) for a in problem.agents}

    def try_all(chosen: dict[int, int], ways: dict[int, list[Way]], free: int, spare: Number) -> None:
        """Give each agent in `ways` one of hers, so that they share out `free` and waste at most `spare`."""
        tick()
        if not ways:
            utilities = [problem.utility(agent, chosen[agent]) for agent in problem.agents]
            need(free or not branch.goal.is_met(utilities), "an allocation meets the goal")
        elif all(ways.values()):
            # What can be wasted beyond each agent's least.
            slack = spare - sum(hers[0].waste for hers in ways.values())
            agent = min(ways, key=lambda agent: len(ways[agent]))
            for waste, goods in ways[agent]:
                left = slack - (waste - ways[agent][0].waste)
                if left < 0:
                    break
                rest = {other: _beside(his, goods, left) for other, his in ways.items() if other != agent}
                try_all(chosen | {agent: goods}, rest, free & ~goods, spare - waste)

    try_all({}, ways, problem.all_goods, spare)
    branch.contradicted = True


def _beside(ways: list[Way], taken: int, slack: Number) -> list[Way]:
    """Keep the ways that avoid the goods `taken`, and waste at most `slack` more than the first."""
    affordable = ways[: bisect_right(ways, ways[0].waste + slack, key=lambda way: way.waste)]
    return [way for way in affordable if not way.goods & taken]


def _ways(
    branch: Branch, agent: int, losses: dict[int, int], weight: int, floor: Number, spare: Number, tick: Tick
) -> list[Way]:
    """List her independent bundles that reach the floor and waste at most `spare`, by rising waste.

    Items are added by falling size. A bundle has room for only so many, so the utility of any set that is still to come
    lies between the present one and `farthest`, which adds the largest items that are left.
    """
    row, structure, held = branch.problem.rows[agent], branch.instance.structures[agent], members(branch.held(agent))
    order = sorted(set(losses) - set(held), key=lambda good: abs(row[good]), reverse=True)
    sums, ways = [0, *accumulate(row[good] for good in order)], list[Way]()

    def has_hope(loss: int, one: int, other: int) -> bool:
        """Tell whether some utility between these two reaches the floor, and wastes little enough."""
        return max(one, other) >= floor and loss + weight * max(min(one, other) - floor, 0) <= spare

    def grow(goods: int, loss: int, utility: int, start: int, room: int) -> None:
        tick()
        if has_hope(loss, utility, utility):
            ways.append(Way(loss + weight * (utility - floor), goods))
            within(len(ways), MOST_WAYS, "bundles of one agent")
        for place, good in enumerate(order[start:], start) if room > 0 else ():
            farthest = utility + sums[min(place + room, len(order))] - sums[place]
            if not has_hope(loss, utility, farthest):
                return
            larger, more = goods | 1 << good, loss + losses[good]
            if more <= spare and has_hope(more, utility + row[good], farthest) and structure.allows(larger):
                grow(larger, more, utility + row[good], place + 1, room - 1)

    room = structure.most(list(losses)) - len(held)
    grow(mask(held), sum(losses[good] for good in held), sum(row[good] for good in held), 0, room)
    return sorted(ways)
