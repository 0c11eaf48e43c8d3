"""Reading definitions, and the expression that names a notion. Python's parser makes the tree; nothing is run."""

from __future__ import annotations

import ast
import re
import warnings
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from .errors import Invalid, need, within

MOST_CHARACTERS = 50_000
PRIMITIVES = frozenset(
    {"v", "w", "chores", "agents", "items", "splits", "among", "subsets", "independent", "len", "aps"}
    | {"all", "any", "sum", "min", "max"}
)


class Definitions:
    """The library, and the definitions in `text`. Each is known by its name, and has one expression as its body."""

    def __init__(self, text: Any) -> None:
        self.own = _read(text)
        need(_library().keys().isdisjoint(self.own), "a built-in name is defined again")
        self.named = _library() | self.own
        self._reached: dict[str, frozenset[str]] = {}
        for name in self.own:
            self._reached_by(name, ())

    def reached_from(self, tree: ast.AST) -> frozenset[str]:
        """Return the names in an expression, with all that their definitions mention, and so on."""
        return frozenset().union(*(self._reached_by(name, ()) for name in _names(tree)))

    def in_words(self, notion: ast.expr) -> str:
        text = ast.unparse(notion).replace(" / ", "/")
        text = f"({text})" if isinstance(notion, ast.BoolOp) else text
        return f"{text}, as the certificate defines it," if self.are_used_by(notion) else text

    def are_used_by(self, notion: ast.expr) -> bool:
        """Tell whether a notion needs more than the library."""
        return not self.reached_from(notion).isdisjoint(self.own)

    def _reached_by(self, name: str, callers: tuple[str, ...]) -> frozenset[str]:
        need(name not in callers, "the definitions call each other in a circle")
        need(name in self.named or name in PRIMITIVES, f"the name {name[:40]!r} is not defined")
        if name not in self._reached:
            mentioned = _names(self.named[name]) if name in self.named else ()
            self._reached[name] = frozenset([name]).union(*(self._reached_by(n, (*callers, name)) for n in mentioned))
        return self._reached[name]


def read_expression(text: Any) -> ast.expr:
    need(type(text) is str, "the notion is no text")
    match _parse(re.sub(r"\bepistemic-ef1\b", "eef1", text).strip()):
        case [ast.Expr(expression)]:
            return expression
    raise Invalid("the notion is not one expression")


def body_of(definition: ast.FunctionDef) -> ast.expr:
    """A definition is an optional docstring and one `return`."""
    match definition.body:
        case [ast.Return(ast.expr() as body)] | [ast.Expr(ast.Constant(str())), ast.Return(ast.expr() as body)]:
            return body
    raise Invalid(f"the definition of {definition.name[:40]!r} is not one return")


@cache
def _library() -> dict[str, ast.FunctionDef]:
    return _read(Path(__file__).with_name("library.txt").read_text())


def _read(text: Any) -> dict[str, ast.FunctionDef]:
    need(type(text) is str, "the definitions are no text")
    named: dict[str, ast.FunctionDef] = {}
    for definition in _parse(text):
        match definition:
            case ast.FunctionDef(
                args=ast.arguments(posonlyargs=[], vararg=None, kwonlyargs=[], kwarg=None), decorator_list=[]
            ):
                need(definition.name not in named.keys() | PRIMITIVES, "a name is defined twice")
                body_of(definition)
                named[definition.name] = definition
            case _:
                raise Invalid(f"line {definition.lineno} of the definitions is outside the language")
    return named


def _parse(text: str) -> list[ast.stmt]:
    within(len(text), MOST_CHARACTERS, "characters in definitions")
    try:
        # A docstring with TeX in it would draw a warning.
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text).body
    except (SyntaxError, MemoryError) as error:
        raise Invalid(f"a definition cannot be parsed: {str(error)[:80]}") from None


def _names(tree: ast.AST, local: Iterable[str] = ()) -> set[str]:
    """Return the names that `tree` mentions, but for its parameters and the variables of its loops."""
    match tree:
        case ast.Name(name):
            return {name}.difference(local)
        case ast.FunctionDef(args=parameters):
            in_defaults = set[str]().union(*map(_names, parameters.defaults))
            return in_defaults | _names(body_of(tree), [parameter.arg for parameter in parameters.args])
        case ast.GeneratorExp(element, loops):
            found, bound = set[str](), set(local)
            for loop in loops:
                found |= _names(loop.iter, bound)
                bound |= _names(loop.target)
                found = found.union(*(_names(condition, bound) for condition in loop.ifs))
            return found | _names(element, bound)
    return set[str]().union(*(_names(part, local) for part in ast.iter_child_nodes(tree)))
