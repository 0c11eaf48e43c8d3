"""Whether some feasible allocation passes a test. Bundles are chosen one by one, and the test is tried on the way.

If the test is false while some bundles are open, it has not looked at them, and so is false whatever they are.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache

from ..instance import Instance
from ..rules import uses
from .tables import can_cover, collection, complements, flags, unions
from .values import Agents, Allocation, BeyondReach, Items, Open, Undecided, Undefined

# Past this many items there are too many allocations to go through; and up to this many, all bundles are listed.
MOST_ITEMS, MOST_LISTED = 30, 16
Test = Callable[[Allocation], object]
Bundles = dict[int, Items]


class Splits:
    """The feasible allocations of `items` among `agents`. With `leftovers`, those are all, and some may stay out."""

    def __init__(
        self, instance: Instance, agents: Agents, items: Items, tick: Callable[[], object], leftovers: bool = False
    ) -> None:
        if len(items) > MOST_ITEMS:
            raise BeyondReach(f"the allocations of {len(items)} items are too many to go through")
        self.instance, self.agents, self.items, self.tick, self.leftovers = instance, agents, items, tick, leftovers
        self.may_end_with = lru_cache(1 << 15)(instance.may_end_with)
        self.may_hold = lru_cache(1 << 15)(lambda agent, bundle: instance.structures[agent].independent(bundle))

    def __iter__(self) -> Iterator[Allocation]:
        return self._completions({}, self.items, None)

    def some(self, test: Test) -> bool:
        """Tell what `values.some(self, test)` would, except that an open bundle outside ends the search at once."""
        uses("open_bundles")
        doubt: Undefined | None = None
        for allocation in self._completions({}, self.items, test):
            try:
                if test(allocation):
                    return True
            except Undefined as undefined:
                doubt = undefined
        if doubt:
            raise doubt
        return False

    def _completions(self, chosen: Bundles, free: Items, test: Test | None) -> Iterator[Allocation]:
        """Yield the ways to give the `free` items to the other agents. Those that fail `test` may be left out."""
        self.tick()
        waiting = [agent for agent in self.agents if agent not in chosen]
        if not waiting:
            if self.instance.may_leave_over([chosen[a] for a in self.agents], free) if self.leftovers else not free:
                yield self._allocation(chosen)
            return
        agent, options = self._next(chosen, free, waiting, test)
        waiting.remove(agent)
        for bundle in options:
            more, rest = chosen | {agent: bundle}, free - bundle
            if len(waiting) != 1 or self.leftovers:
                yield from self._completions(more, rest, test)
            elif self.may_end_with(waiting[0], rest):
                # The last agent takes the rest.
                self.tick()
                yield self._allocation(more | {waiting[0]: rest})

    def _next(self, chosen: Bundles, free: Items, waiting: list[int], test: Test | None) -> tuple[int, Iterator[Items]]:
        """Return an agent, and each bundle that she has in some completion that may pass."""
        agent = waiting[0]
        if len(waiting) == 1 and not self.leftovers:
            return agent, iter([free] if self.may_end_with(agent, free) else [])
        if test is None:
            return agent, self._bundles(agent, free)
        try:
            if not test(self._allocation(chosen)):
                return agent, iter([])
        except Undecided as undecided:
            # It is quickest to choose the bundle that the test asks for.
            if isinstance(undecided, Open) and undecided.agent in waiting:
                agent = undecided.agent
        if len(waiting) < 3 or len(free) > MOST_LISTED or self.leftovers:
            return agent, self._bundles(agent, free)
        return agent, self._in_a_cover(agent, chosen, free, waiting, test)

    def _in_a_cover(self, agent: int, chosen: Bundles, free: Items, waiting: list[int], test: Test) -> Iterator[Items]:
        """Each agent needs a bundle that does not fail alone, and these bundles must hold each free item once."""
        subsets, count = [frozenset[int]()], len(free)
        for item in free:
            subsets += [subset | {item} for subset in subsets]

        def options(owner: int) -> int:
            return collection(self._may_pass(test, chosen, owner, bundle) for bundle in subsets)

        hers = options(agent)
        if hers.bit_count() > len(waiting):
            theirs = [options(other) for other in waiting if other != agent]
            is_possible = can_cover([hers, *theirs], count, self.tick)
            hers &= complements(unions(theirs, count, self.tick), count) if is_possible else 0
        return (bundle for bundle, flag in zip(subsets, flags(hers, count)) if flag == "1")

    def _may_pass(self, test: Test, chosen: Bundles, agent: int, bundle: Items) -> bool:
        self.tick()
        try:
            return self.may_end_with(agent, bundle) and bool(test(self._allocation(chosen | {agent: bundle})))
        except Undecided:
            return True

    def _bundles(self, agent: int, free: Items) -> Iterator[Items]:
        """Yield the subsets of `free` that she may end with. Each grows from an independent set by a later item."""
        order = sorted(free)
        unfinished = [(frozenset[int](), 0)]
        while unfinished:
            bundle, start = unfinished.pop()
            if self.instance.is_enough(agent, bundle):
                yield bundle
            for place in range(start, len(order)):
                if self.may_hold(agent, larger := bundle | {order[place]}):
                    unfinished.append((larger, place + 1))

    def _allocation(self, chosen: Bundles) -> Allocation:
        return Allocation(self.agents, chosen, None if self.leftovers else self.items)


def all_feasible(instance: Instance, tick: Callable[[], object]) -> Splits:
    """The one set that a "none", an optimum, Pareto optimality and `rivals` range over."""
    return Splits(instance, tuple(range(len(instance.agents))), frozenset(range(instance.size)), tick, instance.partial)
