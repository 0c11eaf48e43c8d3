"""The methods that find a fair allocation, and the order in which they are tried. The order is the list at the end."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ef1_encodings.division import Layers
from ef1_encodings.protocols import LeftOut
from verifier.answers.evidence import Impossible
from verifier.bundles import tasks
from verifier.methods.feasibility import hint_at_leftovers, most_that_fit, require_room
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.model import limits, packed
from verifier.notions import EF1, Allocation, Judge, envious_pair, leftover, wasted_good
from verifier.notions.assignment_envy import PLAIN
from verifier.paper.driver import Driver, NoColoring, with_witnesses
from verifier.paper.oracles import Oracles
from verifier.runtime import timing, turns
from verifier.runtime.errors import Fault
from verifier.runtime.turns import Task

# The turns that local search has to itself, and how often it starts afresh beside the solvers.
QUICK_TURNS, RESTARTS = 50, 8
# From this many goods for each agent, bundles count as large.
ROOMY = 8
# From this many agents on, the methods that compare all pairs are worth avoiding.
CROWD = 50
Condition = Callable[[Request], object]


class Direct(NamedTuple):
    """A method that runs to its end. The unfinished tasks of earlier methods run beside it."""

    run: Callable[[Request], Solution | None]
    needs: Sequence[Condition]

    def attempt(self, request: Request, unfinished: list[Task[Solution]]) -> Solution | None:
        if not unfinished:
            return self.run(request)
        share = 0.2 if _roomy(request) else 1.0
        return turns.beside(turns.in_turns(*unfinished), lambda: self.run(request), share)


class InTurns(NamedTuple):
    """A method that can be interrupted. `head_start` counts the turns that it has to itself; None is all it wants."""

    start: Callable[[Request], Task[Solution]]
    needs: Sequence[Condition]
    head_start: Callable[[Request], int | None]

    def attempt(self, request: Request, unfinished: list[Task[Solution]]) -> Solution | None:
        task, head_start, found = self.start(request), self.head_start(request), None
        if unfinished and head_start != 0:
            # First it alternates with the method before it, until that one gives up.
            found = turns.run(turns.in_turns(unfinished[-1], task, until=unfinished[-1]))
        unfinished.append(task)
        return found or turns.run(task, head_start)


def fair_solution(request: Request) -> Solution:
    """Return an allocation in which no judge envies, or raise `Impossible`."""
    unfinished: list[Task[Solution]] = []
    try:
        for method in METHODS:
            if all(need(request) for need in method.needs) and (found := method.attempt(request, unfinished)):
                return found
    except Impossible as impossible:
        impossible.message += hint_at_leftovers(request.judges, request.size, impossible.evidence)
        raise
    raise Fault("The last method serves every question, but gave no answer.")


# What a method may need.


def _auto(request: Request) -> bool:
    return request.effort.oracle == "auto"


def is_for_flows(request: Request) -> bool:
    """A uniform matroid with nothing else is the paper's own case, unless it has rank 1 or asks for the total."""
    instance, is_small = request.instance, request.size * len(request.instance.agents) <= limits.WRITTEN_OUT
    is_meant = instance.rules or (is_small and request.question.objective == "utilitarian") or instance.has_one_each()
    is_plain = _auto(request) and not request.effort.explain and request.size and instance.is_assignment() and is_meant
    # The flows count all values in one unit. A long one is worth it only for the total, which is in that unit anyway.
    bits = sum(scale.bit_length() for scale in {row.scale for row in instance.numbered_valuations()})
    return bool(is_plain) and bits < (
        3 * limits.DENOMINATOR_DIGITS if request.question.objective == "utilitarian" else 2_000
    )


def _additive(request: Request) -> bool:
    return request.judges[0].weights is not None


def _monotone(request: Request) -> bool:
    return not _additive(request)


def _all_given_out(request: Request) -> bool:
    return not request.judges[0].partial


def _additive_on_one_matroid(request: Request) -> bool:
    shared = request.instance.shared_structure()
    return bool(shared and shared.is_matroid and _additive(request))


def _theorem_1(request: Request) -> bool:
    return request.question.notion.epistemic and request.instance.shared_structure() is not None


def _to_explain(request: Request) -> bool:
    question = request.question
    return request.effort.explain and _theorem_1(request) and not (question.objective or question.pareto)


def _one_cut(request: Request) -> bool:
    return len(request.judges) == 2 or all(map(request.judges[0].same_as, request.judges))


def _looser_than_ef1(request: Request) -> bool:
    """Local search aims at EF1, which may be out of reach where plain turns meet the notion."""
    first = request.judges[0]
    return first.partial or first.form.left_out(may_hold=_additive_on_one_matroid(request)) is None


def _roomy(request: Request) -> bool:
    """Large bundles are too many to list, and leave EF1 so much room that a solver nearly always finds it."""
    return request.question.notion.follows_from_ef1 and request.size >= ROOMY * len(request.judges)


def is_a_crowd(request: Request) -> bool:
    return len(request.judges) >= max(CROWD, request.size) and not request.effort.explain


def _large(request: Request) -> bool:
    return _roomy(request) and request.size * len(request.judges) >= packed.MANY_VALUES and not request.effort.explain


# The methods. Each returns a solution, or None, which proves nothing; or it raises `Impossible`.


