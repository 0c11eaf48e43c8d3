"""The lemmas on two or three inequalities, such as transitivity. With all of them, SAT needs few others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ef1_encodings.linear.circuit import ONE, Circuit, Signs
from ef1_encodings.protocols import Ticker

# A sum is packed into one number, with this many bits for each coefficient.
BITS = 12


def components(circuit: Circuit, literals: Sequence[int]) -> list[list[int]]:
    """Group the inequalities so that no two groups share an unknown. Mostly there is a group for each agent."""
    parent: dict[int, int] = {}

    def root(unknown: int) -> int:
        while (above := parent.setdefault(unknown, unknown)) != unknown:
            parent[unknown] = parent[above]
            unknown = above
        return unknown

    lasts = [circuit.terms(literal)[-1][0] for literal in literals]
    for literal, last in zip(literals, lasts):
        for unknown, _ in circuit.terms(literal):
            if unknown != ONE:
                parent[root(unknown)] = root(last)
    groups: dict[int, list[int]] = {}
    for literal, last in zip(literals, lasts):
        groups.setdefault(root(last), []).append(literal)
    return list(groups.values())


def short_lemmas(circuit: Circuit, atoms: Sequence[int], clock: Ticker) -> Iterator[list[int]]:
    """A strict inequality and one or two others cannot all hold if their sums add up to nothing, or to less."""
    unknowns = sorted({unknown for atom in atoms for unknown, _ in circuit.terms(atom)})
    shift, packed = {unknown: BITS * place for place, unknown in enumerate(unknowns)}, {}
    for atom in atoms:
        if all(abs(times) < 2 ** (BITS - 3) for _, times in circuit.terms(atom)):
            packed[atom] = sum([times << shift[unknown] for unknown, times in circuit.terms(atom)])
            packed[-atom] = -packed[atom]
    # Taking a sum from this leaves each top bit set just if no coefficient is positive.
    tops = sum([1 << place + BITS - 1 for place in shift.values()])
    is_signed = circuit.signs in (Signs.NON_NEGATIVE, Signs.POSITIVE)
    cancelling: dict[int, list[int]] = {}
    for literal, total in packed.items():
        cancelling.setdefault(-total, []).append(literal)
    in_order = sorted(packed.items())
    for place, (strict, first) in enumerate(in_order[: len(in_order) // 2]):
        clock.tick()
        for other, second in in_order[place + 1 :]:
            total = first + second
            if not total or (is_signed and (tops - total) & tops == tops):
                if other != -strict:
                    yield [-strict, -other]
            elif total in cancelling:
                yield from ([-strict, -other, -third] for third in cancelling[total] if third > other)
