"""Which claims an export cannot state, and which are too large. It knows no rule, so it tries every allocation."""

from __future__ import annotations

from verifier.exports.statement import Statement
from verifier.notions.definitions.analysis import kinds_in
from verifier.notions.definitions.syntax import OBJECTIVES, SEARCHES
from verifier.runtime.errors import InputError


def needs_a_search(statement: Statement) -> bool:
    """A witness settles `epistemic` and `least` if they hold, and one split settles `mms` and `pareto` if they fail."""
    if (
        statement.impossible
        or statement.count
        or {"optimal", "bound"} & {key for key, entry in (statement.objective or {}).items() if entry}
    ):
        return True
    met = [part for part in (statement.met.parts if statement.met else ()) if part.is_costly]
    failed = [part for part in (statement.failed.parts if statement.failed else ()) if part.is_costly]
    return any(part.inner is None or kinds_in(part.inner) & SEARCHES for part in met) or any(
        part.uses.isdisjoint({"mms", "pareto", *OBJECTIVES}) or not statement.hints for part in failed
    )


def require_within_reach(statement: Statement, most_allocations: int, most_values: int, form: str) -> None:
    if constraints := statement.instance.rules.side_constraints():
        raise InputError(f"has {' and '.join(constraints)}, which an export cannot state.")
    if any("aps" in notion.uses for notion in statement.notions):
        raise InputError("is about aps, which needs a linear programme and so has no export.")
    agents, size = len(statement.instance.agents), len(statement.instance.goods)
    if agents * size > most_values:
        raise InputError(f"is too large for {form}, which takes {most_values:,} values (agents times goods).")
    owners = agents + statement.partial
    if needs_a_search(statement) and owners**size > most_allocations:
        cause = f"it would try {owners}^{size} allocations, and the limit is {most_allocations:,}"
        raise InputError(f"is too large for {form}: {cause}.")
