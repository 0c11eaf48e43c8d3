"""The paper's two oracles, as uses of the `Division` model."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from itertools import pairwise, permutations

from ef1_encodings.backend import Backend, GaveUp
from ef1_encodings.cuts import CutPool
from ef1_encodings.division import Division, Parts
from ef1_encodings.protocols import LeftOut, Preference

# What each attempt at the narrowed model may cost before the exact one takes over.
NARROW_CONFLICTS = 20_000


def ef1_color(
    backend: Callable[[], Backend], goods: Collection[int], parts: int, pool: CutPool, preference: Preference
) -> Parts | None:
    """Split `goods` into `parts` independent sets that are EF1 for one valuation, or return None."""
    weights = preference.weights
    if weights is not None and (split := dealt(backend, goods, parts, pool, weights)):
        return split
    with backend() as solver:
        model = Division(solver, goods, [pool] * parts)
        model.place(None)
        for first, second in pairwise(range(parts)):
            model.before(None, first, second, weights)
        for first, second in permutations(range(parts), 2):
            model.no_envy(None, first, second, preference, None)
        if weights is not None:
            _one_threshold(model, weights)
        layers = model.solve()
        return layers[None] if layers else None


def _one_threshold(model: Division, weights: Sequence[int]) -> None:
    """EF1 for one valuation: some t has value(part) >= t >= value(part less its best good) for all parts."""
    solver, total = model.backend, sum(weights[good] for good in model.goods)
    digits = [(1 << digit, solver.new()) for digit in range((total // len(model.pools)).bit_length())]
    for part, bundle in enumerate(model.has[None]):
        kept = model.counted(None, part, weights, LeftOut.BEST)
        below = [(weights[good], kept[good]) for good in model.goods] + [(w, -x) for w, x in digits]
        solver.at_most(below, (1 << len(digits)) - 1)
        solver.at_most([(weights[good], -bundle[good]) for good in model.goods] + digits, total)


def dealt(
    backend: Callable[[], Backend], goods: Collection[int], parts: int, pool: CutPool, weights: Sequence[int]
) -> Parts | None:
    """Look for a split that deals the goods like cards: in order of value, one to each part in each round.

    Such a split is EF1, since a part's good of one round outweighs any good of the next. The model needs
    no arithmetic. It may have no solution although an EF1 split exists, so its None proves nothing.
    """
    with backend() as solver, suppress(GaveUp):
        model = Division(solver, goods, [pool] * parts)
        model.place(None)
        order = sorted(model.goods, key=weights.__getitem__, reverse=True)
        for start in range(0, len(order), parts):
            for bundle in model.has[None]:
                hand = [bundle[good] for good in order[start : start + parts]]
                solver.at_most([(1, literal) for literal in hand], 1)
                if len(hand) == parts:
                    solver.add(hand)
        if layers := model.solve(NARROW_CONFLICTS):
            return layers[None]
    return None


def witness_model(
    solver: Backend,
    goods: Collection[int],
    pools: Sequence[CutPool],
    agent: int,
    bundle: Collection[int],
    preference: Preference,
) -> Division:
    """Return the model of IsEpiBundle: `agent` keeps `bundle` and is EF1 toward the others' parts."""
    model = Division(solver, goods, pools, preference.partial)
    model.place(agent, bundle)
    add_witness(model, agent, preference)
    if preference.weights is not None and len(pools) > 2 and not preference.partial:
        for other in range(len(pools)):
            if other != agent:
                model.share(agent, other, preference.weights, preference.chores)
    return model


def add_witness(model: Division, agent: int, preference: Preference) -> None:
    """Make `agent` EF1 in her own layer, where bundles with one structure are interchangeable."""
    last: dict[CutPool, int] = {}
    for other, pool in enumerate(model.pools):
        if other != agent:
            model.no_envy(agent, agent, other, preference, LeftOut.BEST)
            if pool in last:
                model.before(agent, last[pool], other, preference.weights)
            last[pool] = other
