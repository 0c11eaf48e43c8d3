"""Local search for a fair allocation with additive values. A failure proves nothing."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from ef1_encodings.protocols import LeftOut
from verifier.matroids.balance import balance
from verifier.matroids.partition import Stuck, fill_up, insert_all, partition
from verifier.methods.feasibility import if_fair
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.model.numbers import Exact
from verifier.model.structures import Holder
from verifier.notions import Allocation, Judge, leftover
from verifier.runtime import timing
from verifier.runtime.turns import Task

# Agent a gives good x to agent b, and gets y back; either good may be NONE.
Move = tuple[int, int, int, int]
NONE = -1
MOVES_TRIED = 24
PICKS: dict[LeftOut, Callable[[int, int], int] | None] = {LeftOut.BEST: max, LeftOut.WORST: min, LeftOut.NOTHING: None}


def by_local_search(request: Request) -> Task[Solution]:
    timing.current().begin("Searching by exchanges")
    return if_fair(request.judges, request.size, (yield from local_search(request.judges, request.size)))


def local_search(judges: Sequence[Judge], size: int) -> Task[Allocation]:
    """Swap goods to lower the total envy, from two different starts."""
    rng = random.Random(0)
    rows = [judge.weights or () for judge in judges]
    # Put all agents on one scale, so that each one's envy counts alike.
    unit = max(map(sum, rows)) << 10
    factors = [unit // (sum(row) or 1) for row in rows]
    # The last column is the value of NONE.
    weights = [[value * factor for value in row] + [0] for row, factor in zip(rows, factors)]
    for holders in _starts(judges, weights, size):
        search = _LocalSearch(judges, weights, holders, rng)
        if (yield from search.run(patience=20 + min(size * len(judges), 3000))):
            if judges[0].partial:
                fill_up(holders, _left_by(holders, size), displace=False)
            return [list(holder.members) for holder in holders]
    return None


def round_robin(judges: Sequence[Judge], size: int) -> Allocation:
    """Let the agents pick in turn while they can. Goods may be left."""
    rows: list[Sequence[Exact]] = [
        judge.weights or [judge.valuation.value([good]) for good in range(size)] for judge in judges
    ]
    return [list(holder.members) for holder in _picks(judges, rows, size)]


def _left_by(holders: Sequence[Holder], size: int) -> list[int]:
    return leftover(size, [holder.members for holder in holders])


def _starts(judges: Sequence[Judge], weights: list[list[int]], size: int) -> Iterator[list[Holder]]:
    structures = [judge.structure for judge in judges]
    holders = _picks(judges, weights, size)
    if judges[0].partial:
        yield holders
        if all(structure.is_matroid for structure in structures):
            # With as many goods as fit, no swap can make room for another.
            holders = _picks(judges, weights, size)
            fill_up(holders, _left_by(holders, size), displace=True)
            yield holders
        return
    with suppress(Stuck):
        insert_all(holders, _left_by(holders, size))
        yield holders
    with suppress(Stuck):
        common = [sum(column) for column in zip(*weights)]
        holders = partition(structures, range(size), common)
        if len(set(structures)) == 1:
            balance(holders, common)
        yield holders


def _picks(judges: Sequence[Judge], weights: Sequence[Sequence[Exact]], size: int) -> list[Holder]:
    holders = [judge.structure.empty() for judge in judges]
    left = set(range(size))
    wishes = {
        agent: iter(sorted(left, key=row.__getitem__, reverse=not judges[0].chores))
        for agent, row in enumerate(weights)
    }
    while left and wishes:
        timing.current().tick()
        for agent, wish in list(wishes.items()):
            good = next((g for g in wish if g in left and holders[agent].accepts(g)), None)
            if good is None:
                del wishes[agent]
            else:
                holders[agent].add(good)
                left.remove(good)
    return holders


class _LocalSearch:
    """`load[j][i]` is bundle j's value to agent i, and `reduced[j][i]` the same less the good left out."""

    def __init__(
        self, judges: Sequence[Judge], weights: list[list[int]], holders: list[Holder], rng: random.Random
    ) -> None:
        self.weights, self.holders, self.rng = weights, holders, rng
        self.chores = judges[0].chores
        # A notion that leaves out no one good is approached as EF1. The caller tests what comes of it.
        self.drops = PICKS[judges[0].form.left_out(may_hold=True) or LeftOut.BEST]
        self.agents = range(len(judges))
        self.columns = list(zip(*weights))
        self.load: list[list[int]] = [[] for _ in self.agents]
        self.reduced: list[list[int]] = [[] for _ in self.agents]
        # For each bundle and agent, the two values that are first in line to be left out.
        self.front: list[list[list[int]]] = [[] for _ in self.agents]
        for agent in self.agents:
            self._weigh(agent)

    def _weigh(self, j: int) -> None:
        timing.current().tick()
        members = self.holders[j].members
        rows = [sorted(map(row.__getitem__, members), reverse=self.drops is max) for row in self.weights]
        self.load[j] = list(map(sum, rows))
        self.front[j] = [row[:2] if self.drops else [] for row in rows]
        self.reduced[j] = [load - sum(front[:1]) for load, front in zip(self.load[j], self.front[j])]

    def _after(self, j: int, out: int, new: int) -> tuple[list[int], list[int]]:
        """Return `load[j]` and `reduced[j]` as they would be after one trade."""
        lost, won, pick = self.columns[out], self.columns[new], self.drops
        load = [value - a + b for value, a, b in zip(self.load[j], lost, won)]
        if pick is None:
            return load, load
        fronts = self.front[j]
        if out != NONE:
            fronts = [front[1:] if front[0] == a else front for front, a in zip(fronts, lost)]
        if new == NONE:
            return load, [value - front[0] if front else value for value, front in zip(load, fronts)]
        return load, [value - (pick(front[0], b) if front else b) for value, front, b in zip(load, fronts, won)]

    def _envy_around(self, changed: dict[int, tuple[list[int], list[int]]], own: list[int]) -> int:
        """Sum the envy in all pairs that involve a changed bundle. `own` is each agent's side as it is."""
        # In (load, reduced), `side` is what an agent compares in another's bundle, and the rest in her own.
        side, sign, total = (0, -1, 0) if self.chores else (1, 1, 0)
        own, theirs = own.copy(), (self.load if self.chores else self.reduced)
        for j, sides in changed.items():
            own[j] = sides[1 - side][j]
        for j, sides in changed.items():
            total += sum([d for a, b in zip(sides[side], own) if (d := sign * (a - b)) > 0])
            mine = own[j]
            total += sum([d for k, row in enumerate(theirs) if (d := sign * (row[j] - mine)) > 0 and k not in changed])
        return total

    def _moves(self, envious: int, envied: int) -> Iterator[Move]:
        """Yield feasible trades that lighten the heavy side of the pair, or load the light one."""
        rng, row = self.rng, self.weights[envious]
        heavy, light = (envious, envied) if self.chores else (envied, envious)
        for _ in range(4 * MOVES_TRIED):
            third = rng.choice(self.agents)
            a, b = rng.choice([(heavy, light), (heavy, third), (third, light)])
            giver, taker = self.holders[a], self.holders[b]
            if a == b or not giver.members:
                continue
            goods = list(giver.members)
            x = max(rng.choice(goods), rng.choice(goods), key=row.__getitem__)
            circuit = taker.circuit(x)
            options = [y for y in (taker.members if circuit is None else circuit) if row[y] <= row[x]]
            if circuit is None:
                options.append(NONE)
            y = rng.choice(options) if options else None
            if y is not None and (y == NONE or (back := giver.circuit(y)) is None or x in back):
                yield a, x, b, y

    def run(self, patience: int) -> Task[bool]:
        best, idle = None, 0
        while idle < patience:
            yield
            mine, theirs = (self.reduced, self.load) if self.chores else (self.load, self.reduced)
            own, sign = [mine[i][i] for i in self.agents], -1 if self.chores else 1
            envy = [(d, i, j) for j in self.agents for i, b in enumerate(own) if (d := sign * (theirs[j][i] - b)) > 0]
            if not envy:
                return True
            total = sum(amount for amount, _, _ in envy)
            best, idle = (total, 0) if best is None or total < best else (best, idle + 1)
            self._step(*self.rng.choice(envy)[1:], own)
        return False

    def _step(self, envious: int, envied: int, own: list[int]) -> None:
        scored, before = [], {}
        for _, (a, x, b, y) in zip(range(MOVES_TRIED), self._moves(envious, envied)):
            if (a, b) not in before:
                before[a, b] = self._envy_around({j: (self.load[j], self.reduced[j]) for j in (a, b)}, own)
            after = self._envy_around({a: self._after(a, x, y), b: self._after(b, y, x)}, own)
            scored.append((after - before[a, b], a, x, b, y))
        if not scored:
            return
        change, a, x, b, y = min(scored)
        # Now and then take a step uphill, to leave a local minimum.
        if change <= 0 or self.rng.random() < 0.1:
            timing.current().count("local moves")
            back = [] if y == NONE else [y]
            self.holders[a].trade([x], back)
            self.holders[b].trade(back, [x])
            self._weigh(a)
            self._weigh(b)
