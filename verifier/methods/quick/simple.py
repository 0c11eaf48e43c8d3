"""The methods of a few lines each."""

from __future__ import annotations

import math
from dataclasses import replace

from ef1_encodings.protocols import LeftOut
from verifier.answers.evidence import Impossible
from verifier.methods.feasibility import if_fair, most_that_fit, require_room
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.notions import EF1
from verifier.paper.oracles import Oracles
from verifier.runtime import timing


def by_one_each(request: Request) -> Solution | None:
    """Each item goes to whoever likes it best among those who have none. Without that item, her bundle is empty."""
    judges, allocation = request.judges, [list[int]() for _ in request.judges]
    for item in range(request.size):
        timing.current().tick()
        free = [a for a, judge in enumerate(judges) if not allocation[a] and judge.structure.is_independent([item])]
        if free:
            allocation[max(free, key=lambda agent: judges[agent].utility([item]))].append(item)
    return if_fair(judges, request.size, allocation)


def by_counting(request: Request) -> None:
    """The goods may not fit. And envy-freeness with one valuation means equal shares, but a sum may not divide."""
    judges, first = request.judges, request.judges[0]
    require_room(request.instance, [judge.structure for judge in judges])
    exact = first.form.left_out(may_hold=False) is LeftOut.NOTHING
    if exact and first.weights and all(judge.valuation.same_as(first.valuation) for judge in judges):
        unit = math.gcd(*first.weights)
        if unit and sum(first.weights) // unit % len(judges):
            message = "No allocation is envy-free: all agents have one valuation, and its total has no equal shares."
            raise Impossible(message, {"reason": "indivisible"})


def by_round_robin(request: Request) -> Solution | None:
    from verifier.methods.quick.local_search import round_robin
    from verifier.methods.witnesses import greedy_witness

    judges, size = request.judges, request.size
    picked = round_robin(judges, size)
    if (found := if_fair(judges, size, picked)) or not (judges[0].partial and judges[0].form.epistemic):
        return found
    solution = Solution(picked)
    for agent, judge in enumerate(judges):
        if not judge.content(picked[agent], picked):
            if not (witness := greedy_witness(judges, size, agent, picked[agent])):
                return None
            solution.witnesses[agent] = witness
    return solution


def by_cut_and_choose(request: Request) -> Solution | None:
    """The first agent makes an EF1 split, and the second takes the part that she prefers."""
    judges, first, size = request.judges, request.judges[0], request.size
    goods = most_that_fit(judges, size) if first.partial else range(size)
    split = Oracles(first.structure, size).ef1_color(goods, len(judges), replace(first, form=EF1, partial=False))
    return if_fair(judges, size, split) or if_fair(judges, size, split and split[::-1])
