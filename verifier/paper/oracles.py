"""The paper's two oracles, EF1Color and IsEpiBundle, for one structure that all agents share."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cached_property
from heapq import nlargest
from itertools import accumulate, chain
from typing import NamedTuple

from ef1_encodings import oracle_models as models
from ef1_encodings.cuts import CutPool
from ef1_encodings.division import Layer, Layers
from verifier.answers.evidence import Impossible
from verifier.bundles import tasks
from verifier.matroids.balance import balance
from verifier.matroids.partition import Stuck, partition
from verifier.model.structures import Structure
from verifier.notions import EF1, Allocation, Judge
from verifier.runtime import timing
from verifier.runtime.errors import Fault
from verifier.runtime.turns import Task
from verifier.solvers import SOLVERS, solver_for

# The other parts of a witness. They are built on demand, as most edges of the driver's graph go unused.
Witness = Callable[[], Allocation]


class Call(NamedTuple):
    """A call of IsEpiBundle on `bundle`, or without one of EF1Color, and the circuits that were cut during it."""

    judge: Judge
    bundle: Sequence[int] | None
    parts: int
    answer: Allocation | None
    circuits: list[tuple[Collection[int], int]]


class Oracles:
    """Every answer comes from `solver`, or with "auto" from shortcuts first. With `records`, it keeps its `calls`."""

    def __init__(self, structure: Structure, size: int, solver: str = "auto", records: bool = False) -> None:
        self.records, self.calls = records, list[Call]()
        self.structure, self.size, self.solver = structure, size, solver
        self.tuned = solver == "auto"

    @cached_property
    def pool(self) -> CutPool:
        return CutPool(self.structure, range(self.size))

    def _recorded(
        self, judge: Judge, bundle: Sequence[int] | None, parts: int, answer: Allocation | None
    ) -> Allocation | None:
        if self.records:
            circuits, self.pool.separated = self.pool.separated, []
            self.calls.append(Call(judge, bundle, parts, answer, circuits))
        return answer

    def ef1_color(
        self, goods: Collection[int], parts: int, judge: Judge, start: Allocation | None = None
    ) -> Allocation | None:
        """Split `goods` into `parts` independent sets, EF1 by `judge`'s values; None if that is impossible.

        `start` is a split into independent sets, if one is known.
        """
        timing.current().count("EF1Color calls")
        split, weights = None, judge.weights
        if self.tuned and weights is not None:
            try:
                if start is None:
                    holders = partition([self.structure] * parts, goods, weights)
                else:
                    holders = [self.structure.holder(part) for part in start]
                if balance(holders, weights):
                    split = [list(holder.members) for holder in holders]
            except Stuck:
                if self.structure.is_matroid:
                    return None
        if split is None:
            solver = SOLVERS[solver_for(self.solver, weights, len(goods) * parts)]
            search = tasks.fair_allocation([replace(judge, form=EF1)] * parts, goods)
            split = self._decide(search, None, lambda: models.ef1_color(solver, goods, parts, self.pool, judge))
        if split is not None and not _is_ef1(judge, split):
            raise Fault("EF1Color returned a split that is not EF1.")
        return self._recorded(judge, None, parts, split)

    def is_epi_bundle(
        self, judge: Judge, bundle: Sequence[int], rest: Collection[int], parts: int, start: Allocation | None = None
    ) -> Allocation | None:
        """Split `rest` into `parts` - 1 independent sets that the holder of `bundle` is EF1 toward, or None."""
        timing.current().count("IsEpiBundle calls")
        return self._recorded(judge, bundle, parts, self._witness(judge, bundle, rest, parts, start))

    def _witness(
        self, judge: Judge, bundle: Sequence[int], rest: Collection[int], parts: int, start: Allocation | None
    ) -> Allocation | None:
        if parts == 1 or not self.structure.is_independent(bundle):
            return [] if not rest and self.structure.is_independent(bundle) else None
        if self.tuned:
            if start is not None and judge.content(bundle, start):
                return start
            if outweighed(judge, bundle, rest, parts):
                return None
            if judge.weights is not None:
                try:
                    start = start or [list(h.members) for h in partition([self.structure] * (parts - 1), rest)]
                    if witness := self.rebalanced(judge, bundle, start):
                        return witness
                except Stuck:
                    if self.structure.is_matroid:
                        return None
        goods = [*bundle, *rest]

        def by_solver() -> Allocation | None:
            with SOLVERS[solver_for(self.solver, judge.weights, len(rest) * (parts - 1))]() as solver:
                layers = models.witness_model(solver, goods, [self.pool] * parts, 0, bundle, judge).solve()
            return layers[0] if layers else None

        witness = self._decide(tasks.witness([judge] * parts, goods, 0, bundle), 0, by_solver)
        return witness and witness[1:]

    def _decide(self, search: Task[Layers], layer: Layer, solver: Callable[[], Allocation | None]) -> Allocation | None:
        """Ask the solver, and with "auto" the search over bundles too. An oracle's "no" needs no evidence."""
        if not self.tuned:
            return solver()
        try:
            return tasks.first(search, lambda: {layer: solver() or []})[layer] or None
        except Impossible:
            return None

    def rebalanced(self, judge: Judge, bundle: Sequence[int], others: Allocation) -> Allocation | None:
        """Even out `others` until they are a witness. None proves nothing."""
        if judge.weights is None:
            return None
        holders = [self.structure.holder(part) for part in others]
        own, reduced = judge.valuation.value(bundle), judge.valuation.less_one(bundle)
        balance(holders, judge.weights, lambda least, most: least >= reduced if judge.chores else most <= own)
        others = [list(holder.members) for holder in holders]
        return others if judge.content(bundle, others) else None

    def edges(self, judge: Judge, split: Allocation) -> dict[int, Witness]:
        """Return the parts of `split` that are epistemic for `judge`, each with its witness.

        The tuned path leaves out those that only a solver could decide; the driver repairs any harm.
        """
        if self.tuned and judge.weights is not None:
            return self._certain_edges(judge, judge.weights, split)
        edges: dict[int, Witness] = {}
        for index, bundle in enumerate(split):
            others = split[:index] + split[index + 1 :]
            witness = self.is_epi_bundle(judge, bundle, list(chain(*others)), len(split), others)
            if witness is not None:
                edges[index] = witness.copy
        return edges

    def _certain_edges(self, judge: Judge, weights: Sequence[int], split: Allocation) -> dict[int, Witness]:
        """Decide by sums alone, best bundles first.

        Either the split is a witness as it is, or the rest is so light (for chores: so heavy) that
        EF1Color on it must give one.
        """
        loads, reduced = judge.valuation.weighed(split)
        total, parts, least, most = sum(loads), len(split), min(loads), max(reduced)
        # In an EF1 split of the rest, each part is at most the lightest plus one chore of its own.
        spikes = sum(nlargest(parts - 2, map(weights.__getitem__, chain(*split)))) if judge.chores else 0

        def witness(index: int) -> Witness:
            def build() -> Allocation:
                bundle, others = split[index], split[:index] + split[index + 1 :]
                found = self.is_epi_bundle(judge, bundle, list(chain(*others)), parts, others)
                if found is None:
                    raise Fault("A bundle worth a fair share has no witness.")
                return found

            return build

        edges = {}
        for index in sorted(range(parts), key=loads.__getitem__, reverse=not judge.chores):
            if judge.chores:
                as_it_is, by_share = (
                    reduced[index] <= least,
                    (parts - 1) * reduced[index] <= total - loads[index] - spikes,
                )
            else:
                as_it_is, by_share = loads[index] >= most, parts * loads[index] >= total
            if as_it_is or (by_share and self.structure.is_matroid):
                edges[index] = witness(index)
        return edges


def _is_ef1(judge: Judge, split: Allocation) -> bool:
    valuation = judge.valuation
    return max(map(valuation.less_one, split)) <= min(map(valuation.value, split))


def outweighed(judge: Judge, bundle: Collection[int], rest: Collection[int], parts: int) -> bool:
    """Tell whether counting alone shows that no split of `rest` is a witness for `bundle`.

    Goods: the other parts are each worth at most the bundle, but for one good each. Chores: they each
    cost at least the bundle less one chore, and the k worst chores fill no more than k of them.
    """
    if judge.weights is None:
        return False
    values = sorted(map(judge.weights.__getitem__, rest), reverse=True)
    if not judge.chores:
        return sum(values[parts - 1 :]) > (parts - 1) * judge.valuation.value(bundle)
    total, floor = sum(values), judge.valuation.less_one(bundle)
    worst = [0, *accumulate(values[: parts - 1])]
    return any(total - top < (parts - 1 - k) * floor for k, top in enumerate(worst))
