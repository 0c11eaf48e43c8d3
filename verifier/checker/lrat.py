"""Replaying a proof: steps that justify the input clauses, then an LRAT refutation of those clauses."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any

from .basics import Files, Invalid, need


def replay(proof: Any, files: Files, justify: Callable[[list[Any]], Iterable[list[int]]]) -> None:
    """Accept only if the clauses that `justify` returns for the steps lead to the empty clause."""
    lines, clauses = files.lines(proof), list[list[int]]()
    for line in lines:
        files.tick()
        if not line.startswith("["):
            break
        clauses.extend(justify(json.loads(line)))
    else:
        raise Invalid("a proof has no refutation")
    _refute(clauses, chain([line], lines), files.tick)
    if files.export:
        files.export(clauses, (line for line in files.lines(proof) if not line.startswith("[")))


def _refute(clauses: list[list[int]], lines: Iterable[str], tick: Callable[[], object]) -> None:
    """Each line is `id literals 0 hints 0` or `id d ids 0`. Only unit propagation is allowed, not RAT."""
    live = {str(number): frozenset(clause) for number, clause in enumerate(clauses, 1)}
    for line in lines:
        tick()
        name, *words, end = line.split()
        need(end == "0", "a line of a proof is cut short")
        if words[0] == "d":
            for old in words[1:]:
                del live[old]
            continue
        split = words.index("0")
        lemma = frozenset(map(int, words[:split]))
        # Suppose the lemma is false. Each hint then has one literal left, which is true, until one has none.
        false = set(lemma)
        for hint in words[split + 1 :]:
            left = live[hint] - false
            if len(left) != 1:
                break
            for literal in left:
                false.add(-literal)
        else:
            raise Invalid(f"the hints of lemma {name} reach no conflict")
        need(not left and 0 not in lemma, f"a hint of lemma {name} is no unit clause")
        if not lemma:
            return
        live[name] = lemma
    raise Invalid("a proof ends before the empty clause")
