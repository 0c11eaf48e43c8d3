"""Assignments: prices, closed goods and counting must leave the best feasible allocation standing."""

import json

import verifier
from assignment_truth import Assignments, named, random_assignment
from liars.lying import spoiled, stands
from truth import applies
from verifier import checker
from verifier.methods.assignments.best import Flows
from verifier.methods.assignments.burdens import Burdens
from verifier.model.assignment import Assignment

NOTIONS = ["feasible", "ef1", "fef1", "epistemic-ef1", "efx", "mms", "eef"]


def lie(rng, tally):
    (data, partial), notion = random_assignment(rng), rng.choice(NOTIONS)
    if notion != "epistemic-ef1" and not applies(notion, data, partial):
        return
    truth, instance = Assignments(data, partial), verifier.load(data)
    forms = [instance.compact()] + [instance] * (not instance.is_compact and instance.is_assignment())
    fair = truth.fair(notion)
    for form in forms:
        base = {"format": 3, "notion": notion, "instance": form.to_json(), "partial": partial}
        for _ in range(12):
            guess(rng, tally, truth, fair, form, base)
    borrow(rng, tally, truth, fair, {"format": 3, "notion": notion, "instance": forms[0].to_json(), "partial": partial})
    as_if_one_each(rng, tally)


def as_if_one_each(rng, tally):
    """Give the prices of the best flow of burdens, whatever the loads are. That flow need not be best for leximin."""
    data = {"goods": list("abc"), "kind": "mixed", "quotas": dict.fromkeys("AB", rng.choice([1, 2, 3]))}
    data["valuations"] = {agent: [rng.randint(-4, 6) for _ in "abc"] for agent in "AB"}
    base = {"format": 3, "notion": "feasible", "partial": data["quotas"]["A"] == 1}
    truth, form = Assignments(data, base["partial"]), verifier.load(data).compact()
    flows = Flows(assignment := Assignment(form, base["partial"]))
    burdens = Burdens({value for row in assignment.values for value in row.values()}, len(truth.agents))
    if (best := flows._search(burdens, 0, None, proves=True)).allocation:
        claim = base | {"status": "found", "instance": form.to_json(), "allocation": form.named(best.allocation)}
        claim |= {"objective": {"name": "leximin", "optimal": True}, "objective_evidence": flows.evidence(best)}
        if accepts(tally, "leximin", claim):
            own = truth.score("leximin", truth.items(claim["allocation"]))
            stands(all(truth.score("leximin", y) <= own for y in truth.feasible()), claim)


def accepts(tally, name, certificate):
    return tally.offer(name, lambda: checker.errors.need(checker.check(certificate), ""))


def any_prices(rng, truth, form, for_leximin=False):
    long_ones = [[[rng.randrange(3), rng.choice([-1, 1])]], []] * for_leximin

    def prices(count):
        level = rng.choice([0, 0, 1, -1, 3, 9, 100])
        return [rng.choice([level, level, level, 0, 1, -1, 2, "1/2", *long_ones]) for _ in range(count)]

    def cases(depth):
        if depth and rng.random() < 0.3:
            return [["closable", rng.randrange(len(truth.names))], *cases(depth - 1), *cases(depth - 1)]
        return [
            [rng.choice(["prices", "short"]), *map(prices, map(len, (truth.agents, truth.names, truth.rule["limits"])))]
        ]

    evidence = {"reason": "flow"} | ({"cases": cases(2)} if form.is_compact else {"prices": prices(len(form.goods))})
    if for_leximin:
        evidence["levels"] = rng.sample(range(-3, 9), rng.randint(0, 3))
    return spoiled(rng, evidence) if rng.random() < 0.2 else evidence


def guess(rng, tally, truth, fair, form, base):
    agent = rng.choice(truth.agents)
    for evidence in (any_prices(rng, truth, form), {"reason": "outweighed", "agent": agent}, {"reason": "enumeration"}):
        name = evidence["reason"] if isinstance(evidence, dict) and "reason" in evidence else "spoiled"
        if accepts(tally, name, base | {"status": "none", "evidence": evidence}):
            stands(not fair, base, evidence)
    anything = {agent: rng.choices(truth.names, k=rng.randint(0, 2)) for agent in truth.agents}
    allocation = named(rng.choice(truth.feasible())) if truth.feasible() and rng.random() < 0.8 else anything
    x, claim = truth.items(allocation), base | {"allocation": form.named(form.numbered(allocation))}
    if accepts(tally, "fair", claim | {"status": "fair"}):
        stands(x in fair, claim)
    for evidence in ({"reason": "infeasible"}, {"reason": "definition", "agent": agent}):
        if accepts(tally, "unfair", claim | {"status": "unfair", "evidence": evidence}):
            stands(x not in fair, claim, evidence)
    if truth.feasible() and accepts(
        tally, "witness", claim | {"status": "fair", "witnesses": {agent: named(rng.choice(truth.feasible()))}}
    ):
        stands(x in fair, claim)
    evidence = any_prices(rng, truth, form) if rng.random() < 0.7 else {"reason": "enumeration"}
    if accepts(tally, "pareto", claim | {"status": "fair", "pareto": True, "pareto_evidence": evidence}):
        stands(truth.undominated([x]), claim, evidence)
    name = rng.choice(["utilitarian", "utilitarian", "leximin", "nash"])
    evidence = any_prices(rng, truth, form, True) if name == "leximin" and rng.random() < 0.7 else evidence
    optimum = {"status": "found", "objective": {"name": name, "optimal": True}, "objective_evidence": evidence}
    if accepts(tally, name, claim | optimum):
        stands(all(truth.score(name, y) <= truth.score(name, x) for y in fair), claim, optimum)


def borrow(rng, tally, truth, fair, base):
    """Take the true evidence of an instance with one more rule, or one fewer, and say that it is about this one."""
    more, _ = random_assignment(rng)
    key = rng.choice(["minimums", "required", "minimum_copies", "limits", "closable", "repeats", "quotas", "forbidden"])
    other = {name: entry for name, entry in truth.data.items() if name != key}
    other |= {key: more[key]} if key in more and key not in truth.data else {}
    name = rng.choice(["utilitarian", "leximin"])
    try:
        instance = verifier.load(other | {"minimums": other.get("minimums", {})}).compact()
        result = verifier.solve(instance, notion=base["notion"], partial=base["partial"], objective=name)
    except verifier.InputError:
        return
    lie = json.loads(json.dumps(result.to_json())) | base
    lie.pop("leftover", None)
    if accepts(tally, "borrowed", lie):
        x = result and truth.items(result.allocation)
        stands(x in fair and all(truth.score(name, y) <= truth.score(name, x) for y in fair) if x else not fair, lie)
