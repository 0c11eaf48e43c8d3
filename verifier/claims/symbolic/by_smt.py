"""The method `smt`: all cases with little patience, then the hard ones by cube and conquer."""

from __future__ import annotations

import json
import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Self

from ef1_encodings.atoms import Cube
from ef1_encodings.backend import GaveUp
from ef1_encodings.linear.circuit import Values
from ef1_encodings.linear.clauses import Proof
from ef1_encodings.linear.linear_formula import LinearFormula
from verifier.answers.evidence import Evidence, store_proof
from verifier.claims.proving import Outcomes, Proving
from verifier.claims.running.cubes import conquer, fingerprint
from verifier.claims.running.store import SCRATCH, Store
from verifier.claims.running.workers import Call, Workers
from verifier.claims.set_systems import SetSystem
from verifier.claims.symbolic.agent_structures import AgentStructures
from verifier.claims.symbolic.cases import (
    ClaimCase,
    ClaimFormulas,
    cases_of,
    has_places,
    sees_her_bundle_alone,
    with_values_throughout,
)
from verifier.claims.symbolic.grounding import Grounding
from verifier.claims.symbolic.unknowns import Unknowns
from verifier.questions.claim import Claim
from verifier.runtime import timing

# A case that takes more conflicts is left for later. One of Z3's conflicts costs as much as this many of CaDiCaL's.
FIRST_CONFLICTS, DEARER = 20_000, 2
# The cases of one structure are dealt into a task for each so many allocations.
ALLOCATIONS_A_TASK, MOST_TASKS = 1_500, 200
# The formulas of one task serve the next, up to this many nodes.
MOST_KEPT = 400_000
_kept = threading.local()


def _formulas(claim: Claim, structures: AgentStructures) -> ClaimFormulas:
    key = json.dumps([claim.notion.name, claim.chores, claim.claim_keys(), structures.size])
    if getattr(_kept, "key", None) != key or len(_kept.formulas.circuit.nodes) > MOST_KEPT:
        _kept.key = _kept.formulas = None
        _kept.formulas, _kept.key = ClaimFormulas(Grounding(claim, Unknowns(claim, structures.size))), key
    formulas: ClaimFormulas = _kept.formulas
    formulas.grounding.on(structures)
    return formulas


@dataclass(frozen=True, repr=False)
class SmtJob:
    claim: Claim
    structures: AgentStructures
    case: ClaimCase

    def __repr__(self) -> str:
        """This names finished work in a folder, so it must not change. The folder's question tells the rest."""
        of, case = self.structures, self.case
        structures = f"Structures(size={of.size}, kinds={of.kinds}, kind_of={of.kind_of})"
        return f"Job({structures}, Case(allocation={case.allocation}, agent={case.agent}, alone={case.alone}))"

    def formula(self) -> _CaseFormula:
        return _CaseFormula(self)


