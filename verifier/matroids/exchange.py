"""EF1Color for any matroid in polynomial time.

The method is a reconstruction of the proof of Conjecture 1 reported by Bérczi, Liu, Reis and Tarnawski
(arXiv:2608.13983), which rests on the exchange theorem of Akrami, Liu, Raj and Végh (arXiv:2507.12100).
Nothing relies on it being right: each output is checked, and a solver takes over if an exchange is missing.

Cap all values at a level, and raise the level from 0, where every split is EF1. Call a good *large* while
it is worth more than the level. EF1 can only be about to fail between the lightest part and one with at
least two more large goods. One exchange then hands a large good over, and EF1 survives.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from verifier.model.structures import Holder
from verifier.runtime import timing

# Pads a part that is smaller than the largest: worthless, and independent of everything.
DUMMY = -1


def raise_cap(holders: Sequence[Holder], weights: Sequence[int]) -> bool:
    """Exchange goods until the parts are EF1 for `weights`. Return False if an exchange was missing."""
    clock = timing.current()
    size = max(len(holder.members) for holder in holders)
    owner = {good: part for part, holder in enumerate(holders) for good in holder.members}
    large = [len(holder.members) for holder in holders]
    small = [0] * len(holders)
    is_large = set(owner)
    for reached in sorted(owner, key=weights.__getitem__):
        while pair := _first_to_fail(large, small, weights[reached]):
            clock.tick()
            rich, poor = pair
            cycle = _exchange(holders[rich], holders[poor], size, is_large, weights)
            if cycle is None:
                return False
            clock.count("exchanges")
            given, taken = ([good for good in cycle if owner.get(good) == part] for part in pair)
            holders[rich].trade(given, taken)
            holders[poor].trade(taken, given)
            owner |= dict.fromkeys(given, poor) | dict.fromkeys(taken, rich)
            worth = sum(weights[good] for good in taken if good not in is_large)
            large[rich], small[rich] = large[rich] - 1, small[rich] + worth
            large[poor], small[poor] = large[poor] + 1, small[poor] - worth
        is_large.remove(reached)
        large[owner[reached]] -= 1
        small[owner[reached]] += weights[reached]
    return True


def _first_to_fail(large: list[int], small: list[int], level: int) -> tuple[int, int] | None:
    """Return the rich and the poor part between which EF1 fails first as the cap rises to `level`."""
    loads = [count * level + rest for count, rest in zip(large, small)]
    least = min(loads)
    failing = [part for part, load in enumerate(loads) if large[part] and load - level > least]
    crossings = [
        (Fraction(small[poor] - small[rich], large[rich] - 1 - large[poor]), rich, poor)
        for rich in failing
        for poor, load in enumerate(loads)
        if loads[rich] - level > load and large[rich] > large[poor] + 1
    ]
    return min(crossings)[1:] if crossings else None


def _exchange(rich: Holder, poor: Holder, size: int, large: set[int], weights: Sequence[int]) -> list[int] | None:
    """Return a cycle of the exchange graph with one small good of `poor` and otherwise large goods."""
    starts = sorted((good for good in poor.members if good not in large), key=weights.__getitem__)
    for start in [DUMMY, *starts] if len(poor.members) < size else starts:
        if cycle := _shortest_cycle(rich, poor, large, start):
            return cycle
    return None


def _shortest_cycle(rich: Holder, poor: Holder, large: set[int], start: int) -> list[int] | None:
    """Return goods whose swap keeps both parts independent, or None if no cycle passes `start`.

    Each good leads to those that it can replace in the other part. The cycle must be a shortest one:
    without shortcuts its matching is unique, and a unique matching makes the whole swap valid at once.
    """
    came_from = {start: start}
    queue = [start]
    for good in queue:
        other = poor if good in rich.members else rich
        circuit = None if good == DUMMY else other.circuit(good)
        if other is poor and (circuit is None or start in circuit):
            cycle = [good]
            while good != start:
                cycle.append(good := came_from[good])
            return cycle
        for member in other.members if circuit is None else circuit:
            if member in large and member not in came_from:
                came_from[member] = good
                queue.append(member)
    return None
