"""Which rules each kind of claim needs. `claims.py` says what the claims are."""

from __future__ import annotations

from typing import Any

from . import enumeration
from .allocations import check_fair, check_none, check_unfair
from .claims import Audit, Bundles, Claim, Count, Fair, Holds, NoneIsFair, NoOrdering, Ordered, Refuted, Unfair
from .errors import need
from .files import Files
from .for_all import ForAll
from .instance import Instance
from .orderings import check_no_ordering, check_ordering
from .rules import rule
from .structures import Structure
from .winding import Winding, check_winding


def check_claim(claim: Claim, files: Files) -> None:
    """Accept only if the evidence proves the claim, and on a small instance only if enumeration agrees."""
    match claim:
        case Audit():
            for verdict in claim.verdicts:
                check_claim(verdict, files)
        case Count():
            from .counts import check_count

            check_claim(claim.verdict, files)
            if claim.total:
                check_count(claim, files)
            else:
                need(claim.evidence is None, "this count needs no evidence")
        case Fair() | Unfair() | NoneIsFair() if claim.question.defined:
            from .definitions.defined_verdicts import check_defined

            check_defined(claim, files)
            return
        case Fair():
            _fair(claim, files)
        case Unfair():
            _unfair(claim, files)
        case NoneIsFair():
            _none(claim, files)
        case Ordered():
            check_ordering(claim.instance, claim.order, files)
        case NoOrdering():
            check_no_ordering(claim.instance, claim.evidence, files)
        case Holds():
            _holds(claim, files)
        case Refuted():
            _refuted(claim, files)
    enumeration.confirm(claim, files)


def _shares(claim: Fair | Unfair | NoneIsFair, files: Files) -> None:
    if claim.shares is not None:
        from .optima.best import check_shares

        check_shares(claim.question.instance, claim.shares, files)


def _fair(claim: Fair, files: Files) -> None:
    instance = claim.question.instance
    _shares(claim, files)
    check_fair(claim, files)
    if claim.order is not None:
        check_ordering(instance, claim.order, files)
    if claim.question.pareto:
        from .optima.best import check_pareto

        check_pareto(instance, claim.bundles, claim.pareto_evidence, files)
    if claim.objective is not None:
        from .optima.best import check_objective

        check_objective(claim.question, claim.bundles, claim.objective, files)


def _unfair(claim: Unfair, files: Files) -> None:
    instance = claim.question.instance
    _shares(claim, files)
    if claim.dominated_by is not None:
        from .optima.best import check_dominated

        check_dominated(instance, claim.bundles, claim.dominated_by)
    else:
        check_unfair(instance, claim.bundles, claim.evidence, files)


def _none(claim: NoneIsFair, files: Files) -> None:
    instance = claim.question.instance
    _shares(claim, files)
    if claim.evidence["reason"] == "tree":
        from .optima.best import check_none_by_tree

        check_none_by_tree(claim.question, claim.evidence, files)
    else:
        # If no allocation meets the notion, then none does that is Pareto optimal.
        check_none(instance, claim.evidence, files)


def _holds(holds: Holds, files: Files) -> None:
    claim, instance = holds.claim, holds.instance
    structures = [instance.structures[0]] * claim.agents if instance.shared else instance.structures
    if isinstance(holds.evidence, Winding):
        check_winding(claim, structures, instance.size, holds.evidence, files.tick)
    else:
        check_holds(claim, structures, instance.size, holds.evidence, files)


def check_holds(claim: ForAll, structures: list[Structure], size: int, evidence: Any, files: Files) -> None:
    """Any claim can be proved from its definitions. The rules that are written for a few notions are quicker."""
    from .symbolic.proof import check_by_definitions
    from .ties import check_with_ties
    from .universal import Existence, check_for_all

    if "cases" in evidence:
        check_by_definitions(claim, structures, size, evidence, files)
        return
    notion = claim.notion_with_rules(has_one_structure=len(set(structures)) == 1)
    existence = Existence(structures, size, notion, claim.chores, claim.valuations, claim.partial)
    if claim.pareto or notion.by_shares:
        check_with_ties(existence, evidence, files)
    else:
        check_for_all(existence, evidence, files)


def _refuted(refuted: Refuted, files: Files) -> None:
    """The counterexample has the claim's agents, and valuations of its class. Its verdicts are proved."""
    from .symbolic.unknowns import check_class

    claim, example = refuted.claim, refuted.instance
    need(len(example.valuations) == claim.agents, "the counterexample is for another question")
    need(example.chores == claim.chores, "the counterexample is for another question")
    if example.entitlements != claim.entitlements:
        # The notions with rules are blind to the size of equal entitlements.
        need(claim.is_plain() and example.has_equal_entitlements(), "the counterexample has other entitlements")
    if not claim.is_plain():
        need(not any(valuation.value([]) for valuation in example.valuations), "the empty bundle has a value")
    check_class(example, claim.valuations)
    for verdict in refuted.verdicts:
        check_claim(verdict, files)
    if refuted.splits is not None:
        check_splits(example, refuted.splits)


@rule("check_splits")
def check_splits(example: Instance, splits: list[Bundles]) -> None:
    """For each agent, the goods fall into as many sets of her structure as there are agents."""
    for structure, parts in zip(example.structures, splits, strict=True):
        need(len(parts) == len(example.valuations) and example.is_partition(parts), "a split is no partition")
        need(all(map(structure.independent, parts)), "a split is not feasible")
