"""All definitions at hand, and the notion that an expression over them names."""

from __future__ import annotations

import ast
import copy
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

from verifier.model import limits
from verifier.model.names import quoted, suggestion
from verifier.notions.definitions.parsing import Definition, Text, library, mistake, read_definitions, read_notion
from verifier.notions.definitions.syntax import OBJECTIVES, Expression, Node, Part, Procedure, Sort
from verifier.notions.definitions.translate import VALUES, Translation
from verifier.runtime.errors import InputError

AN_AGENT_AND_AN_ALLOCATION = (Node("variable", Sort.AGENT, (0,)), Node("variable", Sort.ALLOCATION, (1,)))


def _beside(own: Collection[str]) -> dict[str, Definition]:
    """Return the library. If the user has a `worst_off` of her own, that of `leximin` takes another name."""
    built_in, name = library(), "worst_off"
    if name not in own:
        return built_in
    while name in own:
        name += "_"
    leximin = copy.deepcopy(built_in["leximin"])
    for part in ast.walk(leximin.body):
        if isinstance(part, ast.Name) and part.id == "worst_off":
            part.id = name
    return built_in | {"leximin": leximin, name: replace(built_in["worst_off"], name=name)}


class Library:
    """Each of the user's definitions is looked at once by itself, and again for the arguments of each call."""

    def __init__(self, texts: Iterable[Text] = ()) -> None:
        self.own = read_definitions(texts)
        self.definitions = _beside(self.own) | self.own
        self._uses: dict[str, frozenset[str]] = {}
        self._functions: dict[Any, Procedure] = {}
        self._callers: list[str] = []
        for name in self.own:
            self.uses(name)

    def uses(self, name: str, callers: tuple[str, ...] = ()) -> frozenset[str]:
        """Return this name, those that its definition mentions, and so on."""
        if name not in self.definitions:
            return frozenset([name])
        if name not in self._uses:
            definition, path = self.definitions[name], (*callers, name)
            translation = Translation(definition, self, follows_calls=False)
            for default in definition.defaults.values():
                translation.of_sort(default, {}, (Sort.NUMBER, Sort.TRUTH, Sort.NOTION))
            unknown = Node("variable", Sort.UNKNOWN)
            translation.of_sort(definition.body, dict.fromkeys(definition.parameters, unknown), VALUES)
            for other, place in translation.mentioned.items():
                self._require_no_circle(other, path, definition.file, place)
            self._uses[name] = frozenset([name]).union(*(self.uses(other, path) for other in translation.mentioned))
        return self._uses[name]

    def _require_no_circle(self, name: str, path: Sequence[str], file: str | None, place: ast.AST) -> None:
        if name in path and (name in self.own or file is not None):
            circle = " → ".join([*path[path.index(name) :], name])
            raise mistake(file, place, f"the definitions call each other in a circle: {circle}.")
        if len(path) > (most := limits.DEFINITION_NESTING):
            raise mistake(file, place, f"this is past the limit of {most} levels of nesting, calls included.")

    def function(self, name: str, arguments: Sequence[Node]) -> Procedure:
        """Translate a definition for arguments of these sorts. A notion among them is built into the result."""
        definition = self.definitions[name]
        key = name, tuple(node.parts if node.sort is Sort.NOTION else node.sort for node in arguments)
        if key not in self._functions:
            self._require_no_circle(repr(key), self._callers, None, definition.body)
            if repr(key) in self._callers:
                raise mistake(definition.file, definition.body, f"{name} is given itself, and so calls itself.")
            if len(self._functions) > limits.DEFINITION_VARIANTS:
                cause = f"the definitions are called in more than {limits.DEFINITION_VARIANTS:,} ways."
                raise mistake(definition.file, definition.body, cause)
            self._callers.append(repr(key))
            try:
                self._functions[key] = self._translated(definition, arguments)
            except RecursionError:
                cause = f"this is past the limit of {limits.DEFINITION_NESTING} levels of nesting, calls included."
                raise mistake(definition.file, definition.body, cause) from None
            finally:
                self._callers.pop()
        return self._functions[key]

    def _translated(self, definition: Definition, arguments: Sequence[Node]) -> Procedure:
        translation = Translation(definition, self, follows_calls=True)
        scope = {
            name: node if node.sort is Sort.NOTION else Node("variable", node.sort, (slot,))
            for slot, (name, node) in enumerate(zip(definition.parameters, arguments))
        }
        body, inner = translation.of_sort(definition.body, scope, VALUES), None
        if definition.name in ("epistemic", "least"):
            inner = self._notion(ast.Name(arguments[2].parts[0]))
        sorts = tuple(node.sort for node in arguments)
        return Procedure(definition.name, sorts, body, translation.slots, translation.nesting, inner)

    def expression(self, text: object) -> Expression:
        notion = read_notion(text)
        operands = notion.values if isinstance(notion, ast.BoolOp) and isinstance(notion.op, ast.And) else [notion]
        try:
            parts = tuple(Part(self._notion(operand), self.uses(self._defined(operand))) for operand in operands)
        except RecursionError:
            raise mistake("--notion", None, "is nested too deeply.") from None
        used = frozenset().union(*(part.uses for part in parts))
        written = str(text).strip() if re.fullmatch(r"[ -\"$-~]*", str(text)) else ast.unparse(notion)
        newer = used.intersection([*OBJECTIVES, "worst_off"]).difference(self.own)
        return Expression(written, ast.unparse(notion), self.text_of(used), parts, newer)

    def text_of(self, names: Collection[str]) -> str:
        """Return those of these definitions that are the user's, as she wrote them."""
        return "\n\n".join(f"{each.text}\n" for name, each in self.own.items() if name in names)

    def own_notions(self) -> list[str]:
        """Return the names of the user's definitions that are notions as they stand."""
        found = []
        for name, definition in self.own.items():
            try:
                if len(definition.parameters) - len(definition.defaults) == 2:
                    found.append(self.expression(name).text)
            except InputError:
                # A helper may well take two other things.
                if definition.parameters[:2] == ["i", "X"] and not self._gives_a_value(name):
                    raise
        return found

    def _gives_a_value(self, name: str) -> bool:
        call = self._notion_body(ast.Name(name))
        translation = Translation(Definition(name, ["i", "X"], {}, call, "--notion"), self, follows_calls=True)
        return translation.node(call, dict(zip("iX", AN_AGENT_AND_AN_ALLOCATION))).sort is not Sort.TRUTH

    def _notion(self, notion: ast.expr) -> Procedure:
        function = self.function(self._defined(notion), AN_AGENT_AND_AN_ALLOCATION)
        if function.body.sort is not Sort.TRUTH:
            cause = (
                f"{quoted(ast.unparse(notion))} is no notion: it gives {function.body.sort.value}, not true or false."
            )
            raise mistake("--notion", None, cause)
        return function

    def _defined(self, notion: ast.expr) -> str:
        """Make a definition of an expression, by giving each call its agent and its allocation. Return its name."""
        name = f"({ast.unparse(notion)})"
        if name not in self.definitions:
            # No name that a user can write is hidden by these parameters.
            self.definitions[name] = Definition(name, ["(i)", "(X)"], {}, self._notion_body(notion, "({})"), "--notion")
        return name

    def _notion_body(self, notion: ast.expr, naming: str = "{}") -> ast.expr:
        match notion:
            case ast.BoolOp(sign, operands):
                return ast.BoolOp(sign, [self._notion_body(operand, naming) for operand in operands])
            case ast.Name():
                return self._notion_body(ast.Call(notion, [], []), naming)
            case ast.Call(ast.Name(name), arguments, keywords):
                if name not in self.definitions and name != "aps":
                    known = [other for other in [*self.definitions, "aps"] if other.isidentifier()]
                    hint = suggestion(name, known) or " See --define, or the list in docs/notions.md."
                    raise mistake("--notion", None, f"names {quoted(name)}, which is not defined.{hint}")
                given: list[ast.expr] = [ast.Name(naming.format(parameter)) for parameter in "iX"]
                by_name = [ast.keyword(keyword.arg, self._argument(keyword.value)) for keyword in keywords]
                return ast.Call(ast.Name(name), [*given, *map(self._argument, arguments)], by_name)
        text = quoted(ast.unparse(notion))
        raise mistake("--notion", None, f'{text} is no notion. Join names by "and" and "or", as in "ef1 and mms(3/4)".')

    def _argument(self, argument: ast.expr) -> ast.expr:
        if isinstance(argument, ast.Call | ast.BoolOp):
            self._notion(argument)
            return ast.Name(self._defined(argument))
        if not isinstance(argument, ast.Name) and any(isinstance(part, ast.Name) for part in ast.walk(argument)):
            raise mistake("--notion", None, f"{quoted(ast.unparse(argument))} is neither a number nor a notion.")
        return argument
