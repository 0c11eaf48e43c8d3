"""Allocations in the making, and what a definition raises when it has no value on one. Sets are masks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations

from ef1_encodings.bits import mask_of
from verifier.runtime import timing

SMALL = 1 << 64


class Undecided(Exception):
    """A statement is neither true nor false. Within `or`, `any` and the like, another case may still decide."""


class Open(Undecided):
    """It depends on the bundle of `agent`, which is not chosen yet."""

    def __init__(self, agent: int) -> None:
        self.agent = agent


class Undefined(Undecided):
    """It has no value, as with a division by zero."""


class BeyondReach(Undefined):
    """It would take too long."""


class Draft:
    """`bundles` has a place for every agent of the instance. It is None if she is not among `agents`, or not yet."""

    __slots__ = ("agents", "bundles", "known_items")

    def __init__(self, agents: int, bundles: list[int | None], items: int | None = None) -> None:
        self.agents, self.bundles, self.known_items = agents, bundles, items

    @classmethod
    def of(cls, bundles: Sequence[int]) -> Draft:
        return cls((1 << len(bundles)) - 1, list(bundles))

    def bundle(self, agent: int) -> int:
        bundle = self.bundles[agent]
        if bundle is None:
            raise Open(agent) if self.agents >> agent & 1 else Undefined("it looks at an agent who is not there")
        return bundle

    def items(self) -> int:
        if self.known_items is None:
            self.known_items = sum(map(self.bundle, places(self.agents)))
        return self.known_items

    def is_complete(self) -> bool:
        return len(self.bundles) - self.bundles.count(None) == self.agents.bit_count()

    def among(self, group: int) -> Draft:
        if group & ~self.agents:
            raise Undefined("it looks at an agent who is not there")
        return Draft(group, [bundle if group >> agent & 1 else None for agent, bundle in enumerate(self.bundles)])

    def giving(self, bundles: Iterable[tuple[int, int]]) -> Draft:
        """Return a split of the same items among the same agents, in which only these bundles are chosen."""
        chosen: list[int | None] = [None] * len(self.bundles)
        for agent, bundle in bundles:
            chosen[agent] = bundle
        return Draft(self.agents, chosen, self.items())


def draft_of(allocation: Iterable[Iterable[int]]) -> Draft:
    return Draft.of(list(map(mask_of, allocation)))


def places(mask: int) -> Sequence[int]:
    """Return the numbers of the members of a set."""
    if mask < SMALL:
        return _places(mask)
    return [place for place, digit in enumerate(reversed(f"{mask:b}")) if digit == "1"]


@lru_cache(maxsize=1 << 16)
def _places(mask: int) -> tuple[int, ...]:
    return tuple(place for place in range(mask.bit_length()) if mask >> place & 1)


def subsets(mask: int, most: float | None = None) -> Iterable[int]:
    """Return the subsets of at most `most` members, the smallest first."""
    count = mask.bit_count()
    largest = count if most is None else min(count, math.floor(most))
    is_short = mask < SMALL and (count <= 6 or (count <= 12 and largest <= 2))
    return _listed(mask, largest) if is_short else _one_by_one(mask, largest)


@lru_cache(maxsize=1 << 13)
def _listed(mask: int, largest: int) -> list[int]:
    return list(_one_by_one(mask, largest))


def _one_by_one(mask: int, largest: int) -> Iterator[int]:
    members, tick = places(mask), timing.current().tick
    for size in range(largest + 1):
        for chosen in combinations(members, size):
            tick()
            yield sum([1 << member for member in chosen])
