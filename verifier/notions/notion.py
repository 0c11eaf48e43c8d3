"""A notion is its definition. A few have a fast form too, which the quickest methods and proofs need."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from verifier.model.instance import Instance
from verifier.notions.assignment_envy import PLAIN
from verifier.notions.definitions.syntax import Expression
from verifier.notions.fast_forms import FAST_FORMS, FastForm

if TYPE_CHECKING:
    from verifier.notions.definitions.library import Library
    from verifier.notions.definitions.parsing import Text

# Other ways to write a notion that has a fast form.
ALIASES = {"eef1": "epistemic-ef1", "epistemic(ef1)": "epistemic-ef1"}


@dataclass(frozen=True)
class Notion:
    name: str
    # None if there is no fast form, or if it is not proved for this instance.
    fast: FastForm | None = None
    parsed: Expression | None = None

    @cached_property
    def definition(self) -> Expression:
        """The built-in definitions are parsed only if they are needed, as that would be much of a quick answer."""
        return self.parsed or library_with().expression(self.name)

    def by_definition(self) -> Notion:
        return Notion(self.name, None, self.definition)

    @property
    def form(self) -> FastForm:
        """The fast form, for a method that needs one."""
        assert self.fast is not None
        return self.fast

    @property
    def title(self) -> str:
        return self.fast.title if self.fast else self.name

    @property
    def normal(self) -> str:
        """The name, however it was spaced and bracketed."""
        return self.name if self.fast else self.definition.normal

    @property
    def uses(self) -> frozenset[str]:
        """The definitions and primitives that are evaluated to decide it."""
        return frozenset() if self.fast else self.definition.uses

    @property
    def is_newer(self) -> bool:
        """Whether it takes format 5 to state it."""
        return not self.fast and bool(self.definition.newer)

    @property
    def by_shares(self) -> bool:
        """Whether the maximin shares are worked out first, and stated."""
        return bool(self.fast and self.fast.by_shares)


def library_with(texts: Sequence[Text] = ()) -> Library:
    from verifier.notions.definitions.library import Library

    return Library(texts)


def read_notion(instance: Instance, text: object, definitions: Sequence[Text] = ()) -> Notion:
    if not definitions and (fast := fast_form(instance, text)):
        return Notion(fast.name, fast)
    return notion_for(instance, library_with(definitions).expression(text))


def notion_for(instance: Instance, definition: Expression) -> Notion:
    fast = fast_form(instance, definition.normal)
    return Notion(fast.name, fast) if fast else Notion(definition.text, None, definition)


def fast_form(instance: Instance, name: object) -> FastForm | None:
    """The fast forms and their proofs are for equal entitlements, and for values of one sign."""
    form = FAST_FORMS.get(ALIASES.get(name, name)) if isinstance(name, str) else None
    if form and instance.is_compact:
        return form if form.name in PLAIN and not (instance.mixed and form.name == "fef1") else None
    if form is None or instance.mixed or instance.has_entitlements():
        return None
    if (instance.chores and not form.for_chores) or (form.by_shares and instance.shared_structure() is None):
        return None
    return form
