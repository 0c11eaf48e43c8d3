"""The examples of the paper, with its numbers."""

import itertools
import math
import random

import networkx as nx
import pytest

import verifier
from truth import CASES, MATROIDS, Truth, case, independent, random_instance, random_structure, subsets
from verifier.matroids.blocks import order_by_blocks
from verifier.matroids.pushing import Circle
from verifier.runtime import turns

X1, X2, X3 = ["12", "23", "34", "45", "56"], ["13", "35", "25", "24", "46"], ["14", "15", "16", "26", "36"]
Y1, Y2 = ["12", "23", "34", "15", "16"], ["14", "26", "36", "45", "56"]
ORACLES = ["auto", "cpsat", "sat"]


@pytest.mark.parametrize("oracle", ORACLES)
def test_k6_has_the_five_edges(oracle):
    data = case("paper-k6")
    result = verifier.build_epi_ef1_partition(verifier.load(data), split=[X1, X2, X3], oracle=oracle)
    first, second = result.details["levels"]
    assert first["graph"] == {"a0": [0, 1, 2], "a1": [0], "a2": [0]}
    assert (first["deficient"], first["leaving"], second["divider"]) == ([1, 2], {"a0": 1}, "a1")
    for agent, row in data["valuations"].items():
        answers = [verifier.is_epi_bundle(row, data["structure"], x, 3, oracle=oracle) for x in (X1, X2, X3)]
        assert [j for j, witness in enumerate(answers) if witness] == first["graph"][agent]


@pytest.mark.parametrize("oracle", ORACLES)
def test_k6_final_allocation_certifies(oracle):
    instance = verifier.load(case("paper-k6"))
    assert verifier.certify(instance, allocation={"a0": X2, "a1": Y1, "a2": Y2}, oracle=oracle).status == "fair"
    assert verifier.certify(instance, allocation={"a0": X3, "a1": X2, "a2": X1}, oracle=oracle).status == "unfair"


def test_k4():
    def value(edges):
        return len(set("".join(edges))) + 2 * sum(int(e[1]) == int(e[0]) + 1 for e in edges)

    cycle = ["13", "24", "14", "23", "12", "34"]
    arcs = [(cycle[t : t + 3], cycle[t + 3 :] + cycle[:t]) for t in range(3)]
    assert [(value(a), value(b)) for a, b in arcs] == [(4, 10), (6, 8), (8, 6)]
    assert verifier.cyclic_ef1_cut(cycle, value) == (["24", "14", "23"], ["12", "34", "13"])
    result = verifier.solve(verifier.load(case("paper-k4-monotone")), method="cyclic")
    assert result.allocation == {"a0": ["24", "14", "23"], "a1": ["13", "12", "34"]}


def test_seven_edges(ef1, write):
    allocation = write("x.json", {"a0": ["12", "13", "14"], "a1": ["25", "26"], "a2": ["35", "46"]})
    run = ef1("certify", CASES / "paper-seven-edges.json", allocation)
    assert run.code == 0 and "even fully EF1" in run.out
    assert [line.split()[-5] for line in run.out.splitlines() if line[:2] in ("a0", "a1", "a2")] == ["9", "8", "2"]

    def value(edges):
        return sum("3" in e for e in edges) ** 2 + sum("4" in e for e in edges) ** 2

    instance = verifier.load(case("paper-seven-edges-monotone"))
    halves = {"a0": ["12", "13", "14"], "a1": ["25", "26", "35", "46"]}
    assert list(map(value, halves.values())) == [2, 2]
    assert verifier.certify(instance, allocation=halves, notion="ef")
    cut = verifier.solve(instance, method="cyclic").allocation
    assert sorted((len(bundle), value(bundle)) for bundle in cut.values()) == [(3, 2), (4, 2)]


@pytest.mark.parametrize("size", [*range(9), 101, 4096])
def test_the_cut_is_ef1_in_few_calls(size):
    for seed in range(30 if size < 9 else 2):
        rng, calls = random.Random(seed), []
        weights = [[rng.choice([0, 0, 1, 7]) for _ in range(size)] for _ in range(3)]

        def value(goods, weights=weights, calls=calls):
            calls.append(1)
            return max(sum(row[g] for g in goods) for row in weights)

        first, second = map(set, verifier.cyclic_ef1_cut(range(size), value))
        assert len(calls) <= 2 * math.log2(size + 1) + 12
        assert sorted([*first, *second]) == list(range(size)) and abs(len(first) - len(second)) <= 1
        assert sum((g in first) != ((g + 1) % size in first) for g in range(size)) <= 2
        for own, other in ((first, second), (second, first)):
            mine = value(own)
            assert not other or any(mine >= value(other - {g}) for g in other)


