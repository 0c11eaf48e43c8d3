"""The operators of the language on unknown values. Under any values, each gives what it does on known ones.

Agents and items are objects here, not numbers, and each operator refuses what it is not meant for. So a definition
can learn of two items only whether they are the same. That is what makes the symmetries of `cases.py` sound.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

from ..definitions.interpreter import OPERATORS, Function, Logic, Meaning, Variables
from ..definitions.values import Undefined
from ..errors import Invalid, need
from .formulas import Formula, Formulas, Truth, negation
from .numbers import Amount, Arithmetic


@dataclass(frozen=True, eq=False, slots=True)
class Agent:
    place: int


@dataclass(frozen=True, eq=False, slots=True)
class Item:
    place: int


@dataclass(frozen=True, eq=False, slots=True)
class Split:
    """An allocation of `items` among `agents`. A proof that looks at a bundle that is left out here is invalid."""

    agents: tuple[Agent, ...]
    items: frozenset[Item]
    bundles: dict[Agent, frozenset[Item]]

    def __getitem__(self, agent: Agent) -> frozenset[Item]:
        if agent not in self.agents:
            raise Undefined("an agent is not among those of an allocation")
        need(agent in self.bundles, "a proof about one bundle looks at another")
        return self.bundles[agent]

    def __iter__(self) -> Iterator[Agent]:
        return iter(self.agents)


@dataclass(eq=False)
class SomeSplit:
    """Some split of `whole` passes `test`; or if it is `denied`, none does. With `leftovers`, read rival for split.

    It is written out as a formula only when an operator needs that. So if a notion gives one as its value, it has
    passed through no loop, and a proof may look at single splits.
    """

    whole: Split
    leftovers: bool
    test: Callable[[Split], Truth]
    written_out: Callable[[], Truth]
    denied: bool = False


class Conditional(NamedTuple):
    """A value that a `sum`, a `min` or a `max` gets only if `condition` holds."""

    condition: Truth
    value: Any


class Symbolic(Logic):
    """Unless `agents_have_places`, comparing two agents by their order makes the proof invalid."""

    def __init__(self, formulas: Formulas, agents_have_places: bool, tick: Callable[[], object]) -> None:
        self.formulas, self.agents_have_places, self.tick = formulas, agents_have_places, tick
        numbers = self.numbers = Arithmetic(formulas, tick)
        on_numbers: dict[type[ast.AST], Function] = {
            ast.Add: numbers.plus,
            ast.Sub: numbers.minus,
            ast.Mult: numbers.times,
            ast.Div: numbers.over,
            ast.GtE: numbers.at_least,
            ast.LtE: lambda a, b: numbers.at_least(b, a),
            ast.Lt: lambda a, b: negation(numbers.at_least(a, b)),
            ast.Gt: lambda a, b: negation(numbers.at_least(b, a)),
            ast.Eq: numbers.equal,
            ast.NotEq: lambda a, b: negation(numbers.equal(a, b)),
        }
        self.operators = {sign: self._binary(sign, on_numbers.get(sign, _refuse)) for sign in OPERATORS}
        self.operators |= {
            ast.In: _is_member,
            ast.NotIn: lambda member, collection: not _is_member(member, collection),
            ast.USub: lambda number: numbers.times(-1, self.amount(number)),
            ast.Not: self.negation,
            ast.Set: _set_of,
        }

    def _binary(self, sign: type[ast.AST], on_numbers: Function) -> Function:
        as_in_python, amount = OPERATORS[sign], self.amount

        def operation(a: Any, b: Any) -> Any:
            if type(a) is not type(b) or type(a) not in (frozenset, Agent, Item):
                return on_numbers(amount(a), amount(b))
            if type(a) is frozenset or sign in (ast.Eq, ast.NotEq):
                return as_in_python(a, b)
            need(sign in (ast.Lt, ast.LtE, ast.Gt, ast.GtE), "a definition computes with agents or items")
            return as_in_python(self._place(a), self._place(b))

        return operation

    def _place(self, agent: Any) -> int:
        need(type(agent) is Agent and self.agents_have_places, "the proof needs agents and items to have no order")
        return int(agent.place)

    def truth(self, value: Any) -> Truth:
        if isinstance(value, Formula | bool):
            return value
        if isinstance(value, SomeSplit):
            return negation(value.written_out()) if value.denied else value.written_out()
        need(type(value) is frozenset, "a definition takes something for a truth that is none")
        return bool(value)

    def amount(self, value: Any) -> Amount:
        return self.numbers.amount(self.truth(value) if type(value) is SomeSplit else value)

    def negation(self, value: Any) -> Truth | SomeSplit:
        if type(value) is Formula:
            return value.opposite
        if type(value) is SomeSplit:
            return replace(value, denied=not value.denied)
        return negation(self.truth(value))

    def some(self, cases: Iterable[Any], is_true: Function) -> Truth:
        """As on known values, a case with no value does no harm if another is sure to be true."""
        truths, undefined = [], None
        for case in cases:
            try:
                truths.append(self.truth(is_true(case)))
            except Undefined as error:
                undefined = error.args
                continue
            if truths[-1] is True:
                return True
        if undefined:
            raise Undefined(*undefined)
        return self.formulas.any_of(truths)

    def choice(self, condition: Any, if_true: Meaning, if_false: Meaning, variables: Variables) -> Any:
        holds = self.truth(condition)
        if isinstance(holds, bool):
            return if_true(variables) if holds else if_false(variables)
        options = [(holds, if_true(variables)), (holds.opposite, if_false(variables))]
        if all(isinstance(value, Formula | bool | SomeSplit) for _, value in options):
            return self.formulas.any_of(self.formulas.all_of([case, self.truth(value)]) for case, value in options)
        return self.numbers.selection("choice", [(case, self.amount(value)) for case, value in options])

    # Sums, minima and maxima.

    def in_order(self, cases: Any) -> Any:
        """The order changes how a sum is written, and so is fixed. It does not change the sum."""
        return sorted(cases, key=attrgetter("place")) if type(cases) is frozenset else cases

    def only_if(self, condition: Any, values: Meaning, variables: Variables) -> Iterator[Conditional]:
        holds = self.truth(condition)
        if holds is not False:
            for inner, value in map(_conditional, values(variables)):
                yield Conditional(self.formulas.all_of([holds, inner]), value)

    def sum(self, values: Iterable[Any]) -> Amount:
        def term(holds: Truth, value: Any) -> Amount:
            return self.numbers.selection("choice", [(holds, self.amount(value)), (negation(holds), 0)])

        total: Amount = 0
        for value in values:
            total = self.numbers.plus(total, term(*_conditional(value)))
        return total

    def extreme(self, kind: str) -> Function:
        return partial(self._extreme, kind)

    def _extreme(self, kind: str, /, *given: Any, default: Any = None) -> Any:
        options = [_conditional(value) for value in (given if len(given) > 1 else given[0])]
        none_counts = self.formulas.all_of(negation(holds) for holds, _ in options)
        if none_counts is not False:
            if default is None:
                raise Undefined(f"{kind} may be taken of nothing")
            options.append(Conditional(none_counts, default))
        if all(holds is True and type(value) is Agent for holds, value in options):
            return (max if kind == "max" else min)((value for _, value in options), key=self._place)
        if len(options) == 1 and isinstance(options[0].value, Formula | bool):
            return options[0].value
        return self.numbers.selection(kind, [(holds, self.amount(value)) for holds, value in options])


def _conditional(value: Any) -> Conditional:
    return value if type(value) is Conditional else Conditional(True, value)


def _refuse(a: Amount, b: Amount) -> None:
    raise Invalid("a definition takes numbers for sets")


def _set_of(*members: Any) -> frozenset[Any]:
    need({type(member) for member in members} in ({Agent}, {Item}), "a set has neither agents nor items")
    return frozenset(members)


def _is_member(member: Any, collection: Any) -> bool:
    need(type(member) in (Agent, Item) and type(collection) in (frozenset, Split), "something is no set or no member")
    return member in collection
