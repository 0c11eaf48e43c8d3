"""Goals need what they say, and forged optima, shares and leftovers are rejected."""

import copy
import itertools
import json
import math
import random
from collections import Counter

import pytest

import verifier
from judging import accepts, valid
from truth import MATROIDS, OTHERS, Truth, frozen, random_instance, random_twins
from verifier import checker
from verifier.checker.instance import Instance
from verifier.checker.optima import goals
from verifier.checker.optima.branch import Branch, Problem
from verifier.checker.optima.tree import Tree

END = ["end"]


def small(seed, partial=None, shared=False):
    rng = random.Random(seed)
    agents, partial = rng.choice([2, 2, 3]), rng.random() < 0.3 if partial is None else partial
    kinds = rng.choice([["free"], ["uniform"], ["budget"], MATROIDS + OTHERS])
    make, chores = rng.choice([random_instance, random_twins, random_twins]), rng.random() < 0.4
    data = make(rng, kinds, rng.randint(3, 7 - agents), agents, chores, seed % 9 == 0, not shared and seed % 4 == 0)
    return rng, Truth(data, partial)


def any_goal(rng, agents, pool, chores):
    some = [rng.choice(pool) for _ in range(agents)]
    positive = [utility for utility in some if utility > 0]
    made = [
        (goals.GreaterSum(sum(some)), lambda u: sum(u) > sum(some)),
        (goals.LeximinAbove(sorted(some)), lambda u: sorted(u) > sorted(some)),
        (goals.LeximinAbove([min(some)]), lambda u: min(u) > min(some)),
        (goals.Dominating(some), lambda u: list(u) != some and all(a >= b for a, b in zip(u, some))),
        (
            goals.GreaterProduct(len(positive), math.prod(positive)),
            lambda u: (sum(x > 0 for x in u), math.prod(x for x in u if x > 0)) > (len(positive), math.prod(positive)),
        ),
    ]
    return rng.choice(made[: 5 - chores])


def test_what_a_goal_needs_is_needed():
    tight = Counter()
    for seed in range(1500):
        rng = random.Random(seed)
        agents, step, chores = rng.randint(1, 3), rng.choice([1, 2]), seed % 3 == 0
        pool = [(-1 if chores else 1) * step * k for k in range(4)]
        (goal, is_met), ceilings = any_goal(rng, agents, pool, chores), rng.choices(pool, k=agents)
        weights = [rng.randint(0, 4)] * agents if seed % 2 else [rng.randint(0, 4) for _ in range(agents)]
        assert goal.is_met(ceilings) == is_met(ceilings)
        outlook = goals.Outlook(ceilings, ceilings.__len__)
        met = [u for u in itertools.product(*([x for x in pool if x <= top] for top in ceilings)) if is_met(u)]
        if met and accepts(goal.least_sum, weights, outlook, step):
            least = min(sum(w * x for w, x in zip(weights, u)) for u in met)
            assert goal.least_sum(weights, outlook, step) <= least
            tight[type(goal)] += goal.least_sum(weights, outlook, step) == least != 0
        if met and accepts(goal.floors, outlook, step):
            assert all(x >= floor for u in met for x, floor in zip(u, goal.floors(outlook, step)))
    assert len(+tight) == 4 and not accepts(goals.LeximinAbove, [2, 1]) and not accepts(goals.LeximinAbove, [])


def test_a_refuted_case_strikes_only_its_images():
    struck = 0
    for seed in range(300):
        rng, truth = small(seed)
        best = [x for x in truth.feasible() if rng.random() < 0.05][:1]
        instance, agents = Instance(truth.data, "feasible", truth.partial), len(truth.agents)
        problem = Problem(instance, False)
        floors = truth.utilities(best[0]) if best else [-(10**30)] * agents
        goal = goals.Dominating([utility * problem.unit for utility in floors])
        solutions = [x for x in truth.feasible() if goal.is_met([u * problem.unit for u in truth.utilities(x)])]
        owners = [
            [next((k for k, b in enumerate(x.values()) if g in b), agents) for g in truth.goods] for x in solutions
        ]
        branch = Branch(problem, goal)
        for good in rng.sample(range(instance.size), instance.size) if owners else ():
            for owner in set(range(agents + 1)) - {row[good] for row in owners}:
                branch.strike(good, owner)
                struck += 1
            assert all(branch.maybe[owner] >> g & 1 for row in owners for g, owner in enumerate(row)), seed
            owner = rng.choice(owners)[good]
            branch, owners = branch.suppose(good, owner), [row for row in owners if row[good] == owner]
            assert not accepts(branch.suppose, good, owner)
    assert struck > 500


def labelled(bundles):
    return {agent: sorted(bundle) for agent, bundle in bundles.items()}


def without(certificate, *keys):
    return {key: entry for key, entry in certificate.items() if key not in keys}


