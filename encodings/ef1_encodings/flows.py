"""Circulations of the greatest gain, by OR-Tools, with exact prices; and the cut that shows that there is none."""

from __future__ import annotations

from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ef1_encodings.protocols import Ticker

Array = NDArray[Any]
# OR-Tools multiplies each cost by the number of nodes, and adds such numbers up in 64 bits.
ROOM = 2**56
CYCLE_CHECK, BATCH = 8, 20_000


class Circulation(NamedTuple):
    """Each arc carries from `lows` to `highs`, and each unit on it earns its gain. Gains are integers of any size."""

    nodes: int
    tails: Array
    heads: Array
    lows: Array
    highs: Array
    gains: Array

    def surplus(self) -> Array:
        """Return what the lower bounds alone bring into each node, less what they take out."""
        surplus = np.zeros(self.nodes, dtype=np.int64)
        np.add.at(surplus, self.heads, self.lows)
        np.subtract.at(surplus, self.tails, self.lows)
        return surplus


def best_flow(network: Circulation, clock: Ticker) -> Array | None:
    """Return a flow of the greatest gain, or nearly so if the gains had to be rounded. None if there is no flow."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    largest = int(np.abs(network.gains).max(initial=0))
    for shift in count((largest * (network.nodes + 1) // ROOM).bit_length(), 4):
        solver = SimpleMinCostFlow()
        costs = (-network.gains >> shift).astype(np.int64)
        arcs = solver.add_arcs_with_capacity_and_unit_cost(
            network.tails, network.heads, network.highs - network.lows, costs
        )
        solver.set_nodes_supplies(np.arange(network.nodes), network.surplus())
        clock.count("flows")
        status = solver.solve()
        clock.tick()
        if status != solver.BAD_COST_RANGE:
            break
    return network.lows + solver.flows(arcs) if status == solver.OPTIMAL else None


def leximin_flow(network: Circulation, levels: Array, clock: Ticker) -> Array | None:
    """Return a flow with the least on the arcs of level 0, then on those of level 1, and so on. Others have level -1.

    Each round settles as many levels as fit into 64 bits. It then fixes each arc that its prices show to be the same in
    all optimal flows, so the network shrinks. A level that a good flow does not use is closed at no cost.
    """
    whole, arcs = network.lows.copy(), np.arange(len(levels))
    while (
        flow := best_flow(network._replace(gains=np.where(levels < 0, 0, levels - levels.max())), clock)
    ) is not None:
        whole[arcs] = flow
        if not (used := (levels >= 0) & (flow > network.lows)).any():
            return whole
        highs = np.where((levels >= 0) & (levels < levels[used].min()), network.lows, network.highs)
        gains = _lowest_levels(network._replace(highs=highs), levels, int(flow[levels >= 0].sum()))
        network = network._replace(highs=highs, gains=gains)
        flow = best_flow(network, clock)
        assert flow is not None
        labels = potentials(network, flow, clock)
        is_free = labels[network.tails] + gains == labels[network.heads]
        lows, highs = np.where(is_free, network.lows, flow), np.where(is_free, highs, flow)
        whole[arcs], kept = flow, highs > 0
        network = Circulation(
            network.nodes, *(each[kept] for each in (network.tails, network.heads, lows, highs, gains))
        )
        arcs, levels = arcs[kept], np.where((gains < 0) | (lows == highs), -1, levels)[kept]
    return None


def _lowest_levels(network: Circulation, levels: Array, most: int) -> Array:
    """Return gains for the lowest open levels. A unit on one of them outweighs all that the higher ones can carry."""
    is_open = (levels >= 0) & (network.lows < network.highs)
    rooms = np.bincount(levels[is_open], (network.highs - network.lows)[is_open]).astype(np.int64)
    costs, window, product = np.zeros(levels.max() + 2, dtype=np.int64), list[int](), 1
    for level in np.flatnonzero(rooms).tolist():
        product *= min(most, int(rooms[level])) + 1 if window else 1
        if product * (network.nodes + 1) > ROOM:
            break
        window.append(level)
    cost = 1
    for level in reversed(window):
        costs[level], cost = cost, cost * (min(most, int(rooms[level])) + 1)
    return np.where(is_open, -costs[levels], 0)


def potentials(network: Circulation, flow: Array, clock: Ticker, guess: Array | None = None) -> Array:
    """Make `flow` exactly optimal, and return the proof: a number for each node, 0 for node 0.

    No arc that could carry more has a gain above its head's number less its tail's, and none that could carry less has
    one below. The numbers are longest paths, by Bellman and Ford. A cycle of gain, left by rounding, is used up.
    A good `guess` of the numbers saves time.
    """
    labels = np.zeros(network.nodes, dtype=network.gains.dtype) if guess is None else guess
    while True:
        forward, backward = np.flatnonzero(flow < network.highs), np.flatnonzero(flow > network.lows)
        tails = np.concatenate([network.tails[forward], network.heads[backward]])
        heads = np.concatenate([network.heads[forward], network.tails[backward]])
        gains = np.concatenate([network.gains[forward], -network.gains[backward]])
        reached_by, has_risen = np.full(network.nodes, -1), np.ones(network.nodes, dtype=bool)
        for step in count(1):
            clock.tick()
            has_risen, tried = np.zeros(network.nodes, dtype=bool), np.flatnonzero(has_risen[tails])
            # Long numbers take much memory, so the arcs are tried in batches.
            for arcs in np.array_split(tried, 1 + len(tried) // BATCH):
                reach = labels[tails[arcs]] + gains[arcs]
                is_better = reach > labels[heads[arcs]]
                better, reach = arcs[is_better], reach[is_better]
                np.maximum.at(labels, heads[better], reach)
                best = better[reach == labels[heads[better]]]
                reached_by[heads[best]], has_risen[heads[best]] = best, True
            if not has_risen.any():
                return np.asarray(labels - labels[0])
            if not step % CYCLE_CHECK and (cycle := _cycle(reached_by, tails)):
                break
        for arc in cycle:
            if arc < len(forward):
                flow[forward[arc]] += 1
            else:
                flow[backward[arc - len(forward)]] -= 1


def _cycle(reached_by: Array, tails: Array) -> list[int]:
    """Return the arcs of a cycle among those by which the nodes were last reached, if there is one."""
    nowhere = len(reached_by)
    earlier = np.append(np.where(reached_by >= 0, tails[reached_by], nowhere), nowhere)
    for _ in range(nowhere.bit_length()):
        earlier = earlier[earlier]
    if (start := earlier.min()) == nowhere:
        return []
    arcs = [int(reached_by[start])]
    while tails[arcs[-1]] != start:
        arcs.append(int(reached_by[tails[arcs[-1]]]))
    return arcs


def short_side(network: Circulation) -> Array:
    """For a network with no flow, mark a set of nodes without node 0.

    They have 1 if more must enter them than can leave, and -1 if more must leave than can enter.
    """
    from ortools.graph.python.max_flow import SimpleMaxFlow

    solver, surplus, source, sink = SimpleMaxFlow(), network.surplus(), network.nodes, network.nodes + 1
    nodes = np.arange(network.nodes)
    solver.add_arcs_with_capacity(network.tails, network.heads, network.highs - network.lows)
    solver.add_arcs_with_capacity(np.full(network.nodes, source), nodes, np.maximum(surplus, 0))
    solver.add_arcs_with_capacity(nodes, np.full(network.nodes, sink), np.maximum(-surplus, 0))
    solver.solve(source, sink)
    marks, filled = np.zeros(network.nodes + 2, dtype=np.int64), solver.get_source_side_min_cut()
    if 0 in filled:
        marks[solver.get_sink_side_min_cut()] = -1
    else:
        marks[filled] = 1
    return marks[: network.nodes]
