"""The rules that list bundles, and those that strike them. `case.py` says what they keep true."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from operator import or_

from ..errors import Invalid, need
from ..sets import members
from .case import Case
from .listing import Sieve
from .table import BundleTable


def list_all(case: Case, agent: int | None, tick: Callable[[], object]) -> None:
    """Each remaining bundle is in the checker's own list, is allowed for its holder, and reaches her floor."""
    need(case.left > 0, "no bundles remain")
    table = case.table = BundleTable(case.setting, Sieve(case, tick).candidates(0, agent))
    case.options = [table.allowed[holder] for holder in case.setting.agents]
    for holder, floor in case.floors.items():
        case.options[holder] &= ~table.standings[holder].below(floor)


def through(case: Case, good: int, agent: int | None, tick: Callable[[], object]) -> None:
    """Some remaining bundle holds this free good, and is in the checker's own list of those that could."""
    _need_first_free(case, good)
    case.awaited = {bundle.goods for bundle in Sieve(case, tick).candidates(1 << good, agent)}
    case.closed = not case.awaited


def uncovered(case: Case, good: int) -> None:
    """The case is closed, because nobody has an option that holds this free good."""
    _need_first_free(case, good)
    need(not reduce(or_, case.options) & table_of(case).holding[good], "a good can still be covered")
    case.closed = True


def holder(case: Case, place: int) -> None:
    """Whoever holds this chosen bundle is content. So each remaining bundle is within the standing of some taker."""
    table, bundle, tolerated = table_of(case), case.chosen[place], 0
    for agent in members(case.takers[place]):
        need(agent in case.floors, "a taker does not care")
        tolerated |= table.bars[agent].at_most(bundle.standings[agent])
    case.options = [options & tolerated for options in case.options]


def window(case: Case, agent: int) -> None:
    """No remaining bundle sets this agent a bar outside `bar_range`."""
    bars, (low, high) = table_of(case).bars[agent], case.bar_range(agent)
    inside = bars.at_most(high) & ~bars.below(low)
    case.options = [options & inside for options in case.options]


def sizes(case: Case) -> None:
    """The sizes of the remaining bundles sum to the number of free goods.

    An agent who is no taker *must* hold a remaining bundle. A taker with options *may*, and just enough of
    those do. Each holds at least her smallest option and at most her largest. If that cannot add up, the
    case is closed. Otherwise an agent's bundle has at most the goods that the other holders can spare, and at
    least those for which they have no room.
    """
    table, seated = table_of(case), reduce(or_, case.takers, 0)
    must = [agent for agent in case.setting.agents if not seated >> agent & 1]
    may = [agent for agent in members(seated) if case.options[agent]]
    more = case.left - len(must)
    if not all(case.options[agent] for agent in must) or not 0 <= more <= len(may):
        case.closed = True
        return
    if more == 0:
        for agent in may:
            case.options[agent] = 0
        may = []
    span = {agent: table.size_range(case.options[agent]) for agent in must + may}
    smallest = sorted(span[agent][0] for agent in may)[:more]
    largest = sorted((span[agent][1] for agent in may), reverse=True)[:more]
    spare = case.free.bit_count() - sum(span[agent][0] for agent in must) - sum(smallest)
    room = sum(span[agent][1] for agent in must) + sum(largest) - case.free.bit_count()
    case.closed = spare < 0 or room < 0
    for agent, (low, high) in span.items():
        if seated >> agent & 1:
            # She is counted in the sums herself, or else she replaces the last one who is. Either way the other
            # holders need at least the first sum less `low`, and have room for at most the second less `high`.
            low, high = min(low, smallest[-1]), max(high, largest[-1])
        if low + spare < span[agent][1] or high - room > span[agent][0]:
            case.options[agent] &= table.no_larger_than(low + spare) & ~table.no_larger_than(high - room - 1)


def modest(root: Case) -> None:
    """No agent has a witness for a bundle below her share of all goods, since `share` holds in her witness."""
    for agent in root.setting.agents:
        hers = Case(root.setting, [agent])
        hers.share()
        root.options[agent] &= ~table_of(root).standings[agent].below(hers.floors[agent])


def table_of(case: Case) -> BundleTable:
    if case.table is None:
        raise Invalid("a rule needs a list of bundles")
    return case.table


def _need_first_free(case: Case, good: int) -> None:
    """Only the first of its twins is sure to be in a bundle once that is made tidy."""
    need(case.left > 0 and case.free >> good & 1, "a good is not free")
    need(case.setting.twins.is_tidy(1 << good), "a good is not the first of its twins")
