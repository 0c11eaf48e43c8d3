"""A claim about all valuations of a class. `prove`, `search` and `hunt` all state theirs with `ask_for_all`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from verifier.model import limits
from verifier.model.given import read_entitlements
from verifier.model.instance import Instance
from verifier.model.names import listed
from verifier.model.numbers import Exact, shown, to_json, whole
from verifier.notions import FAST_FORMS
from verifier.notions.notion import ALIASES, Notion, library_with, notion_for, read_notion
from verifier.questions.question import Question, require_meaning
from verifier.questions.valuation_classes import ValuationClass, class_named
from verifier.runtime.errors import InputError, at

if TYPE_CHECKING:
    from verifier.notions.definitions.parsing import Text

PAST_THE_LIMIT = (
    f"A proof for all valuations has a limit of {limits.CLAIM_SIZE} goods and {limits.CLAIM_SIZE} agents. "
    f"Only ef1 prove, for EF1 with two or three agents and one structure, takes up to {limits.WINDING_GOODS} goods."
)


@dataclass(frozen=True, kw_only=True)
class Claim(Question):
    """For all `valuations`, some feasible allocation is as asked; or, with `given`, each that meets that notion."""

    agents: int
    valuations: ValuationClass
    chores: bool = False
    given: Notion | None = None
    entitlements: tuple[Exact, ...] = ()
    # The text of the user's definitions that the two notions use.
    definitions: str = ""

    @property
    def title(self) -> str:
        return f"{super().title}, with leftovers" if self.partial else super().title

    @property
    def uses(self) -> frozenset[str]:
        return self.notion.uses | self.given.uses if self.given else self.notion.uses

    @property
    def is_balanced_ef1(self) -> bool:
        return self.notion.normal in ("ef1 and balanced", "balanced and ef1")

    def format_for(self, instance: Instance | None = None) -> int:
        is_newer = "normalized" in self.valuations.words or (self.given and self.given.is_newer)
        return 5 if is_newer else super().format_for(instance)

    def in_words(self) -> str:
        entitled = f" entitled to {', '.join(map(shown, self.entitlements))}" if self.entitlements else ""
        subject = f"every allocation that is {self.given.name}" if self.given else "some allocation"
        return f"{self.agents} agents{entitled} and any {self.valuations.title} valuations, {subject} is {self.title}"

    def claim_keys(self) -> dict[str, Any]:
        """Return the keys of a certificate that state the claim, beside its notion and its instance."""
        keys = {"given": self.given and self.given.name, "definitions": self.definitions}
        further = keys | {"entitlements": list(map(to_json, self.entitlements))}
        stated = {key: entry for key, entry in further.items() if entry}
        return {"agents": self.agents, "valuations": self.valuations.name} | stated | self.flags()

    def by_definition(self) -> Claim:
        return replace(self, notion=self.notion.by_definition())

    def about(self, example: Instance, given: bool = False) -> Question:
        """Return what the claim asks of one instance: its notion, or the one that is `given`."""
        notion = self.given if given and self.given else self.notion
        notion = notion if notion.fast else notion_for(example, notion.definition)
        return Question(notion, self.pareto and not given, self.partial)


def ask_for_all(
    instance: Instance,
    notion: object = "ef1",
    definitions: Sequence[Text] = (),
    given: object = None,
    agents: int | None = None,
    valuations: object = "additive",
    entitlements: Any = None,
    pareto: bool = False,
    partial: bool = False,
) -> Claim:
    """Return a claim on the structure that `instance` has."""
    instance.numbered_structures()
    kind = class_named(valuations, *["mixed"] * instance.mixed)
    if "mixed" in kind.words and instance.chores:
        raise InputError("Give --chores or mixed values, not both. Among mixed values, a chore is negative.")
    count, weights = _agents_of(instance, agents, entitlements)
    instance = instance.without_valuations().as_mixed() if "mixed" in kind.words else instance.without_valuations()
    demanded = read_notion(instance, notion, definitions)
    claim = Claim(demanded, bool(pareto), bool(partial), agents=count, valuations=kind, chores=instance.chores)
    # The fast forms are proved for the existence of an allocation, in a plain class, among equal agents.
    if not demanded.fast or given is not None or kind.words or len(set(weights)) > 1:
        claim = _with_definitions(claim, notion, given, definitions, weights)
    if given is None and claim.notion.name == "feasible":
        raise InputError(f'The notion "{notion}" does not depend on the valuations. Use solve, or another notion.')
    for each in filter(None, (claim.notion, claim.given)):
        require_meaning(Question(each, partial=claim.partial), instance)
    return claim


def _with_definitions(
    claim: Claim, notion: object, given: object, texts: Sequence[Text], weights: tuple[Exact, ...]
) -> Claim:
    library = library_with(texts)

    def read(text: object) -> Notion:
        """A notion with a fast form goes by the name of that, by which the checker knows it in a counterexample."""
        definition = library.expression(text)
        name = ALIASES.get(definition.normal, definition.normal)
        name = name if name in FAST_FORMS else definition.text
        return Notion(name, None, replace(definition, text=name))

    claim = replace(claim, notion=read(notion), entitlements=weights if set(weights) - {1} else ())
    try:
        claim = replace(claim, given=None if given is None else read(given))
    except InputError as error:
        error.file = "--given" if error.file == "--notion" else error.file
        raise
    return replace(claim, definitions=library.text_of(claim.uses))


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
        raise InputError(PAST_THE_LIMIT)
    names = names if len(names) == agents else [f"a{number + 1}" for number in range(agents)]
    return agents, tuple(read_entitlements(entitlements, names) or ())
