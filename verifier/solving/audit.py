"""`ef1 audit`: one allocation, judged by every notion."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from verifier.answers.result import Result, as_a_part, checked
from verifier.methods.judging import NoValue
from verifier.model.instance import Instance
from verifier.notions.definitions.parsing import Text
from verifier.notions.notion import library_with
from verifier.questions.question import Effort, NoMeaning, Question, ask
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime
from verifier.solving.certify import certify
from verifier.solving.remarks import CLOSING

AUDITED = (
    *("ef", "efx", "efx_positive", "ef1", "fef1", "prop", "propx", "prop1", "eq", "eqx", "eq1", "balanced"),
    *("eef", "eefx", "eef1", "mefs", "mxs", "m1s", "mms", "pmms", "gmms", "aps", "pareto"),
    *("utilitarian", "leximin", "nash"),
)
EPISTEMIC = ("eef", "eefx", "eef1")
# The part of the time that is kept for the whole; and with no time limit, what each notion gets.
RESERVE, SECONDS = 0.1, 10
# The keys of a verdict that the audit holds once for all.
SHARED = ("format", "status", "notion", "instance", "allocation", "partial", "vertices")


def audit(instance: Instance, allocation: Any, texts: Sequence[Text], partial: bool, effort: Effort) -> Result:
    questions: dict[str, Question] = {}
    refused: dict[str, str] = {}
    library = library_with(texts)
    for name in ["feasible", *(name for name in AUDITED if name not in library.own), *library.own_notions()]:
        try:
            questions[name] = ask(instance, name, texts, partial=partial)
        except NoMeaning as error:
            refused[name] = str(error)
    with timing.limited(effort.time_limit) as clock:
        whole = certify(instance, allocation, questions.pop("feasible"), Effort())
        if whole.status == "unknown":
            return whole
        verdicts = {"feasible": whole} | dict.fromkeys(questions, Result("unknown", "There was no time for it."))
        with suppress(OutOfTime), timing.limited(max(0.0, clock.remaining() * (1 - RESERVE))):
            # First each notion gets an equal part of the time. Then the undecided ones share what is left.
            is_limited = math.isfinite(clock.remaining())
            for _ in range(2 if is_limited else 1):
                waiting = [name for name in questions if verdicts[name].status == "unknown"]
                for left, name in zip(range(len(waiting), 0, -1), waiting):
                    turn = Effort(max(0.0, clock.remaining() / left) if is_limited else SECONDS)
                    try:
                        verdicts[name] = certify(instance, allocation, questions[name], turn)
                    except NoValue as error:
                        refused[name] = str(error)
                        del questions[name], verdicts[name]
        result = _together(whole, verdicts, refused)
        # Each verdict has passed the checker by itself, so a lack of time for this last look loses nothing.
        with suppress(OutOfTime):
            checked(result)
    return result


def _together(whole: Result, verdicts: dict[str, Result], refused: dict[str, str]) -> Result:
    """The verdicts together are a certificate too."""
    result = Result(
        whole.status,
        whole.message.removesuffix(whole.assumptions).rstrip(),
        instance=whole.instance,
        allocation=whole.allocation,
    )
    result._format = max(3, *(verdict._format for verdict in verdicts.values()))
    decided = {name: verdict for name, verdict in verdicts.items() if verdict.status != "unknown"}
    words = {"fair": "met", "unfair": "not met", "unknown": "unknown"}
    table = [[name, words[verdict.status], _why(name, verdict)] for name, verdict in verdicts.items()]
    table += [[name, "does not apply", cause] for name, cause in refused.items()]
    result.details = {
        "question": "audit",
        **({"partial": True} if "partial" in whole.details else {}),
        "notions": {name: verdict.status for name, verdict in verdicts.items()},
        "verdicts": {name: as_a_part(verdict, SHARED) for name, verdict in decided.items()},
        "table": [["Notion", "Verdict", "Why"], *table],
    }
    if whole:
        met = sum(map(bool, decided.values())) - 1
        result.message = f"The allocation is feasible, and meets {met} of {len(verdicts) - 1} notions."
        result.message += ' Here "fair" means feasible, and no more.' + (f" {CLOSING}" if _may_close(whole) else "")
    return result


def _may_close(verdict: Result) -> bool:
    return bool(verdict.instance and verdict.instance.rules.closable)


def _why(name: str, verdict: Result) -> str:
    if verdict:
        return "Her witness may close the goods that she envies." if name in EPISTEMIC and _may_close(verdict) else ""
    message = verdict.message.removesuffix(verdict.assumptions).rstrip()
    return message.partition(": ")[2] if message.startswith("It is not") and ": " in message else message
