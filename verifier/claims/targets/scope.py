"""Which cases a search is about. A folder belongs to one scope."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from verifier.methods.choice import chosen
from verifier.methods.request import ClaimRequest
from verifier.model import limits
from verifier.model.names import choose
from verifier.model.numbers import whole
from verifier.notions import EF1, Notion
from verifier.questions.claim import Claim
from verifier.questions.question import Effort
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
    claim: Claim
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
        claim = self.claim
        if self.target in GENERAL_TARGETS:
            asked = {"target": self.target, "max_goods": self.max_goods, "notion": claim.notion.name}
            return asked | {"chores": claim.chores} | claim.claim_keys()
        asked = {"target": self.target, "agents": claim.agents, "max_goods": self.max_goods}
        asked |= {"valuations": claim.valuations.name, "chores": claim.chores, "class": self.structure_class}
        asked |= {"uniform": self.uniform, "catalogue": self.catalogue, "sample": self.sample}
        return asked | {"seed": self.seed if self.sample else 0}

    def title(self) -> str:
        name, claim = self.target.replace("-", " ").capitalize(), self.claim
        if self.target == "conjecture-3":
            return name
        words = [f"{claim.agents} agents", f"{claim.valuations.name} valuations"]
        words.append("chores" if claim.chores else "goods")
        if self.structure_class:
            words.append(self.structure_class)
        if self.target == "problem-4":
            words.append(f"{self.uniform}-uniform")
        return f"{name} ({', '.join(words)})"


def defaults_of(target: str, agents: int | None, valuations: object, entitlements: object) -> tuple[int | None, str]:
    """Return the number of agents and the class of valuations as the target means them."""
    usual_agents, shared = choose(target, TARGETS, "The target")
    if target == "problem-4" and agents not in (None, 2):
        raise InputError(f"--agents other than 2 has no meaning for {target}. Leave it out.")
    is_left_open = agents is None and entitlements is None and target not in GENERAL_TARGETS
    return usual_agents if is_left_open else agents, class_named(valuations, *["identical"] * shared).name


def scope_of(
    target: str,
    claim: Claim,
    max_goods: int,
    structure_class: str | None,
    uniform: int | None,
    catalogue: bool,
    sample: int | None,
    seed: int,
    method: str,
) -> Scope:
    """Fill in the defaults, and refuse what the target would ignore."""
    is_plain = claim.notion.fast is EF1 and not claim.flags()
    target = target if is_plain else AS_GENERAL.get(target, target)
    misfits = {
        "A claim other than the existence of EF1": not is_plain and target not in GENERAL_TARGETS,
        "--sample": sample and target in GENERAL_TARGETS,
        "--class": structure_class not in (None, "minimal") and target != "problem-1",
        "--class minimal": structure_class == "minimal" and "minimal" not in HUNT_CLASSES.get(target, ()),
        "--class minimal without --sample": structure_class == "minimal" and not sample,
        "--uniform": uniform and target != "problem-4",
        "--no-catalogue": not catalogue and target not in ("conjecture-1", "conjecture-2", "conjecture-3"),
        "--method": method not in ("auto", "sat") and target == "conjecture-3",
        "--method with --sample": method != "auto" and sample,
        "--chores": claim.chores and target == "conjecture-3",
    }
    for option, misfit in misfits.items():
        if misfit:
            raise InputError(f"{option} has no meaning for {target}. Leave it out.")
    if method != "auto":
        is_shared = target not in ("conjecture-4", "own-matroids")
        chosen(ClaimRequest("prove", Effort(method=method), claim, 1, is_shared, None, target in AS_GENERAL))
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
        claim = Claim(Notion(EF1.name, EF1), agents=2, valuations=class_named("additive"))
    with at("--sample"):
        sample = whole(sample or 0)
    return Scope(target, claim, max_goods, structure_class, uniform or 0, bool(catalogue), sample, seed, method)
