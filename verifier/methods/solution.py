"""A fair allocation in numbers, and the result that it becomes."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from verifier.answers.result import Result
from verifier.model.instance import Instance
from verifier.notions import Allocation, FastForm
from verifier.paper.driver import Level


@dataclass
class Solution:
    """Only agents for whom the allocation is not EF1 have `witnesses`. `levels` are the driver's, if it applies."""

    allocation: Allocation
    witnesses: dict[int, Allocation] = field(default_factory=dict)
    levels: list[Level] | None = None
    # For a notion that is judged by its definition.
    evidence: dict[str, Any] | None = None
    # Whether it comes from the best flow, so that trades have little to add.
    is_by_flows: bool = False


def found(instance: Instance, notion: FastForm, allocation: Allocation, witnesses: dict[int, Allocation]) -> Result:
    return with_allocation(
        Result("found", f"This allocation is {notion.title}"), instance, notion, allocation, witnesses
    )


def with_allocation(
    result: Result, instance: Instance, notion: FastForm, allocation: Allocation, witnesses: dict[int, Allocation]
) -> Result:
    """Fill in a yes. Only agents for whom the allocation is not EF1 have `witnesses`."""
    if notion.epistemic:
        count = f"{len(witnesses)} of {len(allocation)} agents"
        result.message += f", but not fully EF1: {count} need a witness" if witnesses else ", and even fully EF1"
        result.details["ef1"] = not witnesses
    result.message += "."
    result.notion, result.instance, result.allocation = notion.name, instance, instance.named(allocation)
    result.witnesses = {instance.agents[agent]: instance.named(parts) for agent, parts in witnesses.items()}
    return result


def level_to_json(instance: Instance, level: Level) -> dict[str, Any]:
    agent = instance.agent_labels
    return {
        "divider": agent[level.divider],
        "split": [instance.labelled(bundle) for bundle in level.split],
        "graph": {agent[a]: bundles for a, bundles in level.graph.items()},
        "deficient": level.deficient,
        "leaving": {agent[a]: bundle for a, bundle in sorted(level.leaving.items())},
        "repairs": [[agent[a], bundle] for a, bundle in level.repairs],
    }
