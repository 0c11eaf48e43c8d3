"""Allocations that are likely to meet a notion, and a local search that follows its definition."""

from __future__ import annotations

import heapq
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from verifier.model.numbers import Exact, magnitude
from verifier.notions import Allocation
from verifier.notions.definitions.syntax import Part
from verifier.notions.evaluation.drafts import Draft, Undecided, places
from verifier.notions.evaluation.evaluator import Evaluator
from verifier.notions.evaluation.shortcuts import NoShortcut
from verifier.notions.evaluation.shortfall import Shortfalls
from verifier.notions.evaluation.world import World
from verifier.runtime.turns import Task


def picking_sequence(world: World) -> list[int]:
    """Return the order of picks that gives weighted EF1 for additive values with no structure.

    The next pick goes to the agent who has had the fewest for her entitlement (Chakraborty, Igarashi, Suksompong
    and Zick, arXiv:1909.10502). For chores the order is turned round (Wu, Zhang and Zhou, 2023).
    """
    waiting, order = [(Fraction(0), agent) for agent in world.agents], []
    for _ in range(world.size):
        had, agent = waiting[0]
        heapq.heapreplace(waiting, (had + Fraction(1, world.entitlements[agent]), agent))
        order.append(agent)
    return order[::-1] if world.chores else order


class _Picking:
    def __init__(self, world: World) -> None:
        self.world, self.left = world, set(range(world.size))
        self.holders = [structure.empty() for structure in world.structures]
        self.rows: list[Sequence[Exact]] = [
            row.weights or [row.value([good]) for good in range(world.size)] for row in world.valuations
        ]
        self.wishes = [iter(sorted(self.left, key=row.__getitem__, reverse=not world.chores)) for row in self.rows]

    def pick(self, agent: int) -> int | None:
        self.world.tick()
        good = next((g for g in self.wishes[agent] if g in self.left and self.holders[agent].accepts(g)), None)
        if good is not None:
            self.holders[agent].add(good)
            self.left.remove(good)
        return good

    def finished(self) -> Allocation:
        """Under a structure, some turns may have gone unused."""
        while self.left and [agent for agent in self.world.agents if self.pick(agent) is not None]:
            pass
        return [list(holder.members) for holder in self.holders]


def by_picking(world: World) -> Allocation:
    picking = _Picking(world)
    for agent in picking_sequence(world):
        picking.pick(agent)
    return picking.finished()


def poorest_first(world: World) -> Allocation:
    """The agent with the least for her entitlement picks next. For additive values of one sign that is EQ1."""
    picking = _Picking(world)
    waiting: list[tuple[Exact, int]] = [(0, agent) for agent in world.agents]
    while waiting and picking.left:
        had, agent = heapq.heappop(waiting)
        if (good := picking.pick(agent)) is not None:
            gain = Fraction(picking.rows[agent][good], world.valuations[agent].scale * world.entitlements[agent])
            heapq.heappush(waiting, (had + gain, agent))
    return picking.finished()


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
                        gap, others, _ = shortfalls.of(agent, [part], X)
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
