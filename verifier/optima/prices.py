"""The rule `prices`: whole goods overshoot a floor, and that waste may be more than all goods can pay for."""

from __future__ import annotations

from ef1_encodings.bits import goods_of
from verifier.model.numbers import Exact
from verifier.optima.branch import Branch
from verifier.optima.problem import Utilities

# An agent whose bundles have more utilities than this has so many ways that she need waste next to nothing.
MOST_STATES = 300


def is_wasteful(node: Branch, weights: list[int], floors: Utilities, log: list[str]) -> bool:
    problem, held = node.problem, node.held()
    offers = [[weight * utility for utility in row] for weight, row in zip(weights, problem.rows)] + [
        [0] * problem.size
    ]
    price = [
        max([row[good] for row, goods in zip(offers, node.maybe) if goods >> good & 1]) for good in range(problem.size)
    ]
    spare, wasters = sum(price) - sum(weight * floor for weight, floor in zip(weights, floors)), []
    for agent, (row, floor) in enumerate(zip(problem.rows, floors)):
        markup = [cost - offer for cost, offer in zip(price, offers[agent])]
        cheapest = _cheapest_ways(row, markup, held[agent], node.maybe[agent], floor, spare, problem.chores)
        if cheapest is not None:
            wastes = [
                paid + weights[agent] * (utility - floor) for utility, paid in cheapest.items() if utility >= floor
            ]
            spare = spare - min(wastes) if wastes else -1
            wasters.append(agent)
        if spare < 0:
            log.append(f'["prices",{weights},{price},{wasters}]')
            return True
    return False


def _cheapest_ways(
    row: list[int], markup: list[int], held: int, maybe: int, floor: Exact, spare: Exact, chores: bool
) -> dict[int, int] | None:
    cheapest = {sum(map(row.__getitem__, goods_of(held))): sum(map(markup.__getitem__, goods_of(held)))}
    for good in sorted(goods_of(maybe ^ held), key=markup.__getitem__):
        extra, value = markup[good], row[good]
        for utility, paid in list(cheapest.items()):
            if (utility >= floor) == chores and paid + extra <= cheapest.get(utility + value, spare):
                cheapest[utility + value] = paid + extra
        if len(cheapest) > MOST_STATES:
            return None
    return cheapest
