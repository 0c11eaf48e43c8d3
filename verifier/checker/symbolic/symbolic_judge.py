"""A notion on one structure and unknown values: the interpreter, with unknowns for `v`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations
from typing import Any

from ..definitions.interpreter import Function, Interpreter
from ..definitions.shortcuts import with_single_items
from ..errors import Invalid, TooLarge, need
from ..for_all import ForAll
from ..sets import mask, members
from ..sorts import RIVALS, WELFARE
from ..splits import feasible_allocations
from ..structures import Structure
from .formulas import Formulas, Truth
from .logic import Agent, Item, SomeSplit, Split, Symbolic
from .numbers import MOST_REMEMBERED, Amount
from .unknowns import Unknowns

MOST_SPLITS = 2_000_000


class SymbolicJudge:
    def __init__(
        self, claim: ForAll, structures: Sequence[Structure], size: int, has_places: bool, tick: Callable[[], object]
    ) -> None:
        self.claim, self.structures, self.tick, kind = claim, structures, tick, claim.valuations
        self.agents, self.items = list(map(Agent, range(claim.agents))), list(map(Item, range(size)))
        self.formulas = Formulas(mixed="mixed" in kind.words, positive="positive" in kind.words)
        self.logic = Symbolic(self.formulas, has_places, tick)
        self.unknowns = Unknowns(kind, claim.agents, size, self.logic.numbers)
        self._set, self._split, self._splits = cache(self._items_of), cache(self._new_split), cache(self._all_splits)
        built_in = {
            "v": cache(self._utility),
            "w": dict(zip(self.agents, claim.entitlements)).__getitem__,
            "chores": claim.chores,
            "agents": lambda X: frozenset(X.agents),
            "items": lambda X: X.items,
            "among": lambda X, group: self.split({agent.place: mask_of(X[agent]) for agent in group}),
            "splits": self.splits,
            "rivals": self.rivals,
            RIVALS: self.rivals,
            WELFARE: cache(lambda X: self.unknowns.welfare({agent.place: mask_of(X[agent]) for agent in X})),
            "subsets": cache(self._subsets),
            "independent": lambda agent, items: structures[_number(agent)].allows(mask_of(items)),
            "aps": _no_formula,
            "len": _length,
            "sum": self.logic.sum,
            "min": self.logic.extreme("min"),
            "max": self.logic.extreme("max"),
        }
        defined = claim.definitions.named
        searches = {"splits": self._some_split, "rivals": self._some_rival, RIVALS: self._some_rival}
        self.interpreter = Interpreter(defined, built_in, searches, tick, MOST_REMEMBERED, self.logic)
        self.notion = cache(self.interpreter.notion)
        if kind.additive and "mixed" not in kind.words:
            for name in ("efx_positive", "propx"):
                self.interpreter.named[name] = self.interpreter.function(with_single_items(defined[name]))
        for name in ("mms", "epistemic", "least"):
            self.interpreter.named[name] = _by_her_bundle(self.interpreter.function(defined[name]))

    def split(self, bundles: Mapping[int, int]) -> Split:
        """Return the allocation that gives each of some agents the goods of a mask."""
        return self._split(tuple(sorted(bundles.items())))

    def _new_split(self, bundles: tuple[tuple[int, int], ...]) -> Split:
        held = {self.agents[agent]: self._set(goods) for agent, goods in bundles}
        return Split(tuple(held), self._set(sum(goods for _, goods in bundles)), held)

    def one_bundle(self, agent: int, goods: int) -> Split:
        """Return an allocation of all goods among all agents, of which only this bundle can be seen."""
        return Split(tuple(self.agents), frozenset(self.items), {self.agents[agent]: self._set(goods)})

    def _items_of(self, goods: int) -> frozenset[Item]:
        return frozenset(self.items[good] for good in members(goods))

    def _utility(self, agent: Agent, items: frozenset[Item]) -> Amount:
        value = self.unknowns.value(_number(agent), mask_of(items))
        return self.logic.numbers.times(-1, value) if self.claim.chores else value

    def _subsets(self, whole: frozenset[Any], most: Any = None) -> tuple[frozenset[Any], ...]:
        need(type(whole) is frozenset, "subsets is given no set")
        sizes = [size for size in range(len(whole) + 1) if most is None or size <= most]
        return tuple(
            frozenset(part) for size in sizes for part in self._ticked(combinations(self.logic.in_order(whole), size))
        )

    def splits(self, X: Split, leftovers: bool = False) -> tuple[Split, ...]:
        return self._splits(tuple(agent.place for agent in X.agents), mask_of(X.items), leftovers)

    def rivals(self, X: Split) -> tuple[Split, ...]:
        return self.splits(*self._range_of_rivals(X))

    def _range_of_rivals(self, X: Split) -> tuple[Split, bool]:
        """Return whose items the rivals of X give out, and whether they leave over what no bundle can take."""
        if self.claim.partial and len(X.agents) == len(self.agents):
            return Split(X.agents, frozenset(self.items), {}), True
        return X, False

    def _all_splits(self, agents: tuple[int, ...], goods: int, leftovers: bool) -> tuple[Split, ...]:
        found = feasible_allocations([self.structures[agent] for agent in agents], goods, leftovers, self.tick)
        return tuple(self.split(dict(zip(agents, bundles))) for bundles in sorted(self._ticked(found)))

    def _ticked(self, cases: Iterable[Any]) -> Iterator[Any]:
        for count, case in enumerate(cases):
            self.tick()
            if count > MOST_SPLITS:
                raise TooLarge(f"A loop of a definition is past the limit of {MOST_SPLITS:,} cases.")
            yield case

    def _some_split(self, X: Split, test: Callable[[Any], object], leftovers: bool = False) -> SomeSplit:
        def passes(Y: Split) -> Truth:
            self.tick()
            return self.logic.truth(test(Y))

        return SomeSplit(X, leftovers, passes, cache(lambda: self.logic.some(self.splits(X, leftovers), passes)))

    def _some_rival(self, X: Split, test: Callable[[Any], object]) -> SomeSplit:
        whole, leftovers = self._range_of_rivals(X)
        return self._some_split(whole, test, leftovers)


def _by_her_bundle(definition: Function) -> Function:
    """`mms`, `epistemic` and `least` read only X[i], the agents of X and its items. So these fix the answer."""
    known: dict[object, Any] = {}

    def remembered(i: Agent, X: Split, *more: Any, **by_name: Any) -> Any:
        key = i, X[i], X.agents, X.items, more, tuple(by_name.items())
        if key not in known:
            known[key] = definition(i, X, *more, **by_name)
        return known[key]

    return remembered


def mask_of(items: frozenset[Item]) -> int:
    need(type(items) is frozenset and all(type(item) is Item for item in items), "some items are needed")
    return mask(item.place for item in items)


def _number(agent: Agent) -> int:
    need(type(agent) is Agent, "an agent is needed")
    return agent.place


def _length(collection: Any) -> int:
    need(type(collection) in (frozenset, Split), "len is given no set")
    return len(collection if type(collection) is frozenset else collection.agents)


def _no_formula(*arguments: Any) -> None:
    raise Invalid("aps has no formula for all valuations")
