"""All that the models know of the caller."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from enum import Enum
from typing import NoReturn, Protocol


class LeftOut(Enum):
    """Which good of a bundle a comparison leaves out."""

    NOTHING = "nothing"
    BEST = "best"
    WORST = "worst"


class Ticker(Protocol):
    def tick(self) -> None:
        """Raise when the time is up."""

    def give_up(self, cause: str) -> NoReturn:
        """End the work without an answer."""

    def remaining(self) -> float: ...

    def count(self, what: str, amount: int = 1) -> None: ...


class Independence(Protocol):
    is_matroid: bool

    def circuits(self, goods: Iterable[int]) -> Iterator[list[int]]: ...

    def most(self, goods: Collection[int]) -> int: ...

    def closure(self, goods: Collection[int], ground: Iterable[int]) -> list[int]: ...

    def stated_limits(self) -> Iterable[tuple[Collection[int], int]]: ...

    def knapsack(self) -> tuple[Mapping[int, int], int] | None: ...


class EnvyRule(Protocol):
    """What a notion of fairness says for all valuations at once. Sets are bit masks."""

    @property
    def epistemic(self) -> bool: ...

    def remainders(self, agent: int, heavy: int) -> list[list[int]]:
        """Return rows of subsets of `heavy`. Envy means that each row has a set above the light bundle."""


class Preference(Protocol):
    """One agent's view of envy. `weights` are her values if they are additive."""

    @property
    def weights(self) -> Sequence[int] | None: ...

    @property
    def chores(self) -> bool: ...

    @property
    def partial(self) -> bool: ...

    def envies(self, own: Collection[int], other: Collection[int]) -> bool: ...
