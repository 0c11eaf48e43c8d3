"""A second opinion on small instances: every allocation is tried, by the definitions alone.

It looks at no evidence and uses no rule. So a hole in a rule cannot make a small false claim valid.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, cached_property
from itertools import count, permutations
from operator import ge

from .claims import Bundles, Claim, Fair, NoneIsFair, NoOrdering, Question, Share, Unfair
from .errors import Invalid, TooLarge, need
from .files import Files
from .instance import Instance
from .reading import Number
from .rules import noting_rules
from .scores import score
from .sets import mask, members
from .splits import Allocation, feasible_allocations

# The most `work` that is done, which takes a few hundredths of a second.
MOST_WORK = 40_000
MOST_GOODS_IN_AN_ORDERING = 7
AGREES, TOO_LARGE = "enumeration agrees", "not run, as the instance is too large to enumerate"
Utilities = tuple[Number, ...]


class _OutOfSteps(Exception):
    """The second opinion has had its share of the time."""


def in_words(opinions: list[str]) -> str:
    if len(set(opinions)) > 1:
        return "; ".join(f"for {opinions.count(each)} of the verdicts, {each}" for each in sorted(set(opinions)))
    return opinions[0] if opinions else "not run, as there is none for this kind of claim"


def again(check: Callable[[Callable[[], object]], object], is_small: bool, files: Files) -> None:
    """Let `check` judge an accepted claim with no shortcut, for a number of steps. It calls its argument at each."""
    steps = count()

    def step() -> None:
        if next(steps) >= MOST_WORK // 10:
            raise _OutOfSteps

    try:
        if is_small:
            # No verdict rests on a second opinion, so its rules are not named.
            with noting_rules():
                check(step)
        files.opinions.append(AGREES if is_small else TOO_LARGE)
    except (_OutOfSteps, TooLarge):
        files.opinions.append(f"enumeration was begun, but dropped after {MOST_WORK // 10:,} steps")
    except Invalid:
        agree(False, "the opposite")


def confirm(claim: Claim, files: Files) -> None:
    """Reject a "no", an optimum, a share or a claim of Pareto optimality that enumeration shows to be false."""
    if isinstance(claim, NoOrdering):
        is_small = min(MOST_WORK, MOST_GOODS_IN_AN_ORDERING) >= claim.instance.size
        agree(not (is_small and _has_ordering(claim.instance)), "an ordering")
        files.opinions.append(AGREES if is_small else TOO_LARGE)
    if not isinstance(claim, Fair | Unfair | NoneIsFair):
        return
    if isinstance(claim, Fair) and not (claim.shares or claim.objective or claim.question.pareto):
        files.opinions.append("not run, as the allocation was checked directly")
        return
    if work(claim.question.instance) > MOST_WORK:
        files.opinions.append(TOO_LARGE)
        return
    files.opinions.append(AGREES)
    every = AllAllocations(claim.question, files.tick)
    if claim.shares is not None:
        _confirm_shares(every, claim.shares)
    match claim:
        case NoneIsFair():
            agree(not any(map(every.is_as_asked, every.feasible)), "a fair allocation")
        case Unfair():
            is_feasible = claim.question.instance.why_infeasible(claim.bundles) is None
            agree(not (is_feasible and every.is_as_asked(_masks(claim.bundles))), "that the allocation is fair")
        case Fair():
            _confirm_best(every, claim)


def work(instance: Instance) -> int:
    """Count the comparisons of two bundles in all allocations, and the goods in all sets that each agent weighs."""
    agents, size = len(instance.agents), min(instance.size, 64)
    owners = agents + 1 if instance.partial else agents
    return int(owners**size * agents**2 + 2**size * size * agents)


def agree(is_true: bool, found: str) -> None:
    need(is_true, f"its evidence was accepted, but enumeration finds {found}. Please report this certificate")


def _masks(bundles: Bundles) -> Allocation:
    return tuple(map(mask, bundles))


def _confirm_shares(every: AllAllocations, shares: list[Share]) -> None:
    pairs = zip(shares, every.shares, strict=True)
    agree(all(stated.least <= true <= stated.most for stated, true in pairs), "other maximin shares")


def _confirm_best(every: AllAllocations, claim: Fair) -> None:
    own, objective = every.utilities(_masks(claim.bundles)), claim.objective
    if claim.question.pareto:
        agree(not every.is_dominated(own), "an allocation that dominates it")
    if objective is None:
        return
    unbeaten = score(objective.name, own) if objective.optimal else objective.bound
    if unbeaten is not None:
        # A bound for leximin may be about the worst-off agents alone.
        better = (x for x in every.feasible if score(objective.name, every.utilities(x))[: len(unbeaten)] > unbeaten)
        agree(not any(map(every.is_as_asked, better)), "a better allocation")


def _has_ordering(instance: Instance) -> bool:
    matroid, goods = instance.structures[0], range(instance.size)
    rank = matroid.most(goods)
    rotations = (order + order for order in permutations(goods) if not order or order[0] == 0)
    return any(all(matroid.allows(mask(twice[start : start + rank])) for start in goods) for twice in rotations)


class AllAllocations:
    """Each list is made when it is first needed, and each set is valued once."""

    def __init__(self, question: Question, tick: Callable[[], object]) -> None:
        self.question, self.instance, self.tick = question, question.instance, tick
        instance = question.instance
        self.agents = range(len(instance.agents))
        self.utility = cache(lambda agent, goods: instance.utility(agent, members(goods)))
        self.value = cache(lambda agent, goods: instance.valuations[agent].value(members(goods)))
        self.weight = cache(lambda agent, goods: instance.weight(agent, members(goods)))

    @cached_property
    def feasible(self) -> list[Allocation]:
        instance = self.instance
        return list(feasible_allocations(instance.structures, mask(range(instance.size)), instance.partial, self.tick))

    def utilities(self, bundles: Allocation) -> Utilities:
        return tuple(map(self.utility, self.agents, bundles))

    def is_as_asked(self, bundles: Allocation) -> bool:
        self.tick()
        is_fair = all(self.is_fair_to(agent, bundles) for agent in self.agents)
        return is_fair and not (self.question.pareto and self.is_dominated(self.utilities(bundles)))

    def is_fair_to(self, agent: int, bundles: Allocation) -> bool:
        if self.instance.notion.by_shares:
            return bool(self.utility(agent, bundles[agent]) >= self.shares[agent])
        if self.instance.notion.epistemic:
            return bundles[agent] in self.witnessed[agent]
        return not self.envies(agent, bundles)

    def envies(self, agent: int, bundles: Allocation) -> bool:
        own = bundles[agent]
        if self.instance.chores:
            return any(self.weight(agent, own) > self.value(agent, other) for other in bundles)
        return any(self.weight(agent, other) > self.value(agent, own) for other in bundles)

    @cached_property
    def witnessed(self) -> list[set[int]]:
        """For each agent, the bundles with which she is free of envy in some allocation."""
        return [{x[agent] for x in self.feasible if not self.envies(agent, x)} for agent in self.agents]

    @cached_property
    def shares(self) -> list[Number]:
        splits = {frozenset(bundles) for bundles in self.feasible}
        return [max(min(self.utility(agent, part) for part in split) for split in splits) for agent in self.agents]

    def is_dominated(self, own: Utilities) -> bool:
        return _any_dominates(self.frontier, own)

    @cached_property
    def frontier(self) -> list[Utilities]:
        """The utilities that nothing dominates. In falling order, whatever dominates a list comes before it."""
        kept: list[Utilities] = []
        for utilities in sorted(set(map(self.utilities, self.feasible)), reverse=True):
            self.tick()
            if not _any_dominates(reversed(kept), utilities):
                kept.append(utilities)
        return kept


def _any_dominates(rivals: Iterable[Utilities], own: Utilities) -> bool:
    return any(all(map(ge, rival, own)) and rival != own for rival in rivals)
