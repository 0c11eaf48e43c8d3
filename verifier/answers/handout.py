"""What an organiser sends out: who got what, and why that is fair. `sheets.py` and `page.py` give it a form."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from verifier.answers.report import shares_in_words
from verifier.model.assignment import Assignment
from verifier.model.instance import Instance
from verifier.model.names import labels
from verifier.model.numbers import Exact, magnitude, ratio, shown
from verifier.notions import Allocation
from verifier.notions.assignment_envy import PLAIN, AssignmentEnvy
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
    goods: list[Held]
    value: Exact
    why: str


class Handout:
    """Goods have the names that the user gave, with no number for a copy. For chores, values are costs."""

    def __init__(self, result: Result) -> None:
        instance = result.instance
        if instance is None or result.allocation is None or not result:
            raise InputError("There is no fair allocation to write as a table.")
        self.result, self.instance, self.chores = result, instance, instance.chores
        self.noun = "chore" if instance.chores else "item" if instance.mixed else "good"
        given = [instance.given_names.get(good, good) for good in instance.goods]
        label = dict(zip(dict.fromkeys(given), labels(dict.fromkeys(given))))
        self.names = [label[good] for good in given]
        self.assignment = Assignment(instance, "partial" in result.details) if instance.is_by_counts else None
        self.bundles = instance.numbered(result.allocation)
        self.counted = self.assignment.instance.numbered(result.allocation) if self.assignment else []
        self.out = Counter(good for bundle in self.counted for good in bundle)
        self.shares = list(self._shares(instance))
        self.copies = Counter[str]()
        for good, name in enumerate(self.names):
            self.copies[name] += instance.rules.copies.get(good, 1) if instance.is_compact else 1

    def holders(self) -> dict[str, list[str]]:
        holders: dict[str, list[str]] = {good: [] for good in self.copies}
        for share in self.shares:
            for held in share.goods:
                holders[held.good].append(share.agent)
        return holders

    def _shares(self, instance: Instance) -> Iterator[Portion]:
        rows, assignment, reasons = instance.numbered_valuations(), self.assignment, self._reasons()
        for agent, (name, bundle, row) in enumerate(zip(instance.agent_labels, self.bundles, rows)):
            places = [assignment.choice(agent, good) for good in self.counted[agent]] if assignment else []
            goods = [
                Held(self.names[good], row.unscaled(row.value([good])), place)
                for good, place in zip(bundle, places or [None] * len(bundle))
            ]
            yield Portion(name, goods, row.unscaled(row.value(bundle)), reasons[agent])

    def _reasons(self) -> list[str]:
        result, instance, assignment = self.result, self.instance, self.assignment
        if assignment and result.notion in PLAIN and instance.has_one_each() and not instance.mixed:
            return [self._with_one_each(assignment, agent) for agent in assignment.agents]
        if result.notion == "feasible":
            return ["This keeps every rule. No notion of fairness was asked for." for _ in self.bundles]
        if assignment and result.notion in PLAIN and not instance.mixed:
            envy = AssignmentEnvy(assignment, result.notion, self.counted)
            reasons = [self._beside_others(assignment, envy, agent) for agent in assignment.agents]
        else:
            reasons = [self._by_the_notion(agent) for agent in range(len(self.bundles))]
        for agent, name in enumerate(instance.agents):
            if name in result.witnesses:
                reasons[agent] = self._by_her_witness(agent, instance.numbered(result.witnesses[name]))
        return reasons

    def _beside_others(self, assignment: Assignment, envy: AssignmentEnvy, agent: int) -> str:
        noun, own = self.noun, magnitude(ratio(envy.own[agent], assignment.unit))
        rule = " that you could take on" if envy.is_fef1 and self.chores else ""
        weighed = ", after scaling by the entitlements" if self.instance.has_entitlements() else ""
        if self.chores:
            relieved = shown(-ratio(envy.relieved[agent], assignment.unit))
            return (
                f"Yours cost you {shown(own)}, and {relieved} without the worst one. By your own costs, nobody else's "
                f"share{rule} is lighter than that{weighed}."
            )
        rivals = envy.seen_by(agent)
        nearest = max(rivals, key=lambda other: ratio(envy.excess(agent, other), envy.weights[other]), default=None)
        gap = -envy.own[agent] if nearest is None else ratio(envy.excess(agent, nearest), envy.weights[nearest])
        part = " the part that you could hold of" if envy.is_fef1 else ""
        return (
            f"Yours are worth {shown(own)} to you. By your own values,{part} anybody else's share, less its best "
            f"{noun}, is worth {shown(ratio(envy.own[agent] + gap, assignment.unit))} at most{weighed}."
        )

    def _with_one_each(self, assignment: Assignment, agent: int) -> str:
        """EF1 says nothing here. What she will ask is why she has no better one."""
        row, bundle, names = assignment.values[agent], self.counted[agent], assignment.instance.good_labels
        if bundle and assignment.pair(agent, bundle[0]).least:
            return "This one was fixed for you in advance."
        own = row.get(bundle[0], 0) if bundle else None
        better = [g for g in row if assignment.may_hold(agent, g) and (own is None or row[g] > own)]
        if bundle and not better and (assignment.choice(agent, bundle[0]) or 1) == 1:
            return f"No {self.noun} is better for you than this one."
        better.sort(key=lambda good: -row[good])
        causes = "; ".join(f"{names[g]} {self._why_not(assignment, g, min(bundle, default=None))}" for g in better[:5])
        wishes = f"Of what you would rather have had, {causes}. " if causes else ""
        return f"{wishes}Nobody has more than one {self.noun}, and the same rules held for everyone."

    def _why_not(self, assignment: Assignment, good: int, own: int | None) -> str:
        if self.out[good] == assignment.copies[good]:
            return "is full"
        for goods, most in map(assignment.limits.__getitem__, assignment.limits_of[good]):
            if sum(self.out[other] for other in goods) >= most:
                return "is in a group that has reached its limit"
        if good in assignment.closable and not self.out[good]:
            return f"does not run, and would need {assignment.counts[good].least}"
        is_needed = own is not None and self.out[own] <= assignment.counts[own].least
        return "has room, but yours would be too small without you" if is_needed else "has room"

    def _by_the_notion(self, agent: int) -> str:
        result = self.result
        if shares := shares_in_words(result.details):
            share = shares[self.instance.agent_labels[agent]]
            return f"If you split everything yourself and chose last, you could be sure of no better than {share}."
        return f"The checker has confirmed, by your own values, that the allocation is {result.notion} for you."

    def _by_her_witness(self, agent: int, witness: Allocation) -> str:
        parts = ("{" + ", ".join(self.names[good] for good in bundle) + "}" for bundle in witness)
        return (
            f"The notion {self.result.notion} holds for you by this way to divide the items: {', '.join(parts)[:2000]}."
        )
