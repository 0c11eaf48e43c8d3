"""Walk down the cases of a search over owners that hold a true solution. No accepted step may lose it."""

import json
import math
from copy import copy
from fractions import Fraction

from liars.lying import masks_of, notions_of, small_instance, sometimes_spoiled, spoiled, stands
from truth import Truth
from verifier import checker
from verifier.checker.claims import Share
from verifier.checker.instance import Instance
from verifier.checker.optima import goals
from verifier.checker.optima.best import check_shares
from verifier.checker.optima.branch import Branch, Problem
from verifier.checker.optima.tree import Tree
from verifier.checker.sets import members


def lie(rng, tally):
    truth = Truth(small_instance(rng, 5), partial=rng.random() < 0.3)
    has_shares = "structure" in truth.data and not truth.partial
    notion = rng.choice([*notions_of(truth), "epistemic-ef1", "mms" if has_shares else "ef1"])
    is_fair, pareto = rng.random() < 0.8, rng.random() < 0.4
    solutions = truth.fair(notion if is_fair else "feasible")
    if not (solutions := truth.undominated(solutions) if pareto else solutions):
        return
    instance = Instance(truth.data, notion, truth.partial)
    if notion == "mms":
        bound_the_shares(rng, tally, Instance(truth.data, notion), truth)
        # The rules must hold for lower bounds too, even if those differ between agents who are alike.
        instance.shares = [truth.share(agent) - rng.choice([0, 0, 1]) for agent in truth.agents]
    tree = any_tree(rng, tally, Problem(instance, is_fair), pareto)
    for bundles in rng.choices(solutions, k=3):
        masks = masks_of(truth, bundles)
        masks.append((1 << instance.size) - 1 - sum(masks))
        branch = Branch(tree.problem, just_met(rng, tree.problem, truth, bundles))
        for good in [*rng.sample(range(instance.size), instance.size), None]:
            for _ in range(8):
                branch, step = after_any_step(rng, tally, tree, branch, truth)
                stands(has_solution(branch, masks), truth.data, truth.partial, notion, step)
            if good is not None:
                refute_a_side_case(rng, tally, tree, branch, truth, good)
                stands(has_solution(branch, masks), truth.data, truth.partial, notion, "end")
                branch = branch.suppose(good, next(owner for owner, goods in enumerate(masks) if goods >> good & 1))


def bound_the_shares(rng, tally, instance, truth):
    """The first agent's upper bound comes with each kind of evidence, and the others' with sums."""
    ones, sums = [1] * len(truth.agents), {"reason": "sums"}

    def search(reason, *steps, **keys):
        return {"reason": reason, "proof": list(map(json.dumps, [*steps, ["end"]])), **keys}

    kinds = [{"reason": "nothing"}, search("tree", ["bound", ones, []]), search("tree", ["covers", ones, []])]
    kinds += [search("bundles", ["share"], ["hall", [0]], twins=[], factors=[1, *ones])]
    for evidence in [sums] * 5 + kinds:
        shares = []
        for agent in truth.agents:
            split = rng.choice(truth.feasible())
            least = min(truth.utility(agent, part) for part in split.values())
            most = truth.share(agent) + rng.choice([-1, Fraction(-1, 2), 0, 0, 0, 1, 9, 9, 99, 99])
            parts = list(map(members, masks_of(truth, split)))
            shares.append(Share(least + (rng.random() < 0.1), most, parts, sums if shares else evidence))
        first, *rest = shares
        odd = [first._replace(split=spoiled(rng, first.split)), first._replace(evidence=spoiled(rng, evidence))]
        odd += [first._replace(least=0), first._replace(most=0)]
        for offer in (shares, *([each, *rest] for each in odd), rng.choice([[], rest, shares * 2])):
            if tally.offer(evidence["reason"], check_shares, instance, offer, checker.Files()):
                stands(len(offer) == len(truth.agents), truth.data, offer)
                stands(all(s.least <= truth.share(a) <= s.most for a, s in zip(truth.agents, offer)), truth.data, offer)


