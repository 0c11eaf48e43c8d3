"""Proofs for all valuations are right, and are not vacuous."""

import json
import random
from contextlib import closing
from dataclasses import replace

import networkx as nx
import psutil
import pytest

import verifier
from ef1_encodings.cadical import Cadical
from mutations import mutated
from truth import CASES, MATROIDS, NOTIONS, OTHERS, Truth, case, random_instance, subsets
from verifier import checker
from verifier.answers import evidence
from verifier.claims.by_sat import SatJob
from verifier.claims.running import cubes
from verifier.claims.set_systems import systems_of
from verifier.questions.claim import ask_for_all
from verifier.runtime import timing

CLASSES = ["identical", "additive", "monotone", "identical-monotone"]
PATH, K4 = verifier.Conflicts(nx.path_graph(4)), nx.complete_graph(4)


@pytest.fixture(autouse=True)
def inline_proofs_by_sat(monkeypatch, without):
    without("winding")
    monkeypatch.setattr(evidence, "INLINE_BYTES", 10**9)


@pytest.mark.parametrize("chores", [False, True])
@pytest.mark.parametrize("valuations", CLASSES)
@pytest.mark.parametrize(
    ("structure", "agents", "notion"),
    [(PATH, 2, "ef1"), (verifier.Conflicts(nx.complete_bipartite_graph(3, 3)), 4, "ef1"), (K4, 2, "efx")],
)
def test_known_refutations(structure, agents, notion, valuations, chores):
    result = verifier.prove(structure, agents, notion=notion, valuations=valuations, chores=chores)
    example = result.to_json()["counterexample"]
    assert Truth(example).feasible() and not Truth(example).fair(notion)
    assert all(max(v.weights or [0]) < 12 for v in result.counterexample.numbered_valuations())


def test_additive_only(ef1, tmp_path):
    path, out = CASES / "prove" / "additive-only.json", tmp_path / "c.json"
    run = ef1("prove", path, "--agents", 2, "--valuations", "monotone", "--json")
    assert run.code == 1 and not Truth(run.json["counterexample"]).fair("ef1")
    assert ef1("prove", path, "--agents", 2, "-o", out).code == 0 and ef1("check", out).code == 0
    assert not verifier.check(json.loads(out.read_text()) | {"valuations": "monotone"})


def small_question(seed):
    rng = random.Random(seed)
    chores = rng.random() < 0.4
    data = random_instance(
        rng, MATROIDS + OTHERS, rng.randint(2, 5), rng.choice([2, 2, 3]), chores, per_agent=seed % 3 == 0
    )
    return rng, data, rng.choice([*NOTIONS[: 5 - chores], "ef1"]), rng.choice(CLASSES)


def with_random_values(rng, data, valuations):
    """Return `data` with valuations of the class, in which no two sets have one value."""
    goods, agents = data["goods"], list(data["valuations"])

    def row():
        weights = {g: (rng.randint(0, 9) << len(goods)) + (1 << k) for k, g in enumerate(goods)}
        bonus = {s: rng.randint(0, 9) << len(goods) for s in subsets(goods) if "monotone" in valuations and len(s) == 2}
        value = {s: sum(weights[g] for g in s) + sum(b for t, b in bonus.items() if t <= s) for s in subsets(goods)}
        return [{"goods": sorted(s), "value": v} for s, v in value.items()]

    rows = [row()] * len(agents) if "identical" in valuations else [row() for _ in agents]
    return {k: v for k, v in data.items() if k != "valuations"} | {"monotone_valuations": dict(zip(agents, rows))}


@pytest.mark.parametrize("block", range(4))
def test_prove_agrees_with_enumeration(block):
    verdicts = set()
    for seed in range(40 * block, 40 * block + 40):
        rng, data, notion, valuations = small_question(seed)
        result = verifier.prove(verifier.load(data), notion=notion, valuations=valuations)
        verdicts.add(result.status)
        if result:
            assert all(Truth(with_random_values(rng, data, valuations)).fair(notion) for _ in range(8))
        else:
            assert not Truth(result.to_json()["counterexample"]).fair(notion)
    assert verdicts == {"holds", "refuted"}


