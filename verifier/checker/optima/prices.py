"""The rule `prices`: the goods cannot bring all agents to their floors, because some value is bound to be wasted.

Give each good a price that is at least its weighted utility to any possible owner. An agent's *waste* is the price of
her bundle less her weighted floor. It has two parts, and neither is negative: what her goods cost beyond their weighted
utility, and her weighted utility beyond the floor. All wastes sum to at most the price of all goods less the weighted
floors. `bound` in effect takes each waste as 0. This rule finds the least that whole goods allow.
"""

from __future__ import annotations

from collections.abc import Callable
from operator import mul

from ..assumptions import ADDITIVE, assume
from ..errors import need, within
from ..reading import Number
from ..sets import members
from .branch import Branch

MOST_STATES = 10**6


def prices(branch: Branch, weights: list[int], price: list[int], agents: set[int], tick: Callable[[], object]) -> None:
    """The case is closed, because the least wastes of `agents` are too much already."""
    assume(branch.instance, ADDITIVE)
    problem = branch.problem
    need(len(weights) == len(problem.agents) and len(price) == branch.instance.size, "the prices do not fit")
    outlook = branch.ceiling()
    if branch.closed:
        return
    markups = [[cost - weight * u for cost, u in zip(price, row)] for weight, row in zip(weights, problem.rows)]
    # A leftover good has no utility, so its markup is its price.
    for goods, markup in zip(branch.maybe, [*markups, price], strict=True):
        need(all(markup[good] >= 0 for good in members(goods)), "a price is too low")
    floors = branch.goal.floors(outlook, problem.step)
    spare: Number = sum(price) - sum(map(mul, weights, floors))
    for agent in sorted(agents):
        tick()
        cheapest = _cheapest_ways(branch, agent, markups[agent], floors[agent], spare)
        wastes = [markup + weights[agent] * (u - floors[agent]) for u, markup in cheapest.items() if u >= floors[agent]]
        spare = spare - min(wastes) if wastes else -1
    need(spare < 0, "the goods may suffice")
    branch.contradicted = True


def _cheapest_ways(branch: Branch, agent: int, markup: list[int], floor: Number, spare: Number) -> dict[int, int]:
    """Map each utility that her bundle could have to the least markup of such a bundle.

    A set whose markup exceeds `spare` is left out. A set of goods at the floor is not enlarged, since that only adds
    waste. Nor is a set of chores below the floor, since it stays there.
    """
    row, held = branch.problem.rows[agent], members(branch.held(agent))
    cheapest = {sum(row[good] for good in held): sum(markup[good] for good in held)}
    for good in sorted(set(members(branch.maybe[agent])) - set(held), key=markup.__getitem__):
        for utility, paid in list(cheapest.items()):
            may_grow = utility >= floor if branch.instance.chores else utility < floor
            if may_grow and paid + markup[good] <= cheapest.get(utility + row[good], spare):
                cheapest[utility + row[good]] = paid + markup[good]
        within(len(cheapest), MOST_STATES, "utilities of one agent's bundles")
    return cheapest
