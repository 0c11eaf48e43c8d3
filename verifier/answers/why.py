"""Why each agent got what she did, and not something better. It is said to her, with no word of the field.

Each sentence is a fact about the allocation that she could check, or one that the checker has confirmed.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING

from verifier.answers.report import shares_in_words
from verifier.model.assignment import Assignment
from verifier.model.instance import Instance
from verifier.model.numbers import magnitude, ratio, shown
from verifier.notions.assignment_envy import PLAIN, AssignmentEnvy

if TYPE_CHECKING:
    from verifier.answers.result import Result

ORDINALS = {1: "first", 2: "second", 3: "third", 4: "fourth", 5: "fifth"}
MOST_WISHES = 5


def as_a_choice(place: int) -> str:
    return f"your {ORDINALS[place]} choice" if place in ORDINALS else f"your choice no. {place}"


def _some(count: int, one: str, many: str) -> str:
    return f"1 {one}" if count == 1 else f"{count} {many}"


class Why:
    """`names` has the given name of each good of the instance. In `counted`, a good stands for any of its copies."""

    def __init__(self, result: Result, instance: Instance, assignment: Assignment | None, names: list[str]) -> None:
        self.result, self.instance, self.assignment, self.names = result, instance, assignment, names
        self.bundles = instance.numbered(result.allocation)
        self.counted = assignment.instance.numbered(result.allocation) if assignment else []
        self.out = Counter(good for bundle in self.counted for good in bundle)
        self._numbers = {name: good for good, name in enumerate(assignment.instance.good_labels if assignment else ())}
        self.place = cache(self._place)

    def for_agent(self, agent: int) -> str:
        wishes = self._wishes(self.assignment, agent) if self.assignment and not self.instance.mixed else []
        return " ".join(filter(None, [*wishes, self._fairness(agent)]))

    def _place(self, agent: int, good: int) -> int | None:
        assert self.assignment
        stated = self.instance.places.get(self.instance.agent_labels[agent], {})
        if self.instance.places and self.assignment.instance.good_labels[good] not in stated:
            return None
        return self.assignment.choice(agent, good) or stated.get(self.assignment.instance.good_labels[good])

    def _wishes(self, assignment: Assignment, agent: int) -> list[str]:
        """Go through what she would rather have had than the worst that she got."""
        row, bundle = assignment.values[agent], self.counted[agent]
        if bundle and all(assignment.pair(agent, good).least for good in bundle):
            return ["This was fixed for you in advance."]
        if not assignment.loads[agent].most:
            return ["You were not to get anything."]
        if assignment.instance.chores and not bundle:
            return []
        worst = min((row.get(good, 0) for good in bundle), default=0)
        offered = assignment.goods if assignment.instance.chores else row
        better = [g for g in offered if row.get(g, 0) > worst and g not in bundle and assignment.may_hold(agent, g)]
        if (listed := self.instance.places.get(self.instance.agent_labels[agent])) and not any(
            map(partial(self.place, agent), bundle)
        ):
            # The last place may be worth no more than a good that she did not list.
            better = [
                good for good in map(self._numbers.get, listed) if good is not None and assignment.may_hold(agent, good)
            ]
        better.sort(key=lambda good: -row.get(good, 0))
        if not better:
            return [
                "There is nothing that you wanted more." if bundle else "You asked for nothing that you could have."
            ]
        causes = [self._why_not(assignment, agent, good) for good in better[:MOST_WISHES]]
        return causes + [f"You wanted {len(better) - MOST_WISHES} more that you did not get."] * (
            len(better) > MOST_WISHES
        )

    def _why_not(self, assignment: Assignment, agent: int, good: int) -> str:
        place, seats, bundle = self.place(agent, good), assignment.copies[good], self.counted[agent]
        name = assignment.instance.good_labels[good] + (f", {as_a_choice(place)}," if place else "")
        if self.out[good] == seats:
            keen = sum(count for other, count in self._demand[good].items() if place and other <= place)
            wanted = f"{keen} people {'put it first' if place == 1 else 'put it that high or higher'}"
            if keen > seats:
                return f"{name} {'went to somebody else:' if seats == 1 else f'had {seats} places, and'} {wanted}."
            return f"{name} {'went to somebody else' if seats == 1 else f'is full: its {seats} places went to others'}."
        for goods, most in map(assignment.limits.__getitem__, assignment.limits_of[good]):
            if sum(self.out[other] for other in goods) >= most:
                return f"{name} shares a limit of {_some(most, 'place', 'places')} with others, and those are taken."
        if good in assignment.closable and not self.out[good]:
            return f"{name} does not run. It needs {_some(assignment.counts[good].least, 'person', 'people')}."
        if bundle and all(self.out[own] <= assignment.counts[own].least for own in bundle):
            return f"{name} has room, but without you there would be too few for what you got."
        return f"{name} has room, so you may ask the organiser about it."

    @cached_property
    def _demand(self) -> dict[int, Counter[int]]:
        """For each good, how many agents gave it each place."""
        assert self.assignment
        demand = defaultdict[int, Counter[int]](Counter)
        for agent, row in enumerate(() if self.instance.chores else self.assignment.values):
            allowed = {good: value for good, value in row.items() if self.assignment.may_hold(agent, good)}
            places = {value: place for place, value in enumerate(sorted({*allowed.values()}, reverse=True), 1)}
            for good in (good for good, value in allowed.items() if value):
                demand[good][places[allowed[good]]] += 1
        return demand

    def _fairness(self, agent: int) -> str:
        result, instance = self.result, self.instance
        if result.notion == "feasible" or (result.notion in PLAIN and self._has_one_at_most and not instance.mixed):
            return ""
        if (name := instance.agents[agent]) in result.witnesses:
            bundles = instance.numbered(result.witnesses[name])
            shares = "; ".join(", ".join(self.names[good] for good in bundle) or "nothing" for bundle in bundles)
            return (
                f"By your own answers, your share would be a fair one if everything were divided so: {shares[:2000]}."
            )
        if self.assignment and result.notion in PLAIN and not instance.mixed:
            return self._beside_others(self.assignment, agent)
        if sure := shares_in_words(result.details):
            share = sure[instance.agent_labels[agent]]
            return f"If you split everything yourself and chose last, you could be sure of no better than {share}."
        return "By your own answers, your share keeps the rule of fairness that was asked for."

    @cached_property
    def _has_one_at_most(self) -> bool:
        return max(map(len, self.bundles), default=0) <= 1

    @cached_property
    def _envy(self) -> AssignmentEnvy:
        assert self.assignment and self.result.notion
        return AssignmentEnvy(self.assignment, self.result.notion, self.counted)

    def _beside_others(self, assignment: Assignment, agent: int) -> str:
        envy, instance = self._envy, self.instance
        own = shown(magnitude(ratio(envy.own[agent], assignment.unit)))
        weighed = ", allowing for how much each is due" if instance.has_entitlements() else ""
        if instance.chores:
            relieved, able = shown(-ratio(envy.relieved[agent], assignment.unit)), " that you could do" * envy.is_fef1
            numbers = "" if instance.places else f"Yours cost you {own}, and {relieved} without the worst one. "
            return (
                f"{numbers}By your own answers, nobody has a load{able} that is lighter than yours "
                f"without its worst task{weighed}."
            )
        part = "what you could take on of " if envy.is_fef1 else ""
        if instance.places:
            return (
                f"By your own list, {part}anybody else's share is no better than yours "
                f"once its best item is left out{weighed}."
            )
        rivals = envy.seen_by(agent)
        nearest = max(rivals, key=lambda other: ratio(envy.excess(agent, other), envy.weights[other]), default=None)
        gap = -envy.own[agent] if nearest is None else ratio(envy.excess(agent, nearest), envy.weights[nearest])
        return (
            f"Your share is worth {own} to you. By your own ratings, {part}anybody else's share without its best item "
            f"is worth {shown(ratio(envy.own[agent] + gap, assignment.unit))} at most{weighed}."
        )
