"""Prices for goods that bound every total, where each agent's structure is a matroid."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from ..errors import need
from ..instance import Instance
from ..reading import Number, computed_number, only
from ..rules import rule
from ..scores import Score
from ..weighing import Worth, best_bundle, leximin_worth


@rule("by_prices")
def by_prices(instance: Instance, objective: str, unbeaten: Score, evidence: Any, tick: Callable[[], object]) -> None:
    """No feasible allocation, fair or not, has a score above `unbeaten`.

    Take its price from each good's worth to its holder, and add the prices of the goods that go out. That changes no
    total. Each agent's part is then at most that of her best independent set. The values may have either sign.
    """
    need(instance.additive, "a rule needs additive values")
    only(evidence, "reason", "prices")
    agents, goods, prices = (
        range(len(instance.agents)),
        range(instance.size),
        list(map(computed_number, evidence["prices"])),
    )
    rows = [_utilities(instance, agent) for agent in agents]
    worth: Worth = lambda utility: utility  # noqa: E731
    if objective != "utilitarian":
        has_one_each = all(structure.most(goods) <= 1 for structure in set(instance.structures))
        need(objective == "leximin" and has_one_each and len(unbeaten) == len(agents), "a rule needs one good each")
        # Here the prices are in the unit of the worth, which looks only at the order of the utilities.
        worth = leximin_worth({utility for row in rows for utility in row}, len(agents))
    ceiling = sum(max(price, 0) if instance.partial else price for price in prices)
    for structure, row in zip(instance.structures, rows, strict=True):
        tick()
        ceiling += best_bundle(structure, [worth(utility) - price for utility, price in zip(row, prices, strict=True)])
    need(ceiling <= sum(map(worth, unbeaten)), "the prices allow a greater total")


def _utilities(instance: Instance, agent: int) -> Sequence[Number]:
    unit = instance.signed(Fraction(1, instance.valuations[agent].scale))
    factor = unit.numerator if unit.denominator == 1 else unit
    return [weight * factor for weight in instance.weights(agent)]
