"""From CaDiCaL's log to a short LRAT refutation in the usual numbering."""

from __future__ import annotations

from dataclasses import dataclass

from ef1_encodings.protocols import Ticker


@dataclass
class Refutation:
    """`core` lists the input clauses that are used, counted from 0."""

    core: list[int]
    lines: list[bytes]


def trim(trace: list[bytes], inputs: int, clock: Ticker, core_only: bool) -> Refutation:
    """Keep the lemmas that lead to the empty clause, and delete each clause after its last use.

    CaDiCaL numbers inputs and lemmas from one counter, so the inputs are the numbers that no lemma
    has. The result numbers the inputs first: all of them, or with `core_only` just the core.
    """
    lemmas: set[bytes] = set()
    needed: set[bytes] = set()
    kept: list[tuple[bytes, bytes, set[bytes]]] = []
    for count, line in enumerate(reversed(trace)):
        if count % 4096 == 0:
            clock.tick()
        name, _, rest = line.partition(b" ")
        if rest.startswith(b"d"):
            continue
        lemmas.add(name)
        if name in needed or (not kept and rest.startswith(b"0 ")):
            last_uses = set(_hints(rest)[1]) - needed
            needed |= last_uses
            kept.append((name, rest, last_uses))
    if not kept:
        raise ValueError("The solver's log has no empty clause.")
    names = (name for number in range(1, inputs + len(lemmas) + 1) if (name := b"%d" % number) not in lemmas)
    core = [(index, name) for index, name in enumerate(names) if name in needed]
    renamed = {name: b"%d" % (1 + (at if core_only else index)) for at, (index, name) in enumerate(core)}
    lines = []
    for number, (name, rest, last_uses) in enumerate(reversed(kept), 1 + (len(core) if core_only else inputs)):
        if number % 4096 == 0:
            clock.tick()
        literals, hints = _hints(rest)
        renamed[name] = label = b"%d" % number
        lines.append(b" ".join([label, literals, *map(renamed.__getitem__, hints), b"0"]))
        if last_uses and literals != b"0":
            lines.append(b" ".join([label, b"d", *sorted(map(renamed.pop, last_uses)), b"0"]))
    return Refutation([index for index, _ in core], lines)


def _hints(rest: bytes) -> tuple[bytes, list[bytes]]:
    """Split `literals 0 hints 0` after its first zero."""
    end = 1 if rest.startswith(b"0 ") else rest.index(b" 0 ") + 2
    return rest[:end], rest[end:].split()[:-1]
