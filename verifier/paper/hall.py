"""The matching step of the driver: Corollary 2 of the paper."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from verifier.matching import Matching


def hall_step(graph: Mapping[int, Collection[int]], minimal: bool) -> tuple[list[int], dict[int, int]]:
    """Return a Hall-deficient set Q of bundles, and a matching agent -> bundle of those who leave.

    `graph` gives each agent's bundles, best first. With a perfect matching Q is empty and all leave.
    Otherwise those who leave are N(Q), so no agent who stays has an edge to a bundle that goes.
    A `minimal` Q is the paper's; the union of all such sets lets more agents leave at once.
    """
    by_choice = Matching(graph.__getitem__)
    for agent in sorted(graph, key=lambda agent: len(graph[agent])):
        by_choice.add(agent)
    takers: dict[int, list[int]] = {bundle: [] for bundle in range(len(graph))}
    for agent, bundles in graph.items():
        for bundle in bundles:
            takers[bundle].append(agent)
    unmatched = [bundle for bundle in takers if bundle not in by_choice.owner]
    if not unmatched:
        return [], by_choice.partner
    # All that alternating paths reach from one unmatched bundle is a minimal deficient set.
    deficient = unmatched[:1] if minimal else unmatched
    leaving: dict[int, int] = {}
    for bundle in deficient:
        for agent in takers[bundle]:
            if agent not in leaving:
                leaving[agent] = by_choice.partner[agent]
                deficient.append(leaving[agent])
    return sorted(deficient), leaving
