"""What a user can say about how a file is read. The names are those of the command line."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from verifier.model.names import choose, listed
from verifier.runtime.errors import InputError, at

CHOICES = {"hidden": ("skip", "use"), "merged": ("each", "first"), "repeated": ("merge", "keep")}
# The options that may name a column or a row with an entry for each agent, or for each good.
ABOUT_AGENTS, ABOUT_GOODS = ("capacity", "minimum", "entitlements"), ("copies", "min_copies", "group", "group_limit")
# These say who may hold what, for any file of preferences.
RULE_OPTIONS = ("capacity", "minimum", *ABOUT_GOODS, "closable", "repeats", "goods_table", "structure")
LISTS = ("weight", "columns", "ignore", "keep", "carry", "long", "scores")


@dataclass(frozen=True)
class Options:
    weight: Sequence[str] | None = None
    agents: int | None = None
    repeated: str | None = None
    matroid_rank: int | None = None
    transpose: bool = False
    names: str | None = None
    columns: Sequence[str] | None = None
    ignore: Sequence[str] | None = None
    keep: Sequence[str] | None = None
    carry: Sequence[str] | None = None
    no_header: bool = False
    long: Sequence[str] | None = None
    ranks: bool = False
    choices: bool = False
    as_values: bool = False
    scores: Sequence[object] | Mapping[str, object] | None = None
    capacity: int | str | None = None
    copies: int | str | None = None
    minimum: int | str | None = None
    min_copies: int | str | None = None
    closable: bool = False
    repeats: bool = False
    group: str | None = None
    group_limit: int | str | None = None
    goods_table: str | os.PathLike[str] | None = None
    structure: str | os.PathLike[str] | None = None
    decimal: str | None = None
    sheet: str | None = None
    hidden: str | None = None
    merged: str | None = None
    format: str | None = None
    encoding: str | None = None
    chores: bool = False
    mixed: bool = False
    # Numbers in the order of the agents or by their names, or the name of their column.
    entitlements: Sequence[object] | Mapping[Any, object] | str | None = None
    # None reads a graph's values if the file or the options say what they are.
    needs_values: bool | None = True

    @classmethod
    def of(cls, **given: Any) -> Options:
        """Take a list as "A,B" too, and scores as "Like=2,Fine=1"."""
        for key, value in given.items():
            if value is None or (key == "scores" and isinstance(value, Mapping)):
                continue
            with at(flag(key)):
                if key in CHOICES:
                    choose(value, dict.fromkeys(CHOICES[key]), "")
                elif key in LISTS:
                    parts = split_list(value) if isinstance(value, str) else listed(value)
                    given[key] = (
                        _scores(parts, bool(given.get("choices"))) if key == "scores" else list(map(str, parts))
                    )
                elif key == "entitlements" and isinstance(value, str) and re.fullmatch(r"[-+\d\s.,/]+", value):
                    given[key] = split_list(value)
                elif key == "names":
                    is_a_list = isinstance(value, list | tuple)
                    given[key] = (
                        ",".join('"' + str(v).replace('"', '""') + '"' for v in value) if is_a_list else str(value)
                    )
        options = cls(**given)
        for group in (
            ("chores", "mixed"),
            ("ranks", "choices", "as_values"),
            ("long", "choices"),
            ("long", "transpose"),
            ("long", "names"),
        ):
            if len(both := [flag(key) for key in group if getattr(options, key)]) > 1:
                raise InputError(f"Give {both[0]} or {both[1]}, not both.")
        if (options.group is None) != (options.group_limit is None):
            raise InputError(
                "Give --group and --group-limit together: the column of the groups, and the most for each."
            )
        return options

    def named(self, keys: Sequence[str]) -> dict[str, str]:
        """Return those of these options that name a column or a row, and are no number."""
        given = {key: getattr(self, key) for key in keys}
        return {
            key: name for key, name in given.items() if isinstance(name, str) and (key == "group" or not name.isdigit())
        }

    def scored_words(self) -> set[str]:
        """Return the words that `--scores` explains, in lower case."""
        return {str(word).casefold() for word in self.scores} if isinstance(self.scores, Mapping) else set()

    def given(self) -> list[str]:
        """Return the options that are set, of those that only some readers take."""
        return [key for key in READER_OPTIONS if getattr(self, key) is not None and getattr(self, key) is not False]


ALL_OPTIONS = [field.name for field in fields(Options)]
READER_OPTIONS = ALL_OPTIONS[: ALL_OPTIONS.index("format")]


def flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def split_list(text: str) -> list[str]:
    """A part that holds a comma is written in double quotes."""
    import csv

    try:
        return [part.strip() for part in next(csv.reader([text], skipinitialspace=True))]
    except csv.Error:
        raise InputError("is no list. Write it as A,B.") from None


def _scores(parts: list[Any], has_places: bool) -> list[Any] | dict[str, Any]:
    """Beside a word, as in 5,3,blank=forbidden, a number goes by its place if the cells are choices."""
    pairs = [part.rpartition("=") for part in parts if isinstance(part, str) and "=" in part]
    if not pairs:
        return parts
    numbers = [part for part in parts if "=" not in str(part)] if has_places else []
    words = {str(place): score for place, score in enumerate(numbers, 1)}
    words |= {word.strip(): score.strip() for word, _, score in pairs}
    if len(words) < len(parts):
        raise InputError("must be all numbers, as in 2,1,0, or name each word once, as in Like=2,Cannot=forbidden.")
    return words
