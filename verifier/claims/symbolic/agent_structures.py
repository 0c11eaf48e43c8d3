"""The agents' structures as masks, and their allocations up to a renaming of twins."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate, product

from ef1_encodings.bits import goods_of, submasks
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

MOST_SPLITS = 2_000_000
# A mask for each agent, or None for one who takes no part.
Split = tuple[int | None, ...]


@dataclass(frozen=True)
class AgentStructures:
    """Each agent has one of the `kinds`, which is given by its maximal bundles."""

    size: int
    kinds: tuple[tuple[int, ...], ...]
    kind_of: tuple[int, ...]

    @property
    def everything(self) -> int:
        return (1 << self.size) - 1

    def __reduce__(self) -> tuple[object, ...]:
        return AgentStructures, (self.size, self.kinds, self.kind_of)

    @cached_property
    def _independent(self) -> list[frozenset[int] | None]:
        sets = [
            None if self.everything in kind else frozenset(part for bundle in kind for part in submasks(bundle))
            for kind in self.kinds
        ]
        return [sets[kind] for kind in self.kind_of]

    def allows(self, agent: int, goods: int) -> bool:
        sets = self._independent[agent]
        return sets is None or goods in sets

    @cached_property
    def twins(self) -> list[int]:
        """The classes of goods that can swap places in every structure."""
        classes, kinds = list[int](), list(map(set, self.kinds))
        for good in range(self.size):
            for place, goods in enumerate(classes):
                both = goods & -goods | 1 << good
                if all(bundle & both in (0, both) or bundle ^ both in kind for kind in kinds for bundle in kind):
                    classes[place] |= 1 << good
                    break
            else:
                classes.append(1 << good)
        return classes

    def splits(self, agents: Sequence[int], classes: Sequence[int], leftovers: bool = False) -> Iterator[Split]:
        """Yield a feasible split of the goods of `classes` for each way to count out every class among `agents`.

        With `leftovers`, the goods that none of them can take stay out.
        """
        owners, tick = len(agents) + leftovers, timing.current().tick
        sets = [(place, own) for place, agent in enumerate(agents) if (own := self._independent[agent]) is not None]
        found: list[tuple[int, ...]] = [(0,) * owners]
        for goods in classes:
            grown = []
            for old in found:
                tick()
                for parts in _counted_out(goods, owners):
                    grown.append(tuple(map(int.__or__, old, parts)))
                    if sets and not all(grown[-1][place] in own for place, own in sets):
                        grown.pop()
                if len(grown) > MOST_SPLITS:
                    raise OutOfTime(f"There are more than {MOST_SPLITS:,} allocations, too many to list.")
            found = grown
        has_twins = any(goods & goods - 1 for goods in classes)
        for bundles in found:
            tick()
            if not leftovers or self._is_maximal(agents, bundles):
                given = dict(zip(agents, _in_one_way(bundles, classes) if has_twins else bundles))
                yield tuple(map(given.get, range(len(self.kind_of))))

    def _is_maximal(self, agents: Sequence[int], bundles: Sequence[int]) -> bool:
        additions = product(zip(agents, bundles), goods_of(bundles[-1]))
        return not any(self.allows(agent, bundle | 1 << good) for (agent, bundle), good in additions)


@cache
def _counted_out(goods: int, owners: int) -> list[tuple[int, ...]]:
    if owners <= 1:
        return [(goods,)] if owners else []
    return [(first, *rest) for first in _first_goods(goods) for rest in _counted_out(goods ^ first, owners - 1)]


@cache
def _first_goods(goods: int) -> list[int]:
    """Return the masks of the first 0, 1, 2 and so on of these goods."""
    return [0, *accumulate(1 << good for good in goods_of(goods))]


def _in_one_way(bundles: Sequence[int], classes: Sequence[int]) -> list[int]:
    """Keep the counts, but choose the goods as the checker does. Swapping owners then changes no bundle."""
    counts = [[(bundle & goods).bit_count() for goods in classes] for bundle in bundles]
    taken, chosen = [0] * len(classes), [0] * len(bundles)
    for owner in sorted(range(len(bundles)), key=counts.__getitem__):
        for place, count in enumerate(counts[owner]):
            first = _first_goods(classes[place])
            chosen[owner] |= first[taken[place] + count] ^ first[taken[place]]
            taken[place] += count
    return chosen


def parted(classes: Sequence[int], sets: Sequence[int | None]) -> tuple[int, ...]:
    """Return the classes cut by each of `sets`, in the order of their first goods."""
    for cut in filter(None, sets):
        classes = [part for goods in classes for part in (goods & cut, goods & ~cut) if part]
    return tuple(sorted(classes, key=lambda goods: goods & -goods))


def singly(goods: int) -> tuple[int, ...]:
    return tuple(1 << good for good in goods_of(goods))
