"""The sorts of the language. A notion is typed before any evidence is read, so a text with no meaning proves nothing.

Agents, items and numbers are kept apart, allocations are never compared, and two utilities are never multiplied.
So the interpreter meets only values that its operators are meant for, however it represents them.
"""

from __future__ import annotations

import ast
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from .errors import Invalid, need

TRUTH, NUMBER, UTILITY = "a truth value", "a number", "a utility"
AGENT, ITEM, AGENTS, ITEMS, ALLOCATION = "an agent", "an item", "a set of agents", "a set of items", "an allocation"
# These three can only be looped over.
SETS_OF_AGENTS, SETS_OF_ITEMS, ALLOCATIONS = "some sets of agents", "some sets of items", "some allocations"
# The sort of a parameter, while its definition is looked at with no call in sight. It passes for any other.
ANYTHING = "anything"


class Callee(NamedTuple):
    """The sort of a function is its name. A notion that is written as an expression has a name in brackets."""

    name: str


Sort = str | Callee
Scope = Mapping[str, Sort]

NUMBERS, SETS = (NUMBER, UTILITY, TRUTH), (ITEMS, AGENTS)
STATEMENTS, VALUES = (TRUTH, *SETS), (*NUMBERS, *SETS, AGENT, ITEM, ALLOCATION)
SET_OF: dict[Sort, str] = {ITEM: ITEMS, AGENT: AGENTS, ITEMS: SETS_OF_ITEMS, AGENTS: SETS_OF_AGENTS, ANYTHING: ANYTHING}
# In a loop, after `in` and in `len`, an allocation stands for its agents.
MEMBER_OF = {whole: member for member, whole in SET_OF.items()} | {ALLOCATION: AGENT, ALLOCATIONS: ALLOCATION}
# The library's own word for `rivals`. Nobody can write it, so it keeps its meaning where a user defines that name.
RIVALS = "built-in rivals"
# Only the library's `nash` can use this primitive, which is the one that is not linear in the utilities.
WELFARE = "built-in nash_welfare"
# What each primitive may be given, and what it gives. The sort of `subsets` depends on what it is given.
PRIMITIVES: dict[str, tuple[Sequence[Collection[str]], str]] = {
    "v": ([[AGENT], [ITEMS]], UTILITY),
    "w": ([[AGENT]], NUMBER),
    "independent": ([[AGENT], [ITEMS]], TRUTH),
    "agents": ([[ALLOCATION]], AGENTS),
    "items": ([[ALLOCATION]], ITEMS),
    "among": ([[ALLOCATION], [AGENTS]], ALLOCATION),
    "splits": ([[ALLOCATION]], ALLOCATIONS),
    "rivals": ([[ALLOCATION]], ALLOCATIONS),
    RIVALS: ([[ALLOCATION]], ALLOCATIONS),
    WELFARE: ([[ALLOCATION]], UTILITY),
    "subsets": ([SETS, [NUMBER]], ANYTHING),
    "len": ([(*SETS, ALLOCATION)], NUMBER),
    "aps": ([[AGENT], [ALLOCATION]], TRUTH),
}
REDUCERS = ("all", "any", "sum", "min", "max")
# Both are above the engine's limits, and far below what would exhaust the stack of any Python.
MOST_NESTING, MOST_VARIANTS = 90, 2_000


def body_of(definition: ast.FunctionDef) -> ast.expr:
    """A definition is an optional docstring and one `return`."""
    match definition.body:
        case [ast.Return(ast.expr() as body)] | [ast.Expr(ast.Constant(str())), ast.Return(ast.expr() as body)]:
            return body
    raise Invalid(f"the definition of {definition.name[:40]!r} is not one return")


