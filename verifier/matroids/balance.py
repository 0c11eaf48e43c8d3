"""Even out a split by single swaps. This nearly always reaches EF1, and `exchange` finishes when not."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence

from verifier.matroids.exchange import raise_cap
from verifier.model.structures import Holder
from verifier.runtime import timing

# Given the least value of a part, and the most that a part is worth without its best good: may we stop?
Goal = Callable[[int, int], bool]


def balance(holders: Sequence[Holder], weights: Sequence[int], enough: Goal | None = None) -> bool:
    """Change the parts until they are EF1 for `weights`, or good `enough`. Return False if that failed.

    All parts have one structure. On a matroid this takes polynomial time and does not fail.
    """
    if _swap_greedily(holders, weights, enough):
        return True
    return holders[0].structure.is_matroid and raise_cap(holders, weights) and _swap_greedily(holders, weights)


def _swap_greedily(holders: Sequence[Holder], weights: Sequence[int], enough: Goal | None = None) -> bool:
    clock, parts = timing.current(), range(len(holders))
    loads, reduced = [0] * len(holders), [0] * len(holders)

    def weigh(part: int) -> None:
        values = list(map(weights.__getitem__, holders[part].members))
        loads[part] = sum(values)
        reduced[part] = loads[part] - max(values, default=0)

    def narrow(heavy: int, light: int) -> bool:
        gap = loads[heavy] - loads[light]
        if gap < 2 or not _narrow(holders[heavy], holders[light], weights, gap):
            return False
        weigh(heavy)
        weigh(light)
        return True

    for part in parts:
        weigh(part)
    # Every swap lowers the sum of the squared loads. The bound on rounds keeps the time polynomial.
    for _ in range(8 + 4 * sum(len(holder.members) for holder in holders)):
        clock.tick()
        heavy, light = reduced.index(max(reduced)), loads.index(min(loads))
        if reduced[heavy] <= loads[light] or (enough and enough(loads[light], reduced[heavy])):
            return True
        if not narrow(heavy, light):
            rising = sorted(parts, key=loads.__getitem__)
            others = [(heavy, part) for part in rising[1:]] + [(part, light) for part in reversed(rising)]
            if not any(narrow(*pair) for pair in others):
                break
    return False


def _narrow(heavy: Holder, light: Holder, weights: Sequence[int], gap: int) -> bool:
    """Move value from `heavy` to `light` by moves and swaps that each shrink the gap between them."""
    clock, start = timing.current(), gap
    for good in sorted(heavy.members, key=weights.__getitem__, reverse=True):
        weight = weights[good]
        if 4 * gap <= start or (gap < start and gap <= weight) or not weight:
            break
        clock.tick()
        circuit = light.circuit(good)
        if circuit is None and weight < gap:
            back: list[int] = []
            keeps_span = False
        else:
            options: Collection[int] = light.members if circuit is None else circuit
            useful = [(abs(gap - 2 * d), g) for g in options if 0 < (d := weight - weights[g]) < gap]
            for _, other in sorted(useful):
                reverse = heavy.circuit(other)
                if reverse is None or good in reverse:
                    back, keeps_span = [other], reverse is not None
                    break
            else:
                continue
        heavy.trade([good], back, keeps_span)
        light.trade(back, [good], circuit is not None or not back)
        clock.count("swaps")
        gap -= 2 * (weight - sum(weights[other] for other in back))
    return gap < start
