"""The rule `bound`: a weighted sum of the utilities cannot reach what the goal needs.

A *row* is a linear inequality that every solution of the case satisfies. Adding multiples of the rows' surpluses to
the weighted sum cannot lower it. What results is a sum over the goods, in which each good counts by its owner alone.
So it is greatest when each good goes to the owner for whom it counts most.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ..assumptions import ADDITIVE, ALL_GIVEN_OUT, NOT_EPISTEMIC, assume
from ..errors import Invalid, need
from ..notions import LeftOut
from ..reading import index
from ..rules import uses
from ..sets import mask, members, read_mask
from ..structures import as_budget
from ..sums import heaviest_weight, least_cost
from .branch import Branch


class Row(NamedTuple):
    """`terms` gives some agents a number for each good. Summed over the goods that they get, these reach `least`."""

    terms: list[tuple[int, list[int]]]
    least: int


def bound(branch: Branch, weights: list[int], multiples: list[tuple[int, Any]]) -> None:
    """Strike each owner of a good with whom even the greatest sum is too low. That may close the case."""
    assume(branch.instance, ADDITIVE)
    need(len(weights) == len(branch.problem.agents), "a bound needs a weight for each agent")
    outlook = branch.ceiling()
    if branch.closed:
        return
    most, losses = greatest_sum(branch, weights, multiples)
    spare = most - branch.goal.least_sum(weights, outlook, branch.problem.step)
    branch.contradicted = spare < 0
    branch.maybe = [mask(good for good, loss in row.items() if loss <= spare) for row in losses]


def greatest_sum(
    branch: Branch, weights: list[int], multiples: list[tuple[int, Any]]
) -> tuple[int, list[dict[int, int]]]:
    """Return a bound on the weighted sum of the utilities, and for each owner a *loss* for each good that she may get.

    In a solution of the case, the weighted sum is at most that bound less the losses of the goods to their owners.
    """
    counts = [[weight * u for u in row] for weight, row in zip(weights, branch.problem.rows, strict=True)]
    counts.append([0] * branch.instance.size)
    owed = 0
    for times, name in multiples:
        row = read_row(branch, name)
        owed += times * row.least
        for agent, numbers in row.terms:
            counts[agent] = [count + times * number for count, number in zip(counts[agent], numbers, strict=True)]
    possible = [members(goods) for goods in branch.maybe]
    offers: list[list[int]] = [[] for _ in range(branch.instance.size)]
    for owner, goods in enumerate(possible):
        for good in goods:
            offers[good].append(counts[owner][good])
    best = list(map(max, offers))
    losses = [{g: best[g] - row[g] for g in goods} for goods, row in zip(possible, counts, strict=True)]
    return sum(best) - owed, losses


def read_row(branch: Branch, name: Any) -> Row:
    agents, size = len(branch.problem.agents), branch.instance.size
    uses(f"row.{name[0]}")
    match name:
        case ["limit", agent, goods]:
            return limit(branch, index(agent, agents), read_mask(goods, size))
        case ["budget", agent]:
            budget = as_budget(branch.instance.structures[index(agent, agents)])
            return Row([(agent, [-size for size in budget.sizes])], -budget.limit)
        case ["floor", agent]:
            return floor(branch, index(agent, agents))
        case ["envy", agent, other]:
            return envy(branch, index(agent, agents), index(other, agents))
    raise Invalid(f"the row {str(name)[:80]} is not sound")


def limit(branch: Branch, agent: int, goods: int) -> Row:
    """She gets no more of `goods` than an independent set can hold."""
    numbers = [-(goods >> good & 1) for good in range(branch.instance.size)]
    return Row([(agent, numbers)], -branch.instance.structures[agent].most(members(goods)))


def floor(branch: Branch, agent: int) -> Row:
    """Her utility reaches her maximin share, or else what freedom from envy promises her.

    For chores that promise is about her bundle's weight, and its cost is at most one chore more.
    """
    need(branch.problem.fair, "nobody is promised anything here")
    instance, row = branch.instance, branch.problem.rows[agent]
    if instance.shares is not None:
        return Row([(agent, row)], math.ceil(instance.shares[agent] * branch.problem.unit))
    assume(instance, ALL_GIVEN_OUT)
    left_out, values, parts = _left_out(branch), sorted(map(abs, row), reverse=True), len(instance.agents)
    if instance.chores:
        return Row([(agent, row)], -least_cost(values, parts) - _most_left_out(branch, agent, agent))
    return Row([(agent, row)], heaviest_weight(values, parts, left_out))


def envy(branch: Branch, agent: int, other: int) -> Row:
    """Her own bundle is as good for her as that of `other`, but for the one good that the heavy bundle leaves out."""
    assume(branch.instance, NOT_EPISTEMIC)
    need(branch.problem.fair, "envy is allowed here")
    row, heavy = branch.problem.rows[agent], agent if branch.instance.chores else other
    return Row([(agent, row), (other, [-utility for utility in row])], -_most_left_out(branch, agent, heavy))


def _most_left_out(branch: Branch, agent: int, heavy: int) -> int:
    """By her values, the good that is left out of the bundle of `heavy` is worth at most this."""
    left_out, row, held = _left_out(branch), branch.problem.rows[agent], members(branch.held(heavy))
    if left_out is LeftOut.NOTHING:
        return 0
    if left_out is LeftOut.WORST and held:
        return min(abs(row[good]) for good in held)
    return max((abs(row[good]) for good in members(branch.maybe[heavy])), default=0)


def _left_out(branch: Branch) -> LeftOut:
    left_out = branch.instance.notion.left_out(may_hold=branch.instance.has_one_structure())
    if left_out is None:
        raise Invalid("this envy is not linear")
    return left_out
