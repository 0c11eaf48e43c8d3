"""Prices for goods that bound every total, where each agent's structure is a matroid."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from ..errors import need
from ..instance import Instance
from ..reading import Entries, Number, signed_number
from ..rules import rule
from ..scores import Score
from ..weighing import best_bundle, leximin_worth, plain_total


@rule("by_prices")
def by_prices(instance: Instance, objective: str, unbeaten: Score, evidence: Any, tick: Callable[[], object]) -> None:
    """No feasible allocation, fair or not, has a score above `unbeaten`.

    Take its price from each good's worth to its holder, and add the prices of the goods that go out. That changes no
    total. Each agent's part is then at most that of her best independent set. The values may have either sign.
    """
    need(instance.additive, "a rule needs additive values")
    entries = Entries(evidence, "this kind of evidence")
    entries.take("reason")
    agents, goods, scale = range(len(instance.agents)), range(instance.size), plain_total(1)
    rows = [_utilities(instance, agent) for agent in agents]
    if objective != "utilitarian":
        has_one_each = all(structure.most(goods) <= 1 for structure in set(instance.structures))
        need(objective == "leximin" and has_one_each and len(unbeaten) == len(agents), "a rule needs one good each")
        listed = map(signed_number, entries.take("levels")) if "levels" in entries else None
        scale = leximin_worth({utility for row in rows for utility in row}, unbeaten, listed)
    worth, prices = scale.worth, list(map(scale.price, entries.take("prices")))
    entries.finish()
    ceiling = sum(max(price, 0) if instance.partial else price for price in prices)
    for structure, row in zip(instance.structures, rows, strict=True):
        tick()
        ceiling += best_bundle(structure, [worth(utility) - price for utility, price in zip(row, prices, strict=True)])
    need(ceiling <= sum(map(worth, unbeaten)), "the prices allow a greater total")


def _utilities(instance: Instance, agent: int) -> Sequence[Number]:
    unit = instance.signed(Fraction(1, instance.valuations[agent].scale))
    factor = unit.numerator if unit.denominator == 1 else unit
    return [weight * factor for weight in instance.weights(agent)]
