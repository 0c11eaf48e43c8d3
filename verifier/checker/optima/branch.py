"""One case of a search that gives out the goods one by one, and the rules that narrow it.

A *solution* is a feasible allocation that meets the goal and, if `fair` is set, the notion. A case supposes an owner
for some goods. Owner n stands for the leftovers. Each rule keeps this true: in every solution of the case, the
bundle of an owner lies within `maybe[owner]`. So she *holds* for sure the goods that nobody else may have.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable
from copy import copy
from functools import cached_property, reduce
from operator import or_

from ..assumptions import ADDITIVE, NOT_EPISTEMIC, VALUES, assume
from ..errors import need
from ..instance import Instance
from ..reading import Number
from ..rules import uses
from ..sets import mask, members
from ..structures import Structure, Transversal
from ..valuations import Valuation
from .goals import Goal, Outlook


class Problem:
    """All utilities are multiplied by `unit`, which makes additive ones whole numbers."""

    def __init__(self, instance: Instance, fair: bool) -> None:
        assume(instance, VALUES)
        self.instance, self.fair = instance, fair
        self.agents, self.all_goods = range(len(instance.agents)), (1 << instance.size) - 1
        self.unit = math.lcm(*(valuation.scale for valuation in instance.valuations))
        definitions: list[Structure | Valuation] = [*set(instance.structures), *instance.valuations]
        self.profiles = [tuple(each.profile(good) for each in definitions) for good in range(instance.size)]
        self.twins: dict[Hashable, int] = defaultdict(int)
        for good, profile in enumerate(self.profiles):
            self.twins[profile] |= 1 << good

    @cached_property
    def rows(self) -> list[list[int]]:
        """Each agent's utility for each good. A rule that asks for them is refused unless values are additive."""
        instance = self.instance
        assume(instance, ADDITIVE)
        factors = [int(instance.signed(self.unit // valuation.scale)) for valuation in instance.valuations]
        return [[factors[agent] * value for value in instance.weights(agent)] for agent in self.agents]

    @cached_property
    def step(self) -> int:
        """Every utility is a multiple of this."""
        return math.gcd(*(utility for row in self.rows for utility in row)) or 1

    def utility(self, agent: int, goods: int) -> Number:
        if self.instance.additive:
            return sum(map(self.rows[agent].__getitem__, members(goods)))
        return self.instance.utility(agent, members(goods))


class Branch:
    def __init__(self, problem: Problem, goal: Goal) -> None:
        self.problem, self.instance, self.goal = problem, problem.instance, goal
        self.maybe = [problem.all_goods for _ in problem.agents] + [problem.all_goods if self.instance.partial else 0]
        # The goods and the owners that the suppositions name.
        self.supposed, self.named = 0, 0
        self.contradicted = False

    @property
    def closed(self) -> bool:
        return self.contradicted or reduce(or_, self.maybe) != self.problem.all_goods

    def held(self, owner: int) -> int:
        return self.maybe[owner] & ~reduce(or_, self.maybe[:owner] + self.maybe[owner + 1 :])

    def best_case(self, agent: int) -> int:
        """Her bundle is no better than this set."""
        return self.held(agent) if self.instance.chores else self.maybe[agent]

    def ceilings(self) -> list[Number]:
        return [self.problem.utility(agent, self.best_case(agent)) for agent in self.problem.agents]

    def most_positive(self) -> int:
        """At most so many agents have a positive utility. With additive values each needs a good that she values."""
        if not self.instance.additive:
            return len(self.problem.agents)
        wanted = [[g for g in members(goods) if row[g] > 0] for goods, row in zip(self.maybe, self.problem.rows)]
        return Transversal(wanted).most(self.problem.agents)

    def suppose(self, good: int, owner: int) -> Branch:
        need(not self.supposed >> good & 1, "a good is supposed twice")
        branch = copy(self)
        branch.maybe = [goods if other == owner else goods & ~(1 << good) for other, goods in enumerate(self.maybe)]
        branch.supposed, branch.named = self.supposed | 1 << good, self.named | 1 << owner
        return branch

    def strike(self, good: int, owner: int) -> None:
        """The case of `suppose(good, owner)` has no solution. So she does not get that good.

        Nor does she get a twin of it that no supposition names. If none names her either, the same holds for each
        unnamed agent who is like her. Otherwise a swap would turn that solution into one of the refuted case.
        """
        problem, owners = self.problem, [owner]
        if owner in problem.agents and not self.named >> owner & 1:
            unnamed = [agent for agent in problem.agents if not self.named >> agent & 1]
            owners = [a for a in unnamed if self.instance.are_alike(owner, a) and self.goal.treats_alike(owner, a)]
        uses("images")
        for each in owners:
            self.maybe[each] &= ~(problem.twins[problem.profiles[good]] & ~self.supposed)

    def fits(self, agent: int) -> None:
        """She gets no good that is dependent together with those that she holds."""
        structure, held = self.instance.structures[agent], self.held(agent)
        self.maybe[agent] = mask(g for g in members(self.maybe[agent]) if structure.independent(members(held | 1 << g)))

    def wasted(self, agent: int) -> None:
        """No good is left over that she could take, whichever of her possible goods she gets."""
        structure, hers = self.instance.structures[agent], self.maybe[agent]
        self.maybe[-1] = mask(g for g in members(self.maybe[-1]) if not structure.independent(members(hers | 1 << g)))

    def ceiling(self) -> Outlook:
        """The case is closed if even the best case of each agent misses the goal, or if someone's misses her share.

        Return those best cases, which the rules `bound` and `prices` go on from.
        """
        problem = self.problem
        outlook = Outlook(self.ceilings(), self.most_positive)
        if problem.fair and self.instance.shares is not None:
            pairs = zip(outlook.ceilings, self.instance.shares, strict=True)
            self.contradicted |= any(ceiling < share * problem.unit for ceiling, share in pairs)
        self.contradicted |= not self.goal.is_within_reach(outlook)
        return outlook

    def envy(self, agent: int, other: int) -> None:
        """The case is closed, because she envies even with her best case against the least enviable one of `other`."""
        assume(self.instance, NOT_EPISTEMIC)
        need(self.problem.fair, "envy is allowed here")
        theirs = self.maybe[other] if self.instance.chores else self.held(other)
        need(self.instance.envies(agent, members(self.best_case(agent)), [members(theirs)]), "there need be no envy")
        self.contradicted = True
