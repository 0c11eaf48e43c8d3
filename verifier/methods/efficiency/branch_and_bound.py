"""`solve` with an objective, with Pareto optimality, or for maximin shares."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from verifier.answers.evidence import Evidence, Impossible, Log
from verifier.matching import Matching
from verifier.methods.choice import fair_start
from verifier.methods.efficiency.lazy import LazyConstraints, OutOfNodes
from verifier.methods.efficiency.market import by_market, is_small
from verifier.methods.efficiency.maximin import Shares
from verifier.methods.efficiency.trades import traded
from verifier.methods.quick.floors import reach_floors
from verifier.methods.request import Request
from verifier.methods.solution import Solution, Unbeaten
from verifier.model.numbers import Exact, ratio
from verifier.notions import Allocation
from verifier.optima.covers import Covers
from verifier.optima.goals import OBJECTIVES, Goal, Leximin, Nash, Utilitarian
from verifier.optima.polish import polished
from verifier.optima.problem import Problem, Utilities
from verifier.optima.tree import Tree
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

# The share of the time that is kept back, to check the best allocation so far.
RESERVE = 0.15
# If leximin takes more nodes than this, it is approached from above.
FIRST_NODES = 200
# The rule `covers` is tried on up to so many items. Up to so many values, Pareto improvements soon come to an end.
COVERED_ITEMS, FEW_VALUES = 100, 100


def by_branch_and_bound(request: Request) -> Solution:
    question = request.question
    if not request.needs_a_start:
        lazy = LazyConstraints(request, Problem(request.judges, request.size, fair=True), pareto=False)
        return lazy.solution(_by_tree(lazy))
    start = request.once(fair_start)
    if not (question.pareto or question.notion.by_shares or request.kept):
        request.keep(start)
    shares, splits = None, list[Allocation]()
    if question.notion.by_shares:
        start, shares, splits = _with_shares(request, start)
    problem = Problem(request.judges, request.size, fair=True, shares=shares)
    lazy = LazyConstraints(request, problem, request.question.pareto)
    lazy.remember(start)
    timing.current().begin("Searching by branch and bound")
    first = first_solution(lazy, start.allocation, splits)
    if question.notion.by_shares or (question.pareto and question.objective):
        request.keep(lazy.solution(first))
    if question.objective:
        return _Optimising(lazy, question.objective, first).solution()
    if not question.pareto:
        first = traded(request.judges, request.size, lazy.solution(first)).allocation
        lazy = LazyConstraints(request, problem, pareto=is_small(request.judges, request.size))
        while rival := lazy.rival_of(first):
            first = rival
    return lazy.solution(first)


def _with_shares(request: Request, start: Solution) -> tuple[Solution, list[Exact], list[Allocation]]:
    """Return a start, the shares and their splits. If the start meets upper bounds, those may stand for the shares."""
    shares = Shares(request, start.allocation)
    timing.current().begin("Searching by exchanges")
    reached = reach_floors(request.judges, start.allocation, shares.by_sums) if shares.by_sums else None
    # An optimum is among all allocations that give the shares, so it needs the shares themselves.
    if reached and not request.question.objective:
        shares.find_or_bound()
    else:
        shares.find()
    stated = [share.most for share in shares.state()]
    if not reached and shares.by_sums:
        floors = [int(share * judge.valuation.scale) for share, judge in zip(stated, request.judges)]
        reached = reach_floors(request.judges, start.allocation, floors)
    return Solution(reached) if reached else start, stated, [share.split for share in shares.known.values()]


def undominated_if_any(request: Request, start: Solution, nodes: int | None) -> Solution:
    """Return a fair and Pareto optimal allocation. If there is none, or `nodes` do not find one, return `start`."""
    lazy = LazyConstraints(request, Problem(request.judges, request.size, fair=True), True, nodes)
    lazy.remember(start)
    with suppress(Impossible, OutOfNodes):
        return lazy.solution(first_solution(lazy, start.allocation, []))
    return start


def first_solution(lazy: LazyConstraints, start: Allocation, splits: list[Allocation]) -> Allocation:
    """Return an allocation that meets all but the objective. `start` meets the notion, but for any shares."""
    problem = lazy.problem
    if problem.shares is None and not lazy.pareto:
        return start
    for candidate in _candidates(lazy, start, splits):
        # Pareto improvements keep the shares, and often the notion.
        while (candidate is start and problem.shares is None) or lazy.is_plainly_fair(candidate):
            if (rival := lazy.rival_of(candidate)) is None:
                return candidate
            candidate = rival
    return _by_tree(lazy)


def _by_tree(lazy: LazyConstraints) -> Allocation:
    request, problem = lazy.request, lazy.problem
    # The goal has no target, so it only steers the search toward balanced and efficient allocations.
    tree = Tree(problem, Leximin() if problem.chores else Nash(), lazy.object_to, lazy.accepts)
    if found := next(tree.solutions(), None):
        return found
    claim = f"No feasible allocation is {replace(request.question, pareto=lazy.pareto).title}"
    raise Impossible(f"{claim}, by a checked search.", _evidence(lazy, tree))


def _candidates(lazy: LazyConstraints, start: Allocation, splits: list[Allocation]) -> Iterator[Allocation]:
    problem = lazy.problem
    if market := by_market(problem.judges, problem.size):
        yield market
    elif lazy.pareto and problem.rows and problem.size * len(problem.agents) > FEW_VALUES:
        yield _greatest_total(problem, start)
    yield start
    for split in splits:
        views = (problem.utilities([part] * len(split)) for part in split)
        takers = [[a for a, share in enumerate(problem.shares or ()) if view[a] >= share] for view in views]
        matching = Matching[int, int](takers.__getitem__)
        if all(map(matching.add, range(len(split)))):
            yield [split[matching.owner[agent]] for agent in problem.agents]


def _greatest_total(problem: Problem, start: Allocation) -> Allocation:
    """Nothing dominates it, and on matroids its linear programme has whole solutions. It may well be unfair."""
    anything, goal = Problem(problem.judges, problem.size, fair=False), Utilitarian()
    goal.aim_above(anything.utilities(start))
    nodes = iter(range(FIRST_NODES))

    def count(node: object) -> None:
        if next(nodes, None) is None:
            raise OutOfNodes

    with suppress(OutOfNodes):
        for better in Tree(anything, goal, count, lambda guess: True).solutions():
            goal.aim_above(anything.utilities(start := better))
    return start


def _evidence(lazy: LazyConstraints, tree: Tree) -> Evidence:
    return {"reason": "tree", **lazy.lemmas(), "proof": tree.log.store()}


class _Optimising:
    """It holds the best allocation so far, and a score that none can beat, in case the time runs out."""

    def __init__(self, lazy: LazyConstraints, name: str, first: Allocation) -> None:
        self.lazy, self.problem, self.name, self.best = lazy, lazy.problem, name, first
        self.bound: tuple[Utilities, list[str]] | None = None

    def solution(self) -> Solution:
        with suppress(OutOfTime), timing.limited(max(0.0, timing.current().remaining() * (1 - RESERVE))):
            # That checks it, and the check may take too long as well.
            self.lazy.request.keep(proved := self._proved())
            return proved
        if self.bound is None:
            return self.lazy.solution(self.best)
        (score, proof), unit = self.bound, self.problem.unit
        if self.name == "nash":
            bound = [score[0], ratio(score[1], unit ** int(score[0]))]
        else:
            bound = [ratio(entry, unit) for entry in score]
        return replace(self.lazy.solution(self.best), unbeaten=Unbeaten({"reason": "tree", "proof": proof}, bound))

    def _proved(self) -> Solution:
        goal, lazy = OBJECTIVES[self.name](), self.lazy
        self._raise(goal, self.best)
        tree = Tree(self.problem, goal, lazy.object_to, lazy.accepts)
        self.bound = tree.first_bound()
        lazy.nodes = FIRST_NODES if isinstance(goal, Leximin) and tree.relaxation else None
        try:
            self._search(tree)
        except OutOfNodes:
            lazy.nodes = None
            self._from_above(tree, self.bound[0][0])
        return replace(lazy.solution(self.best), unbeaten=Unbeaten(_evidence(lazy, tree)))

    def _search(self, tree: Tree) -> None:
        tree.log = Log()
        for better in tree.solutions():
            self._raise(tree.goal, better)

    def _from_above(self, tree: Tree, ceiling: Exact) -> None:
        """Aim at a worst-off utility near `ceiling`, and lower the aim until it is met.

        A search that only has to beat a poor allocation is very much longer than all these together.
        """
        tree.mend = self._mended
        tree.covers = None if self.problem.partial or self.problem.size > COVERED_ITEMS else Covers()
        drop = Fraction(ceiling - self._score()[0], 12)
        while True:
            aim = (ceiling - drop) // self.problem.step * self.problem.step
            scores: list[Utilities] = [[aim] * len(self.best), self._score()]
            tree.goal.target = target = max(scores)
            self._search(tree)
            if self._score() >= target:
                return
            ceiling, drop = aim, max(drop * 6 / 5, Fraction(self.problem.step))

    def _mended(self, guess: Allocation) -> Allocation:
        """Polish a guess. It may be the best so far even if it misses the aim."""
        goal = Leximin()
        guess = polished(self.problem, goal, guess, self.lazy.is_plainly_fair)
        if goal.score(self.problem.utilities(guess)) > self._score() and self.lazy.accepts(guess):
            self.best = guess
        return guess

    def _raise(self, goal: Goal, better: Allocation) -> None:
        if OBJECTIVES[self.name]().score(self.problem.utilities(better)) > self._score():
            self.best = better
        self.best = polished(self.problem, goal, self.best, self.lazy.accepts)

    def _score(self) -> Utilities:
        return OBJECTIVES[self.name]().score(self.problem.utilities(self.best))
