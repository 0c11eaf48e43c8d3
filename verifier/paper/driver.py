"""BuildEpiEF1Partition: Algorithm 1 of the paper, with the witnesses glued as in its Lemma 2."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field

from verifier.model.instance import Instance
from verifier.model.packed import packed
from verifier.notions import Allocation, Judge
from verifier.paper.hall import hall_step
from verifier.paper.oracles import Call, Oracles, Witness
from verifier.runtime import timing

# Each agent's bundle, and the other parts of her witness.
Outcome = dict[int, tuple[list[int], Witness]]


class NoColoring(Exception):
    """EF1Color failed, so Theorem 1 does not apply. An epistemic EF1 allocation may exist all the same."""


@dataclass
class Level:
    """One call of the recursion, for `--explain`. Bundles are named by their place in `split`."""

    divider: int
    split: Allocation
    graph: dict[int, list[int]]
    deficient: list[int]
    leaving: dict[int, int]
    repairs: list[tuple[int, int]]
    # The calls of the oracles with this many parts, each with its agent.
    calls: list[tuple[int, Call]] = field(default_factory=list)

    def to_json(self, instance: Instance) -> dict[str, object]:
        agent = instance.agent_labels
        calls = [
            {
                "agent": agent[caller],
                "bundle": None if call.bundle is None else instance.labelled(call.bundle),
                "answer": None if call.answer is None else list(map(instance.labelled, call.answer)),
                "circuits": [[instance.labelled(goods), size] for goods, size in call.circuits],
            }
            for caller, call in self.calls
        ]
        return ({"calls": calls} if calls else {}) | {
            "divider": agent[self.divider],
            "split": [instance.labelled(bundle) for bundle in self.split],
            "graph": {agent[a]: bundles for a, bundles in self.graph.items()},
            "deficient": self.deficient,
            "leaving": {agent[a]: bundle for a, bundle in sorted(self.leaving.items())},
            "repairs": [[agent[a], bundle] for a, bundle in self.repairs],
        }


@dataclass
class Driver:
    judges: Sequence[Judge]
    oracles: Oracles
    levels: list[Level] = field(default_factory=list)

    def run(self, goods: Sequence[int], split: Allocation | None = None) -> Outcome:
        """Allocate `goods` to all agents. `split` stands in for the first answer of EF1Color."""
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 1000 + 2 * len(self.judges)))
        return self.build(goods, list(range(len(self.judges))), split)

    def levels_with_calls(self) -> list[Level]:
        """A witness is built when it is needed, so a level's calls are known only at the end."""
        agents = {id(judge): agent for agent, judge in enumerate(self.judges)}
        for level in self.levels:
            level.calls = [
                (agents[id(call.judge)], call) for call in self.oracles.calls if call.parts == len(level.split)
            ]
        return self.levels

    def build(self, goods: Sequence[int], agents: list[int], start: Allocation | None) -> Outcome:
        depth, divider = len(self.judges) - len(agents), agents[0]
        timing.current().begin(f"Dividing among {len(agents)} agents")
        split = (
            start if start and not depth else self.oracles.ef1_color(goods, len(agents), self.judges[divider], start)
        )
        if split is None:
            raise NoColoring
        split = packed(split)
        graph = {agent: self.oracles.edges(self.judges[agent], split) for agent in agents}
        # The split is EF1 for the divider, so it is her witness for every bundle.
        graph[divider] = {j: (split[:j] + split[j + 1 :]).copy for j in range(len(split))}
        known, repairs = len(self.levels), list[tuple[int, int]]()
        while True:
            deficient, leaving = hall_step(graph, minimal=not self.oracles.tuned)
            edges = {agent: sorted(graph[agent]) for agent in agents}
            self.levels[known:] = [Level(divider, split, edges, deficient, leaving, repairs)]
            outcome = {agent: (split[j], graph[agent][j]) for agent, j in leaving.items()}
            if not deficient:
                return outcome
            gone = sorted(leaving.values())
            rest = [bundle for j, bundle in enumerate(split) if j not in gone]
            staying = [agent for agent in agents if agent not in leaving]
            inner = self.build([good for bundle in rest for good in bundle], staying, rest)
            missed = self._glue(inner, split, gone, outcome)
            if not missed:
                return outcome
            timing.current().count("repairs", len(missed))
            for agent, (j, witness) in missed.items():
                graph[agent][j] = witness
                repairs.append((agent, j))

    def _glue(
        self, inner: Outcome, split: Allocation, gone: list[int], outcome: Outcome
    ) -> dict[int, tuple[int, Witness]]:
        """Extend each inner witness by the bundles that left, into `outcome`. Return the edges to repair.

        With a complete graph this cannot fail (Lemma 2). If it fails for an agent, the bundle that left
        and that she likes best beats her own, so the same parts witness an edge that the graph lacked.
        Edges only grow, so the repairs end.
        """
        missed, left = {}, [split[j] for j in gone]
        for agent, (bundle, witness) in inner.items():
            timing.current().tick()
            judge = self.judges[agent]
            if judge.content(bundle, left):
                outcome[agent] = bundle, _joined(witness, left)
            else:
                best = (min if judge.chores else max)(gone, key=lambda j: judge.valuation.value(split[j]))
                missed[agent] = best, _joined(witness, [bundle, *(split[j] for j in gone if j != best)])
        return missed


def _joined(witness: Witness, more: Allocation) -> Witness:
    return lambda: witness() + more


def with_witnesses(judges: Sequence[Judge], outcome: Outcome) -> tuple[Allocation, dict[int, Allocation]]:
    """Return the allocation, and a whole witness for each agent for whom it is not one itself."""
    allocation = packed([outcome[agent][0] for agent in range(len(judges))])
    witnesses, clock = {}, timing.current()
    clock.begin("Building witnesses", len(judges))
    for agent, judge in enumerate(judges):
        clock.tick()
        if not judge.content(allocation[agent], allocation):
            others = outcome[agent][1]()
            witnesses[agent] = [*others[:agent], allocation[agent], *others[agent:]]
        clock.done += 1
    return list(allocation), witnesses
