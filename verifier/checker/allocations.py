"""The certificates of `solve` and `certify`: an allocation is fair, is unfair, or no fair one exists."""

from __future__ import annotations

import math
from collections import Counter
from operator import ge

from .assumptions import (
    ADDITIVE,
    ALL_GIVEN_OUT,
    EF,
    EF1,
    EPISTEMIC,
    GOODS,
    NOT_EPISTEMIC,
    ONE_STRUCTURE,
    VALUES,
    assume,
)
from .claims import Bundles, Evidence, Fair
from .errors import Invalid, need
from .files import Files
from .instance import Instance
from .notions import LeftOut
from .reading import Entries, only
from .rules import rule
from .structures import as_budget
from .weighing import best_bundle, is_outweighed


@rule("check_fair")
def check_fair(claim: Fair, files: Files) -> None:
    """The allocation is feasible, and no agent envies: in her witness if she has one, else in the allocation."""
    instance, bundles = claim.question.instance, claim.bundles
    assume(instance, VALUES)
    fault = instance.why_infeasible(bundles)
    need(fault is None, f"the allocation {fault}")
    if claim.leftover is not None:
        need(sorted(claim.leftover) == instance.leftover(bundles), "the leftovers differ")
    if instance.notion.by_shares:
        need(instance.shares_at_most is not None, "the shares are missing")
        need(all(map(ge, instance.utilities(bundles), instance.shares_at_most or ())), "an agent may lack her share")
    # Whoever envies one empty bundle envies all, so in a crowd one stands for them.
    different = [bundle for bundle in bundles if bundle] + [[]] * (not all(bundles))
    for agent, name in enumerate(instance.agents):
        files.tick()
        view = claim.witnesses.get(agent, different)
        if agent in claim.witnesses:
            fault = instance.why_infeasible(view)
            need(fault is None, f"the witness of {name!r} {fault}")
            need(set(view[agent]) == set(bundles[agent]), f"{name!r} has another bundle in her witness")
        envious = instance.envies(agent, bundles[agent], view)
        need(not envious, f"{name!r} has more envy than {instance.notion.name} allows")
    if claim.is_ef1 is not None:
        # The agents without a witness have just been found free of envy in the allocation itself.
        is_ef1 = not any(instance.envies(agent, bundles[agent], bundles) for agent in claim.witnesses)
        need(claim.is_ef1 == is_ef1, "the key ef1 says what is not so")


def check_none(instance: Instance, evidence: Evidence, files: Files) -> None:
    """No allocation is feasible and meets the notion."""
    from .bundles.replay import no_allocation
    from .division import Division
    from .lrat import replay

    need(instance.valuations, "there are no valuations")
    match evidence["reason"]:
        case "dense":
            only(evidence, "reason", "goods")
            dense(instance, instance.numbers(evidence["goods"]))
        case "budget":
            only(evidence, "reason")
            over_budget(instance)
        case "indivisible":
            only(evidence, "reason")
            indivisible(instance)
        case "outweighed":
            only(evidence, "reason", "agent")
            outweighed(instance, instance.agent(evidence["agent"]))
        case "bundles":
            no_allocation(instance, evidence, files)
        case "proof":
            only(evidence, "reason", "proof")
            assume(instance, VALUES)
            replay(evidence["proof"], files, Division(instance, files.tick).justify)
        case _:
            raise Invalid("the reason is none for this verdict")


@rule("dense")
def dense(instance: Instance, goods: list[int]) -> None:
    """No allocation is feasible, because all bundles together can hold fewer of `goods` than there are."""
    assume(instance, ALL_GIVEN_OUT)
    kinds = Counter(instance.structures)
    room = sum(count * structure.most(goods) for structure, count in kinds.items())
    need(len(goods) > room, "the set is not too dense")


@rule("over_budget")
def over_budget(instance: Instance) -> None:
    """No allocation is feasible, because the sizes add up to more than all the agents' limits."""
    assume(instance, ONE_STRUCTURE, ALL_GIVEN_OUT)
    budget = as_budget(instance.structures[0])
    need(sum(budget.sizes) > len(instance.agents) * budget.limit, "the budgets suffice")


