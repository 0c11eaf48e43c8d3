"""Whatever steps are accepted, a true solution satisfies their clauses. And no lemmas refute clauses with a model."""

import itertools

from pysat.solvers import Minisat22

from liars.lying import notions_of, small_instance, sometimes_spoiled, spoiled, stands
from truth import Truth, random_instance, subsets
from verifier.checker.division import Division, Fixed
from verifier.checker.instance import Instance
from verifier.checker.lrat import refute
from verifier.checker.orderings import Ordering


def lie(rng, tally):
    rng.choice([about_allocations, about_allocations, about_a_witness, about_an_ordering])(rng, tally)
    about_lemmas(rng, tally)


def any_step(rng, layers, agents, size):
    def goods():
        return rng.sample(range(size), rng.randint(0, size))

    layer, agent, other, count = rng.choice(layers), rng.randrange(agents), rng.randrange(agents), rng.randint(0, size)
    steps = [
        ["place", layer],
        ["limit", layer, agent, goods(), count],
        ["least", layer, agent, goods(), count],
        ["maximal", layer, agent, rng.randrange(size), goods()],
        ["budget", layer, agent],
        ["envy", layer, agent, other],
        ["pair", layer, agent, other, goods(), goods()],
        ["floor", agent, rng.choice([-60, -9, -3, -2, -1, 0, 1, 2, 3, 9, 60])],
        ["share", agent, other],
        ["before", layer, agent, other],
    ]
    return sometimes_spoiled(rng, rng.choice(steps))


def accepted_clauses(tally, formula, steps):
    clauses = []
    for step in steps:
        tally.offer(step[0], lambda step=step: clauses.extend(formula.justify(step)))
    return clauses


def some_survive(rng, tally, formula, truth, layer, solutions):
    """With `before`, one solution must stay. Without it, all must."""
    agents, has_symmetry = len(truth.agents), rng.random() < 0.5
    layers = [layer] if formula.fixed else [None, None, *range(agents)]
    steps = [["place", each] for each in layers] + [any_step(rng, layers, agents, len(truth.goods)) for _ in range(120)]
    steps = [step for step in steps if has_symmetry or step[0] != "before"]
    with Minisat22(bootstrap_with=accepted_clauses(tally, formula, steps)) as solver:
        variables = [(x, a, g) for has, a in zip(formula.has[layer], truth.agents) for x, g in zip(has, truth.goods)]
        kept = [solver.solve([x if g in bundles[a] else -x for x, a, g in variables]) for bundles in solutions]
    stands(any(kept) if has_symmetry else all(kept), truth.data, truth.partial, formula.instance.notion.name)


def about_allocations(rng, tally):
    truth = Truth(small_instance(rng, 4), partial=rng.random() < 0.3)
    notion = rng.choice(notions_of(truth))
    if fair := truth.fair(notion):
        some_survive(rng, tally, Division(Instance(truth.data, notion, truth.partial), tuple), truth, None, fair)


def about_a_witness(rng, tally):
    truth = Truth(small_instance(rng, 5), partial=rng.random() < 0.2)
    agent, name = rng.choice(list(enumerate(truth.agents)))
    if witnesses := [bundles for bundles in truth.feasible() if truth.content("ef1", name, bundles)]:
        own = rng.choice(witnesses)[name]
        fixed = Fixed(agent, set(map(truth.goods.index, own)))
        formula = Division(Instance(truth.data, "epistemic-ef1", truth.partial), tuple, fixed)
        some_survive(rng, tally, formula, truth, agent, [bundles for bundles in witnesses if bundles[name] == own])


def about_an_ordering(rng, tally):
    size = rng.randint(1, 5)
    truth = Truth(random_instance(rng, ["graphic", "uniform", "linear"], size, 1))
    rank = max(len(goods) for goods in subsets(truth.goods) if truth.fits("a0", goods))
    steps = [["arrange"], *(sometimes_spoiled(rng, ["apart", list(goods)]) for goods in subsets(range(size)) * 2)]
    formula = Ordering(Instance(truth.data).structures[0], size, tuple)
    with Minisat22(bootstrap_with=accepted_clauses(tally, formula, steps)) as solver:
        for rest in itertools.permutations(range(1, size)):
            twice = [truth.goods[good] for good in (0, *rest)] * 2
            if all(truth.fits("a0", frozenset(twice[start : start + rank])) for start in range(size)):
                stands(solver.solve([2 + size * good + place for place, good in enumerate((0, *rest))]), truth.data)


def about_lemmas(rng, tally):
    def clause():
        return [rng.choice([-1, 1]) * variable for variable in rng.sample([1, 2, 3], rng.randint(1, 2))]

    clauses = [clause() for _ in range(5)]
    models = itertools.product([1, -1], [2, -2], [3, -3])
    has_model = any(all(set(each) & set(model) for each in clauses) for model in models)
    for _ in range(40):
        hints = [[rng.randint(1, 5 + k) for _ in range(rng.randint(0, 3))] for k in range(2)]
        lines = [[6, *clause(), 0, *hints[0], 0], [7, 0, *hints[1], 0]]
        lines = [" ".join(map(str, spoiled(rng, words) if rng.random() < 0.3 else words)) for words in lines]
        stands(not (tally.offer("refute", refute, clauses, lines, tuple) and has_model), clauses, lines)
