"""All the allocations that a count has found. They are made one by one as they are read, and never held together."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class AllocationList:
    """`numbered` yields each allocation with its goods as numbers."""

    count: int
    numbered: Callable[[], Iterable[Iterable[Iterable[int]]]]
    agents: Sequence[Any]
    goods: Sequence[Any]

    def __len__(self) -> int:
        return self.count

    def __contains__(self, allocation: object) -> bool:
        return any(allocation == each for each in self)

    def __iter__(self) -> Iterator[dict[Any, list[Any]]]:
        for bundles in self.numbered():
            yield {agent: [self.goods[good] for good in bundle] for agent, bundle in zip(self.agents, bundles)}
