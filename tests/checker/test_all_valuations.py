"""The rules of `holds`: real valuations satisfy every clause that the checker accepts."""

import itertools
import json
import random

import pytest

from judging import accepts, valid
from liars.valuations import World
from verifier import checker
from verifier.checker.atoms import Fact, Steps
from verifier.checker.instance import Instance
from verifier.checker.universal import Counterexamples, Existence
from verifier.checker.valuations import CLASSES


def theory_of(data, notion, valuations):
    instance = Instance(data, notion)
    return Counterexamples(
        Existence(instance.structures, instance.size, instance.notion, instance.chores, CLASSES[valuations])
    )


FREE = {"goods": list("abc"), "valuations": {"a0": {}, "a1": {}}}


@pytest.mark.parametrize(
    "step",
    [
        ["atom", 0, "less", 0, 1, 2],
        ["atom", -2, "less", 0, 1, 2],
        ["atom", 1, "less", 0, 1, 4],
        ["atom", 2, "less", 0, 1, 1],
        ["atom", 2, "less", 2, 1, 2],
        ["atom", 2, "less", 0, 1, 8],
        ["atom", 2, "more", 0, 1, 2],
        ["atom", 2, "bad", 0, 1, 2],
        ["given", [1]],
        ["order", []],
        ["order", [], []],
        ["order", [2]],
        ["trust", [1, -1]],
        ["witness", [], -1, [7, 0]],
    ],
)
def test_a_malformed_atom_or_clause_is_rejected(step):
    steps = Steps(theory_of(FREE, "epistemic-ef1", "additive"), set())
    assert accepts(steps.justify, ["atom", 1, "less", 0, 1, 2]) and not accepts(steps.justify, step)


def test_a_symmetry_must_keep_the_structures():
    def conflict(pair):
        return {"type": "conflicts", "pairs": [list(pair)]}

    for pairs in (["ab", "ab"], ["ab", "bc"]):
        theory = theory_of(FREE | {"structures": dict(zip(("a0", "a1"), map(conflict, pairs)))}, "ef1", "additive")
        for goods, agents in itertools.product(
            itertools.product(range(3), repeat=3), itertools.product(range(2), repeat=2)
        ):
            images = [{"abc"[goods["abc".index(good)]] for good in pair} for pair in pairs]
            is_one = (
                len(set(goods)) == 3
                and len(set(agents)) == 2
                and all(images[a] == set(pairs[agents[a]]) for a in (0, 1))
            )
            assert accepts(theory.symmetry, {"goods": goods, "agents": agents}) == is_one
            if is_one:
                image = theory.symmetry({"goods": goods, "agents": agents})
                assert image(["envy", 0, 1, 4]) == Fact(True, ("envy", agents[0], 1 << goods[0], 1 << goods[2]))


def test_the_greatest_copy_satisfies_the_symmetry_clauses():
    """Three atoms are permuted. Just the assignments that no permutation makes greater may satisfy the clauses."""
    theory, atoms = theory_of(FREE, "epistemic-ef1", "additive"), [("bad", 0, 1 << good) for good in range(3)]
    orders = list(itertools.permutations(range(3)))
    images = [theory.symmetry({"goods": order, "agents": [0, 1]}) for order in orders]
    for chosen in itertools.combinations(range(6), 2):
        clauses = [clause for k in chosen for clause in theory.greatest(atoms, images[k], k)]
        extra = sorted({fact.atom for clause in clauses for fact in clause} - set(atoms))
        for values in itertools.product([False, True], repeat=3):
            models = (
                set(map(Fact, values + more, atoms + extra))
                for more in itertools.product([False, True], repeat=len(extra))
            )
            greatest = all(values >= tuple(values[good] for good in orders[k]) for k in chosen)
            assert any(all(clause & model for clause in clauses) for model in models) == greatest


