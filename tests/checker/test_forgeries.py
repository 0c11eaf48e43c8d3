"""Certificates that are wrong must be `invalid`, and no certificate may crash the checker."""

import ast
import copy
import gzip
import json
import random
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import verifier
from mutations import mutated, mutated_text
from truth import CASES, Truth, case, frozen, random_instance, subsets
from verifier import checker


@pytest.fixture(autouse=True)
def inline_proofs(monkeypatch):
    monkeypatch.setattr("verifier.answers.evidence.INLINE_BYTES", 10**9)


def solved(name, **options):
    return verifier.solve(verifier.load(case(name)), **options).to_json()


def rejects(certificate, why=""):
    verdict = verifier.check(certificate)
    return verdict.status == "invalid" and why in verdict.message


@pytest.fixture
def k6():
    instance = verifier.load(case("paper-k6"))
    allocation = {"a0": "13 16 25 35 46", "a1": "14 15 24 36 56", "a2": "12 23 26 34 45"}
    certificate = verifier.certify(instance, allocation={a: b.split() for a, b in allocation.items()}).to_json()
    assert verifier.check(certificate) and list(certificate["witnesses"]) == ["a1"]
    return certificate


def test_a_certificate_from_elsewhere_needs_only_the_documented_keys():
    edges = {"ab": ["a", "b"], "bc": ["b", "c"], "ca": ["c", "a"]}
    instance = {"structure": {"type": "graphic", "edges": edges}, "valuations": {"A": {"ab": "1/3"}, "B": [1, 1, 1]}}
    certificate = {"format": 1, "status": "found", "notion": "epistemic-ef1", "instance": instance}
    assert verifier.check(certificate | {"allocation": {"A": ["ab"], "B": ["bc", "ca"]}})
    assert rejects(certificate | {"allocation": {"A": ["ab"], "B": ["bc"]}}, "exactly once")


def test_a_lost_good(k6):
    k6["allocation"]["a0"].pop()
    assert rejects(k6, "exactly once")


def test_a_doubled_good(k6):
    k6["allocation"]["a0"].append("12")
    assert rejects(k6, "exactly once")


def test_a_cycle_in_a_bundle(k6):
    k6["allocation"]["a0"].append(k6["allocation"]["a2"].pop())
    assert rejects(k6, "dependent")


def test_bad_witnesses(k6):
    witness = k6["witnesses"]["a1"]
    assert rejects(k6 | {"witnesses": {}}, "envy")
    assert rejects(k6 | {"witnesses": {"a1": k6["allocation"]}}, "envy")
    assert rejects(k6 | {"witnesses": {"a1": witness | {"a0": witness["a1"], "a1": witness["a0"]}}}, "another bundle")
    assert rejects(k6 | {"witnesses": {"a1": witness | {"a0": witness["a0"][1:]}}}, "exactly once")
    assert rejects(k6 | {"witnesses": {"a1": witness | {"a0": [], "a2": witness["a0"] + witness["a2"]}}}, "dependent")
    assert rejects({key: k6[key] for key in k6.keys() - {"ef1", "witnesses"}} | {"notion": "ef1"}, "envy")
    assert rejects(k6 | {"ef1": True})


def test_a_changed_value(k6):
    k6["instance"]["valuations"]["a0"] = [50, 1, 1, 1, 1, 50, 1, 1, 1, 1, 1, 1, 1, 1, 1]
    assert rejects(k6, "envy")


def test_a_fair_allocation_cannot_be_called_unfair(k6):
    asked = {key: k6[key] for key in ("format", "notion", "instance")}
    for why, evidence in {
        "is feasible": {"reason": "infeasible"},
        "proves nothing": {"reason": "counting", "agent": "a1"},
        "without witnesses": {"reason": "envy", "agent": "a1", "other": "a2"},
        "proof": {"reason": "proof", "agent": "a1", "proof": []},
    }.items():
        assert rejects(asked | {"status": "unfair", "allocation": k6["allocation"], "evidence": evidence}, why)
    dense = {"reason": "dense", "goods": k6["instance"]["goods"]}
    assert rejects(asked | {"status": "none", "evidence": dense}, "not too dense")
    assert rejects(k6 | {"status": "unknown"})


@pytest.fixture
def no():
    certificate = solved("crossed-partitions", notion="ef1", oracle="sat")
    assert verifier.check(certificate)
    return certificate


def with_proof(certificate, lines):
    return certificate | {"evidence": certificate["evidence"] | {"proof": lines}}


def test_a_proof_moved_to_a_solvable_instance(no):
    assert rejects(no | {"instance": case("crossed-partitions-tie")})
    assert rejects(no | {"instance": {k: v for k, v in no["instance"].items() if k != "structures"}})
    assert rejects(solved("conflicts-k33", notion="ef1") | {"notion": "epistemic-ef1"})
    assert rejects(solved("unequal-capacities", notion="ef1") | {"notion": "fef1"})
    assert rejects(solved("paper-k4-monotone", notion="efx") | {"notion": "ef1"})