class Sorts:
    """Each method returns the sort of its part of a text, or rejects the certificate."""

    def __init__(self, definitions: Mapping[str, ast.FunctionDef]) -> None:
        self.definitions, self.follows_calls = definitions, True
        # For a definition and the sorts of its arguments: the sort of its value, and how deeply it is nested.
        self.known: dict[tuple[str, tuple[Sort, ...]], tuple[Sort, int]] = {}
        self.depth = self.deepest = 0

    def by_itself(self, definition: ast.FunctionDef) -> None:
        """What is wrong whatever the arguments are is wrong even if the definition is never called."""
        self.follows_calls = False
        for default in definition.args.defaults:
            self.expect(default, {}, (NUMBER, TRUTH), or_a_function=True)
        self.expect(body_of(definition), {parameter.arg: ANYTHING for parameter in definition.args.args}, VALUES)
        self.follows_calls = True

    def notion(self, notion: ast.expr, gives: Collection[str] = (TRUTH,)) -> Callee:
        """An expression such as `ef1 and mms(3/4)` leaves out the agent and the allocation of each call."""
        self._descend(1)
        match ast.Call(notion, [], []) if isinstance(notion, ast.Name) else notion:
            case ast.BoolOp(_, parts):
                for part in parts:
                    self.notion(part, STATEMENTS)
            case ast.Call(ast.Name(name), arguments, keywords) if name in self.definitions or name == "aps":
                by_name = [(keyword.arg, self._argument(keyword.value)) for keyword in keywords]
                sort = self.call(Callee(name), [AGENT, ALLOCATION, *map(self._argument, arguments)], by_name)
                need(sort in gives, f"{name[:40]!r} is no notion, since it gives {sort}")
            case _:
                raise Invalid("the notion is outside the language, or is not defined")
        self._descend(-1)
        return Callee("(notion)")

    def _argument(self, argument: ast.expr) -> Sort:
        if isinstance(argument, ast.Call | ast.BoolOp):
            return self.notion(argument)
        has_a_name = any(isinstance(part, ast.Name) for part in ast.walk(argument))
        need(isinstance(argument, ast.Name) or not has_a_name, "an argument of the notion is no number and no notion")
        return self.expect(argument, {}, VALUES, or_a_function=True)

    def expect(self, part: ast.expr, scope: Scope, sorts: Collection[Sort], or_a_function: bool = False) -> Sort:
        self._descend(1)
        sort = self._sort(part, scope)
        self._descend(-1)
        fits = or_a_function if isinstance(sort, Callee) else sort in sorts or sort == ANYTHING
        need(fits, f"line {part.lineno} of a definition has {_in_words(sort)} where that has no meaning")
        return sort

    def _descend(self, levels: int) -> None:
        self.depth += levels
        self.deepest = max(self.deepest, self.depth)
        need(self.depth <= MOST_NESTING, "the definitions are nested too deeply")

    def _sort(self, part: ast.expr, scope: Scope) -> Sort:
        match part:
            case ast.Constant(int() as value):
                return TRUTH if isinstance(value, bool) else NUMBER
            case ast.Name(name) if name in scope:
                return scope[name]
            case ast.Name("chores"):
                return TRUTH
            case ast.Name(name) if name in self.definitions or name in PRIMITIVES:
                return Callee(name)
            case ast.Subscript(allocation, agent):
                self.expect(allocation, scope, [ALLOCATION])
                self.expect(agent, scope, [AGENT])
                return ITEMS
            case ast.Set(members):
                return SET_OF[_common(self._alike(members, scope, (ITEM, AGENT)))]
            case ast.UnaryOp(ast.USub(), number):
                return _computed([self.expect(number, scope, NUMBERS)])
            case ast.UnaryOp(ast.Not(), statement):
                return self._statements([statement], scope)
            case ast.BoolOp(_, statements):
                return self._statements(statements, scope)
            case ast.BinOp(left, sign, right):
                return self._operation(left, sign, right, scope)
            case ast.Compare(first, signs, rest):
                for left, comparison, right in zip([first, *rest], signs, rest):
                    self._comparison(left, comparison, right, scope)
                return TRUTH
            case ast.IfExp(condition, if_true, if_false):
                self._statements([condition], scope)
                return _common(self._alike([if_true, if_false], scope, (*VALUES, *MEMBER_OF)))
            case ast.Call(ast.Name(name)) if name in REDUCERS and name not in scope:
                return self._reduction(name, part, scope)
            case ast.Call(ast.Name() as function, arguments, keywords):
                given = [self.expect(argument, scope, VALUES, or_a_function=True) for argument in arguments]
                by_name = [(each.arg, self.expect(each.value, scope, VALUES, or_a_function=True)) for each in keywords]
                callee = self.expect(function, scope, (), or_a_function=True)
                return self.call(callee, given, by_name) if isinstance(callee, Callee) else ANYTHING
        raise Invalid(f"line {part.lineno} of a definition is outside the language")

    def _statements(self, statements: Sequence[ast.expr], scope: Scope) -> Sort:
        """A set is true unless it is empty."""
        for statement in statements:
            self.expect(statement, scope, STATEMENTS)
        return TRUTH

    def _alike(self, parts: Sequence[ast.expr], scope: Scope, sorts: Collection[Sort]) -> list[Sort]:
        """These parts must have one sort. All numbers count as one."""
        found = []
        for part in parts:
            found.append(sort := self.expect(part, scope, sorts))
            sorts = sorts if sort == ANYTHING else NUMBERS if sort in NUMBERS else [sort]
        return found

    def _operation(self, left: ast.expr, sign: ast.operator, right: ast.expr, scope: Scope) -> Sort:
        takes = NUMBERS if isinstance(sign, ast.Add | ast.Sub | ast.Mult | ast.Div) else ()
        of_sets = SETS if isinstance(sign, ast.Sub | ast.BitOr | ast.BitAnd | ast.BitXor) else ()
        need(takes or of_sets, f"line {left.lineno} of a definition is outside the language")
        a, b = self._alike([left, right], scope, (*takes, *of_sets))
        is_linear = b != UTILITY or isinstance(sign, ast.Add | ast.Sub) or (isinstance(sign, ast.Mult) and a != UTILITY)
        need(is_linear, f"line {left.lineno} of a definition is not linear in the utilities")
        return a if a == b and a in SETS else _computed([a, b])

    def _comparison(self, left: ast.expr, sign: ast.cmpop, right: ast.expr, scope: Scope) -> None:
        """Agents compare by their places, and sets by inclusion. Items are only the same or not."""
        need(not isinstance(sign, ast.Is | ast.IsNot), f"line {left.lineno} of a definition is outside the language")
        if isinstance(sign, ast.In | ast.NotIn):
            whole = self.expect(right, scope, (*SETS, ALLOCATION))
            self.expect(left, scope, (ITEM, AGENT) if whole == ANYTHING else [MEMBER_OF[str(whole)]])
        else:
            unordered = [ITEM] if isinstance(sign, ast.Eq | ast.NotEq) else []
            self._alike([left, right], scope, (*NUMBERS, *SETS, AGENT, *unordered))

    def _reduction(self, name: str, call: ast.Call, scope: Scope) -> Sort:
        is_extreme, sorts = name in ("min", "max"), NUMBERS if name == "sum" else (*NUMBERS, AGENT)
        match call.args, call.keywords:
            case [_, _, *_], [] if is_extreme:
                return _common(self._alike(call.args, scope, sorts))
            case [ast.GeneratorExp(element, loops)], [] if name in ("all", "any"):
                self._within(loops, element, scope, STATEMENTS)
                return TRUTH
            case [ast.GeneratorExp(element, loops)], []:
                sort = self._within(loops, element, scope, sorts)
                return sort if is_extreme else _computed([sort])
            case [ast.GeneratorExp(element, loops)], [ast.keyword("default", default)] if is_extreme:
                sort = self._within(loops, element, scope, sorts)
                like_it = sorts if sort == ANYTHING else NUMBERS if sort in NUMBERS else [AGENT]
                return _common([sort, self.expect(default, scope, like_it)])
        raise Invalid(f"line {call.lineno} of a definition gives {name} the wrong arguments")

    def _within(
        self, loops: Sequence[ast.comprehension], element: ast.expr, scope: Scope, sorts: Collection[Sort]
    ) -> Sort:
        self._descend(len(loops))
        for loop in loops:
            if not isinstance(loop.target, ast.Name) or loop.is_async:
                raise Invalid(f"line {loop.target.lineno} of a definition is outside the language")
            scope = {**scope, loop.target.id: MEMBER_OF[str(self.expect(loop.iter, scope, MEMBER_OF))]}
            self._statements(loop.ifs, scope)
        sort = self.expect(element, scope, sorts)
        self._descend(-len(loops))
        return sort

    def call(self, callee: Callee, given: Sequence[Sort], by_name: Sequence[tuple[str | None, Sort]]) -> Sort:
        if callee.name in self.definitions:
            definition = self.definitions[callee.name]
            scope = self._parameters(definition, given, by_name)
            return self._value_of(definition, scope) if self.follows_calls else ANYTHING
        takes, gives = PRIMITIVES.get(callee.name, ([[AGENT], [ALLOCATION]], TRUTH))
        takes = takes[:1] if callee.name == "subsets" and len(given) == 1 else takes
        fits = len(given) == len(takes) and all(sort in (*sorts, ANYTHING) for sort, sorts in zip(given, takes))
        need(fits and not by_name, f"a definition gives {callee.name} the wrong arguments")
        return SET_OF[given[0]] if callee.name == "subsets" else gives

    def _parameters(
        self, definition: ast.FunctionDef, given: Sequence[Sort], by_name: Sequence[tuple[str | None, Sort]]
    ) -> dict[str, Sort]:
        names = [parameter.arg for parameter in definition.args.args]
        stated = dict([*zip(names, given), *by_name])
        defaults = dict(zip(reversed(names), reversed(definition.args.defaults)))
        fits = len(stated) == len(given) + len(by_name) and stated.keys() | defaults.keys() == set(names)
        need(fits, f"a definition gives {definition.name[:40]} the wrong arguments")
        return {
            name: stated[name] if name in stated else self.expect(defaults[name], {}, VALUES, or_a_function=True)
            for name in names
        }

    def _value_of(self, definition: ast.FunctionDef, scope: Scope) -> Sort:
        """A definition is typed once for each list of sorts. One that is given itself ends at the limit on nesting."""
        key = definition.name, tuple(scope.values())
        if key not in self.known:
            need(len(self.known) < MOST_VARIANTS, "the definitions are called in too many ways")
            outer, self.deepest = self.deepest, self.depth
            self.known[key] = self.expect(body_of(definition), scope, VALUES), self.deepest - self.depth
            self.deepest = max(outer, self.deepest)
            if definition.name in ("epistemic", "least") and isinstance(inner := scope["F"], Callee):
                need(self.call(inner, [AGENT, ALLOCATION], []) == TRUTH, f"{definition.name} is given no notion")
        sort, nesting = self.known[key]
        self._descend(nesting)
        self._descend(-nesting)
        return sort


def _common(sorts: Sequence[Sort]) -> Sort:
    return sorts[0] if len(set(sorts)) == 1 else _computed(sorts)


def _computed(sorts: Sequence[Sort]) -> Sort:
    """Return the sort of a number that is made from these."""
    return ANYTHING if ANYTHING in sorts else UTILITY if UTILITY in sorts else NUMBER


def _in_words(sort: Sort) -> str:
    return "a function" if isinstance(sort, Callee) else sort
