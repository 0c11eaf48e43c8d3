"""The score of an allocation under an objective, and how a result states it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from verifier.answers.result import Result
from verifier.model.numbers import Exact, shown, to_json


def score(objective: str, utilities: Sequence[Exact]) -> list[Exact]:
    """It is greater, in dictionary order, for a better allocation."""
    if objective == "nash":
        positive = [utility for utility in utilities if utility > 0]
        return [len(positive), math.prod(positive)]
    return sorted(utilities) if objective == "leximin" else [sum(utilities)]


def with_objective(
    result: Result, name: str, reached: list[Exact], is_optimal: bool, bound: tuple[Exact, Any] | None = None
) -> Result:
    """State the score. `bound` is a total that no allocation beats, with its evidence."""
    chores = bool(result.instance and result.instance.chores)
    stated: dict[str, Any] = {"name": name, "optimal": is_optimal}
    if name == "nash":
        stated["positive"], *reached = reached
    values = [-number if chores else number for number in reached]
    stated["value"] = list(map(to_json, values)) if name == "leximin" else to_json(values[0])
    noun = "cost" if chores else "value"
    what = {"nash": "product of the positive values", "leximin": f"worst-off agent's {noun}"}
    result.details["objective"] = stated
    result.message += f" The {what.get(name, f'total {noun}')} is {shown(values[0])}."
    if is_optimal:
        result.message += " It is proved optimal among such allocations."
    else:
        result.message += " It is the best found so far, and is not proved optimal."
    if bound:
        limit = -bound[0] if chores else bound[0]
        stated["bound"], result.details["objective_evidence"] = {"value": to_json(limit)}, bound[1]
        result.message += f" The optimum is at {'least' if chores else 'most'} {shown(limit)}."
    return result
