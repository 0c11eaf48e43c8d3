"""`holds`, from the definitions: in each case, no values make a counterexample. Sets of goods are masks.

A *premise* is a formula that every counterexample of the case satisfies, and the checker derives each one itself.
A proof lists some premises and some lemmas of linear arithmetic, and then refutes them as clauses.
"""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, product
from typing import Any

from ..definitions.values import Undefined
from ..errors import Invalid, need, within
from ..files import Files
from ..for_all import ForAll
from ..lrat import Clause, replay
from ..reading import Entries, index, only
from ..rules import rule, uses
from ..sets import members, read_mask
from ..sorts import WELFARE
from ..splits import Allocation, is_maximal
from ..structures import Structure
from .cases import refined, shape, twin_classes, up_to_renaming
from .formulas import Formula, Truth, negation
from .logic import SomeSplit, Split
from .products import in_one_unit, majorizes, survives_scaling
from .symbolic_judge import SymbolicJudge, mask_of

MOST_GOODS = 24


@rule("check_by_definitions")
def check_by_definitions(
    claim: ForAll, structures: Sequence[Structure], size: int, evidence: Any, files: Files
) -> None:
    """An existence claim has one case. An implication has one for each allocation and agent, up to renaming."""
    within(max(size, claim.agents), MOST_GOODS, "goods or agents in a proof for all valuations")
    entries = Entries(evidence, "this kind of evidence")
    has_places, listed = entries.flag("places"), entries.take("cases")
    entries.finish()
    judge = SymbolicJudge(claim, structures, size, has_places, files.tick)
    twins = twin_classes(structures, size, files.tick)
    cases = [ClaimCase(judge, twins, data) for data in listed]
    if claim.given is None:
        need(len(cases) == 1, "an existence claim has one case")
    else:
        kinds = list(zip(structures, claim.entitlements, strict=True))
        teams = [agent if has_places else kinds.index(kind) for agent, kind in enumerate(kinds)]
        covered = {shape(case.bundles, case.agent, twins, teams, case.is_alone) for case in cases}
        for bundles in up_to_renaming(structures, twins, claim.partial, files.tick):
            for agent in range(claim.agents):
                shapes = (shape(bundles, agent, twins, teams, is_alone) for is_alone in (True, False))
                need(not covered.isdisjoint(shapes), "a case is missing")
    try:
        for case in cases:
            case.refute(case.proof, frozenset(), files)
    except Undefined as error:
        raise Invalid(f"a notion may have no value, since {error}") from None


