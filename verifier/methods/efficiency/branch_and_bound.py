"""`solve` with an objective, with Pareto optimality, or for maximin shares."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from verifier.answers.evidence import Impossible
from verifier.answers.log import Log, TooLarge
from verifier.answers.result import Result, checked
from verifier.matching import Matching
from verifier.methods.efficiency.lazy import LazyConstraints, OutOfNodes
from verifier.methods.efficiency.market import by_market, is_small
from verifier.methods.efficiency.maximin import Shares
from verifier.methods.efficiency.trades import traded
from verifier.methods.objectives import score, with_objective
from verifier.methods.quick.floors import reach_floors
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.methods.table import fair_solution
from verifier.model import limits
from verifier.model.numbers import Exact, magnitude, shown, to_json
from verifier.notions import Allocation, envious_pair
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


def best_result(request: Request) -> Result:
    start, question = fair_solution(request), request.question
    if start.is_by_flows and not question.notion.by_shares:
        from verifier.methods.flows.written_out import WrittenOut

        def if_fair(allocation: Allocation) -> Result | None:
            is_unfair = question.notion.has_envy and envious_pair(request.judges, allocation)
            return None if is_unfair else request.result(Solution(allocation))

        if optimal := WrittenOut(request).best(start.allocation, if_fair):
            return optimal
    if not (question.pareto or question.notion.by_shares) and request.in_hand and not request.in_hand.result:
        _keep(request, request.result(start), start.allocation)
    shares, splits = None, list[Allocation]()
    if question.notion.by_shares:
        start, shares, splits = _with_shares(request, start)
    problem = Problem(request.judges, request.size, fair=True, shares=shares)
    lazy = LazyConstraints(request, problem, request.question.pareto)
    lazy.remember(start)
    timing.current().begin("Searching by branch and bound")
    try:
        first = first_solution(lazy, start.allocation, splits)
    except TooLarge:
        raise OutOfTime("The proof has outgrown the memory that it may use.") from None
    if question.pareto or question.notion.by_shares:
        _keep(request, _result(lazy, first), first)
    if request.question.objective:
        return _Optimising(lazy, request.question.objective, first).result()
    if not request.question.pareto:
        first = traded(request.judges, request.size, lazy.solution(first)).allocation
        lazy = LazyConstraints(request, problem, pareto=is_small(request.judges, request.size))
        while rival := lazy.rival_of(first):
            first = rival
    return _result(lazy, first)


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


def _keep(request: Request, result: Result, allocation: Allocation) -> None:
    """The allocation is all that is asked, but for any objective."""
    if name := request.question.objective:
        reached = score(name, [judge.utility(bundle) for judge, bundle in zip(request.judges, allocation)])
        result = with_objective(result, name, reached, is_optimal=False)
    if name or not request.question.pareto:
        request.keep(result)


def undominated_if_any(request: Request, start: Solution, nodes: int | None) -> Solution:
    """Return a fair and Pareto optimal allocation. If there is none, or `nodes` do not find one, return `start`."""
    lazy = LazyConstraints(request, Problem(request.judges, request.size, fair=True), True, nodes)
    lazy.remember(start)
    with suppress(Impossible, OutOfNodes):
        return lazy.solution(first_solution(lazy, start.allocation, []))
    return start


def first_solution(lazy: LazyConstraints, start: Allocation, splits: list[Allocation]) -> Allocation:
    """Return an allocation that meets all but the objective. `start` meets the notion, but for any shares."""
    request, problem = lazy.request, lazy.problem
    if problem.shares is None and not lazy.pareto:
        return start
    for candidate in _candidates(lazy, start, splits):
        # Pareto improvements keep the shares, and often the notion.
        while (candidate is start and problem.shares is None) or lazy.is_plainly_fair(candidate):
            if (rival := lazy.rival_of(candidate)) is None:
                return candidate
            candidate = rival
    # The goal has no target, so it only steers the search toward balanced and efficient allocations.
    tree = Tree(problem, Leximin() if problem.chores else Nash(), lazy.object_to, lazy.accepts)
    if found := next(tree.solutions(), None):
        return found
    files: dict[str, bytes] = {}
    claim = f"No feasible allocation is {replace(request.question, pareto=lazy.pareto).title}"
    raise Impossible(f"{claim}, by a checked search.", _evidence(lazy, tree, files), files)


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


def _evidence(lazy: LazyConstraints, tree: Tree, files: dict[str, bytes]) -> dict[str, Any]:
    return {"reason": "tree", **lazy.lemmas(files), "proof": tree.log.store(files)}


def _result(lazy: LazyConstraints, allocation: Allocation) -> Result:
    result = lazy.request.result(lazy.solution(allocation))
    if lazy.request.question.pareto:
        result.details["pareto_evidence"], files = lazy.undominated[tuple(lazy.problem.utilities(allocation))]
        result._files |= files
    return result


class _Optimising:
    """It holds the best allocation so far, and a score that none can beat, in case the time runs out."""

    def __init__(self, lazy: LazyConstraints, name: str, first: Allocation) -> None:
        self.lazy, self.problem, self.name, self.best = lazy, lazy.problem, name, first
        self.bound: tuple[Utilities, list[str]] | None = None

    def result(self) -> Result:
        clock = timing.current()
        with suppress(OutOfTime, TooLarge), timing.limited(max(0.0, clock.remaining() * (1 - RESERVE))):
            return checked(self._proved())
        result = self._so_far(optimal=False)
        result.message += " It is the best found so far, and is not proved optimal."
        if self.bound and (stated := self._stated(self.bound[0])):
            result.details["objective"]["bound"] = stated
            result.details["objective_evidence"] = {"reason": "tree", "proof": self.bound[1]}
            result.message += f" {self._gap(self.bound[0])}"
        return result

    def _proved(self) -> Result:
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
        result = self._so_far(optimal=True)
        result.details["objective_evidence"] = _evidence(lazy, tree, result._files)
        result.message += " It is proved optimal among such allocations."
        return result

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

    def _so_far(self, optimal: bool) -> Result:
        result = _result(self.lazy, self.best)
        result.details["objective"] = {"name": self.name, "optimal": optimal} | self._stated(self._score())
        result.message += f" {self._in_words(self._score())}"
        return result

    def _numbers(self, score: Utilities) -> list[Exact]:
        """Return a score in the instance's own units, with costs as positive numbers."""
        if self.name == "nash":
            return [Fraction(score[1], self.problem.unit ** int(score[0]))]
        return [Fraction(-entry if self.problem.chores else entry, self.problem.unit) for entry in score]

    def _stated(self, score: Utilities) -> dict[str, Any]:
        """Return the keys for a score, or none if it has too many digits or is a negative cost."""
        numbers = self._numbers(score)
        if any(number < 0 or max(number.numerator, number.denominator) >= 10**limits.DIGITS for number in numbers):
            return {}
        if self.name == "leximin":
            return {"value": list(map(to_json, numbers))}
        return {"value": to_json(numbers[0])} | ({"positive": score[0]} if self.name == "nash" else {})

    def _in_words(self, score: Utilities) -> str:
        numbers, noun = self._numbers(score), "cost" if self.problem.chores else "value"
        if self.name == "nash":
            whose = "values" if score[0] == len(self.best) else f"{score[0]} positive values"
            in_full = numbers[0].denominator == 1 and numbers[0] < 10**60
            return f"The product of the {whose} is {numbers[0] if in_full else shown(numbers[0])}."
        if self.name == "leximin":
            return f"The worst-off agent's {noun} is {shown(numbers[0])}."
        return f"The total {noun} is {shown(numbers[0])}."

    def _gap(self, bound: Utilities) -> str:
        if self.name == "nash" and bound[0] != self._score()[0]:
            return f"The optimum has at most {bound[0]} positive values."
        limit, reached = self._numbers(bound)[0], self._numbers(self._score())[0]
        words = f"The optimum is at {'least' if self.problem.chores else 'most'} {shown(limit)}"
        if not reached or limit > 100 * reached:
            return words + "."
        return (
            f"{words}, within {shown(Fraction(math.ceil(magnitude(limit - reached) * 10**4 / reached), 100))}% of this."
        )
