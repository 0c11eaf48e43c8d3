"""What is asked, and how hard to try. Both are built once, at the edge, and travel through the engine unchanged."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.names import choose
from verifier.model.notions import NOTIONS, Notion
from verifier.model.numbers import whole
from verifier.runtime.errors import InputError, at

OBJECTIVES = ("nash", "leximin", "utilitarian")
ORACLES = ("auto", "cpsat", "sat")
METHODS = ("auto", "cyclic")


class ValuationClass(NamedTuple):
    """The valuations that a claim ranges over."""

    name: str
    additive: bool
    identical: bool


VALUATION_CLASSES = {
    kind.name: kind
    for kind in (
        ValuationClass("identical", additive=True, identical=True),
        ValuationClass("additive", additive=True, identical=False),
        ValuationClass("monotone", additive=False, identical=False),
        ValuationClass("identical-monotone", additive=False, identical=True),
    )
}


@dataclass(frozen=True)
class Question:
    """What is asked of an allocation. `ask` and `ask_for_all` make one, and refuse those that have no meaning."""

    notion: Notion
    agents: int
    chores: bool = False
    pareto: bool = False
    # Whether the goods that no bundle can take are left over.
    partial: bool = False
    objective: str | None = None
    # Only a claim about all valuations looks at this.
    valuations: ValuationClass = VALUATION_CLASSES["additive"]

    @property
    def title(self) -> str:
        return f"{self.notion.title} and Pareto optimal" if self.pareto else self.notion.title

    def flags(self) -> dict[str, Any]:
        """Return the keys of a certificate that say what is asked beside the notion."""
        return {key: True for key, is_asked in (("pareto", self.pareto), ("partial", self.partial)) if is_asked}

    def claim_keys(self) -> dict[str, Any]:
        return {"agents": self.agents, "valuations": self.valuations.name} | self.flags()


@dataclass(frozen=True)
class Effort:
    """How to look for the answer. It can change which evidence is found, or give `unknown`, but no verdict."""

    time_limit: float | None = None
    oracle: str = "auto"
    method: str = "auto"
    # Whether to prefer the paper's driver, and keep its levels.
    explain: bool = False
    # None stands for one on each core.
    workers: int | None = 1
    scheduler: str | None = None
    seed: int = 0
    # Where finished work is kept, so that a run can resume.
    folder: Path | None = None

    def __post_init__(self) -> None:
        _one_of(self.method, METHODS, "The method")
        _one_of(self.oracle, ORACLES, "The oracle")


def ask(
    instance: Instance,
    notion: object,
    *,
    objective: str | None = None,
    pareto: bool = False,
    partial: bool = False,
    method: str = "auto",
) -> Question:
    """Return a question about the valuations that `instance` has."""
    chosen = choose(notion, NOTIONS, "The notion")
    question = Question(chosen, len(instance.agents), instance.chores, bool(pareto), bool(partial), objective)
    _require_meaning(question, instance)
    instance.numbered_valuations()
    if method == "cyclic":
        _require_a_cyclic_cut(question)
    return question


def ask_for_all(
    instance: Instance,
    notion: object,
    *,
    agents: int | None,
    valuations: object,
    pareto: bool = False,
    partial: bool = False,
) -> Question:
    """Return a question about all valuations of a class, on the structure that `instance` has."""
    chosen = choose(notion, NOTIONS, "The notion")
    if not (chosen.has_envy or chosen.by_shares):
        raise InputError(f'The notion "{notion}" does not depend on the valuations. Use solve, or another notion.')
    kind, count = class_named(valuations), _agents_of(instance, agents)
    question = Question(chosen, count, instance.chores, bool(pareto), bool(partial), valuations=kind)
    _require_meaning(question, instance)
    return question


def class_named(name: object) -> ValuationClass:
    return choose(name, VALUATION_CLASSES, "The class of valuations")


def _one_of(name: object, names: tuple[str, ...], what: str) -> None:
    choose(name, dict.fromkeys(names), what)


def _require_meaning(question: Question, instance: Instance) -> None:
    notion = question.notion
    if question.chores and not notion.for_chores:
        raise InputError(f'The notion "{notion.name}" is defined for goods only. For chores use "ef1".')
    if question.objective is not None:
        _one_of(question.objective, OBJECTIVES, "The objective")
    if question.objective == "nash" and question.chores:
        raise InputError('The objective "nash" is defined for goods only. For chores use leximin or utilitarian.')
    if notion.by_shares and question.partial:
        raise InputError('The notion "mms" cannot go with --partial: a maximin share comes from splitting all goods.')
    if notion.by_shares and instance.shared_structure() is None:
        raise InputError('The notion "mms" needs one structure that all agents share, but theirs differ.')


def _require_a_cyclic_cut(question: Question) -> None:
    for option in ("objective", "pareto", "partial"):
        if getattr(question, option):
            raise InputError(f"The cyclic method gives one fixed cut, so it cannot go with --{option}.")
    if question.agents != 2:
        raise InputError(f"The cyclic method is for two agents, but there are {question.agents}.")
    if not question.notion.follows_from_ef1:
        raise InputError(f"The cyclic method gives EF1, not {question.title}. Leave out the method or the notion.")


def _agents_of(instance: Instance, agents: int | None) -> int:
    if agents is None and not instance.agents:
        raise InputError("The instance names no agents. Give their number with --agents N.")
    with at("--agents"):
        agents = len(instance.agents) if agents is None else whole(agents, 1)
        if instance.is_per_agent and agents != len(instance.agents):
            raise InputError(f"is {agents}, but there are structures for {len(instance.agents)} agents.")
    if max(len(instance.goods), agents) > (most := limits.CLAIM_SIZE):
        raise InputError(f"A proof for all valuations has a limit of {most} goods and {most} agents.")
    return agents
