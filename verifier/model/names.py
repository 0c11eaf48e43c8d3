"""Callers' names: labels for certificates, and messages about names and shapes that do not fit."""

from __future__ import annotations

import json
import unicodedata
from collections.abc import Collection, Hashable, Iterable, Mapping, Set
from decimal import Decimal
from typing import Any, TypeVar

from verifier.runtime.errors import InputError

Name = Hashable
Choice = TypeVar("Choice")
MOST_NAMES = 24


def printable(text: object) -> str:
    """Spell out control characters, so that a name cannot steer a terminal, hide text or break a picture."""
    text = str(text)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or _is_spelling(c) else c.encode("unicode_escape").decode() for c in text)


def _is_spelling(character: str) -> bool:
    """Persian, the Indic scripts and emoji are spelled with joiners, Mongolian with a separator, French with spaces."""
    return character in "\u200c\u200d\u180e" or unicodedata.category(character) == "Zs"


def quoted(value: object) -> str:
    if isinstance(value, int) and value.bit_length() > 200:
        return "a very long number"
    if value is None or isinstance(value, str | bool):
        text = json.dumps(value, ensure_ascii=False)
    else:
        text = str(value) if isinstance(value, Decimal) else repr(value)
    return printable(text if len(text) <= 60 else text[:57] + "...")


def some(names: Iterable[object], most: int = 8) -> str:
    """Quote the first few of `names` for a message."""
    names = list(names)
    first = ", ".join(map(quoted, names[:most]))
    return f"{first} and {len(names) - most} more" if len(names) > most else first


def some_names(names: list[str], if_none: str = "(nothing)") -> str:
    """List the first few of `names` for a table, with no quotes."""
    rest = f", and {len(names) - MOST_NAMES} more" if len(names) > MOST_NAMES else ""
    return printable(", ".join(names[:MOST_NAMES]) + rest) or if_none


def spelling(name: str) -> str:
    """Two names with one spelling are likely to mean the same: "Ann", "ANN" and "ann." have one."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def suggestion(name: object, known: Iterable[object]) -> str:
    import difflib
    import itertools

    options = {str(other): other for other in itertools.islice(known, 5000)}
    close = difflib.get_close_matches(str(name)[:100], list(options), n=1)
    return f" Did you mean {quoted(options[close[0]])}?" if close else ""


def unknown(name: object, known: Iterable[object], noun: str = "one of the goods") -> InputError:
    return InputError(f"names {quoted(name)}, which is not {noun}.{suggestion(name, known)}")


def choose(name: object, table: Mapping[str, Choice], what: str) -> Choice:
    if not isinstance(name, str) or name not in table:
        raise InputError(f"{what} is {quoted(name)}. Choose from: {', '.join(table)}.".lstrip())
    return table[name]


def good_names(size: int) -> list[str]:
    """Return the names that every command gives to goods which have none."""
    return [f"g{good + 1}" for good in range(size)]


def labels(names: Iterable[Name]) -> list[str]:
    """Give each name a text of its own; a name that is a text keeps it.

    >>> labels([(1, 2), 1, "1"])
    ['1-2', '1#2', '1']
    """
    names = list(names)
    taken = {name for name in names if isinstance(name, str)}
    result = []
    for name in names:
        if isinstance(name, str):
            result.append(str(name))
            continue
        label = stem = "-".join(map(str, name)) if isinstance(name, tuple) else str(name)
        copy = 1
        while label in taken:
            copy += 1
            label = f"{stem}#{copy}"
        taken.add(label)
        result.append(label)
    return result


def listed(value: Any) -> list[Any]:
    # networkx's views of nodes and edges are both mappings and sets.
    is_table = isinstance(value, Mapping) and not isinstance(value, Set)
    if is_table or isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise InputError(f"must be a list, but is {quoted(value)}.")
    return list(value)


def mapping(value: Any) -> Mapping[Any, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"must be an object of names and entries, but is {quoted(value)}.")
    return value


def distinct(value: Any) -> list[Name]:
    """Return `value` as a list of names, none of them twice."""
    seen: dict[Name, None] = {}
    for name in listed(value):
        if not isinstance(name, Hashable):
            raise InputError(f"holds {quoted(name)}, which cannot be a name.")
        if name in seen:
            raise InputError(f"names {quoted(name)} twice.")
        seen[name] = None
    return list(seen)


def json_names(value: Any) -> list[str]:
    """Read a JSON list of names. A whole number names what its digits name, since keys are always text."""
    names = listed(value)
    for name in names:
        if type(name) not in (str, int):
            raise InputError(f"holds {quoted(name)}, but a name is a text or a whole number.")
    return [str(name) for name in names]


def fields(value: Any, required: Collection[str], optional: Collection[str] = ()) -> Mapping[str, Any]:
    """Return `value` as an object that has every required key and no unknown one."""
    spec, known = mapping(value), [*required, *optional]
    for key in spec:
        if key not in known:
            hint = suggestion(key, known) or f" The keys are: {', '.join(known)}."
            raise InputError(f"has the unknown key {quoted(key)}.{hint}")
    for key in required:
        if key not in spec:
            raise InputError(f"lacks the key {quoted(key)}.")
    return spec