@rule("indivisible")
def indivisible(instance: Instance) -> None:
    """No allocation is envy-free, because the total of the one valuation has no equal shares.

    Sound because agents who agree and do not envy have bundles of one value, and that value is a multiple
    of the greatest common divisor of the goods' values.
    """
    assume(instance, ADDITIVE, EF, NOT_EPISTEMIC, ALL_GIVEN_OUT)
    values = instance.weights(0)
    # Each agent's values may be in a unit of her own, which changes none of her comparisons.
    need(all(instance.weights(agent) == values for agent in range(len(instance.agents))), "the values differ")
    unit = math.gcd(*values) or 1
    need(sum(values) % (len(instance.agents) * unit) != 0, "the total can be shared equally")


def outweighed(instance: Instance, agent: int) -> None:
    """`agent` envies beyond one good in every feasible allocation, because even her best bundle is too light."""
    assume(instance, EF1)
    too_light_for_ef1(instance, agent)


@rule("outweighed")
def too_light_for_ef1(instance: Instance, agent: int) -> None:
    """The same for EF1 by its definition, which knows entitlements."""
    assume(instance, ADDITIVE, GOODS, ALL_GIVEN_OUT)
    values = instance.weights(agent)
    best = best_bundle(instance.structures[agent], values)
    need(is_outweighed(best, values, agent, instance.entitlements), "she may hold enough")


@rule("check_unfair")
def check_unfair(instance: Instance, bundles: Bundles, evidence: Evidence, files: Files) -> None:
    """The allocation is not feasible, or one agent breaks the notion."""
    if evidence["reason"] == "infeasible":
        only(evidence, "reason")
        need(instance.why_infeasible(bundles), "the allocation is feasible")
        return
    entries = Entries(evidence, "the evidence")
    agent, why = instance.agent(entries.take("agent")), entries.rest()
    own = set(bundles[agent])
    match why["reason"]:
        case "share":
            only(why, "reason")
            shares = instance.shares
            need(shares is not None and instance.utility(agent, own) < shares[agent], "she may have her share")
        case "envy":
            only(why, "reason", "other")
            assume(instance, VALUES, NOT_EPISTEMIC)
            need(instance.envies(agent, own, [set(bundles[instance.agent(why["other"])])]), "the pair shows no envy")
        case _:
            check_no_witness(instance, agent, own, why, files)


def check_no_witness(instance: Instance, agent: int, own: set[int], evidence: Evidence, files: Files) -> None:
    """`agent` envies in every feasible allocation in which she holds `own`."""
    from .bundles.replay import no_packing, no_witness
    from .division import Division, Fixed
    from .lrat import replay

    assume(instance, VALUES, EPISTEMIC)
    match evidence["reason"]:
        case "counting":
            only(evidence, "reason")
            counting(instance, agent, own)
        case "packing":
            no_packing(instance, agent, own, evidence, files)
        case "bundles":
            no_witness(instance, agent, own, evidence, files)
        case "proof":
            only(evidence, "reason", "proof")
            replay(evidence["proof"], files, Division(instance, files.tick, Fixed(agent, own)).justify)
        case _:
            raise Invalid("the reason is none for this verdict")


@rule("counting")
def counting(instance: Instance, agent: int, own: set[int]) -> None:
    """`agent` has no EF1 witness for the bundle `own`, by the sum of her values for the rest.

    Goods: each of the q other bundles is worth at most `own` once its best good is removed, and the removed
    goods are worth at most the q best of the rest. Chores: each other bundle costs at least the weight of
    `own`, and at least q - k of them hold none of the k worst chores of the rest.
    """
    assume(instance, ADDITIVE, EF1, ALL_GIVEN_OUT)
    values, others = instance.weights(agent), len(instance.agents) - 1
    mine = [values[good] for good in own]
    rest = sorted((value for good, value in enumerate(values) if good not in own), reverse=True)
    if instance.chores:
        burden = LeftOut.BEST.weight(mine)
        need(any(sum(rest[k:]) < (others - k) * burden for k in range(others)), "the count proves nothing")
    else:
        need(sum(rest[others:]) > others * sum(mine), "the count proves nothing")
