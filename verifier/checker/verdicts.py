"""Which rules a certificate needs, by its status. Each function returns what was proved, in words."""

from __future__ import annotations

from typing import Any

from .allocations import check_fair, check_none, check_unfair
from .errors import Invalid, need
from .files import Files
from .instance import MOST_AGENTS, Instance
from .optima.claims import check_dominated, check_none_by_tree, check_objective, check_pareto, check_shares
from .orderings import check_no_ordering, check_ordering
from .reading import flag, index
from .ties import check_with_ties
from .universal import Claim, check_for_all
from .valuations import CLASSES


def check_single(certificate: Any, files: Files) -> str:
    """Check a certificate about one instance or one structure."""
    if certificate.get("question") == "order":
        return _about_orderings(certificate, files)
    instance = Instance(certificate["instance"], certificate["notion"], flag(certificate, "partial"))
    fair = _fair(instance, certificate)
    both = fair if instance.notion.name == "feasible" else f"feasible and {fair}"
    match certificate["status"]:
        case "found" | "fair":
            return f"the allocation is {both}{_yes(instance, certificate, files)}"
        case "none":
            _none(instance, certificate, files)
            return f"no allocation is {fair}"
        case "unfair":
            _unfair(instance, certificate, files)
            return f"it is false that the allocation is {both}"
        case "holds":
            return _holds(instance, certificate, files)
        case "refuted":
            return _refuted(instance, certificate, files)
    raise Invalid(f"the status {certificate['status']!r} claims nothing")


def _fair(instance: Instance, certificate: Any) -> str:
    words = f"{instance.notion.name} for {'chores' if instance.chores else 'goods'}"
    if flag(certificate, "pareto"):
        words += " and Pareto optimal"
    if flag(certificate, "partial"):
        words += ", where what no bundle can take is left over"
    return words


def _yes(instance: Instance, certificate: Any, files: Files) -> str:
    """Check all that is claimed of an allocation. Return the words for what goes beyond the notion."""
    if "shares" in certificate:
        check_shares(instance, certificate, files)
    check_fair(instance, certificate, files)
    if "order" in certificate:
        check_ordering(instance, certificate["order"], files)
    if flag(certificate, "pareto"):
        check_pareto(instance, instance.bundles(certificate["allocation"]), certificate["pareto_evidence"], files)
    return f"; {check_objective(instance, certificate, files)}" if "objective" in certificate else ""


def _none(instance: Instance, certificate: Any, files: Files) -> None:
    if "shares" in certificate:
        check_shares(instance, certificate, files)
    if certificate["evidence"]["reason"] == "tree":
        check_none_by_tree(instance, flag(certificate, "pareto"), certificate["evidence"], files)
    else:
        check_none(instance, certificate["evidence"], files)


def _unfair(instance: Instance, certificate: Any, files: Files) -> None:
    if "shares" in certificate:
        check_shares(instance, certificate, files)
    if "dominated_by" in certificate:
        need(flag(certificate, "pareto"), "Pareto optimality is not asked for")
        check_dominated(instance, certificate)
    else:
        check_unfair(instance, certificate, files)


def _about_orderings(certificate: Any, files: Files) -> str:
    instance = Instance(certificate["instance"])
    match certificate["status"]:
        case "found":
            check_ordering(instance, certificate["order"], files)
            return "the cyclic ordering is Hamiltonian"
        case "none":
            check_no_ordering(instance, certificate["evidence"], files)
            return "the matroid has no Hamiltonian cyclic ordering"
    raise Invalid(f"the status {certificate['status']!r} claims nothing")


def _agents(instance: Instance, certificate: Any) -> int:
    agents = index(certificate["agents"], MOST_AGENTS + 1)
    need(agents > 0, "the number of agents does not fit")
    need(instance.shared or agents == len(instance.agents), "the number of agents does not fit")
    return agents


def _holds(instance: Instance, certificate: Any, files: Files) -> str:
    agents, valuations = _agents(instance, certificate), certificate["valuations"]
    structures = [instance.structures[0]] * agents if instance.shared else instance.structures
    claim = Claim(
        structures, instance.size, instance.notion, instance.chores, CLASSES[valuations], flag(certificate, "partial")
    )
    if flag(certificate, "pareto") or instance.notion.by_shares:
        check_with_ties(claim, certificate["evidence"], files)
    else:
        check_for_all(claim, certificate["evidence"], files)
    return f"with {agents} agents and any {valuations} valuations, some allocation is {_fair(instance, certificate)}"


def _refuted(instance: Instance, certificate: Any, files: Files) -> str:
    agents, valuations = _agents(instance, certificate), certificate["valuations"]
    for key in ("structure", "structures"):
        same = certificate["counterexample"].get(key) == certificate["instance"].get(key)
        need(same, "the counterexample is on another structure")
    example = check_counterexample(certificate, agents, instance.chores, valuations, files)
    need(example.goods == instance.goods, "the counterexample is on other goods")
    claim = (
        f"with {agents} agents and the given {valuations} valuations, no allocation is {_fair(instance, certificate)}"
    )
    if "splits" not in certificate:
        return claim
    check_splits(example, certificate["splits"])
    return f"{claim}, though each agent's structure splits into {agents} independent sets"


def check_splits(example: Instance, splits: Any) -> list[list[list[int]]]:
    """For each agent, the goods fall into as many sets of her structure as there are agents. Return those splits."""
    numbered = [[example.numbers(part) for part in split] for split in splits]
    for structure, parts in zip(example.structures, numbered, strict=True):
        need(len(parts) == len(example.valuations) and example.is_partition(parts), "a split is no partition")
        need(all(map(structure.independent, parts)), "a split is not feasible")
    return numbered


def check_counterexample(certificate: Any, agents: int, chores: bool, valuations: str, files: Files) -> Instance:
    """The counterexample has these agents and valuations of this class, and no fair allocation. Return it."""
    example = Instance(certificate["counterexample"], certificate["notion"], flag(certificate, "partial"))
    kind = CLASSES[valuations]
    need(len(example.valuations) == agents and example.chores == chores, "the counterexample is for another question")
    need(example.additive or not kind.additive, "the counterexample is not additive")
    need(example.has_one_valuation() or not kind.identical, "the valuations are not identical")
    _none(example, certificate, files)
    return example
