"""Nash welfare in a proof by linear arithmetic. Sets of goods are masks.

The welfare of an allocation is an unknown. `majorizes` gives linear conditions under which one allocation has more of
it than another. `survives_scaling` lets a proof give all agents one unit, without which those conditions are weak.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cache, reduce
from itertools import accumulate, combinations
from typing import Any

from ..errors import need
from ..reading import index
from ..sets import read_mask
from .formulas import Formula, Truth, negation
from .numbers import Amount
from .unknowns import Unknowns

# The bundle of each of some agents.
Bundles = Mapping[int, int]


def majorizes(unknowns: Unknowns, better: Any, worse: Any, weights: Any, other_weights: Any) -> Truth:
    """Return a formula that is true under all values of goods: if some inequalities hold, `better` has more welfare.

    The agents with one bundle in both allocations are left aside. The weights name some of the others, and those whom
    `other_weights` does not name must have the value 0 in `worse`. There are two forms.

    If `weights` names more agents, it is enough that these have positive values in `better`.

    If it names as many, each value is multiplied by its weight, and `weights` must not have the greater product.
    For each k, any k of the weighted values in `better` must then add up to at least the first k in `worse`, which must
    be positive. Sound because the logarithm is concave and rising: see "Nash welfare" in docs/soundness.md.
    """
    numbers, formulas = unknowns.numbers, unknowns.numbers.formulas
    Y, X = _read_bundles(unknowns, better), _read_bundles(unknowns, worse)
    need(Y.keys() == X.keys(), "two allocations are among different agents")
    changed = {agent for agent in X if X[agent] != Y[agent]}
    of_Y, of_X = _read_weights(weights, changed), _read_weights(other_weights, changed)
    new = [numbers.times(weight, unknowns.value(agent, Y[agent])) for agent, weight in of_Y.items()]
    old = [numbers.times(weight, unknowns.value(agent, X[agent])) for agent, weight in of_X.items()]
    have_nothing = [numbers.at_least(0, unknowns.value(agent, X[agent])) for agent in changed - of_X.keys()]

    def above(a: Amount, b: Amount) -> Truth:
        return negation(numbers.at_least(b, a))

    def implies(conditions: list[Truth], conclusion: Truth) -> Truth:
        return formulas.any_of([*map(negation, conditions), conclusion])

    is_better = above(unknowns.welfare(Y), unknowns.welfare(X))
    if len(new) > len(old):
        return implies([*have_nothing, *(above(value, 0) for value in new)], is_better)
    need(len(new) == len(old), "a rule needs as many agents on both sides")
    need(math.prod(of_Y.values()) <= math.prod(of_X.values()), "the weights favour the better allocation")
    levels = [
        [(reduce(numbers.plus, some), first) for some in combinations(new, k)]
        for k, first in enumerate(accumulate(old, numbers.plus), 1)
    ]
    at_least = [numbers.at_least(*pair) for level in levels for pair in level]
    conditions = [*have_nothing, *(above(value, 0) for value in old), *at_least]
    somewhere_more = formulas.any_of(formulas.all_of(above(*pair) for pair in level) for level in levels)
    is_no_worse = numbers.at_least(unknowns.welfare(Y), unknowns.welfare(X))
    return implies(conditions, formulas.all_of([is_no_worse, implies([somewhere_more], is_better)]))


def _read_bundles(unknowns: Unknowns, pairs: Any) -> Bundles:
    return {index(agent, unknowns.agents): read_mask(goods, unknowns.size) for agent, goods in pairs}


def _read_weights(pairs: Any, agents: set[int]) -> dict[int, int]:
    weights = {index(agent): index(weight) for agent, weight in pairs}
    need(weights.keys() <= agents and all(weights.values()), "a weight is 0, or is for an agent who does not change")
    return weights


def in_one_unit(unknowns: Unknowns, X: Bundles) -> Truth:
    """All agents who have a positive value in X have the same."""
    numbers, own = unknowns.numbers, [unknowns.value(agent, goods) for agent, goods in X.items()]
    either = ([numbers.at_least(0, a), numbers.at_least(0, b), numbers.equal(a, b)] for a, b in combinations(own, 2))
    return numbers.formulas.all_of(map(numbers.formulas.any_of, either))


def survives_scaling(unknowns: Unknowns, X: Bundles, truth: Truth) -> bool:
    """Tell whether a true formula stays true when each agent's values are multiplied by a positive number of her own.

    Those who have the value 0 in X get a number that is small enough. An inequality about one agent's values, with no
    constant, does not change. Nor does any allocation to these agents come to have more welfare than X.
    """
    (of_X,) = unknowns.welfare(X).terms

    @cache
    def survives(formula: Formula, is_affirmed: bool) -> bool:
        if formula.conjuncts:
            return all(survives(conjunct, is_affirmed) for conjunct in formula.conjuncts)
        if not formula.terms:
            return survives(formula.opposite, not is_affirmed)
        valuers = set(map(unknowns.valuer, formula.terms))
        if len(valuers) == 1 and None not in valuers:
            return True
        others = {unknown: times for unknown, times in formula.terms.items() if unknown != of_X}
        is_about_welfare = min(formula.terms) >= unknowns.first_welfare
        return is_affirmed and is_about_welfare and formula.terms.get(of_X) == 1 and list(others.values()) == [-1]

    return isinstance(truth, bool) or survives(truth, True)
