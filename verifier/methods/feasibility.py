"""Whether the goods fit into independent bundles at all, fair or not."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ef1_encodings.cuts import CutPool
from ef1_encodings.division import Division
from verifier.answers.evidence import Impossible
from verifier.matroids.partition import Stuck, fill_up, partition
from verifier.methods.solution import Solution
from verifier.model.instance import Instance
from verifier.model.names import quoted
from verifier.model.structures import Structure
from verifier.model.valuations import Additive
from verifier.notions import EF1, Allocation, Judge, envious_pair, leftover, wasted_good
from verifier.paper.oracles import Oracles
from verifier.runtime.errors import InputError
from verifier.solvers import SOLVERS


def require_room(instance: Instance, structures: Sequence[Structure]) -> None:
    """Raise `Impossible` if a set of goods outnumbers what all bundles can hold. Exact for matroids."""
    goods = list(range(len(instance.goods)))
    kinds = dict.fromkeys(structures)
    knapsack = structures[0].knapsack() if len(kinds) == 1 else None
    if knapsack and sum(knapsack[0].values()) > len(structures) * knapsack[1]:
        raise Impossible("No allocation is feasible: the sizes add up to more than all budgets.", {"reason": "budget"})
    try:
        partition(structures, goods)
        return
    except Stuck as stuck:
        loops = ([good] for good in goods if not any(kind.is_independent([good]) for kind in kinds))
        suspects = [next(loops, []), goods, stuck.dense]
    for kind in kinds:
        suspects += [sorted(group) for group, most in kind.stated_limits() if len(group) > most * len(structures)][:1]
    noun = "chores" if instance.chores else "goods"
    for dense in suspects:
        most = {kind: kind.most(dense) for kind in kinds}
        room = sum(most[structure] for structure in structures)
        if len(dense) > room:
            if room == 0:
                message = f"{quoted(instance.good_labels[dense[0]])} fits in no bundle."
            else:
                which = (
                    f"There are {len(dense)} {noun}" if dense == goods else f"A set of {len(dense)} {noun} is too dense"
                )
                message = f"{which}: the {len(structures)} bundles can hold only {room} of them."
            evidence = {"reason": "dense", "goods": instance.labelled(dense)}
            raise Impossible(f"No allocation gives out all the {noun}. {message}", evidence)


def if_fair(judges: Sequence[Judge], size: int, allocation: Allocation | None) -> Solution | None:
    """Accept a guess whose bundles are independent, if it is complete and nobody needs a witness."""
    if allocation is None:
        return None
    is_incomplete = wasted_good(judges, size, allocation) if judges[0].partial else leftover(size, allocation)
    return None if is_incomplete or envious_pair(judges, allocation) else Solution(allocation)


def most_that_fit(judges: Sequence[Judge], size: int) -> list[int]:
    """Return a largest set of goods that the judges' matroids can hold together, with the best goods first in line."""
    holders = [judge.structure.empty() for judge in judges]
    fill_up(holders, best_first(judges, range(size)), displace=True)
    return sorted(good for holder in holders for good in holder.members)


def best_first(judges: Sequence[Judge], goods: Iterable[int]) -> list[int]:
    """Sort by what the goods are worth to all agents together. The cheapest chores come first."""
    worth = {good: sum([judge.utility([good]) for judge in judges]) for good in goods}
    return sorted(worth, key=worth.__getitem__, reverse=True)


def fewest_parts(instance: Instance) -> int:
    """Return the chromatic number of the instance's structure."""
    structure, goods = instance.shared_structure(), range(len(instance.goods))
    if structure is None:
        raise InputError("The chromatic number is that of one structure, but the agents have different ones.")
    for good in goods:
        if not structure.is_independent([good]):
            raise InputError(f"{quoted(instance.good_labels[good])} fits in no bundle, so no partition exists.")
    if not goods:
        return 0
    parts = -(-len(goods) // structure.most(goods))
    # A matroid is decided by augmenting paths, and needs no cuts.
    pool = None if structure.is_matroid else CutPool(structure, goods)
    while any_split(structure, len(goods), parts, pool=pool) is None:
        parts += 1
    return parts


def any_split(
    structure: Structure, size: int, parts: int, even: bool = False, pool: CutPool | None = None
) -> Allocation | None:
    """Split all goods into `parts` independent sets, with `even` of sizes within one; or return None."""
    if even:
        # For equal values, EF1 says just that.
        return Oracles(structure, size).ef1_color(
            range(size), parts, Judge(Additive([1] * size), structure, EF1, False)
        )
    try:
        return [list(holder.members) for holder in partition([structure] * parts, range(size))]
    except Stuck:
        if structure.is_matroid:
            return None
    with SOLVERS["sat"]() as solver:
        model = Division(solver, range(size), [pool or CutPool(structure, range(size))] * parts)
        model.place(None)
        for part in range(1, parts):
            model.before(None, part - 1, part, None)
        layers = model.solve()
    return layers[None] if layers else None
