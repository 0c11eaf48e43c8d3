"""Parsing definitions and notions, with Python's own parser."""

from __future__ import annotations

import ast
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from verifier.model import limits
from verifier.model.names import quoted
from verifier.notions.definitions.syntax import has_a_blank
from verifier.runtime.errors import InputError

LIBRARY = Path(__file__).parents[2] / "checker" / "library.txt"
LETTERS = LIBRARY.with_name("letters.txt")
PRIMITIVES = (
    "v",
    "w",
    "chores",
    "agents",
    "items",
    "splits",
    "rivals",
    "among",
    "subsets",
    "independent",
    "len",
    "aps",
)
# Format 3 did not have these names. So a user may define them, and hers wins everywhere but in the library.
NEWER_NAMES = ("rivals", "utilitarian", "leximin", "nash", "worst_off")
REDUCERS = ("all", "any", "sum", "min", "max")
# Every Python takes this sign in a docstring or a comment, and none takes it anywhere else.
SIGN = "¿"


class Text(NamedTuple):
    """Some definitions, and what to call them in a message."""

    name: str
    content: str


@dataclass(frozen=True)
class Definition:
    name: str
    parameters: list[str]
    defaults: dict[str, ast.expr]
    body: ast.expr
    # Where it stands, or None for a built-in one; and its lines there.
    file: str | None
    text: str = ""
    summary: str = ""


def mistake(file: str | None, place: ast.AST | int | None, cause: str) -> InputError:
    line = place if isinstance(place, int) else getattr(place, "lineno", None)
    error = InputError(cause if line is None or file == "--notion" else f"line {line}: {cause}")
    error.file = file
    return error


@cache
def library() -> dict[str, Definition]:
    content = LIBRARY.read_text()
    statements = ast.parse(content).body
    return {each.name: _definition(each, None, "") for each in statements if isinstance(each, ast.FunctionDef)}


def read_definitions(texts: Iterable[Text]) -> dict[str, Definition]:
    found: dict[str, Definition] = {}
    room = limits.DEFINITION_CHARACTERS
    for file, content in texts:
        if (room := room - len(content)) < 0:
            raise mistake(
                file, None, f"is past the limit of {limits.DEFINITION_CHARACTERS:,} characters of definitions."
            )
        content = content.replace("\r\n", "\n").replace("\r", "\n")
        statements, lines = _parse(content, file), content.split("\n")
        for statement in statements[_is_docstring(statements[:1]) :]:
            if not isinstance(statement, ast.FunctionDef):
                raise mistake(file, statement, "only a def may stand here. The file is not run as Python.")
            _require_a_new_name(statement, file, found)
            text = "\n".join(lines[statement.lineno - 1 : statement.end_lineno])
            found[statement.name] = _definition(statement, file, text)
            _require_an_end(text, statement, file)
    return found


def read_notion(text: object) -> ast.expr:
    if not isinstance(text, str) or len(text) > limits.NOTION_CHARACTERS:
        cause = f"is {quoted(text)}, but must be a text of up to {limits.NOTION_CHARACTERS:,} characters."
        raise mistake("--notion", None, cause)
    if has_a_blank(text):
        cause = "has a ?. One may stand in the --notion of solve, certify, prove and search, without --estimate."
        raise mistake("--notion", None, cause)
    match _parse(re.sub(r"\bepistemic-ef1\b", "eef1", text, flags=re.ASCII).strip(), "--notion"):
        case [ast.Expr(expression)]:
            return expression
    raise mistake("--notion", None, f'is {quoted(text)}. Give a notion such as ef1, mms(3/4) or "ef1 and balanced".')


def _parse(content: str, file: str) -> list[ast.stmt]:
    plain = _for_any_python(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(plain).body
    except SyntaxError as error:
        cause = error.msg
        if SIGN in cause and error.lineno:
            (line, *_), (read, *_) = (text.split("\n")[error.lineno - 1 :] for text in (content, plain))
            odd = line[read.find(SIGN, (error.offset or 1) - 1)]
            cause = f"{quoted(odd)} (U+{ord(odd):04X}) can stand only in a docstring or a comment"
        raise mistake(file, error.lineno, f"cannot be parsed: {cause}.") from None
    except ValueError as error:
        raise mistake(file, None, f"cannot be parsed: {error}.") from None
    except (RecursionError, MemoryError):
        raise mistake(file, None, f"is past the limit of {limits.DEFINITION_NESTING} levels of nesting.") from None


def _for_any_python(content: str) -> str:
    """Names have the letters of Unicode 14, and no escape in a docstring can be wrong. So TeX may stand there."""
    content = re.sub(r"\\\\|\\[uUxN]", lambda found: SIGN * 2 if found[0][1].isalpha() else found[0], content)
    if content.isascii():
        return content
    known = [range(int(a, 16), int(b, 16) + 1) for a, b in re.findall(r"([\dA-F]+)-([\dA-F]+)", LETTERS.read_text())]
    others = [code for code in set(map(ord, content)) if code > 127 and not any(code in span for span in known)]
    return content.translate(dict.fromkeys(others, SIGN))


def _require_an_end(text: str, statement: ast.stmt, file: str) -> None:
    """A certificate holds each definition by itself, so none may run on into the next line."""
    try:
        _parse(f"{text}\n", file)
    except InputError:
        raise mistake(file, statement.end_lineno, "the definition ends in a backslash. Delete it.") from None


def _is_docstring(statements: list[ast.stmt]) -> bool:
    match statements:
        case [ast.Expr(ast.Constant(str()))]:
            return True
    return False


def _require_a_new_name(statement: ast.FunctionDef, file: str, earlier: Mapping[str, Definition]) -> None:
    name = statement.name
    if name in (*library(), *PRIMITIVES, *REDUCERS) and name not in NEWER_NAMES:
        raise mistake(file, statement, f"{quoted(name)} is built in, and cannot be defined again. Choose another name.")
    if name in earlier:
        raise mistake(file, statement, f"{quoted(name)} is already defined in {earlier[name].file}.")


def _definition(statement: ast.FunctionDef, file: str | None, text: str) -> Definition:
    given, names = statement.args, [parameter.arg for parameter in statement.args.args]
    is_annotated = statement.returns or any(parameter.annotation for parameter in given.args)
    if statement.decorator_list or is_annotated or getattr(statement, "type_params", None):
        raise mistake(file, statement, "decorators and annotations are outside the language.")
    if given.posonlyargs or given.vararg or given.kwonlyargs or given.kwarg or len(set(names)) < len(names):
        raise mistake(file, statement, "the parameters must be different plain names, perhaps with defaults.")
    match statement.body[_is_docstring(statement.body[:1]) :]:
        case [ast.Return(ast.expr() as body)]:
            defaults = dict(zip(names[::-1], given.defaults[::-1]))
            return Definition(statement.name, names, defaults, body, file, text, ast.get_docstring(statement) or "")
        case rest:
            odd = next((each for each in rest if not isinstance(each, ast.Return)), statement)
            raise mistake(file, odd, "a definition is an optional docstring and one return, with nothing else.")
