"""The values that a definition computes with, beside Python's own numbers, truth values and frozen sets.

Agents and items are their numbers from 0. A statement is true, false or *undecided*. An undecided part never
makes the whole true or false: `some` is true only if one case is, and false only if all are.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeVar

from ..errors import Invalid, TooLarge
from ..reading import Number
from .nudged import Nudged

MOST_BITS = 200_000
Items = frozenset[int]
Agents = tuple[int, ...]
Case = TypeVar("Case")


class Undecided(Exception):
    """Raised in place of a value."""


class Open(Undecided):
    """The value depends on a bundle that a search has not chosen yet. `agent` is its owner, if that is known."""

    def __init__(self, agent: int | None = None) -> None:
        self.agent = agent


class Undefined(Undecided):
    """There is no value, as for a division by zero."""


class BeyondReach(Undefined):
    """There is a value, but it would take too long to find."""


@contextmanager
def needing_a_value() -> Iterator[None]:
    """A verdict must be true or false in the end."""
    try:
        yield
    except BeyondReach as error:
        raise TooLarge(f"The certificate cannot be checked: {error}.") from None
    except Undefined as error:
        raise Invalid(f"the notion has no value, since {error}") from None


def some(cases: Iterable[Case], is_true: Callable[[Case], object]) -> bool:
    """Tell whether some case is true. The answer does not depend on the order of the cases."""
    doubt: tuple[type[Undecided], Any] | None = None
    for case in cases:
        try:
            if is_true(case):
                return True
        except Undecided as undecided:
            # Keeping the exception itself would keep all its frames alive. An open bundle is the weightier doubt.
            if not doubt or doubt[0] is not Open:
                doubt = type(undecided), undecided.args
    if doubt:
        raise doubt[0](*doubt[1])
    return False


class Allocation:
    """A bundle for each of some agents. During a search, some `bundles` are missing and `items` may be None."""

    __slots__ = ("_items", "agents", "bundles")

    def __init__(self, agents: Agents, bundles: dict[int, Items], items: Items | None = None) -> None:
        self.agents, self.bundles, self._items = agents, bundles, items

    def __getitem__(self, agent: int) -> Items:
        if agent in self.bundles:
            return self.bundles[agent]
        raise Open(agent) if agent in self.agents else Undefined("an agent is not among those of an allocation")

    def __iter__(self) -> Iterator[int]:
        return iter(self.agents)

    def __len__(self) -> int:
        return len(self.agents)

    def is_complete(self) -> bool:
        return len(self.bundles) == len(self.agents)

    def items(self) -> Items:
        if self._items is None:
            self._items = frozenset().union(*map(self.__getitem__, self.agents))
        return self._items

    def among(self, group: frozenset[int]) -> Allocation:
        bundles = {agent: self.bundles[agent] for agent in group if agent in self.bundles}
        if len(bundles) < len(group) and not group.issubset(self.agents):
            raise Undefined("an agent is not among those of an allocation")
        return Allocation(tuple(sorted(group)), bundles)


def product(a: Number, b: Number) -> Number:
    if a == 1:
        return b
    number = a * b
    return number if type(number) is int and number.bit_length() <= MOST_BITS else _plain(number)


def quotient(a: Number, b: Number) -> Number:
    if b == 0:
        raise Undefined("a number is divided by zero")
    if isinstance(a, Nudged):
        return a * Fraction(1, b)
    return a if b == 1 else _plain(Fraction(a, b))


def _plain(number: Number) -> Number:
    """Squaring again and again would fill the memory between two looks at the clock, so numbers have a limit."""
    if isinstance(number, Nudged):
        return number
    if number.numerator.bit_length() + number.denominator.bit_length() > MOST_BITS:
        raise TooLarge("A definition makes a number too large to hold.")
    return number.numerator if number.denominator == 1 else number
