"""One try at one family, from the definitions: the formulas of a proof, on fewer unknowns."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from itertools import chain
from typing import Any

from ef1_encodings.backend import FALSE
from ef1_encodings.bits import goods_of, mask_of
from ef1_encodings.linear.circuit import ONE, Values
from ef1_encodings.linear.linear_formula import LinearFormula
from verifier.claims.hunting import near_ties
from verifier.claims.hunting.terms import Family, Hunt, NearTies, Symmetry
from verifier.claims.set_systems import SetSystem
from verifier.claims.symbolic.agent_structures import AgentStructures
from verifier.claims.symbolic.by_smt import as_structures, counterexample
from verifier.claims.symbolic.cases import ClaimCase, ClaimFormulas, cases_of, with_values_throughout
from verifier.claims.symbolic.grounding import Grounding
from verifier.claims.symbolic.unknowns import Entry, Unknowns
from verifier.methods.feasibility import any_split
from verifier.model.structures import Structure
from verifier.notions.definitions.syntax import WELFARE
from verifier.questions.claim import Claim
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

# Most of the work is in making the formula, so a budget buys time here, not conflicts.
BUDGET_A_SECOND, QUICK_ALLOCATIONS, MOST_SLOWNESS = 1_000, 20_000, 8
# How often the base of a counterexample is doubled, to make the differences tiny beside it.
DOUBLINGS = 20


def attempt_by_definitions(hunt: Hunt, family: Family, budget: int, seed: int) -> dict[str, Any]:
    claim, clock = hunt.claim.by_definition(), timing.current()
    # The families near ties have no symmetry to make their allocations few.
    slowness = min(MOST_SLOWNESS, claim.agents**hunt.size / QUICK_ALLOCATIONS) if isinstance(family, NearTies) else 1
    with timing.limited(budget / BUDGET_A_SECOND * max(1, slowness)), with_values_throughout():
        try:
            structures = _as_masks(family.structures, hunt.size)
            if isinstance(family, NearTies):
                found = _near_ties(claim, structures, family, random.Random(f"{seed}/{family.on}/{family.draw}"))
            else:
                found = _with_symmetry(claim, structures, family.symmetry)
        except OutOfTime:
            status, found = "undecided" if clock.remaining() <= 0 else "too large", None
        else:
            status = "exhausted"
    clock.tick()
    if found:
        return {"status": "refuted", "found": counterexample(*found)}
    return {"status": status}


Found = tuple[ClaimFormulas, LinearFormula, Values, ClaimCase]


@lru_cache(maxsize=64)
def _as_masks(structures: tuple[Structure, ...], size: int) -> AgentStructures:
    systems = {structure: SetSystem.of(structure, size) for structure in set(structures)}
    return as_structures([systems[structure] for structure in structures])


def _formula(formulas: ClaimFormulas, first: Sequence[int] = ()) -> LinearFormula:
    unknowns, later = formulas.grounding.unknowns, [] if formulas.claim.given else [formulas.unfair]
    premises = unknowns.axioms() | dict.fromkeys(first, ("case",))
    return formulas.of_premises(premises, later, proves=False)


def _with_symmetry(claim: Claim, structures: AgentStructures, symmetry: Symmetry) -> Found | None:
    twins, blocks = list(map(mask_of, symmetry.twins)), symmetry.block_of
    formulas = ClaimFormulas(
        Grounding(claim, Unknowns(claim, structures.size, _leaders(symmetry)), twins).on(structures)
    )
    refutes: dict[int, ClaimCase] = {}
    if claim.given:
        for case in chain(*cases_of(claim, structures, twins, [blocks[agent] for agent in formulas.agents])):
            refutes.setdefault(formulas.refutes(case), case)
    formula = _formula(formulas, [formulas.circuit.any_of(refutes)] if claim.given else [])
    if (values := formula.solve()) is None:
        return None
    holds = formulas.circuit.truth_at(values)
    literal = next(filter(holds, refutes), FALSE)
    return formulas, _formula(formulas, [literal]) if refutes else formula, values, refutes.get(literal, ClaimCase())


def _leaders(symmetry: Symmetry) -> Callable[[Entry], Entry]:
    """Return the map from an agent and a set to the first pair that the symmetry makes equal to it."""
    blocks, classes = symmetry.block_of, symmetry.twins

    @cache
    def leader(entry: Entry) -> Entry:
        orbit = [(blocks[entry[0]], tuple(sum(entry[1] >> good & 1 for good in goods) for goods in classes))]
        for block, counts in orbit:
            images = {(a[block], tuple(counts[g.index(k)] for k in range(len(g)))) for a, g in symmetry.moves}
            orbit += images.difference(orbit)
        block, counts = min(orbit)
        return symmetry.alike[block][0], mask_of(g for goods, count in zip(classes, counts) for g in goods[:count])

    return leader


def _near_ties(claim: Claim, structures: AgentStructures, family: Family, rng: random.Random) -> Found | None:
    assert family.structures is not None
    if WELFARE in claim.uses:
        raise OutOfTime("Tiny differences say nothing of a product.")
    size, witnesses, base = structures.size, list[near_ties.Bundles](), near_ties.few_values(structures.size, rng)
    if "mms" in claim.uses and len(structures.kinds) == 1:
        start = any_split(family.structures[0], size, claim.agents, False)
        witnesses = near_ties.crossing_splits(structures, tuple(map(mask_of, start)), rng) if start else []
        if witnesses and not (
            base := near_ties.even_values(witnesses, claim.entitlements or [1] * claim.agents, size, rng) or []
        ):
            return None

    def formulas_on(unknowns: Unknowns) -> ClaimFormulas:
        formulas = ClaimFormulas(Grounding(claim, unknowns).on(structures))
        formulas.demanded.witnesses = witnesses
        return formulas

    if (tiny := _formula(formulas_on(Unknowns(claim, size, base=base))).solve()) is None:
        return None
    formulas = formulas_on(unknowns := Unknowns(claim, size))
    formula, entries = (
        _formula(formulas),
        [(agent, good) for agent in formulas.agents for good in goods_of(structures.everything)],
    )
    for doubling in range(DOUBLINGS):
        values = defaultdict(lambda: 1, {ONE: 1})
        for agent, good in entries:
            number = unknowns.number(agent, 1 << good)
            values[number] = (base[good] * max(map(abs, [1, *tiny.values()])) << doubling) + tiny[number]
        if formula.is_met_by(values):
            return formulas, formula, values, ClaimCase()
    return None
