"""The cases of a claim, and what a counterexample in each must satisfy. The rules are the checker's."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

from ef1_encodings.backend import FALSE, TRUE
from ef1_encodings.linear.clauses import Premises
from ef1_encodings.linear.linear_formula import LinearFormula
from verifier.claims.symbolic.agent_structures import AgentStructures, Split, parted, singly
from verifier.claims.symbolic.grounding import Grounding, Quantifier, refusal
from verifier.claims.symbolic.nash_formula import NashFormula
from verifier.notions import Notion
from verifier.notions.definitions.analysis import is_about_her_bundle, kinds_in
from verifier.notions.definitions.library import Library
from verifier.notions.definitions.parsing import mistake
from verifier.notions.definitions.syntax import WELFARE, Procedure
from verifier.notions.evaluation.drafts import Undefined
from verifier.questions.claim import Claim
from verifier.runtime import timing


class ClaimCase(NamedTuple):
    """An allocation that meets the given notion, and an agent for whom it fails the other. For existence, neither."""

    allocation: Split = ()
    agent: int = 0
    # Whether it stands for all allocations in which she has such a bundle. It then says nothing of the others.
    alone: bool = False


def functions_of(claim: Claim) -> list[Procedure]:
    return [part.function for each in (claim.notion, claim.given) if each for part in each.definition.parts]


def has_places(claim: Claim) -> bool:
    return any("places" in kinds_in(function) for function in functions_of(claim))


def even_first(splits: Iterable[Split]) -> list[Split]:
    return sorted(splits, key=lambda split: sum([bundle.bit_count() ** 2 for bundle in split if bundle]))


@lru_cache(maxsize=1)
def _allocations(structures: AgentStructures, twins: tuple[int, ...], leftovers: bool) -> list[Split]:
    return even_first(structures.splits(range(len(structures.kind_of)), twins, leftovers))


def cases_of(
    claim: Claim, structures: AgentStructures, twins: Sequence[int], alike: Sequence[object]
) -> list[list[ClaimCase]]:
    """Return one case of each shape, grouped by her bundle.

    Agents can swap if they have one structure, one entitlement and one entry of `alike`.
    """
    if claim.given is None:
        return [[ClaimCase()]]
    agents, shapes = range(claim.agents), dict[object, dict[object, ClaimCase]]()
    kinds = list(zip(structures.kind_of, claim.entitlements or [1 for _ in agents], alike))
    teams = agents if has_places(claim) else list(map(kinds.index, kinds))
    for X in _allocations(structures, tuple(twins), claim.partial):
        timing.current().tick()
        holdings = [(team, *[((own or 0) & goods).bit_count() for goods in twins]) for team, own in zip(teams, X)]
        for agent in agents:
            shapes.setdefault(holdings[agent], {}).setdefault(tuple(sorted(holdings)), ClaimCase(X, agent))
    return [list(group.values()) for group in shapes.values()]


def sees_her_bundle_alone(claim: Claim) -> bool:
    if claim.given is None or claim.flags() or claim.agents < 3:
        return False
    return all(map(is_about_her_bundle, functions_of(claim)))


@contextmanager
def with_values_throughout() -> Iterator[None]:
    try:
        yield
    except Undefined as error:
        if len(error.args) > 1:
            raise refusal(error.args[1], error.args[0]) from None
        raise mistake("--notion", None, f"has no value for some allocation, since it asks for {error}.") from None


class NotionFormulas:
    """A notion as formulas. With `pareto`, it demands Pareto optimality too.

    A hunt may give each agent one of `witnesses`. A search over the splits of all goods then fails on that one alone.
    """

    def __init__(self, grounding: Grounding, notion: Notion, pareto: bool = False) -> None:
        self.grounding, self.circuit = grounding, grounding.circuit
        self.witnesses: Sequence[Split] = ()
        self.parts = [part.function for part in notion.definition.parts]
        self.optimal = [part.function for part in Library().expression("pareto").parts] if pareto else []
        self._by_bundle = set() if grounding.claim.partial else set(filter(is_about_her_bundle, self.parts))
        self._known: dict[object, int] = {}
        grounding.memories.append(self._known.clear)
        for function in [*self.parts, *self.optimal]:
            grounding.function(function)

    def holds(self, agent: int, X: Split) -> int:
        if len(self.parts) == 1 and not self.optimal:
            return self._part(self.parts[0], agent, X)
        some, groups = self.grounding.some, [self.parts, self.optimal]
        return -some(groups, lambda parts: some(parts, lambda part: -self._part(part, agent, X)))

    def _part(self, part: Procedure, agent: int, X: Split) -> int:
        if part not in self._by_bundle:
            return self._made(part, agent, X)
        if (key := (part, agent, X[agent])) not in self._known:
            self._known[key] = self._made(part, agent, X)
        return self._known[key]

    def _made(self, part: Procedure, agent: int, X: Split) -> int:
        if self.witnesses and (found := self.grounding.outermost(part, agent, X)):
            search, succeeds = found
            if not succeeds and len(search.agents) == len(X):
                return -search.decides(self.witnesses[agent])
        return int(self.grounding.function(part)(agent, X))

    def as_a_search(self, agent: int, X: Split) -> tuple[Quantifier, bool] | None:
        return None if len(self.parts) > 1 or self.optimal else self.grounding.outermost(self.parts[0], agent, X)


class ClaimFormulas:
    """The two notions of a question, on one set of unknowns."""

    def __init__(self, grounding: Grounding) -> None:
        claim = self.claim = grounding.claim
        self.grounding, self.circuit, self.agents = grounding, grounding.circuit, range(claim.agents)
        self.demanded = NotionFormulas(grounding, claim.notion, claim.pareto)
        self.supposed = NotionFormulas(grounding, claim.given) if claim.given else self.demanded
        # An existence claim has the unknowns of all agents in each clause, which suits CaDiCaL.
        self.first_turn = 4_000 if claim.given else 100

    def of_premises(
        self, first: Premises, later: Iterable[Callable[[], Premises]], proves: bool = True
    ) -> LinearFormula:
        unknowns = self.grounding.unknowns
        if WELFARE in self.claim.uses:
            return NashFormula(unknowns, first, later, self.first_turn, proves)
        return LinearFormula(timing.current(), unknowns.translation, first, later, self.first_turn, proves)

    def formula(self, case: ClaimCase) -> tuple[LinearFormula, dict[str, Any]]:
        """Also return the keys that name the case in a certificate."""
        unknowns, structures = self.grounding.unknowns, self.grounding.structures
        X, agent, alone = case
        classes = parted(structures.twins, [X[agent]] if alone else X)
        if self.claim.given is None:
            return self.of_premises({self._sorted(0, classes): ("renamed",)} | unknowns.axioms(), [self.unfair]), {}
        first, later, keys = dict(unknowns.axioms()), [], dict[str, Any](allocation=X, agent=agent)
        sides = (("fails",), self.demanded, -1), (("meets", agent), self.supposed, 1)
        for reason, notion, sign in sides:
            search, succeeds = notion.as_a_search(agent, X) or (None, False)
            if search and succeeds != (sign > 0):
                later.append(partial(self._no_split, search, reason))
            elif search and "witness" not in keys:
                keys["witness"] = reason[0]
                first[self._some_split(search, agent, classes)] = ("renamed",)
            else:
                first[sign * notion.holds(agent, X)] = reason
            if FALSE in first:
                break
        if "witness" not in keys:
            first[self._sorted(agent, classes)] = ("renamed",)
        if alone:
            return self.of_premises(first, later), keys | {"alone": True}
        # A notion mostly reads her own values alone, so a proof seldom needs the other agents.
        later += [partial(self._meets, other, X) for other in self.agents if other != agent]
        formula = self.of_premises(first, later)
        is_scaled = isinstance(formula, NashFormula) and FALSE not in first and formula.scale(X)
        return formula, keys | ({"scaled": True} if is_scaled else {})

    def unfair(self) -> Premises:
        grounding, found = self.grounding, Premises()
        for X in _allocations(grounding.structures, tuple(grounding.twins), self.claim.partial):
            grounding.tick()
            fails = grounding.some(self.agents, partial(self.fails, X))
            found.setdefault(fails, ("unfair", X))
            if fails == FALSE:
                break
        return found

    def fails(self, X: Split, agent: int) -> int:
        return -self.demanded.holds(agent, X)

    def refutes(self, case: ClaimCase) -> int:
        """Return the literal for a whole case of an implication."""
        X, agent, _ = case
        if (fails := self.fails(X, agent)) == FALSE:
            return FALSE
        is_unfair = self.grounding.some(self.agents, lambda other: -self.supposed.holds(other, X))
        return self.circuit.all_of([fails, -is_unfair])

    def _meets(self, agent: int, X: Split) -> Premises:
        search, succeeds = self.supposed.as_a_search(agent, X) or (None, False)
        if search and not succeeds:
            return self._no_split(search, ("meets", agent))
        return {self.supposed.holds(agent, X): ("meets", agent)}

    def _no_split(self, search: Quantifier, reason: tuple[Any, ...]) -> Premises:
        found = Premises()
        for Y in even_first(search.candidates()):
            self.grounding.tick()
            found.setdefault(-search.decides(Y), (*reason, [Y[agent] for agent in search.agents]))
        found.pop(TRUE, None)
        return found

    def _some_split(self, search: Quantifier, agent: int, classes: Sequence[int]) -> int:
        options = []
        inside = [goods for goods in classes if goods & search.items]
        for Y in self.grounding.structures.splits(search.agents, inside, search.leftovers):
            if (decides := search.decides(Y)) != FALSE:
                options.append(self.circuit.all_of([decides, self._sorted(agent, parted(classes, Y))]))
        return self.circuit.any_of(options)

    def _sorted(self, agent: int, classes: Sequence[int]) -> int:
        value, at_least = self.grounding.unknowns.value, self.grounding.amounts.at_least
        pairs = [pair for goods in classes for pair in pairwise(singly(goods))]
        return self.circuit.all_of([at_least(value(agent, g), value(agent, h)) for g, h in pairs])