def any_tree(rng, tally, problem, pareto):
    """Claim of any bundles that they have no witness, and keep the claims that pass."""
    lemmas = []
    for _ in range(40 if problem.instance.notion.epistemic else 2):
        agent, goods = rng.choice(problem.agents), rng.getrandbits(problem.instance.size)
        lemma = {"agent": agent, "goods": goods, "evidence": {"reason": "counting"}}
        lemma = spoiled(rng, lemma) if rng.random() < 0.2 else lemma
        if tally.offer("unwitnessed", Tree, problem, pareto, {"unwitnessed": [lemma]}, checker.Files()):
            lemmas.append(lemma)
    return Tree(problem, pareto, {"unwitnessed": lemmas}, checker.Files())


def just_met(rng, problem, truth, bundles):
    """Return a goal that this allocation meets with nothing to spare."""
    utilities = [utility * problem.unit for utility in truth.utilities(bundles)]
    loser, less = rng.randrange(len(utilities)), problem.step if "valuations" in truth.data else 1
    lower = [utility - less if agent == loser else utility for agent, utility in enumerate(utilities)]
    positive = [utility for utility in utilities if utility > 0]
    candidates = [
        goals.Anything(),
        goals.GreaterSum(sum(lower)),
        goals.LeximinAbove(sorted(lower)),
        goals.LeximinAbove([min(utilities) - less]),
        goals.Dominating(lower),
    ]
    if not truth.chores:
        candidates.append(goals.GreaterProduct(len(positive), math.prod(positive) - 1))
    return rng.choice(candidates)


def has_solution(branch, masks):
    is_open = not branch.closed and len(branch.maybe) == len(masks)
    return is_open and all(goods & maybe == goods for goods, maybe in zip(masks, branch.maybe))


def any_step(rng, problem, truth, names):
    agents, size = len(truth.agents), len(truth.goods)
    agent, other = rng.randrange(agents), rng.randrange(agents)
    weights = rng.choice([[0] * agents, [1] * agents, [rng.randint(0, 3) for _ in range(agents)]])
    rows = [["limit", agent, rng.getrandbits(size)], ["budget", agent], ["floor", agent], ["envy", agent, other]]
    columns = [[truth.utility(name, frozenset([good])) * problem.unit for name in truth.agents] for good in truth.goods]
    price = [int(max(w * u for w, u in zip(weights, column))) - (rng.random() < 0.1) for column in columns]
    rival = masks_of(truth, rng.choice(truth.feasible()))
    steps = [
        ["bound", weights, []],
        ["bound", weights, [[rng.choice([1, 1, 5]), row] for row in rng.choices(rows, k=rng.choice([1, 1, 2]))]],
        ["prices", weights, price, rng.choice([list(range(agents)), [agent]])],
        ["covers", weights, [[rng.choice([1, 5]), row] for row in rng.choices(rows, k=rng.choice([0, 0, 1]))]],
        ["ceiling"],
        ["fits", agent],
        ["wasted", agent],
        ["envy", agent, other],
        ["witness", agent],
        ["dominated", rng.choice([rival, rival, [(1 << size) - 1] * agents])],
    ]
    odds = [int(step[0] in names) for step in steps] if names else [2, 3, 2, 2, 1, 1, 1, 1, 1, 1]
    return sometimes_spoiled(rng, rng.choices(steps, odds)[0])


def after_any_step(rng, tally, tree, branch, truth, names=None):
    """A step that is refused ends a real check, so it must leave no trace."""
    step, trial = any_step(rng, tree.problem, truth, names), copy(branch)
    trial.maybe = list(branch.maybe)
    return (trial if tally.offer(step[0], tree.apply, trial, step) else branch), step


def refute_a_side_case(rng, tally, tree, branch, truth, good):
    """Give the good to anyone, and strike her and her images if that case closes."""
    owner = rng.randrange(len(branch.maybe))
    side = branch.suppose(good, owner)
    names = rng.choice([None, None, ("witness", "dominated")])
    for _ in range(8):
        side = side if side.closed else after_any_step(rng, tally, tree, side, truth, names)[0]
    if side.closed:
        tally.offer("end", branch.strike, good, owner)
