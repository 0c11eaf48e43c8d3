"""What is asked of one instance, and how hard to try. Both are built once, and travel through the engine unchanged."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.names import choose
from verifier.notions.assignment_envy import PLAIN
from verifier.notions.definitions.syntax import OBJECTIVES, RIVALS, WELFARE
from verifier.notions.notion import ALIASES, Notion, fast_form, read_notion
from verifier.runtime.errors import InputError

if TYPE_CHECKING:
    from verifier.notions.definitions.parsing import Text

ORACLES = ("auto", "cpsat", "sat")
# Up to this many agents times goods, an assignment is judged by the definition of a notion that has no fast form.
BY_DEFINITION = 400


class NoMeaning(InputError):
    """The notion is well formed, but is not defined in this setting."""


@dataclass(frozen=True)
class Question:
    """What is asked of an allocation. `ask` makes one, and refuses those that have no meaning."""

    notion: Notion
    pareto: bool = False
    # Whether the goods that no bundle can take are left over.
    partial: bool = False
    objective: str | None = None
    # Whether the allocations that are as asked are counted, and whether they are listed too.
    count: bool = False
    lists_all: bool = False

    @property
    def title(self) -> str:
        return f"{self.notion.title} and Pareto optimal" if self.pareto else self.notion.title

    @property
    def uses(self) -> frozenset[str]:
        return self.notion.uses

    def format_for(self, instance: Instance | None = None) -> int:
        """Return the earliest format of certificates that can say what is asked."""
        if self.notion.is_newer or self.count:
            return 5
        leaves_over, is_defined = self.partial or (instance and instance.rules.closable), not self.notion.fast
        if "rivals" in self.uses or (leaves_over and (RIVALS in self.uses or (is_defined and self.pareto))):
            return 4
        return 3 if is_defined or (instance and instance.is_compact) else 1

    def flags(self) -> dict[str, Any]:
        """Return the keys of a certificate that say what is asked beside the notion."""
        return {key: True for key, is_asked in (("pareto", self.pareto), ("partial", self.partial)) if is_asked}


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
        choose(self.oracle, dict.fromkeys(ORACLES), "The oracle")


def ask(
    instance: Instance,
    notion: object,
    definitions: Sequence[Text] = (),
    *,
    objective: str | None = None,
    pareto: bool = False,
    partial: bool = False,
    count: bool = False,
    lists_all: bool = False,
) -> Question:
    """Return a question about the valuations that `instance` has."""
    if objective is not None and (count or lists_all):
        cause = "--count and --all cannot go with --objective. To count the best of all feasible allocations,"
        raise InputError(f"{cause} give the objective as --notion.")
    flags = bool(pareto), bool(partial)
    question = Question(
        read_notion(instance, notion, definitions), *flags, objective, bool(count or lists_all), bool(lists_all)
    )
    require_meaning(question, instance)
    instance.numbered_valuations()
    return question


def require_meaning(question: Question, instance: Instance) -> None:
    notion, goods = question.notion, range(len(instance.goods))
    if question.objective is not None:
        choose(question.objective, dict.fromkeys(OBJECTIVES), "The objective")
    if question.objective == "nash" and instance.kind != "goods":
        raise InputError('The objective "nash" is defined for goods only. Use leximin or utilitarian.')
    if WELFARE in notion.uses and instance.kind != "goods":
        raise NoMeaning('The notion "nash" is defined for goods only. Use leximin or utilitarian.')
    if instance.mixed and (one_sign := sorted(notion.uses & {"efx", "eqx", "fef1"})):
        raise NoMeaning(f'The notion "{one_sign[0]}" is for goods or for chores, and has no meaning with --mixed.')
    if question.partial and (notion.by_shares or "splits" in notion.uses):
        raise NoMeaning(f'The notion "{notion.name}" cannot go with --partial: it ranges over splits of all items.')
    if "aps" in notion.uses and (
        instance.is_compact or not all(each.is_independent(goods) for each in set(instance.numbered_structures()))
    ):
        raise NoMeaning("The AnyPrice share is defined only where every bundle is allowed.")


def form_for(instance: Instance, notion: object, partial: bool, effort: Effort, count: bool = False) -> Instance:
    """Return an assignment compact or written out, whichever suits this question."""
    if count and not instance.rules.side_constraints():
        # Written out, the copies of a good would be told apart.
        return instance.compact() if set(instance.rules.copies.values()) - {1} else instance.written_out()
    if instance.rules.side_constraints() or not instance.is_assignment():
        return instance
    name = ALIASES.get(notion, notion) if isinstance(notion, str) else None
    if name not in PLAIN or effort.oracle != "auto" or effort.method not in ("auto", "flows") or effort.explain:
        return instance.written_out()
    if instance.is_compact or fast_form(instance, name):
        return instance
    # With entitlements, mixed values, or chores under fef1, the written-out form has only the definition to go by.
    is_large = len(instance.agents) * len(instance.goods) > BY_DEFINITION
    return instance.compact() if is_large or (partial and name == "epistemic-ef1") else instance


def written_out(instance: Instance, question: Question) -> tuple[Instance, Question] | None:
    """Return a question about a compact instance as one about its written-out form, if there is such a thing."""
    size = len(instance.agents) * instance.rules.total(len(instance.goods))
    if (
        question.count
        or instance.rules.side_constraints()
        or size > 10 * limits.WRITTEN_OUT
        or len(instance.agents) > limits.AGENTS
    ):
        return None
    usual = instance.written_out()
    try:
        return usual, ask(usual, question.notion.name, objective=question.objective, **question.flags())
    except NoMeaning:
        return None
