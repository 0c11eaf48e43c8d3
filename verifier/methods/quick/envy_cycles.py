"""Envy-cycle elimination (Lipton, Markakis, Mossel and Saberi), as a first try for monotone valuations.

Without constraints it always reaches EF1. With them it stops when no suitable agent may take the next good.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from verifier.methods.feasibility import if_fair
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.model.structures import Free
from verifier.model.valuations import Additive
from verifier.notions import Allocation, Judge, leftover
from verifier.runtime import timing


def by_envy_cycles(request: Request) -> Solution | None:
    return if_fair(request.judges, request.size, eliminate_envy_cycles(request.judges, request.size))


def eliminate_envy_cycles(judges: Sequence[Judge], size: int) -> Allocation | None:
    agents, chores = range(len(judges)), judges[0].chores
    sign = -1 if chores else 1
    bundles: Allocation = [[] for _ in agents]
    liking = [[sign * judge.valuation.value(()) for _ in agents] for judge in judges]
    held = list(agents)
    for good in range(size):
        while True:
            timing.current().tick()
            # Goods go to an agent whom nobody envies, chores to one who envies nobody. Failing that, each
            # agent points to one who envies her, or for chores to the holder of her favourite bundle.
            if chores:
                top = [max(agents, key=lambda j: (liking[i][held[j]], j == i)) for i in agents]
            else:
                top = [next((i for i in agents if liking[i][held[j]] > liking[i][held[i]]), j) for j in agents]
            if free := [agent for agent in agents if top[agent] == agent]:
                break
            walk = [0]
            while top[walk[-1]] not in walk:
                walk.append(top[walk[-1]])
            before = list(held)
            for agent in walk[walk.index(top[walk[-1]]) :]:
                taker, giver = (agent, top[agent]) if chores else (top[agent], agent)
                held[taker] = before[giver]
        takers = (held[a] for a in free if judges[a].structure.is_independent([*bundles[held[a]], good]))
        if (index := next(takers, None)) is None:
            return None
        bundles[index].append(good)
        for agent, judge in enumerate(judges):
            liking[agent][index] = sign * judge.valuation.value(bundles[index])
    allocation = [bundles[index] for index in held]
    return allocation if all(j.structure.is_independent(b) for j, b in zip(judges, allocation)) else None


def ordered_values(judges: Sequence[Judge], size: int) -> tuple[Allocation, list[Allocation]]:
    """Pretend that all agents rank the items alike, eliminate envy cycles there, and let the result be a picking order.

    For additive values with no structure this gives 2/3 of each maximin share of goods (Barman and Krishnamurthy,
    arXiv:1703.01851), and is epistemic EFX (Caragiannis, Garg, Rathi, Sharma and Varricchio, arXiv:2206.01710).
    The allocation comes with a witness for each agent: the others take the rest in that order, by her values.
    """
    rows, chores = [judge.weights or () for judge in judges], judges[0].chores
    ordered = [
        replace(j, valuation=Additive(sorted(row, reverse=True)), structure=Free()) for j, row in zip(judges, rows)
    ]
    places = eliminate_envy_cycles(ordered, size) or []
    turns = sorted(((place, agent) for agent, hers in enumerate(places) for place in hers), reverse=chores)
    wishes = [iter(sorted(range(size), key=row.__getitem__, reverse=not chores)) for row in rows]
    left, bundles = set(range(size)), [list[int]() for _ in judges]
    for _, agent in turns:
        bundles[agent].append(good := next(good for good in wishes[agent] if good in left))
        left.remove(good)
    witnesses = []
    for agent, (row, own) in enumerate(zip(rows, bundles)):
        timing.current().tick()
        rest = iter(sorted(leftover(size, [own]), key=row.__getitem__, reverse=not chores))
        witnesses.append(parts := [own if other == agent else [] for other in range(len(rows))])
        for other in (other for _, other in turns if other != agent):
            parts[other].append(next(rest))
    return bundles, witnesses
