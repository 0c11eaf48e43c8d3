"""From the best assignment to one with no envy beyond an item, by the short cycles of trades that lose least."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from verifier.methods.assignments.best import Flows
from verifier.model.assignment import Assignment
from verifier.model.instance import Instance
from verifier.notions import Allocation
from verifier.notions.assignment_envy import AssignmentEnvy
from verifier.runtime import timing

# Where all may go to one agent, the best total is far from fair. So the second start has even loads.
STARTS = (False, True, False, True)


def candidates(flows: Flows, notion: str, start: Allocation | None) -> Iterator[Allocation]:
    """Yield feasible allocations that are EF1, or `fef1` if that is the notion. `start` is the flows' own."""
    assignment = flows.assignment
    for seed, even in enumerate(STARTS if start else ()):
        origin = flows.start(even=True) if even else start
        if origin is None or assignment.why_infeasible(origin):
            continue
        is_plain = notion == "feasible" or (assignment.instance.has_one_each() and not assignment.instance.mixed)
        if found := origin if is_plain else repaired(assignment, notion, origin, seed):
            yield found


def with_copies(instance: Instance, allocation: Allocation) -> Allocation:
    """Number the copies of each good in the order of the agents who hold them."""
    unused = list(map(iter, instance.copies_of()))
    return [[copy for good in sorted(bundle) for copy in islice(unused[good], 1)] for bundle in allocation]


# In a trade, this stands for the goods that nobody has.
POOL = -1
# For each step: how many trades are drawn, and how many of the cheapest are weighed.
DRAWN, WEIGHED = 120, 10
# The search ends after this many steps without a new low in envy.
PATIENCE = 250
# A good, who gives it, and who gets it.
Trade = tuple[tuple[int, int, int], ...]
Wrongs = dict[tuple[int, int], int]


def repaired(assignment: Assignment, notion: str, start: Allocation, seed: int = 0) -> Allocation | None:
    """Return a fair and feasible allocation near `start`, or None, which proves nothing."""
    return _Repair(assignment, notion, start, seed).run()


