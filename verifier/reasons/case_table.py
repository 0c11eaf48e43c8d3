"""Why no allocation is fair: a table with each feasible allocation, up to symmetry, and who objects to it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, islice, permutations
from typing import NamedTuple

from ef1_encodings.bits import moved
from verifier.exports.statement import Statement
from verifier.notions.definitions.analysis import kinds_in
from verifier.notions.evaluation.drafts import Draft, places
from verifier.notions.evaluation.evaluator import Evaluator
from verifier.notions.evaluation.objections import Objections
from verifier.notions.evaluation.splitting import all_feasible
from verifier.notions.evaluation.world import World
from verifier.reasons.explanation import Reasons
from verifier.reasons.unfair import legend
from verifier.runtime.errors import Fault

# A page has this many rows. Past the other limits, too few cases could be merged to fit one.
MOST_ROWS, MOST_ALLOCATIONS, MOST_GOODS = 40, 20_000, 12
# Up to this size every renaming is tried. Past it, only swaps of two goods and of two agents are.
RENAMED_GOODS, RENAMED_AGENTS = 6, 3
TOO_MANY = "The cases do not fit on a page. ef1 export writes a script, or a proof in Lean, that goes through them all."
Bundles = tuple[int, ...]


class Relabelling(NamedTuple):
    """The new name of each good, and of each agent."""

    goods: Sequence[int]
    agents: Sequence[int]

    def of(self, bundles: Bundles) -> Bundles:
        return tuple(bundle for _, bundle in sorted(zip(self.agents, (moved(each, self.goods) for each in bundles))))


def all_cases(statement: Statement) -> Reasons:
    assert statement.impossible
    world, parts = World(statement.instance, statement.partial), statement.impossible.parts
    if world.size > MOST_GOODS:
        return Reasons([TOO_MANY])
    feasible = [tuple(map(X.bundle, world.agents)) for X in islice(all_feasible(world), MOST_ALLOCATIONS + 1)]
    if not feasible:
        return Reasons(["No allocation is feasible, so there is no case to go through."])
    if len(feasible) > MOST_ALLOCATIONS:
        return Reasons([TOO_MANY])
    # A notion that puts the agents in order tells them apart.
    symmetries = list(_symmetries(world, renames_agents=not any("places" in kinds_in(part.function) for part in parts)))
    classes = list(islice(_classes(feasible, symmetries), MOST_ROWS + 1))
    if len(classes) > MOST_ROWS:
        return Reasons([TOO_MANY])

    objections = Objections(Evaluator(world), parts)
    table = [[*map(objections.name, world.agents), *["Alike"] * bool(symmetries), "Who objects", "Why"]]
    for bundles, count in classes:
        X = Draft.of(bundles)
        if (objector := objections.objector(X)) is None:
            raise Fault("Nobody objects to an allocation that was proved to be unfair.")
        why = objections.objection(objector, X).words
        table.append(
            [*map(objections.goods, bundles), *[str(count)] * bool(symmetries), objections.name(objector.agent), why]
        )
    lines = [
        f"There {'is 1 feasible allocation' if len(feasible) == 1 else f'are {len(feasible):,} feasible allocations'}."
    ]
    if symmetries:
        renamings = "; ".join(_in_words(objections, each) for each in symmetries)
        lines.append(f"Each row stands for those that are alike, since these renamings change nothing: {renamings}.")
    return Reasons(lines, table, legend(statement))


def _swaps(count: int) -> Iterator[list[int]]:
    for a, b in combinations(range(count), 2):
        yield [{a: b, b: a}.get(each, each) for each in range(count)]


def _symmetries(world: World, renames_agents: bool) -> Iterator[Relabelling]:
    """Yield renamings that keep all values and structures, the simplest first. None follows from earlier ones."""
    goods, agents = range(world.size), world.agents
    if world.assignment:
        return
    others: list[Sequence[int]] = [agents]
    if renames_agents:
        others += list(permutations(agents))[1:] if len(agents) <= RENAMED_AGENTS else _swaps(len(agents))
    candidates = [Relabelling(goods, each) for each in others[1:]] + [
        Relabelling(swap, agents) for swap in _swaps(world.size)
    ]
    if world.size <= RENAMED_GOODS and len(agents) <= RENAMED_AGENTS:
        candidates += [Relabelling(images, each) for images in permutations(goods) for each in others]
    found: list[Relabelling] = []
    for each in candidates:
        if _keeps_all(world, each) and not _follows(each, found):
            found.append(each)
            yield each


def _keeps_all(world: World, symmetry: Relabelling) -> bool:
    world.tick()
    return all(world.entitlements[i] == world.entitlements[j] for i, j in enumerate(symmetry.agents)) and all(
        world.utility(i, S) == world.utility(j, T) and world.may_hold(i, S) == world.may_hold(j, T)
        for S in range(1 << world.size)
        for T in [moved(S, symmetry.goods)]
        for i, j in enumerate(symmetry.agents)
    )


def _follows(symmetry: Relabelling, earlier: Sequence[Relabelling]) -> bool:
    from sympy.combinatorics import Permutation, PermutationGroup

    def joined(each: Relabelling) -> Permutation:
        return Permutation([*each.goods, *(len(each.goods) + agent for agent in each.agents)])

    new = joined(symmetry)
    return bool(new.is_Identity or (earlier and PermutationGroup(list(map(joined, earlier))).contains(new)))


def _classes(feasible: Sequence[Bundles], symmetries: Sequence[Relabelling]) -> Iterator[tuple[Bundles, int]]:
    """Yield one allocation of each class, and the size of the class."""
    seen: set[Bundles] = set()
    for first in sorted(feasible, key=lambda bundles: [(bundle.bit_count(), places(bundle)) for bundle in bundles]):
        if first not in seen:
            alike = [first]
            seen.add(first)
            for bundles in alike:
                images = {each.of(bundles) for each in symmetries} - seen
                seen |= images
                alike += images
            yield first, len(alike)


def _in_words(objections: Objections, symmetry: Relabelling) -> str:
    instance, moves = objections.instance, []
    for names, images in ((instance.agent_labels, symmetry.agents), (instance.good_labels, symmetry.goods)):
        for old, new in enumerate(images):
            if old < new or images[new] != old:
                moves.append(f"{names[old]} {'<->' if images[new] == old else '->'} {names[new]}")
    return " with ".join(moves)
