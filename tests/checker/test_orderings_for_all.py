"""The rules that prove Conjecture 3 without a catalogue hold in every structure that they speak of."""

import itertools
import random

import pytest

from judging import accepts
from verifier.checker.atoms import Fact
from verifier.checker.orderings import is_denser
from verifier.checker.search.coverage import Uncovered
from verifier.checker.search.cyclic import Unordered, windows_of
from verifier.checker.search.scope import Scope

START, STUCK = [Fact(True, ("reach", 21))], [Fact(False, ("reach", 42))]


def swap(old, new):
    return [Fact(False, atom) for atom in (("reach", old), ("ind", new), ("ind", 63 - new))] + [
        Fact(True, ("reach", new))
    ]


def is_sound(theory, *step):
    said = []
    return accepts(lambda: said.append(theory.sound(*step))) and said[0]


def test_accepted_swaps_reach_the_second_part_only_by_an_ordering():
    theory, rng = Unordered(6, 3), random.Random(0)
    assert theory.sound("start", START, []) and theory.sound("stuck", STUCK, [])
    assert not theory.sound("start", STUCK, []) and not theory.sound("stuck", [], [])
    pairs = itertools.product(range(64), repeat=2)
    swaps = [(old, new) for old, new in pairs if is_sound(theory, "swap", swap(old, new), [old, new])]
    assert not any(is_sound(theory, "swap", swap(*pair)[1:], list(pair)) for pair in swaps)
    orders = [[1 << good for good in (0, *rest)] * 2 for rest in itertools.permutations(range(1, 6))]
    outcomes = set()
    for _ in range(300):
        independent, reached = {21, 42, *rng.sample(range(64), 36)}, {21}
        for _ in range(6):
            reached |= {new for old, new in swaps if old in reached and {new, 63 - new} <= independent}
        outcomes.add(42 in reached)
        assert 42 not in reached or any(all(sum(o[k : k + 3]) in independent for k in range(6)) for o in orders)
    assert outcomes == {True, False}


def test_swaps_need_two_bases_and_objects_without_an_ordering():
    asked = {"target": "conjecture-2", "agents": 2, "max_goods": 6, "valuations": "additive", "chores": False}
    question = Scope(asked | {"class": None, "uniform": 0, "sample": 0})
    arcs = [7, 14, 28, 56, 49, 35]
    assert Uncovered(question, 6, 0, [arcs]).sound("stuck", STUCK, [])
    assert not Uncovered(question, 6, 0, [[*arcs, 21]]).sound("stuck", STUCK, [])
    assert not Uncovered(question, 5, 0, [[3, 6, 12, 24, 17]]).has_swaps and not Unordered(6, 2).has_swaps
    assert not accepts(Unordered(6, 3).symmetry({"goods": list(range(6))}), ["reach", 21])


def test_a_set_spans_only_what_density_forces():
    for size, rank, goods, count in itertools.product([4, 5], [1, 2], range(16), range(4)):
        subsets = [bits for bits in range(16) if bits & goods == bits and bits.bit_count() == count]
        clause, theory = [Fact(True, ("ind", bits)) for bits in subsets], Unordered(size, rank)
        is_forced = count > 0 and goods.bit_count() * rank > (count - 1) * size
        assert theory.sound("spans", clause, [goods, count]) == is_forced
        assert not clause or not theory.sound("spans", clause[1:], [goods, count])


def test_an_ordering_names_all_its_windows():
    theory, clause = Unordered(4, 2), [Fact(False, ("ind", bits)) for bits in (3, 6, 12, 9)]
    assert theory.sound("ordering", clause, [[0, 1, 2, 3]]) and not theory.sound("ordering", clause[1:], [[0, 1, 2, 3]])
    assert not is_sound(theory, "ordering", clause, [[0, 1, 0, 1]]) and Unordered(5, 2).parts == [0]


def ranks_of(bases, size):
    return [max((bits & basis).bit_count() for basis in bases) for bits in range(1 << size)]


def binary_bases(rng, size, rank):
    """The sets of `rank` random vectors over GF(2) whose sums are all different."""
    vectors, bases = [rng.randrange(1, 1 << rank) for _ in range(size)], set()
    for goods in itertools.combinations(range(size), rank):
        span = {0}
        for good in goods:
            span |= {vector ^ vectors[good] for vector in span}
        bases |= {sum(1 << good for good in goods)} if len(span) == 1 << rank else set()
    return bases


@pytest.mark.parametrize(("size", "rank"), [(4, 2), (5, 2), (6, 2), (6, 3)])
def test_the_dual_and_the_split_lose_no_dense_matroid(size, rank):
    rng, everything, seen = random.Random(size + rank), (1 << size) - 1, set()
    parts = Unordered(size, rank).parts
    for bases in filter(None, (binary_bases(rng, size, rank) for _ in range(40))):
        duals = {everything - basis for basis in bases}
        ranks, coranks = ranks_of(bases, size), ranks_of(duals, size)
        dense = [is_denser(bits.bit_count(), ranks[bits], size, rank) for bits in range(1 << size)]
        assert dense[::-1] == [
            is_denser(bits.bit_count(), coranks[bits], size, size - rank) for bits in range(1 << size)
        ]
        orders, fits = list(itertools.permutations(range(size))), False
        for order in orders[::11]:
            assert (windows_of(list(order), size, rank) <= bases) == (
                windows_of(list(order), size, size - rank) <= duals
            )
        for order in orders:
            images = [sum(1 << order[good] for good in range(size) if part >> good & 1) for part in parts]
            fits = fits or all(ranks[image] == image.bit_count() for image in images)
        assert fits or any(dense)
        seen.add(any(dense))
    assert seen == {False, True}
