"""What every independence structure offers, built from `is_independent` alone."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Protocol, runtime_checkable

from verifier.runtime import timing

# A structure works on any hashable goods: the caller's names at the edge, 0..m-1 inside.
Good = Any


@runtime_checkable
class NetworkxGraph(Protocol):
    """A graph or multigraph of networkx."""

    def is_multigraph(self) -> bool: ...

    @property
    def edges(self) -> Any: ...

    @property
    def nodes(self) -> Iterable[Any]: ...


class Holder:
    """An independent set that changes one good at a time. Subclasses answer the same questions faster."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.members: dict[Good, None] = {}

    def accepts(self, good: Good) -> bool:
        return self.structure.is_independent([*self.members, good])

    def circuit(self, good: Good) -> Collection[Good] | None:
        """Return the members that `good` can replace, or None if it fits beside them all.

        In a matroid these members and `good` are the fundamental circuit.
        """
        if self.accepts(good):
            return None
        timing.current().tick()
        independent = self.structure.is_independent
        return [out for out in self.members if independent([good, *(g for g in self.members if g != out)])]

    def add(self, good: Good) -> None:
        self.members[good] = None

    def remove(self, good: Good) -> None:
        del self.members[good]

    def trade(self, leaving: Iterable[Good], joining: Iterable[Good], keeps_span: bool = False) -> None:
        """Swap goods at once. `keeps_span` promises that the new set spans all that the old one did."""
        for good in leaving:
            self.remove(good)
        for good in joining:
            self.add(good)


class QuickHolder(Holder):
    """A holder whose `circuit` is cheap enough to answer `accepts` too."""

    def accepts(self, good: Good) -> bool:
        return self.circuit(good) is None


class Structure(ABC):
    """A family of bundles that is closed under taking subsets."""

    type: ClassVar[str]
    # Whether `goods` is the whole ground set, and what one of its goods is called in a message.
    lists_all_goods = False
    noun = "one of the goods"
    is_matroid = False
    goods: Sequence[Good] = ()

    @abstractmethod
    def is_independent(self, goods: Collection[Good]) -> bool:
        """Tell whether one agent may hold all of `goods`."""

    @abstractmethod
    def renamed(self, names: Mapping[Good, Good]) -> Structure:
        """Return this structure on the ground set `names.values()`."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """Return the entry of an instance file. The goods must be texts already."""

    def empty(self) -> Holder:
        return Holder(self)

    def holder(self, goods: Iterable[Good] = ()) -> Holder:
        """Return a holder of `goods`, which must be independent."""
        holder = self.empty()
        holder.trade((), goods)
        return holder

    def greedy(self, goods: Iterable[Good]) -> Holder:
        """Take each of `goods` in turn if it still fits."""
        holder = self.empty()
        for good in goods:
            if holder.accepts(good):
                holder.add(good)
        return holder

    def most(self, goods: Collection[Good]) -> int:
        """Bound how many of `goods` one bundle can hold. In a matroid this is their rank."""
        if self.is_matroid:
            return len(self.greedy(goods).members)
        return len(goods) - (not self.is_independent(goods))

    def closure(self, goods: Collection[Good], ground: Iterable[Good]) -> list[Good]:
        """Return the goods of `ground` that `goods` span. For matroids only."""
        holder = self.greedy(goods)
        return [good for good in ground if good in holder.members or not holder.accepts(good)]

    def circuits(self, goods: Iterable[Good]) -> Iterator[list[Good]]:
        """Yield minimal dependent subsets of `goods`: at least one, unless they are independent."""
        holder = self.empty()
        for good in goods:
            rest = holder.circuit(good)
            if rest is None:
                holder.add(good)
            elif self.is_matroid:
                yield [*rest, good]
            else:
                circuit = [*holder.members, good]
                for member in holder.members:
                    smaller = [other for other in circuit if other != member]
                    circuit = circuit if self.is_independent(smaller) else smaller
                yield circuit

    def profile(self, good: Good) -> Hashable:
        """Return a value that two goods share only if swapping them changes no set's independence."""
        return ("alone", good)

    def stated_limits(self) -> Iterable[tuple[Collection[Good], int]]:
        """Return the constraints "at most k of these goods" that the definition itself lists."""
        return ()

    def knapsack(self) -> tuple[Mapping[Good, int], int] | None:
        """Return whole sizes and the limit on their sum, if that is what the structure is."""
        return None
