"""What a claim about all valuations says, apart from the structures that it is about."""

from __future__ import annotations

import ast
from functools import cached_property

from .errors import Invalid, need
from .instance import MOST_AGENTS
from .language import Definitions
from .notions import NOTIONS, Notion
from .reading import Entries, Number, index, number
from .sorts import WELFARE
from .valuations import CLASSES, read_class


class ForAll:
    """For all valuations of a class, some feasible allocation meets `notion`; or each does that meets `given`."""

    def __init__(self, entries: Entries, chores: bool) -> None:
        self.agents, self.chores = index(entries.take("agents"), MOST_AGENTS + 1), chores
        self.class_name = entries.take("valuations")
        self.valuations = read_class(self.class_name)
        self.mixed = "mixed" in self.valuations.words
        self.entitlements: list[Number] = list(map(number, entries.optional("entitlements", [1] * self.agents)))
        self.notion, self.given = entries.take("notion"), entries.optional("given")
        self.pareto, self.partial = entries.flag("pareto"), entries.flag("partial")
        self.definitions = Definitions(entries.optional("definitions", ""))

        need(0 < self.agents == len(self.entitlements) and all(self.entitlements), "the agents do not fit")
        need(not (chores and self.mixed), "chores have no mixed values")
        notions = [self.notion] if self.given is None else [self.notion, self.given]
        self.used = frozenset[str]().union(*map(self.definitions.reached_from, map(self.definitions.notion, notions)))
        need(self.used >= self.definitions.own.keys(), "a definition is not used")
        need_a_meaning(self.used, "mixed" if self.mixed else "chores" if chores else "goods", self.partial)

    @cached_property
    def supposed(self) -> ast.expr:
        return self.definitions.notion(self.given)

    @cached_property
    def demanded(self) -> ast.expr:
        """An allocation is Pareto optimal just if `pareto` is true for each agent."""
        notion = self.definitions.notion(self.notion)
        return ast.BoolOp(ast.And(), [notion, ast.Name("pareto")]) if self.pareto else notion

    def is_plain(self) -> bool:
        """Tell whether this is an existence claim for a built-in notion with rules, a plain class, and equal agents."""
        is_equal = len(set(self.entitlements)) == 1
        return self.given is None and self.notion in NOTIONS and not self.valuations.words and is_equal

    def notion_with_rules(self, has_one_structure: bool) -> Notion:
        """Return the notion for the rules of `universal.py` and `ties.py`, or refuse if they are not proved for it."""
        notion = NOTIONS[self.notion] if self.is_plain() else None
        if not notion or (self.chores and not notion.for_chores) or (notion.by_shares and not has_one_structure):
            raise Invalid("a rule is not proved for this notion and instance")
        return notion

    def setting(self, quantifier: str) -> str:
        name = self.class_name
        if name not in CLASSES:
            name = ", ".join(dict.fromkeys(name.split(",") + ["additive"] * self.valuations.additive))
        entitled = "" if len(set(self.entitlements)) == 1 else f" entitled to {', '.join(map(str, self.entitlements))}"
        return f"with {self.agents} agents{entitled} and {quantifier} {name} valuations"

    def __str__(self) -> str:
        kind = "mixed items" if self.mixed else "chores" if self.chores else "goods"
        words = f"{self._named(self.notion)} for {kind}"
        if self.pareto:
            words += " and Pareto optimal"
        if self.partial:
            words += ", where what no bundle can take is left over"
        if self.given is None:
            return f"{self.setting('any')}, some feasible allocation is {words}"
        return f"{self.setting('any')}, every feasible allocation that is {self._named(self.given)} is {words}"

    def _named(self, notion: str) -> str:
        return notion if notion in NOTIONS else self.definitions.in_words(self.definitions.notion(notion))


def need_a_meaning(used: frozenset[str], kind: str, partial: bool) -> None:
    need(not (partial and "splits" in used), "splits has no meaning with leftovers")
    need(kind == "goods" or WELFARE not in used, "nash has a meaning for goods only")
    need(kind != "mixed" or used.isdisjoint({"efx", "eqx", "fef1"}), "the notion has no meaning for mixed items")
