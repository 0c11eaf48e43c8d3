"""The notions `utilitarian`, `leximin` and `nash`: whether some rival of an allocation has a better score."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from itertools import combinations, islice, product
from typing import Any

from verifier.notions.evaluation.drafts import Draft, places, subsets
from verifier.notions.evaluation.world import World

# So many trades are tried before the optimum is sought.
MOST_TRADES = 2_000


class BestScores:
    """`proofs` has each optimum that a verdict has rested on, where that was not found by enumeration."""

    def __init__(self, world: World, rivals: Callable[[Draft], Iterable[Draft]]) -> None:
        self.world, self.rivals = world, rivals
        self.proofs: dict[str, tuple[Draft, Any]] = {}
        self._best: dict[Hashable, Draft] = {}
        # The first allocation that was judged. Where many are, the optimum is worth its price.
        self._first: list[int | None] = []

    def better(self, objective: str, X: Draft) -> Draft | None:
        """Return a rival with a better score. One that is a trade away settles a single verdict at any size."""
        score = partial(self.world.score, objective)
        own, is_wider = score(X), self.world.has_other_rivals(X)
        key = objective, X.agents, None if is_wider else X.items()
        if key not in self._best:
            if self._is_first(X) and not is_wider:
                for Y in islice(self._trades(X), MOST_TRADES):
                    if score(Y) > own:
                        return Y
            if len(places(X.agents)) == len(self.world.agents) and (found := self.world.optimum(objective)):
                self._best[key], self.proofs[objective] = found[0], found
            else:
                self._best[key] = max(self.rivals(X), key=score, default=X)
        return self._best[key] if score(self._best[key]) > own else None

    def _is_first(self, X: Draft) -> bool:
        self._first = self._first or X.bundles
        return self._first == X.bundles

    def _trades(self, X: Draft) -> Iterator[Draft]:
        """Yield the splits in which one item changes hands, or two are swapped."""
        world = self.world
        for i, j in combinations(places(X.agents), 2):
            for given, taken in product(subsets(X.bundle(i), 1), subsets(X.bundle(j), 1)):
                world.tick()
                bundles, hers, his = X.bundles.copy(), X.bundle(i) ^ given ^ taken, X.bundle(j) ^ given ^ taken
                bundles[i], bundles[j] = hers, his
                if world.may_end_with(i, hers) and world.may_end_with(j, his):
                    yield Draft(X.agents, bundles, X.items())