def test_symmetries_do_not_share_their_helper_atoms():
    evidence = {
        "sequence": [["less", 0, 1, 2], ["less", 0, 2, 4]],
        "symmetries": [{"goods": [1, 0, 2], "agents": [0, 1]}, {"goods": [0, 2, 1], "agents": [0, 1]}],
    }
    atoms = [
        ["atom", 1, "less", 0, 1, 2],
        ["atom", 2, "tied", 0, 1],
        ["atom", 3, "tied", 1, 1],
        ["atom", 4, "less", 0, 1, 4],
    ]

    def passes(clause):
        with pytest.raises(checker.Invalid) as caught:
            proof = list(map(json.dumps, [*atoms, ["given", clause]]))
            theory_of(FREE, "ef1", "additive").refute(evidence | {"proof": proof}, checker.Files())
        return "no refutation" in str(caught.value)

    assert passes([1]) and passes([-4, 3]) and not passes([-4, 2]) and not passes([-1])


def test_the_cases_of_a_split_cover_everything():
    theory, rng = theory_of(FREE, "ef1", "monotone"), random.Random(0)
    for _ in range(20):
        world = World(rng, {"goods": FREE["goods"]}, 2, CLASSES["monotone"], partial=False, has_ties=False)
        sets = rng.sample(range(8), rng.randint(1, 4))
        value = {bits: world.truth.value("a1", world.sets[bits]) for bits in sets}
        for end, pick in (("highest", max), ("lowest", min)):
            true = [all(world.holds("ef1", fact) for fact in case) for case in theory.cases([end, 1, sets])]
            assert true == [bits == pick(sets, key=value.get) for bits in sets]
        cases = theory.cases(["atoms", [["less", 0, 1, 2], ["less", 1, 4, 3]]])
        assert sum(all(world.holds("ef1", fact) for fact in case) for case in cases) == 1
    assert not any(accepts(theory.cases, split) for split in (["highest", 0, []], ["lowest", 0, []], ["any", 0, [1]]))


def test_every_case_needs_its_own_proof():
    """With one good nobody is envy-free. A proof that supposes the contrary settles only its own case."""
    claim = {"status": "holds", "notion": "ef", "instance": {"goods": ["a"]}, "agents": 2, "valuations": "additive"}
    steps = [["atom", 1, "less", 0, 1, 0], ["order", [-1]], ["given", [1]]]
    absurd = [*map(json.dumps, steps), "3 0 1 2 0"]
    for cases in ([absurd], [absurd, absurd], []):
        proof = {"split": ["atoms", [["less", 0, 1, 0]]], "cases": cases}
        verdict = checker.check(claim | {"format": 1, "evidence": {"sequence": [], "symmetries": [], "proof": proof}})
        assert not verdict and ("not sound" if len(cases) == 2 else "shorter") in verdict.message


def test_picking_needs_every_set_of_picks_paired_up():
    picks = [[5, 10], [3, 12], [3, 12], [3, 12], [3, 12], [5, 10]]
    bare = {"goods": list("abcd"), "structure": {"type": "conflicts", "pairs": [["a", "d"]]}}
    claim = {"status": "holds", "notion": "ef1", "instance": bare, "agents": 2, "valuations": "monotone"}
    claim["evidence"] = {"picks": picks}
    each = {"goods": list("abcd"), "structures": {"x": bare["structure"], "y": bare["structure"]}}
    assert valid(claim) and valid(claim | {"instance": each}) and valid(claim | {"notion": "epistemic-ef1"})
    for forged in (
        *({"evidence": {"picks": [first, *picks[1:]]}} for first in ([3, 12], [9, 6], [5, 5], [5, 2], [1, 14], [5])),
        {"evidence": {"picks": picks[:-1]}},
        {"notion": "efx"},
        {"notion": "ef"},
        {"agents": 0, "instance": {}, "evidence": {"picks": [[]]}},
        {"agents": 3, "instance": each},
        {"instance": each | {"structures": each["structures"] | {"y": {"type": "free"}}}},
        {"instance": bare | {"goods": list("abcde")}},
    ):
        assert not valid(claim | forged)
    with pytest.raises(checker.Refused):
        valid(claim | {"instance": {"goods": list(range(25))}})
