"""A typed tree as nested Python functions of a *frame*, the list of the values of a definition's variables.

An agent is her number. An item is a mask with one bit, and a set of either is a mask.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache, partial, reduce
from itertools import islice
from typing import Any

from verifier.model.numbers import Exact, ratio
from verifier.notions.definitions.syntax import SEARCHES, Loop, Node, Part, Procedure, Sort
from verifier.notions.evaluation.anyprice import AnyPrice
from verifier.notions.evaluation.best_scores import BestScores
from verifier.notions.evaluation.drafts import Draft, Open, Undecided, Undefined, places, subsets
from verifier.notions.evaluation.shortcuts import NoShortcut, Shortcuts
from verifier.notions.evaluation.splitting import Splitting, Test, all_feasible
from verifier.notions.evaluation.world import World
from verifier.notions.objectives import nash_welfare
from verifier.runtime.errors import OutOfTime

Frame = list[Any]
Code = Callable[[Frame], Any]
# The class and the arguments of an exception. It would itself keep all its frames alive.
Doubt = tuple[type[Undecided], Any]
# The checker holds no larger number.
MOST_BITS = 200_000


def _weightier(earlier: Doubt | None, undecided: Undecided) -> Doubt:
    return earlier if earlier and earlier[0] is Open else (type(undecided), undecided.args)


def _held(number: Exact) -> Exact:
    if number.numerator.bit_length() + number.denominator.bit_length() > MOST_BITS:
        raise OutOfTime("A definition makes a number too large to hold.")
    return number


def _times(a: Exact, b: Exact) -> Exact:
    return b if a == 1 else _held(a * b)


def _over(a: Exact, b: Exact) -> Exact:
    if b == 1:
        return a
    if not b:
        raise Undefined("it divides by zero")
    return _held(ratio(a, b))


ON_NUMBERS: dict[str, Callable[..., Any]] = {"+": operator.add, "-": operator.sub, "*": _times, "/": _over}
ON_NUMBERS |= {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
ON_NUMBERS |= {">": operator.gt, ">=": operator.ge, "not": operator.not_, "least": min, "greatest": max}
ON_SETS: dict[str, Callable[..., Any]] = {"|": operator.or_, "&": operator.and_, "^": operator.xor}
ON_SETS |= {"-": lambda a, b: a & ~b, "<=": lambda a, b: not a & ~b, ">=": lambda a, b: not b & ~a}
ON_SETS |= {"<": lambda a, b: a != b and not a & ~b, ">": lambda a, b: a != b and not b & ~a, "len": int.bit_count}


class Evaluator:
    """With `records`, it keeps the splits that decide something in `found`, for the evidence."""

    def __init__(self, world: World, records: bool = False) -> None:
        self.world, self.shares, self.anyprice = world, Shortcuts(world), AnyPrice(world)
        self.records, self.found = records, list[Draft]()
        self.best = BestScores(world, self.rivals)
        self.function, self.code = cache(self._function), cache(self._code)
        self.primitives: dict[str, Callable[..., Any]] = {
            "v": world.utility,
            "w": world.entitlements.__getitem__,
            "independent": world.may_hold,
            "bundle": Draft.bundle,
            "agents": operator.attrgetter("agents"),
            "items": Draft.items,
            "among": Draft.among,
            "subsets": subsets,
            "splits": self.splits,
            "rivals": self.rivals,
            "nash_welfare": lambda X: nash_welfare(world.utilities_in(X)),
            "aps": lambda i, X: self.anyprice.reaches(i, X, world.utility(i, X.bundle(i))),
        }

    def is_fair_to_all(self, parts: Sequence[Part]) -> Test:
        """Return the test that each part holds for each agent, with the cheap parts first."""
        in_order = [self.function(part.function) for part in sorted(parts, key=lambda part: part.is_costly)]
        cases = [(part, agent) for part in in_order for agent in self.world.agents]
        return _until(False, [partial(part, agent) for part, agent in cases])

    def is_fair_to(self, agent: int, parts: Sequence[Part], X: Draft) -> bool:
        in_order = [self.function(part.function) for part in sorted(parts, key=lambda part: part.is_costly)]
        return _until(False, [partial(part, agent) for part in in_order])(X)

    def splits(self, X: Draft) -> Splitting:
        return Splitting(self.world, X.agents, X.items())

    def rivals(self, X: Draft) -> Splitting:
        return all_feasible(self.world) if self.world.has_other_rivals(X) else self.splits(X)

    def find_split(self, X: Draft, test: Test, kind: str = "splits") -> Draft | None:
        """Return a split or a rival of X that passes the test. X itself is tried first; a draft, by its first split."""
        cases: Callable[[Draft], Splitting] = self.primitives[kind]
        try:
            for first in [X] if X.is_complete() else islice(cases(X), 1):
                if test(first):
                    return self._noted(first)
        except Undefined:
            pass
        return self._noted(cases(X).find(test))

    def _noted(self, split: Draft | None) -> Draft | None:
        if split and self.records:
            self.found.append(split)
        return split

    def _function(self, function: Procedure) -> Callable[..., Any]:
        # For additive values of one sign, these two need look at single items only.
        singles = function.name in ("efx_positive", "propx") and self.world.additive and not self.world.instance.mixed
        body, tick = self.code(function.body, singles), self.world.tick
        spare = [None] * (function.slots - len(function.parameters))

        def as_written(*arguments: Any) -> Any:
            tick()
            return body([*arguments, *spare])

        if function.is_an_objective:
            return lambda i, X: self._noted(self.best.better(function.name, X)) is None
        if function.name in ("mms", "pareto", "epistemic", "least"):
            return lambda *arguments: self._by_shortcut(function, arguments, as_written)
        is_rarely_repeated = Sort.ALLOCATION in function.parameters and function.body.sort is Sort.TRUTH
        return as_written if is_rarely_repeated else lru_cache(self.world.memory)(as_written)

    def _by_shortcut(self, function: Procedure, arguments: Sequence[Any], as_written: Callable[..., Any]) -> Any:
        try:
            found = self._noted(self.deciding_split(function, *arguments))
        except NoShortcut:
            return as_written(*arguments)
        return (found is not None) == (function.inner is not None)

    def deciding_split(self, function: Procedure, i: int, X: Draft, alpha: Any = 1) -> Draft | None:
        """Return the witness for `epistemic` or `least`, or the split that refutes `mms` or `pareto`."""
        own, inner = self.world.utility(i, X.bundle(i)), function.inner
        if function.name == "pareto":
            return self.shares.dominating(i, X)
        if inner is None:
            if alpha <= 0 and self.world.instance.kind == "goods":
                return None
            if alpha <= 0:
                raise NoShortcut
            return self.shares.better_split(i, X, ratio(own, alpha))
        envy, is_fair = inner.name[1:-1], self.function(inner)
        if function.name == "epistemic" and self.world.has_other_rivals(X):
            raise NoShortcut
        if function.name == "epistemic":
            return self.shares.witness(i, X, envy, is_fair)
        return self.shares.modest_witness(i, X, own, envy, is_fair)

    def _code(self, node: Node, singles: bool = False) -> Code:
        kind, parts = node.kind, node.parts
        if kind in ("constant", "chores", "notion"):
            value = self.world.chores if kind == "chores" else parts[0]
            return lambda frame: value
        if kind == "variable":
            return operator.itemgetter(parts[0])
        if kind in ("all", "any"):
            return self._quantifier(kind == "any", parts[0], self.code(parts[1], singles), singles)
        if kind in ("sum", "min", "max"):
            return _placed(node, self._reduction(kind, *parts))
        if kind == "call":
            return _placed(node, applied(self.function(parts[0]), [self.code(part, singles) for part in parts[1:]]))
        operands = [self.code(part, singles) for part in parts]
        if kind in ("and", "or"):
            return _until(kind == "or", operands)
        if kind == "if":
            condition, if_true, if_false = operands
            return lambda frame: if_true(frame) if condition(frame) else if_false(frame)
        if kind == "subsets" and singles:
            return lambda frame: subsets(operands[0](frame), 1)
        code = applied(self._operation(kind, parts[0].sort), operands)
        return _placed(node, code) if kind in ("/", "among", "bundle") else code

    def _operation(self, kind: str, first: Sort) -> Callable[..., Any]:
        if kind == "set":
            as_mask = (lambda agent: 1 << agent) if first is Sort.AGENT else int
            return lambda *members: reduce(operator.or_, map(as_mask, members))
        if kind == "in":
            return (lambda agent, group: group >> agent & 1) if first is Sort.AGENT else (lambda g, S: g & S != 0)
        if first in (Sort.ITEMS, Sort.AGENTS) and kind in ON_SETS:
            return ON_SETS[kind]
        return self.primitives.get(kind) or ON_NUMBERS[kind]

    def cases(self, loop: Loop, singles: bool = False) -> Callable[[Frame], Iterable[Any]]:
        whole = self.code(loop.cases, singles)
        if loop.sort is Sort.AGENT:
            return lambda frame: places(whole(frame))
        if loop.sort is Sort.ITEM:
            return lambda frame: map((1).__lshift__, places(whole(frame)))
        return whole

    def decides(self, is_any: bool, loop: Loop, statement: Code, singles: bool = False) -> Code:
        """Return the test that a case makes an `any` true, or an `all` false."""
        deciding = statement if is_any else lambda frame: not statement(frame)
        return deciding if loop.condition is None else _until(False, [self.code(loop.condition, singles), deciding])

    def split_that(self, loop: Loop, decides: Code) -> Callable[[Frame], Draft | None]:
        whole = self.code(loop.cases.parts[0])

        def find(frame: Frame) -> Draft | None:
            def test(Y: Draft) -> Any:
                frame[loop.slot] = Y
                return decides(frame)

            return self.find_split(whole(frame), test, loop.cases.kind)

        return find

    def _quantifier(self, is_any: bool, loop: Loop, statement: Code, singles: bool) -> Code:
        decides, slot, tick = self.decides(is_any, loop, statement, singles), loop.slot, self.world.tick
        if loop.cases.kind in SEARCHES:
            find = self.split_that(loop, decides)
            return lambda frame: (find(frame) is not None) == is_any
        cases = self.cases(loop, singles)

        def run(frame: Frame) -> bool:
            tick()
            doubt: Doubt | None = None
            for frame[slot] in cases(frame):  # noqa: B020
                try:
                    if decides(frame):
                        return is_any
                except Undecided as undecided:
                    doubt = _weightier(doubt, undecided)
            if doubt:
                raise doubt[0](*doubt[1])
            return not is_any

        return run

    def _reduction(self, kind: str, loops: Sequence[Loop], element: Node, default: Node | None) -> Code:
        value, fallback = self.code(element), self.code(default) if default else None
        steps = [(loop.slot, self.cases(loop), self.code(loop.condition) if loop.condition else None) for loop in loops]

        def values(frame: Frame, depth: int) -> Iterator[Any]:
            self.world.tick()
            slot, cases, condition = steps[depth]
            for frame[slot] in cases(frame):  # noqa: B020
                if condition is None or condition(frame):
                    yield from values(frame, depth + 1) if depth + 1 < len(steps) else [value(frame)]

        def extreme(frame: Frame) -> Any:
            found = (min if kind == "min" else max)(values(frame, 0), default=fallback(frame) if fallback else None)
            if found is None:
                raise Undefined(f"it takes the {kind} of nothing")
            return found

        return (lambda frame: sum(values(frame, 0))) if kind == "sum" else extreme


def _placed(node: Node, code: Code) -> Code:
    """Let a part with no value tell the innermost place in the user's own definitions that leads to it."""
    if node.file in (None, "--notion"):
        return code

    def placed(frame: Frame) -> Any:
        try:
            return code(frame)
        except Undefined as error:
            raise type(error)(*(*error.args, node)[:2]) from None

    return placed


def applied(function: Callable[..., Any], operands: Sequence[Code]) -> Code:
    match operands:
        case [a]:
            return lambda frame: function(a(frame))
        case [a, b]:
            return lambda frame: function(a(frame), b(frame))
        case [a, b, c]:
            return lambda frame: function(a(frame), b(frame), c(frame))
    return lambda frame: function(*[operand(frame) for operand in operands])


def _until(decisive: bool, statements: Sequence[Callable[[Any], Any]]) -> Callable[[Any], bool]:
    """Return their `or` if `decisive` is true, and else their `and`."""

    def run(argument: Any) -> bool:
        doubt: Doubt | None = None
        for statement in statements:
            try:
                if (not statement(argument)) is not decisive:
                    return decisive
            except Undecided as undecided:
                doubt = _weightier(doubt, undecided)
        if doubt:
            raise doubt[0](*doubt[1])
        return not decisive

    return run