def test_short_reasons_hold_only_where_they_apply():
    sizes = dict.fromkeys(range(41), 2)
    tight = verifier.solve([[1] * 41] * 2, verifier.Budget(sizes | {0: 50}, 64)).to_json()
    odd = verifier.solve([[2] * 41] * 2, notion="ef").to_json()
    assert (tight["evidence"], odd["evidence"]) == ({"reason": "budget"}, {"reason": "indivisible"})
    assert rejects(tight | {"instance": verifier.Instance([[1] * 41] * 2, verifier.Budget(sizes, 41)).to_json()})
    assert rejects(odd | {"notion": "efx"})
    for rows in ([[2] * 40] * 2, [[2] * 41, [1] + [0] * 40], [[0]] * 2):
        assert rejects(odd | {"instance": verifier.Instance(rows).to_json()})


def test_a_proof_cut_short(no):
    lines = no["evidence"]["proof"]
    assert all(rejects(with_proof(no, lines[:end])) for end in range(len(lines)))


def test_a_wrong_hint(no):
    *lines, last = no["evidence"]["proof"]
    name, _, *hints, _ = last.split()
    for wrong in (hints[:-1], hints[1:], ["999999"], ["-1", *hints], ["1"]):
        assert rejects(with_proof(no, [*lines, " ".join([name, "0", *wrong, "0"])]))


@pytest.mark.parametrize(
    "step",
    [
        ["limit", None, 0, [0, 2], 1],
        ["limit", None, -1, [0, 1], 1],
        ["limit", None, 0, [0, 0], 0],
        ["least", None, 0, [0], 1],
        ["pair", None, 0, 1, [0, 2], [1, 3]],
        ["pair", None, 0, 0, [], [1, 3]],
        ["before", None, 0, 1],
        ["share", 0, 1],
        ["budget", None, 0],
        ["place", 0],
        ["place", None],
        ["apart", [0, 1]],
        [-1],
    ],
)
def test_an_unsound_input_clause(no, step):
    """The rest of the proof is untouched and sound, so only the step can be the cause."""
    lines = no["evidence"]["proof"]
    end = sum(line.startswith("[") for line in lines)
    formula = checker.division.Division(checker.instance.Instance(no["instance"]), tuple, None)
    formula.justify(["place", None])
    with pytest.raises((checker.Invalid, *checker.MALFORMED)):
        formula.justify(step)
    assert rejects(with_proof(no, [*lines[:end], json.dumps(step), *lines[end:]]))


