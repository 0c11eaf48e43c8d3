"""`ef1 search`: go through the sizes, smallest first, and write a certificate for the whole range."""

from __future__ import annotations

import json
import time
from pathlib import Path
from typing import Any

from verifier.answers.evidence import files_in
from verifier.answers.result import Result, check_result, checked
from verifier.claims.counterexamples import refuted
from verifier.claims.running.store import Store
from verifier.claims.running.workers import Workers
from verifier.claims.targets import claim_sweep, hypergraph_sweep, matroid_sweep, order_sweep
from verifier.claims.targets.findings import splits_of
from verifier.claims.targets.scope import GENERAL_TARGETS, Scope
from verifier.model.instance import Instance
from verifier.model.instance_json import instance_from_json
from verifier.questions.claim import Claim
from verifier.questions.question import Effort
from verifier.runtime import timing
from verifier.runtime.errors import InputError, OutOfTime
from verifier.runtime.storage import write_atomically
from verifier.solving.order import order

SWEEPS = {
    "conjecture-1": matroid_sweep.sweep_size,
    "conjecture-2": matroid_sweep.sweep_size,
    "conjecture-3": order_sweep.sweep_size,
    "conjecture-4": matroid_sweep.sweep_size,
    "problem-1": hypergraph_sweep.sweep_size,
    "problem-4": hypergraph_sweep.sweep_size,
} | dict.fromkeys(GENERAL_TARGETS, claim_sweep.sweep_size)


