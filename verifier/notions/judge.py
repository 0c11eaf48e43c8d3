"""One agent's view of envy, as the margin by which she does not envy a bundle."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ef1_encodings.protocols import LeftOut
from verifier.model.instance import Instance
from verifier.model.numbers import Exact
from verifier.model.packed import Packed, packed
from verifier.model.structures import Structure
from verifier.model.valuations import Valuation
from verifier.notions.fast_forms import Bundle, FastForm
from verifier.runtime import timing


@dataclass(frozen=True)
class Judge:
    valuation: Valuation
    structure: Structure
    form: FastForm
    chores: bool
    # Whether the goods that no bundle can take are left over.
    partial: bool = False

    @property
    def weights(self) -> Sequence[int] | None:
        return self.valuation.weights

    def standing(self, own: Bundle) -> Exact:
        """Return how well off she is with `own`. For chores it is a cost with a minus sign."""
        if self.chores:
            return -self.form.weight(own, self.valuation, self.structure)
        return self.valuation.value(own)

    def bar(self, other: Bundle) -> Exact:
        """Return the standing that she needs, so as not to envy the holder of `other`."""
        if self.chores:
            return -self.valuation.value(other)
        return self.form.weight(other, self.valuation, self.structure)

    def utility(self, own: Bundle) -> Exact:
        """Return the value of `own` as the instance gives it. For chores it is the cost with a minus sign."""
        return (-1 if self.chores else 1) * self.valuation.unscaled(self.valuation.value(own))

    def margins(self, own: Bundle, others: Sequence[Bundle]) -> Iterator[Exact]:
        """Yield how far she is from envying each of `others`. A negative margin breaks the notion."""
        standing = self.standing(own)
        if isinstance(others, Packed) and self.form.left_out(may_hold=False) is LeftOut.BEST:
            values, reduced = self.valuation.weighed(others)
            return (standing + value for value in values) if self.chores else (standing - bar for bar in reduced)
        return (standing - self.bar(other) for other in others)

    def content(self, own: Bundle, others: Sequence[Bundle]) -> bool:
        return all(margin >= 0 for margin in self.margins(own, others))

    def envies(self, own: Bundle, other: Bundle) -> bool:
        return not self.content(own, [other])

    def same_as(self, other: Judge) -> bool:
        return self.structure is other.structure and self.valuation.same_as(other.valuation)


def judges_of(instance: Instance, form: FastForm, partial: bool = False) -> list[Judge]:
    """With `partial`, goods may be left over. None ever is if some agent may hold them all."""
    valuations, structures = instance.numbered_valuations(), instance.numbered_structures()
    partial = partial and not any(each.is_independent(range(len(instance.goods))) for each in set(structures))
    return [Judge(*hers, form, instance.chores, partial) for hers in zip(valuations, structures)]


def leftover(size: int, allocation: Sequence[Bundle]) -> list[int]:
    return sorted(set(range(size)).difference(*allocation))


def wasted_good(judges: Sequence[Judge], size: int, allocation: Sequence[Bundle]) -> tuple[int, int] | None:
    """Return an agent and a leftover good that her bundle could take, if there are any."""
    spare = leftover(size, allocation)
    for agent, (judge, bundle) in enumerate(zip(judges, allocation)) if spare else ():
        timing.current().tick()
        for good in filter(judge.structure.holder(bundle).accepts, spare):
            return agent, good
    return None


def different_bundles(allocation: list[list[int]]) -> tuple[list[int], list[list[int]]]:
    """Return some agents and their bundles. In a crowd most bundles are empty, and the first two stand for those."""
    empty = [agent for agent, bundle in enumerate(allocation) if not bundle][:2]
    agents = [agent for agent, bundle in enumerate(allocation) if bundle or agent in empty]
    return agents, packed([allocation[agent] for agent in agents])


def envious_pair(judges: Sequence[Judge], allocation: list[list[int]]) -> tuple[int, int] | None:
    """Return an agent and one whom she envies beyond what the notion allows, if there are any."""
    clock, (others, theirs) = timing.current(), different_bundles(allocation)
    for agent, judge in enumerate(judges):
        clock.tick()
        for other, margin in zip(others, judge.margins(allocation[agent], theirs)):
            if margin < 0:
                return agent, other
    return None
