"""The methods that look at all feasible allocations: one by one, or for the best of them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from verifier.answers.evidence import Impossible
from verifier.methods import when
from verifier.methods.by_definition.candidates import Candidates
from verifier.methods.choice import fair_start
from verifier.methods.judging import evidence_of, must_decide
from verifier.methods.optima import Optima
from verifier.methods.request import Request
from verifier.methods.solution import Solution, Unbeaten
from verifier.notions.evaluation.drafts import BeyondReach, Draft, draft_of
from verifier.notions.evaluation.splitting import Test, all_feasible
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

# From this many allocations on, it pays to load NumPy. Its tables have all subsets of the items.
SIEVED_FROM, SIEVED_ITEMS = 3_000, 16
# The share of the time that is kept back, to check the best allocation so far.
RESERVE = 0.15


def by_enumeration(request: Request) -> Solution:
    if request.instance.is_compact:
        from verifier.methods.assignments.compact import Compact

        return request.once(Compact).by_enumeration()
    candidates = request.once(Candidates)
    with must_decide(candidates.definition):
        if request.objective:
            return _best(request, candidates, request.objective)
        timing.current().begin("Going through all allocations")
        for X in _survivors(candidates, candidates.is_fair):
            if candidates.is_as_asked(X):
                return candidates.solution(X)
    message = f"No feasible allocation is {request.question.title}, by a checked enumeration."
    raise Impossible(message, evidence_of(candidates.evaluator))


def _survivors(candidates: Candidates, test: Test) -> Iterator[Draft]:
    """The sieve is quicker, if there is something that it can evaluate. Else bundles are struck one by one."""
    world, count = candidates.world, when.allocations_in(candidates.request)
    if count >= SIEVED_FROM and not world.leftovers and world.size <= SIEVED_ITEMS:
        from verifier.notions.evaluation import sieve

        is_sieved = (not part.is_costly or part.uses >= {"mms", "among"} for part in candidates.parts)
        if count <= sieve.MOST_ROWS and any(is_sieved):
            return sieve.survivors(world, candidates.parts)
    return all_feasible(world).candidates(test)


def _kept_start(request: Request) -> Solution:
    start = request.once(fair_start)
    if not request.kept:
        request.keep(start)
    return start


def _best(request: Request, candidates: Candidates, objective: str) -> Solution:
    """At the time limit, the best so far is the answer."""
    best, clock = draft_of(_kept_start(request).allocation), timing.current()
    score = partial(candidates.world.score, objective)

    def is_better(X: Draft) -> bool:
        return (not X.is_complete() or score(X) > record) and candidates.is_as_asked(X)

    record = score(best)
    clock.begin("Going through all allocations")
    with suppress(OutOfTime, BeyondReach), timing.limited(max(0.0, clock.remaining() * (1 - RESERVE))):
        for X in _survivors(candidates, is_better):
            if is_better(X):
                best, record = X, score(X)
        # That checks it, and the check may take too long as well.
        request.keep(proved := replace(candidates.solution(best), unbeaten=Unbeaten(evidence_of(candidates.evaluator))))
        return proved
    return candidates.solution(best)


def by_best_of_all(request: Request) -> Solution | None:
    """The best of all feasible allocations has a quicker proof. If it is fair, it is the answer."""
    if request.effort.method == "auto":
        _kept_start(request)
    candidates = request.once(Candidates)
    with suppress(OutOfTime, Impossible), timing.limited(max(0.0, timing.current().remaining() / 2)):
        X, evidence = request.once(Optima).best(str(request.objective))
        with must_decide(candidates.definition):
            if candidates.passes(X):
                return replace(candidates.solution(X), unbeaten=Unbeaten(evidence))
    return None