def planned_sizes(scope: Scope) -> list[int]:
    """With one shared matroid, a size settles the smaller ones, so those between two multiples are skipped."""
    last = scope.max_goods
    if scope.target not in ("conjecture-1", "conjecture-2"):
        return list(range(1, last + 1))
    past = range(last // scope.claim.agents * scope.claim.agents + 1, last + 1)
    return [*range(scope.claim.agents, last + 1, scope.claim.agents), *past]


def run_sweep(scope: Scope, effort: Effort) -> Result:
    folder = effort.folder
    assert folder is not None
    with Workers.of(effort) as workers, timing.limited(effort.time_limit), Store(folder, scope.to_json()) as store:
        sweep = _Sweep(scope, store, workers)
        try:
            if (folder / "result.json").exists():
                return finished(folder, workers)
            result = sweep.sample() if scope.sample else sweep.exhaust()
            result.details = sweep.details() | result.details
            if result.status == "unknown":
                return result
            return stored(result, store, workers)
        except (OutOfTime, MemoryError) as error:
            settled = f"Sizes up to {sweep.settled} are done, but not checked." if sweep.settled else ""
            further = "Try ef1 hunt." if scope.target in GENERAL_TARGETS else "Try --sample."
            advice = further if "catalogue" in str(error) else "Run it again to resume."
            message = " ".join(filter(None, [str(error) or "Memory ran out.", settled, advice]))
            return Result("unknown", message, details=sweep.details())


def stored(result: Result, store: Store, workers: Workers) -> Result:
    """Check a result, and write it into the folder."""
    folder = result._folder = store.folder
    assert folder is not None
    for name, data in files_in(result.details).items():
        write_atomically(folder / name, data)
    checked(result, workers.map)
    if result.counterexample:
        write_atomically(folder / "counterexample.json", json.dumps(result.counterexample.to_json()).encode())
    result.save(folder / "result.json")
    store.put("meta", "evidence", [result.details.get(key) for key in ("evidence", "verdicts", "limit_evidence")])
    store.tidy()
    return result


def finished(folder: Path, workers: Workers) -> Result:
    """Return the result that the folder holds, checked again."""
    try:
        data = json.loads((folder / "result.json").read_bytes())
        example = instance_from_json(data.pop("counterexample")) if "counterexample" in data else None
        result = Result(data.pop("status"), data.pop("message"), data.pop("notion", None), counterexample=example)
        if example and "allocation" in data:
            result.allocation = example.named(example.numbered(data.pop("allocation")))
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{folder}: result.json is damaged ({error}). Give a new folder.") from None
    result.stats, result.details, result._folder = data.pop("stats", {}), data, folder
    if not (verdict := check_result(result, workers.map)):
        raise InputError(f"{folder}: holds a finished search that is damaged. {verdict.message} Give a new folder.")
    return result


def _items(count: int, claim: Claim) -> str:
    return f"{count} {'chore' if claim.chores else 'good'}{'' if count == 1 else 's'}"


class _Sweep:
    def __init__(self, scope: Scope, store: Store, workers: Workers) -> None:
        self.scope, self.store, self.workers = scope, store, workers
        self.rows: dict[int, dict[str, Any]] = {}
        self.table: list[dict[str, Any]] = []

    @property
    def settled(self) -> int:
        return max((size for size, row in self.rows.items() if row["complete"]), default=0)

    def details(self) -> dict[str, Any]:
        rows = self.table or [{"goods": size, **row["counts"]} for size, row in sorted(self.rows.items())]
        # A size without the catalogue has no count of cases.
        columns = sorted(dict.fromkeys(key for row in sorted(rows, key=len)[::-1] for key in row), key="seconds".__eq__)
        return {
            "search": self.scope.to_json(),
            "sizes": sorted(size for size, row in self.rows.items() if row["complete"]),
            "table": [columns, *([str(row.get(column, "")) for column in columns] for row in rows)] if rows else [],
        }

    def size(self, size: int) -> Instance | None:
        """Decide one size, and return a counterexample if it has one."""
        if (row := self.store.get("meta", f"size/{size}")) is None:
            start = time.monotonic()
            found = SWEEPS[self.scope.target](self.scope, size, self.settled, self.store, self.workers)
            counts = found.counts | {"seconds": round(time.monotonic() - start, 1)}
            example = found.counterexample and found.counterexample.to_json()
            row = {"counts": counts, "complete": found.complete, "counterexample": example}
            row |= {"allocation": found.allocation} if found.allocation else {}
            self.store.put("meta", f"size/{size}", row)
        self.rows[size] = row
        return instance_from_json(row["counterexample"]) if row["counterexample"] else None

    def exhaust(self) -> Result:
        scope, example = self.scope, None
        for size in planned_sizes(scope):
            skipped, found = range(self.settled + 1, size), self.size(size)
            if found and not example:
                example = next(filter(None, map(self.size, skipped)), found)
            if example and scope.target != "problem-4":
                break
        if scope.target in GENERAL_TARGETS:
            return self.of_any_claim(example)
        trust = self.on_the_catalogue()
        if example is None:
            return Result("holds", f"{scope.title()} holds up to {scope.max_goods} goods.{trust}")
        return self.refuted(example, f", and with no fewer.{trust}")

    def of_any_claim(self, example: Instance | None) -> Result:
        scope, claim = self.scope, self.scope.claim
        version = claim.by_definition().format_for()
        trust = "" if scope.target == "free" else " The completeness of the matroid catalogue is trusted."
        if example is None:
            sizes = f"{GENERAL_TARGETS[scope.target]} and up to {_items(scope.max_goods, claim)}, counting from 1"
            return Result("holds", f"{sizes}: for {claim.in_words()}.{trust}", _format=version)
        result = refuted(example, claim, self.rows[len(example.goods)].get("allocation"))
        # The search says what is asked.
        result.details = {key: entry for key, entry in result.details.items() if key not in claim.claim_keys()}
        result.details |= {} if scope.target == "free" else {"splits": splits_of(example)}
        size = _items(len(example.goods), claim)
        result.message = f"It fails with {size}, and no fewer, counting from 1. {result.message}{trust}"
        result._format = version
        return result

    def on_the_catalogue(self) -> str:
        """Say whether the verdict rests on the catalogue, and where the search had to go on without it."""
        if not (self.scope.target.startswith("conjecture") and self.scope.catalogue):
            return ""
        without = [str(size) for size, row in sorted(self.rows.items()) if "cases" not in row["counts"]]
        text = " The completeness of the matroid catalogue is trusted." if len(without) < len(self.rows) else ""
        if without:
            text += f" For {', '.join(without)} goods the search went on without the catalogue."
        return text

    def sample(self) -> Result:
        from verifier.claims.sampling.sample import run_samples

        self.table, example = run_samples(self.scope, self.store, self.workers)
        if example:
            return self.refuted(example, ". This is from a sample, so a smaller counterexample may exist.")
        return Result("unknown", f"No counterexample in {self.scope.sample} samples. A sample proves nothing.")

    def refuted(self, example: Instance, remark: str) -> Result:
        scope = self.scope
        if scope.target == "conjecture-3":
            none = order(example, Effort())
            if none.status == "unknown":
                raise OutOfTime(none.message)
            details = {"evidence": none.details.get("evidence")}
            result = Result("refuted", counterexample=example, details=details)
        else:
            result = refuted(example, scope.claim)
            result.details["splits"] = splits_of(example, even=scope.target == "problem-4")
        subject = "The EF1 property in " + scope.title() if scope.target.startswith("problem") else scope.title()
        result.message = f"{subject} fails with {len(example.goods)} goods{remark}"
        if scope.target == "conjecture-4":
            result.message += " An earlier refutation is public: the-omega-institute/trureturing-experiments."
        return result
