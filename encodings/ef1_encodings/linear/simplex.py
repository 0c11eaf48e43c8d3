"""Farkas multipliers for a few inequalities, by the simplex method in whole numbers, with Bland's rule."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ef1_encodings.linear.circuit import ONE, Circuit, Signs
from ef1_encodings.protocols import Ticker


def multipliers(circuit: Circuit, literals: Sequence[int], clock: Ticker) -> list[int] | None:
    """Return how often to add up each of these inequalities for a contradiction, or None if all can hold.

    With `ONE` as a positive unknown the solutions are a cone, so "above 0" may be read as "at least 1".
    """
    rows = [{unknown: times if each > 0 else -times for unknown, times in circuit.terms(each)} for each in literals]
    unknowns = sorted({unknown for row in rows for unknown in row})
    is_signed = circuit.signs in (Signs.NON_NEGATIVE, Signs.POSITIVE)
    positive = unknowns if circuit.signs is Signs.POSITIVE else [ONE]
    # An unknown of either sign is the difference of two columns. The last entry of a row is its constant.
    columns = [(unknown, 1) for unknown in unknowns] + [(u, -1) for u in unknowns if not is_signed and u != ONE]
    table = [
        [sign * row.get(unknown, 0) for unknown, sign in columns]
        + [sum([row.get(u, 0) for u in positive]) - (each < 0)]
        for row, each in zip(rows, literals)
    ]
    # The slack of a row is known by the row's number, and a column by a negative one.
    basic, non_basic, scale = list(range(len(rows))), list(range(-len(columns), 0)), 1
    while broken := [(name, place) for place, name in enumerate(basic) if table[place][-1] < 0]:
        clock.tick()
        leaving = min(broken)[1]
        row = table[leaving]
        helpers = [(name, place) for place, name in enumerate(non_basic) if row[place] > 0]
        if not helpers:
            times = {name: -row[place] for place, name in enumerate(non_basic)} | {basic[leaving]: scale}
            found = [times.get(number, 0) for number in range(len(rows))]
            divisor = math.gcd(*found)
            return [number // divisor for number in found]
        entering = min(helpers)[1]
        pivot = row[entering]
        for place, other in enumerate(table):
            if place != leaving:
                factor = other[entering]
                table[place] = [(a * pivot - b * factor) // scale for a, b in zip(other, row)]
                table[place][entering] = factor
        table[leaving] = [-entry for entry in row]
        table[leaving][entering], scale = scale, pivot
        basic[leaving], non_basic[entering] = non_basic[entering], basic[leaving]
    return None
