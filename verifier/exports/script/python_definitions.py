"""Definitions as Python. They are written from their parsed trees, so no text of a user is ever copied into code."""

from __future__ import annotations

import ast
import copy
import re
import textwrap
from collections.abc import Collection, Iterable

from verifier.notions.definitions.library import Library
from verifier.notions.definitions.parsing import Definition
from verifier.notions.definitions.syntax import Expression

# A body may come to use these names, so no variable may have one.
INTRODUCED = ("divide", "Fraction", "bool")
WIDTH = 112


class PythonDefinitions:
    """`taken` has the names that the script needs for itself. A user's name among them gets an underscore."""

    def __init__(self, definitions: Library, taken: Collection[str]) -> None:
        self.library = definitions
        used = {name for each in definitions.own.values() for name in _identifiers(each)}
        clashes = {name for name in definitions.own if name in taken} | used.intersection(INTRODUCED)
        # The parameters of a function that is written in place must hide no definition.
        self.agent, self.allocation = (_fresh(name, definitions.own) for name in "iX")
        self.renamed: dict[str, str] = {}
        for name in sorted(clashes | {name for name in used if name.startswith("__")}):
            self.renamed[name] = _fresh(name, {*used, *taken, *self.renamed.values()})

    def texts(self, notions: Iterable[Expression]) -> list[str]:
        """Return the definitions that these notions use, each after those that it uses itself."""
        used = frozenset().union(*(notion.uses for notion in notions))
        named = [each for name, each in self.library.definitions.items() if name in used and name.isidentifier()]
        return [self._text(each) for each in sorted(named, key=lambda each: len(self.library.uses(each.name)))]

    def function(self, name: str) -> ast.expr:
        """Return the function of an agent and an allocation that a part of a notion, such as "(mms(3/4))", names."""
        definition = self.library.definitions[name]
        match body := _Rewriting(self, definition).visit(copy.deepcopy(definition.body)):
            case ast.Call(function, [ast.Name(), ast.Name()], []):
                return function
        return ast.Lambda(
            ast.arguments([], [ast.arg(self.agent), ast.arg(self.allocation)], None, [], [], None, []), body
        )

    def _text(self, definition: Definition) -> str:
        rewriting = _Rewriting(self, definition)

        def python(tree: ast.expr) -> str:
            return ast.unparse(rewriting.visit(copy.deepcopy(tree)))

        defaults = {name: f"={python(tree)}" for name, tree in definition.defaults.items()}
        parameters = ", ".join(rewriting.name(name) + defaults.get(name, "") for name in definition.parameters)
        body = _without_double_brackets(python(definition.body))
        summary = [f"    {' '.join(definition.summary.split())!r}"] * bool(definition.summary)
        return "\n".join([f"def {rewriting.name(definition.name)}({parameters}):", *summary, _returned(body)])


class _Rewriting(ast.NodeTransformer):
    """Makes Python mean what the language does: division is exact, and `and` and `or` give a truth value."""

    def __init__(self, definitions: PythonDefinitions, definition: Definition) -> None:
        self.definitions, self.is_built_in = definitions, definition.file is None

    def name(self, name: str) -> str:
        return name if self.is_built_in else self.definitions.renamed.get(name, name)

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id in ("(i)", "(X)"):
            return ast.Name(self.definitions.agent if node.id == "(i)" else self.definitions.allocation)
        return ast.Name(self.name(node.id)) if node.id.isidentifier() else self.definitions.function(node.id)

    def visit_keyword(self, node: ast.keyword) -> ast.keyword:
        return ast.keyword(self.name(str(node.arg)), self.visit(node.value))

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        return ast.Call(ast.Name("divide"), [node.left, node.right], []) if isinstance(node.op, ast.Div) else node

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.expr:
        is_truth = self.is_built_in or all(map(_is_truth, node.values))
        self.generic_visit(node)
        return node if is_truth else ast.Call(ast.Name("bool"), [node], [])

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        match node:
            case ast.Call(ast.Name("min" | "max"), [ast.GeneratorExp()], []):
                # The verdict of a valid certificate does not depend on what has no value.
                node.keywords = [ast.keyword("default", ast.Constant(0))]
        return node


def _fresh(name: str, taken: Collection[str]) -> str:
    return _fresh(f"{name}_", taken) if name in taken else name


def _is_truth(tree: ast.expr) -> bool:
    match tree:
        case ast.Compare() | ast.BoolOp() | ast.UnaryOp(ast.Not()) | ast.Call(_, [ast.Name("(i)"), *_]):
            return True
        case ast.Call(ast.Name("all" | "any"), [ast.GeneratorExp()]):
            return True
    return False


def _identifiers(definition: Definition) -> set[str]:
    trees = [definition.body, *definition.defaults.values()]
    names = {node.id for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Name)}
    return {definition.name, *definition.parameters, *names}


def _without_double_brackets(text: str) -> str:
    """Python writes `all((x for x in S))`. The inner pair says nothing."""
    opened, spare = [], set()
    for place, sign in enumerate(text):
        if sign == "(":
            opened.append(place)
        elif sign == ")" and text[(start := opened.pop()) - 1 : start] == "(" and text[place + 1 : place + 2] == ")":
            spare |= {start, place}
    return "".join(sign for place, sign in enumerate(text) if place not in spare)


def _returned(body: str) -> str:
    """A long expression is broken before its keywords."""
    if len(body) <= WIDTH - 7:
        return f"    return {body}"
    glued = re.sub(r" (?!(for|and|or|else) )", "\0", body)
    lines = textwrap.wrap(f"({glued})", WIDTH - 8, break_long_words=False, break_on_hyphens=False)
    return "    return " + "\n            ".join(lines).replace("\0", " ")
