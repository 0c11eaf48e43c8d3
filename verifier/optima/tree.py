"""The search: suppose an owner for a good, bound what that allows, and log each step for the checker."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from ef1_encodings.bits import goods_of
from verifier.answers.evidence import Log
from verifier.notions import Allocation
from verifier.optima.bounds import Bound
from verifier.optima.branch import Branch
from verifier.optima.covers import Covers, OutOfWork
from verifier.optima.goals import Goal
from verifier.optima.prices import is_wasteful
from verifier.optima.problem import Problem, Utilities
from verifier.runtime import timing

if TYPE_CHECKING:
    from verifier.optima.relaxation import Advice, Relaxation

# Past this many pairs of an agent and a good there is no linear programme. Nor is there for a few allocations.
MOST_PAIRS, FEW_ALLOCATIONS = 100_000, 100
GUESS_EVERY = 16
END = '["end"]'


class Tree:
    """`object_to` may return a step that closes a node. Once all goods are decided it must, or that is a solution.

    `accepts` tells whether a feasible allocation that was only guessed is a solution. `mend`, if it is set, may
    improve each guess first. `covers` may be set for a goal that has floors, where all goods are given out.
    """

    def __init__(
        self,
        problem: Problem,
        goal: Goal,
        object_to: Callable[[Branch], str | None] | None = None,
        accepts: Callable[[Allocation], bool] | None = None,
    ) -> None:
        self.problem, self.goal, self.object_to, self.accepts = problem, goal, object_to, accepts
        self.mend: Callable[[Allocation], Allocation] | None = None
        self.parts: list[list[float]] | None = None
        self.covers: Covers | None = None
        self.found: Allocation | None = None
        self.log = Log()
        self.relaxation: Relaxation | None = None
        pairs = len(problem.agents) * problem.size
        if problem.rows and pairs <= MOST_PAIRS and len(problem.agents) ** min(problem.size, 8) > FEW_ALLOCATIONS:
            from verifier.optima.relaxation import Relaxation

            self.relaxation = Relaxation(problem, goal.aim)
            root = Branch(problem, goal)
            # The product is approached best around where the root's solution lies.
            for _ in range(3 if goal.aim == "product" else 0):
                if advice := self.relaxation.advise(root, root.ceilings()):
                    self.relaxation.recentre(advice.parts)

    def first_bound(self) -> tuple[Utilities, list[str]]:
        """Return a score that no solution beats, and the steps that prove it. The goal must have a target."""
        root, goal = Branch(self.problem, self.goal), self.goal
        ceilings = root.ceilings()
        root.can_meet_goal(ceilings)
        bounds = [(goal.score(ceilings), ['["ceiling"]', END])]
        if self.relaxation and (advice := self.relaxation.advise(root, ceilings)):
            bound = Bound(root, advice.weights, advice.multiples)
            if score := goal.best_within(advice.weights, bound.most):
                bounds.append((score, [bound.step(), END]))
        return min(bounds)

    def solutions(self) -> Iterator[Allocation]:
        """Yield each solution that beats the goal's target. The caller must raise the target before it goes on.

        Once this ends, `log` proves that no solution beats the last target.
        """
        node, outer = Branch(self.problem, self.goal), list[tuple[Branch, int, int]]()
        lines, clock = self.log.lines, timing.current()
        for count in itertools.count():
            clock.tick()
            clock.count("nodes")
            self.log.pack()
            choice = self._examine(node)
            if found := self.found:
                # The target rises, so the node is looked at again.
                self.found = None
                yield found
                continue
            if choice and count % GUESS_EVERY == 0 and (guess := self._rounded()):
                yield guess
            if choice:
                lines.append(f'["suppose",{choice[0]},{choice[1]}]')
                outer.append((node, *choice))
                node = node.suppose(*choice)
                continue
            if choice is not None:
                yield node.allocation()
                lines.append('["ceiling"]')
            lines.append(END)
            if not outer:
                return
            node, good, owner = outer.pop()
            node.strike(good, owner)

    def _rounded(self) -> Allocation | None:
        """Give each good to whoever has most of it in the last programme. Return that if it is a better solution."""
        problem, parts = self.problem, self.parts
        if parts is None or self.accepts is None:
            return None
        holders = [judge.structure.empty() for judge in problem.judges]
        columns = list(zip(*parts))
        for good in sorted(range(problem.size), key=lambda good: max(columns[good]), reverse=True):
            takers = (
                a
                for a in sorted(problem.agents, key=columns[good].__getitem__, reverse=True)
                if holders[a].accepts(good)
            )
            if (taker := next(takers, None)) is not None:
                holders[taker].add(good)
            elif not problem.partial:
                return None
        guess = [list(holder.members) for holder in holders]
        guess = self.mend(guess) if self.mend else guess
        return guess if self.goal.is_beaten_by(problem.utilities(guess)) and self.accepts(guess) else None

    def _examine(self, node: Branch) -> tuple[int, int] | tuple[()] | None:
        """Narrow `node`. Return a good and an owner to suppose; or () for a solution, and None for a dead end."""
        lines, parts = self.log.lines, None
        while True:
            if not node.narrow(lines):
                return None
            ceilings = node.ceilings()
            if not node.can_meet_goal(ceilings):
                lines.append('["ceiling"]')
                return None
            if self.object_to and (step := self.object_to(node)):
                lines.append(step)
                return None
            if not (undecided := node.undecided()):
                return ()
            if parts is not None or not self.relaxation or not (advice := self.relaxation.advise(node, ceilings)):
                return self._choose(node, undecided, parts)
            parts = self.parts = advice.parts
            if self.goal.target is not None:
                needed = self.goal.least_sum(advice.weights, ceilings, self.problem.step)
                if not Bound(node, advice.weights, advice.multiples).apply(needed, lines):
                    return None
                if self._is_wasteful(node, advice.weights) or self._is_covered(node, advice) or self.found:
                    return None
            if advice.broken and not Bound(node, [0] * len(ceilings), advice.multiples).apply(0, lines):
                return None
            if node.undecided() == undecided:
                return self._choose(node, undecided, parts)

    def _is_wasteful(self, node: Branch, weights: list[int]) -> bool:
        if (
            self.goal.aim not in ("least", "gain")
            or node.is_dead()
            or not self.goal.is_met(ceilings := node.ceilings())
        ):
            return False
        floors = self.goal.floors_within(ceilings, self.problem.step)
        return floors is not None and is_wasteful(node, weights, floors, self.log.lines)

    def _is_covered(self, node: Branch, advice: Advice) -> bool:
        """Close the node by the rule `covers`, or perhaps leave a better solution in `found`."""
        if not (self.covers and self.accepts) or node.is_dead() or not self.goal.is_met(ceilings := node.ceilings()):
            return False
        floors = self.goal.floors_within(ceilings, self.problem.step)
        assert floors is not None
        bound = Bound(node, advice.weights, advice.multiples)
        try:
            best = self.covers.best(bound, floors)
        except OutOfWork:
            return False
        if best is None:
            self.log.lines.append(bound.step("covers"))
        elif self.accepts(best):
            self.found = best
        else:
            self.covers.credit = 0
        return best is None

    def _choose(self, node: Branch, undecided: int, parts: list[list[float]] | None) -> tuple[int, int]:
        problem, goods = self.problem, goods_of(undecided)
        if parts and self.relaxation:
            options = [
                (a, good)
                for a in problem.agents
                for good in goods_of(undecided & node.maybe[a])
                if parts[a][good] > 1e-6
            ]
            scaled = self.relaxation.scaled

            def urgency(option: tuple[int, int]) -> float:
                agent, good = option
                part = parts[agent][good]
                return (abs(scaled[agent][good]) + 1e-6) * (part * (1 - part) + 1e-6) * (1 + part / 100)

            if options:
                agent, good = max(options, key=urgency)
                return good, agent
        # Give the most wanted good to whoever stands worst without it.
        good = max(goods, key=problem.demand.__getitem__)
        held = node.held()
        owners = [agent for agent in problem.agents if node.maybe[agent] >> good & 1]
        return good, (max if problem.chores else min)(owners, key=lambda agent: problem.utility(agent, held[agent]))
