"""Which cases a search is about. A folder belongs to one scope."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.names import choose
from verifier.model.numbers import whole
from verifier.notions import EF1
from verifier.questions.question import Effort, Question, ask_for_all
from verifier.questions.valuation_classes import class_named
from verifier.runtime.errors import InputError, at

# For each target: the default number of agents, and whether it is about one shared valuation.
TARGETS = {
    "conjecture-1": (2, True),
    "conjecture-2": (3, False),
    "conjecture-3": (2, False),
    "conjecture-4": (2, False),
    "problem-1": (2, True),
    "problem-4": (2, True),
    "free": (2, False),
    "matroids": (2, False),
    "own-matroids": (2, False),
}
# These take any claim. With any but the plain existence of EF1, a conjecture stands for one of them.
GENERAL_TARGETS = {
    "free": "With no structure",
    "matroids": "On each matroid that splits",
    "own-matroids": "On any matroids that split",
}
AS_GENERAL = {"conjecture-1": "matroids", "conjecture-2": "matroids", "conjecture-4": "own-matroids"}
# The size of a hyperedge in each class of Problem 1; 0 allows any.
STRUCTURE_CLASSES = {"conflicts": 2, "hypergraphs": 0, "budgets": 0}
# The kinds of structure on which each target is hunted. The first is the default.
HUNT_CLASSES = {
    "conjecture-1": ("matroids", "graphic", "minimal"),
    "conjecture-2": ("matroids", "graphic", "minimal"),
    "conjecture-4": ("matroids",),
    "problem-1": ("conflicts", "hypergraphs", "budgets"),
    "problem-4": ("conflicts",),
    "matroids": ("matroids", "graphic", "minimal"),
    "own-matroids": ("matroids",),
}


@dataclass(frozen=True)
class Scope:
    """The question, and the structures on which it is asked."""

    target: str
    question: Question
    max_goods: int
    structure_class: str | None = None
    uniform: int = 0
    catalogue: bool = True
    sample: int = 0
    seed: int = 0
    method: str = "auto"

    @property
    def effort(self) -> Effort:
        """How each case is tried. That is no part of the question, so a folder may be resumed with another."""
        return Effort(method=self.method, seed=self.seed)

    def to_json(self) -> dict[str, Any]:
        question = self.question
        if self.target in GENERAL_TARGETS:
            asked = {"target": self.target, "max_goods": self.max_goods, "notion": question.name}
            return asked | {"chores": question.chores} | question.claim_keys()
        asked = {"target": self.target, "agents": question.agents, "max_goods": self.max_goods}
        asked |= {"valuations": question.valuations.name, "chores": question.chores, "class": self.structure_class}
        asked |= {"uniform": self.uniform, "catalogue": self.catalogue, "sample": self.sample}
        return asked | {"seed": self.seed if self.sample else 0}

    def title(self) -> str:
        name, question = self.target.replace("-", " ").capitalize(), self.question
        if self.target == "conjecture-3":
            return name
        words = [f"{question.agents} agents", f"{question.valuations.name} valuations"]
        words.append("chores" if question.chores else "goods")
        if self.structure_class:
            words.append(self.structure_class)
        if self.target == "problem-4":
            words.append(f"{self.uniform}-uniform")
        return f"{name} ({', '.join(words)})"


def scope_of(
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
    notion: str = "ef1",
    method: str = "auto",
    **claim: Any,
) -> Scope:
    """Fill in the defaults, and refuse what the target would ignore. `claim` has further arguments of `ask_for_all`."""
    usual_agents, shared = choose(target, TARGETS, "The target")
    kind = class_named(valuations, *["identical"] * shared)
    with at("--agents"):
        if agents is not None and whole(agents, 1) > limits.CLAIM_SIZE:
            raise InputError(f"is past the limit of {limits.CLAIM_SIZE} agents in a search.")
    count = usual_agents if agents is None and claim.get("entitlements") is None else agents
    bare = Instance(goods=[0], chores=chores)
    question = ask_for_all(bare, notion, agents=count, valuations=kind.name, method=method, **claim)
    is_plain = question.notion is EF1 and not question.flags()
    target = target if is_plain else AS_GENERAL.get(target, target)
    misfits = {
        "A claim other than the existence of EF1": not is_plain and target not in GENERAL_TARGETS,
        "--sample": sample and target in GENERAL_TARGETS,
        "--class": structure_class not in (None, "minimal") and target != "problem-1",
        "--class minimal": structure_class == "minimal" and "minimal" not in HUNT_CLASSES.get(target, ()),
        "--class minimal without --sample": structure_class == "minimal" and not sample,
        "--uniform": uniform and target != "problem-4",
        "--no-catalogue": not catalogue and target not in ("conjecture-1", "conjecture-2", "conjecture-3"),
        "--method": method == "winding" and target in ("conjecture-3", "conjecture-4", "own-matroids"),
        "--method with --sample": method == "winding" and sample,
        "--chores": chores and target == "conjecture-3",
        "--agents other than 2": agents not in (None, 2) and target == "problem-4",
    }
    for option, misfit in misfits.items():
        if misfit:
            raise InputError(f"{option} has no meaning for {target}. Leave it out.")
    with at("--max-goods"):
        if whole(max_goods, 1) > limits.CLAIM_SIZE:
            raise InputError(f"is past the limit of {limits.CLAIM_SIZE} goods in a search.")
    if target == "problem-1":
        structure_class = structure_class or "conflicts"
        uniform = choose(structure_class, STRUCTURE_CLASSES, "The class")
    elif target == "problem-4":
        with at("--uniform"):
            uniform = whole(uniform or 2, 2)
    if target == "conjecture-3":
        question = Question(EF1, 2)
    with at("--sample"):
        sample = whole(sample or 0)
    return Scope(target, question, max_goods, structure_class, uniform or 0, bool(catalogue), sample, seed, method)
