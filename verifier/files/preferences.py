"""What tables and rankings come down to: a score for each agent and good, and the rules that the options add."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import partial
from typing import Any

from verifier.files.options import flag
from verifier.files.source import Cells, Source
from verifier.model import limits
from verifier.model.given import SetValues
from verifier.model.instance import Instance
from verifier.model.names import quoted, some, spelling, unknown
from verifier.model.numbers import Exact, exact, shown, whole
from verifier.model.structures import Uniform
from verifier.runtime.errors import InputError, at


class Mark(Enum):
    FORBIDDEN = "forbidden"
    REQUIRED = "required"

    def __bool__(self) -> bool:
        """A marked pair has no value."""
        return False


Score = Exact | Mark
# A score for each good; or for some, by their places, where the others have the score `unlisted`.
Row = list[Score] | dict[int, Score]


def value_of(score: Score) -> Exact:
    return 0 if isinstance(score, Mark) else score


def read_score(given: object, source: Source) -> Score:
    if isinstance(given, str) and given.casefold() in ("forbidden", "required"):
        return Mark(given.casefold())
    number = exact(given)
    if number < 0 and not source.options.mixed:
        raise InputError(f"is {shown(number)}, but must not be negative. For utilities of either sign, give --mixed.")
    return number


@dataclass
class Preferences:
    """Agents with the same row may share one. If `best` is set, a chore costs that much less its score.

    `columns` has the cells of each option that names a column or a row, such as `capacity`.
    """

    goods: list[str]
    rows: Mapping[str, Row]
    best: Exact | None = None
    unlisted: Score = 0
    columns: dict[str, Cells] = field(default_factory=dict)
    entitlements: dict[str, Exact] | None = None
    rules: dict[str, Any] = field(default_factory=dict)
    places: dict[str, dict[str, int]] = field(default_factory=dict)
    # Monotone values, which stand in for the rows.
    of_bundles: dict[str, SetValues] | None = None

    def instance(self, source: Source) -> Instance:
        options = source.options
        if source.goods_table:
            self._join(source)
        for key in source.named_columns().keys() - self.columns.keys() - {"entitlements"}:
            raise InputError(f"has no column for {flag(key)}. Give a number, or for the goods a --goods-table.")
        copies = self._counts(source, "copies")
        if isinstance(copies, dict) and not all(copies.values()):
            source.leave_out(f"{some(good for good, count in copies.items() if not count)}, with no copies")
            self._keep_only([good for good in self.goods if copies[good]])
        quotas, structure = self._counts(source, "capacity"), source.structure and source.structure(self.goods)
        self.rules = {"structure": structure, "quotas": quotas}
        if isinstance(quotas, int) and not structure:
            self.rules = {"structure": Uniform(quotas)}
        self.rules |= {"copies": self._counts(source, "copies"), "minimum_copies": self._counts(source, "min_copies")}
        self.rules |= {"minimums": self._counts(source, "minimum"), "limits": self._limits(source)}
        self.rules |= {"closable": bool(options.closable), "repeats": bool(options.repeats)}
        self.rules |= {"entitlements": self.entitlements, "mixed": options.mixed}
        source.has_read_entitlements = self.entitlements is not None
        if self.rules["copies"] and not options.repeats:
            source.note("An agent may hold one copy of a good.")
        instance = self.built(options.chores)
        if instance.rules.required:
            source.note("A required good is worth 0 to its holder.")
        instance.places = self.places
        instance.for_chores = None if self.best is None else partial(self.built, True)
        return instance

    def _join(self, source: Source) -> None:
        """The table of goods has all of ours, and may have more."""
        assert source.goods_table is not None
        name, goods, columns = source.goods_table
        known, ours = set(goods), set(self.goods)
        for good in (good for good in self.goods if good not in known):
            raise unknown(good, goods, f"a good of {name}")
        if more := [good for good in goods if good not in ours]:
            source.note(f"Only {name} has {some(more)}, so each counts as a blank cell.")
            self.goods, blanks = self.goods + more, [self.unlisted] * len(more)
            self.rows = {agent: row + blanks if isinstance(row, list) else row for agent, row in self.rows.items()}
            for key in self.columns.keys() & {"copies", "min_copies", "group", "group_limit"}:
                raise InputError(f"has the entries for {flag(key)}, but none for {quoted(more[0])} of {name}.")
        self.columns |= columns

    def _keep_only(self, goods: list[str]) -> None:
        wanted = set(goods)
        places = {old: new for new, old in enumerate(p for p, good in enumerate(self.goods) if good in wanted)}
        self.rows = {
            agent: [row[old] for old in places]
            if isinstance(row, list)
            else {places[old]: score for old, score in row.items() if old in places}
            for agent, row in self.rows.items()
        }
        self.goods = goods
        for key in self.columns.keys() & {"copies", "min_copies", "group", "group_limit"}:
            self.columns[key] = {good: self.columns[key][good] for good in goods}

    def _counts(self, source: Source, key: str) -> dict[str, int] | int | None:
        """Read an option that is one number or names a column. A blank is no minimum, and no limit on a group."""
        if key not in self.columns:
            with at(flag(key)):
                return None if (given := getattr(source.options, key)) is None else whole(given, key == "copies")
        found = {}
        for name, (text, place) in self.columns[key].items():
            with at(place):
                if text:
                    found[name] = whole(text)
                elif key in ("capacity", "copies"):
                    raise InputError(f"is blank, but {flag(key)} needs a number there.")
        return found

    def _limits(self, source: Source) -> list[tuple[list[str], int]] | None:
        members: dict[str, list[str]] = {}
        for good, (group, _) in self.columns.get("group", {}).items():
            members.setdefault(group, []).append(good)
        if alone := members.pop("", None):
            source.note(f"No group has {some(alone)}.")
        first: dict[str, str] = {}
        stated, found = self._counts(source, "group_limit"), []
        for group, goods in members.items():
            if (other := first.setdefault(spelling(group), group)) != group:
                raise InputError(f"has the groups {quoted(other)} and {quoted(group)}. Spell one alike, and two apart.")
            numbers = {stated[good] for good in goods if good in stated} if isinstance(stated, dict) else {stated or 0}
            if len(numbers) != 1:
                place = self.columns["group_limit"][goods[-1]][1]
                raise InputError(f"{place}: the group {quoted(group)} has {len(numbers)} limits, but needs one.")
            found.append((goods, numbers.pop()))
        return found or None

    def built(self, chores: bool) -> Instance:
        made = {id(row): self._parts(row, chores) for row in {id(row): row for row in self.rows.values()}.values()}
        parts = {agent: made[id(row)] for agent, row in self.rows.items()}
        pairs: dict[str, Any] = {
            key: {agent: marked[key] for agent, (_, marked) in parts.items() if key in marked}
            for key in ("allowed", "forbidden", "required")
        }
        values: Any = self.of_bundles or {agent: row for agent, (row, _) in parts.items()}
        return Instance(values, goods=self.goods, chores=chores, **pairs, **self.rules)

    def _parts(self, row: Row, chores: bool) -> tuple[object, dict[str, list[str]]]:
        """Return an agent's values, and her goods that are allowed, forbidden or required."""
        goods, best = self.goods, self.best if chores else None
        if isinstance(row, dict) and (self.unlisted or self.unlisted is Mark.REQUIRED or best is not None):
            limits.require_at_most(len(goods) * len(self.rows), limits.VALUES, "values (agents times goods)")
            row = [row.get(good, self.unlisted) for good in range(len(goods))]
        scores = row.values() if isinstance(row, dict) else row
        places = row if isinstance(row, dict) else range(len(row))
        marked: dict[str, list[str]] = {}
        if Mark in set(map(type, scores)):
            for good, score in zip(places, scores):
                if isinstance(score, Mark):
                    marked.setdefault(score.value, []).append(goods[good])
        if isinstance(row, list):
            if best is not None:
                return [0 if score is Mark.REQUIRED else best - value_of(score) for score in row], marked
            return [score or 0 for score in row] if marked else row, marked
        if self.unlisted is Mark.FORBIDDEN and (len(row) < len(goods) or "forbidden" in marked):
            marked.pop("forbidden", None)
            marked["allowed"] = [goods[good] for good, score in row.items() if score is not Mark.FORBIDDEN]
        return {goods[good]: score for good, score in row.items() if score}, marked


