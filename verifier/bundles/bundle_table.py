"""A complete list of the bundles that may come next, indexed for striking many out at once."""

from __future__ import annotations

from itertools import accumulate
from operator import or_

from ef1_encodings.bits import goods_of
from verifier.bundles.bundle_views import Bundle, Views
from verifier.bundles.ranking import Ranking, bitset

# What all the rankings of a table may remember, in bytes.
ROOM = 100 * 2**20


class BundleTable:
    """The bundles come in order of size. A set of them is an integer with a bit for each place."""

    def __init__(self, views: Views, bundles: list[Bundle]) -> None:
        self.views, self.bundles, length = views, bundles, len(bundles)
        self.all = (1 << length) - 1
        self.sizes = [bundle.goods.bit_count() for bundle in bundles]
        holding: list[list[int]] = [[] for _ in range(views.size)]
        sized: list[list[int]] = [[] for _ in range(views.size + 1)]
        for place, bundle in enumerate(bundles):
            sized[self.sizes[place]].append(place)
            for good in goods_of(bundle.goods):
                holding[good].append(place)
        self.holding = [bitset(places, length) for places in holding]
        self.up_to = list(accumulate((bitset(places, length) for places in sized), or_))
        self.allowed = [0 for _ in views.agents]
        for owners in views.owners.values():
            places = bitset((place for place, bundle in enumerate(bundles) if bundle.allowed & owners), length)
            for agent in goods_of(owners):
                self.allowed[agent] = places
        room = ROOM // (2 * len(views.agents))
        self.standings = [Ranking([bundle.standings[agent] for bundle in bundles], room) for agent in views.agents]
        same = all(bundle.standings == bundle.bars for bundle in bundles)
        self.bars = (
            self.standings if same else [Ranking([b.bars[agent] for b in bundles], room) for agent in views.agents]
        )

    def clear_of(self, goods: int) -> int:
        meeting = 0
        for good in goods_of(goods):
            meeting |= self.holding[good]
        return self.all ^ meeting