def test_long_proofs_lie_beside_the_certificate(ef1, tmp_path, monkeypatch):
    monkeypatch.setattr("verifier.answers.evidence.INLINE_BYTES", 0)
    assert ef1("solve", CASES / "conflicts-k33.json", "--notion", "ef1", "-o", tmp_path / "c.json").code == 1
    (proof,) = tmp_path.glob("proof-*.gz")
    assert ef1("check", tmp_path / "c.json").code == 0
    whole = proof.read_bytes()
    for damaged in (whole[: len(whole) // 2], b"text", gzip.compress(b"\xff\n"), b""):
        proof.write_bytes(damaged)
        assert ef1("check", tmp_path / "c.json").code == 1
    proof.unlink()
    assert "missing" in ef1("check", tmp_path / "c.json").out
    assert rejects(with_proof(json.loads((tmp_path / "c.json").read_text()), "../x.gz"), "beside")


def unfair_by_packing():
    rows = {"A": [6, 9, 9, 4, 4, 4], "B": [0] * 6, "C": [0] * 6}
    return verifier.certify(rows, allocation={"A": [0], "B": [1, 3, 4], "C": [2, 5]}).to_json()


@pytest.mark.parametrize(
    "make",
    [
        lambda: solved("conflicts-k33", notion="ef1", oracle="sat"),
        lambda: solved("conflicts-k33", notion="ef1"),
        lambda: verifier.prove(nx.path_graph(2), agents=2, notion="ef", valuations="monotone").to_json(),
        unfair_by_packing,
    ],
)
def test_exported_dimacs_and_lrat_stand_alone(ef1, write, tmp_path, make):
    from pysat.formula import CNF
    from pysat.solvers import Minisat22

    assert ef1("check", write("c.json", make()), "--export", tmp_path / "out").code == 0
    clauses = CNF(from_file=str(tmp_path / "out" / "proof-1.cnf")).clauses
    assert not Minisat22(bootstrap_with=clauses).solve()
    live = dict(enumerate(clauses, 1))
    for line in (tmp_path / "out" / "proof-1.lrat").read_text().splitlines():
        if " d " not in line:
            number, *rest = map(int, line.split())
            lemma, hints = rest[: rest.index(0)], rest[rest.index(0) + 1 : -1]
            assert number > max(live)
            assert not Minisat22(bootstrap_with=[live[h] for h in hints]).solve([-x for x in lemma])
            live[number] = lemma
    assert lemma == []


def is_true(certificate):
    """Decide by enumeration what a certificate claims."""
    instance = certificate["instance"]
    truth = Truth(instance if "goods" in instance else verifier.load(instance).to_json())
    fair = truth.fair(certificate["notion"])
    if certificate["status"] == "none":
        return not fair
    bundles = dict.fromkeys(truth.agents, frozenset()) | frozen(certificate["allocation"])
    doubled = sum(map(len, certificate["allocation"].values())) != len(truth.goods)
    return (bundles in fair and not doubled) == (certificate["status"] != "unfair")


@pytest.mark.parametrize("block", range(4))
def test_fuzzed_certificates_give_no_crash_and_no_false_valid(block):
    divider = verifier.load(case("divider-fails"))
    originals = [
        solved("crossed-partitions"),
        solved("crossed-partitions", oracle="sat"),
        solved("path-chores", notion="efx"),
        solved("path-chores", notion="efx", oracle="sat"),
        unfair_by_packing(),
        solved("loop"),
        solved("decimal-tie", notion="ef"),
        solved("divider-fails"),
        verifier.certify(divider, allocation={"a0": ["g0", "g2"], "a1": ["g1", "g3"]}).to_json(),
    ]
    rng, valid = random.Random(block), 0
    for _ in range(1500):
        forged = copy.deepcopy(rng.choice(originals))
        lines = forged.get("evidence", {}).get("proof")
        if lines and rng.random() < 0.4:
            place = rng.randrange(len(lines))
            lines[place] = mutated_text(rng, lines[place])
        key = rng.choice(["instance", "instance", None])
        forged = forged | {key: mutated(rng, forged[key])} if key else mutated(rng, forged)
        try:
            verdict = verifier.check(forged) if isinstance(forged, dict) else checker.check(forged)
        except verifier.InputError as refusal:
            assert "limit" in str(refusal)
            continue
        if verdict:
            valid += 1
            assert is_true(forged), forged
    assert 20 < valid < 1000


def test_forged_orderings():
    found = verifier.order(nx.complete_graph(4)).to_json()
    assert rejects(found | {"order": ["0-1", "0-2", "1-2", "0-3", "1-3", "2-3"]}, "no basis")
    assert rejects(found | {"order": found["order"][:3]})
    del found["order"]
    assert rejects(found | {"status": "none", "evidence": {"reason": "dense", "goods": ["0-1", "0-2", "1-2"]}}, "dens")
    assert rejects(
        found | {"status": "none", "evidence": {"reason": "proof", "proof": ['["arrange"]', '["apart",[0]]', "9 0 0"]}},
        "sound",
    )


def test_the_checker_needs_only_the_standard_library(tmp_path, write):
    folder = shutil.copytree(Path(checker.__file__).parent, tmp_path / "audited")
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                assert {alias.name.partition(".")[0] for alias in node.names} <= sys.stdlib_module_names
            elif isinstance(node, ast.ImportFrom):
                assert (
                    0 < node.level <= len(path.relative_to(folder).parts)
                    or node.module.partition(".")[0] in sys.stdlib_module_names
                )
    path = write("c.json", solved("conflicts-k33", notion="ef1"))
    script = f"import audited; print(audited.check(audited.loads(open({str(path)!r}).read())).status)"
    done = subprocess.run([sys.executable, "-S", "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "valid\n"


def test_a_proof_after_failed_assumptions_has_the_right_clause_numbers():
    from ef1_encodings.sat import Sat
    from verifier.runtime.timing import Clock

    with Sat(Clock(), proof=True) as sat:
        clauses = [[-2, 4], [-3, -4], [2, 5], [2, -5], [3, 6], [3, -6]]
        for count, clause in enumerate(clauses):
            sat.add(clause)
            assert count == 0 or sat.solve([2, 3]) is None
        assert sat.solve() is None
        lines = [line.decode() for line in sat.refutation().lines]
    checker.lrat.replay(["[]", *lines], checker.Files(), lambda step: [[1], *clauses])
    assert lines[-1].split()[1] == "0"


@pytest.mark.parametrize("chores", [False, True])
def test_counting_never_convicts_a_bundle_that_has_a_witness(chores):
    convicted = 0
    for seed in range(10):
        truth = Truth(random_instance(random.Random(seed), ["free"], 5, 3, chores))
        fine = truth.epistemic("a0")
        for bundle in subsets(truth.goods):
            claim = {"format": 1, "status": "unfair", "notion": "epistemic-ef1", "instance": truth.data}
            claim |= {"allocation": {"a0": sorted(bundle)}, "evidence": {"reason": "counting", "agent": "a0"}}
            if verifier.check(claim):
                convicted += 1
                assert bundle not in fine
    assert convicted
