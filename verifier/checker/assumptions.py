"""What a rule may need of an instance. A rule opens by naming its assumptions, and is refused without them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from .errors import need
from .instance import Instance
from .notions import LeftOut


class Assumption(NamedTuple):
    words: str
    holds: Callable[[Instance], object]


VALUES = Assumption("valuations of one sign", lambda instance: instance.valuations and not instance.mixed)
ADDITIVE = Assumption("additive values of one sign", lambda instance: VALUES.holds(instance) and instance.additive)
GOODS = Assumption("goods alone", lambda instance: instance.kind == "goods")
NO_STRUCTURE = Assumption("that every bundle is allowed", Instance.allows_everything)
ONE_STRUCTURE = Assumption("one structure for all agents", Instance.has_one_structure)
ALL_GIVEN_OUT = Assumption("every good to be given out", lambda instance: not instance.partial)
LEFTOVERS = Assumption("that goods may be left over", lambda instance: instance.partial)

# In the next two, it may be in her witness that an agent is free of envy.
EF = Assumption("envy-freeness", lambda instance: instance.notion.left_out(may_hold=False) is LeftOut.NOTHING)
EF1 = Assumption("EF1", lambda instance: instance.notion.left_out(may_hold=False) is LeftOut.BEST)
EPISTEMIC = Assumption("a notion with witnesses", lambda instance: instance.notion.epistemic)
NOT_EPISTEMIC = Assumption("a notion without witnesses", lambda instance: not instance.notion.epistemic)
SHARES = Assumption("the notion mms", lambda instance: instance.notion.by_shares)


def assume(instance: Instance, *assumptions: Assumption) -> None:
    for assumption in assumptions:
        need(assumption.holds(instance), f"a rule needs {assumption.words}")
