"""Spliddit's instance files: the numbers of agents and goods, a row of values for each agent, and the copies."""

from __future__ import annotations

import re

from verifier.files.preferences import Preferences, Score
from verifier.files.source import Source, require_declared
from verifier.model import limits
from verifier.model.copies import copy_names
from verifier.model.instance import Instance
from verifier.model.numbers import non_negative, whole
from verifier.runtime.errors import InputError, at


def looks_like_spliddit(text: str) -> bool:
    """With two goods the lines could be edges, so the blank line after the counts must be there too."""
    if not (counts := re.match(r"\s*([0-9]{1,9})[ \t]+([0-9]{1,9})[ \t]*\n(\s*\n)?", text)):
        return False
    agents, goods = int(counts[1]), int(counts[2])
    widths = [len(line.split()) for line in text[counts.end() :].split("\n") if line.strip()]
    has_copies = len(widths) == agents + 1
    return set(widths) == {goods} and (has_copies and (goods != 2 or bool(counts[3])))


def read_spliddit(source: Source) -> Instance:
    source.allow_only("a Spliddit file", "capacity", "structure")
    lines = [(number, line.split()) for number, line in enumerate(source.text().split("\n"), 1) if line.strip()]
    if not lines or len(lines[0][1]) != 2:
        raise InputError("must start with the numbers of agents and of goods.")
    with at(f"line {lines[0][0]}"):
        agents, goods = (whole(word, 1) for word in lines[0][1])
    limits.require_size(agents, goods)
    if len(lines) == agents + 1:
        source.warn("There is no last line of copies, so each good is there once.")
        lines.append((0, ["1"] * goods))
    require_declared(agents + 1, len(lines) - 1, "lines of values and copies")
    rows = []
    for number, words in lines[1:]:
        with at(f"line {number}"):
            require_declared(goods, len(words), "goods")
            rows.append(list(map(non_negative, words)))
    with at(f"line {lines[-1][0]}"):
        copies = [whole(count, 1) for count in rows.pop()]
    limits.require_size(agents, sum(copies))
    if sum(copies) > goods:
        source.note("Each copy is a good of its own. As on Spliddit, an agent may hold several.")
    names = [str(name) for good, count in enumerate(copies, 1) for name in copy_names(f"g{good}", count)]
    values: list[list[Score]] = [[value for value, count in zip(row, copies) for _ in range(count)] for row in rows]
    instance = Preferences(names, {f"a{agent}": row for agent, row in enumerate(values, 1)}).instance(source)
    instance.given_names = {name: name.partition(" ")[0] for name in names}
    return instance