class _CaseFormula:
    """One case, as cube and conquer sees it."""

    sequence = symmetries = ()

    def __init__(self, job: SmtJob) -> None:
        self.case, self.formulas = job.case, _formulas(job.claim, job.structures)
        with with_values_throughout():
            self.formula, self.keys = self.formulas.formula(job.case)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.formula.lemmas.clear()

    def assume(self, cube: Cube) -> None:
        self.formula.assume(cube)

    def solve(self, conflicts: int | None = None) -> Values | None:
        with with_values_throughout():
            return self.formula.solve(conflicts and conflicts // DEARER)

    def split(self) -> list[Any] | None:
        return self.formula.split()

    def proof(self) -> Proof:
        return self.formula.proof()

    def realised(self, values: Values) -> dict[str, Any]:
        return {} if self.case.alone else counterexample(self.formulas, self.formula, values, self.case)


def counterexample(formulas: ClaimFormulas, formula: LinearFormula, values: Values, case: ClaimCase) -> dict[str, Any]:
    return {"rows": formulas.grounding.unknowns.rows(formula.small(values)), "allocation": case.allocation}


def _groups(claim: Claim, structures: AgentStructures) -> list[list[ClaimCase]]:
    return cases_of(claim, structures, structures.twins, [0] * claim.agents)


def _first_pass(job: SmtJob, start: int, step: int) -> Evidence:
    """No proof is written until none of these cases has a counterexample. A hard case gets none.

    One case for her bundle alone is tried in place of each group, if the notions see no more than that.
    """
    claim, structures = job.claim, job.structures
    groups = _groups(claim, structures)
    if sees_her_bundle_alone(claim):
        waiting = deque((group[0]._replace(alone=True), group) for group in groups[start::step])
    else:
        waiting = deque((case, []) for case in list(chain(*groups))[start::step])
    attempts: list[tuple[dict[str, Any], LinearFormula | None]] = []
    while waiting:
        case, group = waiting.popleft()
        attempt = _CaseFormula(SmtJob(claim, structures, case))
        timing.current().count("cases")
        try:
            values = attempt.solve(FIRST_CONFLICTS * DEARER)
        except GaveUp:
            attempts.append((attempt.keys, None))
            continue
        if values is None:
            attempts.append((attempt.keys, attempt.formula))
        elif group:
            waiting.extendleft((each, []) for each in reversed(group))
        else:
            return {"found": attempt.realised(values)}
    cases = [keys | ({"proof": store_proof(*solved.proof())} if solved else {}) for keys, solved in attempts]
    return {"cases": cases}


def as_structures(systems: Sequence[SetSystem]) -> AgentStructures:
    kinds = list(dict.fromkeys(systems))
    bundles = tuple(tuple(kind.bundles) for kind in kinds)
    return AgentStructures(kinds[0].size, bundles, tuple(map(kinds.index, systems)))


def by_smt(request: Proving) -> Outcomes | None:
    cases, claim = request.unsettled(), request.claim.by_definition()
    try:
        each = list(map(as_structures, cases.values()))
        return request.settle(zip(cases, _settle(claim, each, request.stage, request.store, request.workers)))
    finally:
        _kept.key = _kept.formulas = None


def _settle(claim: Claim, each: Sequence[AgentStructures], stage: str, store: Store, workers: Workers) -> list[Any]:
    """Return the evidence for each structure; or for one of them {"found": a counterexample}, and None for the rest."""
    clock, tasks, outcomes = timing.current(), deque[Call](), dict[tuple[int, str], Any]()
    for index, structures in enumerate(each):
        clock.tick()
        job, allocations = SmtJob(claim, structures, ClaimCase()), claim.agents**structures.size
        step = max(1, min(MOST_TASKS, allocations // ALLOCATIONS_A_TASK)) if claim.given else 1
        for start in range(step):
            name = f"cases/{fingerprint(job)}/{start}"
            outcomes[index, name] = store.get(SCRATCH, name)
            if outcomes[index, name] is None:
                tasks.append(((index, name), _first_pass, (job, start, step)))

    def only(index: int, outcome: Any) -> list[Any]:
        return [outcome if other == index else None for other in range(len(each))]

    for (index, _), outcome in outcomes.items():
        if outcome and "found" in outcome:
            return only(index, outcome)
    clock.begin(stage, len(outcomes), len(outcomes) - len(tasks))
    for (index, name), outcome in workers.run(tasks):
        store.put(SCRATCH, name, outcome)
        outcomes[index, name], clock.done = outcome, clock.done + 1
        if "found" in outcome:
            workers.abandon()
            return only(index, outcome)
    evidence: list[Any] = [{"places": has_places(claim), "cases": []} for _ in each]
    for (index, _), outcome in outcomes.items():
        evidence[index]["cases"] += outcome["cases"]
    jobs = []
    for index, proved in enumerate(evidence):
        hard = [keys for keys in proved["cases"] if "proof" not in keys]
        proved["cases"] = [keys for keys in proved["cases"] if "proof" in keys]
        for keys in hard:
            case = ClaimCase(tuple(keys.get("allocation", ())), keys.get("agent", 0), "alone" in keys)
            jobs.append((index, SmtJob(claim, each[index], case)))
    while jobs:
        outcomes_now, pending = conquer([job for _, job in jobs], f"{stage}: the hard cases", store, workers), jobs
        jobs = []
        for (index, job), outcome in zip(pending, outcomes_now):
            if "found" not in outcome:
                evidence[index]["cases"].append(job.formula().keys | {"proof": outcome["proof"]})
            elif job.case.alone:
                (group,) = [group for group in _groups(claim, job.structures) if group[0][:2] == job.case[:2]]
                jobs += [(index, replace(job, case=case)) for case in group]
            else:
                return only(index, outcome)
    return evidence
