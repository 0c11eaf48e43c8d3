"""`ef1 prove`: a proof for all valuations on one structure, or valuations with no fair allocation."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ef1_encodings.bits import goods_of
from verifier.allocate.solve import solve
from verifier.answers.answering import answer
from verifier.answers.result import Result
from verifier.model.instance import Instance
from verifier.model.question import Effort, Question, ValuationClass
from verifier.model.valuations import Additive, Listed
from verifier.runtime import timing
from verifier.runtime.errors import Fault, OutOfTime
from verifier.search.proving.claims import Claim, settle
from verifier.search.proving.set_systems import SetSystem
from verifier.search.running.store import Store
from verifier.search.running.workers import Workers

QUICK_SECONDS, HUNT_SECONDS = 5.0, 10.0


def claim_about(instance: Instance, question: Question) -> Claim:
    structures = instance.numbered_structures(question.agents)
    systems = {structure: SetSystem.of(structure, len(instance.goods)) for structure in set(structures)}
    return Claim.about([systems[structure] for structure in structures], question)


def prove(
    instance: Instance,
    question: Question,
    effort: Effort,
    hunt: Callable[[Instance, Question, Effort], Result] | None = None,
) -> Result:
    """If the proof is not quick, `hunt` gets a short turn before it goes on."""
    bare, notion, folder = instance.without_valuations(), question.notion.name, effort.folder
    bare = bare.tabulated() if bare.has_functions() else bare

    def with_a_hunt() -> Result:
        clock = timing.current()
        with suppress(OutOfTime), timing.limited(max(0.0, min(QUICK_SECONDS, clock.remaining() / 3))):
            return work()
        clock.tick()
        assert hunt is not None
        found = hunt(instance, question, Effort(time_limit=max(0.0, min(HUNT_SECONDS, clock.remaining() / 3))))
        return found if found.status == "refuted" else work()

    def work() -> Result:
        claim, details = claim_about(bare, question), question.claim_keys()
        with Store(folder, {"structure": bare.to_json(), "notion": notion} | details) as store:
            (outcome,) = settle([claim], "Proving, case by case", store, workers)
            kept = folder.glob("proof-*.gz") if folder else ()
            files = store.files | {path.name: path.read_bytes() for path in kept}
        if "found" not in outcome:
            timing.current().belief = "The SAT solver believed that the claim holds."
            scope = f"With {question.agents} agents and any {question.valuations.name} valuations"
            message = f"{scope}, some allocation is {_title(question)}."
            return Result("holds", message, notion, bare, details=details | {"evidence": outcome}, _files=files)
        result = refuted(with_rows(instance, outcome["found"], question.valuations), question)
        result.instance, result.details = bare, details | result.details
        return result

    with Workers.of(effort) as workers:
        return answer(Result("unknown", notion=notion, instance=bare), with_a_hunt if hunt else work, effort.time_limit)


def with_rows(instance: Instance, rows: list[Any], valuations: ValuationClass) -> Instance:
    """Give `instance` the valuations that a formula's model stands for."""
    if valuations.additive:
        return instance.with_valuations([Additive(row) for row in rows]).tabulated()
    return instance.with_valuations([Listed((goods_of(m), value) for m, value in row) for row in rows]).tabulated()


def _title(question: Question) -> str:
    return f"{question.title}, with leftovers" if question.partial else question.title


def refuted(example: Instance, question: Question) -> Result:
    """Return the result for a counterexample, with its own proof that it has no fair allocation."""
    none = solve(example, question, Effort())
    if none.status == "unknown":
        raise OutOfTime(none.message)
    if none:
        raise Fault("A supposed counterexample has a fair allocation.")
    message = f"For these valuations no feasible allocation is {_title(question)}."
    if none.details["evidence"]["reason"] == "dense":
        message = none.message
    return Result("refuted", message, none.notion, counterexample=example, details=none.details, _files=none._files)
