"""Conjectures 1, 2 and 4 on one size: a few set systems have EF1 allocations, and they cover every matroid.

A *set system* lists bundles, either once for all agents or once for each. It stands for all their subsets. It
*covers* a matroid in which, after relabelling the goods, all its bundles are independent. An EF1 allocation
within the set system is then one within the matroid.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import combinations_with_replacement, permutations, product
from typing import Any

from ..errors import need
from ..files import Files
from ..notions import NOTIONS
from ..reading import index, only
from ..rules import rule
from ..sets import lies_in_some, members, read_mask, relabelling
from ..structures import Bases, SetSystem, Structure, revlex_bases
from ..universal import Existence, check_for_all
from ..winding import check_winding
from .coverage import Uncovered
from .cyclic import rank_in
from .extension import extension, holds_the_rest, is_extensible
from .scope import Rows, Scope, winding_in

# Lists of masks: one list that all agents share, or one for each agent.
PerAgent = list[list[int]]


def check_all_matroids(scope: Scope, size: int, settled: int, evidence: Rows, files: Files) -> None:
    """Every case on `size` goods has an EF1 allocation, given that those up to `settled` goods have."""
    records = evidence.items(f"families/{size}")
    files.each(partial(check_set_system, scope, size, settled, files), records)
    systems = [record["families"] for record in records]
    if scope.target == "conjecture-4":
        cases = tuples(scope, size, splitting(scope, size, evidence, files), evidence)
    elif proofs := evidence.items(f"coverage/{size}"):
        Uncovered(scope, size, settled, [bundles for (bundles,) in systems]).refute(proofs[0], files)
        return
    else:
        cases = (([bases], case) for bases, case in splitting(scope, size, evidence, files))
    for matroids, case in cases:
        covers(systems[index(case["family"])], case["map"], matroids, size)


@rule("check_set_system")
def check_set_system(scope: Scope, size: int, settled: int, files: Files, record: Any) -> None:
    """The set system of `record` has an EF1 allocation for all valuations of the question's class."""
    system = [[read_mask(bundle, size) for bundle in bundles] for bundles in record["families"]]
    shared = len(system) == 1
    need(shared or (scope.target == "conjecture-4" and len(system) == scope.agents), "a family does not fit")
    # The key `source` names the matroid that the set system was made from. It serves a resumed search alone.
    evidence = {key: value for key, value in record.items() if key not in ("families", "source")}
    if "added" in evidence:
        only(evidence, "added", "bases", "split")
        need(shared, "bundles cannot be handed around between different matroids")
        extended_family(scope, size, settled, system[0], record)
        return
    # Equal lists become one object.
    made: dict[tuple[int, ...], Structure] = {tuple(bundles): SetSystem(bundles) for bundles in system}
    structures = [made[tuple(bundles)] for bundles in _for_each(scope.agents, system)]
    if "winding" in evidence:
        check_winding(scope.existence_of_ef1(), structures, size, winding_in(evidence, size), files.tick)
    else:
        check_for_all(Existence(structures, size, NOTIONS["ef1"], scope.chores, scope.valuations), evidence, files)


def extended_family(scope: Scope, size: int, settled: int, bundles: list[int], record: Any) -> None:
    """The set system holds each basis of a smaller matroid together with any one of the added goods.

    So it holds whatever the extension lemma makes of that matroid's EF1 allocation.
    """
    added = read_mask(record["added"], size)
    bases = [read_mask(basis, size) for basis in record["bases"]]
    smaller, rank = Bases(bases), bases[0].bit_count()
    need(not any(basis & added for basis in bases), "an added good is in the smaller matroid")
    holds_the_rest(record["split"], added, scope.agents, size)
    need(all(map(smaller.allows, record["split"])), "a split is not feasible")
    for basis, good in product(bases, members(added)):
        need(lies_in_some(basis | 1 << good, bundles), "an extension is not in its family")
    last = added.bit_count()
    need(0 < last <= scope.agents, "the added goods do not fit one to a bundle")
    if rank == 2 and not is_extensible(scope.agents, scope.valuations, scope.chores, last, rank):
        last = fewest_to_add_last(smaller, [good for good in range(size) if not added >> good & 1], last, scope)
    extension(scope, size, settled, last, rank)


@rule("fewest_to_add_last")
def fewest_to_add_last(smaller: Structure, goods: list[int], added: int, scope: Scope) -> int:
    """Return the size of the smallest class that can be the one to extend by, when `smaller` has rank 2.

    A bundle of the set system is any added good with goods from two parallel classes of `smaller`. So one of
    these classes can come last instead, if at most n of `goods` lie outside it. Sound because what remains,
    one of those goods and one added good to a bundle, is again a matroid of rank 2 that splits.
    """
    outside = [sum(smaller.independent([good, other]) for other in goods if other != good) for good in goods]
    return min([added, *(len(goods) - count for count in outside if count <= scope.agents)])


@rule("splitting")
def splitting(scope: Scope, size: int, evidence: Rows, files: Files) -> Iterator[tuple[list[int], Any]]:
    """Yield the bases and the case of each matroid that needs a set system, up to isomorphism.

    Only the rank of an even split matters. Sound because a matroid that splits into n independent sets
    does so with sizes within one. So its truncation to that rank splits too, and allows no more bundles.
    A matroid with a set of more than n times its rank does not split, and is no case of the conjecture.
    """
    rank = (size + scope.agents - 1) // scope.agents
    for case in evidence.catalogue(size, rank):
        files.tick()
        bases = revlex_bases(size, rank, case["bits"])
        if "dense" in case:
            dense = read_mask(case["dense"], size)
            need(dense.bit_count() > scope.agents * rank_in(bases, dense), "a set is not too dense")
        else:
            yield bases, case


@rule("tuples")
def tuples(
    scope: Scope, size: int, matroids: Iterator[tuple[list[int], Any]], evidence: Rows
) -> Iterator[tuple[PerAgent, Any]]:
    """Yield each way to give every agent a matroid, with its case.

    The goods can be relabelled so that the first agent's matroid is a listed one. The others have any
    relabellings of listed ones, and can be renamed so that these come in sorted order.
    """
    listed = [bases for bases, _ in matroids]
    moves = [relabelling(images, size) for images in permutations(range(size))]
    copies = sorted({tuple(sorted(map(move, bases))) for bases in listed for move in moves})
    choices = product(listed, combinations_with_replacement(copies, scope.agents - 1))
    for (first, others), case in zip(choices, evidence.items(f"tuples/{size}"), strict=True):
        yield [first, *map(list, others)], case


def covers(system: PerAgent, images: Any, matroids: PerAgent, size: int) -> None:
    """After relabelling by `images`, each agent's bundles in the set system are independent in her matroid."""
    move = relabelling(images, size)
    for bases, bundles in zip(matroids, _for_each(len(matroids), system), strict=True):
        need(all(lies_in_some(move(bundle), bases) for bundle in bundles), "a case is not covered")


def _for_each(agents: int, lists: PerAgent) -> PerAgent:
    return lists * agents if len(lists) == 1 else lists
