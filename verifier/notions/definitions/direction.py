"""Whether a greater number in some place makes a notion stronger or weaker. The checker has the same rules."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from verifier.notions.definitions.parsing import mistake
from verifier.notions.definitions.syntax import Expression, Node, Procedure, Sort

# The sign of a utility.
SIGNS = {"goods": 1, "chores": -1, "mixed": 0}


class Trend(NamedTuple):
    """With the `slope` 1 a value rises with the number. With the `sign` 1 it is never negative; 0 tells nothing."""

    slope: int = 0
    sign: int = 0

    def negated(self) -> Trend:
        return Trend(-self.slope, -self.sign)


class _NotMonotone(Exception):
    """It says what is done with the number."""


def direction(expression: Expression, marker: int, kind: str) -> int:
    """Return 1 if a greater number in the place of `marker` is stronger, and -1 if it is weaker."""
    trends = _Trends(marker, kind)
    try:
        slope = _joined([trends.of_call(part.function, (Trend(), Trend())) for part in expression.parts]).slope
    except _NotMonotone as error:
        cause, name = error.args
        words = f"a greater number for ? is neither always stronger nor always weaker, since {name} {cause}."
        raise mistake("--notion", None, f"{words} Give a number in its place.") from None
    if not slope:
        raise mistake("--notion", None, "does not depend on the number for ?. Give a number in its place.")
    return -slope


def _joined(trends: Sequence[Trend]) -> Trend:
    slopes, signs = {each.slope for each in trends} - {0}, {each.sign for each in trends}
    if len(slopes) > 1:
        raise _NotMonotone("has one part that rises with it and one that falls", "the notion")
    return Trend(sum(slopes), sum(signs) if len(signs) == 1 else 0)


def _times(a: Trend, b: Trend) -> Trend:
    if a.slope and b.slope:
        raise _NotMonotone("multiplies it by itself", "the notion")
    if (a.slope and not b.sign) or (b.slope and not a.sign):
        raise _NotMonotone("multiplies it by a number that may have either sign", "the notion")
    return Trend(a.slope * b.sign + b.slope * a.sign, a.sign * b.sign)


def _steady(trends: Sequence[Trend], cause: str) -> None:
    if any(each.slope for each in trends):
        raise _NotMonotone(cause, "the notion")


class _Trends:
    def __init__(self, marker: int, kind: str) -> None:
        self.marker, self.kind, self.of_call = marker, kind, cache(self._of_call)

    def _of_call(self, function: Procedure, arguments: tuple[Trend, ...]) -> Trend:
        try:
            return self.of(function.body, arguments)
        except _NotMonotone as error:
            is_innermost = error.args[1] == "the notion" and function.name.isidentifier()
            raise _NotMonotone(error.args[0], function.name if is_innermost else error.args[1]) from None

    def of(self, node: Node, arguments: Sequence[Trend]) -> Trend:
        kind, parts = node.kind, node.parts
        match kind:
            case "constant":
                return Trend(slope=1) if parts[0] == self.marker else Trend(sign=1)
            case "variable":
                return arguments[parts[0]] if parts[0] < len(arguments) else Trend()
            case "notion" | "chores":
                return Trend(sign=1)
            case "call":
                return self.of_call(parts[0], tuple(self.of(part, arguments) for part in parts[1:]))
            case "if" if parts[0].kind == "chores":
                return self.of(parts[1 if self.kind == "chores" else 2], arguments)
            case "all" | "any":
                ranges = [self.of(part, arguments) for part in (parts[0].cases, parts[0].condition) if part]
                ranges = [each.negated() for each in ranges] if kind == "all" else ranges
                return Trend(_joined([*ranges, self.of(parts[1], arguments)]).slope, sign=1)
            case "sum" | "min" | "max":
                return self._of_reduction(node, arguments)
        return self._of_operation(node, [self.of(part, arguments) for part in parts])

    def _of_reduction(self, node: Node, arguments: Sequence[Trend]) -> Trend:
        loops, element, default = node.parts
        trend = self.of(element, arguments)
        for loop in reversed(loops):
            _steady([self.of(loop.cases, arguments)], f"takes a {node.kind} over subsets that depend on it")
            if loop.condition and (condition := self.of(loop.condition, arguments)).slope:
                _steady([condition] * (node.kind != "sum"), f"takes a {node.kind} of cases that depend on it")
                trend = _times(condition, trend)
        return _joined([trend, self.of(default, arguments)]) if default else trend

    def _of_operation(self, node: Node, operands: list[Trend]) -> Trend:
        kind, a, b = node.kind, operands[0], operands[-1]
        match kind:
            case "+" | "least" | "greatest":
                return _joined(operands)
            case "-":
                return (
                    b.negated()
                    if node.parts[0].parts == (0,) and node.parts[0].kind == "constant"
                    else _joined([a, b.negated()])
                )
            case "*" | "/":
                _steady([b] * (kind == "/"), "divides by it")
                return _times(a, b)
            case ">=" | ">" | "<=" | "<":
                slope = _joined([a, b.negated()]).slope
                return Trend(slope if kind[0] == ">" else -slope, sign=1)
            case "and" | "or" | "not":
                return Trend(_joined(operands).slope * (-1 if kind == "not" else 1), sign=1)
            case "subsets":
                return Trend(b.slope)
            case "if":
                _steady([a], "chooses between two values by it")
                return _joined(operands[1:])
        _steady(operands, "tests it for equality")
        return Trend(sign=SIGNS[self.kind] if kind == "v" else int(kind in ("w", "len") or node.sort is Sort.TRUTH))
