"""The search over bundles as tasks that take turns with the other methods. It knows no leftovers."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from ef1_encodings.division import Layers
from verifier.answers.evidence import Impossible
from verifier.notions import EF1, Judge
from verifier.runtime.turns import Task, beside, in_turns, run

# The turns that the search has to itself before a solver starts: about the time that loading CP-SAT takes.
HEAD_START = 400


def first(search: Task[Layers], by_solver: Callable[[], Layers]) -> Layers:
    """Give `search` its head start, and then share the time between it and a solver."""
    return run(search, HEAD_START) or beside(search, by_solver)


def fair_allocation(judges: Sequence[Judge], goods: Collection[int]) -> Task[Layers]:
    """An EF1 allocation is epistemic too, and often quicker to find. So for that notion two searches run."""
    if judges[0].form.epistemic:
        fully = _allocation([replace(judge, form=EF1) for judge in judges], goods)
        return in_turns(unless_impossible(fully), _allocation(judges, goods))
    return _allocation(judges, goods)


def unless_impossible(task: Task[Layers]) -> Task[Layers]:
    with suppress(Impossible):
        return (yield from task)
    return None


def _allocation(judges: Sequence[Judge], goods: Collection[int]) -> Task[Layers]:
    from verifier.bundles import decisions

    if judges[0].partial:
        return None
    with suppress(decisions.TooLarge):
        return (yield from decisions.find_allocation(judges, goods))
    return None


def better_split(judge: Judge, size: int, parts: int, worst: int) -> Task[Layers]:
    from verifier.bundles import decisions

    with suppress(decisions.TooLarge):
        return {None: (yield from decisions.find_better_split(judge, size, parts, worst))}
    return None


def witness(judges: Sequence[Judge], goods: Collection[int], agent: int, bundle: Collection[int]) -> Task[Layers]:
    from verifier.bundles import decisions

    if judges[0].partial:
        return None
    with suppress(decisions.TooLarge):
        return {agent: (yield from decisions.find_witness(judges, goods, agent, bundle))}
    return None
