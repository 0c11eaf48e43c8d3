"""From the texts in a table's cells to scores: numbers, words that `--scores` explains, ranks and choices."""

from __future__ import annotations

import csv
import io
import re
import shlex
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import accumulate, count, pairwise, takewhile

from verifier.files.preferences import Mark, Preferences, Row, Score, Scoring, read_score, value_of
from verifier.files.source import Doubt, Source
from verifier.files.tables.columns import ERROR, NOTHING
from verifier.files.tables.places import is_exact, rank_in
from verifier.files.tables.sheet import Table, is_safe_to_paste, require_one_spelling
from verifier.files.tables.typed_numbers import is_number, read_numbers
from verifier.model.names import printable, quoted, some, unknown
from verifier.model.numbers import Exact, shown
from verifier.runtime.errors import InputError, at

# A place past the last is a slip if no more than one filled cell in so many has one.
CELLS_FOR_A_SLIP = 10
MOST_WORDS = 20


def _words(source: Source) -> dict[str, Score]:
    given, words = source.options.scores, {}
    if given and not isinstance(given, Mapping) and not (source.options.ranks or source.options.choices):
        raise InputError("--scores as a list is for --ranks and --choices. For words write it as Like=2,Fine=1.")
    for word, score in given.items() if isinstance(given, Mapping) else ():
        with at("--scores", word):
            words[str(word).casefold()] = read_score(score, source)
    return words


def marks(source: Source) -> set[str]:
    """Return the words of `--scores` that forbid or require a pair."""
    return {word for word, score in _words(source).items() if isinstance(score, Mark) and word not in ("", "blank")}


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
        meanings |= {text: rank for text in counts if text not in meanings and (rank := rank_in(text))}
    numbers = dict.fromkeys(text for text in counts if text not in meanings and is_number(text))
    if strange := [text for text in counts if text not in meanings and text not in numbers]:
        raise _about_words(strange, place(strange[0]), table, columns)
    if counts[""] and not source.options.ranks and "" not in words and "blank" not in words:
        noun = "cost" if source.options.chores else "value"
        source.note(f"{counts['']} blank cells have the {noun} 0; see --scores blank=forbidden.")
    if any(text.casefold() in ("true", "false") and text.casefold() not in words for text in meanings):
        source.note("True is 1, and false is 0.")
    values = read_numbers(numbers, place, table.delimiter, source, signed=True)
    return {**(values if source.options.mixed else _of_one_sign(values, place, source)), **meanings}


def _of_one_sign(values: dict[str, Exact], place: Callable[[str], str], source: Source) -> dict[str, Exact]:
    negative = [text for text, value in values.items() if value < 0]
    if negative and source.options.chores and not any(value > 0 for value in values.values()):
        source.note("No number is positive, so each cost is a number without its minus sign.")
        return {text: -value for text, value in values.items()}
    if negative:
        worst = min(negative, key=values.__getitem__)
        banning = with_scores([worst], source, "forbidden")
        ways = f"For utilities of either sign, give --mixed. If it bans the pair, give {banning}."
        if not any(value > 0 for value in values.values()):
            ways += " If all are costs, give --chores."
        raise Doubt(f"{place(worst)} is {shown(values[worst])}, but must not be negative. {ways}")
    return values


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


def with_scores(words: Iterable[str], source: Source, score: str = "N") -> str:
    """Return the whole option, with the words that it has already."""
    given = source.options.scores if isinstance(source.options.scores, Mapping) else {}
    entries = [*(f"{word}={each}" for word, each in given.items()), *(f"{word}={score}" for word in words)]
    if all(map(is_safe_to_paste, entries)):
        return f'--scores "{",".join(entries)}"'
    csv.writer(line := io.StringIO()).writerow(entries)
    text = printable(line.getvalue().rstrip("\r\n"))
    return f"--scores={text if re.fullmatch(r'[-=,.a-z0-9]+', text) else shlex.quote(text)}"


def _choices_instead(source: Source) -> str:
    other = "--ranks" if source.options.ranks else "--as-values" if source.options.as_values else None
    return f"--choices in place of {other}" if other else "--choices"


