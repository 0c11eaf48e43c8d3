"""What sums promise an agent with additive values who is free of envy, and what they allow her maximin share to be."""

from __future__ import annotations

from itertools import accumulate
from operator import floordiv, sub

from ef1_encodings.protocols import LeftOut


def least_share(values: list[int], parts: int, left_out: LeftOut, chores: bool) -> int:
    """Return a bar that one of `parts` bundles must set. `values` are those of their goods, the greatest first."""
    if chores:
        totals = accumulate([*values, *[0] * parts], sub, initial=sum(values))
        return -int(min(map(floordiv, totals, range(parts, 0, -1))))
    if left_out is LeftOut.NOTHING:
        return max(-(-sum(values) // parts), sum(values[:1]), sum(values[parts - 1 : parts + 1]))
    crowded = values[parts - (left_out is LeftOut.WORST)] if len(values) > parts else 0
    return max(-(-sum(values[parts:]) // parts), crowded)


def share_at_most(values: list[int], parts: int, room: int, chores: bool) -> int:
    """Bound a maximin share from above, for chores with a minus sign. No bundle has more than `room` items."""
    if chores:
        return -least_share(values, parts, LeftOut.NOTHING, chores=False)
    return min(sum(values[k : k + room * (parts - k)]) // (parts - k) for k in range(parts))
