"""Which rules each kind of claim needs. `claims.py` says what the claims are."""

from __future__ import annotations

from . import enumeration
from .allocations import check_fair, check_none, check_unfair
from .claims import Audit, Bundles, Claim, Fair, Holds, NoneIsFair, NoOrdering, Ordered, Refuted, Unfair
from .definitions.verdicts import check_defined
from .errors import need
from .files import Files
from .instance import Instance
from .optima.best import check_dominated, check_none_by_tree, check_objective, check_pareto, check_shares
from .orderings import check_no_ordering, check_ordering
from .ties import check_with_ties
from .universal import Existence, check_for_all
from .valuations import CLASSES


def check_claim(claim: Claim, files: Files) -> None:
    """Accept only if the evidence proves the claim, and on a small instance only if enumeration agrees."""
    match claim:
        case Audit():
            for verdict in claim.verdicts:
                check_claim(verdict, files)
        case Fair() | Unfair() | NoneIsFair() if claim.question.defined:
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
    enumeration.confirm(claim, files.tick)


def _fair(claim: Fair, files: Files) -> None:
    instance = claim.question.instance
    if claim.shares is not None:
        check_shares(instance, claim.shares, files)
    check_fair(claim, files)
    if claim.order is not None:
        check_ordering(instance, claim.order, files)
    if claim.question.pareto:
        check_pareto(instance, claim.bundles, claim.pareto_evidence, files)
    if claim.objective is not None:
        check_objective(claim.question, claim.bundles, claim.objective, files)


def _unfair(claim: Unfair, files: Files) -> None:
    instance = claim.question.instance
    if claim.shares is not None:
        check_shares(instance, claim.shares, files)
    if claim.dominated_by is not None:
        check_dominated(instance, claim.bundles, claim.dominated_by)
    else:
        check_unfair(instance, claim.bundles, claim.evidence, files)


def _none(claim: NoneIsFair, files: Files) -> None:
    instance = claim.question.instance
    if claim.shares is not None:
        check_shares(instance, claim.shares, files)
    if claim.evidence["reason"] == "tree":
        check_none_by_tree(claim.question, claim.evidence, files)
    else:
        # If no allocation meets the notion, then none does that is Pareto optimal.
        check_none(instance, claim.evidence, files)


def _holds(claim: Holds, files: Files) -> None:
    question, instance = claim.question, claim.question.instance
    structures = [instance.structures[0]] * claim.agents if instance.shared else instance.structures
    kind = CLASSES[claim.valuations]
    existence = Existence(structures, instance.size, instance.notion, instance.chores, kind, question.partial)
    if question.pareto or instance.notion.by_shares:
        check_with_ties(existence, claim.evidence, files)
    else:
        check_for_all(existence, claim.evidence, files)


def _refuted(claim: Refuted, files: Files) -> None:
    """The counterexample has these agents and valuations of this class, and no fair allocation."""
    example, kind = claim.none.question.instance, CLASSES[claim.valuations]
    need(len(example.valuations) == claim.agents, "the counterexample is for another question")
    need(example.additive or not kind.additive, "the counterexample is not additive")
    need(example.has_one_valuation() or not kind.identical, "the valuations are not identical")
    check_claim(claim.none, files)
    if claim.splits is not None:
        check_splits(example, claim.splits)


def check_splits(example: Instance, splits: list[Bundles]) -> None:
    """For each agent, the goods fall into as many sets of her structure as there are agents."""
    for structure, parts in zip(example.structures, splits, strict=True):
        need(len(parts) == len(example.valuations) and example.is_partition(parts), "a split is no partition")
        need(all(map(structure.independent, parts)), "a split is not feasible")
