"""The body of one definition as a typed tree. A mistake in a name, a call or a sort is reported with its line."""

from __future__ import annotations

import ast
from collections.abc import Callable, Collection, Sequence
from typing import Protocol

from verifier.model import limits
from verifier.model.names import quoted, suggestion
from verifier.notions.definitions.parsing import PRIMITIVES, REDUCERS, Definition, mistake
from verifier.notions.definitions.syntax import Loop, Node, Procedure, Sort
from verifier.runtime.errors import InputError

Scope = dict[str, Node]
NUMBERS, SETS = (Sort.NUMBER, Sort.UTILITY, Sort.TRUTH), (Sort.ITEMS, Sort.AGENTS)
# The sorts that each primitive takes, and the one that it gives.
SIGNATURES = {
    "v": ([Sort.AGENT, Sort.ITEMS], Sort.UTILITY),
    "w": ([Sort.AGENT], Sort.NUMBER),
    "independent": ([Sort.AGENT, Sort.ITEMS], Sort.TRUTH),
    "agents": ([Sort.ALLOCATION], Sort.AGENTS),
    "items": ([Sort.ALLOCATION], Sort.ITEMS),
    "splits": ([Sort.ALLOCATION], Sort.ALLOCATIONS),
    "rivals": ([Sort.ALLOCATION], Sort.ALLOCATIONS),
    "among": ([Sort.ALLOCATION, Sort.AGENTS], Sort.ALLOCATION),
    "nash_welfare": ([Sort.ALLOCATION], Sort.UTILITY),
    "aps": ([Sort.AGENT, Sort.ALLOCATION], Sort.TRUTH),
}
MEMBERS = {
    Sort.ITEMS: Sort.ITEM,
    Sort.AGENTS: Sort.AGENT,
    Sort.SETS_OF_ITEMS: Sort.ITEMS,
    Sort.SETS_OF_AGENTS: Sort.AGENTS,
    Sort.ALLOCATIONS: Sort.ALLOCATION,
    Sort.UNKNOWN: Sort.UNKNOWN,
}
VALUES = (*NUMBERS, *SETS, Sort.AGENT, Sort.ITEM, Sort.ALLOCATION)
SIGNS: dict[type[ast.AST], str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
SIGNS |= {ast.BitOr: "|", ast.BitAnd: "&", ast.BitXor: "^", ast.In: "in", ast.NotIn: "not in"}
SIGNS |= {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}


class Callees(Protocol):
    definitions: dict[str, Definition]

    def function(self, name: str, arguments: Sequence[Node]) -> Procedure: ...


class Translation:
    """Without `follows_calls`, a call gives an unknown sort. `mentioned` has the line of each name from outside."""

    def __init__(self, definition: Definition, callees: Callees, follows_calls: bool) -> None:
        self.definition, self.callees, self.follows_calls = definition, callees, follows_calls
        self.slots, self.depth, self.nesting = len(definition.parameters), 0, 0
        self.mentioned: dict[str, ast.AST] = {}

    def mistake(self, place: ast.AST, cause: str) -> InputError:
        return mistake(self.definition.file, place, cause)

    def of_sort(self, part: ast.expr, scope: Scope, sorts: Collection[Sort]) -> Node:
        return self._expect(self.node(part, scope), part, sorts)

    def _expect(self, node: Node, part: ast.expr, sorts: Collection[Sort]) -> Node:
        if node.sort is Sort.ALLOCATION and Sort.AGENTS in sorts and Sort.ALLOCATION not in sorts and len(sorts) > 1:
            raise self.mistake(part, f"{_shown(part)} is an allocation. Write items(...) or agents(...) for a set.")
        if node.sort not in sorts and node.sort is not Sort.UNKNOWN:
            wanted = next(iter(sorts)).value if sorts is not VALUES else "a value"
            raise self.mistake(part, f"{_shown(part)} is {node.sort.value}, where {wanted} is needed.")
        return node

    def statement(self, part: ast.expr, scope: Scope) -> Node:
        """A set is true unless it is empty."""
        return self.of_sort(part, scope, (Sort.TRUTH, *SETS))

    def node(self, part: ast.expr, scope: Scope) -> Node:
        self._descend(part, 1)
        node = self._node(part, scope)
        self.depth -= 1
        return Node(node.kind, node.sort, node.parts, self.definition.file, getattr(part, "lineno", None))

    def _descend(self, part: ast.AST, levels: int) -> None:
        self.depth += levels
        self.nesting = max(self.nesting, self.depth)
        if self.depth > (most := limits.DEFINITION_NESTING):
            raise self.mistake(part, f"this is past the limit of {most} levels of nesting, calls included.")

    def _node(self, part: ast.expr, scope: Scope) -> Node:
        match part:
            case ast.Constant(int() as value):
                return Node("constant", Sort.TRUTH if isinstance(value, bool) else Sort.NUMBER, (value,))
            case ast.Constant(float()):
                raise self.mistake(part, f"{_shown(part)} is no whole number. Write a fraction such as 3/4.")
            case ast.Name(name):
                return scope.get(name) or self._outer_name(part)
            case ast.Subscript(whole, agent) if not isinstance(agent, ast.Slice):
                operands = self.of_sort(whole, scope, [Sort.ALLOCATION]), self.of_sort(agent, scope, [Sort.AGENT])
                return Node("bundle", Sort.ITEMS, operands)
            case ast.Set(members):
                nodes = self._alike(members, scope, (Sort.ITEM, Sort.AGENT))
                sort = {Sort.ITEM: Sort.ITEMS, Sort.AGENT: Sort.AGENTS}.get(_common(nodes), Sort.UNKNOWN)
                return Node("set", sort, nodes)
            case ast.UnaryOp(ast.USub(), number):
                node = self.of_sort(number, scope, NUMBERS)
                return Node("-", _arithmetic([node]), (Node("constant", Sort.NUMBER, (0,)), node))
            case ast.UnaryOp(ast.Not(), statement):
                return Node("not", Sort.TRUTH, (self.statement(statement, scope),))
            case ast.BoolOp(sign, statements):
                kind = "and" if isinstance(sign, ast.And) else "or"
                return Node(kind, Sort.TRUTH, tuple(self.statement(each, scope) for each in statements))
            case ast.BinOp(_, sign, _) if type(sign) in SIGNS:
                return self._operation(part, SIGNS[type(sign)], scope)
            case ast.Compare(first, signs, rest) if all(type(sign) in SIGNS for sign in signs):
                pairs = zip(signs, [first, *rest], rest)
                nodes = tuple(self._comparison(SIGNS[type(sign)], a, b, scope) for sign, a, b in pairs)
                return nodes[0] if len(nodes) == 1 else Node("and", Sort.TRUTH, nodes)
            case ast.IfExp(condition, if_true, if_false):
                nodes = self._alike([if_true, if_false], scope, [*VALUES, *MEMBERS])
                return Node("if", _common(nodes), (self.statement(condition, scope), *nodes))
            case ast.Call(ast.Name(name)) if name in REDUCERS and name not in scope:
                return self._reduction(part, name, scope)
            case ast.Call(ast.Name() as callee):
                return self._call(part, callee, scope)
        raise self.mistake(part, f"{_shown(part)} is outside the language.")

    def _outer_name(self, part: ast.Name) -> Node:
        name, known = part.id, [*self.callees.definitions, *PRIMITIVES]
        if self.definition.file is None and name in ("rivals", "nash_welfare"):
            name = f"built-in {name}"
        elif name not in known:
            hint = suggestion(name, [*self.definition.parameters, *known, *REDUCERS])
            raise self.mistake(part, f"the name {quoted(name)} is not defined.{hint}")
        self.mentioned.setdefault(name, part)
        return Node("chores", Sort.TRUTH) if name == "chores" else Node("notion", Sort.NOTION, (name,))

    def _alike(self, parts: Sequence[ast.expr], scope: Scope, sorts: Collection[Sort]) -> tuple[Node, ...]:
        """Translate parts that must have one sort. All numbers count as one."""
        nodes = []
        for part in parts:
            nodes.append(node := self.of_sort(part, scope, sorts))
            if node.sort is not Sort.UNKNOWN:
                sorts = NUMBERS if node.sort in NUMBERS else [node.sort]
        return tuple(nodes)

    def _operation(self, part: ast.BinOp, sign: str, scope: Scope) -> Node:
        sorts = (*NUMBERS, *SETS) if sign == "-" else NUMBERS if sign in "+*/" else SETS
        a, b = nodes = self._alike([part.left, part.right], scope, sorts)
        if sign == "*" and a.sort is b.sort is Sort.UTILITY:
            raise self.mistake(part, f"{_shown(part)} multiplies two utilities. A definition must be linear in them.")
        if sign == "/" and b.sort is Sort.UTILITY:
            raise self.mistake(part, f"{_shown(part)} divides by a utility. A definition must be linear in them.")
        return Node(sign, _common(nodes) if _common(nodes) in SETS else _arithmetic(nodes), nodes)

    def _comparison(self, sign: str, left: ast.expr, right: ast.expr, scope: Scope) -> Node:
        if sign in ("in", "not in"):
            whole = self._collection(right, scope, SETS)
            sorts = [MEMBERS[whole.sort]] if whole.sort in SETS else [Sort.ITEM, Sort.AGENT]
            node = Node("in", Sort.TRUTH, (self.of_sort(left, scope, sorts), whole))
            return node if sign == "in" else Node("not", Sort.TRUTH, (node,))
        sorts = [*NUMBERS, *SETS, Sort.AGENT]
        if sign in ("==", "!="):
            sorts.append(Sort.ITEM)
        return Node(sign, Sort.TRUTH, self._alike([left, right], scope, sorts))

    def _collection(self, part: ast.expr, scope: Scope, sorts: Collection[Sort]) -> Node:
        """In a loop, after `in` and in `len`, an allocation stands for its agents."""
        node = self.node(part, scope)
        return Node("agents", Sort.AGENTS, (node,)) if node.sort is Sort.ALLOCATION else self._expect(node, part, sorts)

    def _reduction(self, part: ast.Call, name: str, scope: Scope) -> Node:
        keywords = {keyword.arg: keyword.value for keyword in part.keywords}
        default = keywords.pop("default", None) if name in ("min", "max") else None
        sorts = NUMBERS if name == "sum" else (*NUMBERS, Sort.AGENT)
        match part.args:
            case [ast.GeneratorExp(element, generators)] if not keywords:
                self._descend(part, len(generators))
                loops, inner = self._loops(generators, scope)
                node = self.statement(element, inner) if name in ("all", "any") else self.of_sort(element, inner, sorts)
                self.depth -= len(generators)
            case [_, _, *_] if name in ("min", "max") and not part.keywords:
                nodes = self._alike(part.args, scope, sorts)
                return Node("least" if name == "min" else "greatest", _common(nodes), nodes)
            case _:
                raise self.mistake(part, f"{name} takes one generator, as in {name}(... for j in X).")
        if name in ("all", "any"):
            for loop in reversed(loops):
                node = Node(name, Sort.TRUTH, (loop, node))
            return node
        like_it = sorts if node.sort is Sort.UNKNOWN else NUMBERS if node.sort in NUMBERS else [Sort.AGENT]
        fallback = default and self.of_sort(default, scope, like_it)
        sort = _arithmetic([node]) if name == "sum" else _common([node, fallback or node])
        return Node(name, sort, (loops, node, fallback))

    def _loops(self, generators: Sequence[ast.comprehension], scope: Scope) -> tuple[list[Loop], Scope]:
        loops = []
        for generator in generators:
            if not isinstance(generator.target, ast.Name) or generator.is_async:
                raise self.mistake(generator.target, "a loop has one plain variable.")
            cases = self._collection(generator.iter, scope, MEMBERS)
            slot, sort, self.slots = self.slots, MEMBERS[cases.sort], self.slots + 1
            scope = scope | {generator.target.id: Node("variable", sort, (slot,))}
            tests = tuple(self.statement(condition, scope) for condition in generator.ifs)
            condition = Node("and", Sort.TRUTH, tests) if len(tests) > 1 else tests[0] if tests else None
            loops.append(Loop(slot, sort, cases, condition, generator.target.id))
        return loops, scope

    def _call(self, part: ast.Call, callee: ast.Name, scope: Scope) -> Node:
        called = self.of_sort(callee, scope, [Sort.NOTION])
        if called.sort is Sort.UNKNOWN:
            for argument in [*part.args, *(keyword.value for keyword in part.keywords)]:
                self.node(argument, scope)
            return called
        (name,) = called.parts
        if name not in self.callees.definitions:
            return self._primitive(part, name.removeprefix("built-in "), scope)
        definition = self.callees.definitions[name]
        arguments = self._arguments(part, definition, lambda each: self.of_sort(each, scope, (*VALUES, Sort.NOTION)))
        if not self.follows_calls:
            return Node("call", Sort.UNKNOWN)
        try:
            function = self.callees.function(name, arguments)
        except InputError as error:
            if error.file is not None:
                raise
            # The mistake shows in a built-in definition, but it is the caller's.
            sorts = ", ".join(f"{key} is {node.sort.value}" for key, node in zip(definition.parameters, arguments))
            cause = error.cause.partition(": ")[2]
            raise self.mistake(part, f"in this call of {name}, {sorts}. Then {cause}") from None
        self._descend(part, function.nesting)
        self.depth -= function.nesting
        return Node("call", function.body.sort, (function, *arguments))

    def _arguments(self, part: ast.Call, callee: Definition, translated: Callable[[ast.expr], Node]) -> list[Node]:
        given = dict(zip(callee.parameters, part.args))
        by_name = {str(keyword.arg): keyword.value for keyword in part.keywords}
        is_valid = len(part.args) <= len(callee.parameters) and len(by_name) == len(part.keywords)
        is_valid &= by_name.keys() <= set(callee.parameters) - given.keys()
        if not is_valid or set(callee.parameters) - (given | by_name | callee.defaults).keys():
            shown = callee.parameters[2:] if self.definition.file == "--notion" else callee.parameters
            listed = ", ".join(
                f"{key}={_text(callee.defaults[key])}" if key in callee.defaults else key for key in shown
            )
            raise self.mistake(part, f"the arguments do not fit {callee.name}({listed}).")
        given |= by_name
        # A default is read where it was written, with no variables.
        return [
            translated(given[key]) if key in given else self.node(callee.defaults[key], {}) for key in callee.parameters
        ]

    def _primitive(self, part: ast.Call, name: str, scope: Scope) -> Node:
        count = len(part.args)
        if name == "len" and count == 1 and not part.keywords:
            return Node(name, Sort.NUMBER, (self._collection(part.args[0], scope, SETS),))
        if name == "subsets" and count in (1, 2) and not part.keywords:
            whole = self.of_sort(part.args[0], scope, SETS)
            most = [self.of_sort(each, scope, [Sort.NUMBER]) for each in part.args[1:]]
            sort = {Sort.ITEMS: Sort.SETS_OF_ITEMS, Sort.AGENTS: Sort.SETS_OF_AGENTS}.get(whole.sort, Sort.UNKNOWN)
            return Node(name, sort, (whole, *most))
        takes, gives = SIGNATURES.get(name, ([Sort.ITEMS], Sort.UNKNOWN))
        if count != len(takes) or part.keywords:
            raise self.mistake(part, f"{name} takes {' and '.join(sort.value for sort in takes)}.")
        return Node(name, gives, tuple(self.of_sort(each, scope, [sort]) for each, sort in zip(part.args, takes)))


def _common(nodes: Sequence[Node]) -> Sort:
    sorts = {node.sort for node in nodes}
    return sorts.pop() if len(sorts) == 1 else _arithmetic(nodes)


def _arithmetic(nodes: Sequence[Node]) -> Sort:
    sorts = {node.sort for node in nodes}
    if Sort.UNKNOWN in sorts:
        return Sort.UNKNOWN
    return Sort.UTILITY if Sort.UTILITY in sorts else Sort.NUMBER


def _text(part: ast.expr) -> str:
    try:
        return ast.unparse(part)
    except (RecursionError, ValueError):
        return "..."


def _shown(part: ast.expr) -> str:
    return quoted(_text(part))
