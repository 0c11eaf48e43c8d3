"""Try family after family, the smallest first, and return to the undecided ones with more patience."""

from __future__ import annotations

import heapq
import json
import random
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from verifier.answers.answering import answer
from verifier.answers.result import Result, checked
from verifier.claims.hunting import hunt_results
from verifier.claims.hunting.attempt import attempt
from verifier.claims.hunting.families import ranked, tops
from verifier.claims.hunting.terms import Family, Hunt
from verifier.claims.prove import prove
from verifier.claims.running.store import SCRATCH, Store
from verifier.claims.running.workers import Call, Workers
from verifier.methods.choice import serves
from verifier.methods.request import ClaimRequest
from verifier.model.instance import Instance
from verifier.model.structures import Structure
from verifier.questions.question import Effort
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime
from verifier.runtime.storage import write_atomically

FIRST_BUDGET = 4_000
# A second try has this much more budget, and waits for the families that are this much larger.
MORE_BUDGET, LATER = 4, 2.0
# So does the family with higher values: a little at first, and then much.
NEXT_TOP_LATER = {2: 1.3, 1: 4.0}
# The lists are written this often as well as at the end, which a run that is killed does not reach.
WRITE_SECONDS = 10
# A winding is looked for this long before a structure is hunted. Outside matroids a counterexample is often near.
WINDING_SECONDS_IN_A_MATROID, WINDING_SECONDS = 5.0, 0.1
SKIPPED = {"status": "winds", "budget": 0, "seconds": 0}


def run_hunt(
    hunt: Hunt, families: Callable[[random.Random], list[Family]], given: Instance | None, subject: Any, effort: Effort
) -> Result:
    """`given` is the structure, if the user gave one. `subject` tells this hunt from others in a folder."""
    folder, seed = effort.folder, effort.seed
    with Workers.of(effort) as workers, Store(folder, {"hunt": subject, "seed": seed} | hunt.to_json()) as store:
        queue = _Queue(hunt, store, effort, has_drawn=given is None)

        def work() -> Result:
            if given and queue.winds("as given", given.numbered_structures(hunt.claim.agents)):
                raise OutOfTime("There is nothing to hunt for, since the structure winds. ef1 prove gives that proof.")
            timing.current().begin("Listing symmetries")
            if not (found := queue.run(families(random.Random(seed)), workers)):
                raise OutOfTime("No families are left to try.")
            return checked(hunt_results.counterexample(hunt, *found, given))

        try:
            result = answer(lambda: Result("unknown", notion=hunt.claim.notion.name), work, effort.time_limit)
        finally:
            queue.write_lists()
    if (skipped := sum(queue.wound.values())) and given:
        return result
    if result.counterexample is None:
        result.message += f" Skipped, since they wind: {skipped} structure{'s' * (skipped > 1)}." if skipped else ""
        result.message = f"No counterexample in {len(queue.tried):,} families. {result.message} A hunt proves nothing."
        result.details["table"] = hunt_results.summary(queue.tried.values()) if queue.tried else []
    elif folder:
        write_atomically(folder / "counterexample.json", json.dumps(result.counterexample.to_json()).encode())
        result.save(folder / "result.json")
    return result


class _Queue:
    def __init__(self, hunt: Hunt, store: Store, effort: Effort, has_drawn: bool) -> None:
        self.hunt, self.store, self.effort, self.has_drawn = hunt, store, effort, has_drawn
        self.rng, self.written_at = random.Random(effort.seed), time.monotonic()
        # By the name of a structure, whether it winds.
        self.wound: dict[str, bool] = {}
        self.skipped: list[Family] = []
        self.waiting: list[tuple[float, float, int, Family]] = []
        self.tried: dict[str, tuple[Family, dict[str, Any]]] = {}
        self.found: tuple[Family, dict[str, Any]] | None = None

    def write_lists(self) -> None:
        self.written_at = time.monotonic()
        tried = [*self.tried.values(), *((family, SKIPPED) for family in self.skipped)]
        if (folder := self.store.folder) and (tried or (self.wound and not (folder / "families.csv").exists())):
            write_atomically(folder / "families.csv", hunt_results.as_csv(tried))
            if self.has_drawn and (drawn := hunt_results.structures(self.hunt, tried)):
                write_atomically(folder / "structures.json", json.dumps(drawn).encode())

    def winds(self, name: str, structures: Sequence[Structure]) -> bool:
        """Tell whether a checked winding is found quickly. There is then no counterexample on these structures."""
        claim = self.hunt.claim
        request = ClaimRequest("prove", self.effort, claim, self.hunt.size, len(set(structures)) == 1)
        if name not in self.wound and self.effort.method == "auto" and serves("winding", request):
            instance = Instance(None, structures[0], goods=range(self.hunt.size), chores=claim.chores)
            seconds = WINDING_SECONDS_IN_A_MATROID if structures[0].is_matroid else WINDING_SECONDS
            self.wound[name] = bool(prove(instance, claim, Effort(seconds, method="winding", seed=self.effort.seed)))
        return self.wound.get(name, False)

    def _push(self, rank: float, family: Family, budget: int) -> None:
        heapq.heappush(self.waiting, (rank, self.rng.random(), budget, family))

    def _record(self, rank: float, family: Family, outcome: dict[str, Any]) -> None:
        self.tried[family.key] = family, outcome
        higher = [top for top in tops(self.hunt) if top > family.top > 0]
        if outcome["status"] == "refuted":
            self.found = self.found or (family, outcome)
        elif outcome["status"] == "undecided":
            self._push(rank * LATER, family, outcome["budget"] * MORE_BUDGET)
        elif outcome["status"] == "exhausted" and higher and "any values" not in outcome:
            self._push(rank * NEXT_TOP_LATER[len(higher)], replace(family, top=higher[0]), outcome["budget"])

    def _refill(self, tasks: deque[Call], count: int) -> int:
        """Add up to `count` tasks, passing over the tries that the folder holds. Return how many were added."""
        added = 0
        while self.waiting and added < count and not self.found:
            rank, _, budget, family = heapq.heappop(self.waiting)
            if outcome := self.store.get(SCRATCH, f"{family.key}/{budget}"):
                self._record(rank, family, outcome)
            elif self.winds(family.on, family.structures or ()):
                self.skipped.append(family)
            else:
                tasks.append(((rank, family), attempt, (self.hunt, family, budget, self.effort.seed)))
                added += 1
        return added

    def run(self, families: list[Family], workers: Workers) -> tuple[Family, dict[str, Any]] | None:
        for rank, family in ranked(self.hunt, families):
            self._push(rank, family, FIRST_BUDGET)
        tasks, clock = deque[Call](), timing.current()
        width = workers.width()
        running = self._refill(tasks, width)
        for (rank, family), outcome in () if self.found else workers.run(tasks):
            self.store.put(SCRATCH, f"{family.key}/{outcome['budget']}", outcome)
            self._record(rank, family, outcome)
            width = width if len(self.tried) % 100 else workers.width()
            running += self._refill(tasks, width - running + 1) - 1
            if self.found:
                workers.abandon()
                break
            if time.monotonic() - self.written_at >= WRITE_SECONDS:
                self.write_lists()
            clock.begin(f"Hunting: {len(self.tried):,} families tried")
        return self.found
