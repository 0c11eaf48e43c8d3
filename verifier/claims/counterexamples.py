"""From the values that a prover or a hunt has found to a `refuted` with certificates of its own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ef1_encodings.bits import goods_of
from verifier.answers.result import Result, as_a_part
from verifier.model.instance import Instance
from verifier.model.numbers import exact
from verifier.model.valuations import Additive, Listed
from verifier.questions.claim import Claim
from verifier.questions.question import Effort
from verifier.runtime.errors import Fault, OutOfTime
from verifier.solving.certify import certify
from verifier.solving.solve import solve

FIXED_BY_THE_CLAIM = ("format", "status", "notion", "definitions", "instance", "allocation", "pareto", "partial")


def bare_for(instance: Instance, claim: Claim) -> Instance:
    """Return the structure alone, as the certificate of a claim has it."""
    bare = instance.without_valuations()
    bare = bare.tabulated() if bare.has_functions() else bare
    return bare.as_mixed() if "mixed" in claim.valuations.words else bare


def with_rows(instance: Instance, rows: list[Any], claim: Claim) -> Instance:
    """Give `instance` the valuations that a formula's model stands for, and the claim's entitlements."""
    valuations = [
        Additive.of(list(map(exact, row)))
        if claim.valuations.additive
        else Listed((goods_of(goods), exact(value)) for goods, value in row)
        for row in rows
    ]
    return bare_for(instance, claim).with_valuations(valuations).with_entitlements(claim.entitlements or None)


def refuted(example: Instance, claim: Claim, bundles: Sequence[int] | None = None) -> Result:
    """An implication needs the `bundles` that meet one notion and fail the other."""
    if not (claim.given and bundles):
        return refuted_by(_as_expected(solve(example, claim.about(example), Effort()), "none"), claim)
    allocation = example.named(map(goods_of, bundles))
    fair = _as_expected(certify(example, allocation, claim.about(example, given=True), Effort()), "fair")
    unfair = _as_expected(certify(example, allocation, claim.about(example), Effort()), "unfair")
    message = f"For these valuations, this allocation is {claim.given.name}. {unfair.message}"
    details = {"verdicts": {half.status: as_a_part(half, FIXED_BY_THE_CLAIM) for half in (fair, unfair)}}
    result = Result("refuted", message, claim.notion.name, counterexample=example, details=details)
    result.allocation, result._format = allocation, claim.format_for()
    return result


def refuted_by(none: Result, claim: Claim) -> Result:
    is_too_dense = none.details["evidence"]["reason"] == "dense"
    message = none.message if is_too_dense else f"For these valuations no feasible allocation is {claim.title}."
    name, version = claim.notion.name, claim.format_for()
    return Result("refuted", message, name, counterexample=none.instance, details=none.details, _format=version)


def _as_expected(result: Result, status: str) -> Result:
    if result.status == "unknown":
        raise OutOfTime(result.message)
    if result.status != status:
        raise Fault(f"A supposed counterexample is none. {result.message}")
    return result