def test_a_worse_allocation_cannot_borrow_the_proof_of_an_optimum():
    forged = Counter()
    for seed in range(150):
        rng, truth = small(seed)
        name, notion = (
            rng.choice(["utilitarian", "leximin", "nash"][: 3 - truth.chores]),
            rng.choice(["ef1", "feasible"]),
        )
        if not (fair := truth.fair(notion)):
            continue
        asked = {"notion": notion, "partial": truth.partial}
        true = verifier.solve(verifier.load(truth.data), objective=name, pareto=seed % 2, **asked).to_json()
        if true["status"] == "none":
            continue
        assert valid(true)
        true.pop("leftover", None)
        score = truth.score(name, frozen(true["allocation"]))
        for bundles in sorted(fair, key=lambda x: truth.score(name, x))[-6:]:
            other = true | {"allocation": labelled(bundles)}
            if truth.score(name, bundles) < score:
                forged["optimum"] += 1
                plain = without(other, "pareto", "pareto_evidence")
                assert not valid(plain | {"objective": {"name": name, "optimal": True}})
                only_stated = {"objective": true["objective"] | {"optimal": False}}
                assert not valid(without(plain, "objective_evidence") | only_stated)
            if seed % 2 and not truth.undominated([bundles]):
                forged["pareto"] += 1
                assert not valid(without(other, "objective", "objective_evidence"))
        if not seed % 2 and score < max(truth.score(name, x) for x in truth.feasible()):
            forged["notion"] += 1
            assert not valid(true | {"notion": "feasible"})
    assert len(forged) == 3


ROWS = {"A": [3, 1], "B": [1, 2]}


def found(**keys):
    instance = {"goods": ["a", "b"], "valuations": ROWS}
    return {
        "status": "found",
        "notion": "feasible",
        "instance": instance,
        "allocation": {"A": ["a"], "B": ["b"]},
    } | keys


def searched(*steps, **keys):
    return {"reason": "tree", "proof": [json.dumps(step) for step in steps]} | keys


SUM = {"name": "utilitarian", "optimal": True}
ROOT = searched(["bound", [1, 1], []], END)
SWAPPED = {"A": ["b"], "B": ["a"]}


def test_short_true_claims_are_accepted():
    assert valid(found(objective=SUM | {"value": 5}, objective_evidence=ROOT, pareto=True, pareto_evidence=ROOT))
    bounded = {"name": "utilitarian", "optimal": False, "bound": {"value": 5}}
    assert valid(found(allocation=SWAPPED, objective=bounded, objective_evidence=ROOT))
    assert valid(found(status="unfair", pareto=True, allocation=SWAPPED, dominated_by={"A": ["a"], "B": ["b"]}))


@pytest.mark.parametrize(
    "keys",
    [
        {"objective": SUM},
        {"objective": SUM | {"optimal": "yes"}, "objective_evidence": ROOT},
        {"objective": SUM | {"value": 6}, "objective_evidence": ROOT},
        {"objective": SUM | {"name": "egalitarian"}, "objective_evidence": ROOT},
        {"objective": SUM, "objective_evidence": searched(END)},
        {"objective": SUM, "objective_evidence": searched(["bound", [1, 1], []])},
        {"objective": SUM, "objective_evidence": searched(["bound", [1], []], END)},
        {"objective": SUM, "objective_evidence": searched(["guess"], ["bound", [1, 1], []], END)},
        {"allocation": SWAPPED, "objective": SUM, "objective_evidence": searched(["bound", [-1, -1], []], END)},
        {"allocation": SWAPPED, "objective": SUM, "objective_evidence": searched(["suppose", 0, 0], END, END)},
        {"objective": SUM | {"optimal": False, "bound": {"value": 4}}, "objective_evidence": ROOT},
        {"objective": {"name": "leximin", "bound": {"value": [9, 9, 9]}}, "objective_evidence": ROOT},
        {"objective": {"name": "nash", "bound": {"positive": 3, "value": 1}}, "objective_evidence": ROOT},
        {"instance": {"kind": "chores", "goods": ["a", "b"], "valuations": ROWS}, "objective": {"name": "nash"}},
        {"pareto": True},
        {"pareto": 1, "pareto_evidence": ROOT},
        {"leftover": ["a"]},
        {"notion": "mms"},
        {"status": "unfair", "allocation": SWAPPED, "dominated_by": {"A": ["a"], "B": ["b"]}},
        {"status": "unfair", "pareto": True, "dominated_by": {"A": ["a"], "B": ["b"]}},
        {"status": "unfair", "pareto": True, "dominated_by": {"A": ["a", "b"], "B": ["b"]}},
        {"status": "none", "evidence": searched(["bound", [1, 1], []], END)},
        {"status": "none", "instance": {"goods": ["a"]}, "evidence": searched(END)},
    ],
)
def test_a_forged_claim_is_rejected(keys):
    assert not valid(found(**keys))


