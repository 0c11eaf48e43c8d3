"""Bundles that many agents will weigh. If they are large, NumPy weighs all of them at once."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any

# With fewer values than this to look at, loading NumPy takes longer than it saves.
MANY_VALUES = 400_000


class Packed(list[list[int]]):
    """The bundles must not be empty, and must not change."""

    def __init__(self, bundles: Sequence[list[int]]) -> None:
        import numpy as np

        super().__init__(bundles)
        self.goods = np.fromiter(chain(*bundles), np.int64)
        self.starts = np.array([0, *accumulate(map(len, bundles[:-1]))], np.int64)

    def weighed(self, row: Any) -> tuple[list[int], list[int]]:
        """Return the value of each bundle, and that of its best good."""
        import numpy as np

        values = row[self.goods]
        return np.add.reduceat(values, self.starts).tolist(), np.maximum.reduceat(values, self.starts).tolist()


def packed(bundles: list[list[int]]) -> list[list[int]]:
    return Packed(bundles) if len(bundles) * sum(map(len, bundles)) >= MANY_VALUES and all(bundles) else bundles


def as_array(weights: Sequence[int]) -> Any:
    """Return None unless every sum of the weights is exact in 64 bits."""
    import numpy as np

    try:
        row = np.fromiter(weights, np.int64, len(weights))
    except OverflowError:
        return None
    return row if max(int(row.max()), -int(row.min())) * len(row) < 2**63 else None
