"""The methods `picking` and `sat`, for the claim that an allocation with a fast form exists for every valuation."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ef1_encodings.atoms import Atom
from ef1_encodings.bits import colex, goods_of, mask_of, moved
from ef1_encodings.valuations.ties import WithTies
from ef1_encodings.valuations.unfairness import Setting, Unfairness
from verifier.answers.evidence import Evidence
from verifier.claims.proving import Outcomes, Proving
from verifier.claims.running.cubes import conquer
from verifier.claims.set_systems import SetSystem, allocations, maximal_allocations, symmetry_chain
from verifier.matching import Matching
from verifier.model.structures import Custom
from verifier.notions import FastForm
from verifier.questions.claim import Claim
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

# With Pareto optimality, the formula has a variable for each pair of allocations. So it takes at most this many.
RIVALS = 800
# The checker lists the allocations for any proof with ties, up to these sizes.
GOODS_WITH_TIES, ALLOCATIONS_WITH_TIES = 16, 200_000
# A search for a counterexample takes this many cases at a time.
BATCH = 64


@dataclass(frozen=True, repr=False)
class SatJob:
    """With `even`, the stronger claim that some fair allocation has bundles of sizes within one."""

    claim: Claim
    size: int
    # For each agent, her maximal bundles.
    bundles: tuple[tuple[int, ...], ...]
    # Whether all agents have one structure. Two that are written differently do not count, as in the checker.
    shared: bool
    even: bool = True

    @classmethod
    def about(cls, systems: Sequence[SetSystem], claim: Claim) -> SatJob:
        return cls(claim, systems[0].size, tuple(tuple(system.bundles) for system in systems), len(set(systems)) == 1)

    def __repr__(self) -> str:
        """This names the finished cubes in a folder, so it must not change. The folder's question tells the rest."""
        return f"Claim(setting={self.setting!r}, bundles={self.bundles!r}, even={self.even!r})"

    @property
    def setting(self) -> Setting:
        asked, kind, shared = self.claim, self.claim.valuations, self.shared
        return Setting(self.size, asked.agents, asked.notion.name, asked.chores, kind.additive, kind.identical, shared)

    def systems(self) -> list[SetSystem]:
        made = {bundles: SetSystem(self.size, bundles) for bundles in self.bundles}
        return [made[bundles] for bundles in self.bundles]

    @property
    def has_ties(self) -> bool:
        return self.claim.pareto or self.claim.notion.by_shares

    def formula(self) -> Unfairness | WithTies:
        systems, setting, notion = self.systems(), self.setting, self.claim.notion.form
        ordered = self.has_ties or not (setting.identical and setting.shared)
        splits = list(maximal_allocations(systems) if self.claim.partial else allocations(systems, self.even, ordered))
        if self.has_ties:
            most = ALLOCATIONS_WITH_TIES if notion.by_shares else RIVALS
            if setting.size > GOODS_WITH_TIES or len(splits) > most:
                raise OutOfTime(
                    f"The structure has {setting.size} goods and {len(splits):,} allocations. "
                    f"This kind of proof has a limit of {GOODS_WITH_TIES} and {most:,}."
                )
            return WithTies(timing.current(), setting, sorted(splits), _EnvyOnMasks(notion, systems), notion.by_shares)
        formula = Unfairness(timing.current(), setting, splits, _EnvyOnMasks(notion, systems))
        pairs, maps = symmetry_chain(systems, formula.points())
        formula.sequence = [("less", 0, point, leader) for point, leader in pairs]
        for images in maps:
            formula.break_symmetry(
                {"goods": images, "agents": list(range(setting.agents))}, functools.partial(_image, images)
            )
        return formula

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


def by_sat(request: Proving) -> Outcomes | None:
    """Even allocations come first: there are far fewer of them, and they nearly always suffice."""
    cases, claim, outcomes = request.unsettled(), request.claim, None
    places, batch = list(cases), len(cases) if request.is_conjecture else BATCH

    def solved(jobs: dict[int, SatJob]) -> dict[int, Evidence]:
        return dict(zip(jobs, conquer(list(jobs.values()), request.stage, request.store, request.workers)))

    while outcomes is None:
        jobs, places = {place: SatJob.about(cases[place], claim) for place in places[:batch]}, places[batch:]
        found = solved({place: job for place, job in jobs.items() if not (job.has_ties or claim.partial)})
        again = [p for p, job in jobs.items() if p not in found or ("found" in found[p] and job.has_uneven())]
        found |= solved({place: replace(jobs[place], even=False) for place in again})
        outcomes = request.settle((p, {"found": {"rows": o["found"]}} if "found" in o else o) for p, o in found.items())
    return outcomes


def by_picking(request: Proving) -> Outcomes | None:
    return request.settle((place, pairings(case)) for place, case in request.unsettled().items())


def pairings(systems: Sequence[SetSystem]) -> Evidence | None:
    """With two goods for each agent, try a claim that needs only each agent's favourite single good.

    Agents pick one good each, and the rest is paired with the picks. This is EF1 for every monotone
    valuation, so it is enough that the pairing exists for every set of picks.
    """
    size, picks = systems[0].size, []
    if len(set(systems)) > 1 or size != 2 * len(systems):
        return None
    for picked in colex(size, len(systems)):
        timing.current().tick()
        rest, sets = goods_of((1 << size) - 1 ^ picked), systems[0].sets
        partners = {good: [other for other in rest if 1 << good | 1 << other in sets] for good in goods_of(picked)}
        matching = Matching(partners.__getitem__)
        if not all(map(matching.add, partners)):
            return None
        picks.append([1 << good | 1 << other for good, other in matching.partner.items()])
    return {"picks": picks}
