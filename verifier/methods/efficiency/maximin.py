"""Maximin shares. Each comes with a split that reaches it, and a proof that no split does better.

Where that is out of reach, a split bounds the share from below and sums bound it from above. That often settles the
question all the same.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

from ef1_encodings.protocols import LeftOut
from verifier.answers.evidence import Evidence, Impossible
from verifier.bundles import tasks
from verifier.matroids.balance import balance
from verifier.methods.request import Request
from verifier.model.numbers import Exact, magnitude, to_json
from verifier.notions import Allocation, Judge
from verifier.notions.share_bounds import least_share, share_at_most
from verifier.optima.goals import Leximin
from verifier.optima.problem import Problem
from verifier.optima.tree import Tree
from verifier.runtime import timing, turns
from verifier.runtime.errors import OutOfTime

# Bundles up to this size may trade two goods at once, when a split is evened out.
PAIRS_UP_TO = 60
FEW_ITEMS = 13
# Where bounds would do, the shares get all the time up to so many items, and past that only these seconds.
PATIENT_UP_TO, SECONDS, SECONDS_A_VALUE = 40, 1.5, 1e-4
BY_SUMS = {"reason": "sums"}


class Share(NamedTuple):
    """The share is at least the utility `least`, which `split` gives, and by `evidence` at most `most`."""

    split: Allocation
    least: Exact
    most: Exact
    evidence: Evidence


class Shares:
    """What is known of the shares. `state` puts it into the request."""

    def __init__(self, request: Request, start: Allocation) -> None:
        self.request, self.judges, self.start = request, request.judges, start
        self.known: dict[int, Share] = {}
        # Each agent's upper bound in her whole units, if values are additive.
        self.by_sums: list[int] = []
        first, room = self.judges[0], self.judges[0].structure.most(range(request.size))
        if first.weights is not None and request.size > FEW_ITEMS:
            rows = (sorted(judge.weights or (), reverse=True) for judge in self.judges)
            self.by_sums = [share_at_most(values, len(start), room, first.chores) for values in rows]

    def bounds_decide(self, allocation: Allocation) -> bool:
        """Tell whether all agents reach their upper bounds, or one is below her lower bound."""
        pairs = zip(self.judges, allocation, self.by_sums)
        short = [a for a, (j, own, most) in enumerate(pairs) if j.utility(own) < j.valuation.unscaled(most)]
        is_wronged = (self.judges[a].utility(allocation[a]) < self._bounded(a).least for a in short)
        return bool(self.by_sums) and (not short or any(is_wronged))

    def _bounded(self, agent: int) -> Share:
        judge, split = self.judges[agent], _evened_out(self.judges[agent], self.start)
        return Share(split, min(map(judge.utility, split)), judge.valuation.unscaled(self.by_sums[agent]), BY_SUMS)

    def find(self) -> None:
        judges, clock = self.judges, timing.current()
        for agent, judge in enumerate(judges):
            clock.begin("Finding maximin shares", len(judges), agent)
            if twin := next((self.known[other] for other in range(agent) if judges[other].same_as(judge)), None):
                split, evidence = twin.split, twin.evidence
            else:
                split, evidence = _best_split(judge, self.request.size, self.start)
            share = min(map(judge.utility, split))
            self.known[agent] = Share(split, share, share, evidence)

    def find_or_bound(self) -> None:
        """Bounds will do. Still try for the shares themselves, and with few items go on until time runs short."""
        clock, size = timing.current(), self.request.size
        seconds = math.inf if size <= PATIENT_UP_TO else SECONDS + SECONDS_A_VALUE * size * len(self.judges)
        with suppress(OutOfTime), timing.limited(max(0.0, min(seconds, clock.remaining() / 3))):
            self.find()
        self.known |= {agent: self._bounded(agent) for agent in range(len(self.judges)) if agent not in self.known}

    def state(self) -> list[Share]:
        instance, stated = self.request.instance, self.request.shares
        shares = [self.known[agent] for agent in range(len(self.judges))]
        if all(share.least == share.most for share in shares):
            stated["shares"] = {a: to_json(magnitude(share.most)) for a, share in zip(instance.agent_labels, shares)}
        else:
            bounds = (sorted([magnitude(share.least), magnitude(share.most)]) for share in shares)
            stated["share_bounds"] = {a: list(map(to_json, ends)) for a, ends in zip(instance.agent_labels, bounds)}
        stated["share_evidence"] = {
            label: {"split": list(map(instance.labelled, share.split))} | share.evidence
            for label, share in zip(instance.agent_labels, shares)
        }
        return shares


def _best_split(judge: Judge, size: int, split: Allocation) -> tuple[Allocation, Evidence]:
    if judge.weights is not None:
        split, evidence = _by_bundles(judge, size, _evened_out(judge, split))
        if evidence is not None:
            return split, evidence
    problem, goal = Problem([judge] * len(split), size, fair=False), Leximin(depth=1)
    goal.aim_above(problem.utilities(split))
    tree = Tree(problem, goal, accepts=lambda guess: True)
    for better in tree.solutions():
        split = better if judge.weights is None else _evened_out(judge, better)
        goal.aim_above(problem.utilities(split))
    return split, {"reason": "tree", "proof": tree.log.store()}


def _by_bundles(judge: Judge, size: int, split: Allocation) -> tuple[Allocation, Evidence | None]:
    """Probe downward from what sums allow, since few bundles fit near that. If a list is too long, give no evidence."""
    sign, values = -1 if judge.chores else 1, sorted(judge.weights or (), reverse=True)
    # In signed units. The worst good bundle is the cheapest, as with chores; and the other way round.
    ceiling, stride = -least_share(values, len(split), LeftOut.NOTHING, not judge.chores), 1
    # With few items, the evened split is nearly always the best, and each probe lists all bundles.
    stride = sum(values) if size <= FEW_ITEMS else stride
    while True:
        reached = min(sign * int(judge.valuation.value(part)) for part in split)
        if judge.chores and reached == 0:
            return split, {"reason": "nothing"}
        probe = max(reached, ceiling - stride)
        try:
            layers = turns.run(tasks.better_split(judge, size, len(split), sign * probe))
        except Impossible as impossible:
            if probe == reached:
                return split, impossible.evidence
            ceiling, stride = probe, stride * 3
            continue
        if layers is None:
            return split, None
        split, stride = _evened_out(judge, layers[None]), sum(values)


def _evened_out(judge: Judge, split: Allocation) -> Allocation:
    """Bring pairs of bundles closer in value, by trades of up to two goods each way."""
    weights, sign = judge.weights or (), -1 if judge.chores else 1
    holders = [judge.structure.holder(part) for part in split]
    balance(holders, weights)
    starts = [split, [list(holder.members) for holder in holders]]
    parts = list(max(starts, key=lambda parts: min(map(judge.utility, parts))))

    def offers(part: list[int]) -> list[tuple[int, tuple[int, ...]]]:
        sets = [goods for count in range(2 + (len(part) <= PAIRS_UP_TO)) for goods in combinations(part, count)]
        return sorted((sign * sum(map(weights.__getitem__, goods)), goods) for goods in sets)

    def trade(worst: int, other: int) -> bool:
        gap = sign * int(judge.valuation.value(parts[other]) - judge.valuation.value(parts[worst]))
        theirs, trades = offers(parts[other]), []
        for worth, given in offers(parts[worst]):
            place = bisect_left(theirs, (worth + (gap + 1) // 2,))
            near = theirs[max(0, place - 2) : place + 2]
            trades += [(abs(2 * (more - worth) - gap), given, taken) for more, taken in near if 0 < more - worth < gap]
        for _, given, taken in sorted(trades)[:50]:
            new = (
                [*(g for g in parts[worst] if g not in given), *taken],
                [*(g for g in parts[other] if g not in taken), *given],
            )
            if all(map(judge.structure.is_independent, new)):
                parts[worst], parts[other] = new
                return True
        return False

    while True:
        timing.current().tick()
        order = sorted(range(len(parts)), key=lambda part: judge.utility(parts[part]))
        if not any(trade(low, high) for low, high in _pairs(order)):
            return parts


def _pairs(order: list[int]) -> list[tuple[int, int]]:
    """Pair the worst bundle with each other, and then each other with the best."""
    return [(order[0], high) for high in order[:0:-1]] + [(low, order[-1]) for low in order[1:-1]]
