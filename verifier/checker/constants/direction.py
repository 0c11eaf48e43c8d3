"""Whether a greater number for `?` makes a notion stronger or weaker, on every instance of one kind.

The interpreter runs the definitions once on *trends* in place of values. One trend stands for all cases of a loop.
"""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from ..definitions.interpreter import OPERATORS, Function, Interpreter, Logic, Meaning, Variables
from ..errors import need
from ..language import Definitions, filled
from ..rules import rule
from ..sorts import PRIMITIVES

NOT_MONOTONE = "a greater number for ? is not always stronger, nor always weaker"


@dataclass(frozen=True)
class Trend:
    """As the number grows, a value with the `slope` 1 never falls, one with -1 never rises, and one with 0 stays.

    False is less than true, and fewer subsets are less than more. A value with the `sign` 1 is never negative, and one
    with -1 never positive; 0 tells nothing. The term of a sum `may_drop_out` if its condition depends on the number.
    """

    slope: int = 0
    sign: int = 0
    may_drop_out: bool = False
    # As an allocation, it gives the same for each agent.
    bundles = ()

    def __getitem__(self, agent: object) -> Trend:
        return Trend()


@rule("direction")
def direction(definitions: Definitions, text: str, kind: str) -> int:
    """Return 1 if the notion with some number implies it with each smaller one, and -1 if with each greater one."""
    built_in: dict[str, Any] = dict.fromkeys(PRIMITIVES, _steady) | {
        "v": lambda *given: replace(_steady(*given), sign={"goods": 1, "chores": -1, "mixed": 0}[kind]),
        "w": _not_negative,
        "len": _not_negative,
        "independent": _not_negative,
        "chores": kind == "chores",
        "subsets": lambda whole, most=0: Trend(_joined(_steady(whole), most).slope),
        "sum": lambda terms: _joined(*terms),
        "min": _extreme,
        "max": _extreme,
    }
    interpreter = Interpreter(definitions.named, built_in, {}, tuple, 10_000, _Trends())
    notion = interpreter.notion(definitions.notion(filled(text, Trend(slope=1))))
    slope = _trend(notion(Trend(), Trend())).slope
    need(slope, "the notion does not depend on the number for ?")
    return -slope


def _trend(value: Any) -> Trend:
    """The only other values are the constants that a definition writes."""
    return value if isinstance(value, Trend) else Trend(0, 1 if value >= 0 else -1)


def _steady(*values: Any) -> Trend:
    need(not any(_trend(value).slope for value in values), NOT_MONOTONE)
    return Trend()


def _not_negative(*values: Any) -> Trend:
    return replace(_steady(*values), sign=1)


def _joined(*values: Any) -> Trend:
    """Return the trend of a sum, of a least or a greatest value, and of a choice by a steady condition."""
    slopes, signs = {_trend(value).slope for value in values} - {0}, {_trend(value).sign for value in values}
    need(len(slopes) <= 1, NOT_MONOTONE)
    return Trend(sum(slopes), sum(signs) if len(signs) == 1 else 0)


def _minus(value: Any) -> Trend:
    return Trend(-_trend(value).slope, -_trend(value).sign)


def _times(first: Any, second: Any) -> Trend:
    """One factor must be steady. If the other is not, its sign must be known."""
    steady, other = sorted([_trend(first), _trend(second)], key=lambda trend: abs(trend.slope))
    need(not steady.slope and (steady.sign or not other.slope), NOT_MONOTONE)
    return Trend(other.slope * steady.sign, other.sign * steady.sign)


def _over(first: Any, second: Any) -> Trend:
    _steady(second)
    return _times(first, second)


def _at_least(first: Any, second: Any) -> Trend:
    return Trend(_joined(first, _minus(second)).slope, sign=1)


def _extreme(*given: Any, default: Any = None) -> Trend:
    values = list(given if len(given) > 1 else given[0])
    need(not any(_trend(value).may_drop_out for value in values), NOT_MONOTONE)
    return _joined(*values, *([] if default is None else [default]))


class _Trends(Logic):
    """Any operator that is not named here needs steady operands."""

    def __init__(self) -> None:
        self.operators = dict.fromkeys(OPERATORS, _steady) | dict.fromkeys(
            [ast.Eq, ast.NotEq, ast.In, ast.NotIn], _not_negative
        )
        self.operators |= {
            ast.Add: _joined,
            ast.Sub: lambda a, b: _joined(a, _minus(b)),
            ast.USub: _minus,
            ast.Mult: _times,
            ast.Div: _over,
            ast.GtE: _at_least,
            ast.Gt: _at_least,
            ast.LtE: lambda a, b: _at_least(b, a),
            ast.Lt: lambda a, b: _at_least(b, a),
            ast.Not: lambda truth: _at_least(0, truth),
        }

    def some(self, cases: Trend | Iterable[Any], is_true: Function) -> Trend:
        """With more cases, or with cases that are more often true, some case is more often true."""
        parts = [cases, is_true(Trend())] if isinstance(cases, Trend) else map(is_true, cases)
        return Trend(_joined(*parts).slope, sign=1)

    def choice(self, condition: Any, if_true: Meaning, if_false: Meaning, variables: Variables) -> Any:
        if isinstance(condition, bool):
            return super().choice(condition, if_true, if_false, variables)
        _steady(condition)
        return _joined(if_true(variables), if_false(variables))

    def in_order(self, cases: Any) -> list[Trend]:
        return [_steady(cases)]

    def only_if(self, condition: Any, values: Meaning, variables: Variables) -> Iterator[Any]:
        """A term under a condition adds its product with that truth."""
        for value in values(variables):
            is_steady = not _trend(condition).slope
            yield value if is_steady else replace(_times(condition, value), may_drop_out=True)
