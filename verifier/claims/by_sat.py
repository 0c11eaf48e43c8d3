"""The claim "these structures have a fair allocation for every valuation", and the ways to settle it."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ef1_encodings.atoms import Atom
from ef1_encodings.bits import colex, goods_of, mask_of, moved
from ef1_encodings.valuations.ties import WithTies
from ef1_encodings.valuations.unfairness import Setting, Unfairness
from verifier.claims.running.cubes import conquer
from verifier.claims.running.store import Store
from verifier.claims.running.workers import Workers
from verifier.claims.set_systems import SetSystem, allocations, maximal_allocations, symmetry_chain
from verifier.matching import Matching
from verifier.model.structures import Custom
from verifier.notions import FastForm
from verifier.questions.question import Question
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

# With Pareto optimality, the formula has a variable for each pair of allocations. So it takes at most this many.
RIVALS = 800
# The checker lists the allocations for any proof with ties, up to these sizes.
GOODS_WITH_TIES, ALLOCATIONS_WITH_TIES = 16, 200_000


@dataclass(frozen=True, repr=False)
class SatJob:
    """With `even`, the stronger claim that some fair allocation has bundles of sizes within one."""

    question: Question
    size: int
    # For each agent, her maximal bundles.
    bundles: tuple[tuple[int, ...], ...]
    # Whether all agents have one structure. Two that are written differently do not count, as in the checker.
    shared: bool
    even: bool = True

    @classmethod
    def about(cls, systems: Sequence[SetSystem], question: Question) -> SatJob:
        return cls(
            question, systems[0].size, tuple(tuple(system.bundles) for system in systems), len(set(systems)) == 1
        )

    def __repr__(self) -> str:
        """This names the finished cubes in a folder, so it must not change. The folder's question tells the rest."""
        return f"Claim(setting={self.setting!r}, bundles={self.bundles!r}, even={self.even!r})"

    @property
    def setting(self) -> Setting:
        asked, kind, shared = self.question, self.question.valuations, self.shared
        return Setting(self.size, asked.agents, asked.notion.name, asked.chores, kind.additive, kind.identical, shared)

    def systems(self) -> list[SetSystem]:
        made = {bundles: SetSystem(self.size, bundles) for bundles in self.bundles}
        return [made[bundles] for bundles in self.bundles]

    @property
    def has_ties(self) -> bool:
        return self.question.pareto or self.question.notion.by_shares

    @property
    def is_plain(self) -> bool:
        """Tell whether the shortcuts apply: picking, and even allocations first."""
        return not (self.has_ties or self.question.partial)

    def formula(self) -> Unfairness | WithTies:
        systems, setting, notion = self.systems(), self.setting, self.question.notion
        ordered = self.has_ties or not (setting.identical and setting.shared)
        splits = list(
            maximal_allocations(systems) if self.question.partial else allocations(systems, self.even, ordered)
        )
        if self.has_ties:
            if setting.size > GOODS_WITH_TIES or len(splits) > (ALLOCATIONS_WITH_TIES if notion.by_shares else RIVALS):
                raise OutOfTime(f"The structure has {len(splits):,} allocations, too many for this kind of proof.")
            return WithTies(timing.current(), setting, sorted(splits), _EnvyOnMasks(notion, systems), notion.by_shares)
        formula = Unfairness(timing.current(), setting, splits, _EnvyOnMasks(notion, systems))
        pairs, maps = symmetry_chain(systems, formula.points())
        formula.sequence = [("less", 0, point, leader) for point, leader in pairs]
        for images in maps:
            formula.break_symmetry(
                {"goods": images, "agents": list(range(setting.agents))}, functools.partial(_image, images)
            )
        return formula

    def by_picking(self) -> dict[str, Any] | None:
        """With two goods for each agent, try a claim that needs only each agent's favourite single good.

        Agents pick one good each, and the rest is paired with the picks. This is EF1 for every monotone
        valuation, so it is enough that the pairing exists for every set of picks.
        """
        setting = self.setting
        if not self.is_plain:
            return None
        if not setting.shared or setting.size != 2 * setting.agents or not self.question.notion.follows_from_ef1:
            return None
        sets, picks = self.systems()[0].sets, []
        for picked in colex(setting.size, setting.agents):
            timing.current().tick()
            rest = goods_of((1 << setting.size) - 1 ^ picked)
            partners = {good: [other for other in rest if 1 << good | 1 << other in sets] for good in goods_of(picked)}
            matching = Matching(partners.__getitem__)
            if not all(map(matching.add, partners)):
                return None
            picks.append([1 << good | 1 << other for good, other in matching.partner.items()])
        return {"picks": picks}

    def has_uneven(self) -> bool:
        """Tell whether some allocation has bundles whose sizes differ by more than one."""
        splits = allocations(self.systems(), ordered=not self.setting.shared)
        return any(max(map(int.bit_count, split)) > min(map(int.bit_count, split)) + 1 for split in splits)


class _EnvyOnMasks:
    """A notion on bit masks, as the formula asks for it."""

    def __init__(self, notion: FastForm, systems: Sequence[SetSystem]) -> None:
        self.notion, self.epistemic = notion, notion.epistemic
        self.structures = [Custom(system.allows) for system in systems]
        self.known: dict[tuple[int, int], list[list[int]]] = {}

    def remainders(self, agent: int, heavy: int) -> list[list[int]]:
        if (agent, heavy) not in self.known:
            rows = self.notion.remainders(goods_of(heavy), self.structures[agent])
            self.known[agent, heavy] = [list(map(mask_of, row)) for row in rows]
        return self.known[agent, heavy]


def _image(images: Sequence[int], atom: Atom) -> Atom:
    return "less", atom[1], moved(atom[2], images), moved(atom[3], images)


def settle(claims: Sequence[SatJob], stage: str, store: Store, workers: Workers) -> list[dict[str, Any]]:
    """Return for each claim its evidence, or {"found": valuations that refute it}.

    Even allocations come first: there are far fewer of them, and they nearly always suffice.
    """
    outcomes = [claim.by_picking() or {} for claim in claims]
    for even in (True, False):
        pending = [
            index
            for index, outcome in enumerate(outcomes)
            if (not outcome and (claims[index].is_plain or not even))
            or ("found" in outcome and claims[index].has_uneven())
        ]
        jobs = [replace(claims[index], even=even) for index in pending]
        for index, outcome in zip(pending, conquer(jobs, stage, store, workers)):
            outcomes[index] = outcome
    return outcomes
