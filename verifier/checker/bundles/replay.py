"""Replaying a search over bundles. A proof is a list of steps, and each step applies a rule to the case in hand.

`suppose` opens a case within it, and `end` returns from that case, which must be closed by then. The last
`end` closes the case that supposes nothing.
"""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterator
from copy import copy
from typing import Any

from ..assumptions import ADDITIVE, ALL_GIVEN_OUT, EF1, EPISTEMIC, ONE_STRUCTURE, VALUES, assume
from ..errors import Invalid, need, within
from ..files import Files
from ..instance import Instance
from ..notions import NOTIONS, LeftOut
from ..reading import index
from ..rules import rule, uses
from ..sets import Goods, mask, read_mask
from ..structures import Free, Structure, Tested
from ..valuations import Additive
from . import options
from .case import Case
from .setting import Setting

MOST_GOODS, MOST_AGENTS = 256, 128


def no_allocation(instance: Instance, evidence: Any, files: Files) -> None:
    """No feasible allocation meets the notion.

    For an epistemic notion nobody need be content in the allocation itself, so nobody cares. Instead, the
    step `witness` strikes the bundles for which an agent has no witness.
    """
    assume(instance, VALUES, ALL_GIVEN_OUT)
    _within_limits(instance)
    notion = instance.notion
    setting = Setting(instance.size, instance.structures, instance.valuations, notion, instance.chores, evidence)
    case = Case(setting, [] if notion.epistemic else setting.agents)
    Replay(evidence, files).refute(case, needs_witnesses=notion.epistemic)


def no_witness(instance: Instance, agent: int, own: set[int], evidence: Any, files: Files) -> None:
    """`agent` is content in no feasible allocation in which she holds `own`.

    Only she cares, so the values of the others play no part, and hers stand in for them.
    """
    assume(instance, VALUES, EPISTEMIC, ALL_GIVEN_OUT)
    _within_limits(instance)
    valuations = [instance.valuations[agent] for _ in instance.agents]
    setting = Setting(instance.size, instance.structures, valuations, instance.notion, instance.chores, evidence)
    Replay(evidence, files).refute(Case(setting, [agent]).suppose(mask(own), agent))


@rule("no_packing")
def no_packing(instance: Instance, agent: int, own: set[int], evidence: Any, files: Files) -> None:
    """`agent` has no EF1 witness for `own`, even if any bundle is allowed.

    The proof is about a simpler instance: she holds one item, and must not envy the q other bundles at all.

    Goods: her item is worth v(own), and the rest lose their q best goods. From a witness, remove the best good
    of each other bundle. A removed good that is not among the q best can then take the place of one that is,
    and no bundle gains. Chores: her item costs the weight t of `own`, and no other costs more than t. A bundle
    that cost at least t still does.
    """
    assume(instance, ADDITIVE, EF1, ALL_GIVEN_OUT)
    _within_limits(instance)
    values, agents = instance.weights(agent), len(instance.agents)
    mine = [values[good] for good in own]
    rest = sorted((value for good, value in enumerate(values) if good not in own), reverse=True)
    if instance.chores:
        burden = LeftOut.BEST.weight(mine)
        items = [burden] + [min(cost, burden) for cost in rest]
    else:
        items = [sum(mine)] + rest[agents - 1 :]
    setting = Setting(
        len(items), [Free()] * agents, [Additive(items)] * agents, NOTIONS["ef"], instance.chores, evidence
    )
    Replay(evidence, files).refute(Case(setting, [0]).suppose(mask([0]), 0))


