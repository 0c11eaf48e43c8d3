"""What a definition means. It means what it would in Python, but division is exact, and `and` and `or` give a truth.

`meaning` turns an expression into a function from the values of its variables to its value. It has one case for
each construct of the language, and rejects all else. So a tree is walked once, however often it is evaluated.
"""

from __future__ import annotations

import ast
import operator
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any

from ..errors import Invalid
from ..sorts import body_of
from .values import Undefined, product, quotient, some

Variables = dict[str, Any]
Meaning = Callable[[Variables], Any]
Function = Callable[..., Any]
# The names of the variables that are bound at some place. They hide the functions of the same names.
Scope = frozenset[str]

OPERATORS: dict[type[ast.AST], Function] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: product,
    ast.Div: quotient,
    ast.BitOr: operator.or_,
    ast.BitAnd: operator.and_,
    ast.BitXor: operator.xor,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.In: lambda member, collection: member in collection,
    ast.NotIn: lambda member, collection: member not in collection,
    ast.USub: operator.neg,
    ast.Not: operator.not_,
    ast.Set: lambda *members: frozenset(members),
}


class Logic:
    """The operators and connectives, for known values. `symbolic/logic.py` has the same for unknown ones."""

    operators = OPERATORS
    some: Function = staticmethod(some)

    def choice(self, condition: Any, if_true: Meaning, if_false: Meaning, variables: Variables) -> Any:
        return if_true(variables) if condition else if_false(variables)

    def only_if(self, condition: Any, values: Meaning, variables: Variables) -> Any:
        """Return the values that one case adds to a `sum`, a `min` or a `max`."""
        return values(variables) if condition else ()

    def in_order(self, cases: Any) -> Any:
        return cases


