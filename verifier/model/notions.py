"""The fairness notions, each as the margin by which one agent does not envy one bundle."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from verifier.model import effort
from verifier.model.errors import InputError
from verifier.model.names import choose
from verifier.model.numbers import Exact
from verifier.model.structures import Structure
from verifier.model.valuations import Valuation

Bundle = Collection[int]
Allocation = list[list[int]]


@dataclass(frozen=True)
class Notion:
    name: str
    title: str
    # Picks the good that the comparison leaves out, by its value; None leaves out nothing.
    drops: Callable[..., Any] | None
    epistemic: bool = False
    feasible_part: bool = False


EF1 = Notion("ef1", "EF1", max)
EPISTEMIC_EF1 = Notion("epistemic-ef1", "epistemic EF1", max, epistemic=True)
NOTIONS = {
    notion.name: notion
    for notion in (
        EPISTEMIC_EF1,
        EF1,
        Notion("efx", "EFX", min),
        Notion("ef", "envy-free", None),
        Notion("fef1", "feasible-EF1", max, feasible_part=True),
    )
}


def notion_named(name: object, chores: bool) -> Notion:
    notion = choose(name, NOTIONS, "The notion")
    if chores and notion.feasible_part:
        raise InputError('The notion "fef1" is defined for goods only. For chores use "ef1".')
    return notion


@dataclass(frozen=True)
class Judge:
    """One agent's view of envy under one notion."""

    valuation: Valuation
    structure: Structure
    notion: Notion
    chores: bool

    @property
    def weights(self) -> Sequence[int] | None:
        return self.valuation.weights

    def _reduced(self, bundle: Bundle) -> Exact:
        if self.notion.drops is None:
            return self.valuation.value(bundle)
        if self.notion.feasible_part and not self.structure.is_independent(bundle):
            return min(self._best([good for good in bundle if good != out]) for out in bundle)
        return self.valuation.less_one(bundle, self.notion.drops)

    def _best(self, goods: list[int]) -> Exact:
        """Return the value of the best subset of `goods` that this agent may hold."""
        effort.current().tick()
        if self.weights is not None and self.structure.is_matroid:
            best_first = sorted(goods, key=self.weights.__getitem__, reverse=True)
            return self.valuation.value(self.structure.greedy(best_first).members)
        circuit = next(self.structure.circuits(goods), None)
        if circuit is None:
            return self.valuation.value(goods)
        return max(self._best([good for good in goods if good != out]) for out in circuit)

    def margins(self, own: Bundle, others: Sequence[Bundle]) -> Iterator[Exact]:
        """Yield how far she is from envying each of `others`. A negative margin breaks the notion."""
        if self.chores:
            mine = self._reduced(own)
            return (self.valuation.value(other) - mine for other in others)
        mine = self.valuation.value(own)
        return (mine - self._reduced(other) for other in others)

    def content(self, own: Bundle, others: Sequence[Bundle]) -> bool:
        return all(margin >= 0 for margin in self.margins(own, others))

    def envies(self, own: Bundle, other: Bundle) -> bool:
        return not self.content(own, [other])

    def same_as(self, other: Any) -> bool:
        return self.structure is other.structure and self.valuation.same_as(other.valuation)


def envious_pair(judges: Sequence[Judge], allocation: Sequence[Bundle]) -> tuple[int, int] | None:
    """Return an agent and one whom she envies beyond what the notion allows, if there are any."""
    clock = effort.current()
    for agent, judge in enumerate(judges):
        clock.tick()
        for other, margin in enumerate(judge.margins(allocation[agent], allocation)):
            if margin < 0:
                return agent, other
    return None
