"""When a method is worth trying unasked, and for how long. None of this can change a verdict."""

from __future__ import annotations

import math

from verifier.methods import needs
from verifier.methods.request import ClaimRequest, Request
from verifier.model import limits, packed
from verifier.runtime import timing

# From this many goods for each agent, bundles count as large.
ROOMY = 8
# From this many agents on, the methods that compare all pairs are worth avoiding.
CROWD = 50
# Past this many items a definition with shares or witnesses is slow, and past this many allocations so is enumeration.
COSTLY_ITEMS, MANY_ALLOCATIONS = 14, 10_000
# The steps that a local search has to itself. Past so many items, no enumeration follows the one for a definition.
LOCAL_STEPS, GUIDED_STEPS, ENUMERATED_ITEMS = 50, 150, 30
# Outside matroids EF1 often fails. So there the provers that can refute wait no longer than this for a winding.
WINDING_FIRST_SECONDS = 0.25
# The time that a prover has before a hunt gets its turn. A hunt by definitions is slower to start.
SAT_SECONDS, SMT_SECONDS, HUNT_SECONDS = 5.0, 20.0, 10.0
# Where SAT and SMT take turns, each turn is this much longer than the one before.
GROWTH = [4.0**turn for turn in range(16)]


def never(request: Request) -> bool:
    return False


def suits_flows(request: Request) -> object:
    """A uniform matroid with nothing else is the paper's own case, unless it has rank 1 or asks for the total."""
    instance, is_small = request.instance, request.size * len(request.instance.agents) <= limits.WRITTEN_OUT
    is_meant = instance.rules or (is_small and request.question.objective == "utilitarian") or instance.has_one_each()
    return instance.is_compact or (is_meant and not request.effort.explain)


def is_a_crowd(request: Request) -> bool:
    return len(request.judges) >= max(CROWD, request.size) and not request.effort.explain


def is_roomy(request: Request) -> bool:
    """Large bundles are too many to list, and leave EF1 so much room that a solver nearly always finds it."""
    return request.question.notion.form.follows_from_ef1 and request.size >= ROOMY * len(request.judges)


def is_large(request: Request) -> bool:
    return is_roomy(request) and request.size * len(request.judges) >= packed.MANY_VALUES and not request.effort.explain


def is_not_additive(request: Request) -> bool:
    return not needs.additive.is_met(request)


def _is_additive_on_a_matroid(request: Request) -> bool:
    return bool(needs.additive.is_met(request) and needs.one_matroid.is_met(request))


def driver_goes_first(request: Request) -> bool:
    """With additive values on a matroid it calls no solver. With --explain its levels are what is wanted."""
    is_to_explain = request.effort.explain and not request.is_start
    return request.effort.oracle == "auto" and (is_to_explain or _is_additive_on_a_matroid(request))


def is_looser_than_ef1(request: Request) -> bool:
    """Local search aims at EF1, which may be out of reach where plain turns meet the notion."""
    first = request.judges[0]
    return first.partial or first.form.left_out(may_hold=_is_additive_on_a_matroid(request)) is None


def wants_an_optimum(request: Request) -> bool:
    return request.needs_a_start


def has_many_costly_items(request: Request) -> bool:
    return request.size > COSTLY_ITEMS and any(part.is_costly for part in request.question.notion.definition.parts)


def allocations_in(request: Request) -> int:
    return int(len(request.instance.agents) ** min(request.size, 64))


def has_many_allocations(request: Request) -> bool:
    return allocations_in(request) > MANY_ALLOCATIONS


def share_of_unfinished(request: Request) -> float:
    """Return the seconds that the unfinished tasks get for each second of the method beside them."""
    if request.question.notion.fast:
        return 0.2 if is_roomy(request) else 1.0
    return 0.1 if allocations_in(request) <= 10**5 else 1.0


def is_past_proof(request: ClaimRequest) -> bool:
    """Equal values refute a claim where the goods cannot be split, and do so without a list of all the bundles."""
    from verifier.matroids.partition import Stuck, partition

    matroid = request.instance and request.instance.shared_structure()
    try:
        if matroid and matroid.is_matroid and needs.plain_ef1.is_met(request) and not request.claim.partial:
            partition([matroid] * request.claim.agents, range(request.size))
    except Stuck:
        return True
    return request.size > limits.CLAIM_SIZE


def suits_smt(request: ClaimRequest) -> bool:
    """Where there is a fast form, SAT is the quicker. With Pareto optimality either may be, and by far."""
    return not request.claim.notion.fast or request.claim.pareto


def _at_most_a_third(seconds: float) -> float:
    return min(seconds, timing.current().remaining() / 3)


def seconds_to_wind(request: ClaimRequest) -> list[float]:
    """No matroid that splits is known to fail EF1, so one gets all its attempts before the other provers start."""
    if request.instance is None:
        return [math.inf]
    most, shared = timing.current().remaining() * 2 / 3, request.instance.shared_structure()
    return [most, 0, math.inf] if shared and shared.is_matroid else [WINDING_FIRST_SECONDS, most, math.inf]


def _before_and_after_a_hunt(request: ClaimRequest, seconds: float) -> list[float]:
    return [_at_most_a_third(seconds), math.inf] if request.instance else [math.inf]


def seconds_for_sat(request: ClaimRequest) -> list[float]:
    if request.claim.pareto:
        return [(0.5 if request.claim.valuations.additive else 2) * factor for factor in GROWTH]
    return _before_and_after_a_hunt(request, SAT_SECONDS)


def seconds_for_smt(request: ClaimRequest) -> list[float]:
    return (
        [2 * factor for factor in GROWTH]
        if request.claim.notion.fast
        else _before_and_after_a_hunt(request, SMT_SECONDS)
    )


def seconds_to_hunt(request: ClaimRequest) -> list[float]:
    seconds = _at_most_a_third(HUNT_SECONDS)
    return [0, seconds] if request.claim.notion.fast and request.claim.pareto else [seconds]
