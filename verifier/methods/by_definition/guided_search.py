"""The method `guided-search`: a local search that follows the shortfalls of a definition."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from verifier.methods.by_definition.candidates import Candidates
from verifier.methods.judging import must_decide
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.model.numbers import Exact, magnitude
from verifier.notions.definitions.library import Library
from verifier.notions.definitions.syntax import Part
from verifier.notions.evaluation.drafts import Draft, Undecided, places
from verifier.notions.evaluation.evaluator import Evaluator
from verifier.notions.evaluation.shortcuts import NoShortcut
from verifier.notions.evaluation.shortfall import Shortfalls
from verifier.notions.evaluation.world import World
from verifier.runtime.turns import Task

RESTARTS = 12


def by_guided_search(request: Request) -> Task[Solution]:
    """A part of the notion that ranges over splits is too slow to follow. Simpler notions stand in for it."""
    candidates = request.once(Candidates)
    parts, start = candidates.parts, candidates.start(request)
    cheap = [part for part in parts if not part.is_costly]
    stand_ins: list[tuple[Part, ...]] = [()]
    if len(cheap) < len(parts):
        names = ["ef1", "ef", "prop"] if request.instance.mixed else ["efx", "prop", "ef", "ef1"]
        stand_ins = [Library().expression(name).parts for name in names]
        # A share of all items is quick enough to follow, as it never changes. Among groups, that of pairs is.
        if shares := tuple(part for part in parts if part.uses & {"mms", "aps"} and not part.inner):
            shares = Library().expression("pmms").parts if any("among" in part.uses for part in shares) else shares
            stand_ins = [shares, *stand_ins, shares]
    with must_decide(candidates.definition):
        for seed in range(RESTARTS):
            guide = [*cheap, *stand_ins[seed % len(stand_ins)]]
            found = yield from local_search(candidates.world, guide, start, candidates.is_feasible, seed)
            if found and candidates.passes(found):
                return candidates.solution(found)
            yield
    return None


def local_search(
    world: World, guide: Sequence[Part], start: Draft, is_feasible: Callable[[Draft], bool], seed: int
) -> Task[Draft]:
    """Give away and swap items so that the agents fall short of the notion `guide` by less, until none does."""
    evaluator, rng = Evaluator(world), random.Random(seed)
    shortfalls = Shortfalls(evaluator)
    units = [sum(magnitude(world.utility(a, 1 << g)) for g in range(world.size)) or 1 for a in world.agents]

    def wrongs(X: Draft) -> Iterator[tuple[int, int, Exact]]:
        """Yield each wronged agent, the others concerned, and her shortfall in thousandths of an average item."""
        for agent in world.agents:
            for part in guide:
                with suppress(Undecided):
                    if not evaluator.is_fair_to(agent, [part], X):
                        gap, others, *_ = shortfalls.of(agent, [part], X)
                        yield agent, others, 100 + (gap or 0) * 1000 * world.size // units[agent]

    is_share = any(part.is_costly for part in guide)
    current, wronged = start, list(wrongs(start))
    best, idle = sum(wrong[2] for wrong in wronged), 0
    while wronged and idle < 100 + 10 * world.size * len(world.agents) and len(world.agents) > 1:
        yield
        idle += 1
        agent, others, _ = rng.choice(wronged)
        anyone = [other for other in world.agents if other != agent]
        other = rng.choice(places(others) if others and rng.random() < 0.6 else anyone)
        evened = _evened(evaluator, current, agent, other) if is_share and rng.random() < 0.5 else None
        if is_feasible(trial := evened or _traded(current, agent, other, rng)):
            after = list(wrongs(trial))
            total = sum(wrong[2] for wrong in after)
            if total <= sum(wrong[2] for wrong in wronged) or rng.random() < (0.5 if evened else 0.02):
                current, wronged = trial, after
            if total < best:
                best, idle = total, 0
    return None if wronged else current


def _evened(evaluator: Evaluator, X: Draft, a: int, b: int) -> Draft | None:
    """Split the bundles of two agents anew, so that `a` likes both better than the one that she has."""
    with suppress(NoShortcut):
        own = evaluator.world.utility(a, X.bundle(a))
        if better := evaluator.shares.better_split(a, X.among(1 << a | 1 << b), own):
            bundles = X.bundles.copy()
            bundles[a], bundles[b] = better.bundle(a), better.bundle(b)
            return Draft(X.agents, bundles, X.items())
    return None


def _traded(X: Draft, a: int, b: int, rng: random.Random) -> Draft:
    def some_of(agent: int, count: int) -> int:
        held = places(X.bundle(agent))
        return sum(1 << item for item in rng.sample(held, min(count, len(held))))

    given, taken = rng.choice([(0, 1), (1, 0), (1, 1), (1, 1), (1, 2), (2, 1)])
    moved, bundles = some_of(a, given) | some_of(b, taken), X.bundles.copy()
    bundles[a], bundles[b] = X.bundle(a) ^ moved, X.bundle(b) ^ moved
    return Draft(X.agents, bundles, X.items())
