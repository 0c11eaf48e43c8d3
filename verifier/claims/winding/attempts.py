"""Attempts at a winding. Each is a task that its seed and number fix, so they can run anywhere, and resume."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from verifier.claims.running.store import SCRATCH, Store
from verifier.claims.running.workers import Workers
from verifier.claims.winding.cells import Cell
from verifier.claims.winding.equations import TooMany, decide
from verifier.claims.winding.exchanges import Exchanges
from verifier.claims.winding.paths import path_to_turn, some_split
from verifier.claims.winding.shrinking import shrink
from verifier.claims.winding.splits import Split, Splits
from verifier.matroids.partition import Stuck
from verifier.model import limits
from verifier.questions.claim import Claim
from verifier.runtime import timing

# What an attempt returns: {"winding": its splits as masks, and its cells}; {"none": why there is none}; or {}.
Outcome = dict[str, Any]
NO_SPLIT, NO_WINDING = "The goods cannot be split at all.", "This structure has no winding."
# The linear algebra gets this much work after the first attempt, which takes about 0.05 s. It gets four times as much
# whenever the number of attempts has doubled, up to the most.
FIRST_WORK, MOST_WORK = 30_000, 30_000_000


@dataclass(frozen=True)
class WindingJob:
    """A structure that all agents share. A folder knows it by its `name`."""

    name: str
    claim: Claim
    exchanges: Exchanges


def attempt(job: WindingJob, seed: int, number: int) -> Outcome:
    timing.current().count("attempts at a winding")
    claim, rng = job.claim, random.Random(f"{seed}/{number}")
    splits, flat = Splits(job.exchanges, claim.agents, claim.is_balanced_ef1), claim.valuations.additive
    try:
        start = some_split(splits, rng)
    except Stuck:
        return {"none": NO_SPLIT}
    if start and (path := path_to_turn(splits, start, rng)):
        if claim.agents == 2:
            return _written(splits, path, [])
        if cells := shrink(splits, path, flat, rng):
            return _written(splits, [], cells)
    work = FIRST_WORK * (number + 1) ** 2
    if number & (number + 1) or work > 2 * MOST_WORK or splits.size > limits.CLAIM_SIZE:
        return {}
    try:
        found = decide(splits, flat, work)
    except TooMany:
        return {}
    return _written(splits, *found) if found else {"none": NO_WINDING}


def _written(splits: Splits, path: list[Split], cells: list[Cell]) -> Outcome:
    places: dict[Split, int] = {}
    corners = [[places.setdefault(corner, len(places)) for corner in cell] for cell in cells]
    return {"winding": {"splits": list(map(splits.bundles, path or places)), "cells": corners}}


def wind(jobs: Sequence[WindingJob], attempts: int, seed: int, store: Store, workers: Workers) -> list[Outcome]:
    """Make up to so many attempts at each job. If one job is left, the workers make different attempts at it."""
    outcomes, made = [Outcome() for _ in jobs], 0
    while made < attempts and (waiting := [place for place, outcome in enumerate(outcomes) if not outcome]):
        # The first attempt is often over before a process could be started.
        pool = Workers(1) if len(jobs) == 1 and not made else workers
        numbers = range(made, min(attempts, made + max(1, pool.width() // len(waiting))))
        tries = [(place, number) for place in waiting for number in numbers]
        tasks = [(f"winding/{jobs[p].name}/{seed}/{n}", attempt, (jobs[p], seed, n)) for p, n in tries]
        for (place, _), outcome in zip(tries, store.run(SCRATCH, f"Winding, attempt {made + 1}", tasks, pool)):
            outcomes[place] = outcomes[place] or outcome
        made = numbers.stop
    return outcomes