class ClaimCase:
    """For an implication: `bundles` meet the given notion for all, and fail the other for `agent`. If the case
    `is_alone`, the definitions are shown only her bundle, so its proof holds however the others split the rest.

    If it `is_scaled`, its proof is about the counterexample's values after each agent's unit has been changed.

    For an existence claim: every feasible allocation fails the notion for someone.
    """

    def __init__(self, judge: SymbolicJudge, twins: list[int], data: Any) -> None:
        self.judge, self.formulas, claim = judge, judge.formulas, judge.claim
        entries = Entries(data, "a case")
        self.proof = entries.take("proof")
        self.bundles: Allocation = ()
        self.agent, self.witness, self.is_alone, self.is_scaled = 0, None, False, False
        if claim.given is not None:
            self.bundles = self._feasible(entries.take("allocation"))
            self.agent, self.witness = index(entries.take("agent"), claim.agents), entries.optional("witness")
            self.is_alone, self.is_scaled = entries.flag("alone"), entries.flag("scaled")
        entries.finish()
        need(not (self.is_alone and claim.partial), "a case about one bundle needs every good to be given out")
        if self.is_scaled:
            words = claim.valuations.words
            is_any_unit = not claim.valuations.identical and not claim.chores and "mixed" not in words
            need(is_any_unit and not self.is_alone, "a scaled case needs goods, and a valuation for each agent")
        seen = [self.bundles[self.agent]] if self.is_alone else self.bundles
        self.X = judge.one_bundle(self.agent, *seen) if self.is_alone else judge.split(dict(enumerate(seen)))
        # Renaming the goods within each of these classes keeps a counterexample in this case.
        self.classes = refined(twins, seen)

    def refute(self, proof: Any, supposed: frozenset[Truth], files: Files) -> None:
        """A proof may first split by the truth of some inequalities, with a part for each way that they can be."""
        if not isinstance(proof, dict):
            replay(proof, files, CaseSteps(self, supposed).justify)
            return
        only(proof, "split", "cases")
        kind, sums = proof["split"]
        need(kind == "atoms", "a split has no cases")
        choices = [(truth, negation(truth)) for truth in map(self.inequality, sums)]
        for truths, part in zip(product(*choices), proof["cases"], strict=True):
            self.refute(part, supposed.union(truths), files)

    def inequality(self, terms: Any) -> Truth:
        need(all(type(times) is int for _, times in terms), "a coefficient is no whole number")
        return self.formulas.at_least_zero({index(unknown): times for unknown, times in terms})

    def premise(self, rule: str, hints: list[Any]) -> Truth:
        unknowns, X = self.judge.unknowns, dict(enumerate(self.bundles))
        match rule, hints:
            case "majorizes", _:
                need(WELFARE in self.judge.claim.used, "a rule needs nash, and so goods")
                return majorizes(unknowns, *hints)
            case "scaled", [] if self.is_scaled:
                return in_one_unit(unknowns, X)
        truth = self._of_a_counterexample(rule, hints)
        need(not self.is_scaled or survives_scaling(unknowns, X, truth), "a premise depends on the agents' units")
        return truth

    def _of_a_counterexample(self, rule: str, hints: list[Any]) -> Truth:
        is_implication = self.judge.claim.given is not None
        match rule, hints:
            case "unfair", [bundles] if not is_implication:
                return self.unfair(self._feasible(bundles))
            case "meets", [agent, *split] if is_implication:
                return self.whole_or_on_one_split(self.meets(index(agent, len(self.bundles))), split)
            case "fails", [*split] if is_implication:
                return self.whole_or_on_one_split(self.fails(), split)
            case "renamed", []:
                return self.renamed()
        return self.judge.unknowns.axiom(rule, hints)

    # The premises.

    def unfair(self, bundles: Allocation) -> Truth:
        """This feasible allocation fails the notion for some agent."""
        logic, notion, X = self.judge.logic, self.judge.claim.demanded, self.judge.split(dict(enumerate(bundles)))
        return logic.some(range(len(bundles)), lambda agent: logic.negation(self._verdict(notion, agent, X)))

    def meets(self, agent: int) -> Any:
        return self._verdict(self.judge.claim.supposed, agent, self.X)

    def fails(self) -> Any:
        return self.judge.logic.negation(self._verdict(self.judge.claim.demanded, self.agent, self.X))

    def whole_or_on_one_split(self, statement: Any, hints: list[Any]) -> Truth:
        """If the statement is that no split passes a test, then the one that the proof names does not."""
        if not hints:
            return self.judge.logic.truth(statement)
        need(isinstance(statement, SomeSplit) and statement.denied, "a rule needs a statement about all splits")
        (bundles,), agents = hints, _agents(statement.whole)
        structures = [self.judge.structures[agent] for agent in agents]
        left = self._left_by(bundles, structures, mask_of(statement.whole.items))
        need(is_maximal(structures, bundles, left) if statement.leftovers else not left, "a split leaves out a good")
        return negation(statement.test(self.judge.split(dict(zip(agents, bundles)))))

    def renamed(self) -> Truth:
        """Within each class, the agent's values for single goods fall. Sound because the goods can be renamed so.

        If the case names a `witness`, then one of its two statements says that some split passes a test. Renaming
        turns that split into the listed one with the same counts. The goods that it keeps together can still be sorted.
        """
        if self.witness is None:
            return self._sorted(self.classes)
        need(self.witness in ("meets", "fails"), "the witness is of no statement")
        statement = self.meets(self.agent) if self.witness == "meets" else self.fails()
        need(isinstance(statement, SomeSplit) and not statement.denied, "a rule needs a statement about some split")
        agents, goods = _agents(statement.whole), mask_of(statement.whole.items)
        # The goods of `whole` are all, or some bundles of the case. So each class lies within them or outside.
        inside = [part for part in self.classes if part & goods]
        structures = [self.judge.structures[agent] for agent in agents]
        options = []
        for bundles in up_to_renaming(structures, inside, statement.leftovers, self.judge.tick):
            passes = statement.test(self.judge.split(dict(zip(agents, bundles))))
            if passes is not False:
                options.append(self.formulas.all_of([passes, self._sorted(refined(self.classes, bundles))]))
        return self.formulas.any_of(options)

    # What the premises share.

    def _verdict(self, notion: ast.expr, agent: int, X: Split) -> Any:
        return self.judge.notion(notion)(self.judge.agents[agent], X)

    def _sorted(self, classes: list[int]) -> Truth:
        value, at_least = self.judge.unknowns.value, self.judge.logic.numbers.at_least
        pairs = (pair for goods in classes for pair in pairwise(members(goods)))
        return self.formulas.all_of(at_least(value(self.agent, 1 << g), value(self.agent, 1 << h)) for g, h in pairs)

    def _feasible(self, bundles: Any) -> Allocation:
        structures = self.judge.structures
        left = self._left_by(bundles, structures, (1 << len(self.judge.items)) - 1)
        is_complete = is_maximal(structures, bundles, left) if self.judge.claim.partial else not left
        need(is_complete, "an allocation leaves out a good")
        return tuple(bundles)

    def _left_by(self, bundles: Any, structures: Sequence[Structure], goods: int) -> int:
        """Require disjoint independent bundles of these goods, and return the goods that are in none."""
        for structure, bundle in zip(structures, bundles, strict=True):
            is_free = not read_mask(bundle, len(self.judge.items)) & ~goods
            need(is_free and structure.allows(bundle), "an allocation is not feasible")
            goods -= bundle
        return goods


