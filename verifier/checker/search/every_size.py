"""Any claim, searched size by size: with no structure, on every matroid that splits, or with one for each agent.

No size, rank or matroid is left out for the sake of another. Such reductions are proved for the existence of EF1 alone.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import permutations, product
from typing import Any

from ..claims import Refuted, opened, read_counterexample
from ..errors import need
from ..files import Files
from ..for_all import ForAll
from ..reading import Entries, index, only
from ..rules import rule
from ..sets import read_mask, relabelling
from ..structures import SetSystem, Structure, revlex_bases
from ..verdicts import check_claim, check_holds
from ..winding import check_winding
from .cyclic import rank_in
from .scope import Rows, winding_in

TARGETS = {
    "free": "with no structure",
    "matroids": "on every matroid that splits among the agents",
    "own-matroids": "with any matroid for each agent that splits among the agents",
}
FROM_ONE = "counting from 1 item"
# The bases of each agent's matroid.
Matroids = tuple[tuple[int, ...], ...]


@rule("check_every_size")
def check_every_size(certificate: Any, evidence: Rows, files: Files) -> str:
    """The claim holds on every size up to the last, or on every size below that of the counterexample."""
    status, entries = opened(certificate)
    need(status in ("holds", "refuted"), f"the status {str(status)[:40]!r} claims nothing about a search")
    search = Entries(entries.take("search"), "a search")
    target, last = search.take("target"), index(search.take("max_goods"))
    claim = ForAll(search, search.flag("chores"))
    search.finish()
    need(entries.optional("notion", claim.notion) == claim.notion, "the notion is not that of the search")
    refuted = read_counterexample(claim, entries.take("counterexample"), entries) if status == "refuted" else None
    if refuted:
        need(0 < refuted.instance.size <= last, "the counterexample is outside the range")
        is_a_case(target, refuted)
        check_claim(refuted, files)
        last = refuted.instance.size - 1
    sizes = entries.take("sizes")
    need(len(sizes) == last and sizes == list(range(1, last + 1)), "a size is not covered")
    entries.finish()
    for size in sizes:
        proofs = zip(cases(target, claim.agents, size, evidence, files), evidence.items(f"proofs/{size}"), strict=True)
        files.each(partial(check_case, claim, size, files), list(proofs))
    if refuted:
        smallest = f"no counterexample has fewer items than these {last + 1}, {FROM_ONE}"
        return f"{refuted}. {TARGETS[target].capitalize()}, {smallest}"
    return f"{TARGETS[target]} and up to {last} items, {FROM_ONE}, {claim}"


def check_case(claim: ForAll, size: int, files: Files, case: tuple[Matroids, Any]) -> None:
    matroids, proof = case
    # Equal lists become one object.
    made: dict[tuple[int, ...], Structure] = {bases: SetSystem(list(bases)) for bases in matroids}
    structures = [made[bases] for bases in matroids]
    if "winding" in proof:
        check_winding(claim, structures, size, winding_in(proof, size), files.tick)
    else:
        check_holds(claim, structures, size, proof, files)


def cases(target: str, agents: int, size: int, evidence: Rows, files: Files) -> Iterator[Matroids]:
    """The goods can be relabelled so that the first agent's matroid is a listed one, since no notion can tell.

    With `own-matroids`, each of the others has any relabelling of a listed one.
    """
    listed = [((1 << size) - 1,)] if target == "free" else list(splitting(agents, size, evidence))
    if target != "own-matroids":
        yield from ((bases,) * agents for bases in listed)
        return
    copies = set()
    for images in permutations(range(size)):
        files.tick()
        move = relabelling(list(images), size)
        copies |= {tuple(sorted(map(move, bases))) for bases in listed}
    for case in product(listed, *[sorted(copies)] * (agents - 1)):
        files.tick()
        yield case


def splitting(agents: int, size: int, evidence: Rows) -> Iterator[tuple[int, ...]]:
    """Yield the catalogue's matroids of every rank, but for those with a set of more than n times its rank."""
    for rank in range(size + 1):
        for case in evidence.catalogue(size, rank) if rank * agents >= size else ():
            only(case, "bits", "dense")
            bases = revlex_bases(size, rank, case["bits"])
            if "dense" in case:
                dense = read_mask(case["dense"], size)
                need(dense.bit_count() > agents * rank_in(bases, dense), "a set is not too dense")
            else:
                yield tuple(bases)


def is_a_case(target: str, refuted: Refuted) -> None:
    example = refuted.instance
    if target == "free":
        need(example.allows_everything(), "the counterexample has a structure")
        return
    need(all(structure.is_matroid for structure in example.structures), "the structure is of another class")
    need(example.shared or target == "own-matroids", "the agents do not share the structure")
    need(refuted.splits is not None, "the structure is not shown to split")
