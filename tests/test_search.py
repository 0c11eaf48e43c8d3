"""Sweeps: their verdicts, their folders, and what survives a crash."""

import itertools
import json
import os
import random
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress

import networkx as nx
import psutil
import pytest

import verifier
from ef1_encodings.bits import colex, moved
from processes import start, wait_until
from truth import Truth, random_instance
from verifier.search import catalogue, cubes
from verifier.search.climb import Landscape
from verifier.search.families import Family, embedding


def sweep(folder, target, **question):
    return verifier.sweep(target, folder, workers=1, **question)


def column(result, name):
    head, *rows = result.details["table"]
    return [int(row[head.index(name)]) for row in rows]


def rows_of(folder, table="evidence"):
    with closing(sqlite3.connect(folder / "state.sqlite")) as database:
        return dict(database.execute(f"SELECT name, value FROM {table}"))


def is_valid_with(folder, name, value):
    """Check the folder with one row changed, or with `None` removed, and put the row back."""

    def write(text):
        with closing(sqlite3.connect(folder / "state.sqlite")) as database, database:
            database.execute("DELETE FROM evidence WHERE name = ?", [name])
            if text is not None:
                database.execute("INSERT INTO evidence VALUES (?, ?)", [name, text])

    before = rows_of(folder)[name]
    write(None if value is None else json.dumps(value))
    verdict = verifier.check(folder)
    write(before)
    return bool(verdict)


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
    listed, found = (
        sweep(tmp_path / "a", "conjecture-2", **question),
        sweep(tmp_path / "b", "conjecture-2", catalogue=False, **question),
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


def test_a_range_past_the_catalogue_is_unknown(ef1, tmp_path):
    run = ef1("search", "conjecture-2", "--agents", 7, "--max-goods", 14, "--out", tmp_path)
    assert run.code == 3 and "catalogue has no list" in run.out and ef1("check", tmp_path).code == 1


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
        ("conjecture-4", {}),
        ("problem-4", {"max_goods": 4, "uniform": 3}),
        ("problem-1", {"structure_class": "budgets"}),
    ],
)
def test_a_folder_with_anything_removed_is_invalid(tmp_path, monkeypatch, target, question):
    monkeypatch.setattr("verifier.model.proofs.INLINE_BYTES", 1000)
    sweep(tmp_path, target, **question)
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


@pytest.mark.parametrize("chores", [False, True])
def test_the_extension_lemma_on_real_valuations(chores):
    """Each EF1 allocation extends by up to n goods, one each, after handing the bundles around."""
    for seed in range(25):
        rng, monotone = random.Random(seed), seed % 2
        truth = Truth(random_instance(rng, ["free"], 6, 3, chores, monotone))
        added = truth.goods[: 1 if monotone else rng.randint(1, 3)]
        for whole in rng.sample(truth.feasible(), 40):
            smaller = {agent: bundle - set(added) for agent, bundle in whole.items()}
            if all(truth.content("ef1", agent, smaller) for agent in truth.agents):
                extras = itertools.permutations([*({g} for g in added), set(), set()][:3])
                grown = itertools.product(itertools.permutations(smaller.values()), extras)
                options = ({a: b | e for a, b, e in zip(truth.agents, *pair)} for pair in grown)
                assert any(all(truth.content("ef1", agent, x) for agent in truth.agents) for x in options)


def test_coverage_by_cubes(tmp_path, monkeypatch):
    monkeypatch.setattr(cubes, "CUBE_CONFLICTS", 2)
    assert sweep(tmp_path, "conjecture-2", agents=4, max_goods=8, catalogue=False)
    assert "split" in json.loads(rows_of(tmp_path)["coverage/8/0"])[0]["proof"]


def test_embedding_agrees_with_all_permutations():
    families = [Family(6, catalogue.bases_of(6, 3, bits)) for bits in catalogue.matroids(6, 3)[::2]]
    families += [Family(6, random.Random(seed).sample(colex(6, 3) + colex(6, 2), 6)) for seed in range(8)]
    for small in families:
        copies = {frozenset(moved(b, images) for b in small.bundles) for images in itertools.permutations(range(6))}
        for large in families:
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
    families = {structure: Family.of(structure, 5) for structure in structures}
    land, truth = Landscape([families[s] for s in structures], seed % 2, True), Truth(data)
    contents = [land.content(agent, numpy.array(row)) for agent, row in enumerate(data["valuations"].values())]
    assert (land.total, land.count(contents)) == (len(truth.feasible()), len(truth.fair("ef1")))


LONG = ("search", "problem-4", "--max-goods", 7)


def verdicts(folder):
    return {path.name: [line.split(",")[:2] for line in path.read_text().splitlines()] for path in folder.glob("*.csv")}


def has_row(folder, prefix):
    with suppress(sqlite3.Error):
        return (folder / "lock").exists() and any(name.startswith(prefix) for name in rows_of(folder))


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    sweep(folder, "problem-4", max_goods=7)
    return verdicts(folder)


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize(("how", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_stopped_sweep_leaves_no_process_and_resumes(ef1, tmp_path, undisturbed, how, code):
    process = start(
        *LONG, "--out", tmp_path, "--workers", 2, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    wait_until(lambda: has_row(tmp_path, "verdicts/6"))
    children = psutil.Process(process.pid).children()
    process.send_signal(how)
    process.communicate()
    assert process.returncode == code and len(children) == 2
    wait_until(lambda: all(map(is_gone, children)), 20)
    stored = rows_of(tmp_path)
    assert ef1("check", tmp_path).code == 1 and ef1(*LONG, "--out", tmp_path).code == 1
    assert verdicts(tmp_path) == undisturbed and stored.items() <= rows_of(tmp_path).items()
    assert ef1("check", tmp_path).code == 0


def test_a_dask_cluster_survives_losing_a_worker(tmp_path, undisturbed):
    def dask(program, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", *options]
        return subprocess.Popen(
            command, stderr=subprocess.DEVNULL, cwd=tmp_path, env=os.environ | {"TMPDIR": str(tmp_path)}
        )

    import distributed

    info, out = tmp_path / "scheduler.json", tmp_path / "out"
    processes = [dask("scheduler", "--port", "0", "--scheduler-file", str(info))]
    try:
        wait_until(lambda: info.exists() and info.read_text().rstrip().endswith("}"))
        address = json.loads(info.read_text())["address"]
        processes += [dask("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        processes.append(search := start(*LONG, "--out", out, "--scheduler", address))
        wait_until(lambda: has_row(out, "verdicts/6"))
        assert not (out / "result.json").exists()
        processes[1].kill()
        assert search.communicate(timeout=200)[0].startswith("refuted")
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert verdicts(out) == undisturbed and verifier.check(out)
    shutil.rmtree(out)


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
