"""`ef1 prove`: a proof for all valuations on one structure, or valuations with no fair allocation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from ef1_encodings.bits import goods_of
from verifier.answers.answering import answer
from verifier.answers.result import Result
from verifier.claims.by_sat import SatJob, settle
from verifier.claims.running.store import Store
from verifier.claims.running.workers import Workers
from verifier.claims.set_systems import SetSystem
from verifier.claims.symbolic.agent_structures import AgentStructures
from verifier.claims.winding import by_winding
from verifier.claims.winding.attempts import NO_SPLIT
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.numbers import exact, shown
from verifier.model.valuations import Additive, Listed
from verifier.questions.question import Effort, Question
from verifier.runtime import timing
from verifier.runtime.errors import Fault, OutOfTime
from verifier.solving.certify import certify
from verifier.solving.solve import solve

# The time that a proof has before a hunt gets its turn. A hunt by definitions is slower to start.
QUICK_SECONDS, QUICK_BY_DEFINITIONS, HUNT_SECONDS = 5.0, 20.0, 10.0
# The proofs with rules of their own look for a counterexample in this many structures at a time.
BATCH = 64
FIXED_BY_THE_CLAIM = (
    "format",
    "status",
    "notion",
    "definitions",
    "instance",
    "allocation",
    "pareto",
    "partial",
    "stats",
)


def _systems(instance: Instance, question: Question) -> list[SetSystem]:
    structures = instance.numbered_structures(question.agents)
    systems = {structure: SetSystem.of(structure, len(instance.goods)) for structure in set(structures)}
    return [systems[structure] for structure in structures]


def claim_about(instance: Instance, question: Question) -> SatJob:
    return SatJob.about(_systems(instance, question), question)


def settle_each(
    question: Question, cases: Sequence[Sequence[SetSystem]], stage: str, store: Store, workers: Workers
) -> list[Any]:
    """A case has a set system for each agent. Return its evidence, or {"found": a counterexample}, or then None."""
    if question.expression:
        from verifier.claims.symbolic import by_smt as by_definitions

        return by_definitions.settle(question, list(map(as_structures, cases)), stage, store, workers)
    outcomes: list[Any] = []
    for start in range(0, len(cases), BATCH):
        claims = [SatJob.about(systems, question) for systems in cases[start : start + BATCH]]
        outcomes += [
            {"found": {"rows": o["found"]}} if "found" in o else o for o in settle(claims, stage, store, workers)
        ]
        if any("found" in outcome for outcome in outcomes[start:]):
            break
    return outcomes + [None] * (len(cases) - len(outcomes))


def as_structures(systems: Sequence[SetSystem]) -> AgentStructures:
    kinds = list(dict.fromkeys(systems))
    return AgentStructures(
        kinds[0].size, tuple(tuple(kind.bundles) for kind in kinds), tuple(map(kinds.index, systems))
    )


def bare_for(instance: Instance, question: Question) -> Instance:
    """Return the structure alone, as the certificate of a claim has it."""
    bare = instance.without_valuations()
    bare = bare.tabulated() if bare.has_functions() else bare
    return bare.as_mixed() if "mixed" in question.valuations.words else bare


def in_words(question: Question) -> str:
    entitled = f" entitled to {', '.join(map(shown, question.entitlements))}" if question.entitlements else ""
    scope = f"{question.agents} agents{entitled} and any {question.valuations.title} valuations"
    subject = f"every allocation that is {question.given.text}" if question.given else "some allocation"
    return f"{scope}, {subject} is {_title(question)}"


def prove(
    instance: Instance,
    question: Question,
    effort: Effort,
    hunt: Callable[[Instance, Question, Effort], Result] | None = None,
) -> Result:
    """A winding is tried first where it applies. If no proof is quick, `hunt` gets a short turn before they go on."""
    bare = bare_for(instance, question)

    def work() -> Result:
        asked = {"structure": bare.to_json(), "notion": question.name} | question.claim_keys()
        with Store(effort.folder, asked) as store:
            return _Proving(bare, question, effort, store, workers, hunt and partial(hunt, instance, question)).result()

    with Workers.of(effort) as workers:
        return answer(Result("unknown", notion=question.name, instance=bare), work, effort.time_limit)


@dataclass
class _Proving:
    bare: Instance
    question: Question
    effort: Effort
    store: Store
    workers: Workers
    hunt: Callable[[Effort], Result] | None

    def result(self) -> Result:
        is_shared = bool(self.bare.goods and self.bare.shared_structure())
        if not by_winding.is_tried(self.question, self.effort, is_shared):
            return self.by_values(None)
        winder, cause = by_winding.Winder(self.bare, self.question, self.effort, self.store, self.workers), ""
        if self.effort.method == "auto":
            if winder.first():
                return self.wound(winder)
            try:
                return self.by_values(winder)
            except OutOfTime as error:
                timing.current().tick()
                self.workers.abandon()
                cause = f"{error} "
        if not winder.to_the_end():
            raise OutOfTime(cause + winder.why_not())
        return self.wound(winder)

    def by_values(self, winder: by_winding.Winder | None) -> Result:
        """These provers can refute too."""
        is_large = len(self.bare.goods) > limits.CLAIM_SIZE
        if is_large or (winder and winder.outcome.get("none") == NO_SPLIT and not self.question.partial):
            return self.by_equal_values()
        if self.hunt is None:
            return self.by_cases()
        clock, seconds = timing.current(), QUICK_BY_DEFINITIONS if self.question.expression else QUICK_SECONDS
        with suppress(OutOfTime), timing.limited(max(0.0, min(seconds, clock.remaining() / 3))):
            return self.by_cases()
        clock.tick()
        self.workers.abandon()
        found = self.hunt(Effort(time_limit=max(0.0, min(HUNT_SECONDS, clock.remaining() / 3)), method="sat"))
        if found.status == "refuted":
            return found
        return self.wound(winder) if winder and winder.for_a_while() else self.by_cases()

    def by_equal_values(self) -> Result:
        """Try one valuation that is in every class. It refutes the claim if the goods cannot be split, for one."""
        question, ones = self.question, Additive([1] * len(self.bare.goods))
        example = self.bare.with_valuations([ones] * question.agents).with_entitlements(question.entitlements or None)
        tried = solve(example, question.about(example), Effort(time_limit=max(0.0, timing.current().remaining() / 2)))
        if tried.status != "none":
            raise OutOfTime(f"The provers that can refute take at most {limits.CLAIM_SIZE} goods.")
        return self.as_asked(_refuted_by(tried, example, question))

    def by_cases(self) -> Result:
        question, folder = self.question, self.effort.folder
        case = _systems(self.bare, question)
        (outcome,) = settle_each(question, [case], "Proving, case by case", self.store, self.workers)
        if found := outcome.get("found"):
            example = with_rows(self.bare, found["rows"], question)
            return self.as_asked(refuted(example, question, found.get("allocation")))
        timing.current().belief = "The SAT solver believed that the claim holds."
        result = self.holds({"evidence": outcome})
        kept = folder.glob("proof-*.gz") if folder else ()
        result._files = self.store.files | {path.name: path.read_bytes() for path in kept}
        return result

    def wound(self, winder: by_winding.Winder) -> Result:
        result = self.holds(winder.written())
        result.message += f" {by_winding.in_words(result)}"
        return result

    def holds(self, evidence: dict[str, Any]) -> Result:
        question = self.question
        result = Result("holds", f"With {in_words(question)}.", question.name, self.bare)
        result.details, result._format = question.claim_keys() | evidence, question.format_for(None)
        return result

    def as_asked(self, result: Result) -> Result:
        result.instance, result.details = self.bare, result.details | self.question.claim_keys()
        return result


def with_rows(instance: Instance, rows: list[Any], question: Question) -> Instance:
    """Give `instance` the valuations that a formula's model stands for, and the claim's entitlements."""
    valuations = [
        Additive.of(list(map(exact, row)))
        if question.valuations.additive
        else Listed((goods_of(goods), exact(value)) for goods, value in row)
        for row in rows
    ]
    return bare_for(instance, question).with_valuations(valuations).with_entitlements(question.entitlements or None)


def _title(question: Question) -> str:
    return f"{question.title}, with leftovers" if question.partial else question.title


def refuted(example: Instance, question: Question, bundles: Sequence[int] | None = None) -> Result:
    """Return the result for a counterexample, with certificates of its own. An implication needs the `bundles`."""
    if question.given and bundles:
        return _refuted_implication(example, question, example.named(map(goods_of, bundles)))
    return _refuted_by(_as_expected(solve(example, question.about(example), Effort()), "none"), example, question)


def _refuted_by(none: Result, example: Instance, question: Question) -> Result:
    message = f"For these valuations no feasible allocation is {_title(question)}."
    if none.details["evidence"]["reason"] == "dense":
        message = none.message
    result = Result("refuted", message, question.name, counterexample=example, details=none.details, _files=none._files)
    result._format = question.format_for(None)
    return result


def _refuted_implication(example: Instance, question: Question, allocation: Any) -> Result:
    assert question.given is not None
    fair = _as_expected(certify(example, allocation, question.about(example, given=True), Effort()), "fair")
    unfair = _as_expected(certify(example, allocation, question.about(example), Effort()), "unfair")
    message = f"For these valuations, this allocation is {question.given.text}. {unfair.message}"
    details = {"verdicts": {half.status: half._without(FIXED_BY_THE_CLAIM) for half in (fair, unfair)}}
    result = Result("refuted", message, question.name, allocation=allocation, counterexample=example, details=details)
    result._files, result._format = fair._files | unfair._files, question.format_for(None)
    return result


def _as_expected(result: Result, status: str) -> Result:
    if result.status == "unknown":
        raise OutOfTime(result.message)
    if result.status != status:
        raise Fault(f"A supposed counterexample is none. {result.message}")
    return result
