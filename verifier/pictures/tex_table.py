"""A counterexample as a LaTeX table, for a paper."""

from __future__ import annotations

import json

from verifier.model.names import printable
from verifier.model.numbers import Exact
from verifier.pictures.tikz import escaped, font_lines
from verifier.pictures.views import Subject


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


def _caption(subject: Subject, proved: str) -> str:
    instance, data = subject.instance, subject.instance.to_json()
    sentences = [f"The table gives {'costs' if instance.chores else 'values'}."]
    if "monotone_valuations" in data:
        sentences.append("Any other set is worth as much as its best subset in the table, or else 0.")
    if subject.bundles:
        sentences.append("Boxes mark the allocation.")
    if instance.has_entitlements():
        sentences.append("Entitlements are in brackets.")
    if (structure := data.get("structures") or data["structure"]) != {"type": "free"}:
        sentences.append(f"The structure is {json.dumps(structure, ensure_ascii=False).replace(chr(34), '')[:1500]}.")
    return _text(" ".join([proved, *sentences]))


def to_tex_table(subject: Subject, proved: str) -> bytes:
    header, *rows = (" & ".join(row) + r" \\" for row in _rows(subject))
    table = [
        r"\begin{table}[ht]\centering",
        rf"\begin{{tabular}}{{l{'r' * (len(_rows(subject)[0]) - 1)}}}",
        *(r"\hline", header, r"\hline", *rows, r"\hline"),
        r"\end{tabular}",
        rf"\caption{_caption(subject, proved)}",
        r"\end{table}",
    ]
    preamble = [r"\documentclass{article}", r"\usepackage{iftex}", *font_lines("".join(table))]
    lines = [
        "% Compile this file, or copy the table into a paper.",
        *preamble,
        r"\begin{document}",
        *table,
        r"\end{document}",
    ]
    return "".join(f"{line}\n" for line in lines).encode()