@pytest.mark.parametrize("seed", range(60))
def test_real_valuations_satisfy_every_axiom_clause(seed):
    rng, data, notion, valuations = small_question(seed)
    truth = Truth(with_random_values(rng, data, valuations))
    sets = {sum(1 << truth.goods.index(g) for g in s): s for s in subsets(truth.goods)}
    instance = verifier.load(data)
    asked = ask_for_all(instance, notion, valuations=valuations)
    claim = SatJob.about(systems_of(instance, asked.agents), asked)
    with replace(claim, even=False).formula() as formula:
        while (model := formula.solver.solve()) and formula.refine(model):
            pass

    def holds(literal):
        kind, agent, *masks = formula.atoms[abs(literal)]
        agent, (a, *b) = truth.agents[agent], map(sets.get, masks)
        if kind == "less":
            true = truth.value(agent, a) < truth.value(agent, b[0])
        elif kind == "envy":
            true = not truth.at_peace(notion.removeprefix("epistemic-"), agent, a, b[0])
        else:
            true = a not in truth.epistemic(agent)
        return true == (literal > 0)

    fair = [[x[agent] for agent in truth.agents] for x in truth.fair(notion)]
    for rule, clause, *hints in formula.steps:
        if rule != "given":
            assert any(map(holds, clause)) == (rule != "split" or [sets[mask] for mask in hints[0]] not in fair)


def test_lazy_transitivity_gives_the_same_verdicts(monkeypatch):
    monkeypatch.setattr("ef1_encodings.valuations.orders.EAGER_TRIANGLES", 0)
    for valuations in CLASSES:
        assert verifier.prove(K4, 2, valuations=valuations).status == "holds"
        assert verifier.prove(K4, 2, valuations=valuations, notion="efx").status == "refuted"


def with_proof(certificate, proof):
    return certificate | {"evidence": certificate["evidence"] | {"proof": proof}}


@pytest.mark.parametrize("valuations", ["additive", "monotone"])
@pytest.mark.parametrize(
    "step",
    [
        ["order", [901]],
        ["order", [901, 902]],
        ["order", [-901, -902], [1, 1]],
        ["order", [901], [0]],
        ["order", [901, -901], [1, -1]],
        ["order", [-901, 903]],
        ["order", [-901, 903], [1, 1]],
        ["order", []],
        ["envy", [-904]],
        ["envy", [-904, 901]],
        ["split", [904], [7, 56]],
        ["split", [], [7, 56]],
        ["split", [], [0, 0]],
        ["witness", [904], 0, [7, 56]],
        ["given", [901]],
    ],
)
def test_an_unsound_axiom_is_rejected(valuations, step):
    certificate = verifier.prove(K4, 2, valuations=valuations).to_json()
    lines = certificate["evidence"]["proof"]
    atoms = [
        ["atom", 901, "less", 0, 1, 2],
        ["atom", 902, "less", 0, 2, 4],
        ["atom", 903, "less", 1, 1, 2],
        ["atom", 904, "envy", 0, 7, 56],
    ]
    assert verifier.check(with_proof(certificate, [*map(json.dumps, atoms), *lines]))
    instance, kind = checker.instance.Instance(certificate["instance"]), checker.valuations.CLASSES[valuations]
    theory = checker.universal.Counterexamples(
        checker.universal.Existence(instance.structures * 2, 6, instance.notion, False, kind)
    )
    with pytest.raises(checker.Invalid) as caught:
        theory.refute(
            with_proof(certificate, [*map(json.dumps, [*atoms, step]), "9 0 1 0"])["evidence"], checker.Files()
        )
    assert "lemma" not in str(caught.value)


def test_a_proof_does_not_carry_over():
    holds = verifier.prove(K4, 2).to_json()
    blocked = {
        "goods": holds["instance"]["goods"],
        "structure": {"type": "conflicts", "pairs": [["0-1", g] for g in ("0-2", "0-3", "1-2", "1-3", "2-3")]},
    }
    for change in (
        {"notion": "efx"},
        {"agents": 3},
        {"agents": 1},
        {"instance": blocked},
        {"instance": holds["instance"] | {"kind": "chores"}},
    ):
        assert not verifier.check(holds | change)
    evidence = holds["evidence"]
    swap = {"goods": [1, 0, 2, 3, 4, 5], "agents": [0, 1]}
    assert (
        "symmetry"
        in verifier.check(holds | {"evidence": evidence | {"symmetries": [*evidence["symmetries"], swap]}}).message
    )
    refuted = verifier.prove(PATH, 2).to_json()
    assert not verifier.check(refuted | {"instance": {"goods": refuted["instance"]["goods"]}})
    assert not verifier.check(verifier.prove(PATH, 2, valuations="monotone").to_json() | {"valuations": "additive"})


