"""EF1Color, IsEpiBundle and the driver against enumeration."""

import itertools
import random

import networkx as nx
import pytest

import verifier
from truth import MATROIDS, OTHERS, Truth, frozen, random_instance, subsets
from verifier.matroids.exchange import raise_cap
from verifier.matroids.partition import Stuck, partition
from verifier.notions import EF1, judges_of
from verifier.paper.oracles import Oracles

ORACLES = ["auto", "cpsat", "sat"]


def alike(rng, kind, chores=False):
    data = random_instance(rng, [kind], rng.randint(0, 6), rng.choice([1, 2, 2, 3, 3, 3, 4]), chores)
    data["valuations"] = dict.fromkeys(data["valuations"], data["valuations"]["a0"])
    instance = verifier.load(data)
    return Truth(data), instance, judges_of(instance, EF1)[0]


@pytest.mark.parametrize("kind", MATROIDS + OTHERS)
@pytest.mark.parametrize("oracle", ORACLES)
def test_ef1_color(kind, oracle):
    for seed in range(14):
        truth, instance, judge = alike(random.Random(seed), kind)
        size = len(truth.goods)
        split = Oracles(judge.structure, size, oracle).ef1_color(range(size), len(truth.agents), judge)
        assert not truth.fair("ef1") if split is None else frozen(instance.named(split)) in truth.fair("ef1")


@pytest.mark.parametrize("kind", MATROIDS + OTHERS)
@pytest.mark.parametrize("oracle", ORACLES)
def test_is_epi_bundle(kind, oracle):
    answers = set()
    for seed in range(12):
        rng = random.Random(seed)
        truth, instance, judge = alike(rng, kind, chores=seed % 2)
        oracles, fine = Oracles(judge.structure, len(truth.goods), oracle), truth.epistemic("a0")
        for bundle in rng.choices(subsets(truth.goods), k=4) + [x["a0"] for x in truth.feasible()[::40]][:5]:
            own, rest = sorted(instance.numbers(bundle)), sorted(instance.numbers(set(truth.goods) - bundle))
            others = oracles.is_epi_bundle(judge, own, rest, len(truth.agents))
            answers.add(bundle in fine)
            assert (others is not None) == (bundle in fine)
            if others is not None:
                witness = frozen(instance.named([own, *others]))
                assert witness in truth.feasible() and truth.content("ef1", "a0", witness)
    assert answers == {True, False}


@pytest.mark.parametrize("oracle", ORACLES)
def test_the_public_oracles(oracle):
    path, values = verifier.Conflicts(nx.path_graph(4)), [1, 3, 1, 3]
    assert verifier.ef1_color(values, path, 2, oracle=oracle) is None
    assert sorted(map(len, verifier.ef1_color(values, path, 3, oracle=oracle))) == [1, 1, 2]
    assert verifier.is_epi_bundle(values, path, [1, 3], 2, oracle=oracle) == [[0, 2]]
    assert verifier.is_epi_bundle(values, path, [0, 2], 2, oracle=oracle) is None
    assert verifier.is_epi_bundle(values, path, [0, 3], 2, oracle=oracle) is None
    assert verifier.is_epi_bundle(len, path, [0, 2], 2, goods=range(4), oracle=oracle) == [[1, 3]]
    assert verifier.is_epi_bundle([1], None, [0], 1, oracle=oracle) == []


@pytest.mark.parametrize("kind", MATROIDS)
def test_the_exchange_algorithm_alone_reaches_ef1_from_any_split(kind):
    solved = 0
    for seed in range(100):
        rng = random.Random(seed)
        instance = verifier.load(random_instance(rng, [kind], rng.randint(4, 9), rng.randint(2, 4)))
        judge = judges_of(instance, EF1)[0]
        try:
            # Dealing by other values gives a split that is far from EF1.
            other = [rng.randint(0, 9) ** 4 for _ in instance.goods]
            holders = partition(instance.numbered_structures(), range(len(instance.goods)), other)
        except Stuck as stuck:
            assert len(stuck.dense) > len(instance.agents) * judge.structure.most(stuck.dense)
            continue
        assert raise_cap(holders, judge.weights)
        parts = [[judge.weights[good] for good in holder.members] for holder in holders]
        assert max(sum(p) - max(p, default=0) for p in parts) <= min(map(sum, parts))
        assert all(judge.structure.is_independent(holder.members) for holder in holders)
        assert sorted(good for holder in holders for good in holder.members) == list(range(len(instance.goods)))
        solved += 1
    assert solved >= 20


@pytest.mark.parametrize("vertices", [8, 12, 16])
def test_the_exchange_algorithm_on_spanning_trees(vertices):
    rng, edges = random.Random(vertices), list(nx.complete_graph(vertices).edges)
    clique = verifier.Graphic(dict(enumerate(edges)))
    holders = partition([clique] * (vertices // 2), range(len(edges)))
    weights = [rng.randint(1, 9) + 100 * next(k for k, h in enumerate(holders) if g in h.members) for g in clique.goods]
    assert raise_cap(holders, weights)
    assert all(nx.is_tree(nx.Graph([edges[good] for good in holder.members])) for holder in holders)
    parts = [[weights[good] for good in holder.members] for holder in holders]
    assert max(sum(p) - max(p) for p in parts) <= min(map(sum, parts))


@pytest.mark.parametrize("chores", [False, True])
@pytest.mark.parametrize("oracle", ORACLES)
def test_the_driver_recurses_two_deep(oracle, chores):
    """Three agents want only the first bundle. Two of them then want only one bundle of the next split."""
    split = [list(range(start, 40, 4)) for start in range(4)]

    def run(second, others):
        rows = [[1] * 40] + [
            [int((good in liked) != chores) for good in range(40)] for liked in (second, others, others)
        ]
        result = verifier.build_epi_ef1_partition(rows, verifier.Uniform(10), chores=chores, split=split, oracle=oracle)
        assert verifier.check(result.to_json())
        return [[set(map(int, part)) for part in level["split"]] for level in result.details["levels"]]

    first = set(split[0])
    part = max(run(first, first)[1], key=lambda part: len(part & first))
    assert len(run(first, part | first if chores else part & first)) >= 3


@pytest.mark.parametrize(
    ("chores", "worths"),
    [(False, [[100, 1, 1, 1, 1, 1], [1, 1, 1, 1], [], []]), (True, [[], [1] * 5, [100] + [1] * 9, [100, 1, 1]])],
)
def test_the_repair_step(chores, worths):
    """The second bundle is epistemic for all, but sums do not show it. It leaves, and gluing then fails."""
    row, goods = [value for part in worths for value in part], itertools.count()
    split = [[next(goods) for _ in part] for part in worths]
    result = verifier.build_epi_ef1_partition([[0] * len(row), row, row, row], chores=chores, split=split)
    assert [bundle for _, bundle in result.details["levels"][0]["repairs"]][:1] == [1]
    truth = Truth(result.instance.to_json())
    for agent, bundle in result.to_json()["allocation"].items():
        witness = frozen(result.to_json()["witnesses"].get(agent, result.to_json()["allocation"]))
        assert witness[agent] == set(bundle) and truth.content("ef1", agent, witness)
