"""From the texts in a table's cells to scores: numbers, words that `--scores` explains, ranks and choices."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate

from verifier.files.preferences import Preferences, Score, Scoring, read_score, require_room
from verifier.files.source import Doubt, Source, some
from verifier.files.tables import headings
from verifier.files.tables.cells import is_number, read_numbers
from verifier.files.tables.table import Table
from verifier.model.names import quoted
from verifier.model.numbers import Exact, shown
from verifier.runtime.errors import InputError, at

_PLACE = re.compile(r"(?:(?:choice|rank) ?#?)?([0-9]{1,6}|[a-z]+)(?:st|nd|rd|th|\.)?(?: (?:choice|place|preference))?")
_NOTHING = re.compile(r"n/?a|none|-+|no (choice|preference)", re.IGNORECASE)


def _words(source: Source) -> dict[str, Score]:
    given, words = source.options.scores, {}
    if given and not isinstance(given, Mapping) and not (source.options.ranks or source.options.choices):
        raise InputError("--scores as a list is for --ranks and --choices. For words write it as Like=2,Fine=1.")
    for word, score in given.items() if isinstance(given, Mapping) else ():
        with at("--scores", word):
            words[str(word).casefold()] = read_score(score, source)
    return words


def blank_score(source: Source) -> Score:
    words = _words(source)
    return words.get("", words.get("blank", 0))


def read_cells(table: Table, columns: Sequence[int]) -> dict[str, Score]:
    """Return the meaning of each text in these columns. With `--ranks`, a number is a place."""
    source, words = table.source, _words(table.source)
    counts = Counter(cells[column] for _, cells in table.rows for column in columns)

    def place(text: str) -> str:
        return next(table.place(number, c) for number, cells in table.rows for c in columns if cells[c] == text)

    known = {"true": 1, "false": 0, "": blank_score(source)} | words
    meanings = {text: known[text.casefold()] for text in counts if text.casefold() in known}
    if source.options.ranks:
        meanings |= {text: rank for text in counts if text not in meanings and (rank := _rank(text))}
    numbers = dict.fromkeys(text for text in counts if text not in meanings and is_number(text))
    if strange := [text for text in counts if text not in meanings and text not in numbers]:
        raise _about_words(strange, place(strange[0]), table, columns)
    if counts[""] and not source.options.ranks and "" not in words and "blank" not in words:
        noun = "cost" if source.options.chores else "value"
        source.note(f"{counts['']} blank cells have the {noun} 0; see --scores blank=forbidden.")
    if any(text.casefold() in ("true", "false") and text.casefold() not in words for text in meanings):
        source.note("True is 1, and false is 0.")
    return {**read_numbers(numbers, place, table.delimiter, source, source.options.mixed), **meanings}


def read_entitlements(cells: Mapping[str, tuple[str, str]], table: Table) -> dict[str, Exact]:
    """`cells` has each agent's text and its place. They may be written unlike the values, as in 50%."""
    for text, place in cells.values():
        if not is_number(text):
            raise InputError(
                f"{place} is {quoted(text) if text else 'blank'}, but --entitlements needs a number there."
            )
    places = dict(cells.values())
    numbers = read_numbers(places, places.__getitem__, table.delimiter, table.source, signed=False)
    return {agent: numbers[text] for agent, (text, _) in cells.items()}


def _rank(text: str) -> int | None:
    match = _PLACE.fullmatch(text.casefold())
    return match and (int(match[1]) if match[1].isdigit() else headings.ORDINALS.get(match[1]))


def _about_words(words: list[str], place: str, table: Table, columns: Sequence[int]) -> InputError:
    first = f"{place} is {quoted(words[0])}"
    if words[0].startswith("="):
        return Doubt(f"{first}, a formula without a saved result. Recalculate the workbook, and save it again.")
    if all(map(_rank, words)):
        return Doubt(f"{first}. If the cells are places, give --ranks.")
    example = ",".join(f"{word}=N" for word in words[:2])
    hints = [f"Say what each word is worth, as in --scores {quoted(example)}; N is a number, or forbidden."]
    wordy = [column for column in columns if not any(map(is_number, table.cells(column)))]
    if len(wordy) == len(columns):
        hints.append("If the cells name the goods, best first, give --choices.")
    elif wordy:
        hints.append(f"To leave a column out, give --ignore {table.option_for(wordy[0])}.")
    return Doubt(f"{first}, which is no number. The words are {some(words, 12)}. {' '.join(hints)}")


