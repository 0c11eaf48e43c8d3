"""The bundles and allocations of a family, up to its symmetry.

With twins, a bundle is a vector of counts. A *node* is an orbit of pairs of an agent and a bundle, and has one value.
A *view* is one agent's nodes for all the bundles of an allocation.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from verifier.claims.hunting.terms import Family, Hunt
from verifier.model.structures import Free
from verifier.runtime import timing

Array = np.ndarray[Any, Any]
MOST_BUNDLES, MOST_ALLOCATIONS, MOST_RIVALS = 70_000, 3_000_000, 2_000


class FamilyTooLarge(Exception):
    """The family has too many bundles or allocations to list."""


def _mixed(numbers: Array) -> Array:
    numbers = (numbers.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    numbers = (numbers ^ numbers >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    return np.asarray(numbers ^ numbers >> np.uint64(32))


def _orbit_labels(size: int, moves: list[Array]) -> Array:
    labels = np.arange(size, dtype=np.int64)
    while not all(np.array_equal(labels, labels[move]) for move in moves):
        for move in moves:
            labels = np.minimum(labels, labels[move])
    return labels


class Space:
    """Bundles are indices into `counts`. A node is the lowest `block * len(counts) + bundle` of its orbit."""

    def __init__(self, hunt: Hunt, family: Family) -> None:
        self.hunt, self.symmetry, self.structures = hunt, family.symmetry, family.structures
        self.notion, self.agents = hunt.claim.notion.form, range(hunt.claim.agents)
        goods, self.tick = range(hunt.size), timing.current().tick
        self.rank = (
            max(kind.most(goods) for kind in self.structures)
            if self.structures
            else -(-len(goods) // hunt.claim.agents)
        )
        self._list_bundles()
        self.block = self.symmetry.block_of
        self._label_orbits()
        allocations = self._allocations()
        if hunt.claim.pareto and len(allocations) > MOST_RIVALS:
            raise FamilyTooLarge
        # Each allocation's own nodes, as a rival; and the views of one allocation from each orbit.
        self.rivals = np.stack([self.node[self.block[a]][allocations[:, a]] for a in self.agents], axis=1)
        self.allocations = allocations[self._one_of_each_kind(allocations)]
        self.views = np.stack([self.node[self.block[agent]][self.allocations] for agent in self.agents], axis=1)
        self.remainders = {node: self._remainders(node) for node in np.unique(self.views).tolist()}

    def _list_bundles(self) -> None:
        """A bundle is packed into one integer, with a spare bit above each count that shows a borrow."""
        self.sizes = [len(twins) for twins in self.symmetry.twins]
        ends = np.cumsum([size.bit_length() + 1 for size in self.sizes], dtype=np.int64)
        self.units, self.spare = 1 << np.array([0, *ends[:-1]], dtype=np.int64), int(sum(1 << ends - 1))
        counts = np.zeros((1, 0), dtype=np.int64)
        for size in self.sizes:
            counts = np.concatenate([np.column_stack([counts, np.full(len(counts), k)]) for k in range(size + 1)])
            counts = counts[counts.sum(axis=1) <= self.rank]
            if len(counts) > MOST_BUNDLES:
                raise FamilyTooLarge
        self.counts, self.packed = counts, counts @ self.units
        self.unit_of = {good: int(unit) for unit, twins in zip(self.units, self.symmetry.twins) for good in twins}
        self.index = {packed: bundle for bundle, packed in enumerate(self.packed.tolist())}

    def _label_orbits(self) -> None:
        count, on_bundles, on_pairs = len(self.counts), [], []
        for blocks, classes in self.symmetry.moves:
            on_bundles.append(moved := np.searchsorted(self.packed, self.counts @ self.units[list(classes)]))
            on_pairs.append(np.concatenate([block * count + moved for block in blocks]))
        self.node = _orbit_labels(count * len(self.symmetry.alike), on_pairs).reshape(-1, count)
        # The orbit of a bundle alone, which is all that a shared matroid sees.
        self.shape = _orbit_labels(count, on_bundles)

    @cached_property
    def nodes(self) -> list[int]:
        """All nodes, those of small bundles first."""
        return sorted(np.unique(self.node).tolist(), key=lambda node: self.counts[node % len(self.counts)].sum())

    def goods(self, bundle: int) -> list[int]:
        self.tick()
        return [
            good for twins, count in zip(self.symmetry.twins, self.counts[bundle].tolist()) for good in twins[:count]
        ]

    def bundle(self, goods: Iterable[int]) -> int:
        return self.index[sum(map(self.unit_of.__getitem__, goods))]

    def neighbours(self, bundle: int, step: int) -> dict[int, int]:
        """Map each class to the bundle with one good of it more, or with `step` -1 less, where there is one."""
        self.tick()
        packed, counts = int(self.packed[bundle]), self.counts[bundle].tolist()
        moved = {
            k: packed + step * int(unit) for k, unit in enumerate(self.units) if 0 <= counts[k] + step <= self.sizes[k]
        }
        return {k: self.index[other] for k, other in moved.items() if other in self.index}

    def smaller(self, node: int) -> set[int]:
        block, bundle = divmod(node, len(self.counts))
        return {int(self.node[block, other]) for other in self.neighbours(bundle, -1).values()}

    def _remainders(self, node: int) -> list[list[int]]:
        if not self.notion.has_envy:
            return []
        block, bundle = divmod(node, len(self.counts))
        structure = self.structures[self.symmetry.alike[block][0]] if self.structures else Free()
        rows = self.notion.remainders(self.goods(bundle), structure)
        self.tick()
        return list(
            map(list, {tuple(sorted({int(self.node[block, self.bundle(rest)]) for rest in row})) for row in rows})
        )

    def _allocations(self) -> Array:
        kinds, bundles = self.structures or [Free()] * self.hunt.claim.agents, range(len(self.counts))
        allowed = {
            kind: self.packed[[isinstance(kind, Free) or kind.is_independent(self.goods(b)) for b in bundles]]
            for kind in set(kinds)
        }
        given, left = np.zeros((1, 0), dtype=np.int64), np.array([self.sizes], dtype=np.int64) @ self.units
        held = np.zeros(1, dtype=np.int64)
        for agent, kind in enumerate(kinds):
            later = self.hunt.size if self.hunt.claim.partial else self.rank * (len(kinds) - 1 - agent)
            rows, taken = (
                self._choices(left, allowed[kind], held, later) if later else self._the_rest(left, allowed[kind])
            )
            given, left = np.column_stack([given[rows], np.searchsorted(self.packed, taken)]), left[rows] - taken
            held = held[rows] + self.counts.sum(axis=1)[given[:, -1]]
        for agent, kind in enumerate(kinds) if self.hunt.claim.partial else ():
            for unit in self.units:
                is_left = ((left | self.spare) - unit) & self.spare == self.spare
                keep = ~(is_left & np.isin(self.packed[given[:, agent]] + unit, allowed[kind]))
                given, left = given[keep], left[keep]
        return given

    def _choices(self, left: Array, options: Array, held: Array, later: int) -> tuple[Array, Array]:
        """Pair each rest with each bundle in it that leaves at most `later` goods."""
        sizes = self.counts.sum(axis=1)[np.searchsorted(self.packed, options)]
        useful = sizes >= self.hunt.size - later - held.max(initial=0)
        options, sizes, rows, taken, total = options[useful], sizes[useful], [held[:0]], [left[:0]], 0
        for start in range(0, len(left), step := 1 + 10**6 // (1 + len(options))):
            self.tick()
            fits = ((left[start : start + step, None] | self.spare) - options) & self.spare == self.spare
            row, option = np.nonzero(fits & (held[start : start + step, None] + sizes >= self.hunt.size - later))
            rows.append(row + start)
            taken.append(options[option])
            if (total := total + len(row)) > MOST_ALLOCATIONS:
                raise FamilyTooLarge
        return np.concatenate(rows), np.concatenate(taken)

    @staticmethod
    def _the_rest(left: Array, options: Array) -> tuple[Array, Array]:
        rows = np.flatnonzero(np.isin(left, options))
        return rows, left[rows]

    def _one_of_each_kind(self, allocations: Array) -> Array:
        """Allocations in which the agents have the same views are fair or unfair together. A hash tells them apart."""
        if self.hunt.claim.pareto:
            # Who dominates an allocation depends on more than its views.
            return np.arange(len(allocations))
        hashes = np.zeros(len(allocations), dtype=np.uint64)
        for agent in self.agents:
            self.tick()
            mixed = _mixed(self.node[self.block[agent]])[allocations]
            hashes += _mixed(mixed.sum(axis=1) + _mixed(mixed[:, agent]))
        return np.unique(hashes, return_index=True)[1]

    @cached_property
    def safe(self) -> set[tuple[int, int]]:
        """The pairs of a light and a heavy node between which no monotone values make envy."""
        rows_with = defaultdict(list)
        for heavy, rows in self.remainders.items():
            self.tick()
            for row in rows:
                rows_with[row[0]].append((heavy, row))
        return {
            (light, heavy)
            for light in self.remainders
            for within in [self.smaller(light) | {light}]
            for node in within
            for heavy, row in rows_with[node]
            if within.issuperset(row)
        }

    def always_fair(self) -> Array:
        """Return allocations that the symmetry alone makes as the question asks, whatever the values."""
        if self.hunt.claim.pareto or self.notion.by_shares:
            return np.arange(0)
        own, width = np.diagonal(self.views, axis1=1, axis2=2)[:, :, None], self.node.size
        pairs = self.views * width + own if self.hunt.claim.chores else own * width + self.views
        return np.flatnonzero(np.isin(pairs, [light * width + heavy for light, heavy in self.safe]).all(axis=(1, 2)))

    def fair(self, values: Array, feasible: Array | None = None) -> Array:
        """Return the allocations that are as the question asks, under these values of the nodes."""
        diagonal, chores = np.arange(self.hunt.claim.agents), self.hunt.claim.chores
        own_nodes, seen = self.views[:, diagonal, diagonal], values[self.views]
        own = values[own_nodes]
        if self.notion.by_shares:
            worst = seen.max(axis=2) if chores else seen.min(axis=2)
            shares = np.full(len(values), values.max() if chores else 0)
            # An agent's node for the empty bundle stands for her orbit.
            orbit = self.node[[self.block[agent] for agent in self.agents], 0]
            (np.minimum if chores else np.maximum).at(shares, np.broadcast_to(orbit, worst.shape), worst)
            content = own <= shares[orbit] if chores else own >= shares[orbit]
        else:
            weights, plain = values.copy(), values.tolist()
            for node, rows in self.remainders.items():
                weights[node] = min(max(map(plain.__getitem__, row)) for row in rows)
            content = weights[own_nodes] <= seen.min(axis=2) if chores else weights[self.views].max(axis=2) <= own
        if self.notion.epistemic:
            content = np.isin(own_nodes, own_nodes[content])
        found = np.flatnonzero(content.all(axis=1) if feasible is None else content.all(axis=1) & feasible)
        if not self.hunt.claim.pareto:
            return found
        gains = (values[self.rivals][None] - own[found, None]) * (-1 if chores else 1)
        return np.asarray(found[~((gains >= 0).all(axis=2) & (gains > 0).any(axis=2)).any(axis=1)])
