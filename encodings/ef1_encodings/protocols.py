"""All that the models know of the caller."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Protocol


class Clock(Protocol):
    def tick(self) -> None:
        """Raise when the time is up."""

    def remaining(self) -> float: ...

    def count(self, what: str, amount: int = 1) -> None: ...


class Independence(Protocol):
    is_matroid: bool

    def circuits(self, goods: Iterable[int]) -> Iterator[list[int]]: ...

    def most(self, goods: Collection[int]) -> int: ...

    def closure(self, goods: Collection[int], ground: Iterable[int]) -> list[int]: ...

    def stated_limits(self) -> Iterable[tuple[Collection[int], int]]: ...

    def knapsack(self) -> tuple[Mapping[int, int], int] | None: ...


class Preference(Protocol):
    """One agent's view of envy. `weights` are her values if they are additive."""

    @property
    def weights(self) -> Sequence[int] | None: ...

    @property
    def chores(self) -> bool: ...

    def envies(self, own: Collection[int], other: Collection[int]) -> bool: ...