def _agents(split: Split) -> list[int]:
    return [agent.place for agent in split]


class CaseSteps:
    """A step of a refutation gives a variable its formula, or offers a clause: `[rule, clause, ...hints]`."""

    def __init__(self, case: ClaimCase, supposed: frozenset[Truth]) -> None:
        self.case, self.formulas, self.supposed = case, case.formulas, supposed
        self.meaning: dict[int, Truth] = {}

    def justify(self, step: list[Any]) -> list[Clause]:
        match step:
            case ["atom", variable, terms]:
                self._declare(variable, self.case.inequality(terms))
            case ["and", variable, literals]:
                self._declare(variable, self.formulas.all_of(map(self.meaning.__getitem__, literals)))
            case [rule, clause, *hints] if self.sound(rule, [self.meaning[literal] for literal in clause], hints):
                uses(f"formulas.{rule}")
                return [clause]
            case _:
                raise Invalid(f"the clause {str(step)[:80]} is not sound")
        return []

    def _declare(self, variable: Any, truth: Truth) -> None:
        need(index(variable) > 0 and variable not in self.meaning, "a variable is 0, or is declared twice")
        self.meaning[variable], self.meaning[-variable] = truth, negation(truth)

    def sound(self, rule: str, clause: list[Truth], hints: list[Any]) -> bool:
        match rule, hints:
            case "gate", []:
                return gate(set(clause))
            case "farkas", [multipliers]:
                return self.farkas(list(map(negation, clause)), list(map(index, multipliers)))
            case "supposed", []:
                return not self.supposed.isdisjoint(clause)
        return self.case.premise(rule, hints) in clause

    def farkas(self, inequalities: list[Truth], multipliers: list[int]) -> bool:
        """Not all of `inequalities` hold.

        Each says that a sum is at least 0, or if it is a negation, that minus a sum is above 0. So their total, with
        these multipliers, is at least 0 or above 0. Sound because the signs of its coefficients rule that out.
        """
        total, is_strict = Counter[int](), False
        for inequality, times in zip(inequalities, multipliers, strict=True):
            if not isinstance(inequality, Formula):
                return False
            terms, sign = (inequality.terms, 1) if inequality.terms else (inequality.opposite.terms, -1)
            if terms is None:
                return False
            is_strict |= sign < 0 and times > 0
            for unknown, coefficient in terms.items():
                total[unknown] += sign * times * coefficient
        return (self.formulas.above_zero(total) if is_strict else self.formulas.at_least_zero(total)) is False


def gate(clause: set[Truth]) -> bool:
    """An "and" holds or one of its conjuncts fails; and it fails or any given conjunct holds."""
    for truth in clause:
        if not isinstance(truth, Formula):
            continue
        if truth.conjuncts and all(conjunct.opposite in clause for conjunct in truth.conjuncts):
            return True
        if truth.opposite.conjuncts and not truth.opposite.conjuncts.isdisjoint(clause):
            return True
    return True in clause