class Scoring:
    """The score of each place in a ranking. By default it is Borda's: the first of k places is worth k - 1."""

    def __init__(self, places: int, source: Source, given: Sequence[object] | None) -> None:
        with at("--scores"):
            self.scores = [read_score(score, source) for score in given or ()] or list(reversed(range(places)))
            if len(self.scores) > places:
                raise InputError(f"has {len(self.scores)} numbers, but there are {places} places to score.")
        known, chores = [score for score in self.scores if not isinstance(score, Mark)], source.options.chores
        self.best = None if given else places - 1
        # What nobody ranked is the worst. Given scores are the costs themselves.
        self.unranked: Score = max(known, default=0) if chores and given else 0
        if chores and given and known and known[0] > known[-1]:
            source.warn(
                "--scores are costs here, so the first choice costs most. Leave them out to have it cost least."
            )
        self.chores = chores

    def in_words(self, score: Score) -> str:
        if isinstance(score, Mark):
            return score.value
        return shown(self.best - score if self.chores and self.best is not None else score)

    def explain(self, source: Source) -> None:
        listed = ", ".join(map(self.in_words, self.scores[:8])) + (", ..." if len(self.scores) > 8 else "")
        verb = "cost" if self.chores else "are worth"
        source.note(f"Places {verb} {listed}, and anything else {self.in_words(self.unranked)}. See --scores.")

    def row(self, places: Iterable[tuple[Iterable[int], int]]) -> dict[int, Score]:
        """`places` gives sets of goods, each with its place from 1. A place past the scores is the worst allowed."""
        last = 0 if isinstance(self.unranked, Mark) else self.unranked
        if self.chores and self.best is None and isinstance(self.unranked, Mark):
            last = max((score for score in self.scores if not isinstance(score, Mark)), default=0)
        return {
            g: self.scores[place - 1] if place <= len(self.scores) else last for goods, place in places for g in goods
        }


def require_room(agents: int, goods: int) -> None:
    """Hold an instance to the limits before a full row is made for each agent."""
    limits.require_at_most(agents, limits.COMPACT_AGENTS, "agents")
    limits.require_size(min(agents, limits.AGENTS), goods)
    limits.require_at_most(agents * goods, limits.VALUES, "values (agents times goods)")
