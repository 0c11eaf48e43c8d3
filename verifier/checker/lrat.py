"""Replaying a proof: steps that justify the input clauses, then an LRAT refutation of those clauses."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any

from .errors import Invalid, need
from .files import Files
from .rules import rule

Clause = list[int]


def replay(proof: Any, files: Files, justify: Callable[[list[Any]], Iterable[Clause]]) -> None:
    """Accept only if no assignment satisfies all the clauses that `justify` returns for the proof's steps."""
    lines = files.lines(proof)
    clauses: list[Clause] = []
    for line in lines:
        files.tick()
        if not _is_step(line):
            refute(clauses, chain([line], lines), files.tick)
            break
        clauses.extend(justify(json.loads(line)))
    else:
        raise Invalid("a proof has no refutation")
    if files.export:
        files.export(clauses, (line for line in files.lines(proof) if not _is_step(line)))


def _is_step(line: str) -> bool:
    return line.startswith("[")


@rule("refute")
def refute(clauses: list[Clause], lines: Iterable[str], tick: Callable[[], object]) -> None:
    """The clauses, numbered from 1, have no satisfying assignment.

    A line is a lemma, `number literals 0 hints 0`, or a deletion, `number d numbers 0`. Sound because each
    lemma follows from the clauses before it, and the last lemma is the empty clause.
    """
    live = {str(number): frozenset(clause) for number, clause in enumerate(clauses, 1)}
    for line in lines:
        tick()
        name, *words, end = line.split()
        need(end == "0", "a line of a proof is cut short")
        if words[0] == "d":
            for old in words[1:]:
                del live[old]
            continue
        zero = words.index("0")
        lemma = frozenset(map(int, words[:zero]))
        need(0 not in lemma, f"lemma {name} has the literal 0")
        need(follows(lemma, map(live.__getitem__, words[zero + 1 :])), f"lemma {name} does not follow from its hints")
        if not lemma:
            return
        live[name] = lemma
    raise Invalid("a proof ends before the empty clause")


def follows(lemma: frozenset[int], hints: Iterable[frozenset[int]]) -> bool:
    """Every assignment that satisfies the `hints` satisfies `lemma`, by unit propagation.

    Suppose that all its literals are false. A hint with one literal left makes that literal true, and a
    hint with none left is a contradiction.
    """
    false = set(lemma)
    for hint in hints:
        left = hint - false
        if len(left) != 1:
            return not left
        (true,) = left
        false.add(-true)
    return False
