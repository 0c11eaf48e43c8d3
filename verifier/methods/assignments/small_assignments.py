"""Every feasible allocation of a small assignment, and the verdict of any notion on one."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, combinations_with_replacement
from operator import ge

from verifier.methods.assignments.repair import with_copies
from verifier.methods.judging import must_decide, reason_in_words
from verifier.model.assignment import Assignment
from verifier.model.names import quoted
from verifier.model.numbers import Exact, ratio, shown
from verifier.notions import Allocation
from verifier.notions.assignment_envy import PLAIN, AssignmentEnvy
from verifier.notions.definitions.library import Library
from verifier.notions.definitions.syntax import Expression
from verifier.notions.evaluation.drafts import draft_of
from verifier.notions.evaluation.evaluator import Evaluator
from verifier.notions.evaluation.world import World
from verifier.questions.question import Question
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

# Enumeration is not tried if a rough count of the allocations has more bits, and ends after so many steps.
MOST_BITS, MOST_STEPS = 40, 2_000_000
# The checker evaluates a definition on no more agents times copies.
MOST_VALUES = 2_000_000
TOO_MANY = "No quick method has settled it, and the allocations are too many to go through."
Utilities = tuple[Exact, ...]


def feasible_allocations(assignment: Assignment) -> Iterator[Allocation]:
    """Give out good after good. Raise `OutOfTime` if there are too many ways."""
    agents, goods, clock = len(assignment.agents), len(assignment.goods), timing.current()
    by_goods = sum(min(copies * math.log2(agents + 1), agents * math.log2(copies + 1)) for copies in assignment.copies)
    if min(by_goods, sum(most for _, most in assignment.loads) * math.log2(goods + 1)) > MOST_BITS:
        raise OutOfTime(TOO_MANY)
    choose = combinations_with_replacement if assignment.rules.repeats else combinations
    waiting: list[tuple[int, Allocation]] = [(0, [[] for _ in assignment.agents])]
    for _ in range(MOST_STEPS):
        if not waiting:
            return
        clock.tick()
        good, bundles = waiting.pop()
        if good == goods:
            yield from [] if assignment.why_infeasible(bundles) else [bundles]
            continue
        takers = [agent for agent, bundle in enumerate(bundles) if assignment.is_independent(agent, [*bundle, good])]
        least, most = assignment.counts[good]
        for count in [0] * (good in assignment.closable) + list(range(least, most + 1)):
            for holders in choose(takers, count):
                clock.tick()
                waiting.append((good + 1, [bundle + [good] * holders.count(a) for a, bundle in enumerate(bundles)]))
            if len(waiting) > MOST_STEPS:
                raise OutOfTime(TOO_MANY)
    raise OutOfTime(TOO_MANY)


class Verdicts:
    """For `epistemic-ef1`, a witness is any feasible allocation, so it may leave other goods over."""

    def __init__(self, assignment: Assignment, question: Question) -> None:
        self.assignment, self.question, self.instance = assignment, question, assignment.instance
        self.has_witnesses = question.notion.name == "epistemic-ef1"
        self.name = "ef1" if self.has_witnesses else question.notion.name
        self.is_plain = self.name == "feasible" or (self.name in PLAIN and self.instance.is_by_counts)

    @cached_property
    def expression(self) -> Expression:
        return Library().expression(self.name) if self.has_witnesses else self.question.notion.definition

    @cached_property
    def evaluator(self) -> Evaluator:
        if len(self.assignment.agents) * sum(self.assignment.copies) > MOST_VALUES:
            raise OutOfTime(f"At this size, the notion must be one of {', '.join(PLAIN)}.")
        return Evaluator(World(self.instance.written_out(), self.question.partial))

    @cached_property
    def feasible(self) -> list[Allocation]:
        timing.current().begin("Going through all allocations")
        return list(feasible_allocations(self.assignment))

    def wronged(self, allocation: Allocation) -> Iterator[int]:
        """Yield the agents to whom the allocation itself is not fair."""
        if self.name == "feasible":
            return
        if self.is_plain:
            envy = AssignmentEnvy(self.assignment, self.name, allocation)
            yield from (agent for agent in self.assignment.agents if any(envy.felt_by(agent)))
            return
        X = draft_of(with_copies(self.instance, allocation))
        with must_decide(self.expression):
            parts = self.expression.parts
            yield from (agent for agent in self.assignment.agents if not self.evaluator.is_fair_to(agent, parts, X))

    def why(self, agent: int, allocation: Allocation) -> str:
        names = self.instance.agent_labels
        if self.has_witnesses:
            return f"{quoted(names[agent])} has no witness"
        if not self.is_plain:
            X = draft_of(with_copies(self.instance, allocation))
            return reason_in_words(self.evaluator, self.expression, agent, X)
        _, other, excess = next(AssignmentEnvy(self.assignment, self.name, allocation).felt_by(agent))
        gap = ratio(excess, self.assignment.unit * self.assignment.weights[other])
        return f"{quoted(names[agent])} envies {quoted(names[other])} too much, by {shown(gap)}"

    @cached_property
    def _witnessed(self) -> dict[tuple[int, tuple[int, ...]], Allocation]:
        found = {}
        for allocation in self.feasible:
            timing.current().tick()
            for agent in set(self.assignment.agents).difference(self.wronged(allocation)):
                found[agent, tuple(allocation[agent])] = allocation
        return found

    def witness(self, agent: int, allocation: Allocation) -> Allocation | None:
        return self._witnessed.get((agent, tuple(sorted(allocation[agent])))) if self.has_witnesses else None

    def is_fair(self, allocation: Allocation) -> bool:
        timing.current().tick()
        return all(self.witness(agent, allocation) for agent in self.wronged(allocation))

    def utilities(self, allocation: Allocation) -> Utilities:
        return tuple(map(self.assignment.utility, self.assignment.agents, allocation))

    @cached_property
    def _frontier(self) -> dict[Utilities, Allocation]:
        kept: dict[Utilities, Allocation] = {}
        for own, allocation in sorted({self.utilities(each): each for each in self.feasible}.items(), reverse=True):
            timing.current().tick()
            if not any(all(map(ge, rival, own)) for rival in reversed(kept)):
                kept[own] = allocation
        return kept

    def rival(self, allocation: Allocation) -> Allocation | None:
        """Return an allocation that dominates this one."""
        if (own := self.utilities(allocation)) in self._frontier:
            return None
        return next(better for theirs, better in self._frontier.items() if all(map(ge, theirs, own)))
