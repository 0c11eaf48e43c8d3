"""Edmonds' matroid partition: one independent set for each matroid, or a set too dense for that."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Sequence
from contextlib import suppress

from verifier.model.structures import Holder, Structure
from verifier.runtime import timing

FEW_WAITING = 50


class Stuck(Exception):
    """A good could not be placed. If the structures are matroids, `dense` outnumbers its ranks' sum."""

    def __init__(self, dense: list[int]) -> None:
        super().__init__()
        self.dense = dense


def partition(
    structures: Sequence[Structure], goods: Iterable[int], weights: Sequence[int] | None = None
) -> list[Holder]:
    """Split `goods`, or raise `Stuck`. Heavy goods go first, each to the lightest part that takes it."""
    order = sorted(goods, key=weights.__getitem__, reverse=True) if weights else list(goods)
    holders, waiting = _deal(structures, order, weights)
    if len(waiting) > FEW_WAITING:
        import random

        # An order that follows the structure, such as the edges vertex by vertex, leaves goods that are hard to place.
        random.Random(0).shuffle(order)
        holders, waiting = min(_deal(structures, order, weights), (holders, waiting), key=lambda dealt: len(dealt[1]))
    insert_all(holders, waiting)
    return holders


def _deal(
    structures: Sequence[Structure], order: list[int], weights: Sequence[int] | None
) -> tuple[list[Holder], list[int]]:
    """Return the parts, and the goods that none of them took."""
    holders = [structure.empty() for structure in structures]
    loads = [(0, 0, part) for part in range(len(holders))]
    clock, waiting = timing.current(), []
    for good in order:
        clock.tick()
        refused = []
        while loads and not holders[loads[0][2]].accepts(good):
            refused.append(heapq.heappop(loads))
        if loads:
            load, size, part = loads[0]
            holders[part].add(good)
            heapq.heapreplace(loads, (load + (weights[good] if weights else 0), size + 1, part))
        else:
            waiting.append(good)
        for entry in refused:
            heapq.heappush(loads, entry)
    return holders, waiting


def insert_all(holders: Sequence[Holder], goods: Sequence[int]) -> None:
    """Make room for each of `goods` in turn, or raise `Stuck`."""
    if not goods:
        return
    owner = {good: part for part, holder in enumerate(holders) for good in holder.members}
    ground = [*owner, *goods]
    most = {structure: structure.most(ground) for structure in {holder.structure for holder in holders}}
    for good in goods:
        roomy = [part for part, holder in enumerate(holders) if len(holder.members) < most[holder.structure]]
        _augment(holders, owner, good, roomy)


def fill_up(holders: Sequence[Holder], goods: Iterable[int], displace: bool) -> None:
    """Add each of `goods` that fits somewhere. With `displace`, which is for matroids, others may make room for it."""
    owner = {good: part for part, holder in enumerate(holders) for good in holder.members}
    goods, clock = list(goods), timing.current()
    most = {structure: structure.most([*owner, *goods]) for structure in {holder.structure for holder in holders}}
    for good in goods:
        clock.tick()
        roomy = [part for part, holder in enumerate(holders) if len(holder.members) < most[holder.structure]]
        roomy.sort(key=lambda part: len(holders[part].members))
        if roomy and displace:
            with suppress(Stuck):
                _augment(holders, owner, good, roomy)
        elif (part := next((part for part in roomy if holders[part].accepts(good)), None)) is not None:
            holders[part].add(good)


def _augment(holders: Sequence[Holder], owner: dict[int, int], start: int, roomy: list[int]) -> None:
    """Let `start` displace a good, which displaces another, until one fits as it is.

    The chain must be a shortest one: without shortcuts, all its swaps are valid at once.
    """
    clock = timing.current()
    displaced_by = {start: start}

    def settle(good: int) -> bool:
        for part in roomy:
            if part != owner.get(good) and holders[part].accepts(good):
                _shift(holders, owner, displaced_by, good, part)
                return True
        return False

    if settle(start):
        return
    queue = [start]
    for good in queue:
        clock.tick()
        for part, holder in enumerate(holders):
            if part != owner.get(good):
                for member in holder.circuit(good) or ():
                    if member not in displaced_by:
                        displaced_by[member] = good
                        if settle(member):
                            return
                        queue.append(member)
    # Every part spans all that was reached, with goods that were reached; `start` is one too many.
    raise Stuck(sorted(queue))


def _shift(
    holders: Sequence[Holder], owner: dict[int, int], displaced_by: dict[int, int], good: int, part: int
) -> None:
    trades: dict[int, tuple[list[int], list[int]]] = {}
    while True:
        trades.setdefault(part, ([], []))[1].append(good)
        source = owner.get(good)
        owner[good] = part
        if source is None:
            break
        trades.setdefault(source, ([], []))[0].append(good)
        good, part = displaced_by[good], source
    for part, (leaving, joining) in trades.items():
        holder = holders[part]
        holder.trade(leaving, joining, keeps_span=True)
        if not holder.structure.is_matroid and not holder.structure.is_independent(holder.members):
            raise Stuck([])
