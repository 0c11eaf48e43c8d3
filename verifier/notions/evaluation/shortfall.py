"""By how much a notion fails, and toward whom. It is for people and for local search, and decides nothing.

A comparison fails by the gap between its sides. An `and` or an `all` fails as its worst case does, and an `any` as its
best. An `or` fails as its last operand, since papers put the exemptions first.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from verifier.model.numbers import Exact, ratio
from verifier.notions.definitions.syntax import SEARCHES, Loop, Node, Part, Procedure, Sort
from verifier.notions.evaluation.drafts import Draft, Undecided, places
from verifier.notions.evaluation.evaluator import Evaluator, Frame
from verifier.notions.evaluation.shortcuts import NoShortcut
from verifier.notions.evaluation.world import MOST_ITEMS

# The most cases of one loop that are weighed.
MOST_CASES = 5_000


class Shortfall(NamedTuple):
    """`gap` is None if no number tells it. `others` is a mask of the agents whom the failing case is about."""

    gap: Exact | None = None
    others: int = 0
    # What she falls short of, if that has a name.
    of: str = ""
    # The statement that fails, with its variables; and whether it is the best of several cases that all do.
    failing: tuple[Node | Procedure, Frame] | None = None
    is_best_case: bool = False
    # The split at which it fails, if it is said of all splits.
    split: Draft | None = None


def _size(shortfall: Shortfall) -> Exact:
    return shortfall.gap or 0


class Shortfalls:
    """Each method takes a statement that is known to be false."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, self.world = evaluator, evaluator.world
        self.singles = False

    def of(self, agent: int, parts: Sequence[Part], X: Draft) -> Shortfall:
        for part in sorted(parts, key=lambda part: part.is_costly):
            with suppress(Undecided):
                if not self.evaluator.function(part.function)(agent, X):
                    found = self._call(part.function, [agent, X])
                    return found._replace(others=found.others & ~(1 << agent))
        return Shortfall()

    def _value(self, node: Node, frame: Frame) -> Any:
        return self.evaluator.code(node, self.singles)(frame)

    def _call(self, function: Procedure, arguments: list[Any]) -> Shortfall:
        if function.is_an_objective:
            return Shortfall(of=function.name, failing=(function, arguments))
        if function.name in ("mms", "least", "pareto", "epistemic"):
            with suppress(NoShortcut):
                found = self._by_name(function, *arguments)
                return found if found.failing else found._replace(failing=(function, arguments))
        outer, world = self.singles, self.world
        self.singles = function.name in ("efx_positive", "propx") and world.additive and not world.instance.mixed
        try:
            return self._node(function.body, arguments + [None] * (function.slots - len(arguments)))
        finally:
            self.singles = outer

    def _node(self, node: Node, frame: Frame) -> Shortfall:
        kind, parts = node.kind, node.parts
        if kind == "call":
            return self._call(parts[0], [self._value(part, frame) for part in parts[1:]])
        if kind == "aps":
            i, X = (self._value(part, frame) for part in parts)
            return self._below(i, X, 1, lambda own: self.evaluator.anyprice.reaches(i, X, own))
        if kind == "or":
            return self._node(parts[-1], frame)
        if kind == "and":
            return max((self._node(part, frame) for part in parts if not self._value(part, frame)), key=_size)
        if kind == "if":
            return self._node(parts[1] if self._value(parts[0], frame) else parts[2], frame)
        if kind in ("all", "any"):
            return (max if kind == "all" else min)(
                self._cases(kind, parts[0], parts[1], frame), key=_size, default=Shortfall()
            )
        if kind in ("<", "<=", ">", ">=", "==") and parts[0].sort in (Sort.NUMBER, Sort.UTILITY):
            left, right = (self._value(part, frame) for part in parts)
            # A gap between rates is turned back into her utility.
            is_rate = parts[0].kind == "call" and parts[0].parts[0].name == "rate"
            unit = self.world.entitlements[self._value(parts[0].parts[3], frame)] if is_rate else 1
            return Shortfall(abs(left - right) * unit, failing=(node, frame.copy()))
        return Shortfall(failing=(node, frame.copy()))

    def _cases(self, kind: str, loop: Loop, statement: Node, frame: Frame) -> Iterator[Shortfall]:
        evaluator = self.evaluator
        cases: list[Any]
        if loop.cases.kind in SEARCHES:
            # Splits are too many to weigh. One that refutes an `all` will do, and an `any` gets no number.
            decides = evaluator.decides(False, loop, evaluator.code(statement))
            cases = [evaluator.split_that(loop, decides)(frame)] if kind == "all" else []
        else:
            cases = list(islice(evaluator.cases(loop, self.singles)(frame), MOST_CASES))
        for case in cases:
            frame[loop.slot] = case
            if (loop.condition is None or self._value(loop.condition, frame)) and not self._value(statement, frame):
                found = self._node(statement, frame)
                found = found._replace(split=case) if loop.sort is Sort.ALLOCATION else found
                found = found._replace(is_best_case=True) if kind == "any" and len(cases) > 1 else found
                about = 1 << case if loop.sort is Sort.AGENT else case if loop.sort is Sort.AGENTS else 0
                yield found._replace(others=about) if about and kind == "all" else found

    def _by_name(self, function: Procedure, i: int, X: Draft, alpha: Any = 1) -> Shortfall:
        evaluator, inner = self.evaluator, function.inner
        if function.name == "pareto":
            better = evaluator.shares.dominating(i, X) or X
            gain = self.world.utility(i, better.bundle(i)) - self.world.utility(i, X.bundle(i))
            return Shortfall(gain, of="what she can get at no one's cost")
        if inner is None:
            if alpha <= 0:
                raise NoShortcut
            return self._below(i, X, alpha, lambda own: not evaluator.shares.better_split(i, X, own))
        if function.name == "epistemic":
            return self._call(inner, [i, X])._replace(of="no witness")
        envy, is_fair = inner.name[1:-1], evaluator.function(inner)

        def has_a_witness(own: Exact) -> object:
            with suppress(NoShortcut):
                return evaluator.shares.modest_witness(i, X, own, envy, is_fair)
            return evaluator.find_split(X, lambda Y: self.world.utility(i, Y.bundle(i)) <= own and is_fair(i, Y))

        return self._below(i, X, 1, has_a_witness)

    def _below(self, i: int, X: Draft, alpha: Exact, reaches: Callable[[Exact], object]) -> Shortfall:
        """A share is the utility of some set, in proportion to some entitlement. Find the least that `reaches`."""
        world, items = self.world, X.items()
        if items.bit_count() > MOST_ITEMS:
            return Shortfall(of="her share")
        own, w, scale = world.utility(i, X.bundle(i)), world.entitlements, world.valuations[i].scale
        levels = world.kept(("levels", i), items, lambda: sorted(set(world.utilities(i, items))))
        shares = []
        for factor in {ratio(w[i], w[j] * scale) for j in places(X.agents)}:
            start = bisect_right(levels, ratio(own, alpha * factor))
            place = bisect_left(levels, True, start, key=lambda level: bool(reaches(level * factor)))
            shares += [level * factor * alpha for level in levels[place : place + 1]]
        return Shortfall(min(shares) - own if shares else None, of="her share")
