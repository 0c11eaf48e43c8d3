"""A node of the search: which goods each owner may still get. The last owner stands for the leftovers."""

from __future__ import annotations

from functools import reduce
from operator import or_

from ef1_encodings.bits import goods_of, mask_of
from verifier.matching import Matching
from verifier.notions import Allocation
from verifier.optima.goals import Goal, Nash
from verifier.optima.problem import Problem, Utilities


class Branch:
    __slots__ = ("fitted", "goal", "maybe", "named", "problem", "supposed")

    def __init__(self, problem: Problem, goal: Goal) -> None:
        self.problem, self.goal = problem, goal
        self.maybe = [problem.all_goods] * len(problem.agents) + [problem.all_goods * problem.partial]
        self.supposed = self.named = 0
        # What each agent held when her possible goods were last tested against her structure.
        self.fitted = [-1] * len(problem.agents)

    def suppose(self, good: int, owner: int) -> Branch:
        child, others = object.__new__(Branch), ~(1 << good)
        child.problem, child.goal, child.fitted = self.problem, self.goal, list(self.fitted)
        child.maybe = [goods & others for goods in self.maybe]
        child.maybe[owner] = self.maybe[owner]
        child.supposed, child.named = self.supposed | 1 << good, self.named | 1 << owner
        return child

    def strike(self, good: int, owner: int) -> None:
        """Rule out `good` for `owner`, and the same for twins and for like agents that no supposition names."""
        problem, owners = self.problem, [owner]
        if owner in problem.agents and not self.named >> owner & 1:
            unnamed = (agent for agent in problem.agents if not self.named >> agent & 1)
            owners = [a for a in unnamed if problem.are_alike(owner, a) and self.goal.treats_alike(owner, a)]
        for each in owners:
            self.maybe[each] &= ~(problem.twins[good] & ~self.supposed)

    def undecided(self) -> int:
        """Return the goods that have several possible owners."""
        once = twice = 0
        for goods in self.maybe:
            once, twice = once | goods, twice | once & goods
        return twice

    def is_dead(self) -> bool:
        return reduce(or_, self.maybe) != self.problem.all_goods

    def held(self) -> list[int]:
        decided = ~self.undecided()
        return [goods & decided for goods in self.maybe]

    def allocation(self) -> Allocation:
        return [list(goods_of(goods)) for goods in self.held()[:-1]]

    def ceilings(self) -> Utilities:
        problem = self.problem
        best = self.held() if problem.chores else self.maybe
        return [problem.utility(agent, best[agent]) for agent in problem.agents]

    def can_meet_goal(self, ceilings: Utilities) -> bool:
        problem, goal = self.problem, self.goal
        if problem.shares is not None and any(ceiling < share for ceiling, share in zip(ceilings, problem.shares)):
            return False
        if not (isinstance(goal, Nash) and problem.rows and goal.target):
            return goal.is_met(ceilings)
        goal.most_positive = None
        if goal.target[0] < len(problem.agents):
            rows, maybe = problem.rows, self.maybe
            matching = Matching[int, int](lambda agent: [good for good in goods_of(maybe[agent]) if rows[agent][good]])
            goal.most_positive = sum(map(matching.add, problem.agents))
        return goal.is_met(ceilings)

    def narrow(self, log: list[str]) -> bool:
        """Apply the rules about structures, leftovers and envy. Return False at a dead end."""
        before = None
        while self.maybe != before and not self.is_dead():
            before = list(self.maybe)
            self._fit(log)
        return not self.is_dead() and not self._envy(log)

    def _fit(self, log: list[str]) -> None:
        for agent, (judge, held) in enumerate(zip(self.problem.judges, self.held())):
            structure, maybe = judge.structure, self.maybe[agent]
            if held != self.fitted[agent] and structure.type != "free":
                self.fitted[agent], fitting = held, 0
                if structure.is_independent(goods_of(held)):
                    fitting = held | mask_of(filter(structure.holder(goods_of(held)).accepts, goods_of(maybe ^ held)))
                if fitting != maybe:
                    log.append(f'["fits",{agent}]')
                    self.maybe[agent] = maybe = fitting
            if self.maybe[-1] and structure.is_independent(goods_of(maybe)):
                accepts = structure.holder(goods_of(maybe)).accepts
                unwanted = mask_of(good for good in goods_of(self.maybe[-1] & ~maybe) if not accepts(good))
                if unwanted != self.maybe[-1]:
                    log.append(f'["wasted",{agent}]')
                    self.maybe[-1] = unwanted

    def _envy(self, log: list[str]) -> bool:
        problem, held = self.problem, self.held()
        if not problem.minds_envy:
            return False
        own, theirs = (held, self.maybe) if problem.chores else (self.maybe, held)
        # For goods, an empty bundle is never envied.
        others = [(other, goods_of(theirs[other])) for other in problem.agents if problem.chores or theirs[other]]
        for agent, judge in enumerate(problem.judges):
            standing = judge.standing(goods_of(own[agent]))
            for other, goods in others:
                if judge.bar(goods) > standing:
                    log.append(f'["envy",{agent},{other}]')
                    return True
        return False
