"""A notion on one instance: the interpreter, with this instance's values for `v`, `w` and the other primitives."""

from __future__ import annotations

import ast
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import combinations, islice, product
from typing import Any

from ..errors import need
from ..instance import Instance
from ..language import COSTLY, Definitions
from ..reading import Number, only
from ..rules import uses
from ..scores import OBJECTIVES, Score, nash_welfare, score
from ..sets import mask
from ..sorts import RIVALS, WELFARE
from ..valuations import Listed
from .anyprice import AnyPrice
from .envy import ENVY
from .interpreter import Function, Interpreter, Logic, extreme
from .shortcuts import Shortcuts, with_single_items
from .splitting import Splits, Test, all_feasible
from .tables import Tables
from .values import Agents, Allocation, Items, Undefined, some


@dataclass(frozen=True)
class Subsets:
    """The subsets of `whole` with at most `most` members. Like any value, they can be looped over more than once."""

    tick: Callable[[], object]
    whole: Items
    most: Number | None = None

    def __iter__(self) -> Iterator[Items]:
        for size in range(len(self.whole) + 1):
            if self.most is not None and size > self.most:
                return
            for subset in combinations(self.whole, size):
                self.tick()
                yield frozenset(subset)


class Judge:
    """`evidence` may hold `splits` that are worth trying first, and bounds on `aps`. Neither is believed unseen.

    A `plain` judge takes no shortcut, and goes through all splits.
    """

    def __init__(
        self, instance: Instance, definitions: Definitions, evidence: Any, tick: Callable[[], object], plain: bool
    ) -> None:
        only(evidence, "reason", "splits", "aps")
        need(evidence["reason"] == "definition", "the reason is none for this verdict")
        self.instance, self.definitions, self.tick, self.plain = instance, definitions, tick, plain
        self.all_items = frozenset(range(instance.size))
        self.everyone, self.tables = tuple(range(len(instance.agents))), Tables(instance, tick)
        self._hints: dict[tuple[Agents, Items], list[Allocation]] = defaultdict(list)
        for hint in map(self._read_split, evidence.get("splits", [])):
            self._hints[hint.agents, hint.items()].append(hint)
        # An allocation that is proved to be Pareto optimal in another way.
        self.undominated: Allocation | None = None
        # For an objective, some agents and the items of their rivals: the best score, once that is known.
        self.best_scores: dict[tuple[str, Agents, Items], Score] = {}

        most_remembered = max(16, 2**17 // (instance.size + 1))
        self.utility = lru_cache(8 * most_remembered)(self._utility)
        built_in = {
            "v": self.utility,
            "w": dict(enumerate(instance.entitlements)).__getitem__,
            "chores": instance.chores,
            "agents": lambda X: frozenset(X.agents),
            "items": Allocation.items,
            "among": Allocation.among,
            "splits": self.splits,
            "rivals": self.rivals,
            RIVALS: self.rivals,
            WELFARE: lambda X: nash_welfare(self.utilities(X)),
            "subsets": lru_cache(min(2**13, most_remembered))(self.subsets),
            "independent": lru_cache(most_remembered)(self.independent),
            "aps": AnyPrice(instance, self.tables, evidence.get("aps", [])).aps,
            "len": len,
            "sum": sum,
            "min": extreme(min),
            "max": extreme(max),
        }
        searches = {"splits": self.some_split, "rivals": self.some_rival, RIVALS: self.some_rival}
        self.interpreter = Interpreter(definitions.named, built_in, searches, tick, most_remembered, Logic())
        self.shortcuts = Shortcuts(instance, self.tables, self.utility, self.hints, self._is_fair)
        if not plain:
            self._add_shortcuts()

    def allocation(self, bundles: list[list[int]]) -> Allocation:
        return Allocation(self.everyone, dict(enumerate(map(frozenset, bundles))))

    def is_fair_to_all(self, notion: ast.expr) -> Test:
        """Return the test that the notion holds for every agent. Its cheap parts are tried first."""
        parts = notion.values if isinstance(notion, ast.BoolOp) and isinstance(notion.op, ast.And) else [notion]
        parts = sorted(parts, key=lambda part: not COSTLY.isdisjoint(self.definitions.reached_from(part)))
        notions, agents = list(map(self.interpreter.notion, parts)), deque(self.everyone)

        def is_fair(X: Allocation) -> bool:
            def fails(case: tuple[Function, int]) -> bool:
                if case[0](case[1], X):
                    return False
                # She is the likeliest to be wronged by the next allocation too, so she is then asked first.
                agents.rotate(-agents.index(case[1]))
                return True

            return not some(product(notions, agents), fails)

        return is_fair

    # The primitives.

    def _utility(self, agent: int, items: Items) -> Number:
        if isinstance(self.instance.valuations[agent], Listed) and self.instance.size <= 16 and not self.plain:
            # One table is quicker than going through a long list for each set.
            return self.tables.utilities(agent, self.all_items)[mask(items)]
        utility = self.instance.utility(agent, items)
        return utility.numerator if utility.denominator == 1 else utility

    def utilities(self, X: Allocation) -> list[Number]:
        return [self.utility(agent, X[agent]) for agent in X]

    def independent(self, agent: int, items: Items) -> bool:
        return self.instance.structures[agent].independent(items)

    def subsets(self, whole: Items, most: Number | None = None) -> Iterable[Items]:
        """A few are listed at once, so that they can be remembered."""
        subsets = Subsets(self.tick, whole, most)
        return tuple(subsets) if len(whole) <= (12 if most == 1 else 7 if most == 2 else 5) else subsets

    def splits(self, X: Allocation) -> Splits:
        return Splits(self.instance, X.agents, X.items(), self.tick)

    def some_split(self, X: Allocation, test: Test) -> bool:
        if self.plain:
            return some(self.splits(X), test)
        if not X.is_complete():
            # If the test needs an open bundle of X, it most likely says so on the first split.
            with suppress(Undefined):
                some(islice(self.splits(X), 1), test)
        with suppress(Undefined):
            if some(self.hints(X), test):
                return True
        return self.splits(X).some(test)

    def may_give_out_other_items(self, X: Allocation) -> bool:
        """Tell whether `rivals(X)` can differ from `splits(X)`. If nothing is ever left over, it cannot."""
        return self.instance.partial and X.agents == self.everyone

    def rivals(self, X: Allocation) -> Splits:
        return all_feasible(self.instance, self.tick) if self.may_give_out_other_items(X) else self.splits(X)

    def some_rival(self, X: Allocation, test: Test) -> bool:
        if not self.may_give_out_other_items(X):
            return self.some_split(X, test)
        if self.plain:
            return some(self.rivals(X), test)
        with suppress(Undefined):
            if some([X, *self._rival_hints] if X.is_complete() else self._rival_hints, test):
                return True
        return self.rivals(X).some(test)

    # What makes it faster.

    @cached_property
    def _rival_hints(self) -> list[Allocation]:
        given = (Y for hints in self._hints.values() for Y in hints if Y.agents == self.everyone)
        return [Y for Y in given if self.instance.may_leave_over([Y[j] for j in Y], self.all_items - Y.items())]

    def hints(self, X: Allocation) -> list[Allocation]:
        """Return some splits of X. A complete X is one, since every allocation that reaches here is feasible."""
        given = self._hints.get((X.agents, X.items()), [])
        return [X, *given] if X.is_complete() else given

    def is_best(self, objective: str, i: int, X: Allocation) -> bool:
        """`utilitarian`, `leximin` and `nash` say that no rival has a better score. So one best score serves all X."""

        def score_of(Y: Allocation) -> Score:
            return score(objective, self.utilities(Y))

        own, is_wider = score_of(X), self.may_give_out_other_items(X)
        key = objective, X.agents, self.all_items if is_wider else X.items()
        if key not in self.best_scores:
            if any(score_of(Y) > own for Y in (self._rival_hints if is_wider else self.hints(X))):
                return False
            self.best_scores[key] = max(map(score_of, self.rivals(X)), default=own)
        return own >= self.best_scores[key]

    def _read_split(self, named: Any) -> Allocation:
        instance = self.instance
        bundles = {instance.agent(name): frozenset(instance.numbers(goods)) for name, goods in named.items()}
        split = Allocation(tuple(sorted(bundles)), bundles)
        need(len(split.items()) == sum(map(len, bundles.values())), "a split gives out a good twice")
        need(all(instance.may_end_with(agent, bundle) for agent, bundle in bundles.items()), "a split is not feasible")
        return split

    def _is_fair(self, name: str, agent: int, X: Allocation) -> object:
        return self.interpreter.value_of(name)(agent, X)

    def _add_shortcuts(self) -> None:
        interpreter, defined, shortcuts = self.interpreter, self.definitions.named, self.shortcuts
        if self.instance.additive and not self.instance.mixed:
            for name in ("efx_positive", "propx"):
                interpreter.named[name] = _noted("single_items", interpreter.function(with_single_items(defined[name])))
        for name in set(OBJECTIVES).difference(self.definitions.own):
            interpreter.named[name] = _noted("best_score", partial(self.is_best, name))
        envy_named = {interpreter.value_of(name): name for name in ENVY}

        def for_envy(shortcut: Function, i: int, X: Allocation, F: Function) -> Any:
            return shortcut(i, X, envy_named[F]) if F in envy_named else None

        # The shortcuts go through splits, so these two apply only where the rivals are no others.
        def pareto(i: int, X: Allocation) -> bool | None:
            if X is self.undominated:
                return True
            return None if self.may_give_out_other_items(X) else shortcuts.pareto(i, X)

        def epistemic(i: int, X: Allocation, F: Function) -> Any:
            return None if self.may_give_out_other_items(X) else for_envy(shortcuts.epistemic, i, X, F)

        quicker: dict[str, Function] = {
            "mms": shortcuts.mms,
            "pareto": pareto,
            "epistemic": epistemic,
            "least": partial(for_envy, shortcuts.least),
        }
        for name, shortcut in quicker.items():
            interpreter.named[name] = partial(_first_answer, name, shortcut, interpreter.function(defined[name]))


def _noted(name: str, shortcut: Function) -> Function:
    """Return a shortcut that always applies, and names itself among the rules when it is called."""

    def call(i: int, X: Allocation) -> Any:
        uses(f"shortcut.{name}")
        return shortcut(i, X)

    return call


def _first_answer(name: str, shortcut: Function, definition: Function, /, *arguments: Any, **by_name: Any) -> Any:
    answer = shortcut(*arguments, **by_name)
    if answer is None:
        return definition(*arguments, **by_name)
    uses(f"shortcut.{name}")
    return answer