def test_picking_is_checked():
    holds = verifier.prove(verifier.Uniform(2), 2, goods=range(4), valuations="monotone").to_json()
    picks = holds["evidence"]["picks"]
    assert not verifier.check(holds | {"evidence": {"picks": picks[1:]}})
    assert not verifier.check(holds | {"evidence": {"picks": picks[:1] * len(picks)}})
    assert not verifier.check(holds | {"notion": "efx"})
    assert not verifier.check(holds | {"instance": verifier.Instance(None, PATH).to_json()})


def test_no_forgery_proves_a_false_claim():
    """Splice and fuzz true proofs onto a structure for which the claim is false."""
    rng, path = random.Random(0), verifier.Instance(None, PATH).to_json()
    cycle = verifier.Hypergraph([[0, 1], [2, 3], [0, 2, 3]])
    sources = [
        verifier.prove(
            verifier.Instance(structures={"x": cycle, "y": verifier.Uniform(2)}, goods=range(4)), valuations=v
        ).to_json()
        for v in CLASSES
    ]
    assert all(source["status"] == "holds" for source in sources)
    for _ in range(1500):
        forged = rng.choice(sources) | {"instance": path}
        lines = [
            json.dumps(mutated(rng, json.loads(x))) if x[0] == "[" and rng.random() < 0.05 else x
            for x in forged["evidence"]["proof"]
        ]
        assert not checker.check(with_proof(forged, lines))


def test_cubes_cover_everything(monkeypatch, ef1, write, tmp_path):
    monkeypatch.setattr(cubes, "CUBE_CONFLICTS", 300)
    path = write("seven.json", {"goods": list("abcdefg"), "valuations": dict.fromkeys("xyz", {})})
    run = ef1("prove", path, "--valuations", "monotone", "--state", tmp_path / "state", "--workers", 2, "--json")
    tree = run.json["evidence"]["proof"]
    assert run.json["stats"]["cubes"] > 2 and verifier.check(run.json)
    (end, agent, sets), cases = tree["split"], tree["cases"]
    assert not verifier.check(with_proof(run.json, cases[0]))
    for forged in (
        {"cases": cases[:-1]},
        {"cases": cases[:1] * len(cases)},
        {"split": [end, agent, sets[:-1]], "cases": cases[:-1]},
        {"split": ["lowest", agent, sets]},
        {"split": [end, agent, []], "cases": []},
    ):
        assert not verifier.check(with_proof(run.json, tree | forged))
    again = ef1("prove", path, "--valuations", "monotone", "--state", tmp_path / "state", "--json")
    assert again.code == 0 and "cubes" not in again.json.get("stats", {})
    assert ef1("prove", path, "--state", tmp_path / "state").code == 2
    assert verifier.prove(K4, 2, notion="efx").status == "refuted"


def test_an_estimate_proves_nothing(ef1, write):
    run = ef1("prove", write("k4.json", case("paper-k4-monotone")), "--estimate", "--json")
    assert run.code == 3 and run.json["estimate"]["core_hours"] > 0 and run.json["estimate"]["complete"]
    assert not ef1("prove", CASES / "divider-fails.json", "--estimate", "--json").json["estimate"]["complete"]


def test_many_proofs_leave_no_memory_or_file_behind():
    def prove_nothing(count):
        for _ in range(count):
            with closing(Cadical(timing.current(), proof=True)) as solver:
                solver.add([1])
                solver.add([-1])
                assert solver.solve() is None and solver.trace()
        return psutil.Process().memory_info().rss, psutil.Process().num_fds()

    (memory, files), (later, still) = prove_nothing(200), prove_nothing(3000)
    assert later - memory < 4 * 2**20 and still <= files
