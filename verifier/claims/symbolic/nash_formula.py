"""A formula about Nash welfare, which multiplies values. The rules are those of the checker's `symbolic/products.py`.

The welfare of each allocation is an unknown, so the formula is linear, but has models that are no counterexamples.
Where a model orders two allocations wrongly, it gains a lemma that rules this out. Now and then CP-SAT, which can
multiply, looks for small whole values that are like the model. Neither need ever end, so the lemmas have a limit.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import cache, reduce
from itertools import accumulate, combinations, count
from typing import Any

from ef1_encodings.backend import GaveUp
from ef1_encodings.linear.circuit import Values
from ef1_encodings.linear.clauses import Premises
from ef1_encodings.linear.linear_formula import LinearFormula
from ef1_encodings.linear.smt import Smt
from ef1_encodings.linear.whole import SECONDS, Factors, Products, nash_score, smallest
from verifier.claims.symbolic.agent_structures import Split
from verifier.claims.symbolic.amounts import Amount, Form
from verifier.claims.symbolic.nash_weights import weights_for
from verifier.claims.symbolic.unknowns import Unknowns
from verifier.model import limits
from verifier.runtime import timing

# The lemmas of one round. A round costs as much as so many conflicts.
BATCH, ROUND_CONFLICTS = 12, 200
# The round after which CP-SAT is first asked, with the largest value and the seconds that it has then.
FIRST_ROUND, FIRST_LARGEST, FIRST_SECONDS = 8, 12, 0.3
# The better allocation, the worse one, and whether it is better rather than no worse.
Comparison = tuple[Split, Split, bool]


class NashFormula(LinearFormula):
    def __init__(
        self,
        unknowns: Unknowns,
        first: Premises,
        later: Iterable[Callable[[], Premises]],
        first_turn: int,
        proves: bool = True,
    ) -> None:
        super().__init__(timing.current(), unknowns.translation, first, later, first_turn, proves)
        self.unknowns, self.amounts, self.given = unknowns, unknowns.amounts, list(first)
        self._factors = cache(self._factors_of)
        # Small whole values that satisfy the premises, once they are found.
        self._whole: Values | None = None

    def scale(self, X: Split) -> bool:
        """Give the agents one unit, if the premises allow that."""
        kind, amounts, circuit = self.unknowns.kind, self.amounts, self.circuit
        if kind.identical or not all(map(self._survival(X), self._premises())):
            return False
        own = [self.unknowns.value(agent, goods or 0) for agent, goods in enumerate(X)]
        either = (
            [amounts.at_least(0, a), amounts.at_least(0, b), amounts.equal(a, b)] for a, b in combinations(own, 2)
        )
        self.loaded.setdefault(circuit.all_of(map(circuit.any_of, either)), ("scaled",))
        return True

    def _survival(self, X: Split) -> Callable[[int], bool]:
        unknowns, of_X = self.unknowns, self.unknowns.number_of_welfare(X)

        @cache
        def survives(literal: int) -> bool:
            if isinstance(node := self.circuit.nodes[abs(literal)], frozenset):
                return all(survives(each if literal > 0 else -each) for each in node)
            if node[0][0] in unknowns.allocations:
                return literal > 0 and (of_X, 1) in node
            valuers = {unknowns.valuer(unknown) for unknown, _ in node}
            return len(valuers) == 1 and None not in valuers

        return survives

    def _premises(self) -> list[int]:
        return [*self.given, *(literal for group in self.later for literal in group())]

    def solve(self, conflicts: int | None = None) -> Values | None:
        with closing(Smt(self.translation, self.clock, self.lemmas if self.proves else None)) as smt:
            attempt, known = 0, len(self.loaded)
            for turn in count(1):
                if (values := self._by_z3(smt, conflicts)) is None:
                    break
                linear, compared = self._pattern(values)
                if not (wrong := [each for each in compared if not self._products(each).holds(values)]):
                    return values
                if turn == FIRST_ROUND << attempt:
                    largest, seconds = FIRST_LARGEST * 3**attempt, min(SECONDS, FIRST_SECONDS * 1.5**attempt)
                    self._whole, attempt = self._smallest(linear, compared, largest, seconds), attempt + 1
                    if self._whole:
                        return self._with_welfare(self._whole)
                if conflicts and turn * ROUND_CONFLICTS > conflicts:
                    raise GaveUp
                if len(self.loaded) - known > limits.NASH_LEMMAS:
                    timing.current().give_up(
                        f"Nash welfare is a product, and {limits.NASH_LEMMAS:,} linear lemmas on it, which is the "
                        "limit, have not decided the claim."
                    )
                self.loaded |= dict(self._lemmas(wrong, values))
        return None

    def _with_welfare(self, whole: Values) -> Values:
        """Give each allocation its place in the true order, so that the values are a model of the premises."""
        scores = {each: nash_score(self._factors(X), whole) for each, X in self.unknowns.allocations.items()}
        places = {score: place for place, score in enumerate(sorted(set(scores.values())), 1)}
        return defaultdict(lambda: 1, {**whole, **{each: places[score] for each, score in scores.items()}})

    def split(self) -> list[Any] | None:
        """Each cube would need the same lemmas again."""
        return None

    def small(self, values: Values) -> Values:
        linear, compared = self._pattern(values)
        attempts = (self._smallest(linear, compared, largest, SECONDS) for largest in (FIRST_LARGEST, 100, 2_000))
        return self._whole or next(filter(None, attempts), values)

    def _smallest(self, linear: list[int], compared: list[Comparison], largest: int, seconds: float) -> Values | None:
        return smallest(self.circuit, linear, list(map(self._products, compared)), largest, seconds, self.clock)

    def _pattern(self, values: Values) -> tuple[list[int], list[Comparison]]:
        """Return inequalities and comparisons of allocations that imply the premises. The simplest come first."""
        allocations, linear, compared = self.unknowns.allocations, [], []
        for literal in self.circuit.reasons(self._premises(), self.circuit.truth_at(values)):
            if (terms := self.circuit.terms(literal))[0][0] in allocations:
                worse, better = (allocations[unknown] for unknown, _ in sorted(terms, key=lambda term: term[1]))
                compared.append((better, worse, False) if literal > 0 else (worse, better, True))
            else:
                linear.append(literal)
        return linear, sorted(compared, key=_distance)

    def _factors_of(self, X: Split) -> Factors:
        values = (self.unknowns.value(agent, goods) for agent, goods in enumerate(X) if goods is not None)
        return tuple(tuple(value.coefficients.items()) if isinstance(value, Form) else () for value in values)

    def _products(self, comparison: Comparison) -> Products:
        better, worse, is_strict = comparison
        return Products(self._factors(better), self._factors(worse), is_strict)

    def _lemmas(self, wrong: list[Comparison], values: Values) -> Iterator[tuple[int, tuple[Any, ...]]]:
        """Lemmas about few agents cover the most. In each, Y is in truth the better one, or no worse."""
        chosen = [each for each in wrong if _distance(each)[0] == _distance(wrong[0])[0]][:BATCH]
        if chosen[0][2]:
            # Or the next model would have the same values, and another allocation in the place of X.
            others = (
                (Z, chosen[0][1], True) for Z in self.unknowns.allocations.values() if _are_rivals(Z, chosen[0][1])
            )
            chosen += [each for each in others if not self._products(each).holds(values)]
        for X, Y, was_strict in chosen:
            changed = [agent for agent, goods in enumerate(X) if goods != Y[agent]]
            new, old = (self._positive(Z, changed, values) for Z in (Y, X))
            of_Y, of_X = dict.fromkeys(new, 1), dict.fromkeys(old, 1)
            if new and len(new) == len(old):
                weights = weights_for(list(new.values()), list(old.values()), not was_strict)
                of_Y = dict(zip(new, weights[0]))
                of_X = dict(sorted(zip(old, weights[1]), key=lambda pair: pair[1] * old[pair[0]]))
            hints = [[[agent, goods] for agent, goods in enumerate(Z) if goods is not None] for Z in (Y, X)]
            reason = "majorizes", *hints, list(of_Y.items()), list(of_X.items())
            yield self._majorizes(Y, X, changed, of_Y, of_X), reason

    def _positive(self, X: Split, agents: list[int], values: Values) -> dict[int, int]:
        sums = {agent: self.unknowns.value(agent, X[agent] or 0) for agent in agents}
        totals = {
            agent: sum(times * values[unknown] for unknown, times in form.coefficients.items())
            for agent, form in sums.items()
            if isinstance(form, Form)
        }
        return {agent: total for agent, total in totals.items() if total > 0}

    def _majorizes(self, Y: Split, X: Split, changed: list[int], of_Y: dict[int, int], of_X: dict[int, int]) -> int:
        amounts, circuit, unknowns, at_least = self.amounts, self.circuit, self.unknowns, self.amounts.at_least
        new, old = (
            [amounts.multiply(weight, unknowns.value(agent, Z[agent] or 0)) for agent, weight in weights.items()]
            for Z, weights in ((Y, of_Y), (X, of_X))
        )
        has_some = [-at_least(0, unknowns.value(agent, X[agent] or 0)) for agent in changed if agent not in of_X]
        is_better = -at_least(unknowns.welfare(X), unknowns.welfare(Y))
        if len(new) > len(old):
            return circuit.any_of([*has_some, *(at_least(0, value) for value in new), is_better])
        levels: list[list[tuple[Amount, Amount]]] = [
            [(reduce(amounts.add, some), first) for some in combinations(new, k)]
            for k, first in enumerate(accumulate(old, amounts.add), 1)
        ]
        falls_short = [-at_least(*pair) for level in levels for pair in level]
        is_more = circuit.any_of([circuit.all_of([-at_least(b, a) for a, b in level]) for level in levels])
        is_no_worse = at_least(unknowns.welfare(Y), unknowns.welfare(X))
        conclusion = circuit.all_of([is_no_worse, circuit.any_of([-is_more, is_better])])
        return circuit.any_of([*has_some, *(at_least(0, value) for value in old), *falls_short, conclusion])


def _are_rivals(X: Split, Y: Split) -> bool:
    return X != Y and all((a is None) == (b is None) for a, b in zip(X, Y))


def _distance(comparison: Comparison) -> tuple[int, int]:
    """Count the agents whose bundles differ, and then the goods that move."""
    moved = [((a or 0) ^ (b or 0)).bit_count() for a, b in zip(comparison[0], comparison[1])]
    return sum(map(bool, moved)), sum(moved)
