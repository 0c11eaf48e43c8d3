"""Matroids by their circuits, and over fields of prime power size."""

import itertools
import random

import pytest

import verifier
from judging import accepts
from reading import FILES
from truth import MATROIDS, Truth, frozen, independent, random_instance, subsets
from verifier.checker import fields as checked
from verifier.checker.instance import Instance
from verifier.model import fields


def test_the_samples():
    circuits, line = verifier.load(FILES / "circuits.json"), verifier.load(FILES / "gf4.json")
    assert circuits.shared_structure().most(range(4)) == 3
    assert all(line.shared_structure().is_independent(goods) == (len(goods) <= 2) for goods in subsets(range(5)))
    assert verifier.order(line) and verifier.prove(circuits, agents=2)


def test_circuits_are_accepted_just_if_they_are_a_matroids():
    rng, outcomes = random.Random(0), set()
    for _ in range(400):
        sets = rng.sample(subsets("abcd")[1:], rng.randint(1, 4))
        is_clutter = not any(a < b for a in sets for b in sets)
        eliminates = all(
            any(c <= (a | b) - {g} for c in sets) for a, b in itertools.combinations(sets, 2) for g in a & b
        )
        data = {"goods": list("abcd"), "structure": {"type": "circuits", "circuits": list(map(sorted, sets))}}
        outcomes.add(is_clutter and eliminates)
        assert accepts(Instance, data) == eliminates or not is_clutter
        if is_clutter and eliminates:
            assert verifier.load(data).shared_structure().is_matroid
        else:
            with pytest.raises(verifier.InputError, match="no matroid's"):
                verifier.load(data)
    assert outcomes == {True, False}


@pytest.mark.parametrize("seed", range(30))
def test_a_matroid_by_its_circuits_has_the_same_answers(seed):
    data = random_instance(random.Random(seed), MATROIDS, 5, 2, seed % 2)
    dependent = [s for s in subsets(data["goods"]) if not independent(data["structure"], data["goods"], s)]
    circuits = [sorted(s) for s in dependent if not any(other < s for other in dependent)]
    again, fair = data | {"structure": {"type": "circuits", "circuits": circuits}}, Truth(data).fair("ef")
    result = verifier.solve(verifier.load(again), notion="ef", oracle=["auto", "sat"][seed % 3 == 0])
    assert frozen(result.allocation) in fair if fair else result.status == "none"
    statuses = {
        verifier.solve(verifier.load(each | {"copies": {"g0": 2}}), notion="ef").status for each in (data, again)
    }
    assert len(statuses) == 1


def conway(prime, degree):
    """Find the first primitive polynomial, in Conway's order, that agrees with those of the subfields."""
    size, one = prime**degree, (1,) + (0,) * (degree - 1)
    for signed in itertools.product(range(prime), repeat=degree):
        lower, powers = [(-1) ** (degree - k) * digit % prime for k, digit in enumerate(signed[::-1])], [one]
        for _ in range(size - 1):
            powers.append(tuple((a - powers[-1][-1] * b) % prime for a, b in zip((0, *powers[-1]), lower)))
        if powers.pop() != one or len(set(powers)) < size - 1:
            continue
        sums = [
            sum(
                c * powers[k * (size - 1) // (prime**d - 1) % (size - 1)][place]
                for k, c in enumerate([*conway(prime, d), 1])
            )
            for d in range(1, degree)
            if degree % d == 0
            for place in range(degree)
        ]
        if not any(total % prime for total in sums):
            return lower
    raise AssertionError


@pytest.mark.parametrize("size", fields.CONWAY)
def test_fields_are_over_the_conway_polynomial(size):
    (prime, lower), (times, minus), rng = fields.CONWAY[size], fields.tables(size), random.Random(size)
    assert lower == conway(prime, len(lower)) and prime ** len(lower) == size and len(checked.CONWAY) == 16
    for a, b in (rng.choices(range(size), k=2) for _ in range(300)):
        assert (times[a][b], minus[a][b]) == (checked.product(a, b, size), checked.difference(a, b, size))
    vectors = {good: rng.choices(range(size), k=3) for good in "ab"}
    vectors["c"] = [minus[times[2][x]][times[3][y]] for x, y in zip(*vectors.values())]
    vectors |= {good: rng.choices(range(size), k=3) for good in "de"}
    data = {"structure": {"type": "linear", "field": size, "vectors": vectors}}
    ours, theirs = verifier.load(data).shared_structure(), Instance(data).structures[0]
    assert ours.most([0, 1, 2]) < 3 and all(ours.most(goods) == theirs.most(goods) for goods in subsets(range(5)))
    vectors["a"][0] = size
    assert not accepts(Instance, data)
    with pytest.raises(verifier.InputError, match="from 0 to"):
        verifier.load(data)
