"""How many feasible allocations are as asked. Sets of goods are masks.

Allocations that differ only by a renaming form a *class*, and one of each class is judged. Twins may be renamed, and so
may agents who are alike. A class is written as a tidy set for each agent: see `bundles/twins.py`.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import cache, cached_property
from itertools import accumulate, islice, pairwise

from . import enumeration
from .bundles.twins import Twins
from .claims import Count, Question
from .definitions.defined_verdicts import as_a_test
from .definitions.values import needing_a_value
from .errors import TooLarge, need
from .files import Files
from .instance import Instance
from .rules import rule
from .sets import mask, members
from .splits import Allocation, is_maximal
from .structures import Structure
from .valuations import Valuation

MOST_CLASSES = 2_000_000
TOO_MANY = f"The allocations fall into more than {MOST_CLASSES:,} classes, which is the limit for a count."
Tick = Callable[[], object]


@rule("check_count")
def check_count(claim: Count, files: Files) -> None:
    """Just so many feasible allocations are as asked. If they are listed, each of them is there once.

    Sound because a renaming changes no value, no structure and no entitlement, and so no verdict. A definition cannot
    tell goods apart in any other way. It can compare agents by their places, but none in the library does.
    """
    question = claim.verdict.question
    if question.defined:
        renames_agents = not question.defined.definitions.are_used_by(question.defined.expression)
    else:
        # The test for Pareto optimality needs the utilities in every order.
        renames_agents = not question.pareto
    _count(claim, Classes(question.instance, True, renames_agents, files.tick), files, plain=False)
    is_small = enumeration.work(question.instance) <= enumeration.MOST_WORK
    enumeration.again(
        lambda step: _count(claim, Classes(question.instance, False, False, step), files, plain=True), is_small, files
    )


@needing_a_value()
def _count(claim: Count, classes: Classes, files: Files, plain: bool) -> None:
    question, instance = claim.verdict.question, classes.instance
    if question.defined:
        is_fair = as_a_test(question, claim.evidence, files, classes.tick, plain)
        fair = {each for each in classes.feasible if is_fair(list(map(members, classes.member_of(each))))}
    else:
        need(claim.evidence is None, "this count needs no evidence")
        fair = set(filter(_EachClass(question, classes).is_as_asked, classes.feasible))
    need(sum(map(classes.size_of, fair)) == claim.total, "the count is wrong")
    if claim.allocations is None:
        return
    listed = set()
    for bundles in map(instance.bundles, claim.allocations):
        classes.tick()
        allocation = tuple(map(mask, bundles))
        need(sum(map(len, bundles)) == len(set[int]().union(*bundles)), "a good is given out twice")
        need(classes.class_of(allocation) in fair, "a listed allocation is not as asked")
        need(allocation not in listed, "an allocation is listed twice")
        listed.add(allocation)
    need(len(listed) == claim.total, "an allocation is missing from the list")


class Classes:
    """In a class, the sets of agents who are alike are in falling order."""

    def __init__(self, instance: Instance, renames_goods: bool, renames_agents: bool, tick: Tick) -> None:
        self.instance, self.tick, agents = instance, tick, range(len(instance.agents))
        definitions: list[Structure | Valuation] = [*instance.valuations, *set(instance.structures)]
        alike = defaultdict[Hashable, list[int]](list)
        for good in range(instance.size if renames_goods else 0):
            alike[tuple(each.profile(good) for each in definitions)].append(good)
        self.twins = Twins([goods for goods in alike.values() if len(goods) > 1], instance.size, definitions)
        self.teams: list[list[int]] = []
        for agent in agents:
            tick()
            team = next((team for team in self.teams if renames_agents and self._are_alike(team[0], agent)), None)
            if team is None:
                self.teams.append(team := [])
            team.append(agent)
        # For each agent, the last one before her who is like her.
        self._before = {later: earlier for team in self.teams for earlier, later in pairwise(team)}
        self._tidy = cache(self._tidy_set)

    def _are_alike(self, agent: int, other: int) -> bool:
        instance = self.instance
        return instance.are_alike(agent, other) and instance.entitlements[agent] == instance.entitlements[other]

    @cached_property
    def feasible(self) -> list[Allocation]:
        if len(found := list(islice(self._feasible(), MOST_CLASSES + 1))) > MOST_CLASSES:
            raise TooLarge(TOO_MANY)
        return found

    def _feasible(self) -> Iterator[Allocation]:
        structures = self.instance.structures
        unfinished: list[tuple[Allocation, int]] = [((), mask(range(self.instance.size)))]
        while unfinished:
            self.tick()
            sets, free = unfinished.pop()
            if (agent := len(sets)) < len(structures):
                most = sets[self._before[agent]] if agent in self._before else math.inf
                options = (bundle for bundle in self._options(agent, free) if bundle <= most)
                unfinished += [((*sets, bundle), self.twins.without(free, bundle)) for bundle in options]
            elif not free:
                yield sets
            else:
                bundles = self.member_of(sets)
                if is_maximal(structures, bundles, mask(range(self.instance.size)) - sum(bundles)):
                    yield sets

    def _options(self, agent: int, free: int) -> list[int]:
        """Return her independent tidy subsets of `free`. With no leftovers, the others must hold the rest."""
        instance, allows = self.instance, self.instance.structures[agent].allows
        later, left = instance.structures[agent + 1 :], free.bit_count()
        if not later and not instance.partial:
            return [free] if allows(free) else []
        least = 0 if instance.partial else left - sum(structure.most(members(free)) for structure in later)
        options = [0]
        for goods in self.twins.classes_within(free):
            self.tick()
            left, first_few = left - len(goods), [0, *accumulate(1 << good for good in goods)]
            grown = (bundle | more for bundle in options for more in first_few)
            options = [bundle for bundle in grown if bundle.bit_count() + left >= least and allows(bundle)]
            if len(options) > 2 * MOST_CLASSES:
                raise TooLarge(TOO_MANY)
        return options

    def member_of(self, sets: Allocation) -> Allocation:
        """Return an allocation of this class: each agent in turn takes the first twins that are left."""
        bundles = [tidy & ~self.twins.twinned for tidy in sets]
        for goods in self.twins.class_masks:
            left = iter(members(goods))
            for agent, tidy in enumerate(sets):
                bundles[agent] |= mask(islice(left, (tidy & goods).bit_count()))
        return tuple(bundles)

    def class_of(self, bundles: Allocation) -> Allocation:
        sets = list(map(self._tidy, bundles))
        for team in self.teams:
            for agent, tidy in zip(team, sorted((sets[agent] for agent in team), reverse=True)):
                sets[agent] = tidy
        return tuple(sets)

    def _tidy_set(self, bundle: int) -> int:
        first_few = (mask(members(goods)[: (bundle & goods).bit_count()]) for goods in self.twins.class_masks)
        return bundle & ~self.twins.twinned | sum(first_few)

    def size_of(self, sets: Allocation) -> int:
        """Choose which twins each agent has, and then which agent of a team has which of its sets."""
        size = 1
        for goods in self.twins.class_masks:
            size *= _ways(goods.bit_count(), [(tidy & goods).bit_count() for tidy in sets])
        for team in self.teams:
            if len(team) > 1:
                size *= _ways(len(team), list(Counter(sets[agent] for agent in team).values()))
        return size


def _ways(total: int, counts: list[int]) -> int:
    """Count the ways to take disjoint sets of these sizes from `total` things."""
    return math.factorial(total) // math.prod(map(math.factorial, [*counts, total - sum(counts)]))


class _EachClass(enumeration.AllAllocations):
    """The notions with rules read of a bundle only its values and its subsets, so its tidy set can stand for it."""

    def __init__(self, question: Question, classes: Classes) -> None:
        super().__init__(question, classes.tick)
        self.feasible, self.teams = classes.feasible, classes.teams

    @cached_property
    def witnessed(self) -> list[set[int]]:
        """A witness for one agent becomes one for another of her team, if the two swap."""
        own = super().witnessed
        shared = {agent: set[int]().union(*(own[each] for each in team)) for team in self.teams for agent in team}
        return [shared[agent] for agent in self.agents]
