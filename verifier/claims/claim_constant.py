"""`prove` and `search` with a `?`: the strongest number for which a claim holds.

With a number in that place, the claim is an ordinary one. A proof raises the lower bound. A counterexample lowers the
limit to its own threshold, which is then tried next. The best constant may be irrational, or reached by no instance.
"""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import count
from pathlib import Path

from ef1_encodings.bits import mask_of
from verifier.answers.answering import answer
from verifier.answers.evidence import Impossible
from verifier.answers.result import Result, checked
from verifier.claims.counterexamples import bare_for, refuted
from verifier.claims.prove import prove, request_for
from verifier.claims.running.store import Store
from verifier.claims.running.workers import Workers
from verifier.claims.search import finished, run_sweep, stored
from verifier.claims.targets.findings import splits_of
from verifier.claims.targets.scope import Scope
from verifier.model.instance import Instance
from verifier.questions.blank import Blank
from verifier.questions.claim import Claim
from verifier.questions.question import Effort
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime
from verifier.solving.best_constant import ConstantSearch, Limit, with_constant
from verifier.solving.thresholds import TOLERANCE, Threshold, simplest

# No number is tried that is further from 0. One try may take this share of the time that is left.
FURTHEST, SHARE = 10**6, 0.6
# A counterexample's own threshold is tried so many times in a row.
JUMPS = 3
RESUME = "Run it again to resume."


class Bracket:
    """`decide` answers the claim with a number, and keeps its work in a folder if it is given one."""

    def __init__(
        self, claim: Claim, blank: Blank, decide: Callable[[Claim, Path | None], Result], folder: Path | None
    ) -> None:
        self.claim, self.blank, self.decide, self.folder = claim, blank, decide, folder
        self.proof: tuple[Fraction, Result] | None = None
        # The counterexample with the least threshold. If that has no limit, no number works.
        self.example: tuple[Threshold, Result] | None = None
        self.undecided: dict[Fraction, str] = {}
        self.tried: set[Fraction] = set()

    def close(self) -> None:
        """Try numbers until the bounds meet, or are as near as they need be, or the time is nearly over."""
        clock = timing.current()
        with suppress(OutOfTime), timing.limited(max(0.0, clock.remaining() * (1 + SHARE) / 2)):
            for strength in self._worth_trying():
                if strength not in self.tried:
                    self._try(strength)
                if self.example and self.example[0].limit is None:
                    return

    def _try(self, strength: Fraction) -> None:
        clock, number = timing.current(), self.blank.number(strength)
        clock.tick()
        self.tried.add(strength)
        folder = self.folder and self.folder / f"at_{number.numerator}_{number.denominator}"
        with timing.limited(max(0.0, clock.remaining() * (SHARE if self.proof else 0.9))):
            result = self.decide(self.blank.at(self.claim, strength), folder)
        if result.status == "unknown":
            self.undecided[strength] = f"With {number}: {result.message}"
        elif result:
            self.proof = strength, result
        else:
            self.example = self._threshold_of(result), result

    def _threshold_of(self, result: Result) -> Threshold:
        example = result.counterexample
        assert example is not None
        search = ConstantSearch(example, self.claim.about(example), self.blank, Effort())
        if result.allocation is not None:
            return search.threshold_of(example.numbered(result.allocation))
        try:
            search.climb()
        except Impossible:
            return Threshold(None, None, Fraction(-search.fineness))
        assert search.best
        return search.best[1]

    @property
    def _limit(self) -> Fraction | None:
        return self.example[0].limit if self.example else None

    @property
    def _top(self) -> Fraction | None:
        """The least strength above the proved one that is refuted, or that was too hard."""
        above = [each for each in self.undecided if not self.proof or each > self.proof[0]]
        return min([*above, *[self._limit] * (self._limit is not None)], default=None)  # type: ignore[type-var]

    def _worth_trying(self) -> Iterator[Fraction]:
        yield Fraction(self.blank.stronger)
        yield from self._jumps()
        while not self.proof and (top := self._top) is not None and top > -FURTHEST:
            yield (
                Fraction(0)
                if top > 0
                else Fraction(max(-FURTHEST, -((1 - int(top)) ** 2) if top < -2 else int(top) - 1))
            )
        for turn in count():
            if not self.proof:
                return
            low, top = self.proof[0], self._top
            if top is None:
                if low >= FURTHEST:
                    return
                yield low + TOLERANCE if not turn else Fraction(min(FURTHEST, max(1, int(low) + 2) ** 2))
            elif top - low <= TOLERANCE:
                yield from self._jumps(1)
                if (limit := self._limit) is not None and self.proof[0] < limit < self.proof[0] + TOLERANCE:
                    # The jumps have made the numbers of the counterexample long. One with short ones will do as well.
                    yield simplest((limit + self.proof[0] + TOLERANCE) / 2, self.proof[0] + TOLERANCE)
                return
            else:
                # The simplest number is the likeliest to be tight, but only one near the middle is sure to help.
                margin = (top - low) / (4 if turn % 2 else 1000)
                yield simplest(low + margin, top - margin)
                if self.proof[0] > low and (top := self._top) is not None and top - self.proof[0] > TOLERANCE:
                    yield simplest(self.proof[0] + TOLERANCE / 2, self.proof[0] + TOLERANCE)
            yield from self._jumps(1)

    def _jumps(self, most: int = JUMPS) -> Iterator[Fraction]:
        for _ in range(most):
            if (limit := self._limit) is not None and limit == self._top:
                # If even the limit itself is refuted, a number just short of it may hold.
                yield simplest(limit - TOLERANCE, limit - TOLERANCE / 2) if self._is_open(limit) else limit

    def _is_open(self, limit: Fraction) -> bool:
        is_near = self.proof and limit - self.proof[0] <= TOLERANCE
        is_refuted = self.example and self.example[0].fails == limit
        return bool((is_refuted or limit in self.undecided) and not is_near)

    def _refutation(self) -> Result:
        assert self.example
        own, found = self.example
        assert found.counterexample and own.fails is not None
        example = found.counterexample
        bundles = found.allocation and list(map(mask_of, example.numbered(found.allocation)))
        result = refuted(example, self.blank.at(self.claim, own.fails), bundles or None)
        result.details = {key: result.details[key] for key in ("evidence", "verdicts") if key in result.details}
        result.details |= {"splits": splits_of(example)} if "splits" in found.details else {}
        return replace(result, method=found.method)

    def result(self, asked: Callable[[Result], Result]) -> Result:
        """`asked` adds to a result what the claim is about, and has it checked."""
        if self.example and self._limit is None:
            message = f"No number works for {self.blank.text}: these valuations refute the claim with each."
            return asked(replace(self._refutation(), message=message, notion=self.blank.text, _format=5))
        if not self.proof:
            number = None if self._limit is None else self.blank.number(self._limit)
            past = f"None {'above' if self.blank.stronger > 0 else 'below'} {number} works." * (number is not None)
            cause = next(iter(self.undecided.values()), "")
            raise OutOfTime(" ".join(filter(None, ["No number was proved to work.", past, cause])))
        (proved, yes), limit = self.proof, None
        if self.example:
            no, own = self._refutation(), self.example[0]
            assert own.limit is not None and own.fails is not None
            yes, limit = (
                replace(yes, counterexample=no.counterexample, allocation=no.allocation),
                Limit(own.limit, own.fails, no.details),
            )
            yes.message += " The limit is set by the valuations below."
        return with_constant(yes, self.blank, proved, limit, asked)


