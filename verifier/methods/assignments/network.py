"""An assignment as a network. Flow goes from node 0 to the agents, on to the goods, and through their groups back."""

from __future__ import annotations

import random
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ef1_encodings import flows
from ef1_encodings.flows import Array
from verifier.methods.assignments.burdens import Burdens
from verifier.model.assignment import Assignment, Span
from verifier.notions import Allocation
from verifier.runtime import timing

# Up to this many pairs all get an arc at once. Of more, a worthless pair gets one when the prices call for it.
AT_ONCE, BATCH = 60_000, 3
# What each further good for an agent earns: some numbers of goods, each with its gain.
Steps = Callable[[int], Sequence[tuple[int, int]]]


class Prices(NamedTuple):
    agents: list[int]
    goods: list[int]
    limits: list[int]


class Flow(NamedTuple):
    allocation: Allocation
    gain: int
    prices: Prices


class Short(Exception):
    """There is no flow. The `prices` mark who or what is short, and are all 0 if two bounds contradict each other."""

    def __init__(self, prices: Prices) -> None:
        self.prices = prices


def nested_limits(assignment: Assignment) -> tuple[list[int], dict[int, int]]:
    """Return the last group around each good, and the group around each group, with -1 for none.

    A group that crosses a larger one is left out, so that the network then allows more than the instance.
    """
    around, parents = [-1] * len(assignment.goods), {}
    for group in sorted(range(len(assignment.limits)), key=lambda group: -len(assignment.limits[group][0])):
        goods = assignment.limits[group][0]
        if len(homes := {around[good] for good in goods}) <= 1:
            parents[group] = min(homes, default=-1)
            for good in goods:
                around[good] = group
    return around, parents


