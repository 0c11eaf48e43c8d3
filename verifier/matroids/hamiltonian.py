"""Hamiltonian cyclic orderings: every `rank` consecutive goods are a basis."""

from __future__ import annotations

import random
from collections.abc import Sequence

from verifier.matroids.windows import Window, greedy_order
from verifier.model.structures import Structure
from verifier.runtime.turns import Task


def bad_segment(matroid: Structure, order: Sequence[int]) -> list[int] | None:
    """Return `rank` consecutive goods of the cycle that are no basis, if there are any."""
    rank = matroid.most(order)
    doubled, holder = [*order, *order], matroid.empty()
    for end in range(len(order) + rank - 1 if rank else 0):
        if end >= rank:
            holder.remove(doubled[end - rank])
        if not holder.accepts(doubled[end]):
            start = max(0, end - rank + 1)
            return doubled[start : start + rank]
        holder.add(doubled[end])
    return None


def repair_order(matroid: Structure, size: int, steps: int, seed: int = 0) -> Task[list[int]]:
    """Look for an ordering by local search, for at most `steps` swaps. None proves nothing."""
    rng = random.Random(seed)
    rank = matroid.most(range(size))
    order = greedy_order(matroid, size, rank, rng)
    if rank in (0, size):
        return order
    windows = [Window(matroid, (order + order)[start : start + rank]) for start in range(size)]
    for _ in range(steps):
        yield
        broken = [start for start, window in enumerate(windows) if window.spare]
        if not broken:
            return order
        start = rng.choice(broken)
        culprit = order.index(rng.choice(windows[start].circuit()))
        # Swap a good of a circuit with the good that helps most; now and then, with any.
        places = [p for p in rng.sample(range(size), min(size, 60)) if (p - start) % size >= rank]
        changes = {place: _changes(order, rank, culprit, place) for place in places}
        if rng.random() > 0.01:
            gain = {p: sum(windows[w].gain(out, new) for w, out, new in changes[p]) for p in places}
            places.sort(key=gain.__getitem__, reverse=True)
            if gain[places[0]] < 0 and rng.random() > 0.1:
                continue
        if places:
            for window, out, new in changes[places[0]]:
                windows[window].swap(out, new)
            order[culprit], order[places[0]] = order[places[0]], order[culprit]
    return None


def _changes(order: Sequence[int], rank: int, first: int, second: int) -> list[tuple[int, int, int]]:
    """List (window, good that leaves, good that joins) for a swap of two places."""
    size = len(order)
    return [
        (start % size, order[here], order[there])
        for here, there in ((first, second), (second, first))
        for start in range(here - rank + 1, here + 1)
        if (there - start) % size >= rank
    ]
