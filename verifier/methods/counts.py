"""`--count` and `--all`. Allocations that differ only by renaming twins, or agents who are alike, are judged once.

Such a *class* is written as a mask for each agent, with the first few goods of each set of twins.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate, combinations, islice, pairwise, product
from operator import ge

from ef1_encodings.bits import goods_of, mask_of
from verifier.answers.evidence import Evidence
from verifier.bundles.twins import Twins
from verifier.methods.choice import first_answer
from verifier.methods.efficiency.improve import improved
from verifier.methods.judging import evidence_of, must_decide, world_of
from verifier.methods.request import Request
from verifier.methods.solution import Census, Solution
from verifier.model import limits
from verifier.model.numbers import Exact
from verifier.notions import Judge
from verifier.notions.definitions.library import Library
from verifier.notions.evaluation.drafts import Draft
from verifier.notions.evaluation.evaluator import Evaluator
from verifier.questions.question import Effort
from verifier.runtime import timing
from verifier.runtime.errors import InputError, OutOfTime

Masks = tuple[int, ...]


def by_classes(request: Request) -> Solution:
    """The usual methods find the one allocation that is shown, or prove that there is none."""
    step = Request("solve", Effort(), request.instance, replace(request.question, count=False, lists_all=False))
    try:
        found = improved(step, first_answer(step))
    finally:
        request.shares = step.shares
    timing.current().begin("Counting")
    return replace(found, counted=_of_an_assignment(request) if request.instance.is_compact else _counted(request))


def _of_an_assignment(request: Request) -> Census:
    from verifier.methods.assignments.compact import Compact

    verdicts, pareto = request.once(Compact).verdicts, request.question.pareto
    fair = [each for each in verdicts.feasible if verdicts.is_fair(each) and not (pareto and verdicts.rival(each))]
    return Census(len(fair), lambda: fair)


def _counted(request: Request) -> Census:
    classes, _, fair, evidence = judged_classes(request)

    def numbered() -> Iterator[Iterator[Sequence[int]]]:
        return (map(goods_of, bundles) for each in fair for bundles in classes.members_of(each))

    return Census(sum(map(classes.size_of, fair)), numbered, evidence)


def judged_classes(request: Request) -> tuple[RenamingClasses, list[Masks], list[Masks], Evidence | None]:
    """Return the classes, those that are feasible, those that are as asked, and the evidence that the latter need."""
    question, notion, evidence = request.question, request.question.notion, None
    classes = RenamingClasses(request, not question.pareto if notion.fast else not notion.definition.definitions)
    feasible = classes.feasible()
    if notion.fast:
        fair = _by_fast_form(request, classes, feasible)
    else:
        evaluator, optimal = Evaluator(classes.world), Library().expression("pareto").parts if question.pareto else ()
        is_fair = evaluator.is_fair_to_all([*notion.definition.parts, *optimal])
        with must_decide(notion.definition):
            fair = [each for each in feasible if is_fair(Draft.of(classes.member_of(each)))]
        evidence = evidence_of(evaluator)
    return classes, feasible, fair, evidence


def _content(judge: Judge) -> Callable[[Masks, int], bool]:
    standing, bar = cache(lambda own: judge.standing(goods_of(own))), cache(lambda other: judge.bar(goods_of(other)))
    tick = timing.current().tick

    def is_content(sets: Masks, agent: int) -> bool:
        tick()
        return standing(sets[agent]) >= max(map(bar, sets))

    return is_content


def _by_fast_form(request: Request, classes: RenamingClasses, feasible: list[Masks]) -> list[Masks]:
    form, fair, utility, tick = request.question.notion.form, feasible, classes.world.utility, timing.current().tick
    for team in classes.teams:
        is_content = _content(request.judges[team[0]])
        if form.by_shares:
            share = max(min(utility(team[0], mask) for mask in sets) for sets in feasible)
            fair = [sets for sets in fair if all(utility(agent, sets[agent]) >= share for agent in team)]
        elif form.epistemic:
            witnessed = {sets[agent] for sets in feasible for agent in team if is_content(sets, agent)}
            fair = [sets for sets in fair if all(sets[agent] in witnessed for agent in team)]
        elif form.has_envy:
            fair = [sets for sets in fair if all(is_content(sets, agent) for agent in team)]
    if not request.question.pareto:
        return fair
    frontier: dict[tuple[Exact, ...], None] = {}
    for own in sorted({tuple(map(utility, classes.world.agents, sets)) for sets in feasible}, reverse=True):
        tick()
        if not any(all(map(ge, rival, own)) for rival in reversed(frontier)):
            frontier[own] = None
    return [sets for sets in fair if tuple(map(utility, classes.world.agents, sets)) in frontier]


class RenamingClasses:
    """A *team* is some agents who are alike. In a class, their masks are in falling order."""

    def __init__(self, request: Request, renames_agents: bool) -> None:
        self.request, self.world, judges = request, world_of(request), request.judges
        self.twins, self.teams, weights = Twins(judges, range(request.size)), list[list[int]](), self.world.entitlements
        for agent, judge in enumerate(judges):
            self.world.tick()
            mates = (
                team
                for team in self.teams
                if renames_agents
                and judge.same_as(judges[team[0]])
                and (weights[agent], judge.valuation.scale) == (weights[team[0]], judges[team[0]].valuation.scale)
            )
            if team := next(mates, None):
                team.append(agent)
            else:
                self.teams.append([agent])
        self._before = {later: earlier for team in self.teams for earlier, later in pairwise(team)}
        tests = {each: cache(lambda mask, of=each: of.is_independent(goods_of(mask))) for each in self.world.structures}
        self._allows = [tests[each] for each in self.world.structures]

    def feasible(self) -> list[Masks]:
        found = list(islice(self._feasible(), limits.COUNTED_CLASSES + 1))
        self._require_few(len(found))
        return found

    def _require_few(self, count: int) -> None:
        if count > limits.COUNTED_CLASSES:
            cause = (
                f"The feasible allocations fall into more than {limits.COUNTED_CLASSES:,} classes, which is the limit."
            )
            if self.request.question.lists_all:
                raise InputError(f"--all cannot list the allocations, nor count them. {cause}")
            raise OutOfTime(f"Some allocation is as asked, but there is no count. {cause}")

    def _feasible(self) -> Iterator[Masks]:
        world, everything = self.world, (1 << self.world.size) - 1
        waiting: list[tuple[Masks, int]] = [((), everything)]
        while waiting:
            world.tick()
            sets, free = waiting.pop()
            if (agent := len(sets)) < len(world.agents):
                most = sets[self._before[agent]] if agent in self._before else everything
                options = (own for own in self._options(agent, free) if own <= most)
                waiting += [((*sets, own), self.twins.without(free, own)) for own in options]
            elif not free or world.may_leave_over(bundles := self.member_of(sets), everything - sum(bundles)):
                yield sets

    def _options(self, agent: int, free: int) -> list[int]:
        later, allows, left = self.world.structures[agent + 1 :], self._allows[agent], free.bit_count()
        if not later and not self.world.leftovers:
            return [free] if allows(free) else []
        least = 0 if self.world.leftovers else left - sum(each.most(goods_of(free)) for each in later)
        options = [0]
        for goods in self.twins.classes_within(free):
            self.world.tick()
            left, prefixes = left - len(goods), [0, *accumulate(1 << good for good in goods)]
            grown = (own | more for own in options for more in prefixes)
            options = [own for own in grown if own.bit_count() + left >= least and allows(own)]
            self._require_few(len(options) // 2)
        return options

    def member_of(self, sets: Masks) -> Masks:
        return next(self._with_any_twins(sets)) if self.twins.twinned else sets

    def members_of(self, sets: Masks) -> Iterator[Masks]:
        if len(self.teams) == len(sets):
            yield from self._with_any_twins(sets)
            return
        from sympy.utilities.iterables import multiset_permutations

        for orders in product(*(multiset_permutations([sets[agent] for agent in team]) for team in self.teams)):
            held = {agent: own for team, order in zip(self.teams, orders) for agent, own in zip(team, order)}
            yield from self._with_any_twins(tuple(held[agent] for agent in self.world.agents))

    def _with_any_twins(self, sets: Masks) -> Iterator[Masks]:
        needs = [
            (agent, twins, count)
            for twins in self.twins.prefixes
            for agent, own in enumerate(sets)
            if (count := (own & twins).bit_count())
        ]

        def dealt(place: int, bundles: list[int], taken: int) -> Iterator[Masks]:
            if place == len(needs):
                yield tuple(bundles)
                return
            agent, twins, count = needs[place]
            for chosen in map(mask_of, combinations(goods_of(twins & ~taken), count)):
                more = bundles.copy()
                more[agent] |= chosen
                yield from dealt(place + 1, more, taken | chosen)

        return dealt(0, [own & ~self.twins.twinned for own in sets], 0)

    def size_of(self, sets: Masks) -> int:
        parts = [[(own & twins).bit_count() for own in sets] for twins in self.twins.prefixes]
        parts = [[*counts, twins.bit_count() - sum(counts)] for counts, twins in zip(parts, self.twins.prefixes)]
        parts += [list(Counter(sets[agent] for agent in team).values()) for team in self.teams if len(team) > 1]
        return math.prod(math.factorial(sum(each)) // math.prod(map(math.factorial, each)) for each in parts)
