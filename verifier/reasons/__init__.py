"""The reason for a valid verdict, for a reader who checks it by hand. No verdict rests on anything here."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from verifier.exports.statement import Statement, read_statement
from verifier.model.names import some_names
from verifier.notions.definitions.syntax import OBJECTIVES, has_a_blank
from verifier.notions.evaluation.drafts import draft_of
from verifier.notions.evaluation.evaluator import Evaluator
from verifier.notions.evaluation.objections import Objections
from verifier.notions.evaluation.world import World
from verifier.reasons import paper_at_work
from verifier.reasons.case_table import all_cases
from verifier.reasons.counted import how_counted
from verifier.reasons.explanation import Reasons
from verifier.reasons.unfair import why_unfair
from verifier.runtime import timing
from verifier.runtime.errors import InputError, OutOfTime

# An explanation that takes longer is too long to read.
SECONDS = 10.0
NO_LEVELS = "There are no levels to explain: this answer did not come from the Hall driver."
NO_OBJECTION = "No agent objects to this allocation, so there is no failing comparison to show."


def reasons_for(data: Any) -> Reasons:
    try:
        with timing.limited(SECONDS):
            return _reasons(data)
    except (OutOfTime, InputError):
        # The certificate is valid, so all that can be refused is its size.
        return Reasons(["The reason is too long to work out here. ef1 check names the rules of its proof."])


def _reasons(data: Any) -> Reasons:
    status, limit = data["status"], data.get("constant", {}).get("limit")
    if data.get("count"):
        return how_counted(data)
    if "levels" in data:
        return paper_at_work.levels(data)
    if status == "found" and "order" in data and "allocation" in data:
        return paper_at_work.cuts(data)
    if (status == "holds" and limit is None) or "question" in data or "notion" not in data:
        return Reasons(["There is no short reason for this kind of answer. ef1 check names the rules of its proof."])
    if status in ("none", "refuted") and data.get("evidence", {}).get("reason") == "dense":
        goods = some_names(data["evidence"]["goods"])
        return Reasons([f"All bundles together can hold fewer of these goods than there are: {goods}."])
    if status in ("found", "fair") and limit is None and not re.search("|".join(OBJECTIVES), data["notion"]):
        return Reasons([NO_LEVELS if status == "found" and "constant" not in data else NO_OBJECTION])
    statement = read_statement(data)
    assert isinstance(statement, Statement)
    lines, refused = list(_scores(statement)), statement.impossible or statement.failed
    if refused is None:
        return Reasons(lines or [NO_OBJECTION], notes=statement.meanings())
    if has_a_blank(data["notion"]):
        which = "with any number" if limit is None else f"just past {limit}"
        lines.append(f"This is why it fails {which}, shown for {refused.normal.replace(' / ', '/')}.")
    found = all_cases(statement) if statement.impossible else why_unfair(statement)
    return found._replace(lines=[*lines, *found.lines])


def _scores(statement: Statement) -> Iterator[str]:
    """Say how the allocation scores by each rule that it is best by."""
    words = Objections(Evaluator(World(statement.instance, statement.partial)), ())
    for part in statement.met.parts if statement.met else ():
        if part.function.body.kind == "call" and (rule := part.function.body.parts[0]).is_an_objective:
            score = words.score(rule.name, draft_of(statement.allocation or ()))
            yield f"By {rule.name}, the allocation has {score}, and no feasible one is better."