def _about_words(words: list[str], place: str, table: Table, columns: Sequence[int]) -> InputError:
    first = f"{place} is {quoted(words[0])}"
    if words[0].startswith("="):
        return Doubt(f"{first}, a formula without a saved result. Recalculate the workbook, and save it again.")
    if errors := [word for word in words if ERROR.fullmatch(word)]:
        cells = [table.place(n, c) for n, cells in table.rows for c in columns if ERROR.fullmatch(cells[c])]
        where = "; ".join(cells[:6]) + f"; and {len(cells) - 6} more" * (len(cells) > 6)
        return Doubt(
            f"has the errors {some(errors)}, in {where}. Mend them, or give {with_scores(errors, table.source)}."
        )
    if all(map(rank_in, words)):
        return Doubt(f"{first}. If the cells are places, give --ranks.")
    option = with_scores(words[:MOST_WORDS], table.source)
    hints = [f"Say what each word is worth, as in {option}; N is a number, or forbidden."]
    wordy = [column for column in columns if not any(map(is_number, table.cells(column)))]
    if len(wordy) == len(columns) and not (table.options.scores or table.options.long):
        hints.append(f"If the cells name the goods, best first, give {_choices_instead(table.source)}.")
    elif wordy and len(wordy) < len(columns):
        hints.append(f"To leave a column out, give --ignore {table.option_for(wordy[0])}.")
    return Doubt(f"{first}, which is no number. The words are {some(words, 12)}. {' '.join(hints)}")


def ranked(
    goods: list[str], cells: Mapping[str, Mapping[int, str]], meanings: Mapping[str, Score], source: Source
) -> Preferences:
    """Score places as PrefLib's are: a tie takes its lowest place. A word of `--scores` has its own score."""
    words, rows = _words(source), dict[str, Row]()
    if source.options.chores and not all(isinstance(score, Mark) for score in words.values()):
        raise InputError(
            "With --ranks and --chores, a word in --scores can only be forbidden. Give it a place instead."
        )
    given = source.options.scores
    scale = _scale(len(goods), source, None if isinstance(given, Mapping) else given, words)
    placed = {
        agent: {good: meanings[text] for good, text in texts.items() if text and text.casefold() not in words}
        for agent, texts in cells.items()
    }
    _report_slips(goods, placed, source)
    for agent, texts in cells.items():
        tied: dict[int, list[int]] = {}
        for good, rank in placed[agent].items():
            tied.setdefault(min(len(goods), int(value_of(rank))), []).append(good)
        groups = [tied[rank] for rank in sorted(tied)]
        row = scale.row(zip(groups, map(max, sorted(tied), accumulate(map(len, groups)))))
        rows[agent] = row | {good: words[text.casefold()] for good, text in texts.items() if text.casefold() in words}
    stated = {agent: {goods[good]: int(value_of(rank)) for good, rank in row.items()} for agent, row in placed.items()}
    return Preferences(goods, rows, scale.best, scale.unranked, places=stated)


def _report_slips(goods: list[str], placed: Mapping[str, Mapping[int, Score]], source: Source) -> None:
    """Ties and gaps are slips only where most rows have none."""
    pairs = [(agent, good, rank) for agent, row in placed.items() for good, rank in row.items()]
    wrong = [(a, g, rank) for a, g, rank in pairs if type(rank) is not int or not 1 <= rank <= len(goods)]
    no_slips = [(a, g, rank) for a, g, rank in wrong if type(rank) is not int or rank < 1]
    for agent, good, rank in no_slips or (wrong if len(wrong) * CELLS_FOR_A_SLIP > len(pairs) else ()):
        way = f"If the cells are the goods themselves, give {_choices_instead(source)}"
        way = f"If 0 is no place at all, give {with_scores(['0'], source, '0')}" if rank == 0 else way
        raise Doubt(
            f"{quoted(agent)} gives {quoted(goods[good])} the place {shown(value_of(rank))}, but places "
            f"go from 1 to {len(goods)}. {way}."
        )
    rows = {agent: sorted(int(value_of(rank)) for rank in row.values()) for agent, row in placed.items()}
    uneven = {agent: row for agent, row in rows.items() if not is_exact(row)}
    if len(rows) < 3 or 2 * len(uneven) > len(rows):
        with_gaps = sum(any(place > count for count, place in enumerate(row, 1)) for row in uneven.values())
        if len(rows) > 4 and 3 * with_gaps > len(rows) and not source.options.columns:
            source.warn(f"{with_gaps} of {len(rows)} agents skip a place. If some column is no good, see --ignore.")
        elif len(uneven) == len(rows) > 4 and all(5 * len(set(row)) > 4 * len(row) for row in rows.values()):
            source.warn("Each row is nearly a ranking, but none is one. If some column is no good, see --ignore.")
        elif uneven:
            source.note(f"{len(uneven)} of {len(rows)} agents have ties or gaps in their places.")
        uneven = {agent: row for agent, row in uneven.items() if row[-1] > len(goods)}
    slips = [f"{quoted(agent)} {_slip_in(row, len(goods))}" for agent, row in uneven.items()]
    if slips:
        more = f"; and {len(slips) - 8} more" * (len(slips) > 8)
        source.warn(
            f"These may be slips: {'; '.join(slips[:8])}{more}. "
            "A tie takes its lowest place, and a place past the last counts as the last."
        )


