"""A counterexample as a LaTeX table, and the reason for a verdict as LaTeX, for a paper."""

from __future__ import annotations

from collections.abc import Sequence

from verifier.exports.statement import Statement, read_statement
from verifier.model.names import printable
from verifier.model.numbers import Exact
from verifier.pictures.structure_words import structures_in_words
from verifier.pictures.tikz import escaped, font_lines
from verifier.pictures.views import Subject
from verifier.reasons import reasons_for

MOST_COLUMNS = 16


def _text(text: str) -> str:
    """The braces keep a name that starts with a bracket or a star from being read as an option of the row's end."""
    return f"{{{escaped(printable(text))}}}"


def _number(number: Exact, is_held: bool = False) -> str:
    written = str(number) if number.denominator == 1 else f"{number.numerator}/{number.denominator}"
    return rf"\fbox{{${written}$}}" if is_held else f"${written}$"


def _rows(subject: Subject) -> list[list[str]]:
    """Additive values have a row for each agent. Others have one for each set that some agent lists."""
    instance, valuations = subject.instance, subject.instance.numbered_valuations()
    bundles, agents = subject.bundles or [[] for _ in valuations], list(map(_text, instance.agent_labels))
    if instance.has_entitlements():
        agents = [f"{name} ({_number(w)})" for name, w in zip(agents, instance.numbered_entitlements())]
    if valuations[0].weights is not None:
        rows = [
            [name, *(_number(values.unscaled(worth), good in own) for good, worth in enumerate(values.weights or ()))]
            for name, values, own in zip(agents, valuations, bundles)
        ]
        return [["", *map(_text, instance.good_labels)], *rows]
    listed = (entry["goods"] for row in instance.to_json()["monotone_valuations"].values() for entry in row)
    sets = {tuple(sorted(goods)) for goods in [*map(instance.numbers, listed), *filter(None, bundles)]}
    rows = [
        [_text(f"{{{', '.join(instance.labelled(goods))}}}")]
        + [_number(values.value(goods), set(goods) == set(own)) for values, own in zip(valuations, bundles)]
        for goods in sorted(sets, key=lambda goods: (len(goods), goods))
    ]
    return [["", *agents], *rows]


def _caption(subject: Subject) -> str:
    instance, statement = subject.instance, read_statement(subject.data)
    assert isinstance(statement, Statement)
    sentences = [statement.in_words(), *structures_in_words(instance), *statement.meanings()]
    sentences.append(f"The table gives {'costs' if instance.chores else 'values'}.")
    if instance.numbered_valuations()[0].weights is None:
        sentences.append("Any other set is worth as much as its best subset in the table, or else 0.")
    if subject.bundles:
        sentences.append("Boxes mark the allocation.")
    if instance.has_entitlements():
        sentences.append("Entitlements are in brackets.")
    return _text(" ".join(sentences))


def _tabular(rows: Sequence[Sequence[str]], columns: str) -> list[str]:
    header, *others = (" & ".join(row) + r" \\" for row in rows)
    return [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *others, r"\hline", r"\end{tabular}"]


def _values(subject: Subject) -> list[str]:
    rows = _rows(subject)
    tabular = _tabular(rows, "l" + "r" * (len(rows[0]) - 1))
    return [r"\begin{table}[ht]\centering", *tabular, rf"\caption{_caption(subject)}", r"\end{table}"]


def _document(body: list[str]) -> bytes:
    preamble = [r"\documentclass{article}", r"\usepackage{iftex}", *font_lines("".join(body))]
    lines = [
        "% Compile this file, or copy its parts into a paper.",
        *preamble,
        r"\begin{document}",
        *body,
        r"\end{document}",
    ]
    return "".join(f"{line}\n" for line in lines).encode()


def to_tex_table(subject: Subject) -> bytes:
    return _document(_values(subject))


def to_tex_reasons(subject: Subject) -> bytes:
    """Write what `--explain` prints, after the values if those are few."""
    lines, table, notes = reasons_for(subject.data)

    def paragraphs(texts: Sequence[str]) -> list[str]:
        indents = (len(text) - len(text.lstrip(" ")) for text in texts)
        return [
            rf"\noindent\hspace*{{{indent / 2}em}}{_text(text.strip())}\par" for text, indent in zip(texts, indents)
        ]

    instance, data = subject.instance, subject.data
    has_values = data["status"] in ("unfair", "none", "refuted") and "notion" in data and "question" not in data
    body = _values(subject) if has_values and max(len(instance.goods), len(instance.agents)) <= MOST_COLUMNS else []
    body += paragraphs(lines)
    if table:
        columns = "l" * (len(table[0]) - 1) + (r"p{0.45\linewidth}" if table[0][-1] == "Why" else "l")
        body += [r"\begin{center}\small", *_tabular([list(map(_text, row)) for row in table], columns), r"\end{center}"]
    return _document(body + paragraphs(notes))
