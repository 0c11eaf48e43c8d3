"""The methods that try allocations which are likely to meet a definition."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice

from verifier.answers.evidence import Impossible
from verifier.methods.by_definition.candidates import Candidates, has_flows
from verifier.methods.by_definition.guided_search import local_search
from verifier.methods.efficiency.market import by_market
from verifier.methods.judging import lists_of, must_decide
from verifier.methods.quick.envy_cycles import ordered_values
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.model.numbers import Exact
from verifier.notions import Allocation
from verifier.notions.definitions.syntax import OBJECTIVES, Part
from verifier.notions.evaluation.drafts import BeyondReach, Draft, draft_of
from verifier.notions.evaluation.world import World
from verifier.runtime import timing, turns

# The steps of the search for an allocation that needs no witnesses.
STEPS = 150


def by_ordered_values(request: Request) -> Solution | None:
    candidates = request.once(Candidates)
    if candidates.by_owners:
        return None
    allocation, witnesses = ordered_values(request.judges, request.size)
    if not candidates.is_feasible(X := draft_of(allocation)):
        return None
    candidates.world.likely = {a: Y for a, Y in enumerate(map(draft_of, witnesses)) if candidates.is_feasible(Y)}
    with must_decide(candidates.definition):
        return candidates.solution(X) if candidates.passes(X) else None


def by_guesses(request: Request) -> Solution | None:
    timing.current().begin("Trying likely allocations")
    candidates = request.once(Candidates)
    guesses = list(filter(candidates.is_feasible, map(draft_of, _guesses(request, candidates))))
    candidates.likely_start = guesses[0] if guesses else None
    start = candidates.start(request)
    with must_decide(candidates.definition):
        if stronger := _without_witnesses(candidates.parts):
            # An allocation that is its own witness is far quicker to recognise than one that has none.
            search = local_search(candidates.world, stronger, start, candidates.is_feasible, 0)
            guesses[:0] = filter(None, [turns.run(search, STEPS)])
        found = _first_to_pass(candidates, guesses)
    return None if found is None else candidates.solution(found)


def _guesses(request: Request, candidates: Candidates) -> Iterator[Allocation]:
    if has_flows(request) and request.effort.method == "auto":
        from verifier.methods.assignments.by_flows import WrittenOut

        try:
            yield from islice(request.once(WrittenOut).guesses(), 1)
        except Impossible:
            request.method = "flows"
            raise
    for objective in sorted(candidates.definition.newer.intersection(OBJECTIVES)):
        candidates.start(request)
        if best := candidates.world.optimum(objective):
            yield lists_of(best[0])
    wants_efficiency = candidates.by_owners or any("pareto" in part.uses for part in candidates.parts)
    if wants_efficiency and not request.instance.mixed and (market := by_market(request.judges, request.size)):
        yield market
    for guess in (by_picking(candidates.world), poorest_first(candidates.world)):
        yield guess
        if candidates.by_owners and candidates.is_feasible(draft_of(guess)):
            while isinstance(better := candidates.rival(guess), list):
                guess = better
            yield guess


def _without_witnesses(parts: list[Part]) -> list[Part] | None:
    """Return the parts with F for each `epistemic(F)` and `least(F)`, if that leaves nothing costly."""
    stronger = [Part(part.inner, frozenset()) if part.inner else part for part in parts]
    is_nested = any(part.inner and part.uses & {"mms", "aps", "pareto"} for part in parts)
    return None if stronger == parts or is_nested or any(part.is_costly for part in stronger) else stronger


def _first_to_pass(candidates: Candidates, guesses: list[Draft]) -> Draft | None:
    """A guess that needs a search through many splits must not hold up one that a shortcut accepts."""
    put_off, candidates.world.is_hasty = [], True
    try:
        for guess in guesses:
            try:
                if candidates.is_as_asked(guess):
                    return guess
            except BeyondReach:
                put_off.append(guess)
    finally:
        candidates.world.is_hasty = False
    return next(filter(candidates.passes, put_off), None)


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
