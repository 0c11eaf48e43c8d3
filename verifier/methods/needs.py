"""What a method may need of a question, with the words that a refusal and the manual use for it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from verifier.methods.request import ClaimRequest, Request
from verifier.model import limits

R = TypeVar("R")


class Need(NamedTuple, Generic[R]):
    words: str
    is_met: Callable[[R], object]


def _is_a_flow(request: Request) -> bool:
    """The flows count all values in one unit. A long one is worth it only for the total, which is in that unit."""
    instance = request.instance
    if instance.is_compact or not (request.size and instance.is_assignment()):
        return instance.is_compact and instance.is_by_counts
    bits = sum(scale.bit_length() for scale in {row.scale for row in instance.numbered_valuations()})
    return bits < (3 * limits.DENOMINATOR_DIGITS if request.question.objective == "utilitarian" else 2_000)


def _has_a_goal(request: Request) -> object:
    notion = request.question.notion
    if notion.by_shares:
        return request.is_start
    return notion.fast or request.objective or request.question.pareto or request.instance.is_compact


def _are_two_or_alike(request: Request) -> bool:
    return len(request.judges) == 2 or all(map(request.judges[0].same_as, request.judges))


Of, OfClaim = Need[Request], Need[ClaimRequest]

written_out = Of("a written-out instance", lambda r: not r.instance.is_compact)
assignment = Of("an assignment", _is_a_flow)
goal_of_a_flow = Of("a notion about envy, an --objective or --pareto", _has_a_goal)
fast_form = Of("a fast form", lambda r: r.question.notion.fast and not r.instance.is_compact)
no_optimum = Of("no --objective, --pareto or maximin shares", lambda r: not r.needs_a_start)
no_objective = Of("no --objective", lambda r: not r.objective)
an_objective = Of("an --objective", lambda r: r.objective)
a_count = Of("--count or --all", lambda r: r.question.count)
additive = Of("additive values", lambda r: r.judges[0].weights is not None)
unmixed = Of("goods or chores", lambda r: not r.instance.mixed)
all_given_out = Of("no leftovers", lambda r: not r.judges[0].partial)
no_partial = Of("no --partial", lambda r: not r.question.partial)
one_structure = Of("one structure", lambda r: r.instance.shared_structure())
one_matroid = Of("a matroid", lambda r: (shared := r.instance.shared_structure()) and shared.is_matroid)
two_agents = Of("two agents", lambda r: len(r.judges) == 2)
two_or_alike = Of("two agents or one valuation", _are_two_or_alike)
# These four follow `fast_form`.
up_to_one = Of("a notion that EF1 implies", lambda r: r.question.notion.form.follows_from_ef1)
epistemic = Of("epistemic EF1", lambda r: r.question.notion.form.epistemic)
maximin = Of("mms", lambda r: r.question.notion.by_shares)
pairwise = Of("neither epistemic EF1 nor mms", lambda r: not (epistemic.is_met(r) or maximin.is_met(r)))

plain_ef1 = OfClaim(
    'the notion ef1 or "ef1 and balanced"', lambda r: r.claim.notion.normal == "ef1" or r.claim.is_balanced_ef1
)
two_or_three = OfClaim("two or three agents", lambda r: r.claim.agents in (2, 3))
existence = OfClaim("no --given", lambda r: not r.claim.given)
no_pareto = OfClaim("no --pareto", lambda r: not r.claim.pareto)
no_leftovers = OfClaim("no --partial", lambda r: not r.claim.partial)
equal_entitlements = OfClaim("equal entitlements", lambda r: len(set(r.claim.entitlements)) <= 1)
one_sign = OfClaim("no mixed items", lambda r: "mixed" not in r.claim.valuations.words)
one_structure_for_all = OfClaim("one structure", lambda r: r.is_shared)
some_goods = OfClaim("at least one good", lambda r: r.size)
few_goods = OfClaim(f"a size within the limit of {limits.CLAIM_SIZE} goods", lambda r: r.size <= limits.CLAIM_SIZE)
two_goods_each = OfClaim("two goods for each agent", lambda r: r.size == 2 * r.claim.agents)
fast_claim = OfClaim("a fast form", lambda r: r.claim.notion.fast)
claims_up_to_one = OfClaim("a notion that EF1 implies", lambda r: r.claim.notion.form.follows_from_ef1)
one_instance = OfClaim("ef1 prove", lambda r: r.instance)
no_conjecture = OfClaim("a target other than the conjectures", lambda r: not r.is_conjecture)
