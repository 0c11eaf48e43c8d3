"""The search for a feasible allocation that passes a test. A test that is false on a draft ends that branch."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from ef1_encodings.bits import submasks
from verifier.notions.evaluation.drafts import BeyondReach, Draft, Open, Undecided, Undefined, places
from verifier.notions.evaluation.partitions import Partitions
from verifier.notions.evaluation.world import World, collection

# The checker goes through the allocations of no more items than the first. Up to the second, bundles are listed.
MOST_ITEMS, MOST_LISTED = 30, 16
Test = Callable[[Draft], object]


class Splitting:
    """With `leftovers`, the agents and the items are all, and some items may stay out."""

    def __init__(self, world: World, agents: int, items: int, leftovers: bool = False) -> None:
        if items.bit_count() > (MOST_LISTED if world.is_hasty else MOST_ITEMS):
            raise BeyondReach(f"The allocations of {items.bit_count()} items are too many to go through.")
        self.world, self.agents, self.items, self.leftovers = world, agents, items, leftovers

    def __iter__(self) -> Iterator[Draft]:
        return self.candidates(None)

    def candidates(self, test: Test | None) -> Iterator[Draft]:
        """Yield the feasible allocations. Those that are sure to fail `test` may be left out."""
        return self._extend([None for _ in self.world.agents], self.items, list(places(self.agents)), test)

    def find(self, test: Test) -> Draft | None:
        doubt: Undefined | None = None
        for draft in self.candidates(test):
            try:
                if test(draft):
                    return draft
            except Undefined as undefined:
                doubt = undefined
        if doubt:
            raise doubt
        return None

    def _draft(self, chosen: list[int | None]) -> Draft:
        return Draft(self.agents, chosen, None if self.leftovers else self.items)

    def _extend(self, chosen: list[int | None], free: int, waiting: list[int], test: Test | None) -> Iterator[Draft]:
        world = self.world
        world.tick()
        if not waiting:
            if world.may_leave_over([bundle or 0 for bundle in chosen], free) if self.leftovers else not free:
                yield self._draft(chosen)
            return
        agent, options = self._branch(chosen, free, waiting, test)
        rest = [other for other in waiting if other != agent]
        for bundle in options:
            more = chosen.copy()
            more[agent] = bundle
            if len(rest) != 1 or self.leftovers:
                yield from self._extend(more, free ^ bundle, rest, test)
            elif world.may_end_with(rest[0], free ^ bundle):
                more[rest[0]] = free ^ bundle
                world.tick()
                yield self._draft(more)

    def _branch(
        self, chosen: list[int | None], free: int, waiting: list[int], test: Test | None
    ) -> tuple[int, Iterable[int]]:
        agent = waiting[0]
        if len(waiting) == 1 and not self.leftovers:
            return agent, [free] if self.world.may_end_with(agent, free) else []
        if test is None:
            return agent, self._bundles(agent, free, len(waiting))
        try:
            if not test(self._draft(chosen)):
                return agent, []
        except Undecided as undecided:
            if isinstance(undecided, Open) and undecided.agent in waiting:
                agent = undecided.agent
        if len(waiting) < 3 or free.bit_count() > MOST_LISTED or self.leftovers:
            return agent, self._bundles(agent, free, len(waiting))
        covers, subsets = Partitions(free), list(submasks(free))[::-1]
        hers = self._alone(test, chosen, agent, subsets)
        if hers.bit_count() > len(waiting):
            theirs = [self._alone(test, chosen, other, subsets) for other in waiting if other != agent]
            hers &= covers.complements(covers.unions(theirs))
        return agent, _even_first([subsets[index] for index in places(hers)], free, len(waiting))

    def _alone(self, test: Test, chosen: list[int | None], agent: int, subsets: list[int]) -> int:
        """Return the collection of her bundles that do not fail by themselves."""

        def may_pass(bundle: int) -> object:
            self.world.tick()
            more = chosen.copy()
            more[agent] = bundle
            try:
                return self.world.may_end_with(agent, bundle) and test(self._draft(more))
            except Undecided:
                return True

        return collection(map(may_pass, subsets))

    def _bundles(self, agent: int, free: int, parts: int) -> Iterable[int]:
        grown = self._grown(agent, 0, [1 << item for item in places(free)])
        return _even_first(grown, free, parts) if free.bit_count() <= MOST_LISTED else grown

    def _grown(self, agent: int, bundle: int, later: list[int]) -> Iterator[int]:
        self.world.tick()
        if self.world.is_enough(agent, bundle):
            yield bundle
        for place, item in enumerate(later):
            if self.world.may_hold(agent, bundle | item):
                yield from self._grown(agent, bundle | item, later[place + 1 :])


def all_feasible(world: World) -> Splitting:
    """The one set that a "none", an optimum, Pareto optimality and `rivals` range over."""
    return Splitting(world, (1 << len(world.agents)) - 1, (1 << world.size) - 1, world.leftovers)


def _even_first(bundles: Iterable[int], free: int, parts: int) -> list[int]:
    """Fair allocations tend to have bundles of about one size."""
    count = free.bit_count()
    return sorted(bundles, key=lambda bundle: abs(bundle.bit_count() * parts - count))