@rule("no_better_split")
def no_better_split(instance: Instance, agent: int, worst: int, evidence: Any, files: Files) -> None:
    """By `agent`'s additive values, no feasible split has all its bundles better than the value or cost `worst`.

    The proof is about an instance with one more agent. She holds an extra item that is just better than `worst`,
    and must not envy. Goods and chores change places there: all bundles are worth at least her item just if,
    as chores, none costs less than hers.
    """
    assume(instance, ADDITIVE, ONE_STRUCTURE, ALL_GIVEN_OUT)
    need(worst > 0 or not instance.chores, "no cost is below nothing")
    _within_limits(instance)
    size, agents = instance.size, len(instance.agents) + 1
    values = Additive([*instance.weights(agent), worst - 1 if instance.chores else worst + 1])
    structure = _WithExtraItem(instance.structures[0], size)
    setting = Setting(size + 1, [structure] * agents, [values] * agents, NOTIONS["ef"], not instance.chores, evidence)
    Replay(evidence, files).refute(Case(setting, [0]).suppose(mask([size]), 0))


class _WithExtraItem(Tested):
    def __init__(self, structure: Structure, extra: int) -> None:
        super().__init__()
        self.structure, self.extra = structure, extra

    def profile(self, good: int) -> Hashable:
        return () if good == self.extra else (self.structure.profile(good),)

    def independent(self, goods: Goods) -> bool:
        return self.structure.independent([good for good in goods if good != self.extra])


def _within_limits(instance: Instance) -> None:
    within(instance.size, MOST_GOODS, "goods in a search over bundles")
    within(len(instance.agents), MOST_AGENTS, "agents in a search over bundles")


class Replay:
    def __init__(self, evidence: Any, files: Files) -> None:
        self.steps: Iterator[Any] = map(json.loads, files.lines(evidence["proof"]))
        self.tick = files.tick

    def refute(self, case: Case, needs_witnesses: bool = False) -> None:
        """Apply the steps up to the `end` of this case, and demand that it is closed."""
        while not case.closed:
            self.tick()
            step = next(self.steps, ["end"])
            need(step != ["end"], "a case of the search is left open")
            self.apply(case, step, needs_witnesses)
            uses(f"bundles.{step[0]}")
        self._skip_to_end()

    def _skip_to_end(self) -> None:
        """Further steps about a closed case are not needed."""
        depth = 1
        while depth:
            self.tick()
            name = next(self.steps)[0]
            if name in ("suppose", "witness"):
                depth += 1
            elif name == "end":
                depth -= 1

    def apply(self, case: Case, step: Any, needs_witnesses: bool) -> None:
        size, agents = case.setting.size, len(case.setting.agents)

        def agent_or_none(value: Any) -> int | None:
            return None if value is None else index(value, agents)

        match step:
            case ["suppose", goods, agent]:
                supposed = read_mask(goods, size), agent_or_none(agent)
                self.refute(case.suppose(*supposed))
                case.strike(*supposed)
            case ["share"]:
                case.share()
            case ["hall", places]:
                case.hall({index(place, len(case.chosen)) for place in places})
            case ["holder", place]:
                options.holder(case, index(place, len(case.chosen)))
            case ["sizes"]:
                options.sizes(case)
            case ["uncovered", good]:
                options.uncovered(case, index(good, size))
            case ["window", agent]:
                options.window(case, index(agent, agents))
            case ["welfare"]:
                case.welfare()
            case ["list", agent]:
                options.list_all(case, agent_or_none(agent), self.tick)
            case ["through", good, agent]:
                options.through(case, index(good, size), agent_or_none(agent), self.tick)
            case ["witness", goods, agent] if needs_witnesses:
                self.witness(case, read_mask(goods, size), index(agent, agents))
            case ["modest"] if needs_witnesses:
                options.modest(case)
            case _:
                raise Invalid(f"the step {str(step)[:80]} is not sound")

    def witness(self, root: Case, goods: int, agent: int) -> None:
        """`agent` does not hold `goods` in an epistemic allocation, because she has no witness for them.

        Her witness is a feasible allocation, but may break what was learnt about epistemic ones. So its case
        starts afresh. It keeps only the table, which was listed when nobody cared and nothing was struck.
        """
        fresh = copy(root)
        fresh.floors = {agent: root.setting.lowest_standing(agent)}
        fresh.options = [options.table_of(root).allowed[holder] for holder in root.setting.agents]
        self.refute(fresh.suppose(goods, agent))
        root.strike(goods, agent)
