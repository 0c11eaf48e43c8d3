"""Why an assignment has no answer, in words that tell the user what to change."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from heapq import nlargest

from verifier.methods.assignments.network import Prices
from verifier.model.assignment import Assignment
from verifier.model.names import quoted, some
from verifier.model.numbers import ratio, shown

ALL_COPIES = "all copies of"


def shortage(assignment: Assignment, prices: Prices) -> str:
    """A price of -1 marks a lower bound that counts in the shortage, and 1 an upper bound."""
    instance, rules = assignment.instance, assignment.rules
    if contradiction := _contradiction(assignment):
        return contradiction
    agent_names, good_names = instance.agent_labels, instance.good_labels
    needs, rooms = list[tuple[int, str]](), list[tuple[int, str]]()

    def note(side: list[tuple[int, str]], amounts: Iterable[tuple[int, str]], what: str) -> None:
        if named := [(amount, name) for amount, name in amounts if amount or side is rooms]:
            side.append((sum(amount for amount, _ in named), f"{what} {some([name for _, name in named], 5)}"))

    loads = list(zip(assignment.loads, prices.agents, agent_names))
    counts = [(0 if g in assignment.closable else span.least, span.most) for g, span in enumerate(assignment.counts)]
    goods = list(zip(counts, prices.goods, good_names))
    note(needs, ((span.least, name) for span, price, name in loads if price < 0), "the minimum load of")
    word = "the minimum size of" if assignment.partial else ALL_COPIES
    note(needs, ((span[0], name) for span, price, name in goods if price < 0), word)
    note(rooms, ((span.most, name) for span, price, name in loads if price > 0), "the capacity of")
    note(rooms, ((span[1], name) for span, price, name in goods if price > 0), "the copies of")
    groups = zip(assignment.limits, prices.limits)
    note(
        rooms, ((most, good_names[each[0]]) for (each, most), price in groups if price > 0), "the limit on the group of"
    )
    cost = [price + sum(prices.limits[k] for k in groups) for price, groups in zip(prices.goods, assignment.limits_of)]
    fixed = ((sum(prices.agents[a] + cost[g] > 0 for g in held), agent_names[a]) for a, held in rules.required.items())
    note(needs, fixed, "what is required of")
    cheap = [[good for good in assignment.goods if cost[good] < level] for level in (0, 1)]
    pairs = [
        (
            sum(assignment.pair(agent, good).most for good in _among(assignment, agent, cheap[-price], cost, -price)),
            name,
        )
        for agent, (_, price, name) in enumerate(loads)
        if price <= 0
    ]
    note(rooms, (pair for pair in pairs if pair[0]), "what is allowed to")
    need, room = (sum(amount for amount, _ in side) for side in (needs, rooms))
    limited = f", by {' and '.join(words for _, words in rooms)}" if rooms else ", since all else is forbidden"
    wanted = " and ".join(words for _, words in needs)
    words = f"It takes {need} places for {wanted}, but there are only {room}{limited}: {need - room} short."
    if not rules.repeats and any(span[0] > len(assignment.agents) and price < 0 for span, price, _ in goods):
        return f"{words} With --repeats, an agent may hold several copies."
    if not rules.closable and any(prices.goods[good] < 0 for good in rules.minimum_copies):
        return f"{words} With --closable, a good may go to nobody instead."
    return words


def _among(assignment: Assignment, agent: int, cheap: list[int], cost: list[int], level: int) -> Sequence[int]:
    allowed = assignment.rules.allowed.get(agent)
    return cheap if allowed is None else [good for good in allowed if cost[good] < level]


def _contradiction(assignment: Assignment) -> str | None:
    agents, goods, rules = assignment.instance.agent_labels, assignment.instance.good_labels, assignment.rules
    for agent, least in rules.minimums.items():
        if least > (most := assignment.loads[agent].most):
            return f"{quoted(agents[agent])} needs {least}, but can hold only {most}: {least - most} short."
    for good, least in rules.minimum_copies.items():
        if least > (most := assignment.copies[good]) and good not in assignment.closable:
            return f"{quoted(goods[good])} must go out {least} times, but has {most} copies: {least - most} short."
    for agent, held in rules.required.items():
        for good in (good for good in held if not assignment.may_hold(agent, good)):
            return f"{quoted(goods[good])} is both required of {quoted(agents[agent])} and forbidden."
    return None


def outweighed(assignment: Assignment) -> tuple[int, str] | None:
    """Find an agent whose best bundle is too light for EF1, however the goods that must go out are divided."""
    due = [0 if good in assignment.closable else span.least for good, span in enumerate(assignment.counts)]
    others, weights = len(assignment.agents) - 1, assignment.weights
    everyone = sum(weights)
    for agent, row in enumerate(assignment.values if assignment.instance.kind == "goods" and sum(due) > others else ()):
        most = assignment.loads[agent].most
        if sum(due[good] for good in row) <= others:
            continue
        out = sorted(value for good, value in row.items() for _ in range(due[good]))
        best = sum(nlargest(most, (value for g, value in row.items() for _ in range(assignment.pair(agent, g).most))))
        if (rest := sum(out[: len(out) - others])) * weights[agent] > best * everyone:
            has, needs = ratio(best, assignment.unit), ratio(rest * weights[agent], everyone * assignment.unit)
            name = quoted(assignment.instance.agent_labels[agent])
            return agent, f"{name} can hold goods worth {shown(has)} at most, but would need {shown(needs)}."
    return None