@pytest.mark.parametrize("chores", [False, True])
def test_cut_and_choose(chores):
    for seed in range(20):
        rng = random.Random(seed)
        rows = [[rng.randint(0, 9) ** 2 for _ in range(6)] for _ in range(2)]
        assert verifier.solve(rows, nx.complete_graph(4), method="cyclic", chores=chores).status == "found"


def test_the_cyclic_method_refuses_what_it_cannot_do(ef1, write):
    data = case("paper-k4-monotone")
    run = ef1("solve", write("x.json", data | {"order": ["12", "23", "13", "14", "24", "34"]}), "--method", "cyclic")
    assert run.code == 2 and 'the segment "12", "23", "13" is no basis' in run.err
    assert "two agents" in ef1("solve", CASES / "paper-k6.json", "--method", "cyclic").err
    assert "needs a matroid" in ef1("solve", CASES / "divider-fails.json", "--method", "cyclic").err
    assert ef1("solve", CASES / "too-dense.json", "--method", "cyclic").code == 1


@pytest.mark.parametrize("kind", MATROIDS)
def test_orderings_and_density_agree_with_enumeration(kind):
    for seed in range(14):
        goods = [f"g{k}" for k in range(seed % 7)]
        spec = random_structure(random.Random(seed), kind, goods)
        sets = {s for s in subsets(goods) if independent(spec, goods, s)}
        rank = {x: max(len(s) for s in sets if s <= x) for x in subsets(goods)}
        r, m = rank[frozenset(goods)], len(goods)
        cycles = [
            p for p in itertools.permutations(goods) if all(frozenset((p + p)[k : k + r]) in sets for k in range(m))
        ]
        instance = verifier.load({"goods": goods, "structure": spec})
        result, dense = verifier.order(instance), verifier.denser_set(instance)
        assert tuple(result.order) in cycles if cycles else result.status == "none"
        assert len(dense) * r > m * rank[frozenset(dense)] if dense else all(len(x) * r <= m * rank[x] for x in rank)
        by_sat = verifier.order(instance, method="windows")
        assert tuple(by_sat.order) in cycles if cycles else by_sat.details["evidence"]["reason"] == "proof"


@pytest.mark.parametrize("kind", MATROIDS)
def test_pushing_agrees_with_enumeration(kind):
    for seed in range(40):
        rng = random.Random(seed)
        truth = Truth(random_instance(rng, [kind], size := rng.randint(2, 7), 1))
        matroid = verifier.load(truth.data).shared_structure()
        independent = [goods for goods in subsets(truth.goods) if truth.fits("a0", goods)]
        ranks = {goods: max(len(some) for some in independent if some <= goods) for goods in subsets(truth.goods)}
        denser = [goods for goods, rank in ranks.items() if len(goods) * max(ranks.values()) > size * rank]
        circle = Circle(matroid, size)
        dense = turns.run(circle.settle())
        assert circle.is_settled() == (not denser)
        if denser:
            assert frozenset(truth.goods[good] for good in dense) in denser
        else:
            order = [truth.goods[good] for good in turns.run(order_by_blocks(matroid, size))] * 2
            assert all(truth.fits("a0", frozenset(order[k : k + max(ranks.values())])) for k in range(size))


def test_a_sparse_graph_with_coprime_size_and_rank():
    graph = nx.random_regular_graph(4, 24, seed=1)
    assert verifier.order(graph).status == "found"
    graph.add_edges_from(nx.complete_graph(7).edges)
    assert verifier.order(graph).details["evidence"]["reason"] == "dense"
    graph.add_edges_from([(0, "leaf"), (1, "another")])
    assert len(verifier.denser_set(graph)) == len(graph.edges) - 2


def test_k10_has_an_ordering():
    cycle = verifier.order(nx.complete_graph(10)).order * 2
    assert all(nx.is_tree(nx.Graph(cycle[k : k + 9])) for k in range(45))