def _slip_in(row: list[int], last: int) -> str:
    if row[-1] > last:
        return f"has the place {row[-1]}, of {last}"
    if twice := [place for place, following in pairwise(row) if place == following]:
        return f"has the place {twice[0]} twice"
    return f"has no place {min(set(range(1, len(row) + 1)) - set(row))}"


def chosen(cells: Mapping[str, Sequence[str]], source: Source) -> Preferences:
    """Each agent lists goods, the best first. A form's ranking question puts them in one cell, as "a;b;c;"."""
    words, given = _words(source), source.options.scores
    if isinstance(given, Mapping):
        given = [words.pop(place) for place in takewhile(words.__contains__, map(str, count(1)))]
        if words.keys() - {"", "blank"}:
            raise InputError("With --choices, give --scores as numbers, such as 3,2,1 or 3,2,1,blank=forbidden.")
    lists = {
        a: [p.strip() for p in re.split("[;>]", row[0])] if len(row) == 1 else list(row) for a, row in cells.items()
    }
    named = dict.fromkeys(name for names in lists.values() for name in names if name)
    table, listed = source.goods_table, set(source.goods_table.goods if source.goods_table else ())
    if nothing := [name for name in named if NOTHING.fullmatch(name) and name not in listed]:
        source.leave_out(f"the choices {some(nothing)}, which name nothing")
    goods = [name for name in named if name not in nothing]
    if table:
        for good in (good for good in goods if good not in listed):
            raise unknown(good, table.goods, f"a good of {table.name}")
        goods = list(table.goods)
    else:
        goods = sorted(goods, key=int) if all(re.fullmatch("[0-9]{1,18}", good) for good in goods) else goods
        require_one_spelling(goods, "good")
        source.note(f"The goods are the {len(goods)} that somebody chose.")
    scale, position = _scale(len(goods), source, given, words), {good: index for index, good in enumerate(goods)}
    rows, stated, twice = dict[str, Row](), {}, []
    for agent, names in lists.items():
        places = {name: place for place, name in reversed(list(enumerate(names, 1))) if name in position}
        twice += [f"{agent}: {name}" for place, name in enumerate(names, 1) if places.get(name, place) != place]
        stated[agent] = places
        rows[agent] = scale.row(([position[name]], place) for name, place in places.items())
    if twice:
        source.leave_out(f"the choices that were made twice, which keep their best place: {some(dict.fromkeys(twice))}")
    return Preferences(goods, rows, scale.best, scale.unranked, places=stated)


def _scale(places: int, source: Source, given: Sequence[object] | None, words: Mapping[str, Score]) -> Scoring:
    scale = Scoring(places, source, [each.value if isinstance(each, Mark) else each for each in given or ()])
    scale.unranked = words.get("", words.get("blank", scale.unranked))
    if scale.unranked and scale.best is not None and source.options.chores:
        raise InputError("With --chores, give the costs of the places too, as in --scores 1,2,3,blank=9.")
    scale.explain(source)
    return scale
