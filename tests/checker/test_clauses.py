"""Sums and orderings as clauses are exact, and malformed steps and refutations are rejected."""

import itertools
import json
import random

import pytest
from pysat.solvers import Minisat22

from judging import accepts
from liars.clauses import accepted_clauses
from liars.lying import Tally
from truth import Truth, random_instance, subsets
from verifier import checker
from verifier.checker.division import Division
from verifier.checker.instance import Instance
from verifier.checker.lrat import replay
from verifier.checker.orderings import Ordering


@pytest.mark.parametrize(
    "step",
    [
        ["limit", None, -1, [0], 1],
        ["limit", None, 0, [-1], 1],
        ["limit", None, 0, [2], 1],
        ["limit", None, 0, [0], 1.5],
        ["least", None, 0, [0], -1],
        ["before", None, -1, 0],
        ["before", None, 0, 2],
        ["envy", None, True, 0],
        ["place", 2],
        ["floor", 0, -0.5],
        ["floor", 0, 1],
        ["assume", [1]],
    ],
)
def test_a_malformed_step_is_rejected(step):
    formula = Division(Instance({"goods": ["a", "b"], "valuations": dict.fromkeys("xy", {})}), tuple)
    assert accepts(formula.justify, ["place", None]) and not accepts(formula.justify, step)


def test_sums_are_exact():
    for seed in range(150):
        rng, formula = random.Random(seed), Division(Instance({}), tuple)
        variables = [formula.fresh() for _ in range(6)]
        pool = rng.choice([[1], [0, 1, 2, 3], [2, 4, 6], range(40), [1, 5, 2**65]])
        terms = [(rng.choice(pool), rng.choice([-1, 1]) * variable) for variable in [1, *variables, 2]]
        bound = sum(weight for weight, _ in terms if rng.random() < seed / 150) + rng.randint(-1, 1)
        formula.sum_at_most(terms, bound)
        with Minisat22(bootstrap_with=formula.clauses) as solver:
            for signs in itertools.product([-1, 1], repeat=6):
                true = [1] + [sign * variable for sign, variable in zip(signs, variables)]
                assert solver.solve(true) == (sum(weight for weight, x in terms if x in true) <= bound)


def test_the_clauses_of_an_ordering_allow_just_the_orderings():
    orderings = 0
    for seed in range(25):
        data = random_instance(random.Random(seed), ["graphic", "uniform", "linear"], 5, 1)
        truth, formula = Truth(data), Ordering(Instance(data).structures[0], 5, tuple)
        rank = max(len(goods) for goods in subsets(truth.goods) if truth.fits("a0", goods))
        steps = [["arrange"], *(["apart", list(goods) * times] for goods in subsets(range(5)) for times in (1, 2))]
        assert not any(
            accepts(formula.justify, step) for step in (["apart", [-1] * 5], ["apart", [5]], ["place", None])
        )
        with Minisat22(bootstrap_with=accepted_clauses(Tally(), formula, steps)) as solver:
            for rest in itertools.permutations(range(1, 5)):
                twice = [truth.goods[good] for good in (0, *rest)] * 2
                is_one = all(truth.fits("a0", frozenset(twice[start : start + rank])) for start in range(5))
                assert solver.solve([2 + 5 * good + place for place, good in enumerate((0, *rest))]) == is_one
                orderings += is_one
    assert orderings


@pytest.mark.parametrize(
    "lines",
    [
        [],
        ["4 0 1 2 3"],
        ["4 0 1 2 3 1"],
        ["4 0 1 2 0"],
        ["4 0 2 3 0"],
        ["4 2 0 1 2 0"],
        ["3 d 1 0", "4 0 1 2 3 0"],
        ["4 00 0 1 2 3 0", "5 0 1 2 3 0"],
    ],
)
def test_a_broken_refutation_is_rejected(lines):
    def check(lines):
        replay([json.dumps([])] + lines, checker.Files(), lambda step: [[1], [-1, 2], [-2]])

    assert accepts(check, ["4 2 0 1 2 0", "4 d 1 2 0", "5 0 4 3 0"]) and not accepts(check, lines)
