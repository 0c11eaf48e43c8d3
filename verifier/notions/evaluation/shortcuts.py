"""The library's notions over `splits`, by covers. Each looks for the split that decides: a witness, or a rival."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from itertools import chain, product
from typing import NamedTuple

from verifier.model.numbers import Exact, magnitude, ratio
from verifier.notions.evaluation.drafts import Draft, places, subsets
from verifier.notions.evaluation.partitions import Partitions
from verifier.notions.evaluation.world import MOST_ITEMS, Table, World, collection

# From this many items on, a greedy split is tried before any table is made.
GUESSED_FROM = 11
ENVY = ("ef", "ef1", "efx", "efx_positive")
IsFair = Callable[[int, Draft], object]


class NoShortcut(Exception):
    """The definition must be evaluated as it is written."""


class Bounds(NamedTuple):
    """Utilities up to `misses` are known to miss a share, and those from `reaches` on to reach it."""

    misses: Exact | None = None
    reaches: Exact | None = None
    split: Draft | None = None


class Shortcuts:
    def __init__(self, world: World) -> None:
        self.world, self.w = world, world.entitlements
        self._bounds: dict[Hashable, Bounds] = {}
        # Splits that have lately dominated another, and an allocation that is proved to be Pareto optimal.
        self.rivals: list[Draft] = []
        self.undominated: Draft | None = None

    def better_split(self, i: int, X: Draft, own: Exact) -> Draft | None:
        """Return a split whose bundles all beat the utility `own`, for each unit of entitlement."""
        world, items = self.world, X.items()

        def search() -> Draft | None:
            if world.has_her_due(i, X, own) or self._is_share_by_ranks(i, X, own):
                return None
            limits = {j: ratio(own * self.w[j], self.w[i]) for j in places(X.agents)}
            for Y in self._guesses(i, X):
                if all(world.utility(i, Y.bundle(j)) > limit for j, limit in limits.items()):
                    return Y
            _require_few(items)
            table, scale = world.utilities(i, items), world.valuations[i].scale
            above = {limit: world.above(table, limit * scale) for limit in set(limits.values())}
            return self._cover(X, items, {j: above[limit] for j, limit in limits.items()})

        return self._remembered(("mms", i, X.agents, items), own, search, is_fair_if_found=False)

    def _is_share_by_ranks(self, i: int, X: Draft, own: Exact) -> bool:
        """Bound her maximin share by the items that must share a bundle. See "By ranks" in docs/soundness.md."""
        world, agents = self.world, places(X.agents)
        if not world.additive or world.instance.mixed or any(self.w[j] != self.w[i] for j in agents):
            return False
        values = sorted([world.utility(i, 1 << item) for item in places(X.items())], reverse=not world.chores)
        for n in range(len(agents), 0, -1):
            if own * n >= sum(values):
                return True
            sums = {k: sum(values[k * (n - 1) : k * n + 1]) for k in range(3) if k * n < len(values)}
            if world.chores:
                return any(total <= own for total in sums.values())
            if (k := next((k for k, total in sums.items() if total > own), None)) is None:
                break
            del values[k * (n - 1) : k * n + 1]
        return False

    def dominating(self, i: int, X: Draft) -> Draft | None:
        """Return a rival that is better for `i`, and worse for nobody."""
        world, items = self.world, X.items()
        now = {j: world.utility(j, X.bundle(j)) for j in (i, *places(X.agents))}
        if X is self.undominated:
            return None
        is_wider = world.has_other_rivals(X)
        for Y in chain(self.rivals, self._trades(i, X) if items.bit_count() > MOST_ITEMS and not is_wider else ()):
            is_better = (
                Y.agents == X.agents and (is_wider or Y.items() == items) and world.utility(i, Y.bundle(i)) > now[i]
            )
            if is_better and all(world.utility(j, Y.bundle(j)) >= own for j, own in now.items()):
                return Y
        if is_wider:
            raise NoShortcut
        _require_few(items)
        options = {
            j: (world.above if j == i else world.at_least)(world.utilities(j, items), own * world.valuations[j].scale)
            for j, own in now.items()
        }
        if found := self._cover(X, items, options):
            self.rivals = [found, *self.rivals[:30]]
        return found

    def _trades(self, i: int, X: Draft) -> Iterator[Draft]:
        """Yield the splits in which she gains by giving one item, taking one, or both."""
        world, hers = self.world, X.bundle(i)
        for j in places(X.agents ^ 1 << i):
            for given, taken in product(subsets(hers, 1), subsets(X.bundle(j), 1)):
                world.tick()
                bundles, moved = X.bundles.copy(), given | taken
                bundles[i], bundles[j] = hers ^ moved, X.bundle(j) ^ moved
                gains = world.utility(i, taken) > world.utility(i, given)
                if gains and world.may_end_with(i, hers ^ moved) and world.may_end_with(j, X.bundle(j) ^ moved):
                    yield Draft(X.agents, bundles, X.items())

    def witness(self, i: int, X: Draft, envy: str, is_fair: IsFair) -> Draft | None:
        """Return a split in which she keeps her bundle, and `is_fair` holds. `envy` is the name of that notion."""
        own, rest = X.bundle(i), X.items() ^ X.bundle(i)
        for Y in self._guesses(i, X, keeps=own):
            if is_fair(i, Y):
                return Y
        self._require_bars(envy, own, rest)

        def search() -> Draft | None:
            if self.world.instance.mixed and envy != "ef":
                options = {j: self._if_mixed(i, j, own, rest, envy) for j in places(X.agents ^ 1 << i)}
            else:
                options = self._not_envied(i, X, rest, envy, self._standings(i, own, envy)[-1])
            if found := self._cover(X, rest, options):
                found.bundles[i] = own
            return found

        return self.world.kept((envy, i, X.agents, own), rest, search)

    def modest_witness(self, i: int, X: Draft, own: Exact, envy: str, is_fair: IsFair) -> Draft | None:
        """Return a split in which her utility is at most `own`, and `is_fair` holds."""
        world, items = self.world, X.items()

        def search() -> Draft | None:
            for Y in self._guesses(i, X):
                if world.utility(i, Y.bundle(i)) <= own and is_fair(i, Y):
                    return Y
            self._require_bars(envy, items)
            table = world.utilities(i, items)
            left = world.at_most(table, own * world.valuations[i].scale) & world.independent(i, items)
            if world.instance.mixed and envy != "ef":
                best_first = map(Partitions(items).spread, sorted(places(left), key=table.__getitem__, reverse=True))
                return next(
                    filter(None, (self.witness(i, X.giving([(i, B)]), envy, is_fair) for B in best_first)), None
                )
            standings = self._standings(i, items, envy)
            while left:
                covers, highest = Partitions(items), max(map(standings.__getitem__, places(left)))
                options = self._not_envied(i, X, items, envy, highest)
                left &= covers.complements(
                    covers.unions([each & world.independent(j, items) for j, each in options.items()])
                )
                if hers := left & collection([standing == highest for standing in standings]):
                    return self.witness(i, X.giving([(i, covers.spread(hers.bit_length() - 1))]), envy, is_fair)
            return None

        return self._remembered((envy, i, X.agents, items), own, search, is_fair_if_found=True)

    def _remembered(
        self, key: Hashable, own: Exact, search: Callable[[], Draft | None], is_fair_if_found: bool
    ) -> Draft | None:
        """More utility never hurts her here. So a split that decides at one utility does so on one side of it."""
        known = self._bounds.get(key) or Bounds()
        if known.reaches is not None and own >= known.reaches:
            return known.split if is_fair_if_found else None
        if known.misses is not None and own <= known.misses:
            return None if is_fair_if_found else known.split
        found = search()
        if len(self._bounds) > 100_000:
            self._bounds.clear()
        known = known._replace(split=found or known.split)
        is_fair = (found is not None) == is_fair_if_found
        self._bounds[key] = known._replace(reaches=own) if is_fair else known._replace(misses=own)
        return found

    def _cover(self, X: Draft, items: int, options: dict[int, int]) -> Draft | None:
        parts = Partitions(items).cover([each & self.world.independent(j, items) for j, each in options.items()])
        return None if parts is None else X.giving(zip(options, parts))

    def _guesses(self, i: int, X: Draft, keeps: int | None = None) -> Iterator[Draft]:
        """Yield X, and a split that deals the items that matter most to her first, each to the lightest bundle."""
        world, items = self.world, X.items()
        if X.is_complete():
            yield X
        Y = world.likely.get(i)
        if Y and (Y.agents, Y.items()) == (X.agents, items) and keeps in (None, Y.bundle(i)) and not world.floors:
            yield Y
        if items.bit_count() < GUESSED_FROM or world.floors:
            return
        takers = [j for j in places(X.agents) if j != i or keeps is None]
        bundles = dict.fromkeys(takers, 0)
        loads: dict[int, Exact] = dict.fromkeys(takers, 0)
        worth = {1 << item: world.utility(i, 1 << item) for item in places(items ^ (keeps or 0))}
        for item in sorted(worth, key=lambda item: -magnitude(worth[item])):
            world.tick()
            in_line = sorted(takers, key=loads.__getitem__, reverse=worth[item] < 0)
            if (taker := next((j for j in in_line if world.may_hold(j, bundles[j] | item)), None)) is None:
                return
            bundles[taker] |= item
            loads[taker] += ratio(worth[item], self.w[taker])
        if keeps is None:
            # She takes the worst bundle, where that is open to her.
            worst = min(takers, key=loads.__getitem__)
            if self.w[worst] == self.w[i] and world.structures[worst] is world.structures[i]:
                bundles[i], bundles[worst] = bundles[worst], bundles[i]
        else:
            bundles[i] = keeps
        yield X.giving(bundles.items())

    # Under these notions she compares the *standing* of her own bundle with the *bar* of each other.

    def _require_bars(self, envy: str, *sets: int) -> None:
        if envy not in ENVY or (envy == "efx_positive" and not self.world.additive):
            raise NoShortcut
        for items in sets:
            _require_few(items)

    def _standings(self, i: int, items: int, envy: str) -> Table:
        return self._less_one(i, items, envy) if self.world.chores else self.world.utilities(i, items)

    def _not_envied(self, i: int, X: Draft, items: int, envy: str, standing: Exact) -> dict[int, int]:
        bars = self.world.utilities(i, items) if self.world.chores else self._less_one(i, items, envy)
        limits = {j: ratio(standing * self.w[j], self.w[i]) for j in places(X.agents) if j != i}
        low = {limit: self.world.at_most(bars, limit) for limit in set(limits.values())}
        return {j: low[limit] for j, limit in limits.items()}

    def _if_mixed(self, i: int, j: int, own: int, rest: int, envy: str) -> int:
        """Return the bundles for j that she would not envy, where an item may leave either bundle."""
        world, factor = self.world, ratio(self.w[j], self.w[i])
        hers, theirs = world.utilities(i, own), world.utilities(i, rest)
        if envy == "ef1":
            relieved = hers[-1] - min(0, 0, *(hers[1 << place] for place in range(own.bit_count())))
            return world.at_most(self._less_one(i, rest, envy), hers[-1] * factor) | world.at_most(
                theirs, relieved * factor
            )

        def least_gains() -> Table:
            """Here 0 stands for no set of positive utility."""
            gains = [max(total, 0) for total in theirs]
            for _ in places(rest):
                gains = gains[::2] + [min(a, b) or a or b for a, b in zip(gains[::2], gains[1::2])]
            return gains

        limit, gains = hers[-1] * factor // 1, world.kept(("gains", world.valuations[i]), rest, least_gains)
        fine = collection([not gain or total - gain <= limit for total, gain in zip(theirs, gains)])
        lightest = max((total for total in hers if total < 0), default=None)
        return fine if lightest is None else fine & world.at_most(theirs, (hers[-1] - lightest) * factor)

    def _less_one(self, i: int, items: int, envy: str) -> Table:
        """Return each subset's utility after the removal that the notion makes."""
        table, pick = self.world.utilities(i, items), min if (envy == "ef1") != self.world.chores else max

        def make() -> Table:
            # EF1 may leave the set as it is, and EFX asks nothing of a set from which nothing can go.
            reduced = list(table) if envy == "ef1" else [0 for _ in table]
            for bit in (1 << place for place in range(items.bit_count())):
                if envy != "efx_positive" or table[bit]:
                    self.world.tick()
                    reduced = [pick(old, table[s ^ bit]) if s & bit else old for s, old in enumerate(reduced)]
            return reduced

        return table if envy == "ef" else self.world.kept((envy, self.world.valuations[i]), items, make)


def _require_few(items: int) -> None:
    if items.bit_count() > MOST_ITEMS:
        raise NoShortcut
