"""The search itself: choose a bundle, narrow the rest, and log each step for the checker.

Every function is a generator that yields about once a millisecond, so that other methods can take turns.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import suppress

from ef1_encodings.bits import goods_of
from verifier.answers.evidence import Log, TooLarge
from verifier.bundles.bundle_table import BundleTable
from verifier.bundles.bundle_views import Bundle
from verifier.bundles.case import Case
from verifier.bundles.cover import Cover
from verifier.bundles.listing import Sieve

# Returns each agent's bundle as a mask, or None if there is no solution.
Search = Generator[None, None, list[int] | None]
Vet = Callable[[Cover, int, int | None], Generator[None, None, bool]]
# How many sets a listing may examine: at a first attempt, and at most, counting each once for each agent.
FEW_SETS, MOST_NUMBERS = 5_000, 2_000_000
NODES_A_TURN = 16
END = '["end"]'


class Searcher:
    """`vet` may strike options before a bundle is tried, and tells whether it is still worth trying."""

    def __init__(self, log: Log, vet: Vet | None = None) -> None:
        self.log, self.vet, self.nodes = log, vet, 0

    def search(self, case: Case) -> Search:
        """Search below a case that has no table yet."""
        lines, views = self.log.lines, case.views
        self.log.pack()
        yield
        if views.left_out and case.left and case.raise_floors(views.shares(case.free, case.left)):
            lines.append('["share"]')
        if crowded := case.match()[1]:
            lines.append(f'["hall",{crowded}]')
        elif (welfare := case.welfare()) is not None and sum(case.floors) > welfare:
            lines.append('["welfare"]')
        elif case.left:
            return (yield from self._list_and_search(case))
        elif not case.free:
            return case.allocation()
        lines.append(END)
        return None

    def _list_and_search(self, case: Case) -> Search:
        """Search in a table of all bundles if that is small enough, and else try each bundle through one good."""
        views, lines, sieve = case.views, self.log.lines, Sieve(case)
        most = MOST_NUMBERS // max(8, len(views.agents))
        try:
            bundles, agent = yield from _listed(sieve, 0, most if case.left + 1 >= len(views.agents) else FEW_SETS)
        except TooLarge:
            pass
        else:
            lines.append(f'["list",{agent}]')
            return (yield from self.cover(Cover.of(case, BundleTable(views, bundles))))
        good = max(goods_of(case.free & ~views.twins.later), key=views.importance)
        bundles, agent = yield from _listed(sieve, 1 << good, most // 4)
        lines.append(f'["through",{good},{agent}]')
        for bundle in bundles:
            lines.append(f'["suppose",{bundle.goods},null]')
            if found := (yield from self.search(case.child(bundle, case.content(bundle)))):
                return found
        lines.append(END)
        return None

    def cover(self, case: Cover) -> Search:
        """Search below a case whose remaining bundles are all in its table."""
        lines = self.log.lines
        self.nodes += 1
        if not self.nodes % NODES_A_TURN:
            self.log.pack()
            yield
        while case.narrow(lines):
            if not case.left:
                return case.allocation()
            places, agent = case.branches(lines)
            if not places:
                break
            for place in places:
                if self.vet and not (yield from self.vet(case, place, agent)):
                    continue
                lines.append(f'["suppose",{case.table.bundles[place].goods},{"null" if agent is None else agent}]')
                if found := (yield from self.cover(case.suppose(place, agent))):
                    return found
                case.strike(place, agent)
        lines.append(END)
        return None


def _listed(sieve: Sieve, start: int, most: int) -> Generator[None, None, tuple[list[Bundle], int | str]]:
    """List the bundles that hold `start`. Also return the agent whose sums found them, or "null", for the log."""
    case = sieve.case
    ranges = {agent: span for agent in case.cares if case.left > 1 and (span := case.bar_range(agent))}
    if ranges and (2 if len(case.cares) == 1 else 3) * case.left < case.free.bit_count():
        with suppress(TooLarge):
            return (yield from sieve.grown(start, min(most, FEW_SETS))), "null"
        agent = min(ranges, key=lambda agent: ranges[agent][1] - ranges[agent][0])
        with suppress(TooLarge):
            return (yield from sieve.in_range(start, agent, ranges[agent], most)), agent
    return (yield from sieve.grown(start, most)), "null"
