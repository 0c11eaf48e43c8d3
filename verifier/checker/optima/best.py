"""The claims that rest on "nothing is better". Each names a goal, and has a search show that no allocation meets it."""

from __future__ import annotations

from copy import copy
from fractions import Fraction

from ..assumptions import ADDITIVE, ALL_GIVEN_OUT, GOODS, ONE_STRUCTURE, SHARES, VALUES, assume
from ..bundles.replay import no_better_split
from ..claims import Bundles, Evidence, Objective, Question, Share
from ..errors import need
from ..files import Files
from ..instance import Instance
from ..notions import LeftOut
from ..reading import Number, only
from ..rules import rule
from ..scores import Score, score
from ..sums import heaviest_weight
from .branch import Problem
from .flow import by_prices
from .goals import Anything, Dominating, Goal, GreaterProduct, GreaterSum, LeximinAbove
from .tree import Tree


def check_none_by_tree(question: Question, evidence: Evidence, files: Files) -> None:
    """No feasible allocation meets the notion, and if that is asked is Pareto optimal as well."""
    Tree(Problem(question.instance, fair=True), question.pareto, evidence, files).refute(Anything())


def check_pareto(instance: Instance, bundles: Bundles, evidence: Evidence, files: Files) -> None:
    """No feasible allocation, fair or not, is better than `bundles` for one agent and worse for none."""
    if evidence["reason"] == "flow":
        # Whatever dominated it would have a greater total.
        by_prices(instance, "utilitarian", [sum(instance.utilities(bundles))], evidence, files.tick)
        return
    problem = Problem(instance, fair=False)
    goal = Dominating([utility * problem.unit for utility in instance.utilities(bundles)])
    Tree(problem, False, evidence, files).refute(goal)


@rule("check_dominated")
def check_dominated(instance: Instance, bundles: Bundles, rival: Bundles) -> None:
    """The allocation is not Pareto optimal, since `rival` is feasible and dominates it."""
    need(instance.why_infeasible(rival) is None, "the better allocation is not feasible")
    need(Dominating(instance.utilities(bundles)).is_met(instance.utilities(rival)), "the other allocation is no better")


def check_objective(question: Question, bundles: Bundles, objective: Objective, files: Files) -> None:
    """The allocation has the stated value. No fair one beats it, if it is called optimal; or else the stated bound."""
    instance = question.instance
    reached = reached_score(instance, bundles, objective)
    unbeaten = reached if objective.optimal else objective.bound
    if unbeaten is not None and objective.evidence["reason"] == "flow":
        need(objective.optimal or objective.name == "utilitarian", "prices bound only a total")
        by_prices(instance, objective.name, unbeaten, objective.evidence, files.tick)
    elif unbeaten is not None:
        problem = Problem(instance, fair=True)
        goal = _beating(objective.name, unbeaten, problem.unit)
        Tree(problem, question.pareto, objective.evidence, files).refute(goal)


def reached_score(instance: Instance, bundles: Bundles, objective: Objective) -> Score:
    """Return the score of the allocation, which must be the stated one."""
    if objective.name == "nash":
        assume(instance, GOODS)
    reached = score(objective.name, instance.utilities(bundles))
    need(objective.value in (None, reached), "the objective has another value")
    return reached


def _beating(name: str, target: Score, unit: int) -> Goal:
    if name == "nash":
        positive, product = int(target[0]), target[1]
        return GreaterProduct(positive, product * unit**positive)
    if name == "leximin":
        return LeximinAbove([utility * unit for utility in target])
    return GreaterSum(target[0] * unit)


@rule("check_shares")
def check_shares(instance: Instance, shares: list[Share], files: Files) -> None:
    """Each agent's maximin share is within the stated bounds. Tell the instance, so that other rules may use that.

    One feasible split has the lower bound as its worst bundle, and none has a worst bundle above the upper.
    """
    assume(instance, VALUES, SHARES, ONE_STRUCTURE, ALL_GIVEN_OUT)
    for agent, (name, share) in enumerate(zip(instance.agents, shares, strict=True)):
        need(instance.why_infeasible(share.split) is None, "a split is not feasible")
        worst = min(instance.utility(agent, part) for part in share.split)
        need(worst == share.least <= share.most, f"the split of {name!r} gives another share")
        _no_better_share(instance, agent, share.most, share.evidence, files)
    instance.shares = [share.least for share in shares]
    instance.shares_at_most = [share.most for share in shares]


@rule("sums")
def share_by_sums(instance: Instance, agent: int) -> Number:
    """Return a utility that her share does not exceed.

    Goods: for any k, at least n - k bundles hold none of the k best goods. If no bundle has more than r goods, these
    are together worth at most the next r(n - k), and the worst of them at most their average.
    Chores: some bundle costs at least what `heaviest_weight` says.
    """
    assume(instance, ADDITIVE, ONE_STRUCTURE, ALL_GIVEN_OUT)
    values, parts = sorted(instance.weights(agent), reverse=True), len(instance.agents)
    if instance.chores:
        bound = -heaviest_weight(values, parts, LeftOut.NOTHING)
    else:
        room = instance.structures[0].most(range(instance.size))
        bound = min(sum(values[k : k + room * (parts - k)]) // (parts - k) for k in range(parts))
    return Fraction(bound, instance.valuations[agent].scale)


def _no_better_share(instance: Instance, agent: int, share: Number, evidence: Evidence, files: Files) -> None:
    valuation = instance.valuations[agent]
    if evidence["reason"] == "sums":
        only(evidence, "reason")
        need(share_by_sums(instance, agent) <= share, "sums allow a better share")
    elif evidence["reason"] == "nothing":
        only(evidence, "reason")
        need(instance.chores and share == 0, "only a cost of nothing is sure to be the best")
    elif evidence["reason"] == "bundles":
        need(int(share * valuation.scale) == share * valuation.scale, "no bundle has the utility of this bound")
        no_better_split(instance, agent, abs(int(share * valuation.scale)), evidence, files)
    else:
        clones = copy(instance)
        clones.valuations = [valuation for _ in instance.agents]
        problem = Problem(clones, fair=False)
        Tree(problem, False, evidence, files).refute(LeximinAbove([share * problem.unit]))
