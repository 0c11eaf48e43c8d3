"""What an organiser sends out: who got what, and why. `spreadsheets.py` and `page.py` give it a form."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from verifier.answers.why import Why, as_a_choice
from verifier.model.assignment import Assignment
from verifier.model.names import labels
from verifier.model.numbers import Exact, shown
from verifier.runtime.errors import InputError

if TYPE_CHECKING:
    from verifier.answers.result import Result


class Held(NamedTuple):
    """`choice` is 1 for her first choice, and None where a place would say nothing."""

    good: str
    value: Exact
    choice: int | None


class Portion(NamedTuple):
    agent: str
    carried: list[str]
    goods: list[Held]
    why: str


class Handout:
    """Goods have the names that the user gave, with no number for a copy. For chores, values are costs."""

    def __init__(self, result: Result, title: str | None) -> None:
        instance = result.instance
        if instance is None or result.allocation is None or not result:
            raise InputError("There is no fair allocation to write as a table.")
        self.result, self.instance, self.chores = result, instance, instance.chores
        given = [instance.given_names.get(good, good) for good in instance.goods]
        label = dict(zip(dict.fromkeys(given), labels(dict.fromkeys(given))))
        self.names = [label[good] for good in given]
        self.assignment = Assignment(instance, "partial" in result.details) if instance.is_by_counts else None
        self.title, self.is_ranked, self.carried = title, bool(instance.places), list(instance.carried)
        self.shares = list(self._shares(result))
        self.copies = Counter[str]()
        for good, name in enumerate(self.names):
            self.copies[name] += instance.rules.copies.get(good, 1) if instance.is_compact else 1

    def holders(self) -> dict[str, list[str]]:
        holders: dict[str, list[str]] = {good: [] for good in self.copies}
        for share in self.shares:
            for held in share.goods:
                holders[held.good].append(share.agent)
        return holders

    def summary(self) -> str:
        """Say how it came out, with no word of the field."""
        people, served = len(self.shares), [share for share in self.shares if share.goods]
        words = "Everybody got something." if len(served) == people else f"{len(served)} of {people} got something."
        if self.is_ranked or self.instance.has_one_each():
            best = Counter(min(min(held.choice or 3, 3) for held in share.goods) for share in served)
            counts = [f"{best[1]} got their first choice", f"{best[2]} their second", f"{best[3]} something else"]
            said = [each for place, each in enumerate(counts, 1) if best[place] or place == 1]
            words += f" Of the {people} people, {', '.join(said)}."
        return words

    def in_words(self, held: Held) -> str:
        """Say what a good is to its holder. The score of a place would tell her nothing."""
        if self.is_ranked:
            return as_a_choice(held.choice) if held.choice else "not on your list"
        worth = f"{'costs you' if self.chores else 'you rated it'} {shown(held.value)}"
        return f"{as_a_choice(held.choice)}; {worth}" if held.choice else worth

    def _shares(self, result: Result) -> Iterator[Portion]:
        instance, assignment = self.instance, self.assignment
        why = Why(result, instance, assignment, self.names)
        for agent, (name, row) in enumerate(zip(instance.agent_labels, instance.numbered_valuations())):
            bundle = why.bundles[agent]
            places = [why.place(agent, good) for good in why.counted[agent]] if assignment else [None] * len(bundle)
            goods = [
                Held(
                    self.names[good],
                    row.unscaled(row.value([good])),
                    place or instance.places.get(name, {}).get(self.names[good]),
                )
                for good, place in zip(bundle, places)
            ]
            yield Portion(
                name, [column.get(name, "") for column in instance.carried.values()], goods, why.for_agent(agent)
            )
