"""Reading definitions, and the expression that names a notion. Python's parser makes the tree; nothing is run."""

from __future__ import annotations

import ast
import copy
import re
import warnings
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, cast

from .errors import Invalid, need, within
from .sorts import PRIMITIVES, REDUCERS, RIVALS, Sorts, body_of

MOST_CHARACTERS = 50_000
BUILT_IN = frozenset({*PRIMITIVES, *REDUCERS, "chores"})
# Format 3 did not have these names, so a certificate may define them, and its own definition wins.
NEWER_NAMES = frozenset({"rivals", "utilitarian", "leximin", "nash", "worst_off"})
# The library calls these by names that nobody can write, so no definition of a certificate changes its meaning.
KEPT_BY_THE_LIBRARY = ("rivals", "nash_welfare", "worst_off")
# The primitives that go through many allocations, or solve a linear programme.
COSTLY = frozenset({"splits", "rivals", RIVALS, "aps"})


class Filled(str):
    """A notion with one `?`, which stands for a `value` that no text can write. No file can hold one of these."""

    value: object

    def expression(self) -> ast.expr:
        tree, value = _expression(self.replace("?", " the_constant ")), self.value
        places = [part for part in ast.walk(tree) if isinstance(part, ast.Name) and part.id == "the_constant"]
        need(self.count("?") == len(places) == 1, "the notion does not have one ? in the place of a number")

        class Filling(ast.NodeTransformer):
            def visit_Name(self, name: ast.Name) -> ast.expr:
                return ast.Constant(cast(Any, value)) if name is places[0] else name

        return cast(ast.expr, Filling().visit(tree))


def filled(text: str, value: object) -> Filled:
    notion = Filled(text)
    notion.value = value
    return notion


class Definitions:
    """The library, and the definitions in `text`. Each is known by its name, and has one expression as its body."""

    def __init__(self, text: Any) -> None:
        self.own = _read(text)
        need(((_library().keys() | BUILT_IN) - NEWER_NAMES).isdisjoint(self.own), "a built-in name is defined again")
        self.named = _library() | self.own
        self._reached: dict[str, frozenset[str]] = {}
        self._sorts = Sorts(self.named)
        for name, definition in self.own.items():
            self._sorts.by_itself(definition)
            self._reached_by(name, ())

    def notion(self, text: Any) -> ast.expr:
        """Read the expression that names a notion. This is the only way to one, and it must be well typed."""
        if isinstance(text, Filled):
            self.notion(text.replace("?", "(1)"))
            return text.expression()
        need(type(text) is str, "the notion is no text")
        self._sorts.notion(expression := _expression(text))
        return expression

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
        need(name in self.named or name in BUILT_IN, f"the name {name[:40]!r} is not defined")
        if name not in self._reached:
            mentioned = _names(self.named[name]) if name in self.named else ()
            self._reached[name] = frozenset([name]).union(*(self._reached_by(n, (*callers, name)) for n in mentioned))
        return self._reached[name]


@cache
def _library() -> dict[str, ast.FunctionDef]:
    library = _read(Path(__file__).with_name("library.txt").read_text())
    for definition in library.values():
        for part in ast.walk(definition):
            if isinstance(part, ast.Name) and part.id in KEPT_BY_THE_LIBRARY:
                part.id = f"built-in {part.id}"
    helper = copy.copy(library["worst_off"])
    helper.name = "built-in worst_off"
    return library | {helper.name: helper}


def _expression(text: str) -> ast.expr:
    match _parse(re.sub(r"\bepistemic-ef1\b", "eef1", text, flags=re.ASCII).strip()):
        case [ast.Expr(expression)]:
            return expression
    raise Invalid("the notion is not one expression")


def _read(text: Any) -> dict[str, ast.FunctionDef]:
    need(type(text) is str, "the definitions are no text")
    named: dict[str, ast.FunctionDef] = {}
    for definition in _parse(text):
        if not isinstance(definition, ast.FunctionDef) or not _has_a_plain_head(definition):
            raise Invalid(f"line {definition.lineno} of the definitions is outside the language")
        need(definition.name not in named, "a name is defined twice")
        body_of(definition)
        named[definition.name] = definition
    return named


def _has_a_plain_head(definition: ast.FunctionDef) -> bool:
    """The parameters are different names, perhaps with defaults. Newer versions of Python know `type_params`."""
    given = definition.args
    extras = [definition.decorator_list, definition.returns, getattr(definition, "type_params", None)]
    extras += [given.posonlyargs, given.vararg, given.kwonlyargs, given.kwarg]
    extras += [parameter.annotation for parameter in given.args]
    return not any(extras) and len({parameter.arg for parameter in given.args}) == len(given.args)


def _parse(text: str) -> list[ast.stmt]:
    within(len(text), MOST_CHARACTERS, "characters in definitions")
    try:
        # A docstring with TeX in it would draw a warning.
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(_for_any_python(text)).body
    except (SyntaxError, MemoryError) as error:
        raise Invalid(f"a definition cannot be parsed: {str(error)[:80]}") from None


def _for_any_python(text: str) -> str:
    """Put a sign for what versions of Python read differently, and for the escapes that TeX would break.

    The sign does no harm in a docstring or a comment, and anywhere else every version refuses it.
    """
    text = re.sub(r"\\(\\|[uUxN])", lambda escape: escape[0] if escape[1] == "\\" else "¿¿", text)
    if text.isascii():
        return text
    ranges = re.findall(r"([0-9A-F]+)-([0-9A-F]+)", Path(__file__).with_name("letters.txt").read_text())
    letters = "".join(f"{chr(int(first, 16))}-{chr(int(last, 16))}" for first, last in ranges)
    return re.sub(f"[^\x00-\x7f{letters}]", "¿", text)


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
