"""The method `winding`: how many attempts it makes, and how its proof is written."""

from __future__ import annotations

import hashlib
import math
import sys

from ef1_encodings.bits import goods_of
from verifier.answers.evidence import Evidence
from verifier.claims.proving import Outcomes, Proving
from verifier.claims.running.workers import Workers
from verifier.claims.set_systems import SetSystem
from verifier.claims.winding.attempts import WindingJob, wind
from verifier.claims.winding.exchanges import Exchanges, ListedSets
from verifier.model.instance import Instance
from verifier.questions.claim import Claim
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

# How many attempts one structure gets before it leaves the time to others, and how many each case of a search gets.
ATTEMPTS, ATTEMPTS_IN_A_SEARCH = 64, 16
# A turn that is shorter than this would be over before a worker has started.
SECONDS_FOR_WORKERS = 0.5
PROVES_NOTHING = "That proves nothing about EF1."


def by_winding(request: Proving) -> Outcomes | None:
    if request.instance is None:
        return _in_a_search(request)
    structure, remaining = request.instance.numbered_structures(1)[0], timing.current().remaining()
    job = WindingJob("as given", request.claim, Exchanges.of(structure, request.size))
    attempts = sys.maxsize if request.is_last_try and math.isfinite(remaining) else ATTEMPTS
    workers = request.workers if remaining > SECONDS_FOR_WORKERS else Workers(1)
    (outcome,) = wind([job], attempts, request.effort.seed, request.store, workers)
    if "winding" not in outcome and (outcome or request.is_last_try):
        more = f"No winding was found in {ATTEMPTS} attempts. With --time-limit the search goes on until then."
        raise OutOfTime(f"{outcome.get('none', more)} {PROVES_NOTHING}")
    return request.settle([(0, outcome)])


def _in_a_search(request: Proving) -> Outcomes | None:
    shared = {place: case[0] for place, case in request.unsettled().items() if len(set(case)) == 1}
    jobs = [_job(request.claim, system) for system in shared.values()]
    found = zip(shared, wind(jobs, ATTEMPTS_IN_A_SEARCH, request.effort.seed, request.store, request.workers))
    outcomes = request.settle((place, outcome) for place, outcome in found if "winding" in outcome)
    if outcomes is None and request.is_last_try:
        raise OutOfTime(f"No winding was found for a case with {request.size} goods. {PROVES_NOTHING}")
    return outcomes


def _job(claim: Claim, system: SetSystem) -> WindingJob:
    name = hashlib.sha256(repr((system.size, system.bundles)).encode()).hexdigest()[:24]
    return WindingJob(name, claim, ListedSets(system.size, system.sets))


def with_names(winding: Evidence, instance: Instance) -> Evidence:
    masks = {bundle for split in winding["splits"] for bundle in split}
    named = {bundle: instance.labelled(goods_of(bundle)) for bundle in masks}
    return winding | {"splits": [[named[bundle] for bundle in split] for split in winding["splits"]]}


def in_words(winding: Evidence) -> str:
    splits, cells = len(winding["splits"]), len(winding["cells"])
    if not cells:
        return f"The proof is a path of {splits:,} splits."
    return f"The proof is a winding of {cells:,} cell{'' if cells == 1 else 's'} on {splits:,} splits."