def doubt_ranks(rows: Iterable[Sequence[Score]], names: Sequence[str], remarks: Sequence[str], source: Source) -> None:
    """Ranks look like values. Ask if the `names` of the goods or the `remarks` speak of places, and else warn."""
    if source.options.as_values or source.options.scores:
        return
    filled = [[score for score in row if score] for row in rows]
    if not any(filled) or any(type(score) is not int for row in filled for score in row):
        return
    are_distinct = all(len(set(row)) == len(row) for row in filled)
    are_small = all(score <= max(2, len(names)) for row in filled for score in row)
    plain = [re.sub(r"[_.]", " ", name.casefold()) for name in names]
    speaks_of_ranks = 2 * sum(bool(headings.RANK.search(name)) for name in plain) > len(names)
    speaks_of_choices = 2 * sum(bool(headings.CHOICE.fullmatch(name)) for name in plain) > max(2, len(names))
    speaks_of_ranks |= are_small and any(headings.RANK.search(remark.casefold()) for remark in remarks)
    if speaks_of_ranks or (speaks_of_choices and are_distinct):
        raise Doubt(
            "speaks of ranks or choices, where 1 would be the best. Give --ranks if the cells are places, "
            "--choices if they are the goods themselves, or --as-values if more is better."
        )
    if (
        are_distinct
        and max(map(len, filled)) >= min(3, max(2, len(names)))
        and all(max(row, default=0) == len(row) for row in filled)
    ):
        source.warn(
            "Each agent's numbers are 1, 2, ... in some order. They are read as values; for places give --ranks."
        )


def ranked(
    goods: list[str], cells: Mapping[str, Sequence[str]], meanings: Mapping[str, Score], source: Source
) -> Preferences:
    """Score places as PrefLib's are: a tie takes its lowest place. A word of `--scores` has its own score."""
    scale, words, rows = _scale(len(goods), source), _words(source), {}
    if source.options.chores and any(score is not None for score in words.values()):
        raise InputError(
            "With --ranks and --chores, a word in --scores can only be forbidden. Give it a place instead."
        )
    for agent, texts in cells.items():
        tied: dict[int, list[int]] = {}
        for good, text in enumerate(texts):
            if text and text.casefold() not in words:
                if type(rank := meanings[text]) is not int or not 1 <= rank <= len(goods):
                    raise InputError(
                        f"{quoted(agent)} gives {quoted(goods[good])} the place {shown(rank or 0)}, but places go from "
                        f"1 to {len(goods)}. If the cells are the goods themselves, give --choices."
                    )
                tied.setdefault(rank, []).append(good)
        groups = [tied[rank] for rank in sorted(tied)]
        row = rows[agent] = scale.row(len(goods), zip(groups, map(max, sorted(tied), accumulate(map(len, groups)))))
        for good, text in enumerate(texts) if words else ():
            row[good] = words.get(text.casefold(), row[good] if text else words.get("blank", row[good]))
    return Preferences(goods, rows, scale.best)


def chosen(cells: Mapping[str, Sequence[str]], source: Source) -> Preferences:
    """Each agent lists goods, the best first. A form's ranking question puts them in one cell, as "a;b;c;"."""
    if isinstance(source.options.scores, Mapping):
        raise InputError("With --choices, give --scores as numbers, such as 3,2,1.")
    lists = {
        a: [p.strip() for p in re.split("[;>]", row[0])] if len(row) == 1 else list(row) for a, row in cells.items()
    }
    named = dict.fromkeys(name for names in lists.values() for name in names if name)
    if nothing := [name for name in named if _NOTHING.fullmatch(name)]:
        source.leave_out(f"the choices {some(nothing)}, which name nothing")
    goods = [name for name in named if name not in nothing]
    if all(re.fullmatch("[0-9]{1,18}", good) for good in goods):
        goods.sort(key=int)
    spelling: dict[str, str] = {}
    for good in goods:
        if (other := spelling.setdefault(good.casefold(), good)) != good:
            raise InputError(f"names both {quoted(other)} and {quoted(good)}. Spell one good alike, and two apart.")
    require_room(len(lists), len(goods), source)
    source.note(f"The goods are the {len(goods)} that somebody chose.")
    scale, position, rows = _scale(len(goods), source), {good: index for index, good in enumerate(goods)}, {}
    for agent, names in lists.items():
        places = {name: place for place, name in enumerate(names, 1) if name in position}
        if twice := [name for place, name in enumerate(names, 1) if places.get(name, place) != place]:
            raise InputError(f"{quoted(agent)} chooses {quoted(twice[0])} twice.")
        rows[agent] = scale.row(len(goods), (([position[name]], place) for name, place in places.items()))
    return Preferences(goods, rows, scale.best)


def _scale(places: int, source: Source) -> Scoring:
    given = source.options.scores
    scale = Scoring(places, source, None if isinstance(given, Mapping) else given)
    scale.explain(source)
    return scale
