"""A definition as a tree in which each part has a known sort, and each call a known callee."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

# The primitives that give many allocations.
SEARCHES = frozenset({"splits", "rivals"})
# The library's own word for `rivals`. Nobody can write it, so it keeps its meaning where a user defines that name.
RIVALS = "built-in rivals"
# Only the library's `nash` can use this primitive, which is the one that is not linear in the utilities.
WELFARE = "built-in nash_welfare"
# These are objectives, and also the notions of being best by them.
OBJECTIVES = ("nash", "leximin", "utilitarian")


def has_a_blank(notion: object) -> bool:
    """Tell whether a notion leaves a number open."""
    return isinstance(notion, str) and any("?" in line.partition("#")[0] for line in notion.split("\n"))


class Sort(Enum):
    """The value of each is its name in a message."""

    TRUTH = "a truth value"
    NUMBER = "a number"
    # A number that depends on the valuations. It must do so linearly.
    UTILITY = "a utility"
    AGENT = "an agent"
    ITEM = "an item"
    AGENTS = "a set of agents"
    ITEMS = "a set of items"
    ALLOCATION = "an allocation"
    NOTION = "a notion"
    # These three can only be looped over.
    SETS_OF_AGENTS = "some sets of agents"
    SETS_OF_ITEMS = "some sets of items"
    ALLOCATIONS = "some allocations"
    # A parameter, while its definition is looked at with no call in sight.
    UNKNOWN = "anything"


@dataclass(frozen=True, eq=False)
class Node:
    """`kind` says what the `parts` are:

    constant: a value; variable: a slot; notion: a name; chores: nothing; call: a `Procedure`, and its arguments;
    all, any: a `Loop` and a statement; sum, min, max: the loops, an element, and a default or None;
    any other: its operands, for an operator such as "+" and ">=", a primitive such as "v", and "if".
    """

    kind: str
    sort: Sort
    parts: tuple[Any, ...] = ()
    # Where it stands. The file is None for the library.
    file: str | None = None
    line: int | None = None


class Loop(NamedTuple):
    slot: int
    sort: Sort
    cases: Node
    condition: Node | None
    name: str


@dataclass(frozen=True, eq=False)
class Procedure:
    """A definition for arguments of certain sorts. Its parameters take the first of its `slots`."""

    name: str
    parameters: tuple[Sort, ...]
    body: Node
    slots: int
    nesting: int
    # For `epistemic` and `least`, the notion that they are given.
    inner: Procedure | None = None

    @property
    def is_an_objective(self) -> bool:
        return self.name in OBJECTIVES and self.body.file is None


class Part(NamedTuple):
    """One operand of a notion's outermost `and`, with the names of all that it uses."""

    function: Procedure
    uses: frozenset[str]

    @property
    def is_costly(self) -> bool:
        return not self.uses.isdisjoint({*SEARCHES, RIVALS, "aps"})

    @property
    def inner(self) -> Procedure | None:
        """F, if this part is `epistemic(F)` or `least(F)`, perhaps by another name. Then F implies it."""
        function = self.function
        while function.inner is None and function.body.kind == "call":
            function = function.body.parts[0]
        return function.inner


@dataclass(frozen=True)
class Expression:
    """A notion as the user wrote it. `definitions` is the text of those of her own that it uses."""

    text: str
    # The same as Python would write it, by which it is recognised.
    normal: str
    definitions: str
    parts: tuple[Part, ...]
    # The built-in definitions that it uses, and that certificates before format 5 do not have.
    newer: frozenset[str] = frozenset()

    @property
    def uses(self) -> frozenset[str]:
        return frozenset().union(*(part.uses for part in self.parts))
