"""`ef1 prove`: a proof for all valuations on one structure, or valuations with no fair allocation."""

from __future__ import annotations

from verifier.answers.answering import answer
from verifier.answers.evidence import Evidence
from verifier.answers.result import Result
from verifier.claims.counterexamples import bare_for, refuted, refuted_by, with_rows
from verifier.claims.proving import Proving
from verifier.claims.running.store import Store
from verifier.claims.running.workers import Workers
from verifier.claims.winding.by_winding import in_words, with_names
from verifier.methods.choice import chosen, first_answer, serves
from verifier.methods.request import ClaimRequest
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.valuations import Additive
from verifier.questions.claim import PAST_THE_LIMIT, Claim
from verifier.questions.question import Effort
from verifier.runtime import timing
from verifier.runtime.errors import InputError, OutOfTime
from verifier.solving.solve import solve


def request_for(instance: Instance, claim: Claim, effort: Effort) -> ClaimRequest:
    """Refuse a claim that is too large for every prover, and a method that does not serve it."""
    request = ClaimRequest("prove", effort, claim, len(instance.goods), bool(instance.shared_structure()), instance)
    if effort.method != "auto":
        chosen(request)
    if request.size > (limits.WINDING_GOODS if serves("winding", request) else limits.CLAIM_SIZE):
        raise InputError(PAST_THE_LIMIT)
    return request


def prove(instance: Instance, claim: Claim, effort: Effort) -> Result:
    asked, bare = request_for(instance, claim, effort), bare_for(instance, claim)

    def work() -> Result:
        stated = {"structure": bare.to_json(), "notion": claim.notion.name} | claim.claim_keys()
        with Store(effort.folder, stated) as store:
            subject = claim, asked.size, asked.is_shared, bare
            request = Proving("prove", effort, *subject, store=store, workers=workers, stage="Proving, case by case")
            found = first_answer(request)
            result = found if isinstance(found, Result) else _result(found[0], bare, claim, store)
        result.instance, result.method = bare, request.method
        result.details = claim.claim_keys() | result.details
        return result

    with Workers.of(effort) as workers:
        return answer(lambda: Result("unknown", notion=claim.notion.name, instance=bare), work, effort.time_limit)


def _result(outcome: Evidence, bare: Instance, claim: Claim, store: Store) -> Result:
    if found := outcome.get("found"):
        return refuted(with_rows(bare, found["rows"], claim), claim, found.get("allocation"))
    version = (claim.by_definition() if "cases" in outcome else claim).format_for()
    result = Result("holds", f"With {claim.in_words()}.", claim.notion.name, _format=version)
    if winding := outcome.get("winding"):
        result.message += f" {in_words(winding)}"
        result.details = {"winding": with_names(winding, bare)}
    else:
        timing.current().belief = "The SAT solver believed that the claim holds."
        result.details = {"evidence": store.with_files(outcome)}
    return result


def by_equal_values(request: Proving) -> Result | None:
    """Try one valuation that is in every class. It refutes the claim if the goods cannot be split, for one."""
    claim, bare, ones = request.claim, request.instance, Additive([1] * request.size)
    assert bare is not None
    example = bare.with_valuations([ones] * claim.agents).with_entitlements(claim.entitlements or None)
    tried = solve(example, claim.about(example), Effort(time_limit=max(0.0, timing.current().remaining() / 2)))
    if tried.status != "none" and request.size > limits.CLAIM_SIZE:
        raise OutOfTime(f"The provers that can refute take at most {limits.CLAIM_SIZE} goods.")
    return refuted_by(tried, claim) if tried.status == "none" else None
