"""Walk down the cases of a search over bundles that hold a true solution. No accepted step may lose it."""

import json
from collections import defaultdict
from copy import copy

from liars.lying import masks_of, notions_of, small_instance, sometimes_spoiled, spoiled, stands
from truth import Truth
from verifier import checker
from verifier.checker.bundles.case import Case
from verifier.checker.bundles.replay import Replay, no_allocation, no_better_split, no_packing, no_witness
from verifier.checker.bundles.setting import Setting
from verifier.checker.instance import Instance

END = ["end"]


def lie(rng, tally):
    truth = Truth(small_instance(rng, 6))
    rng.choice([about_solutions, about_solutions, about_witnesses, about_whole_claims])(rng, tally, truth)


def twins_in(instance):
    classes = defaultdict(list)
    for good in range(instance.size):
        classes[tuple(judge.profile(good) for judge in instance.structures + instance.valuations)].append(good)
    return [goods for goods in classes.values() if len(goods) > 1]


def any_evidence(rng, instance, agents):
    """The twins are often wrong, and the factors sometimes missing or of no use."""
    twins = rng.choice([twins_in(instance)] * 3 + [[], [rng.sample(range(instance.size), min(2, instance.size))]])
    evidence = {"twins": twins}
    if rng.random() < (0.9 if instance.additive else 0.1):
        evidence["factors"] = rng.choice([[1] * agents, rng.choices([1, 1, 3], k=agents)])
    return spoiled(rng, evidence) if rng.random() < 0.15 else evidence


def tidy(bits, classes):
    for goods in map(sorted, classes):
        count = sum(bits >> good & 1 for good in goods)
        bits = bits & ~sum(1 << good for good in goods) | sum(1 << good for good in goods[:count])
    return bits


def any_step(rng, agents, size, chosen):
    agent, good = rng.randrange(agents), rng.randrange(size)
    places = [place for place in range(chosen) if rng.random() < 0.6]
    listing = [["list", None], ["list", agent], ["through", good, None], ["through", good, agent]]
    striking = [["holder", rng.randint(0, chosen)], ["window", agent], ["sizes"], ["sizes"], ["uncovered", good]]
    return sometimes_spoiled(
        rng, rng.choice([["share"], ["welfare"], ["hall", places], rng.choice(listing), *striking])
    )


def after(tally, case, step, steps=(), needs_witnesses=False):
    """Return the case as the step leaves it. A step that is refused ends a real check, so it must leave no trace."""
    trial = copy(case)
    trial.takers, trial.floors, trial.options = list(case.takers), dict(case.floors), list(case.options)
    trial.awaited = copy(case.awaited)
    replay = Replay({"proof": list(map(json.dumps, steps))}, checker.Files())
    return trial if tally.offer(step[0], replay.apply, trial, step, needs_witnesses) else case


def attempt(rng, tally, case):
    """Return steps that are accepted one by one, until the case closes or the liar gives up."""
    steps = []
    for _ in range(6):
        if not case.closed:
            step = any_step(rng, len(case.setting.agents), case.setting.size, len(case.chosen))
            case, before = after(tally, case, step), case
            steps += [step] if case is not before else []
    return [*steps, END]


def has_solution(case, solution, holders):
    """`solution` has each agent's tidy bundle, and `holders` are the agents of the chosen ones."""
    remaining = {agent: goods for agent, goods in enumerate(solution) if agent not in holders}
    places = case.table.place if case.table else None
    return (
        not case.closed
        and case.left == len(remaining)
        and case.free.bit_count() == sum(goods.bit_count() for goods in remaining.values())
        and all(takers >> agent & 1 for takers, agent in zip(case.takers, holders, strict=True))
        and all(case.setting.bundle(solution[a]).standings[a] >= floor for a, floor in case.floors.items())
        and (places is None or all(x in places and case.options[a] >> places[x] & 1 for a, x in remaining.items()))
        and (case.awaited is None or case.awaited & set(remaining.values()))
    )


def any_setting(rng, tally, truth, notion):
    instance, made = Instance(truth.data, notion), []
    evidence = any_evidence(rng, instance, len(truth.agents))
    given = instance.size, instance.structures, instance.valuations, instance.notion, truth.chores, evidence
    return (made[0], evidence["twins"]) if tally.offer("twins", lambda: made.append(Setting(*given))) else (None, None)


