"""What is asked, and how hard to try. Both are built once, at the edge, and travel through the engine unchanged."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verifier.model import limits
from verifier.model.given import read_entitlements
from verifier.model.instance import Instance
from verifier.model.names import choose, listed
from verifier.model.numbers import Exact, to_json, whole
from verifier.notions import FAST_FORMS, FEASIBLE, FastForm
from verifier.notions.assignment_envy import PLAIN
from verifier.notions.definitions.syntax import RIVALS, Expression
from verifier.questions.valuation_classes import ValuationClass, class_named
from verifier.runtime.errors import InputError, at

if TYPE_CHECKING:
    from verifier.notions.definitions.parsing import Text

OBJECTIVES = ("nash", "leximin", "utilitarian")
ORACLES = ("auto", "cpsat", "sat")
# The methods that can be asked for: for one instance, and for a claim about all valuations.
METHODS, CLAIM_METHODS = ("auto", "cyclic"), ("auto", "winding", "sat")
ADDITIVE = class_named("additive")
# Up to this many agents times goods, an assignment is judged by the definition of a notion that has no method for it.
BY_DEFINITION = 400


# Other ways to write the notions that have methods and proofs of their own.
ALIASES = {"eef1": "epistemic-ef1", "epistemic(ef1)": "epistemic-ef1"}


class NoMeaning(InputError):
    """The notion is well formed, but is not defined in this setting."""


@dataclass(frozen=True)
class Question:
    """What is asked of an allocation. `ask` and `ask_for_all` make one, and refuse those that have no meaning."""

    # If no method is written for the notion in this setting, this is `feasible`, and `expression` has the notion.
    notion: FastForm
    agents: int
    chores: bool = False
    pareto: bool = False
    # Whether the goods that no bundle can take are left over.
    partial: bool = False
    objective: str | None = None
    # Only a claim about all valuations looks at this.
    valuations: ValuationClass = ADDITIVE
    expression: Expression | None = None
    # These three are for a claim that is settled from its definitions. It is an implication if a notion is `given`.
    given: Expression | None = None
    entitlements: tuple[Exact, ...] = ()
    definitions: str = ""

    @property
    def name(self) -> str:
        return self.expression.text if self.expression else self.notion.name

    @property
    def title(self) -> str:
        title = self.expression.text if self.expression else self.notion.title
        return f"{title} and Pareto optimal" if self.pareto else title

    def format_for(self, instance: Instance | None) -> int:
        """Return the earliest format of certificates that can say what is asked."""
        uses = frozenset[str]().union(*(each.uses for each in (self.expression, self.given) if each))
        leaves_over = self.partial or (instance and instance.rules.closable)
        if "rivals" in uses or (leaves_over and (RIVALS in uses or (self.expression and self.pareto))):
            return 4
        return 3 if self.expression or (instance and instance.is_compact) else 1

    @property
    def is_balanced_ef1(self) -> bool:
        return self.expression is not None and self.expression.normal in ("ef1 and balanced", "balanced and ef1")

    def why_no_winding(self) -> str | None:
        """Say what the theorem on windings needs and this claim lacks, apart from one structure for all."""
        is_ef1 = (self.expression.normal if self.expression else self.notion.name) == "ef1"
        lacks = {
            'the notion ef1 or "ef1 and balanced"': not (is_ef1 or self.is_balanced_ef1),
            "two or three agents": self.agents not in (2, 3),
            "a claim without --given or --pareto": self.given or self.pareto,
            "equal entitlements": len(set(self.entitlements)) > 1,
            "goods or chores, not mixed items": "mixed" in self.valuations.words,
        }
        return next((need for need, is_lacking in lacks.items() if is_lacking), None)

    def flags(self) -> dict[str, Any]:
        """Return the keys of a certificate that say what is asked beside the notion."""
        return {key: True for key, is_asked in (("pareto", self.pareto), ("partial", self.partial)) if is_asked}

    def claim_keys(self) -> dict[str, Any]:
        keys = {"given": self.given and self.given.text, "definitions": self.definitions}
        further = keys | {"entitlements": list(map(to_json, self.entitlements))}
        stated = {key: entry for key, entry in further.items() if entry}
        return {"agents": self.agents, "valuations": self.valuations.name} | stated | self.flags()

    def about(self, example: Instance, given: bool = False) -> Question:
        """Return what a claim asks of one instance: its notion, or the one that is `given`."""
        expression = self.given if given else self.expression
        if expression is None:
            return self
        known = known_notion(example, expression.normal)
        plain = Question(known or FEASIBLE, self.agents, self.chores, self.pareto and not given, self.partial)
        return plain if known else replace(plain, expression=expression)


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
        _one_of(self.oracle, ORACLES, "The oracle")


def ask(
    instance: Instance,
    notion: object,
    *,
    definitions: Sequence[Text] = (),
    objective: str | None = None,
    pareto: bool = False,
    partial: bool = False,
    effort: Effort | None = None,
) -> Question:
    """Return a question about the valuations that `instance` has."""
    _one_of(effort.method if effort else "auto", METHODS, "The method")
    known, expression = _notion(instance, notion, definitions)
    agents = len(instance.agents)
    question = Question(known, agents, instance.chores, bool(pareto), bool(partial), objective, expression=expression)
    _require_meaning(question, instance)
    instance.numbered_valuations()
    if effort and instance.is_compact and (effort.method, effort.oracle) != ("auto", "auto"):
        raise InputError(
            f"--method and --oracle cannot go with {instance.rules.side_constraints()[0]}. Leave them out."
        )
    if effort and effort.method == "cyclic":
        _require_a_cyclic_cut(question)
    if effort and effort.oracle != "auto" and expression:
        raise InputError(
            f"--oracle picks a solver, but here {question.name} is decided by its definition. Leave it out."
        )
    return question


def form_for(instance: Instance, notion: object, partial: bool, effort: Effort) -> Instance:
    """Return an assignment compact or written out, whichever the methods for this question need."""
    if instance.rules.side_constraints() or not instance.is_assignment():
        return instance
    name = ALIASES.get(notion, notion) if isinstance(notion, str) else None
    if name not in PLAIN or (effort.oracle, effort.method, effort.explain) != ("auto", "auto", False):
        return instance.written_out()
    if instance.is_compact or known_notion(instance, name):
        return instance
    # With entitlements, mixed values, or chores under fef1, the written-out form has only the definition to go by.
    is_large = len(instance.agents) * len(instance.goods) > BY_DEFINITION
    return instance.compact() if is_large or (partial and name == "epistemic-ef1") else instance


def in_usual_form(instance: Instance, question: Question) -> tuple[Instance, Question] | None:
    """Return a question about a compact instance as one about its written-out form, if there is such a thing."""
    size = len(instance.agents) * instance.rules.total(len(instance.goods))
    if instance.rules.side_constraints() or size > 10 * limits.WRITTEN_OUT or len(instance.agents) > limits.AGENTS:
        return None
    usual, objective = instance.written_out(), question.objective
    try:
        return usual, ask(usual, question.name, objective=objective, pareto=question.pareto, partial=question.partial)
    except NoMeaning:
        return None


def ask_for_all(
    instance: Instance,
    notion: object,
    *,
    given: object = None,
    definitions: Sequence[Text] = (),
    agents: int | None,
    valuations: object,
    entitlements: Any = None,
    pareto: bool = False,
    partial: bool = False,
    method: str = "sat",
) -> Question:
    """Return a claim about all valuations of a class, on the structure that `instance` has."""
    _one_of(method, CLAIM_METHODS, "The method")
    instance.numbered_structures()
    kind = class_named(valuations, *["mixed"] * instance.mixed)
    if "mixed" in kind.words and instance.chores:
        raise InputError("Give --chores or mixed values, not both. Among mixed values, a chore is negative.")
    count, weights = _agents_of(instance, agents, entitlements)
    instance = instance.without_valuations().as_mixed() if "mixed" in kind.words else instance.without_valuations()
    known, expression = _notion(instance, notion, definitions)
    question = Question(known, count, instance.chores, bool(pareto), bool(partial), valuations=kind)
    if expression or given is not None or kind.words or len(set(weights)) > 1:
        question = _by_definitions(question, notion, given, definitions, weights)
    if given is None and question.name == "feasible":
        raise InputError(f'The notion "{notion}" does not depend on the valuations. Use solve, or another notion.')
    for each in (question, replace(question, expression=question.given)):
        _require_meaning(each, instance)
    _require_a_prover(question, instance, method)
    return question


def _require_a_prover(question: Question, instance: Instance, method: str) -> None:
    lacking = question.why_no_winding() or (None if instance.goods else "at least one good")
    lacking = lacking or (None if instance.shared_structure() else "one structure for all agents")
    if method == "winding" and lacking:
        raise InputError(f"A winding needs {lacking}. Leave out --method.")
    if len(instance.goods) > (limits.CLAIM_SIZE if lacking or method == "sat" else limits.WINDING_GOODS):
        raise InputError(_past_the_limit())


def _past_the_limit() -> str:
    return (
        f"A proof for all valuations has a limit of {limits.CLAIM_SIZE} goods and {limits.CLAIM_SIZE} agents. "
        f"Only ef1 prove, for EF1 with two or three agents and one structure, takes up to {limits.WINDING_GOODS} goods."
    )


def _by_definitions(
    question: Question, notion: object, given: object, texts: Sequence[Text], weights: tuple[Exact, ...]
) -> Question:
    from verifier.notions.definitions.library import Library

    notions = Library(texts)

    def read(text: object) -> Expression:
        """A notion with methods goes by their name for it, by which the checker knows it in a counterexample."""
        expression = notions.expression(text)
        name = ALIASES.get(expression.normal, expression.normal)
        return replace(expression, text=name) if name in FAST_FORMS else expression

    demanded = read(notion)
    try:
        supposed = None if given is None else read(given)
    except InputError as error:
        error.file = "--given" if error.file == "--notion" else error.file
        raise
    used = demanded.uses | (supposed.uses if supposed else frozenset())
    entitlements = weights if set(weights) - {1} else ()
    stated = replace(question, notion=FEASIBLE, expression=demanded, given=supposed)
    return replace(stated, entitlements=entitlements, definitions=notions.text_of(used))


def _notion(instance: Instance, notion: object, definitions: Sequence[Text]) -> tuple[FastForm, Expression | None]:
    """Return the notion as the methods know it, or else `feasible` and the expression."""
    known = known_notion(instance, notion)
    if known and not definitions:
        return known, None
    from verifier.notions.definitions.library import Library

    expression = Library(definitions).expression(notion)
    known = known_notion(instance, expression.normal)
    return (known, None) if known else (FEASIBLE, expression)


def known_notion(instance: Instance, name: object) -> FastForm | None:
    """The methods and their proofs are for equal entitlements, and for values of one sign."""
    known = FAST_FORMS.get(ALIASES.get(name, name)) if isinstance(name, str) else None
    if known and instance.is_compact:
        return known if known.name in PLAIN and not (instance.mixed and known.name == "fef1") else None
    if known is None or instance.mixed or instance.has_entitlements():
        return None
    if (instance.chores and not known.for_chores) or (known.by_shares and instance.shared_structure() is None):
        return None
    return known


def own_notions(definitions: Sequence[Text]) -> list[str]:
    from verifier.notions.definitions.library import Library

    return Library(definitions).own_notions()


def _one_of(name: object, names: tuple[str, ...], what: str) -> None:
    choose(name, dict.fromkeys(names), what)


def _require_meaning(question: Question, instance: Instance) -> None:
    uses = question.expression.uses if question.expression else frozenset()
    if question.objective is not None:
        _one_of(question.objective, OBJECTIVES, "The objective")
    if question.objective == "nash" and instance.kind != "goods":
        raise InputError('The objective "nash" is defined for goods only. Use leximin or utilitarian.')
    if instance.mixed and (one_sign := sorted(uses & {"efx", "eqx", "fef1"})):
        raise NoMeaning(f'The notion "{one_sign[0]}" is for goods or for chores, and has no meaning with --mixed.')
    if question.partial and (question.notion.by_shares or "splits" in uses):
        raise NoMeaning(f'The notion "{question.name}" cannot go with --partial: it ranges over splits of all items.')
    goods = range(len(instance.goods))
    if "aps" in uses and (
        instance.is_compact or not all(each.is_independent(goods) for each in set(instance.numbered_structures()))
    ):
        raise NoMeaning("The AnyPrice share is defined only where every bundle is allowed.")


def _require_a_cyclic_cut(question: Question) -> None:
    for option in ("objective", "pareto", "partial"):
        if getattr(question, option):
            raise InputError(f"The cyclic method gives one fixed cut, so it cannot go with --{option}.")
    if question.agents != 2:
        raise InputError(f"The cyclic method is for two agents, but there are {question.agents}.")
    if question.expression or not question.notion.follows_from_ef1:
        raise InputError(f"The cyclic method gives EF1, not {question.title}. Leave out the method or the notion.")


def _agents_of(instance: Instance, agents: int | None, entitlements: Any) -> tuple[int, tuple[Exact, ...]]:
    """Return the number of agents, and their entitlements if any are given."""
    names: Sequence[Any] = instance.agents
    if entitlements is None and set(instance.numbered_entitlements()) - {1}:
        entitlements = instance.numbered_entitlements()
    if isinstance(entitlements, Mapping):
        names = names or list(entitlements)
    elif entitlements is not None:
        with at("entitlements"):
            entitlements = listed(entitlements)
        agents = len(entitlements) if agents is None and not names else agents
    if agents is None and not names:
        raise InputError("The instance names no agents. Give their number with --agents N.")
    with at("--agents"):
        agents = len(names) if agents is None else whole(agents, 1)
        if instance.is_per_agent and agents != len(names):
            raise InputError(f"is {agents}, but there are structures for {len(names)} agents.")
    if agents > limits.CLAIM_SIZE:
        raise InputError(_past_the_limit())
    names = names if len(names) == agents else [f"a{number + 1}" for number in range(agents)]
    return agents, tuple(read_entitlements(entitlements, names) or ())