class Network:
    def __init__(self, assignment: Assignment) -> None:
        self.assignment, self.rng = assignment, random.Random(0)
        self.first_good = 1 + len(assignment.agents)
        self.first_group = self.first_good + len(assignment.goods)
        self.around, self.parents = nested_limits(assignment)
        self.is_exact = len(self.parents) == len(assignment.limits)
        # The agents who may hold goods that have no arc yet, each with the goods that are settled for her.
        self.open = {a: set(row) for a, row in enumerate(assignment.values) if a not in assignment.rules.allowed}
        self.pairs: list[tuple[int, int, int, int]] = []
        self.values: list[int] = []
        for agent, row in enumerate(assignment.values):
            timing.current().tick()
            self._add(agent, list(row))
        if len(self.open) * len(assignment.goods) <= AT_ONCE:
            for agent, known in self.open.items():
                self._add(agent, [good for good in assignment.goods if good not in known])
            self.open = {}

    def _add(self, agent: int, goods: list[int]) -> None:
        assignment, rules, row = self.assignment, self.assignment.rules, self.assignment.values[agent]
        if rules.repeats or agent in rules.required or agent in rules.forbidden:
            spans = [(good, span) for good in goods if any(span := assignment.pair(agent, good))]
            self.pairs += [(1 + agent, self.first_good + good, *span) for good, span in spans]
            goods = [good for good, _ in spans]
        else:
            goods = [good for good in goods if good in rules.allowed[agent]] if agent in rules.allowed else goods
            self.pairs += [(1 + agent, self.first_good + good, 0, 1) for good in goods]
        self.values += [row.get(good, 0) for good in goods]

    def best(self, worth: Callable[[int], int], counts: Sequence[Span], steps: Steps | None = None) -> Flow:
        """Return a flow of the greatest gain, in which a pair earns the `worth` of its value. Or raise `Short`."""
        clock = timing.current()
        while True:
            network = self._arcs(worth, counts, steps)
            if (network.lows > network.highs).any():
                raise Short(self._prices(np.zeros(network.nodes, dtype=np.int64)))
            if isinstance(worth, Burdens):
                flow = self._leximin_flow(network, worth.level)
                guess = None if flow is None else self._by_the_better_pairs(network, flow)
            else:
                flow, guess = flows.best_flow(network, clock), None
            labels = flows.short_side(network) if flow is None else flows.potentials(network, flow, clock, guess)
            if not self._grow(labels.tolist()):
                break
        if flow is None:
            raise Short(self._prices(labels))
        allocation: Allocation = [[] for _ in self.assignment.agents]
        used, gain = np.flatnonzero(flow[: len(self.pairs)]), 0
        for arc, amount in zip(used.tolist(), flow[used].tolist()):
            tail, head, _, _ = self.pairs[arc]
            allocation[tail - 1] += [head - self.first_good] * amount
            gain += worth(self.values[arc]) * amount
        return Flow(allocation, gain, self._prices(labels))

    def _by_the_better_pairs(self, network: flows.Circulation, flow: Array) -> Array:
        """Guess the prices from the pairs that are no worse than all which are held. Most often these are few."""
        least = min((self.values[arc] for arc in np.flatnonzero(flow[: len(self.pairs)])), default=0)
        highs = network.highs.copy()
        highs[[arc for arc, value in enumerate(self.values) if value < least]] = 0
        return flows.potentials(network._replace(highs=highs), flow, timing.current())

    def leximin_values(self, counts: Sequence[Span]) -> set[int]:
        """Return the values that are held in a flow that is best for leximin, among the pairs that have arcs so far."""
        network = self._arcs(lambda value: 0, counts, None)
        if (network.lows > network.highs).any():
            return set()
        flow = self._leximin_flow(network, partial(bisect_left, sorted({0, *self.values})))
        return set() if flow is None else {self.values[arc] for arc in np.flatnonzero(flow[: len(self.pairs)])}

    def _leximin_flow(self, network: flows.Circulation, level: Callable[[int], int]) -> Array | None:
        """Each agent who may hold a good is sent one unit. If she need not, an arc of the value 0 can take it back."""
        size, to_agents = len(network.tails), np.flatnonzero(network.tails == 0)
        levels = np.full(size + len(to_agents), level(0))
        levels[: len(self.values)] = list(map({each: level(each) for each in set(self.values)}.get, self.values))
        levels[len(self.values) : size] = -1
        none, lows = np.zeros(len(to_agents), dtype=np.int64), network.lows.copy()
        spare, lows[to_agents] = (network.highs - lows)[to_agents], network.highs[to_agents]
        parts = (network.tails, network.heads[to_agents]), (network.heads, none), (lows, none), (network.highs, spare)
        tails, heads, lows, highs = map(np.concatenate, parts)
        wider = flows.Circulation(network.nodes, tails, heads, lows, highs, levels)
        if (flow := flows.leximin_flow(wider, levels, timing.current())) is None:
            return None
        flow[to_agents] -= flow[size:]
        return flow[:size]

    def _arcs(self, worth: Callable[[int], int], counts: Sequence[Span], steps: Steps | None) -> flows.Circulation:
        assignment, arcs = self.assignment, list[tuple[int, int, int, int]]()
        gains = list(map({value: worth(value) for value in set(self.values)}.__getitem__, self.values))
        for agent, (least, most) in enumerate(assignment.loads):
            arcs.append((0, 1 + agent, least, min(least, most) if steps else most))
            gains.append(0)
            for room, gain in steps(agent) if steps else ():
                arcs.append((0, 1 + agent, 0, room))
                gains.append(gain)
        arcs += [(self.first_good + g, self._node(self.around[g]), *span) for g, span in enumerate(counts)]
        arcs += [(self._node(k), self._node(up), 0, assignment.limits[k][1]) for k, up in self.parents.items()]
        nodes = self.first_group + len(assignment.limits)
        gains += [0] * (len(counts) + len(self.parents))
        is_small = max(map(abs, gains), default=0) * (nodes + 1) < flows.ROOM
        columns = np.fromiter(chain.from_iterable(chain(self.pairs, arcs)), dtype=np.int64).reshape(-1, 4).T.copy()
        tails, heads, lows, highs = columns
        return flows.Circulation(
            nodes, tails, heads, lows, highs, np.array(gains, dtype=np.int64 if is_small else object)
        )

    def _node(self, group: int) -> int:
        return 0 if group < 0 else self.first_group + group

    def _grow(self, labels: list[int]) -> bool:
        """Add some of the worthless pairs that would gain at these prices. Tell whether there were any."""
        assignment, before = self.assignment, len(self.pairs)
        goods = self.rng.sample(assignment.goods, len(assignment.goods)) if self.open else []
        goods.sort(key=lambda good: labels[self.first_good + good])
        prices = [labels[self.first_good + good] for good in goods]
        for agent, known in self.open.items():
            if cheap := bisect_left(prices, labels[1 + agent]):
                start = self.rng.randrange(cheap)
                candidates = (goods[place] for place in chain(range(start, cheap), range(start)))
                wanted = (good for good in candidates if good not in known and assignment.may_hold(agent, good))
                more = list(islice(wanted, BATCH + min(assignment.loads[agent].most, len(known))))
                known.update(more)
                self._add(agent, more)
        return len(self.pairs) > before

    def _prices(self, array: Array) -> Prices:
        labels = array.tolist()
        goods = [labels[self.first_good + g] - labels[self._node(group)] for g, group in enumerate(self.around)]
        limits = [
            labels[self._node(group)] - labels[self._node(self.parents.get(group, group))]
            for group in range(len(self.assignment.limits))
        ]
        return Prices([-label for label in labels[1 : self.first_good]], goods, limits)
