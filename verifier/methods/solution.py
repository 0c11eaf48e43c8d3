"""What a method returns for a yes, in numbers; and the one place where that becomes the keys of a certificate."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from verifier.answers.allocation_list import AllocationList
from verifier.answers.evidence import Evidence
from verifier.answers.result import Result
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.numbers import Exact, magnitude, shown, to_json
from verifier.notions import Allocation, leftover
from verifier.notions.objectives import score_of
from verifier.questions.question import Question

if TYPE_CHECKING:
    from verifier.paper.driver import Level

# The levels go into the certificate unasked while they name no more goods than this.
LEVELS_KEPT = 2000
# The checker reads no total or product with more bits than this, in its numerator or its denominator.
SCORE_BITS = 600_000


class Unbeaten(NamedTuple):
    """By `evidence`, no fair allocation has a better score than `bound`; or if that is None, than the one found."""

    evidence: Evidence
    bound: list[Exact] | None = None


class Census(NamedTuple):
    """So many allocations are as asked. `numbered` yields them."""

    total: int
    numbered: Callable[[], Iterable[Iterable[Iterable[int]]]]
    evidence: Evidence | None = None


@dataclass
class Solution:
    allocation: Allocation
    # Only for agents to whom the allocation itself is not fair.
    witnesses: dict[int, Allocation] = field(default_factory=dict)
    # For a notion that is judged by its definition.
    evidence: Evidence | None = None
    pareto_evidence: Evidence | None = None
    unbeaten: Unbeaten | None = None
    # The leftovers of a compact instance.
    leftover: list[int] | None = None
    # The levels of the paper's driver, and whether trades have changed its allocation since.
    levels: list[Level] | None = None
    is_improved: bool = False
    # The cyclic ordering that was cut.
    order: list[int] | None = None
    counted: Census | None = None


def score(objective: str, instance: Instance, allocation: Allocation) -> list[Exact]:
    sign, held = -1 if instance.chores else 1, zip(instance.numbered_valuations(), allocation)
    return score_of(objective, [sign * valuation.unscaled(valuation.value(bundle)) for valuation, bundle in held])


def filled_in(result: Result, question: Question, solution: Solution) -> Result:
    """`result` says what is asked. Give it the answer, in the caller's names."""
    instance, notion, allocation, witnesses = result.instance, question.notion, solution.allocation, solution.witnesses
    assert instance is not None
    result.allocation = instance.named(allocation)
    result.witnesses = {instance.agents[agent]: instance.named(parts) for agent, parts in witnesses.items()}
    result.order = solution.order and [instance.goods[good] for good in solution.order]
    if result.status == "found":
        result.message = "This allocation is"
    else:
        result.message = "The allocation is" if notion.name == "feasible" else "The allocation is feasible and"
    # A remark on witnesses may follow a fast form, so that comes last.
    result.message += f" Pareto optimal and {notion.title}" if question.pareto and notion.fast else f" {question.title}"
    if notion.fast and notion.fast.epistemic:
        count = f"{len(witnesses)} of {len(allocation)} agents"
        result.message += f", but not fully EF1: {count} need a witness" if witnesses else ", and even fully EF1"
        result.details["ef1"] = not witnesses
    result.message += "."
    proofs = {"evidence": solution.evidence, "pareto_evidence": solution.pareto_evidence}
    result.details |= {key: evidence for key, evidence in proofs.items() if evidence}
    if question.partial or instance.rules.closable:
        spare = leftover(len(instance.goods), allocation) if solution.leftover is None else solution.leftover
        result.details["leftover"], count = instance.labelled(spare), f"{len(spare) + sum(map(len, allocation))}"
        cause = "which no bundle can take" if question.partial else "which are closed"
        result.message += f" Left over: {len(spare)} of {count}, {cause}." if spare else ""
    if question.objective:
        _state_objective(result, instance, question.objective, solution)
    if solution.counted:
        _state_count(result, instance, solution.counted, question)
    return result


def _state_count(result: Result, instance: Instance, counted: Census, question: Question) -> None:
    count, numbered, evidence = counted
    title = f"{count:,} feasible allocations are" if count > 1 else "Just one feasible allocation is"
    alike = ", where copies of a good count as the same" * bool(instance.rules.copies)
    result.message = f"{title} {question.title}{alike}. {result.message}"
    result.details |= {"count": count} | ({"count_evidence": evidence} if evidence else {})
    if question.lists_all and count <= limits.LISTED_ALLOCATIONS:
        result.details["allocations"] = AllocationList(count, numbered, instance.agent_labels, instance.good_labels)


def _state_objective(result: Result, instance: Instance, name: str, solution: Solution) -> None:
    reached, (evidence, bound) = score(name, instance, solution.allocation), solution.unbeaten or (None, None)
    value, noun = _as_written(name, instance, reached)[0], "cost" if instance.chores else "value"
    if name == "nash":
        whose = "values" if reached[0] == len(instance.agents) else f"{reached[0]} positive values"
        in_full = value.denominator == 1 and value < 10**60
        result.message += f" The product of the {whose} is {value if in_full else shown(value)}."
    else:
        what = f"worst-off agent's {noun}" if name == "leximin" else f"total {noun}"
        result.message += f" The {what} is {shown(value)}."
    is_optimal = evidence is not None and bound is None
    stated = result.details["objective"] = {"name": name, "optimal": is_optimal} | _keys(name, instance, reached)
    if is_optimal:
        result.details["objective_evidence"] = evidence
        result.message += " It is proved optimal among such allocations."
        return
    result.message += " It is the best found so far, and is not proved optimal."
    if bound is not None and (keys := _keys(name, instance, bound)):
        stated["bound"], result.details["objective_evidence"] = keys, evidence
        if name == "nash" and bound[0] != reached[0]:
            result.message += f" The optimum has at most {bound[0]} positive values."
        else:
            result.message += _gap(_as_written(name, instance, bound)[0], value, instance.chores)


def _as_written(name: str, instance: Instance, of_utilities: list[Exact]) -> list[Exact]:
    """Return the numbers of a score, with costs as positive numbers."""
    return of_utilities[1:] if name == "nash" else [-each if instance.chores else each for each in of_utilities]


def _keys(name: str, instance: Instance, stated: list[Exact]) -> dict[str, Any]:
    """Return the keys for a score, or none if it has too many digits or is a negative cost."""
    numbers = _as_written(name, instance, stated)
    is_too_long = any(max(abs(each.numerator), each.denominator).bit_length() > SCORE_BITS for each in numbers)
    if is_too_long or (min(numbers) < 0 and not instance.mixed):
        return {}
    if name == "leximin":
        return {"value": list(map(to_json, numbers))}
    return {"value": to_json(numbers[0])} | ({"positive": stated[0]} if name == "nash" else {})


def _gap(limit: Exact, reached: Exact, chores: bool) -> str:
    words = f" The optimum is at {'least' if chores else 'most'} {shown(limit)}"
    if reached <= 0 or limit > 100 * reached:
        return f"{words}."
    percent = Fraction(math.ceil(Fraction(magnitude(limit - reached) * 10**4) / reached), 100)
    return f"{words}, within {shown(percent)}% of this."


def with_levels(result: Result, solution: Solution, always: bool) -> Result:
    instance, levels = result.instance, solution.levels
    if instance and levels:
        result.stats["levels"] = len(levels)
        if always or len(instance.goods) * len(levels) <= LEVELS_KEPT:
            result.details["levels"] = [level.to_json(instance) for level in levels]
            result.details |= {"improved": True} if solution.is_improved else {}
    return result
