"""The short proofs about an assignment: prices that bound every total, and an agent who cannot hold enough."""

from __future__ import annotations

from collections.abc import Callable
from heapq import nlargest
from typing import Any

from ..errors import Invalid, need
from ..reading import Number, computed_number, index, only
from ..rules import rule, uses
from ..weighing import Scale, Worth, is_outweighed
from .assignment import Assignment, Span

Tick = Callable[[], object]


def none_is_feasible(assignment: Assignment, evidence: Any, tick: Tick) -> None:
    """If each pair is worth 0, a feasible allocation has the total 0. So there is none if no total is above -1."""
    by_flow(assignment, Scale(lambda value: 0, computed_number), -1, evidence, tick)


def by_flow(assignment: Assignment, scale: Scale, target: Number, evidence: Any, tick: Tick) -> None:
    """In no feasible allocation does the worth of the held pairs' values sum to more than `target`.

    A case ends by `prices`. Or it is `short`: even if each pair is worth 0,
    any total would be below 0, so it has no allocation. Or it is split in two, by whether a good is closed.
    """
    only(evidence, "reason", "cases")
    need(assignment.plain and scale.worth(0) == 0, "a rule needs additive values and no structure")
    waiting: list[dict[int, bool]] = [{}]
    for case in evidence["cases"]:
        is_open = waiting.pop()
        match case:
            case ["closable", good]:
                need(assignment.closable and index(good, assignment.size) not in is_open, "a good cannot be closed")
                waiting += [is_open | {good: True}, is_open | {good: False}]
            case ["prices", *lists]:
                agents, goods, limits = (list(map(scale.price, prices)) for prices in lists)
                ceiling = greatest_total(assignment, is_open, scale.worth, agents, goods, limits, tick)
                need(ceiling is None or ceiling <= target, "the prices allow a greater total")
            case ["short", *lists]:
                agents, goods, limits = (list(map(computed_number, prices)) for prices in lists)
                ceiling = greatest_total(assignment, is_open, lambda value: 0, agents, goods, limits, tick)
                need(ceiling is None or ceiling < 0, "the prices show no shortage")
            case _:
                raise Invalid("a case is malformed")
        uses(f"assignment.{case[0]}")
    need(not waiting, "a case is missing")


def greatest_total(
    assignment: Assignment,
    is_open: dict[int, bool],
    worth: Worth,
    agent_prices: list[Number],
    good_prices: list[Number],
    limit_prices: list[Number],
    tick: Tick,
) -> Number | None:
    """Bound the total in one case, or return None if the case has a count with no possible value.

    Take from each held pair the prices of its agent, of its good, and of the groups around the good. Give those back as
    each price times its count. That changes no total. Each term is then at most what the best count in its span gives.
    """
    terms: list[tuple[Number, Span]] = list(zip(agent_prices, assignment.loads, strict=True))
    for good, (price, span) in enumerate(zip(good_prices, assignment.counts, strict=True)):
        if assignment.closable and not is_open.get(good):
            span = Span(0, 0 if good in is_open else span.most)
        terms.append((price, span))
    cost = list(good_prices)
    for price, (goods, most) in zip(limit_prices, assignment.limits, strict=True):
        terms.append((price, Span(0, most)))
        for good in goods:
            cost[good] += price
    cheapest_first = sorted(range(assignment.size), key=cost.__getitem__)
    for agent, (row, price) in enumerate(zip(assignment.values, agent_prices, strict=True)):
        tick()
        # A pair that gains nothing, and need not be held, adds at most 0.
        required = assignment.required.get(agent, ())
        for good, value in row.items():
            if (gain := worth(value) - price - cost[good]) > 0 or good in required:
                terms.append((gain, assignment.pair(agent, good)))
        # The goods outside her table are worth 0, and are not required. If she has a list, they are forbidden.
        for good in () if agent in assignment.allowed else cheapest_first:
            if (gain := -price - cost[good]) <= 0:
                break
            if good not in row:
                terms.append((gain, assignment.pair(agent, good)))
    if any(least > most for _, (least, most) in terms):
        return None
    return sum(max(price * least, price * most) for price, (least, most) in terms)


@rule("assignment.outweighed")
def outweighed(assignment: Assignment, agent: int) -> None:
    """In no feasible allocation is she EF1: even her best bundle is too light beside the copies that must go out."""
    need(assignment.plain and assignment.kind == "goods", "a rule needs additive goods and no structure")
    row, weights = assignment.values[agent], assignment.entitlements
    out = [value for g, value in row.items() for _ in range(0 if assignment.closable else min(assignment.counts[g]))]
    open_to_her = (value for good, value in row.items() for _ in range(assignment.pair(agent, good).most))
    best = sum(nlargest(assignment.loads[agent].most, open_to_her))
    need(is_outweighed(best, out, agent, weights), "she may hold enough")
