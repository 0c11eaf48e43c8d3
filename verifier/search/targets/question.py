"""What a sweep is asked. A folder belongs to one question."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from verifier.checker.universal import MOST_GOODS
from verifier.checker.valuations import CLASSES
from verifier.model.names import choose
from verifier.model.numbers import whole
from verifier.runtime.errors import InputError, at

# For each target: the default number of agents, and whether it is about one shared valuation.
TARGETS = {
    "conjecture-1": (2, True),
    "conjecture-2": (3, False),
    "conjecture-3": (2, False),
    "conjecture-4": (2, False),
    "problem-1": (2, True),
    "problem-4": (2, True),
}
# The size of a hyperedge in each class of Problem 1; 0 allows any.
STRUCTURE_CLASSES = {"conflicts": 2, "hypergraphs": 0, "budgets": 0}
# The kinds of structure on which each target is hunted. The first is the default.
HUNT_CLASSES = {
    "conjecture-1": ("matroids", "graphic", "minimal"),
    "conjecture-2": ("matroids", "graphic", "minimal"),
    "conjecture-4": ("matroids",),
    "problem-1": ("conflicts", "hypergraphs", "budgets"),
    "problem-4": ("conflicts",),
}


@dataclass(frozen=True)
class Question:
    target: str
    agents: int
    max_goods: int
    valuations: str
    chores: bool
    structure_class: str | None
    uniform: int
    catalogue: bool
    sample: int
    seed: int

    def to_json(self) -> dict[str, Any]:
        return {key.removeprefix("structure_"): value for key, value in vars(self).items()}

    def title(self) -> str:
        name = self.target.replace("-", " ").capitalize()
        if self.target == "conjecture-3":
            return name
        scope = [f"{self.agents} agents", f"{self.valuations} valuations", "chores" if self.chores else "goods"]
        scope += [self.structure_class] if self.structure_class else []
        scope += [f"{self.uniform}-uniform"] if self.target == "problem-4" else []
        return f"{name} ({', '.join(scope)})"


def ask(
    target: str,
    agents: int | None = None,
    max_goods: int = 6,
    valuations: str = "additive",
    chores: bool = False,
    structure_class: str | None = None,
    uniform: int | None = None,
    catalogue: bool = True,
    sample: int | None = None,
    seed: int = 0,
) -> Question:
    """Fill in the defaults, and refuse what the target would ignore."""
    usual_agents, shared = choose(target, TARGETS, "The target")
    choose(valuations, CLASSES, "The class of valuations")
    misfits = {
        "--class": structure_class not in (None, "minimal") and target != "problem-1",
        "--class minimal": structure_class == "minimal" and "minimal" not in HUNT_CLASSES.get(target, ()),
        "--class minimal without --sample": structure_class == "minimal" and not sample,
        "--uniform": uniform and target != "problem-4",
        "--no-catalogue": not catalogue and target not in ("conjecture-1", "conjecture-2", "conjecture-3"),
        "--chores": chores and target == "conjecture-3",
        "--agents other than 2": agents not in (None, 2) and target == "problem-4",
    }
    for option, misfit in misfits.items():
        if misfit:
            raise InputError(f"{option} has no meaning for {target}. Leave it out.")
    with at("--max-goods"):
        if whole(max_goods, 1) > MOST_GOODS:
            raise InputError(f"is past the limit of {MOST_GOODS} goods in a search.")
    with at("--agents"):
        if whole(usual_agents if agents is None else agents, 1) > MOST_GOODS:
            raise InputError(f"is past the limit of {MOST_GOODS} agents in a search.")
    if shared:
        valuations = {"additive": "identical", "monotone": "identical-monotone"}.get(valuations, valuations)
    if target == "problem-1":
        structure_class = structure_class or "conflicts"
        uniform = choose(structure_class, STRUCTURE_CLASSES, "The class")
    elif target == "problem-4":
        with at("--uniform"):
            uniform = whole(uniform or 2, 2)
    if target == "conjecture-3":
        agents, valuations = 2, "additive"
    with at("--sample"):
        sample = whole(sample or 0)
    return Question(
        target,
        agents or usual_agents,
        max_goods,
        valuations,
        bool(chores),
        structure_class,
        uniform or 0,
        bool(catalogue),
        sample,
        seed if sample else 0,
    )
