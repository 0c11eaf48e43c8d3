"""Covering the free goods by bundles of a table: what follows at one case, and where to branch."""

from __future__ import annotations

from functools import reduce
from operator import or_

from ef1_encodings.bits import goods_of
from verifier.bundles.bundle_table import BundleTable, places_of
from verifier.bundles.case import Case
from verifier.model.numbers import Exact

FEW_BRANCHES = 3


class Cover(Case):
    """`options[i]` are the places of the bundles that agent i may get, beside the chosen ones."""

    __slots__ = ("options", "table")
    table: BundleTable
    options: list[int]

    @classmethod
    def of(cls, case: Case, table: BundleTable) -> Cover:
        cover = cls(case.views, case.cares)
        cover.free, cover.left, cover.floors = case.free, case.left, case.floors
        cover.chosen, cover.takers, cover.table = case.chosen, list(case.takers), table
        pairs = zip(table.allowed, table.standings, case.floors)
        cover.options = [allowed & ranking.at_least(floor) for allowed, ranking, floor in pairs]
        return cover

    def suppose(self, place: int, agent: int | None) -> Cover:
        bundle, bit, options = self.table.bundles[place], 1 << place, self.options
        takers = sum([1 << a for a, mine in enumerate(options) if mine & bit]) if agent is None else 1 << agent
        child = self.child(bundle, takers)
        child.table, clear = self.table, self.table.clear_of(self.free ^ child.free)
        child.options = [
            mine & clear & ranking.at_least(new) if new is not old and mine else mine & clear
            for mine, ranking, old, new in zip(options, self.table.standings, self.floors, child.floors)
        ]
        return child

    def strike(self, place: int, agent: int | None) -> None:
        rest = self.table.all ^ 1 << place
        if agent is None:
            self.options = [mine & rest for mine in self.options]
        else:
            self.options[agent] &= rest

    def narrow(self, log: list[str]) -> bool:
        """Apply the rules, and log those that tell. Return False at a dead end."""
        if not self.left:
            return not self.free and self._hall(log)
        # Among few chores, the bundles of one set higher bars than the shares do.
        has_shares = self.views.left_out and not self._has_few_chores()
        if has_shares and (risen := self.raise_floors(self.views.shares(self.free, self.left))):
            log.append('["share"]')
            for agent in risen:
                self.options[agent] &= self.table.standings[agent].at_least(self.floors[agent])
        if not self._hall(log):
            return False
        self._holders(log)
        if len(self.cares) == 1:
            self._window(self.cares[0], log)
        return self._sizes(log)

    def _hall(self, log: list[str]) -> bool:
        held, crowded = self.match()
        if crowded:
            log.append(f'["hall",{crowded}]')
            return False
        # Those who could leave their bundle to an agent without one are loose. The others are bound.
        takers, bound, size = self.takers, sum(held), -1
        while len(held) != size:
            size = len(held)
            held = {bit: place for bit, place in held.items() if not takers[place] & ~bound}
            bound = sum(held)
        tight, options = list(held.values()), self.options
        if bound and (
            any(options[agent] for agent in goods_of(bound)) or any(mask & bound and mask & ~bound for mask in takers)
        ):
            log.append(f'["hall",{tight}]')
            self.takers = [mask & ~bound or mask for mask in takers]
            for agent in goods_of(bound):
                options[agent] = 0
        return True

    def _holders(self, log: list[str]) -> None:
        before = alive = reduce(or_, self.options)
        bars, cares = self.table.bars, self.cares
        caring = sum(1 << a for a in cares)
        for place, (bundle, takers) in enumerate(zip(self.chosen, self.takers)):
            if takers & ~caring:
                continue
            tolerated, standings = 0, bundle.standings
            for agent in goods_of(takers):
                tolerated |= bars[agent].at_most(standings[agent])
            if alive & tolerated != alive:
                alive &= tolerated
                log.append(f'["holder",{place}]')
        if alive != before:
            self.options = [mine & alive for mine in self.options]

    def _window(self, agent: int, log: list[str]) -> None:
        if bar_range := self.bar_range(agent):
            bars, alive = self.table.bars[agent], reduce(or_, self.options)
            inside = alive & bars.at_least(bar_range[0]) & bars.at_most(bar_range[1])
            if inside != alive:
                log.append(f'["window",{agent}]')
                self.options = [mine & inside for mine in self.options]

    def _sizes(self, log: list[str]) -> bool:
        options, sizes, up_to, count = self.options, self.table.sizes, self.table.up_to, self.free.bit_count()
        seated = reduce(or_, self.takers, 0)
        must: list[tuple[int, int, int]] = []
        may: list[tuple[int, int, int]] = []
        for agent, mine in enumerate(options):
            if mine:
                span = sizes[(mine & -mine).bit_length() - 1], sizes[mine.bit_length() - 1], agent
                (may if seated >> agent & 1 else must).append(span)
        more = self.left - len(must)
        if len(must) + seated.bit_count() < len(options) or not 0 <= more <= len(may):
            log.append('["sizes"]')
            return False
        smallest = sorted([span[0] for span in may])[:more]
        largest = sorted([span[1] for span in may], reverse=True)[:more]
        spare = count - sum([span[0] for span in must]) - sum(smallest)
        room = sum([span[1] for span in must]) + sum(largest) - count
        if spare < 0 or room < 0:
            log.append('["sizes"]')
            return False
        changed = False
        for low, high, agent in must + may * (more > 0):
            most, least = spare + low, high - room
            if seated >> agent & 1:
                most, least = spare + min(low, smallest[-1]), max(high, largest[-1]) - room
            if most < high:
                options[agent] &= up_to[most]
                changed = True
            if least > low:
                options[agent] &= ~up_to[least - 1]
                changed = True
        if changed:
            log.append('["sizes"]')
        return True

    def _has_few_chores(self) -> bool:
        """Tell whether some remaining bundle has one chore at most."""
        return self.views.chores and self.free.bit_count() < 2 * self.left

    def _harm(self, place: int) -> Exact:
        """Return how far a bundle would raise the floors. Those that fail soonest are best struck first."""
        return sum(map(max, self.table.bundles[place].bars, self.floors))

    def branches(self, log: list[str]) -> tuple[list[int], int | None]:
        """Return the fewest bundles of which one must be chosen, and the agent who holds it if that is known.

        With none, the case is a dead end.
        """
        alive, holding = reduce(or_, self.options), self.table.holding
        if not self.free:
            return list(places_of(alive)), None
        firsts = goods_of(self.free & ~self.views.twins.later)
        count, good = min([((alive & holding[good]).bit_count(), good) for good in firsts])
        if not count:
            log.append(f'["uncovered",{good}]')
            return [], None
        if self._has_few_chores():
            # Once all such bundles are struck, `sizes` ends the case.
            few = alive & self.table.up_to[1]
            if few and few.bit_count() <= FEW_BRANCHES * count:
                return sorted(places_of(few), key=self._harm, reverse=True), None
        seated = reduce(or_, self.takers, 0)
        waiting = [(mine.bit_count(), agent) for agent, mine in enumerate(self.options) if not seated >> agent & 1]
        if waiting and min(waiting)[0] < count:
            agent = min(waiting)[1]
            if not self.options[agent]:
                log.append('["sizes"]')
            return list(places_of(self.options[agent]))[::-1], agent
        return list(places_of(alive & holding[good]))[::-1], None
