"""Sweeps: their verdicts, their folders, and what survives a crash."""

import itertools
import json
import random
import sqlite3
import sys
from contextlib import closing

import networkx as nx
import pytest

import verifier
from ef1_encodings.bits import colex, moved
from folders import is_valid_with, rows_of
from truth import Truth, random_instance
from verifier.claims.running import cubes
from verifier.claims.sampling.climb import Landscape
from verifier.claims.set_systems import SetSystem, embedding
from verifier.claims.targets import catalogue


def sweep(folder, target, **question):
    return verifier.sweep(target, folder, workers=1, **question)


def column(result, name):
    head, *rows = result.details["table"]
    return [int(row[head.index(name)]) for row in rows]


@pytest.mark.parametrize("chores", [False, True])
def test_conjecture_4_fails_with_four_goods_and_no_fewer(ef1, tmp_path, chores):
    result = sweep(tmp_path, "conjecture-4", chores=chores)
    example = result.counterexample.to_json()
    assert result.status == "refuted" and len(example["goods"]) == 4 and result.details["sizes"] == [1, 2, 3]
    assert Truth(example).feasible() and not Truth(example).fair("ef1")
    assert (
        ef1("check", tmp_path).code == 0 and ef1("solve", tmp_path / "counterexample.json", "--notion", "ef1").code == 1
    )
    assert "trureturing" in result.message
    certificate = json.loads((tmp_path / "result.json").read_text())
    for change in (
        {"search": certificate["search"] | {"target": "conjecture-2"}, "sizes": []},
        {"sizes": [1, 2]},
        {"status": "holds"},
    ):
        (tmp_path / "result.json").write_text(json.dumps(certificate | change))
        assert not verifier.check(tmp_path)


@pytest.mark.parametrize("chores", [False, True])
@pytest.mark.parametrize("valuations", ["additive", "monotone"])
@pytest.mark.parametrize(
    ("agents", "goods", "cases", "minimal"), [(3, 6, 7, 2), (4, 8, 15, 2), (5, 10, 30, 3), (2, 6, 17, 2)]
)
def test_conjecture_2_with_and_without_the_catalogue(tmp_path, agents, goods, cases, minimal, valuations, chores):
    question = {"agents": agents, "max_goods": goods, "valuations": valuations, "chores": chores}
    # Five agents have no winding, and picking saves SAT a minute there.
    method = "sat" if agents < 5 else "auto"
    listed, found = (
        sweep(tmp_path / "a", "conjecture-2", **question),
        sweep(tmp_path / "b", "conjecture-2", catalogue=False, method=method, **question),
    )
    assert listed.status == found.status == "holds"
    assert (column(listed, "cases")[-1], column(listed, "minimal")[-1]) == (cases, minimal)
    assert agents == 2 or column(found, "minimal") == column(listed, "minimal")
    assert "catalogue is complete" in verifier.check(tmp_path / "a").message
    assert "catalogue" not in verifier.check(tmp_path / "b").message


def test_conjecture_1_up_to_eight_goods(tmp_path):
    result = sweep(tmp_path, "conjecture-1", max_goods=8, valuations="monotone")
    assert result and (column(result, "cases")[-1], column(result, "minimal")[-1]) == (730, 5)


def test_conjecture_3_counts_all_matroids(tmp_path):
    result = sweep(tmp_path, "conjecture-3", max_goods=8)
    assert result and column(result, "cases") == [2, 4, 8, 17, 38, 98, 306, 1724]


def test_conjecture_3_goes_on_past_the_catalogue(ef1, tmp_path, monkeypatch):
    monkeypatch.setitem(catalogue.REACH, 3, 5)
    result = sweep(tmp_path / "a", "conjecture-3", max_goods=7)
    assert result and result.details["table"][-1][:4] == ["7", "90", "20", "2"]
    assert ef1("search", "conjecture-3", "--max-goods", 8, "--no-catalogue", "--out", tmp_path / "b").code == 0
    assert verifier.check(tmp_path / "b").message == "Proved: conjecture-3 holds up to 8 goods."


def test_a_range_past_the_catalogue_is_unknown_where_nothing_replaces_it(ef1, tmp_path, monkeypatch):
    monkeypatch.setitem(catalogue.REACH, 1, 2)
    run = ef1("search", "conjecture-4", "--out", tmp_path)
    assert run.code == 3 and "catalogue has no list" in run.out and ef1("check", tmp_path).code == 1


def test_past_the_catalogue_the_search_goes_on_and_says_so(ef1, tmp_path, monkeypatch):
    monkeypatch.setitem(catalogue.REACH, 3, 6)
    run = ef1("search", "conjecture-2", "--max-goods", 7, "--out", tmp_path, "--json")
    assert run.code == 0 and "rank 3 on 7 goods. Going on without" in run.err
    assert "is trusted. For 7 goods the search went on without the catalogue." in run.json["message"]
    assert [row[1] for row in run.json["table"]] == ["cases", "1", "7", ""]
    assert "if the matroid catalogue is complete" in ef1("check", tmp_path).out


