"""The reason for a valid verdict, for a reader who checks it by hand. No verdict rests on anything here."""

from __future__ import annotations

from typing import Any

from verifier.exports.statement import Statement, read_statement
from verifier.model.names import some_names
from verifier.reasons import paper_at_work
from verifier.reasons.case_table import all_cases
from verifier.reasons.explanation import Reasons
from verifier.reasons.unfair import why_unfair
from verifier.runtime import timing
from verifier.runtime.errors import InputError, OutOfTime

# An explanation that takes longer is too long to read.
SECONDS = 10.0


def reasons_for(data: Any) -> Reasons:
    status = data["status"]
    if "levels" in data:
        return paper_at_work.levels(data)
    if status == "found" and "order" in data and "allocation" in data:
        return paper_at_work.cuts(data)
    if status in ("found", "fair") and "question" not in data:
        return Reasons(["There are no levels to explain: this answer did not come from the Hall driver."])
    if status == "holds" or "question" in data or "notion" not in data:
        return Reasons(["There is no short reason for this kind of answer. ef1 check names the rules of its proof."])
    if status != "unfair" and data.get("evidence", {}).get("reason") == "dense":
        goods = some_names(data["evidence"]["goods"])
        return Reasons([f"All bundles together can hold fewer of these goods than there are: {goods}."])
    try:
        with timing.limited(SECONDS):
            statement = read_statement(data)
            assert isinstance(statement, Statement)
            return all_cases(statement) if statement.impossible else why_unfair(statement)
    except (OutOfTime, InputError):
        # The certificate is valid, so all that can be refused is its size.
        return Reasons(["The reason is too long to work out here. ef1 check names the rules of its proof."])
