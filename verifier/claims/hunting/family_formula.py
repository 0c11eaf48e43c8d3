"""The formula of one family: its models are values, and perhaps a matroid, under which given allocations are unfair."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from ef1_encodings.valuations.scales import Levels, Scale, Sums
from verifier.claims.hunting.space import Array, Space
from verifier.runtime import timing


class FamilyFormula:
    """Variables are made when a clause first needs them."""

    def __init__(self, space: Space, top: int) -> None:
        self.space, self.chores, clock = space, space.hunt.claim.chores, timing.current()
        self.is_additive = space.hunt.claim.valuations.additive
        # For each block of agents and class of twins, the unknown that is the value of one such good.
        singles = space.node[:, [space.index.get(int(unit), 0) for unit in space.units]]
        self.unknown = np.unique(singles, return_inverse=True)[1].reshape(singles.shape)
        self.scale: Scale = (
            Sums(clock, top, self.unknown.max() + 1, space.hunt.size) if self.is_additive else Levels(clock, top)
        )
        self.terms: dict[int, int] = {}
        self.weight, self.share, self.unwitnessed = cache(self._weight), cache(self._share), cache(self._unwitnessed)
        self.independent: dict[int, int] = {}
        if not space.structures:
            self._any_matroid()

    def term(self, node: int) -> int:
        if node not in self.terms:
            space, scale = self.space, self.scale
            block, bundle = divmod(node, len(space.counts))
            if isinstance(scale, Sums):
                times = Counter(np.repeat(self.unknown[block], space.counts[bundle]).tolist())
                self.terms[node] = scale.sum_of(times)
            elif isinstance(scale, Levels):
                self.terms[node] = scale.term()
                if not bundle:
                    scale.zero(self.terms[node])
                for smaller in space.smaller(node):
                    scale.add([scale.below(self.term(smaller), self.terms[node], 0)])
        return self.terms[node]

    def _worse(self, one: int, other: int, gap: int = 1) -> int:
        return self.scale.below(other, one, gap) if self.chores else self.scale.below(one, other, gap)

    def _weight(self, node: int) -> int:
        """Return a term that is at most the weight: each row of remainders has a set that reaches it."""
        rows = self.space.remainders[node]
        if len(rows) == len(rows[0]) == 1:
            return self.term(rows[0][0])
        weight = self.scale.term()
        for row in rows:
            self.scale.add([self.scale.below(weight, self.term(rest), 0) for rest in row])
        return weight

    def _envies(self, own: int, view: list[int]) -> list[int]:
        self.space.tick()
        pairs = [(other, own) if self.chores else (own, other) for other in set(view) - {own}]
        possible = (pair for pair in pairs if pair not in self.space.safe)
        return [self.scale.below(self.term(light), self.weight(heavy)) for light, heavy in possible]

    def _unwitnessed(self, own: int) -> int:
        literal, views = self.scale.new(), self.space.views
        for agent in self.space.agents:
            for view in np.unique(np.sort(views[views[:, agent, agent] == own, agent]), axis=0).tolist():
                self.scale.add([-literal, *self._envies(own, view)])
        return literal

    def _share(self, orbit: int) -> int:
        """Return a term that is no better than the maximin share: some split has no worse bundle."""
        space, share = self.space, self.scale.term()
        agents = [agent for agent in space.agents if space.node[space.block[agent], 0] == orbit]
        splits = np.unique(np.sort(space.views[:, agents].reshape(-1, len(space.agents))), axis=0).tolist()
        self.scale.add([self._all_of([self._worse(share, self.term(node), 0) for node in split]) for split in splits])
        return share

    def _all_of(self, literals: list[int]) -> int:
        self.space.tick()
        both = self.scale.new()
        for literal in literals:
            self.scale.add([-both, literal])
        return both

    def _dominated(self, own: list[int]) -> list[int]:
        literals = []
        for rival in self.space.rivals.tolist():
            if pairs := [(self.term(old), self.term(new)) for old, new in zip(own, rival) if old != new]:
                literals.append(beats := self._all_of([self._worse(old, new, 0) for old, new in pairs]))
                self.scale.add([-beats, *(self._worse(old, new) for old, new in pairs)])
        return literals

    def forbid(self, allocation: int) -> None:
        """This allocation is unfair, dominated or not feasible."""
        space, views = self.space, self.space.views[allocation].tolist()
        own = [view[agent] for agent, view in enumerate(views)]
        if space.notion.by_shares:
            orbits = [int(space.node[space.block[agent], 0]) for agent in space.agents]
            clause = [self._worse(self.term(node), self.share(orbit)) for node, orbit in zip(own, orbits)]
        elif space.notion.epistemic:
            clause = list(map(self.unwitnessed, own))
        else:
            clause = [literal for node, view in zip(own, views) for literal in self._envies(node, view)]
        if space.hunt.claim.pareto:
            clause += self._dominated(own)
        self.exclude(allocation, clause)

    def exclude(self, allocation: int, unless: Iterable[int] = ()) -> None:
        """The solver's matroid does not allow this allocation, unless one of these literals is true."""
        dependent = [-self.independent[key] for key in self.keys[allocation].tolist()] if self.independent else []
        self.scale.add(list(dict.fromkeys([*unless, *dependent])))

    def _any_matroid(self) -> None:
        """The subsets of independent sets are independent, exchange holds, and some allocation is feasible.

        It is enough to state exchange for X + a against X + b + c.
        """
        space, scale = self.space, self.scale
        self.key_of = space.node if space.hunt.per_agent else np.broadcast_to(space.shape, space.node.shape)
        self.keys = np.stack([self.key_of[space.block[a]][space.allocations[:, a]] for a in space.agents], axis=1)
        self.independent = {key: scale.new() for key in np.unique(self.key_of).tolist()}
        larger = cache(lambda bundle: space.neighbours(bundle, 1))
        for key, variable in self.independent.items():
            space.tick()
            block, bundle = divmod(key, len(space.counts))
            holds = cache(lambda other, block=block: self.independent[int(self.key_of[block, other])])
            for smaller in space.neighbours(bundle, -1).values():
                scale.add([-variable, holds(smaller)])
            for b, c in combinations_with_replacement(grown := larger(bundle), 2):
                for a in grown if c in larger(grown[b]) else ():
                    if a not in (b, c):
                        joined = [holds(larger(grown[a])[new]) for new in {b, c}]
                        scale.add([-holds(grown[a]), -holds(larger(grown[b])[c]), *joined])
        for block in range(len(space.node)) if space.hunt.per_agent else [0]:
            agents = [a for a in space.agents if space.node[space.block[a], 0] == space.node[block, 0]]
            splits = space.views[:, agents].reshape(-1, len(space.agents)) if space.hunt.per_agent else self.keys
            unique = np.unique(np.sort(splits), axis=0).tolist()
            scale.add([self._all_of([self.independent[key] for key in split]) for split in unique])

    def values(self, model: set[int]) -> tuple[Array, Array]:
        """Return the numbers that a model chose, and the value of each node."""
        if self.is_additive:
            numbers = np.array([self.scale.value(unknown, model) for unknown in range(self.unknown.max() + 1)])
            return numbers, self.sums(numbers)
        values = np.zeros(self.space.node.size, dtype=np.int64)
        for node, term in self.terms.items():
            values[node] = self.scale.value(term, model)
        # A node that no clause has needed yet is worth as much as its subsets. Those come earlier.
        for node in (node for node in self.space.nodes if node not in self.terms):
            values[node] = max(values[list(self.space.smaller(node))], default=0)
        return values, values

    def sums(self, numbers: Array) -> Array:
        return np.asarray((numbers[self.unknown] @ self.space.counts.T).ravel())

    def chosen(self, model: set[int]) -> Array | None:
        """Return for each block of agents and each bundle whether the model's matroid allows it."""
        keys = [key for key, variable in self.independent.items() if variable in model]
        return np.isin(self.key_of, keys) if self.independent else None
