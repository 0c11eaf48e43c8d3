"""Epistemic allocations: look for any feasible one, and strike each bundle whose holder has no witness for it."""

from __future__ import annotations

from collections.abc import Generator

from verifier.answers.evidence import Log
from verifier.bundles.bundle_table import BundleTable
from verifier.bundles.bundle_views import Views
from verifier.bundles.case import Case
from verifier.bundles.cover import Cover
from verifier.bundles.listing import Sieve
from verifier.bundles.searcher import MOST_NUMBERS, Searcher

Masks = list[int]


def search_epistemic(views: Views, log: Log) -> Generator[None, None, tuple[Masks, list[Masks]] | None]:
    """Return an allocation and each agent's witness, which may hold twins of her goods in their place."""
    root = Case(views, [])
    table = BundleTable(views, (yield from Sieve(root).grown(0, MOST_NUMBERS // max(8, len(views.agents)))))
    log.lines.append('["list",null]')
    # The bundles that each agent is not yet known to lack a witness for, and the witnesses found.
    options, witnesses = list(table.allowed), dict[tuple[int, int], Masks]()
    roots = [Cover.of(Case(views, [agent]), table) for agent in views.agents]
    if views.left_out:
        log.lines.append('["modest"]')
        floors = views.shares(root.free, root.left)
        options = [mine & ranking.at_least(floor) for mine, ranking, floor in zip(options, table.standings, floors)]

    def vet(case: Cover, place: int, named: int | None) -> Generator[None, None, bool]:
        goods, bit = table.bundles[place].goods, 1 << place
        takers = [a for a in (views.agents if named is None else [named]) if case.options[a] & options[a] & bit]
        for agent in takers:
            if (agent, goods) not in witnesses:
                proof = Log()
                if witness := (yield from Searcher(proof).cover(roots[agent].suppose(place, agent))):
                    witnesses[agent, goods] = witness
                else:
                    log.lines.append(f'["witness",{goods},{agent}]')
                    log.extend(proof)
                    options[agent] ^= bit
                yield
        case.options = [mine & open_ for mine, open_ in zip(case.options, options)]
        return any(options[agent] & bit for agent in takers)

    # The checker hears of all missing witnesses first, and so knows at each step at least what we did.
    main, start = Log(), Cover.of(root, table)
    start.options = list(options)
    allocation = yield from Searcher(main, vet).cover(start)
    if allocation is None:
        log.extend(main)
        return None
    return allocation, [witnesses[pair] for pair in enumerate(map(views.twins.first_copy, allocation))]
