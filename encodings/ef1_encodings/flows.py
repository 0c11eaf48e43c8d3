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
CYCLE_CHECK = 8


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


def potentials(network: Circulation, flow: Array, clock: Ticker) -> Array:
    """Make `flow` exactly optimal, and return the proof: a number for each node, 0 for node 0.

    No arc that could carry more has a gain above its head's number less its tail's, and none that could carry less has
    one below. The numbers are longest paths, by Bellman and Ford. A cycle of gain, left by rounding, is used up.
    """
    labels = np.zeros(network.nodes, dtype=network.gains.dtype)
    while True:
        forward, backward = np.flatnonzero(flow < network.highs), np.flatnonzero(flow > network.lows)
        tails = np.concatenate([network.tails[forward], network.heads[backward]])
        heads = np.concatenate([network.heads[forward], network.tails[backward]])
        gains = np.concatenate([network.gains[forward], -network.gains[backward]])
        reached_by = np.full(network.nodes, -1)
        for step in count(1):
            clock.tick()
            reach = labels[tails] + gains
            if not len(better := np.flatnonzero(reach > labels[heads])):
                return np.asarray(labels - labels[0])
            np.maximum.at(labels, heads[better], reach[better])
            best = better[reach[better] == labels[heads[better]]]
            reached_by[heads[best]] = best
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