def prove_for_constant(instance: Instance, claim: Claim, blank: Blank, effort: Effort) -> Result:
    request_for(instance, claim, effort)
    bare = bare_for(instance, claim)

    def decide(claim: Claim, folder: Path | None) -> Result:
        return prove(instance, claim, replace(effort, time_limit=None, folder=folder))

    def asked(result: Result) -> Result:
        return checked(replace(result, instance=bare, details=claim.claim_keys() | result.details))

    def work() -> Result:
        with Store(effort.folder, {"structure": bare.to_json(), "notion": blank.text} | claim.claim_keys()):
            bracket = Bracket(claim, blank, decide, effort.folder)
            bracket.close()
            return bracket.result(asked)

    return answer(lambda: Result("unknown", notion=blank.text, instance=bare), work, effort.time_limit)


def sweep_for_constant(scope: Scope, blank: Blank, effort: Effort) -> Result:
    """Each number is a search in a folder of its own. In the end only the evidence for the proved one is kept."""
    folder, question = effort.folder, scope.to_json() | {"notion": blank.text}
    assert folder is not None

    def decide(claim: Claim, folder: Path | None) -> Result:
        return run_sweep(replace(scope, claim=claim), replace(effort, time_limit=None, folder=folder))

    with timing.limited(effort.time_limit), Store(folder, question) as store:
        try:
            if (folder / "result.json").exists():
                with Workers.of(effort) as workers:
                    return finished(folder, workers)
            bracket = Bracket(scope.claim, blank, decide, folder)
            bracket.close()
            if bracket.proof and bracket.proof[1]._folder:
                store.take_evidence_from(bracket.proof[1]._folder)

            def asked(result: Result) -> Result:
                details = {key: entry for key, entry in result.details.items() if key != "format"}
                with Workers.of(effort) as workers:
                    return stored(replace(result, details=details | {"search": question}), store, workers)

            result = bracket.result(asked)
        except (OutOfTime, MemoryError) as error:
            cause = str(error).removesuffix(f" {RESUME}") or "Memory ran out."
            return Result("unknown", f"{cause} {RESUME}")
    for tried in folder.glob("at_*_*/"):
        shutil.rmtree(tried)
    return result
