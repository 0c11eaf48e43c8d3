"""Inequalities and "and" gates, each made once and known by its number. Minus a number is the negation.

The checker derives the same circuit from the definitions, so the way in which constants are folded is part of the
certificate format.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Iterable, Mapping
from enum import Enum

from ef1_encodings.backend import FALSE, TRUE

# The unknown that stands for the number 1.
ONE = 0
# Pairs of an unknown and its coefficient, sorted. As an atom, they say that their sum is at least 0.
Terms = tuple[tuple[int, int], ...]
# A value for each unknown, times that of `ONE`.
Values = Mapping[int, int]


class Signs(Enum):
    """What is known of every unknown."""

    ANY = "any"
    NON_NEGATIVE = "non-negative"
    POSITIVE = "positive"
    # They have any sign, and are so small that they only break ties between the constants.
    TINY = "tiny"


class Circuit:
    def __init__(self, signs: Signs) -> None:
        self.signs = signs
        self.nodes: list[Terms | frozenset[int]] = [(), frozenset()]
        self._numbers: dict[Terms | frozenset[int], int] = {}

    def _number(self, node: Terms | frozenset[int]) -> int:
        number = self._numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number

    def atom(self, coefficients: Mapping[int, int]) -> int:
        terms = sorted([pair for pair in coefficients.items() if pair[1]])
        if not terms:
            return TRUE
        factors, has_constant = [times for _, times in terms], terms[0][0] == ONE
        if has_constant and (len(terms) == 1 or self.signs is Signs.TINY):
            return TRUE if factors[0] > 0 else FALSE
        if self.signs in (Signs.NON_NEGATIVE, Signs.POSITIVE):
            if min(factors) > 0:
                return TRUE
            if max(factors) < 0 and (has_constant or self.signs is Signs.POSITIVE):
                return FALSE
        if (divisor := math.gcd(*factors)) > 1:
            terms = [(unknown, times // divisor) for unknown, times in terms]
        return self._number(tuple(terms))

    def all_of(self, literals: Iterable[int]) -> int:
        inputs = set(literals)
        if FALSE in inputs:
            return FALSE
        inputs.discard(TRUE)
        return self._number(frozenset(inputs)) if len(inputs) > 1 else inputs.pop() if inputs else TRUE

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of([-literal for literal in literals])

    def terms(self, literal: int) -> Terms:
        node = self.nodes[abs(literal)]
        assert isinstance(node, tuple)
        return node

    def below(self, literals: Iterable[int], known: Container[int] = ()) -> list[int]:
        """Return the nodes that these literals are made of, inputs before their gates. Stop at the `known` ones."""
        found, waiting = set[int](), list(map(abs, literals))
        while waiting:
            if (number := waiting.pop()) not in found and number not in known:
                found.add(number)
                if isinstance(node := self.nodes[number], frozenset):
                    waiting += map(abs, node)
        return sorted(found)

    def truth_at(self, values: Values) -> Callable[[int], bool]:
        known: dict[int, bool] = {}

        def holds(literal: int) -> bool:
            if (truth := known.get(number := abs(literal))) is None:
                node = self.nodes[number]
                if isinstance(node, tuple):
                    truth = sum([times * values[unknown] for unknown, times in node]) >= 0
                else:
                    truth = all(map(holds, node))
                known[number] = truth
            return truth == (literal > 0)

        return holds

    def reasons(self, literals: Iterable[int], holds: Callable[[int], bool]) -> list[int]:
        """Return true atoms, or negated ones, that imply these true literals."""
        seen, waiting, atoms = set[int](), list(literals), []
        while waiting:
            if (literal := waiting.pop()) in seen:
                continue
            seen.add(literal)
            node = self.nodes[abs(literal)]
            if isinstance(node, tuple):
                atoms.append(literal)
            elif literal > 0:
                waiting += node
            elif not any(-other in seen for other in node):
                waiting.append(next(-other for other in sorted(node) if holds(-other)))
        return atoms
