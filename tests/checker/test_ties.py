"""Claims for all valuations about Pareto optimality, maximin shares and leftovers."""

import itertools
import random
from collections import Counter

import pytest

import verifier
from judging import accepts, valid
from truth import Truth, random_instance, subsets
from verifier.checker.atoms import Fact
from verifier.checker.notions import NOTIONS
from verifier.checker.structures import Free
from verifier.checker.ties import WithTies
from verifier.checker.universal import Existence
from verifier.checker.valuations import CLASSES


def test_a_proof_with_ties_has_no_symmetries_cases_or_other_atoms():
    theory = WithTies(Existence([Free()] * 2, 3, NOTIONS["ef1"], False, CLASSES["additive"]), tuple)
    assert not accepts(theory.symmetry, {"goods": [0, 1, 2], "agents": [0, 1]})
    assert not accepts(theory.cases, ["highest", 0, [1, 2]])
    assert not any(accepts(theory.fact, atom) for atom in (["less", 2, 0, 1], ["less", 0, 16, 1], ["more", 0, 0, 1]))
    assert not accepts(theory.sound, "order", [Fact(False, ("envy", 0, 1, 1))], [])
    assert not accepts(theory.sound, "split", [], [-1]) and not accepts(theory.sound, "trust", [], [])


def all_valuations(data, valuations):
    """Yield instances with every choice of small values."""
    goods = data["goods"]
    if valuations == "additive":
        rows = [list(row) for row in itertools.product(range(3), repeat=len(goods))]
    else:
        sets = subsets(goods)[1:]
        levels = itertools.product(range(2), repeat=len(sets))
        rows = [[{"goods": sorted(s), "value": v} for s, v in zip(sets, row)] for row in levels][::7]
    for pair in itertools.product(rows, repeat=2):
        yield data | {
            "valuations" if valuations == "additive" else "monotone_valuations": dict(zip(["a0", "a1"], pair))
        }


@pytest.mark.parametrize("valuations", ["additive", "monotone"])
def test_prove_agrees_with_enumeration(valuations):
    verdicts = Counter()
    for seed in range(30):
        rng = random.Random(seed)
        data = random_instance(rng, ["free", "conflicts", "uniform", "budget"], 3, 2, chores=seed % 2)
        del data["valuations"]
        notion, pareto, partial = rng.choice(
            [("mms", seed % 3, 0), ("ef1", 1, 0), ("efx", 1, 1), ("efx", 0, 1), ("epistemic-ef1", 1, 0), ("ef", 0, 1)]
        )
        result = verifier.prove(
            verifier.load(data), 2, notion=notion, valuations=valuations, pareto=pareto, partial=partial
        )
        verdicts[result.status] += 1
        examples = (
            rng.sample(list(all_valuations(data, valuations)), 60) if result else [result.counterexample.to_json()]
        )
        for example in examples:
            truth = Truth(example, partial)
            assert bool(truth.undominated(truth.fair(notion)) if pareto else truth.fair(notion)) == bool(result), seed
    assert min(verdicts["holds"], verdicts["refuted"]) >= 5


def test_known_answers_and_proofs_that_are_moved():
    goods = list("abcd")
    assert verifier.prove(None, 2, goods=goods, valuations="monotone", pareto=True).status == "refuted"
    assert verifier.prove(None, 2, goods=goods, valuations="monotone", notion="mms").status == "refuted"
    plain = verifier.prove(None, 2, goods=goods, valuations="monotone", method="sat").to_json()
    assert valid(plain) and not valid(plain | {"pareto": True}) and not valid(plain | {"notion": "mms"})
    for asked in ({"pareto": True}, {"notion": "mms"}):
        additive = verifier.prove(None, 2, goods=goods, **asked).to_json()
        assert additive["status"] == "holds" and not valid(additive | {"valuations": "monotone"})
    path = verifier.Conflicts([("a", "b"), ("b", "c"), ("c", "d")])
    with_leftovers = verifier.prove(path, 2, valuations="monotone", partial=True, method="sat").to_json()
    assert with_leftovers["status"] == "holds" and not valid(with_leftovers | {"partial": False})
    assert not valid(verifier.prove(path, 2).to_json() | {"partial": True})