def about_solutions(rng, tally, truth):
    notion, agents = rng.choice(notions_of(truth)).removeprefix("epistemic-"), range(len(truth.agents))
    setting, twins = any_setting(rng, tally, truth, notion)
    cares = rng.choice([agents, agents, rng.sample(agents, rng.randrange(len(agents)))])
    names = [] if notion == "feasible" else [truth.agents[agent] for agent in cares]
    solutions = [x for x in truth.feasible() if all(truth.content(notion, name, x) for name in names)]
    for bundles in rng.choices(solutions, k=4) if solutions and setting else ():
        solution, case, holders = [tidy(bits, twins) for bits in masks_of(truth, bundles)], Case(setting, cares), []
        for agent in [*rng.sample(agents, len(agents)), None]:
            for _ in range(rng.choice([0, 5, 12])):
                step, steps = any_step(rng, len(agents), setting.size, len(case.chosen)), []
                if case.left and rng.random() < 0.2:
                    goods = tidy(rng.choice([*solution, rng.getrandbits(setting.size)]) & case.free, twins)
                    step = ["suppose", goods, rng.choice([None, *agents])]
                    step, steps = sometimes_spoiled(rng, step), attempt(rng, tally, case.suppose(*step[1:]))
                case = after(tally, case, step, steps)
                stands(has_solution(case, solution, holders), truth.data, notion, cares, step, steps)
            if agent is not None:
                case, holders = case.suppose(solution[agent], rng.choice([agent, None])), [*holders, agent]
                stands(has_solution(case, solution, holders), truth.data, notion, cares, solution)


def about_witnesses(rng, tally, truth):
    setting, twins = any_setting(rng, tally, truth, "epistemic-ef1")
    if setting is None:
        return
    root, sums = after(tally, Case(setting, []), ["list", None]), [["share"]] * ("valuations" in truth.data)
    for goods in rng.choices(list(root.table.place), k=12) if root.table.place else ():
        step = rng.choice([["modest"]] + [["witness", goods, agent] for agent in setting.agents] * 3)
        steps = rng.choice([sums + [["holder", 0], ["sizes"]], [any_step(rng, 4, setting.size, 1) for _ in range(2)]])
        root = after(tally, root, sometimes_spoiled(rng, step), [*steps, END], needs_witnesses=True)
    for agent, name in enumerate(truth.agents):
        for bundle in truth.epistemic(name):
            place = root.table.place.get(tidy(masks_of(truth, {name: bundle})[0], twins))
            stands(place is not None and root.options[agent] >> place & 1, truth.data, name, bundle)


def about_whole_claims(rng, tally, truth):
    """Offer short proofs to the rules that set a search up, also where leftovers or the structures forbid them."""
    truth, agents, files = Truth(truth.data, partial=rng.random() < 0.2), len(truth.agents), checker.Files()
    notion = rng.choice([*notions_of(truth), "epistemic-ef1", "epistemic-ef1"])
    instance, (agent, name) = Instance(truth.data, notion, truth.partial), rng.choice(list(enumerate(truth.agents)))

    def evidence(agents):
        steps = [any_step(rng, agents, instance.size, 1) for _ in range(rng.randint(0, 2))]
        steps = rng.choice([steps, [["share"], ["hall", [0]]], [["share"], ["welfare"]], [["list", None], ["sizes"]]])
        given = any_evidence(rng, instance, agents)
        return (given if isinstance(given, dict) else {}) | {"proof": list(map(json.dumps, [*steps, END]))}

    for _ in range(12):
        if tally.offer("no_allocation", no_allocation, instance, evidence(agents), files):
            stands(not truth.fair(notion), truth.data, notion)
        own = set(rng.sample(range(instance.size), rng.randint(0, instance.size)))
        for rule in (no_witness, no_packing):
            if tally.offer(rule.__name__, rule, instance, agent, own, evidence(agents), files):
                stands(frozenset(truth.goods[good] for good in own) not in truth.epistemic(name), truth.data, name, own)
        if truth.feasible():
            worst = min(truth.utility(name, part) for part in rng.choice(truth.feasible()).values())
            whole = abs(int(worst * instance.valuations[agent].scale))
            if tally.offer("no_better_split", no_better_split, instance, agent, whole, evidence(agents + 1), files):
                stands(truth.share(name) == worst, truth.data, name, worst)