class _Repair:
    """Each pair with envy has a weight, which grows while no trade helps. Floats only choose among trades."""

    def __init__(self, assignment: Assignment, notion: str, start: Allocation, seed: int) -> None:
        self.assignment, self.envy, self.rng = (
            assignment,
            AssignmentEnvy(assignment, notion, start),
            random.Random(seed),
        )
        self.bundles, self.values = self.envy.bundles, assignment.values
        self.wrongs: Wrongs = {(agent, other): excess for agent, other, excess in self.envy.everywhere()}
        self.pressure, self.out = Counter[tuple[int, int]](), Counter(chain.from_iterable(start))
        self.in_groups = [sum(self.out[good] for good in goods) for goods, _ in assignment.limits]
        self.holders: list[list[int]] = [[] for _ in assignment.goods]
        for agent, bundle in enumerate(start):
            for good in bundle:
                self.holders[good].append(agent)
        self.sizes = [max(map(abs, row.values()), default=0) or 1 for row in self.values]
        self.size = max(self.sizes)

    def run(self) -> Allocation | None:
        clock, fewest, idle = timing.current(), len(self.wrongs), 0
        clock.begin("Repairing envy")
        patience = min(PATIENCE, 10 + 2 * len(self.bundles) * len(self.holders))
        while self.wrongs and idle < patience:
            clock.tick()
            self._step(*self.rng.choice(list(islice(self.wrongs, 50))))
            fewest, idle = (len(self.wrongs), 0) if len(self.wrongs) < fewest else (fewest, idle + 1)
        return None if self.wrongs else self.bundles

    def _step(self, agent: int, other: int) -> None:
        trades = {trade: self._loss(trade) for trade in islice(self._trades(agent, other), DRAWN)}
        helpful = (trade for trade in sorted(trades, key=trades.__getitem__) if self._helps(trade, agent, other))
        best: tuple[float, Trade, Wrongs] | None = None
        for trade in islice(helpful, WEIGHED):
            traders = {trader for _, *both in trade for trader in both} - {POOL}
            if not self._apply(trade):
                continue
            views = chain.from_iterable(chain(self.envy.felt_by(a), self.envy.aimed_at(a)) for a in traders)
            after = {(a, b): excess for a, b, excess in views}
            is_maximal = self._is_maximal(trade, traders)
            self._apply(tuple((good, taker, giver) for good, giver, taker in reversed(trade)))
            before = {pair: excess for pair, excess in self.wrongs.items() if pair[0] in traders or pair[1] in traders}
            change = self._weight(after) - self._weight(before) + 2 * trades[trade] / self.size
            if is_maximal and (best is None or change < best[0]):
                best = change, trade, dict.fromkeys(before, 0) | after
                if change < 0 and (agent, other) not in after and after.keys() <= before.keys():
                    break
        if best and best[0] < 0:
            self._apply(best[1])
            self.wrongs = {pair: excess for pair, excess in (self.wrongs | best[2]).items() if excess}
            timing.current().count("trades")
        else:
            self.pressure[agent, other] += 1 + self.pressure[agent, other] // 8
            # It goes to the end of the line.
            self.wrongs[agent, other] = self.wrongs.pop((agent, other))

    def _weight(self, wrongs: Wrongs) -> float:
        weights = self.assignment.weights
        return sum(
            (1 + self.pressure[a, b]) * (0.5 + excess / (self.sizes[a] * max(weights[a], weights[b])))
            for (a, b), excess in wrongs.items()
        )

    def _value(self, agent: int, good: int) -> int:
        return 0 if agent == POOL else self.values[agent].get(good, 0)

    def _loss(self, trade: Trade) -> int:
        return sum(self._value(giver, good) - self._value(taker, good) for good, giver, taker in trade)

    def _helps(self, trade: Trade, agent: int, other: int) -> bool:
        """Tell whether her bundle gains on the other's, in her eyes. A trade that she sees as even gets a chance."""
        signs = {agent: 1, other: -1}
        gain = sum(self._value(agent, g) * (signs.get(taker, 0) - signs.get(giver, 0)) for g, giver, taker in trade)
        return gain > 0 or self.rng.random() < 0.05

    def _trades(self, agent: int, other: int) -> Iterator[Trade]:
        """Draw cycles of up to three moves, and their beginnings, that start with a move in her favour."""
        rng, row = self.rng, self.values[agent]
        wanted = [good for good, value in row.items() if value > 0 and self._may_take(agent, good)]
        for _ in range(3 * DRAWN):
            first: tuple[int, int, int] | None = None
            trader = rng.choice([agent, other])
            if rng.random() < 0.5 and self.bundles[trader]:
                # The other gives up what she likes, or she what she does not.
                good = (min if trader == agent else max)(self._two(self.bundles[trader]), key=lambda g: row.get(g, 0))
                first = good, trader, self._taker(good)
            elif goods := wanted if trader == agent and wanted else self.assignment.goods:
                good = (max if trader == agent else min)(self._two(goods), key=lambda g: row.get(g, 0))
                first = good, self._giver(good), trader
            if first and first[1] != first[2] and self._may_take(first[2], first[0]):
                yield from self._closings(first)

    def _closings(self, first: tuple[int, int, int]) -> Iterator[Trade]:
        _, start, middle = first
        if self._may_change(start, -1) and self._may_change(middle, 1):
            yield (first,)
        if (good := self._offer(middle, start)) is not None:
            yield first, (good, middle, start)
        if middle != POOL and self.bundles[middle]:
            good = self.rng.choice(self.bundles[middle])
            if (third := self._taker(good)) not in (start, middle) and self._may_take(third, good):
                if self._may_change(start, -1) and self._may_change(third, 1):
                    yield first, (good, middle, third)
                if (last := self._offer(third, start)) is not None:
                    yield first, (good, middle, third), (last, third, start)

    def _two(self, goods: list[int] | range) -> list[int]:
        return [self.rng.choice(goods), self.rng.choice(goods)]

    def _taker(self, good: int) -> int:
        """Draw an agent who is likely to want it."""
        rng, bidders = self.rng, self.envy.bidders[good]
        if self.out[good] > self.assignment.counts[good].least and rng.random() < 0.2:
            return POOL
        if not bidders or rng.random() < 0.2:
            return rng.choice(self.assignment.agents)
        return max(rng.choice(bidders), rng.choice(bidders), key=lambda bid: bid[1])[0]

    def _giver(self, good: int) -> int:
        return self.rng.choice(self.holders[good] + [POOL] * (self.out[good] < self.assignment.copies[good]))

    def _offer(self, giver: int, taker: int) -> int | None:
        """Return a good that can pass between them, with little loss."""
        if giver == POOL:
            some = [*self.values[taker], *self._two(self.assignment.goods)]
            goods = [good for good in some if self.assignment.has_room(good, self.out, self.in_groups)]
        else:
            goods = self.bundles[giver]
        goods = [good for good in goods if self._may_take(taker, good)]
        if goods and self.rng.random() < 0.3:
            return self.rng.choice(goods)
        return max(goods, key=lambda good: self._value(taker, good) - self._value(giver, good), default=None)

    def _may_take(self, agent: int, good: int) -> bool:
        if agent == POOL:
            return self.out[good] > self.assignment.counts[good].least
        is_new = self.assignment.rules.repeats or good not in self.bundles[agent]
        return is_new and self.assignment.may_hold(agent, good)

    def _may_change(self, agent: int, by: int) -> bool:
        if agent == POOL:
            return True
        least, most = self.assignment.loads[agent]
        return least <= len(self.bundles[agent]) + by <= most

    def _apply(self, trade: Trade) -> bool:
        """Make the trade, unless it breaks a bound."""
        assignment, bundles, more = self.assignment, dict[int, list[int]](), Counter[int]()
        for good, giver, taker in trade:
            more[good] += (giver == POOL) - (taker == POOL)
            if giver != POOL:
                bundles.setdefault(giver, list(self.bundles[giver])).remove(good)
            if taker != POOL:
                bundles.setdefault(taker, list(self.bundles[taker])).append(good)
        grown = Counter[int]()
        for good, count in more.items():
            grown.update(dict.fromkeys(assignment.limits_of[good], count))
            if count and not assignment.counts[good].least <= self.out[good] + count <= assignment.copies[good]:
                return False
        if any(self.in_groups[group] + count > assignment.limits[group][1] for group, count in grown.items()):
            return False
        for agent, bundle in bundles.items():
            is_enough = len(bundle) >= assignment.loads[agent].least
            has_required = assignment.rules.required.get(agent, frozenset()).issubset(bundle)
            if not (is_enough and has_required and assignment.is_independent(agent, bundle)):
                return False
        self.out.update(more)
        for group, count in grown.items():
            self.in_groups[group] += count
        for agent, bundle in bundles.items():
            for good in self.bundles[agent]:
                self.holders[good].remove(agent)
            for good in bundle:
                self.holders[good].append(agent)
            self.envy.give(agent, bundle)
        return True

    def _is_maximal(self, trade: Trade, traders: set[int]) -> bool:
        """Tell whether the trade has left over no good that someone could take."""
        assignment = self.assignment
        if not assignment.partial:
            return True

        def spare(goods: set[int] | range) -> set[int]:
            return {good for good in goods if assignment.has_room(good, self.out, self.in_groups)}

        def some_take(agents: list[int] | range, goods: set[int]) -> bool:
            return bool(goods) and any(True for a in agents for _ in assignment.takes(a, self.bundles[a], goods))

        freed = {good for good, _, taker in trade if taker == POOL}
        freed |= {other for good in freed for k in assignment.limits_of[good] for other in assignment.limits[k][0]}
        roomy = [agent for agent in traders if self._may_change(agent, 1)]
        return not (some_take(assignment.agents, spare(freed)) or (roomy and some_take(roomy, spare(assignment.goods))))