class Interpreter:
    """`built_in` gives `v`, `w` and the other primitives their values.

    `searches["splits"](X, test)` must tell what `some(splits(X), test)` would, and likewise for `rivals`. `tick` is
    called in every call and loop. Every expression has been typed by `sorts.py`.
    """

    def __init__(
        self,
        definitions: Mapping[str, ast.FunctionDef],
        built_in: Mapping[str, Any],
        searches: Mapping[str, Function],
        tick: Callable[[], object],
        most_remembered: int,
        logic: Logic,
    ) -> None:
        self.logic, self.operators, self.negation = logic, logic.operators, logic.operators[ast.Not]
        self.definitions, self.tick = definitions, tick
        self.named = {name: value for name, value in built_in.items() if name not in definitions}
        self.searches = {name: search for name, search in searches.items() if name not in definitions}
        # A definition has no side effects, so an answer can be remembered.
        self.remembering = lru_cache(most_remembered)

    def value_of(self, name: str) -> Any:
        if name not in self.named:
            self.named[name] = self.function(self.definitions[name])
        return self.named[name]

    def function(self, definition: ast.FunctionDef) -> Function:
        parameters = [parameter.arg for parameter in definition.args.args]
        defaults = [self.meaning(default, frozenset())({}) for default in definition.args.defaults]
        by_default = dict(zip(reversed(parameters), reversed(defaults)))
        body = self.meaning(body_of(definition), frozenset(parameters))

        def call(*arguments: Any, **by_name: Any) -> Any:
            self.tick()
            variables = dict(zip(parameters, arguments))
            if by_name or len(arguments) != len(parameters):
                variables = by_default | variables | by_name
            return body(variables)

        return self.remembering(call)

    def meaning(self, expression: ast.expr, scope: Scope) -> Meaning:
        def of(part: ast.expr) -> Meaning:
            return self.meaning(part, scope)

        match expression:
            case ast.Constant(number):
                return lambda variables: number
            case ast.Name(name) if name in scope:
                return operator.itemgetter(name)
            case ast.Name(name):
                value = self.value_of(name)
                return lambda variables: value
            case ast.Subscript(allocation, agent):
                return _bundle(of(allocation), of(agent))
            case ast.Set(members):
                return _applied(self.operators[ast.Set], list(map(of, members)))
            case ast.UnaryOp(ast.USub() | ast.Not() as sign, operand):
                return _applied(self.operators[type(sign)], [of(operand)])
            case ast.BinOp(left, sign, right) if type(sign) in OPERATORS:
                return _applied(self.operators[type(sign)], [of(left), of(right)])
            case ast.Compare(first, signs, rest) if all(type(sign) in OPERATORS for sign in signs):
                sides = pairwise(map(of, [first, *rest]))
                return self.each([_applied(self.operators[type(sign)], [*pair]) for sign, pair in zip(signs, sides)])
            case ast.BoolOp(ast.And(), statements):
                return self.each(list(map(of, statements)))
            case ast.BoolOp(ast.Or(), statements):
                return self.either(list(map(of, statements)))
            case ast.IfExp(condition, if_true, if_false):
                holds, first_value, second_value = of(condition), of(if_true), of(if_false)
                return lambda variables: self.logic.choice(holds(variables), first_value, second_value, variables)
            case ast.Call(ast.Name("any"), [ast.GeneratorExp(statement, loops)], []) if "any" not in scope:
                return self.in_some_case(statement, loops, scope)
            case ast.Call(ast.Name("all"), [ast.GeneratorExp(statement, loops)], []) if "all" not in scope:
                return _applied(self.negation, [self.in_some_case(ast.UnaryOp(ast.Not(), statement), loops, scope)])
            case ast.Call(ast.Name("sum" | "min" | "max") as name, [ast.GeneratorExp(element, loops)], keywords):
                return self.call(name, [self.in_each_case(element, loops, scope)], keywords, scope)
            case ast.Call(ast.Name() as function, arguments, keywords):
                return self.call(function, list(map(of, arguments)), keywords, scope)
        raise Invalid(f"line {expression.lineno} of a definition is outside the language")

    def call(self, function: ast.Name, arguments: list[Meaning], keywords: list[ast.keyword], scope: Scope) -> Meaning:
        if function.id not in scope and not keywords:
            return _applied(self.value_of(function.id), arguments)
        called = self.meaning(function, scope)
        if not keywords:
            return _applied(operator.call, [called, *arguments])
        by_name = {str(keyword.arg): self.meaning(keyword.value, scope) for keyword in keywords}
        return lambda variables: called(variables)(
            *[argument(variables) for argument in arguments],
            **{name: argument(variables) for name, argument in by_name.items()},
        )

    def in_some_case(self, statement: ast.expr, loops: list[ast.comprehension], scope: Scope) -> Meaning:
        """`any(statement for x in cases if condition ...)`: for some x, the condition and the rest are true."""
        if not loops:
            return self.meaning(statement, scope)
        name, inner = _variable(loops[0], scope)
        conditions = [self.meaning(condition, inner) for condition in loops[0].ifs]
        rest = self.in_some_case(statement, loops[1:], inner)
        is_true = self.each([self.each(conditions), rest]) if conditions else rest
        search: Function
        match loops[0].iter:
            case ast.Call(ast.Name(primitive), [allocation], []) if primitive in self.searches.keys() - scope:
                search, cases = self.searches[primitive], self.meaning(allocation, scope)
            case collection:
                search, cases = self.logic.some, self.meaning(collection, scope)

        def in_some(outer: Variables) -> Any:
            self.tick()
            variables = dict(outer)

            def is_true_of(case: Any) -> Any:
                variables[name] = case
                return is_true(variables)

            return search(cases(outer), is_true_of)

        return in_some

    def in_each_case(self, element: ast.expr, loops: list[ast.comprehension], scope: Scope) -> Meaning:
        """`element for x in cases if condition ...`: the values that `sum`, `min` or `max` is given."""
        if not loops:
            return _applied(lambda value: [value], [self.meaning(element, scope)])
        name, inner = _variable(loops[0], scope)
        cases, rest = self.meaning(loops[0].iter, scope), self.in_each_case(element, loops[1:], inner)
        counts = self.each([self.meaning(condition, inner) for condition in loops[0].ifs])

        def in_each(outer: Variables) -> Iterator[Any]:
            self.tick()
            for case in self.logic.in_order(cases(outer)):
                variables = outer | {name: case}
                yield from self.logic.only_if(counts(variables), rest, variables)

        return in_each

    def either(self, statements: list[Meaning]) -> Meaning:
        some = self.logic.some
        return lambda variables: some(statements, lambda statement: statement(variables))

    def each(self, statements: list[Meaning]) -> Meaning:
        if len(statements) == 1:
            return statements[0]
        some, negation = self.logic.some, self.negation
        return lambda variables: negation(some(statements, lambda statement: negation(statement(variables))))

    def notion(self, expression: ast.expr) -> Function:
        """An expression such as `ef1 and mms(3/4)` leaves out the agent and the allocation of each call."""
        some, negation = self.logic.some, self.negation
        match expression:
            case ast.Name(name):
                return self.value_of(name)  # type: ignore[no-any-return]
            case ast.Call(ast.Name(name), arguments, keywords):
                function, further = self.value_of(name), list(map(self._argument, arguments))
                by_name = {str(keyword.arg): self._argument(keyword.value) for keyword in keywords}
                return lambda i, X: function(i, X, *further, **by_name)
            case ast.BoolOp(ast.And(), parts):
                all_of = list(map(self.notion, parts))
                return lambda i, X: negation(some(all_of, lambda notion: negation(notion(i, X))))
            case ast.BoolOp(ast.Or(), parts):
                any_of = list(map(self.notion, parts))
                return lambda i, X: some(any_of, lambda notion: notion(i, X))
        raise Invalid("the notion is outside the language")

    def _argument(self, argument: ast.expr) -> Any:
        is_notion = isinstance(argument, ast.Call | ast.BoolOp)
        return self.notion(argument) if is_notion else self.meaning(argument, frozenset())({})


def extreme(choose: Function) -> Function:
    """Return `min` or `max` of the language. Of no values and with no default, it is undefined."""

    def of_values(*given: Any, default: Any = None) -> Any:
        value = choose(given if len(given) > 1 else given[0], default=default)
        if value is None:
            raise Undefined(f"{choose.__name__} is taken of nothing")
        return value

    return of_values


def _variable(loop: ast.comprehension, scope: Scope) -> tuple[str, Scope]:
    """Return the variable of a loop, and the scope within the loop."""
    if not isinstance(loop.target, ast.Name) or loop.is_async:
        raise Invalid(f"line {loop.target.lineno} of a definition is outside the language")
    return loop.target.id, scope | {loop.target.id}


def _applied(function: Function, arguments: list[Meaning]) -> Meaning:
    """The first cases say the same as the last, but faster."""
    match arguments:
        case [a]:
            return lambda variables: function(a(variables))
        case [a, b]:
            return lambda variables: function(a(variables), b(variables))
        case [a, b, c]:
            return lambda variables: function(a(variables), b(variables), c(variables))
    return lambda variables: function(*[argument(variables) for argument in arguments])


def _bundle(allocation: Meaning, agent: Meaning) -> Meaning:
    def bundle(variables: Variables) -> Any:
        X, j = allocation(variables), agent(variables)
        return X.bundles[j] if j in X.bundles else X[j]

    return bundle
