"""The search for an allocation that meets a definition: guesses, then all allocations beside a local search."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from verifier.answers.evidence import Impossible
from verifier.answers.result import Result, checked
from verifier.methods.by_definition import guesses, judging
from verifier.methods.by_definition.judging import (
    draft_of,
    evidence_of,
    expression_of,
    judged,
    lists_of,
    must_decide,
    world_of,
)
from verifier.methods.efficiency.branch_and_bound import best_result
from verifier.methods.efficiency.market import by_market
from verifier.methods.efficiency.pareto import dominating
from verifier.methods.objectives import score, with_objective
from verifier.methods.quick.envy_cycles import by_ordered_values
from verifier.methods.request import Request
from verifier.methods.table import fair_solution, is_for_flows
from verifier.model.numbers import Exact
from verifier.model.valuations import Additive
from verifier.notions import FEASIBLE, Allocation
from verifier.notions.definitions.library import Library
from verifier.notions.definitions.syntax import Part
from verifier.notions.evaluation.drafts import BeyondReach, Draft
from verifier.notions.evaluation.evaluator import Evaluator
from verifier.notions.evaluation.splitting import MOST_ITEMS, Test, all_feasible
from verifier.questions.question import Effort, Question
from verifier.runtime import timing, turns
from verifier.runtime.errors import OutOfTime

# From this many allocations on, it pays to load NumPy. Its tables have all subsets of the items.
SIEVED_FROM, SIEVED_ITEMS = 3_000, 16
# Past this many allocations, an optimum is first sought with no regard to the notion.
RELAXED_FROM = 10_000
# The turns that local search has to itself, how often it starts afresh, and the time kept back to check a best so far.
QUICK_TURNS, RESTARTS, RESERVE = 150, 12, 0.15


def solve_by_definition(request: Request) -> Result:
    search = _Search(request)
    with must_decide(expression_of(request)):
        if request.question.pareto and (optimal := search.by_flows(None)):
            return optimal
        found = search.any_fair()
        if not request.question.objective:
            return search.result(found)
        return search.by_flows(lists_of(found)) or search.best_from(found)


def rival_or_proof(request: Request, allocation: Allocation) -> Allocation | dict[str, Any]:
    """Return an allocation that dominates this one, or the evidence that there is none."""
    if is_for_flows(request):
        from verifier.methods.flows.written_out import WrittenOut

        if (optimum := WrittenOut(request).optimum("utilitarian")) and optimum.is_reached_by(allocation):
            return optimum.evidence
    if not request.instance.mixed:
        return dominating(request.judges, request.size, allocation, request.files)
    evaluator, X = Evaluator(world_of(request), records=True), draft_of(allocation)
    with must_decide(optimal := Library().expression("pareto")):
        return {"reason": "definition"} if evaluator.is_fair_to_all(optimal.parts)(X) else lists_of(evaluator.found[-1])


class _Search:
    def __init__(self, request: Request) -> None:
        self.request, self.question, self.world = request, request.question, world_of(request)
        self.evaluator, self.leftovers = Evaluator(self.world), self.world.leftovers
        self.count = len(self.world.agents) ** min(request.size, 64)
        self.parts = list(expression_of(request).parts)
        by_covers = judging.is_pareto_by_definition(self.world)
        (optimal,) = Library().expression("pareto").parts
        others = [part for part in self.parts if part.function.name != optimal.function.name]
        is_asked = self.question.pareto or len(others) < len(self.parts)
        self.by_owners = is_asked and not by_covers
        self.parts = [*others, optimal] if is_asked and by_covers else others
        self.is_fair = self.evaluator.is_fair_to_all(self.parts)

    def is_as_asked(self, X: Draft) -> bool:
        if not self.is_fair(X):
            return False
        return not (self.by_owners and X.is_complete()) or isinstance(self._rival(lists_of(X)), dict)

    def _rival(self, allocation: Allocation) -> Allocation | dict[str, Any]:
        return dominating(self.request.judges, self.request.size, allocation, {})

    def is_feasible(self, X: Draft) -> bool:
        world = self.world
        spare = (1 << world.size) - 1 - X.items()
        if (spare and not self.leftovers) or not all(world.may_hold(agent, X.bundle(agent)) for agent in world.agents):
            return False
        return world.may_leave_over(list(map(X.bundle, world.agents)), spare)

    def by_flows(self, fair: Allocation | None) -> Result | None:
        """The best flow is the best of all allocations, and so is Pareto optimal. If it is fair, it is the answer."""
        if not is_for_flows(self.request):
            return None
        from verifier.methods.flows.written_out import WrittenOut

        def if_fair(allocation: Allocation) -> Result | None:
            with suppress(Impossible, OutOfTime):
                return (
                    self.request.result(judged(self.request, allocation))
                    if self.is_feasible(draft_of(allocation))
                    else None
                )
            timing.current().tick()
            return None

        # If nothing is feasible, the search for a fair allocation says why.
        with suppress(Impossible):
            return WrittenOut(self.request).best(fair, if_fair)
        return None

    def any_fair(self) -> Draft:
        timing.current().begin("Trying likely allocations")
        if found := self._by_ordered_values():
            return found
        starts = list(filter(self.is_feasible, map(draft_of, self._guesses())))
        start = starts[0] if starts else draft_of(self._any_feasible())
        if stronger := self._without_witnesses():
            # An allocation that is its own witness is far quicker to recognise than one that has none.
            search = guesses.local_search(self.world, stronger, start, self.is_feasible, 0)
            starts[:0] = filter(None, [turns.run(search, QUICK_TURNS)])
        if found := self._first_to_pass(starts):
            return found
        searching = self._local_searches(start)
        if found := turns.run(searching, QUICK_TURNS if self.world.size <= MOST_ITEMS else None):
            return found
        timing.current().begin("Going through all allocations")
        return turns.beside(searching, self._by_enumeration, 0.1 if self.count <= 10**5 else 1.0)

    def _without_witnesses(self) -> list[Part] | None:
        """Return the parts with F for each `epistemic(F)` and `least(F)`, if that leaves nothing costly."""
        parts = [Part(part.inner, frozenset()) if part.inner else part for part in self.parts]
        is_nested = any(part.inner and part.uses & {"mms", "aps", "pareto"} for part in self.parts)
        return None if parts == self.parts or is_nested or any(part.is_costly for part in parts) else parts

    def _first_to_pass(self, starts: list[Draft]) -> Draft | None:
        """A guess that needs a search through many splits must not hold up one that a shortcut accepts."""
        put_off, self.world.is_hasty = [], True
        try:
            for guess in starts:
                try:
                    if self.is_as_asked(guess):
                        return guess
                except BeyondReach:
                    put_off.append(guess)
        finally:
            self.world.is_hasty = False
        return next(filter(self._passes, put_off), None)

    def _passes(self, guess: Draft) -> bool:
        """A guess on which the notion takes too long is dropped. One on which it has no value shows a mistake."""
        with suppress(BeyondReach):
            return self.is_as_asked(guess)
        return False

    def _guesses(self) -> Iterator[Allocation]:
        request, world = self.request, self.world
        if is_for_flows(request):
            from verifier.methods.flows.written_out import WrittenOut

            yield from islice(WrittenOut(request).guesses(), 1)
        wants_efficiency = self.by_owners or any("pareto" in part.uses for part in self.parts)
        if wants_efficiency and not request.instance.mixed and (market := by_market(request.judges, request.size)):
            yield market
        for guess in (guesses.by_picking(world), guesses.poorest_first(world)):
            yield guess
            if self.by_owners and self.is_feasible(draft_of(guess)):
                while isinstance(better := self._rival(guess), list):
                    guess = better
                yield guess

    def _by_ordered_values(self) -> Draft | None:
        """That method is for notions with shares or witnesses. With few items, the search does as well."""
        request, world = self.request, self.world
        is_plain = world.additive and not request.instance.mixed and not self.by_owners
        if not (is_plain and world.size > judging.COVERED_ITEMS and any(part.is_costly for part in self.parts)):
            return None
        allocation, witnesses = by_ordered_values(request.judges, request.size)
        if not self.is_feasible(X := draft_of(allocation)):
            return None
        world.likely = {a: Y for a, Y in enumerate(map(draft_of, witnesses)) if self.is_feasible(Y)}
        return X if self._passes(X) else None

    def _any_feasible(self) -> Allocation:
        """Raise `Impossible` if there is none. With mixed signs, the checker takes only the short reasons for that."""
        instance, mixed = self.request.instance, self.request.instance.mixed
        if mixed:
            instance = instance.with_valuations([Additive([0] * self.world.size) for _ in self.world.agents])
        anything = Question(FEASIBLE, self.question.agents, instance.chores, partial=self.question.partial)
        try:
            return fair_solution(Request(instance, anything, Effort())).allocation
        except Impossible as impossible:
            if mixed and impossible.evidence["reason"] not in ("dense", "budget"):
                all_feasible(self.world)
                raise Impossible("No allocation is feasible.", {"reason": "definition"}) from None
            raise

    def _local_searches(self, start: Draft) -> turns.Task[Draft]:
        """A part of the notion that ranges over splits is too slow to follow. Simpler notions stand in for it."""
        cheap = [part for part in self.parts if not part.is_costly]
        stand_ins: list[tuple[Part, ...]] = [()]
        if len(cheap) < len(self.parts):
            names = ["ef1", "ef", "prop"] if self.request.instance.mixed else ["efx", "prop", "ef", "ef1"]
            stand_ins = [Library().expression(name).parts for name in names]
            # A share of all items is quick enough to follow, as it never changes. Among groups, that of pairs is.
            if shares := tuple(part for part in self.parts if part.uses & {"mms", "aps"} and not part.inner):
                shares = Library().expression("pmms").parts if any("among" in part.uses for part in shares) else shares
                stand_ins = [shares, *stand_ins, shares]
        for seed in range(RESTARTS):
            guide = [*cheap, *stand_ins[seed % len(stand_ins)]]
            found = yield from guesses.local_search(self.world, guide, start, self.is_feasible, seed)
            if found and self._passes(found):
                return found
            yield
        return None

    def _candidates(self, test: Test) -> Iterator[Draft]:
        """The sieve is quicker, if there is something that it can evaluate. Else bundles are struck one by one."""
        if self.count >= SIEVED_FROM and not self.leftovers and self.world.size <= SIEVED_ITEMS:
            from verifier.notions.evaluation import sieve

            is_sieved = (not part.is_costly or part.uses >= {"mms", "among"} for part in self.parts)
            if self.count <= sieve.MOST_ROWS and any(is_sieved):
                return sieve.survivors(self.world, self.parts)
        return all_feasible(self.world).candidates(test)

    def _by_enumeration(self) -> Draft:
        for candidate in self._candidates(self.is_fair):
            if self.is_as_asked(candidate):
                return candidate
        message = f"No feasible allocation is {self.question.title}, by a checked enumeration."
        raise Impossible(message, evidence_of(self.evaluator))

    def result(self, X: Draft) -> Result:
        request, allocation = self.request, lists_of(X)
        solution = judged(request, allocation, self.world.likely)
        result = request.result(solution)
        if self.question.pareto:
            result.details["pareto_evidence"] = rival_or_proof(request, allocation)
            result._files |= request.files
        return result

    def best_from(self, best: Draft) -> Result:
        """Go through all allocations once more. At the time limit, the best so far is the answer."""
        if math.isfinite(timing.current().remaining()) and not (self.request.in_hand and self.request.in_hand.result):
            self.request.keep(self._with_objective(best, is_optimal=False))
        if self.count > RELAXED_FROM and not self.request.instance.mixed and (result := self._best_of_all()):
            return result
        clock, record = timing.current(), self._score(best)

        def is_better(X: Draft) -> bool:
            return (not X.is_complete() or self._score(X) > record) and self.is_as_asked(X)

        clock.begin("Going through all allocations")
        with suppress(OutOfTime, BeyondReach), timing.limited(max(0.0, clock.remaining() * (1 - RESERVE))):
            for candidate in self._candidates(is_better):
                if is_better(candidate):
                    best, record = candidate, self._score(candidate)
            result = self._with_objective(best, is_optimal=True)
            result.details["objective_evidence"] = evidence_of(self.evaluator)
            return checked(result)
        return self._with_objective(best, is_optimal=False)

    def _best_of_all(self) -> Result | None:
        """The best of all feasible allocations has a quicker proof. If it is fair, it is the answer."""
        request, clock = self.request, timing.current()
        relaxed = Request(request.instance, replace(self.question, expression=None, pareto=False), Effort())
        with suppress(OutOfTime), timing.limited(max(0.0, clock.remaining() / 2)):
            found = best_result(relaxed)
            X = draft_of(request.instance.numbered(found.allocation))
            if found.details["objective"]["optimal"] and self._passes(X):
                result = self._with_objective(X, is_optimal=True)
                result.details["objective_evidence"] = found.details["objective_evidence"]
                result._files |= found._files
                return result
        return None

    def _score(self, X: Draft) -> list[Exact]:
        utilities = [self.world.utility(agent, X.bundle(agent)) for agent in self.world.agents]
        return score(str(self.question.objective), utilities)

    def _with_objective(self, X: Draft, is_optimal: bool) -> Result:
        return with_objective(self.result(X), str(self.question.objective), self._score(X), is_optimal)