def by_flows(request: Request) -> Solution | None:
    from verifier.methods.flows.written_out import WrittenOut

    for guess in WrittenOut(request).guesses():
        if request.question.name in PLAIN or _if_fair(request, guess):
            return Solution(guess, is_by_flows=True)
    return None


def by_favourites(request: Request) -> Solution | None:
    from verifier.methods.quick import favourites

    allocation = favourites.dealt(request.judges, request.size)
    return Solution(allocation, levels=[] if _theorem_1(request) else None) if allocation else None


def by_one_each(request: Request) -> Solution | None:
    """Each item goes to whoever likes it best among those who have none. Without that item, her bundle is empty."""
    judges, allocation = request.judges, [list[int]() for _ in request.judges]
    for item in range(request.size):
        timing.current().tick()
        free = [a for a, judge in enumerate(judges) if not allocation[a] and judge.structure.is_independent([item])]
        if free:
            allocation[max(free, key=lambda agent: judges[agent].utility([item]))].append(item)
    found = _if_fair(request, allocation)
    return found and replace(found, levels=[] if _theorem_1(request) else None)


def by_driver(request: Request) -> Solution | None:
    """With leftovers, it divides as many goods as fit. On a matroid, no split of those has room for another."""
    judges, first, size = request.judges, request.judges[0], request.size
    goods = most_that_fit(judges, size) if first.partial and first.structure.is_matroid else range(size)
    oracles = Oracles(first.structure, size, request.effort.oracle)
    driver = Driver([replace(judge, partial=False) for judge in judges], oracles)
    with suppress(NoColoring):
        return Solution(*with_witnesses(judges, driver.run(goods)), driver.levels)
    return None


def no_room(request: Request) -> None:
    require_room(request.instance, [judge.structure for judge in request.judges])


def no_equal_shares(request: Request) -> None:
    """Envy-freeness with one valuation means equal shares. A SAT solver cannot see that a sum does not divide."""
    judges, first = request.judges, request.judges[0]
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
    if (found := _if_fair(request, picked)) or not (judges[0].partial and judges[0].form.epistemic):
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
    return _if_fair(request, split) or _if_fair(request, split and split[::-1])


def by_envy_cycles(request: Request) -> Solution | None:
    from verifier.methods.quick.envy_cycles import eliminate_envy_cycles

    return _if_fair(request, eliminate_envy_cycles(request.judges, request.size))


def by_local_search(request: Request) -> Task[Solution]:
    from verifier.methods.quick.local_search import local_search

    timing.current().begin("Searching by exchanges")
    return _if_fair(request, (yield from local_search(request.judges, request.size)))


def by_restarts(request: Request) -> Task[Solution]:
    from verifier.methods.quick.local_search import local_search

    for seed in range(1, 1 + RESTARTS):
        if found := _if_fair(request, (yield from local_search(request.judges, request.size, seed))):
            return found
    return None


def over_bundles(request: Request) -> Task[Solution]:
    timing.current().begin("Searching over bundles")
    layers = yield from tasks.fair_allocation(request.judges, range(request.size))
    return _from_layers(request.judges, layers) if layers else None


def by_solver(request: Request) -> Solution:
    from verifier.methods.by_solver import find_allocation

    return _from_layers(request.judges, find_allocation(request.judges, request.size, request.effort.oracle))


def _from_layers(judges: Sequence[Judge], layers: Layers) -> Solution:
    allocation = layers[None]
    envious = [a for a in layers if a is not None and not judges[a].content(allocation[a], allocation)]
    return Solution(allocation, {agent: layers[agent] for agent in envious})


def _if_fair(request: Request, allocation: Allocation | None) -> Solution | None:
    if allocation is None:
        return None
    judges, size = request.judges, request.size
    is_incomplete = wasted_good(judges, size, allocation) if judges[0].partial else leftover(size, allocation)
    return None if is_incomplete or envious_pair(judges, allocation) else Solution(allocation)


METHODS: list[Direct | InTurns] = [
    Direct(by_flows, [is_for_flows]),
    Direct(by_one_each, [_auto, is_a_crowd]),
    Direct(by_favourites, [_auto, _large, _all_given_out, _additive_on_one_matroid]),
    Direct(by_driver, [_auto, _theorem_1, _additive_on_one_matroid]),
    # Two short reasons for a "no".
    Direct(no_room, [_all_given_out]),
    Direct(no_equal_shares, [_all_given_out]),
    # Quick ways to a yes.
    Direct(by_round_robin, [_auto, _looser_than_ef1]),
    Direct(by_cut_and_choose, [_auto, _additive_on_one_matroid, _one_cut]),
    Direct(by_envy_cycles, [_auto, _monotone]),
    InTurns(by_local_search, [_auto, _additive], lambda r: None if _roomy(r) or _to_explain(r) else QUICK_TURNS),
    Direct(by_driver, [_auto, _to_explain]),
    # The exact methods, which share the time with more local search.
    InTurns(over_bundles, [_auto], lambda r: 0 if _roomy(r) else tasks.HEAD_START),
    InTurns(by_restarts, [_auto, _additive], lambda r: 0),
    Direct(by_driver, [_theorem_1]),
    Direct(by_solver, []),
]
