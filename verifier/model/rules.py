"""What an instance says beside its structure: copies, loads, bans, required pairs and limits.

Agents and goods are numbers here, and a good stands for all its copies.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypedDict

from verifier.model import limits
from verifier.model.given import read_counts
from verifier.model.names import Name, distinct, mapping, quoted, unknown
from verifier.model.structures import Capacities
from verifier.runtime.errors import InputError, at

Counts = Mapping[Any, int] | int | None
GoodsByAgent = Mapping[Any, Iterable[Any]] | None
Pairs = dict[int, frozenset[int]]


class GivenRules(TypedDict, total=False):
    """The keywords of `Instance` that say who may hold what, and how much."""

    copies: Counts
    forbidden: GoodsByAgent
    allowed: GoodsByAgent
    quotas: Counts
    minimums: Counts
    required: GoodsByAgent
    minimum_copies: Counts
    closable: bool
    limits: Iterable[tuple[Iterable[Any], int]] | None
    repeats: bool


KEYS = tuple(GivenRules.__annotations__)
# No structure can say these, so an instance that has one is never written out for the usual methods.
SIDE_CONSTRAINTS = ("minimums", "required", "minimum_copies", "closable", "limits", "repeats")


@dataclass(frozen=True)
class Rules:
    """Each table has only the entries that say something. An agent in `allowed` may hold no other goods."""

    copies: dict[int, int] = field(default_factory=dict)
    forbidden: Pairs = field(default_factory=dict)
    allowed: Pairs = field(default_factory=dict)
    quotas: dict[int, int] = field(default_factory=dict)
    # A quota that is one number for all, which serves any number of agents.
    quota: int | None = None
    minimums: dict[int, int] = field(default_factory=dict)
    required: Pairs = field(default_factory=dict)
    minimum_copies: dict[int, int] = field(default_factory=dict)
    closable: bool = False
    limits: Sequence[tuple[list[int], int]] = ()
    repeats: bool = False
    # Forbidden names that are no goods until the copies are written out.
    forbidden_copies: dict[int, list[Name]] = field(default_factory=dict)

    def side_constraints(self) -> list[str]:
        return [key for key in SIDE_CONSTRAINTS if getattr(self, key)]

    def __bool__(self) -> bool:
        return self != Rules()

    def total(self, goods: int) -> int:
        """Count the copies of all goods."""
        return goods + sum(self.copies.values()) - len(self.copies)

    def may_hold(self, agent: int, good: int) -> bool:
        is_listed = agent not in self.allowed or good in self.allowed[agent]
        return is_listed and good not in self.forbidden.get(agent, ())

    def to_json(self, agents: Sequence[str], goods: Sequence[str], quotas: Sequence[int | None]) -> dict[str, Any]:
        """The key `copies` is always there. By it the checker knows a compact instance."""
        data: dict[str, Any] = {"quotas": {agent: most for agent, most in zip(agents, quotas) if most is not None}}
        data["minimums"] = {agents[agent]: least for agent, least in self.minimums.items()}
        data["minimum_copies"] = {goods[good]: least for good, least in self.minimum_copies.items()}
        for key in ("allowed", "forbidden", "required"):
            data[key] = {agents[a]: [goods[good] for good in sorted(held)] for a, held in getattr(self, key).items()}
        data["limits"] = [{"goods": [goods[good] for good in group], "capacity": most} for group, most in self.limits]
        data |= {"closable": self.closable, "repeats": self.repeats}
        copies = {goods[good]: count for good, count in self.copies.items()}
        return {"copies": copies} | {key: entry for key, entry in data.items() if entry}


def require_known(keys: Iterable[str]) -> None:
    for key in set(keys).difference(KEYS):
        raise TypeError(f"got an unexpected keyword argument {key!r}")


def read_rules(
    given: GivenRules, agents: Sequence[Name], goods: Sequence[Name], numbers: Callable[[Iterable[Name]], list[int]]
) -> Rules:
    """`numbers` gives the places of some goods."""
    require_known(given)
    stated: dict[str, Any] = {key: entry for key, entry in given.items() if entry is not None}
    place, read = {agent: number for number, agent in enumerate(agents)} if stated else {}, dict[str, Any]()

    def by_agent(key: str) -> Iterable[tuple[int, Name, list[Name]]]:
        for agent, names in mapping(stated[key]).items():
            if agent not in place:
                raise unknown(agent, agents, "an agent")
            with at(agent):
                held = distinct(names)
            yield place[agent], agent, held

    for key, entry in stated.items():
        with at(key):
            if key in ("copies", "minimum_copies"):
                usual = int(key == "copies")
                counts = read_counts(entry, goods, "one of the goods", usual)
                read[key] = {good: count for good, count in zip(numbers(counts), counts.values()) if count != usual}
            elif key == "quotas" and not isinstance(entry, Mapping):
                read["quota"] = read_counts(entry, [None], "an agent", 0)[None]
            elif key in ("quotas", "minimums"):
                counts = read_counts(entry, agents, "an agent", 0)
                read[key] = {place[agent]: count for agent, count in counts.items() if count or key == "quotas"}
            elif key in ("closable", "repeats"):
                if not isinstance(entry, bool):
                    raise InputError(f"is {quoted(entry)}, but must be true or false.")
                read[key] = entry
            elif key == "limits":
                read[key] = [(numbers(group), most) for group, most in Capacities(entry).groups]
            else:
                read[key] = {}
                for number, agent, names in by_agent(key):
                    if key == "forbidden" and stated.get("copies"):
                        names = _without_copies(names, numbers, read.setdefault("forbidden_copies", {}), number)
                    with at(agent):
                        read[key] |= {number: frozenset(numbers(names))} if names or key != "required" else {}
    rules = Rules(**read)
    with at("copies"):
        limits.require_size(0, rules.total(len(goods)))
    return rules


def _without_copies(
    names: list[Name], numbers: Callable[[Iterable[Name]], list[int]], copies: dict[int, list[Name]], agent: int
) -> list[Name]:
    """Move the names such as "art #2" to `copies`."""

    def is_a_good(name: Name) -> bool:
        try:
            return not (isinstance(name, tuple) or " #" in str(name)) or bool(numbers([name]))
        except InputError:
            return False

    if others := [name for name in names if not is_a_good(name)]:
        copies[agent] = others
    return [name for name in names if name not in others]
