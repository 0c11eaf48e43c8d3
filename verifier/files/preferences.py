"""What tables and rankings come down to: a number for each agent and good, and some limits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from verifier.files.source import Source, some
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.numbers import Exact, item_value, shown, whole
from verifier.model.structures import Uniform
from verifier.runtime.errors import InputError, at

# A value, or None for a good that is forbidden.
Score = Exact | None


def read_score(given: object, source: Source) -> Score:
    return (
        None if isinstance(given, str) and given.casefold() == "forbidden" else item_value(given, source.options.mixed)
    )


@dataclass
class Preferences:
    """Agents with the same row may share one list. If `best` is set, a chore costs that much less its score."""

    goods: list[str]
    rows: dict[str, list[Score]]
    best: Exact | None = None
    quotas: dict[str, int] | None = None
    copies: dict[str, int] | None = None
    entitlements: dict[str, Exact] | None = None
    rules: dict[str, Any] = field(default_factory=dict)

    def instance(self, source: Source) -> Instance:
        options = source.options
        self._drop_goods_without_copies(source)
        self.rules = {"structure": source.structure and source.structure(self.goods), "quotas": self.quotas}
        with at("--capacity"):
            if self.quotas is None and options.capacity is not None:
                most = whole(options.capacity)
                self.rules |= {"quotas": most} if source.structure else {"structure": Uniform(most)}
        with at("--copies"):
            self.rules["copies"] = self.copies or (None if options.copies is None else whole(options.copies, 1))
        self.rules |= {"entitlements": self.entitlements, "mixed": options.mixed}
        source.has_read_entitlements = self.entitlements is not None
        if self.rules["copies"]:
            source.note("An agent may hold one copy of a good.")
        instance = self.built(options.chores)
        instance.for_chores = None if self.best is None else partial(self.built, True)
        return instance

    def _drop_goods_without_copies(self, source: Source) -> None:
        if gone := [good for good, count in (self.copies or {}).items() if not count]:
            source.leave_out(f"{some(gone)}, with no copies")
            self.copies = {good: count for good, count in (self.copies or {}).items() if count}
            kept = [place for place, good in enumerate(self.goods) if good in self.copies]
            self.rows = {agent: [row[place] for place in kept] for agent, row in self.rows.items()}
            self.goods = list(self.copies)

    def built(self, chores: bool) -> Instance:
        values: dict[int, Sequence[object]] = {}
        banned: dict[int, list[str]] = {}
        for key, row in {id(row): row for row in self.rows.values()}.items():
            banned[key] = [good for good, score in zip(self.goods, row) if score is None]
            values[key] = [score or 0 for score in row] if banned[key] else row
            if chores and self.best is not None:
                values[key] = [self.best - (score or 0) for score in row]
        rows = {agent: values[id(row)] for agent, row in self.rows.items()}
        forbidden: dict[Any, list[str]] = {
            agent: banned[id(row)] for agent, row in self.rows.items() if banned[id(row)]
        }
        return Instance(rows, goods=self.goods, chores=chores, forbidden=forbidden or None, **self.rules)


class Scoring:
    """The score of each place in a ranking. By default it is Borda's: the first of k places is worth k - 1."""

    def __init__(self, places: int, source: Source, given: Sequence[object] | None) -> None:
        with at("--scores"):
            self.scores = [read_score(score, source) for score in given or ()] or list(reversed(range(places)))
            if len(self.scores) > places:
                raise InputError(f"has {len(self.scores)} numbers, but there are {places} places to score.")
        known, chores = [score for score in self.scores if score is not None], source.options.chores
        self.best = None if given else places - 1
        # What nobody ranked is the worst. Given scores are the costs themselves.
        self.unranked = max(known, default=0) if chores and given else 0
        if chores and given and known and known[0] > known[-1]:
            source.warn(
                "--scores are costs here, so the first choice costs most. Leave them out to have it cost least."
            )
        self.chores = chores

    def in_words(self, score: Score) -> str:
        if score is None:
            return "forbidden"
        return shown(self.best - score if self.chores and self.best is not None else score)

    def explain(self, source: Source) -> None:
        listed = ", ".join(map(self.in_words, self.scores[:8])) + (", ..." if len(self.scores) > 8 else "")
        verb = "cost" if self.chores else "are worth"
        source.note(f"Places {verb} {listed}, and anything else {self.in_words(self.unranked)}. See --scores.")

    def row(self, size: int, places: Iterable[tuple[Iterable[int], int]]) -> list[Score]:
        """`places` gives sets of goods, each with its place from 1."""
        row: list[Score] = [self.unranked] * size
        for goods, place in places:
            score = self.scores[place - 1] if place <= len(self.scores) else self.unranked
            for good in goods:
                row[good] = score
        return row


def require_room(agents: int, goods: int, source: Source) -> None:
    """Hold an instance to the limits before any row, or any copy, is written out."""
    copies = source.options.copies
    limits.require_size(agents, goods * (copies if isinstance(copies, int) and copies > 0 else 1))
