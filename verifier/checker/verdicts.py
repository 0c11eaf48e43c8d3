"""The certificates of `solve`, `certify`, `order` and `prove`. Each check returns what was proved."""

from __future__ import annotations

import math
from typing import Any

from .basics import Files, Invalid, index, need
from .clauses import Division, Ordering
from .instance import Instance
from .lrat import replay
from .universal import CLASSES, check_for_all


def check_single(certificate: Any, files: Files) -> str:
    status, evidence = certificate["status"], certificate.get("evidence")
    if certificate.get("question") == "order":
        return check_order(Instance(certificate["instance"]), certificate, files)
    instance = Instance(certificate["instance"], certificate["notion"])
    scope = f"{instance.notion} for {'chores' if instance.chores else 'goods'}"
    if status in ("found", "fair"):
        _check_fair(instance, certificate, files)
        return f"the allocation is feasible and {scope}"
    if status == "none":
        check_none(instance, evidence, files)
        return f"no allocation is {scope}"
    if status == "unfair":
        _check_unfair(instance, instance.bundles(certificate["allocation"]), evidence, files)
        return f"the allocation is not both feasible and {scope}"
    need(status in ("holds", "refuted"), f"the status {status!r} claims nothing")
    agents, valuations = index(certificate["agents"], 10_001), certificate["valuations"]
    need(agents and (instance.shared or agents == len(instance.agents)), "the number of agents does not fit")
    if status == "holds":
        structures = instance.structures[:1] * agents if instance.shared else instance.structures
        check_for_all(structures, instance.size, instance.notion, instance.chores, valuations, evidence, files)
        return f"with {agents} agents and any {valuations} valuations, some allocation is {scope}"
    for key in ("goods", "structure", "structures"):
        same = certificate["counterexample"].get(key) == certificate["instance"].get(key)
        need(same, "the counterexample is on another structure")
    check_counterexample(certificate, agents, instance.chores, valuations, files)
    return f"with {agents} agents and the given {valuations} valuations, no allocation is {scope}"


def check_counterexample(certificate: Any, agents: int, chores: bool, valuations: str, files: Files) -> Instance:
    example = Instance(certificate["counterexample"], certificate["notion"])
    additive, identical = CLASSES[valuations]
    need(len(example.rows) == agents and example.chores == chores, "the counterexample is for another question")
    need(example.additive or not additive, "the counterexample is not additive")
    need(not identical or all(row == example.rows[0] for row in example.rows), "the valuations are not identical")
    check_none(example, certificate["evidence"], files)
    return example


def _check_fair(instance: Instance, certificate: Any, files: Files) -> None:
    bundles, witnesses = instance.bundles(certificate["allocation"]), certificate.get("witnesses", {})
    need(not (fault := instance.infeasible(bundles)), f"the allocation {fault}")
    need(set(witnesses) <= set(instance.agents), "a witness belongs to no agent")
    need(not witnesses or instance.notion == "epistemic-ef1", "this notion has no witnesses")
    need(not (witnesses and certificate.get("ef1")), "it says EF1, yet relies on witnesses")
    for agent, name in enumerate(instance.agents):
        files.tick()
        view = instance.bundles(witnesses[name]) if name in witnesses else bundles
        if name in witnesses:
            need(not (fault := instance.infeasible(view)), f"the witness of {name!r} {fault}")
            need(set(view[agent]) == set(bundles[agent]), f"{name!r} has another bundle in her witness")
        need(not instance.envies(agent, view[agent], view), f"{name!r} has more envy than {instance.notion} allows")
    if "order" in certificate:
        check_order(instance, {"status": "found", "order": certificate["order"]}, files)


def check_none(instance: Instance, evidence: Any, files: Files) -> None:
    need(instance.rows, "there are no valuations")
    if evidence["reason"] == "dense":
        goods = instance.numbers(evidence["goods"])
        most = {structure: structure.most(goods) for structure in set(instance.structures)}
        need(len(goods) > sum(most[structure] for structure in instance.structures), "the set is not too dense")
    elif evidence["reason"] == "budget":
        (sizes, limit), agents = instance.structures[0].knapsack, len(instance.agents)
        need(len(set(instance.structures)) == 1 and sum(sizes) > agents * limit, "the budgets suffice")
    elif evidence["reason"] == "indivisible":
        # Agents who agree and do not envy have bundles of one value, a multiple of the values' common divisor.
        row = instance.rows[0]
        need(instance.notion == "ef" and instance.additive and all(r == row for r in instance.rows), "values differ")
        need(sum(row) % (len(instance.rows) * math.gcd(*row)), "the total can be shared equally")
    else:
        replay(evidence["proof"], files, Division(instance, files.tick, None).justify)


def _check_unfair(instance: Instance, bundles: list[list[int]], evidence: Any, files: Files) -> None:
    if evidence["reason"] == "infeasible":
        return need(instance.infeasible(bundles), "the allocation is feasible")
    agent = instance.agents.index(evidence["agent"])
    own, others = set(bundles[agent]), len(bundles) - 1
    if instance.notion != "epistemic-ef1":
        other = bundles[instance.agents.index(evidence["other"])]
        return need(instance.envies(agent, own, [set(other)]), "the pair shows no envy")
    if evidence["reason"] != "counting":
        return replay(evidence["proof"], files, Division(instance, files.tick, (agent, own)).justify)
    need(instance.additive, "counting needs additive values")
    mine = [value for good, value in enumerate(instance.rows[agent]) if good in own]
    rest = sorted((value for good, value in enumerate(instance.rows[agent]) if good not in own), reverse=True)
    # Goods: without its best good, no other bundle is worth more than hers. Chores: each other bundle
    # costs at least hers without its worst chore, also those that hold none of the k worst of the rest.
    floor = sum(mine) - max(mine, default=0)
    if instance.chores:
        return need(any(sum(rest[k:]) < (others - k) * floor for k in range(others)), "the count proves nothing")
    return need(sum(rest[others:]) > others * sum(mine), "the count proves nothing")


def check_order(instance: Instance, certificate: Any, files: Files) -> str:
    matroid, size = instance.structures[0], instance.size
    need(matroid.is_matroid and len(set(instance.structures)) == 1, "the structure is not one matroid")
    rank = matroid.most(range(size))
    if certificate["status"] == "found":
        order = instance.numbers(certificate["order"])
        need(len(order) == size, "the ordering lacks a good")
        for start in range(size):
            files.tick()
            need(matroid.independent((order[start:] + order[:rank])[:rank]), "a segment is no basis")
        return "the cyclic ordering is Hamiltonian"
    if certificate["status"] != "none":
        raise Invalid(f"the status {certificate['status']!r} claims nothing")
    evidence = certificate["evidence"]
    if evidence["reason"] == "dense":
        # Each good of X lies in `rank` of the `size` segments, and each segment has at most rank(X) of X.
        goods = instance.numbers(evidence["goods"])
        need(len(goods) * rank > size * matroid.most(goods), "the set is not denser than the matroid")
    else:
        replay(evidence["proof"], files, Ordering(instance, files.tick).justify)
    return "the matroid has no Hamiltonian cyclic ordering"
