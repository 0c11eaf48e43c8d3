"""Claim anything about any notion, with evidence that is honest, borrowed or spoiled. Only true claims may pass."""

from contextlib import suppress

import verifier
from liars.lying import spoiled, stands
from truth import BUILT_IN, EXPRESSIONS, RULES, Literature, applies, frozen, random_setting, subsets, written
from verifier import checker

# These are for equal entitlements and values of one sign, and must prove nothing false elsewhere.
OLD_REASONS = [{"reason": reason} for reason in ("indivisible", "budget")]


def lie(rng, tally):
    agents, partial = rng.choice([1, 2, 2, 3, 3, 4]), rng.random() < 0.15
    data, notion = random_setting(rng, rng.randint(1, min(4, 7 - agents)), agents), rng.choice(BUILT_IN + EXPRESSIONS)
    notion = rng.choice([notion, notion, "aps", rng.choice(RULES), rng.choice(["ef", "ef1", "efx", "mms", "eef1"])])
    truth = Literature(data, partial)
    if not applies(notion, data, partial) or not truth.feasible():
        return
    asked = {"format": 3, "notion": written(notion), "instance": data, "partial": partial}
    fair = truth.fair(notion)
    for evidence in (any_evidence(rng, truth), rng.choice(OLD_REASONS)):
        if offer(tally, "none", asked | {"status": "none", "evidence": evidence}):
            stands(not fair, data, notion, evidence)
    for bundles in rng.choices(truth.feasible(), k=3):
        claim, agent = asked | {"allocation": listed(bundles)}, rng.choice(truth.agents)
        witnesses = {"witnesses": {agent: listed(rng.choice(truth.feasible()))}}
        if offer(tally, "fair", claim | {"status": "fair", "evidence": any_evidence(rng, truth)}):
            stands(bundles in fair, data, notion, bundles)
        if offer(tally, "witness", claim | {"status": "fair"} | witnesses):
            stands(bundles in fair, data, notion, bundles, witnesses)
        blame = rng.choice([any_evidence(rng, truth)] * 3 + [{"reason": "envy", "other": rng.choice(truth.agents)}])
        if isinstance(blame, dict) and offer(
            tally, "unfair", claim | {"status": "unfair", "evidence": blame | {"agent": agent}}
        ):
            stands(not truth.meets(notion, agent, bundles), data, notion, bundles, blame)
        efficient = {"status": "fair", "pareto": True, "pareto_evidence": {"reason": "definition"}}
        if offer(tally, "pareto", claim | efficient):
            stands(bundles in truth.undominated(fair), data, notion, bundles)
        name = rng.choice(["utilitarian", "leximin"])
        best = {"objective": {"name": name, "optimal": True}, "objective_evidence": any_evidence(rng, truth)}
        if offer(tally, "optimum", claim | {"status": "found"} | best):
            stands(
                bundles in fair and truth.score(name, bundles) == max(truth.score(name, x) for x in fair), data, notion
            )
    borrow(rng, tally, truth, notion, fair)


def borrow(rng, tally, truth, notion, fair):
    """Take a true certificate about a neighbour: with equal entitlements, or with no negative values."""
    data = {key: entry for key, entry in truth.data.items() if key != "entitlements"}
    if data["kind"] == "mixed":
        rows = {agent: [str(value).lstrip("-") for value in row] for agent, row in data["valuations"].items()}
        data |= {"kind": "goods", "valuations": rows}
    pareto = rng.random() < 0.3
    true = verifier.solve(verifier.load(data), notion=written(notion), partial=truth.partial, pareto=pareto).to_json()
    fair = truth.undominated(fair) if pareto else fair
    if offer(tally, "borrowed", true | {"instance": truth.data}):
        stands(frozen(true["allocation"]) in fair if "allocation" in true else not fair, truth.data, true)


def offer(tally, name, certificate):
    return tally.offer(name, lambda: checker.errors.need(checker.check(certificate), ""))


def listed(bundles):
    return {agent: sorted(bundle) for agent, bundle in bundles.items()}


def any_evidence(rng, truth):
    """The splits need not be feasible, and the bounds are often wrong."""
    splits = [
        {a: [g for g in truth.goods if rng.random() < 0.4] for a in truth.agents},
        listed(rng.choice(truth.feasible())),
    ]
    evidence = {"reason": "definition", "splits": rng.sample(splits, rng.choice([0, 0, 1]))}
    evidence["aps"] = [any_bound(rng, truth, agent) for agent in truth.agents if rng.random() < 0.6]
    if rng.random() < 0.3:
        evidence["optima"] = {name: any_optimum(rng, truth, name) for name in RULES if rng.random() < 0.6}
    return spoiled(rng, evidence) if rng.random() < 0.15 else evidence


def any_optimum(rng, truth, name):
    """The proof is that of a true optimum, where there is one. The allocation is often another."""
    optimum = {"allocation": listed(rng.choice(truth.feasible())), "evidence": {"reason": "tree", "proof": []}}
    with suppress(verifier.VerifierError):
        best = verifier.solve(verifier.load(truth.data), notion="feasible", objective=name, partial=truth.partial)
        optimum["evidence"] = best.to_json()["objective_evidence"]
        optimum |= {"allocation": best.allocation} if rng.random() < 0.6 else {}
    return optimum


def any_bound(rng, truth, agent):
    about, budget = (
        {"agent": agent, "among": truth.agents, "goods": truth.goods},
        truth.w[agent] / sum(truth.w.values()),
    )
    if rng.random() < 0.6:
        return about | {"prices": [rng.randint(-2, 3) for _ in truth.goods]}
    if rng.random() < 0.1:
        return about | {"mixture": [[1, sorted(rng.choice(subsets(truth.goods)))]]}
    # Each agent's bundle, with the chance of her entitlement. That is right only if it is this agent's chance too.
    bundles, total = rng.choice(truth.feasible()), sum(truth.w.values())
    by_owners = [[str(truth.w[owner] / total), sorted(bundle)] for owner, bundle in bundles.items()]
    return about | {"mixture": rng.choice([by_owners, [[str(budget), truth.goods], [str(1 - budget), []]]])}