def test_a_missing_witness_must_be_proved_and_must_be_hers():
    """She has no witness for the empty bundle, which does not stop the other from holding it."""
    instance = Instance({"goods": ["a", "b"], "valuations": {"A": [1, 1], "B": [0, 0]}}, "epistemic-ef1")
    lemma = {"agent": 0, "goods": 0, "evidence": {"reason": "counting"}}
    for fair in (True, False):
        problem = Problem(instance, fair)
        tree, root = Tree(problem, False, {"unwitnessed": [lemma]}, checker.Files()), Branch(problem, goals.Anything())
        assert accepts(tree.apply, root.suppose(0, 1).suppose(1, 1), ["witness", 0]) == fair
        assert not accepts(tree.apply, root.suppose(0, 0).suppose(1, 0), ["witness", 1])
        assert not accepts(tree.apply, root.suppose(0, 1), ["witness", 0])
    assert not accepts(Tree, problem, False, {"unwitnessed": [lemma | {"goods": 1}]}, checker.Files())


def test_a_share_is_proved_in_both_directions():
    forged = Counter()
    for seed in range(100):
        rng, truth = small(seed, partial=False, shared=True)
        if not truth.feasible():
            continue
        true = verifier.solve(verifier.load(truth.data), notion="mms").to_json()
        assert valid(true) and not valid(true | {"partial": True}) and not valid(true | {"notion": "feasible"})
        splits = sorted(truth.feasible(), key=lambda x: min(truth.utility("a0", part) for part in x.values()))
        worse = [x for x in splits if min(truth.utility("a0", part) for part in x.values()) < truth.share("a0")]
        for split in worse[-1:]:
            lower = copy.deepcopy(true)
            lower["share_evidence"]["a0"]["split"] = list(labelled(split).values())
            lower["shares"]["a0"] = str(abs(min(truth.utility("a0", part) for part in split.values())))
            assert not valid(lower) and not valid(true | {"shares": lower["shares"]})
            forged[lower["share_evidence"]["a0"]["reason"], truth.chores] += 1
        for parts in ([truth.goods] * len(truth.agents), [[]] * len(truth.agents), [truth.goods]):
            higher = copy.deepcopy(true)
            higher["share_evidence"]["a0"]["split"], higher["shares"]["a0"] = (
                parts,
                str(truth.value("a0", frozenset(parts[0]))),
            )
            assert not valid(higher)
        for bundles in rng.choices(truth.feasible(), k=3):
            claim, is_fair = true | {"allocation": labelled(bundles)}, bundles in truth.fair("mms")
            assert valid(claim | {"status": "fair"}) == is_fair
            blames = [claim | {"status": "unfair", "evidence": {"reason": "share", "agent": a}} for a in truth.agents]
            assert any(map(valid, blames)) != is_fair
    assert len(forged) >= 4


def test_with_leftovers_only_maximal_allocations_are_feasible():
    for seed in range(30):
        _, truth = small(seed, partial=True)
        for owners in itertools.product([*truth.agents, None], repeat=len(truth.goods)):
            given = {a: frozenset(g for g, owner in zip(truth.goods, owners) if owner == a) for a in truth.agents}
            claim = {"status": "fair", "notion": "feasible", "instance": truth.data, "allocation": labelled(given)}
            assert valid(claim | {"partial": True}) == (given in truth.feasible())
            assert not valid(claim) or None not in owners


def test_a_no_without_leftovers_says_nothing_about_allocations_with_them():
    reasons = set()
    for seed in range(200):
        rng, truth = small(seed, partial=True)
        instance, notion = verifier.load(truth.data), rng.choice(["ef", "ef1"])
        for oracle in ("auto", "sat") if truth.fair(notion) else ():
            if (no := verifier.solve(instance, notion=notion, oracle=oracle).to_json())["status"] == "none":
                reasons.add(no["evidence"]["reason"])
                assert not valid(no | {"partial": True})
    assert reasons >= {"dense", "budget", "bundles", "proof"}
    # Each takes one good and is free of envy, though the total of 5 has no equal shares.
    odd = {"valuations": {"A": [1, 1, 3], "B": [1, 1, 3]}, "goods": list("abc")}
    odd["structure"] = {"type": "uniform", "rank": 1}
    no = {"status": "none", "notion": "ef", "instance": odd, "evidence": {"reason": "indivisible"}}
    assert valid(no) and not valid(no | {"partial": True})
    instance = {
        "goods": list("abcd"),
        "valuations": {"A": [1] * 4, "B": [1] * 4},
        "structure": {"type": "uniform", "rank": 1},
    }
    unfair = {
        "status": "unfair",
        "notion": "epistemic-ef1",
        "instance": instance,
        "allocation": {"A": ["a"], "B": ["b"]},
    }
    unfair["evidence"] = {"reason": "counting", "agent": "A"}
    assert valid(unfair) and not valid(unfair | {"partial": True})
