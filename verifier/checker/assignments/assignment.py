"""A compact instance, and what feasibility and EF1 mean in it. A bundle lists a good once for each copy in it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

from ..errors import need, within
from ..instance import Instance
from ..parties import MOST_GOODS, Parties
from ..reading import Entries, Number, common_denominator, index, number, only, signed_number
from ..rules import rule

RULES = ("copies", "quotas", "minimums", "allowed", "forbidden", "required", "minimum_copies", "limits")
FLAGS = ("closable", "repeats")
MOST_AGENTS = 1_000_000
Bundles = Sequence[Sequence[int]]


class Span(NamedTuple):
    least: int
    most: int


def is_compact(data: Any) -> bool:
    return isinstance(data, dict) and "copies" in data


class Assignment(Parties):
    """With additive values and no structure it is `plain`. Otherwise `beneath` has the structures and the valuations.

    In a plain one, `values` are the utilities times `unit`, and a good that is not in an agent's table is worth 0.
    """

    def __init__(self, data: Any, partial: bool) -> None:
        entries = Entries(data, "an instance")
        stated = {key: entries.optional(key, [] if key == "limits" else {}) for key in RULES}
        self.closable, self.repeats = map(entries.flag, FLAGS)
        rest, self.partial = entries.rest(), partial
        self.plain = rest.keys().isdisjoint({"structure", "structures", "monotone_valuations"})
        super().__init__(rest, rest["goods"], list(rest.get("valuations") or rest["monotone_valuations"]))
        within(len(self.agents), MOST_AGENTS, "agents")
        need(self.plain or not self.repeats, "repeats need additive values and no structure")

        def by_good(key: str) -> dict[int, int]:
            return dict(zip(self.numbers(list(stated[key].keys())), map(index, stated[key].values())))

        def by_agent(key: str, read: Callable[[Any], Any]) -> dict[int, Any]:
            return {self.agent(name): read(entry) for name, entry in stated[key].items()}

        copies, fewest, goods = by_good("copies"), by_good("minimum_copies"), range(self.size)
        self.copies = [copies.get(good, 1) for good in goods]
        need(all(self.copies), "a good has no copies")
        within(sum(self.copies), MOST_GOODS, "goods")
        # How many copies of each good go out, unless it is closed.
        self.counts = [Span(max(fewest.get(g, 0), 0 if partial else self.copies[g]), self.copies[g]) for g in goods]
        minimums, quotas, everything = by_agent("minimums", index), by_agent("quotas", index), sum(self.copies)
        self.loads = [Span(minimums.get(a, 0), min(quotas.get(a, everything), everything)) for a in self.place.values()]
        self.allowed, self.forbidden, self.required = (
            by_agent(key, lambda names: set(self.numbers(names))) for key in ("allowed", "forbidden", "required")
        )
        need(type(stated["limits"]) is list, "the limits are no list")
        self.limits = list(map(self._limit, stated["limits"]))

        self.beneath = None if self.plain else Instance(rest, "feasible")
        self.values: list[dict[int, int]] = []
        self.unit = 1
        if self.plain:
            only(rest, "format", "description", "kind", "goods", "valuations", "entitlements", what="an instance")
            self._read_values(rest["valuations"].values())

    def _limit(self, entry: Any) -> tuple[list[int], int]:
        only(entry, "goods", "capacity", what="a limit")
        return self.numbers(entry["goods"]), index(entry["capacity"])

    def _read_values(self, rows: Iterable[Any]) -> None:
        """Her table gets an entry for each good that is named as allowed or required for her, too."""
        read, tables = signed_number if self.mixed else number, []
        for row in rows:
            goods = self.numbers(list(row)) if type(row) is dict else range(self.size)
            need(type(row) in (dict, list), "a row of values is malformed")
            tables.append(dict(zip(goods, map(read, row.values() if type(row) is dict else row), strict=True)))
        self.unit = common_denominator(value for table in tables for value in table.values())
        factor = self.signed(self.unit)
        for agent, table in enumerate(tables):
            named = chain(self.allowed.get(agent, ()), self.required.get(agent, ()))
            self.values.append(
                dict.fromkeys(named, 0) | {g: int(value * factor) for g, value in table.items() if value}
            )

    def utility(self, agent: int, bundle: Sequence[int]) -> Number:
        if self.beneath:
            return self.beneath.utility(agent, bundle)
        total = sum(self.values[agent].get(good, 0) for good in bundle)
        return total if self.unit == 1 else Fraction(total, self.unit)

    def utilities(self, bundles: Bundles) -> list[Number]:
        return [self.utility(agent, bundle) for agent, bundle in enumerate(bundles)]

    # Feasibility.

    def pair(self, agent: int, good: int) -> Span:
        """Return how many copies of the good she must hold, and how many she may."""
        is_allowed = good in self.allowed.get(agent, (good,)) and good not in self.forbidden.get(agent, ())
        most = self.copies[good] if self.repeats else 1
        return Span(int(good in self.required.get(agent, ())), most if is_allowed else 0)

    def independent(self, agent: int, bundle: Sequence[int]) -> bool:
        """She may hold this bundle, and so any part of it."""
        if len(bundle) > self.loads[agent].most or any(bundle.count(g) > self.pair(agent, g).most for g in set(bundle)):
            return False
        return self.beneath is None or self.beneath.structures[agent].independent(bundle)

    def is_enough(self, agent: int, bundle: Sequence[int]) -> bool:
        return len(bundle) >= self.loads[agent].least and self.required.get(agent, set()).issubset(bundle)

    def may_go_out(self, good: int, count: int) -> bool:
        least, most = self.counts[good]
        return least <= count <= most or (self.closable and count == 0)

    def why_infeasible(self, bundles: Bundles) -> str | None:
        """Return the reason that `bundles` are no feasible allocation, or None if they are one."""
        out = Counter(chain.from_iterable(bundles))
        for good, name in enumerate(self.goods):
            if not self.may_go_out(good, out[good]):
                return f"gives out {out[good]} copies of {name!r}"
        # With leftovers: the goods of which one more copy could go out.
        spare = {good for good in range(self.size) if self.partial and self.may_go_out(good, out[good] + 1)}
        for goods, most in self.limits:
            count = sum(out[good] for good in goods)
            if count > most:
                return "breaks a limit"
            if count == most:
                spare.difference_update(goods)
        for agent, (name, bundle) in enumerate(zip(self.agents, bundles, strict=True)):
            if not (self.independent(agent, bundle) and self.is_enough(agent, bundle)):
                return f"gives {name!r} a bundle that she may not have"
            if len(bundle) < self.loads[agent].most:
                offered = spare & self.allowed[agent] if agent in self.allowed else spare
                if any(self.independent(agent, [*bundle, good]) for good in offered):
                    return f"leaves over a good that {name!r} could take"
        return None

    def leftover(self, bundles: Bundles) -> list[int]:
        out = Counter(chain.from_iterable(bundles))
        return [good for good, copies in enumerate(self.copies) for _ in range(copies - out[good])]

    # EF1 and feasible EF1, for a plain instance.

    @rule("assignment.envious")
    def envious(self, bundles: Bundles, feasibly: bool, tick: Callable[[], object]) -> Iterator[int]:
        """Yield the agents for whom a feasible allocation is not `ef1`, or with `feasibly` not `fef1`."""
        need(self.plain and not (feasibly and self.mixed), "a rule needs additive values and no structure")
        holders = defaultdict(list)
        for other, bundle in enumerate(bundles):
            # A bundle of one good is worth nothing once that is removed.
            for good in bundle if len(bundle) > 1 or self.kind != "goods" else ():
                holders[good].append(other)
        empty = [other for other, bundle in enumerate(bundles) if not bundle]
        for agent, row in enumerate(self.values):
            tick()
            own = [row.get(good, 0) for good in bundles[agent]]
            # Any other bundle is worth 0 to her, so she envies it only if she is below 0 without her worst chore.
            rivals: Iterable[int] = {other for good in row for other in holders.get(good, ())}
            if sum(own) - min([0, *own]) < 0:
                # She could hold none of those, if all that she may hold is in her table, except the empty ones.
                rivals = chain(rivals, empty) if feasibly and agent in self.allowed else range(len(bundles))
            if any(self._envies(agent, own, other, bundles[other], feasibly) for other in rivals if other != agent):
                yield agent

    def _envies(self, agent: int, own: list[int], other: int, bundle: Sequence[int], feasibly: bool) -> bool:
        """The best removal is that of her worst chore, or that of the best good of the other's bundle."""
        row, hers, his = self.values[agent], self.entitlements[agent], self.entitlements[other]
        if feasibly and self.chores and not self.independent(agent, bundle):
            return False
        if feasibly and not self.chores:
            best_first = sorted((row.get(good, 0) for good in bundle if self.pair(agent, good).most), reverse=True)
            return bool(sum(own) * his < sum(best_first[1 : 1 + self.loads[agent].most]) * hers)
        theirs = [row.get(good, 0) for good in bundle]
        without_hers, without_his = sum(own) - min([0, *own]), sum(theirs) - max([0, *theirs])
        return bool(without_hers * his < sum(theirs) * hers and sum(own) * his < without_his * hers)