def test_without_the_extra_the_search_goes_on_and_trusts_no_catalogue(ef1, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matroid_database", None)
    run = ef1("search", "conjecture-2", "--out", tmp_path)
    assert run.code == 0 and "extra is not installed" in run.err and "trusted" not in run.out
    assert ef1("check", tmp_path).out.partition(" Second opinion")[0].endswith("holds up to 6 goods.")
    assert ef1("search", "conjecture-2", "--out", tmp_path, "--estimate").code == 3


def test_problem_4_lists_the_balanced_bipartite_graphs(tmp_path):
    result = sweep(tmp_path, "problem-4", max_goods=6)
    counts, failures = [0] * 7, [0] * 7
    for graph in nx.graph_atlas_g()[1:209]:
        size = len(graph)
        sides = [
            s
            for s in map(set, itertools.product(*([g, None] for g in graph)))
            if all((u in s) != (v in s) for u, v in graph.edges)
        ]
        sides = [s - {None} for s in sides]
        if any(abs(2 * len(side) - size) < 2 for side in sides):
            counts[size] += 1

            def fails(values, sides=sides, graph=graph):
                halves = ([[values[g] for g in part] for part in (side, set(graph) - side)] for side in sides)
                return not any(max(sum(p) - max(p, default=0) for p in h) <= min(map(sum, h)) for h in halves)

            failures[size] += any(map(fails, itertools.product(range(3), repeat=size)))
    assert result.status == "refuted"
    assert (column(result, "cases"), column(result, "failures")) == (counts[1:], failures[1:])


@pytest.mark.parametrize("kind", ["conflicts", "hypergraphs", "budgets"])
@pytest.mark.parametrize("agents", [2, 3])
def test_problem_1_fails_with_one_good_more_than_agents(tmp_path, kind, agents):
    example = sweep(tmp_path, "problem-1", structure_class=kind, agents=agents).counterexample.to_json()
    assert len(example["goods"]) == agents + 1 and Truth(example).feasible() and not Truth(example).fair("ef1")


@pytest.mark.parametrize(
    ("target", "question"),
    [
        ("conjecture-2", {"max_goods": 7}),
        ("conjecture-2", {"max_goods": 7, "catalogue": False, "valuations": "monotone"}),
        ("conjecture-3", {"max_goods": 4}),
        ("conjecture-3", {"max_goods": 6, "catalogue": False}),
        ("conjecture-4", {}),
        ("problem-4", {"max_goods": 4, "uniform": 3}),
        ("problem-1", {"structure_class": "budgets"}),
    ],
)
@pytest.mark.parametrize("method", ["auto", "sat"])
def test_a_folder_with_anything_removed_is_invalid(tmp_path, monkeypatch, target, question, method):
    monkeypatch.setattr("verifier.answers.evidence.INLINE_BYTES", 1000)
    sweep(tmp_path, target, method=method, **question)
    for name, text in rows_of(tmp_path).items():
        cases = json.loads(text)
        assert not is_valid_with(tmp_path, name, None), name
        assert not is_valid_with(tmp_path, name, cases[:-1]), name
        assert (
            len(cases) < 2
            or cases[0] == cases[-1]
            or not is_valid_with(tmp_path, name, [*cases[:-1], cases[0]])
            or "tuples" in name
        )
    for proof in tmp_path.glob("proof-*.gz"):
        hidden = proof.rename(tmp_path / "hidden")
        assert not verifier.check(tmp_path)
        hidden.rename(proof)
    assert verifier.check(tmp_path)


def test_forged_coverings_are_invalid(tmp_path):
    sweep(tmp_path, "conjecture-2", max_goods=6)
    rows = {name: json.loads(text) for name, text in rows_of(tmp_path).items()}
    name, cases = next((name, cases) for name, cases in rows.items() if name.startswith("cases/6"))
    for forge in ({"family": 0, "map": list(range(6))}, {"family": 1, "map": [0] * 6}, {"dense": 63}):
        assert not is_valid_with(tmp_path, name, [case | forge if "map" in case else case for case in cases])
    name, (record,) = next((name, r) for name, r in rows.items() if name.startswith("families/6") and "added" in r[0])
    for forge in (
        {"added": 63},
        {"split": [0, 0, 0]},
        {"bases": record["bases"][1:]},
        {"families": [record["families"][0][1:]]},
    ):
        assert not is_valid_with(tmp_path, name, [record | forge])
    certificate = json.loads((tmp_path / "result.json").read_text())
    for change in ({"max_goods": 7}, {"agents": 2}, {"valuations": "monotone"}, {"target": "conjecture-4"}):
        (tmp_path / "result.json").write_text(json.dumps(certificate | {"search": certificate["search"] | change}))
        assert not verifier.check(tmp_path)
    (tmp_path / "result.json").write_text(json.dumps(certificate | {"sizes": [6]}))
    assert "not settled" in verifier.check(tmp_path).message


@pytest.mark.parametrize(
    "step",
    [
        ["subset", [901]],
        ["augment", [-901, -902]],
        ["covered", [-901], 0, list(range(6))],
        ["extends", [-901], 0, [2, 4, 8]],
        ["given", [-901]],
    ],
)
def test_an_unsound_coverage_clause_is_rejected(tmp_path, step):
    sweep(tmp_path, "conjecture-2", max_goods=6, catalogue=False)
    (evidence,) = json.loads(rows_of(tmp_path)["coverage/6/0"])
    steps = [["atom", 901, "ind", 3], ["atom", 902, "ind", 4], step]
    with closing(sqlite3.connect(tmp_path / "state.sqlite")) as database, database:
        forged = json.dumps([evidence | {"proof": [*map(json.dumps, steps), *evidence["proof"]]}])
        database.execute("UPDATE evidence SET value = ? WHERE name = 'coverage/6/0'", [forged])
    verdict = verifier.check(tmp_path)
    assert not verdict and "lemma" not in verdict.message and "KeyError" not in verdict.message


def test_coverage_by_cubes(tmp_path, monkeypatch):
    monkeypatch.setattr(cubes, "CUBE_CONFLICTS", 2)
    assert sweep(tmp_path, "conjecture-2", agents=4, max_goods=8, catalogue=False)
    assert "split" in json.loads(rows_of(tmp_path)["coverage/8/0"])[0]["proof"]


def test_embedding_agrees_with_all_permutations():
    systems = [SetSystem(6, catalogue.bases_of(6, 3, bits)) for bits in catalogue.matroids(6, 3)[::2]]
    systems += [SetSystem(6, random.Random(seed).sample(colex(6, 3) + colex(6, 2), 6)) for seed in range(8)]
    for small in systems:
        copies = {frozenset(moved(b, images) for b in small.bundles) for images in itertools.permutations(range(6))}
        for large in systems:
            images = embedding([small], [large])
            assert (images is not None) == any(copy <= large.sets for copy in copies)
            assert images is None or {moved(b, images) for b in small.bundles} <= large.sets


def test_a_folder_of_another_question_is_refused(ef1, tmp_path):
    assert ef1("search", "conjecture-2", "--out", tmp_path / "s").code == 0
    before = {path.name: path.read_bytes() for path in (tmp_path / "s").iterdir()}
    run = ef1("search", "conjecture-2", "--chores", "--out", tmp_path / "s")
    assert run.code == 2 and "different question" in run.err
    assert ef1("search", "conjecture-2", "--out", tmp_path / "s").code == 0
    assert before == {path.name: path.read_bytes() for path in (tmp_path / "s").iterdir()}
    assert "not empty" in ef1("search", "conjecture-2", "--out", tmp_path).err


def test_samples_end_in_refuted_or_unknown(tmp_path):
    assert sweep(tmp_path / "a", "conjecture-2", sample=3).status == "unknown"
    assert sweep(tmp_path / "b", "conjecture-3", sample=3, max_goods=12).status == "unknown"
    for name, target, question in (
        ("c", "conjecture-4", {"max_goods": 4}),
        ("d", "problem-4", {"valuations": "monotone"}),
    ):
        result = sweep(tmp_path / name, target, sample=64, seed=1, **question)
        assert not Truth(result.counterexample.to_json()).fair("ef1") and verifier.check(tmp_path / name)


@pytest.mark.parametrize("seed", range(12))
def test_the_hunt_counts_ef1_allocations_exactly(seed):
    import numpy

    rng = random.Random(seed)
    data = random_instance(rng, ["graphic", "free"], 5, rng.choice([2, 3, 4]), chores=seed % 2, per_agent=seed % 3 == 0)
    data["valuations"] = {agent: rng.choices(range(5), k=5) for agent in data["valuations"]}
    structures = verifier.load(data).numbered_structures()
    systems = {structure: SetSystem.of(structure, 5) for structure in structures}
    land, truth = Landscape([systems[s] for s in structures], seed % 2, True), Truth(data)
    contents = [land.content(agent, numpy.array(row)) for agent, row in enumerate(data["valuations"].values())]
    assert (land.total, land.count(contents)) == (len(truth.feasible()), len(truth.fair("ef1")))


def test_forged_orderings_symmetries_and_budgets_in_a_folder(tmp_path):
    def rejects(folder, name, forge):
        cases = json.loads(rows_of(folder)[name])
        return is_valid_with(folder, name, cases) and not is_valid_with(folder, name, list(map(forge, cases)))

    orders, covered, budgets = (tmp_path / name for name in "abc")
    sweep(orders, "conjecture-3", max_goods=4)
    for forge in ({"order": [0, 1, 2, 3]}, {"dense": 3}):
        assert rejects(orders, "cases/4/2/00000000", lambda case, forge=forge: {"bits": case["bits"]} | forge)
    sweep(covered, "conjecture-2", max_goods=6, catalogue=False)
    swap = {"goods": [1, 0, 2, 3, 4, 5]}
    assert rejects(covered, "coverage/6/0", lambda proof: proof | {"symmetries": [*proof["symmetries"], swap]})
    sweep(budgets, "problem-1", structure_class="budgets")
    assert rejects(budgets, "verdicts/2/00000000", lambda verdict: {"no_budget": [1, 2, 3, 0]})
