"""When a winding is tried, beside the provers that can refute."""

from __future__ import annotations

import hashlib
import math
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from ef1_encodings.bits import goods_of
from verifier.answers.result import Result
from verifier.claims.running.store import Store
from verifier.claims.running.workers import Workers
from verifier.claims.set_systems import SetSystem
from verifier.claims.winding.attempts import Outcome, WindingJob, wind
from verifier.claims.winding.exchanges import Exchanges, ListedSets
from verifier.model.instance import Instance
from verifier.questions.question import Effort, Question
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

# How many attempts one structure gets if there is no time limit, and how many each case of a search gets.
ATTEMPTS, ATTEMPTS_IN_A_SEARCH = 64, 16
# Outside matroids EF1 often fails. So there the other provers wait no longer than this.
HEAD_START_SECONDS = 0.25
PROVES_NOTHING = "That proves nothing about EF1."


def is_tried(question: Question, effort: Effort, is_shared: bool) -> bool:
    return effort.method != "sat" and is_shared and question.why_no_winding() is None


class Winder:
    """The attempts at one instance. A later call goes on where an earlier one has stopped."""

    def __init__(self, bare: Instance, question: Question, effort: Effort, store: Store, workers: Workers) -> None:
        self.bare, self.seed, self.store, self.workers = bare, effort.seed, store, workers
        (self.structure,) = set(bare.numbered_structures(question.agents))
        self.goal = WindingJob("as given", question, Exchanges.of(self.structure, len(bare.goods)))
        self.outcome = Outcome()

    def first(self) -> bool:
        """Try before the other provers do. No matroid that splits is known to fail, so one gets all its attempts."""
        if self.structure.is_matroid:
            return self.for_a_while()
        return self._for(HEAD_START_SECONDS, Workers(1))

    def for_a_while(self) -> bool:
        return self._for(timing.current().remaining() * 2 / 3, self.workers)

    def _for(self, seconds: float, workers: Workers) -> bool:
        with suppress(OutOfTime), timing.limited(max(0.0, seconds)):
            self._wind(ATTEMPTS, workers)
        workers.abandon()
        return "winding" in self.outcome

    def to_the_end(self) -> bool:
        self._wind(sys.maxsize if math.isfinite(timing.current().remaining()) else ATTEMPTS, self.workers)
        return "winding" in self.outcome

    def _wind(self, attempts: int, workers: Workers) -> None:
        self.outcome = self.outcome or wind([self.goal], attempts, self.seed, self.store, workers)[0]

    def why_not(self) -> str:
        more = f"No winding was found in {ATTEMPTS} attempts. With --time-limit the search goes on until then."
        return f"{self.outcome.get('none', more)} {PROVES_NOTHING}"

    def written(self) -> dict[str, Any]:
        """Return the key of the certificate, in which the goods have their names."""
        winding = self.outcome["winding"]
        masks = {bundle for split in winding["splits"] for bundle in split}
        named = {bundle: self.bare.labelled(goods_of(bundle)) for bundle in masks}
        return {"winding": winding | {"splits": [[named[bundle] for bundle in split] for split in winding["splits"]]}}


def in_words(result: Result) -> str:
    splits, cells = (len(result.details["winding"][key]) for key in ("splits", "cells"))
    if not cells:
        return f"The proof is a path of {splits:,} splits."
    return f"The proof is a winding of {cells:,} cell{'' if cells == 1 else 's'} on {splits:,} splits."


def wind_or_else(
    others: Callable[[list[Sequence[SetSystem]]], list[Any]],
    question: Question,
    cases: Sequence[Sequence[SetSystem]],
    effort: Effort,
    store: Store,
    workers: Workers,
) -> list[Any]:
    """Return an outcome for each case of a search: a winding, or else what `others` makes of those that are left."""
    tried = [place for place, case in enumerate(cases) if is_tried(question, effort, len(set(case)) == 1)]
    goals = [_goal(question, cases[place][0]) for place in tried]
    found = zip(tried, wind(goals, ATTEMPTS_IN_A_SEARCH, effort.seed, store, workers))
    outcomes = {place: outcome for place, outcome in found if "winding" in outcome}
    if left := [place for place in range(len(cases)) if place not in outcomes]:
        if effort.method == "winding":
            raise OutOfTime(f"No winding was found for a case with {cases[0][0].size} goods. {PROVES_NOTHING}")
        outcomes |= zip(left, others([cases[place] for place in left]))
    return [outcomes[place] for place in range(len(cases))]


def _goal(question: Question, system: SetSystem) -> WindingJob:
    name = hashlib.sha256(repr((system.size, system.bundles)).encode()).hexdigest()[:24]
    return WindingJob(name, question, ListedSets(system.size, system.sets))
