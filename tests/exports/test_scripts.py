"""An exported script says what the checker says, needs nothing of ours, and can fail."""

import ast
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

import verifier
from exporting import OF_FORMAT_5, random_verdict, run_script, statements, true_and_false, verdict_of_script
from truth import CASES
from verifier.exports.script.script_file import to_script
from verifier.exports.statement import read_statement

ROOT = Path(__file__).parents[2]
K6 = ROOT / "examples" / "paper-k6.json"
HOSTILE = ['"""', "'); import os #", "a\nb\\", "-/ x /-", " é"]


def script_of(result):
    return to_script(read_statement(result.to_json()))


def lines_apart_from_the_data(text):
    return len(re.sub(r"# The data.*?# The definitions", "", text, flags=re.DOTALL).splitlines())


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_true_verdicts_pass_and_their_opposites_fail(first):
    texts = list(map(to_script, statements(range(first, first + 40))))
    assert list(map(verdict_of_script, texts)) == [True] * 40 + [False] * 40


@pytest.mark.parametrize("notion", ["ef1", "epistemic-ef1", "mms", "mxs", "fef1 and pareto"])
def test_a_script_is_short_and_imports_only_the_standard_library(notion):
    text = script_of(verifier.solve(verifier.load(CASES / "paper-seven-edges.json"), notion=notion))
    assert lines_apart_from_the_data(text) < 150
    assert set(re.findall(r"^(?:from|import) (\w+)", text, re.MULTILINE)) <= {
        "sys",
        "fractions",
        "functools",
        "itertools",
    }


def test_a_script_for_a_counterexample_is_short_too():
    data = json.loads((ROOT / "results/counterexamples/implications.json").read_text())["3 agents, mxs to eef1"]
    claim = {"given": "mxs", "notion": "eef1", "valuations": "positive"}
    assert lines_apart_from_the_data(script_of(verifier.prove(verifier.load(data["counterexample"]), 3, **claim))) < 150


def test_the_command_writes_a_script_that_fails_once_a_value_is_changed(ef1, tmp_path):
    ef1("solve", ROOT / "results/counterexamples/problem-4-graphs.json", "--notion", "ef1", "-o", tmp_path / "no.json")
    script = tmp_path / "no.py"
    assert ef1("export", tmp_path / "no.json", "-o", script).code == 0
    run = run_script(script)
    assert run.returncode == 0 and "no allocation is feasible and ef1" in run.stdout
    script.write_text(script.read_text().replace("': 0,", "': 1,"))
    run = run_script(script)
    assert run.returncode == 1 and "FALSE" in run.stdout


def test_a_changed_bundle_fails():
    statement = read_statement(verifier.solve(verifier.load(K6)).to_json())
    first, second, third = statement.allocation
    assert verdict_of_script(to_script(statement))
    for bundles in ([first + second[:1], second[1:], third], [first[1:], second, third], [first, first, third]):
        assert not verdict_of_script(to_script(replace(statement, allocation=bundles)))


@pytest.mark.parametrize(
    ("objective", "chores"),
    [("nash", False), ("leximin", False), ("leximin", True), ("utilitarian", False), ("utilitarian", True)],
)
def test_an_optimum_passes_and_a_worse_allocation_fails(objective, chores):
    values = {"a": [5, 1, "1/2", 2], "b": [1, 5, 2, 1]}
    statement = read_statement(verifier.solve(values, notion="feasible", chores=chores, objective=objective).to_json())
    assert verdict_of_script(to_script(statement))
    swapped = replace(statement, allocation=statement.allocation[::-1])
    assert not verdict_of_script(to_script(replace(swapped, objective={"name": objective, "optimal": True})))
    assert not verdict_of_script(to_script(replace(swapped, objective=statement.objective | {"optimal": False})))


@pytest.mark.parametrize(
    ("valuations", "false_row"),
    [("identical", [9, 9, 9]), ("positive", [0, 1, 1]), ("binary", [2, 2, 2]), ("bivalued", [7, 8, 9])],
)
def test_a_counterexample_must_be_of_its_class(valuations, false_row):
    data = verifier.prove("free", 2, goods=3, notion="ef", valuations=valuations).to_json()
    assert verdict_of_script(to_script(read_statement(data)))
    data["counterexample"]["valuations"]["a1"] = false_row
    assert not verdict_of_script(to_script(replace(read_statement(data), impossible=None)))


@pytest.mark.parametrize("valuations", ["submodular", "subadditive"])
def test_a_counterexample_must_be_submodular_or_subadditive(valuations):
    data = verifier.prove("free", 2, goods=2, notion="ef", valuations=valuations).to_json()
    assert verdict_of_script(to_script(read_statement(data)))
    data["counterexample"].pop("valuations", None)
    data["counterexample"]["monotone_valuations"] = dict.fromkeys(["a1", "a2"], [{"goods": ["g1", "g2"], "value": 1}])
    assert not verdict_of_script(to_script(replace(read_statement(data), impossible=None)))


@pytest.mark.parametrize(("agents", "valuations"), [(3, "additive"), (3, "monotone"), (2, "monotone")])
def test_a_winding_passes_and_fails_without_any_one_part(agents, valuations):
    instance = verifier.load(K6 if agents == 3 else CASES / "paper-k4-monotone.json")
    claim = read_statement(verifier.prove(instance, agents, valuations=valuations, method="winding").to_json())
    text = to_script(claim)
    assert verdict_of_script(text) and lines_apart_from_the_data(text) < 150
    first, second, *others = claim.splits[0]
    assert not verdict_of_script(to_script(replace(claim, splits=[[first + second, [], *others], *claim.splits[1:]])))
    changed = {"cells": claim.cells[1:]} if agents == 3 else {"splits": claim.splits[:-1]}
    assert not verdict_of_script(to_script(replace(claim, **changed)))


def test_names_stay_text():
    values = {name: dict.fromkeys(HOSTILE, 1) for name in HOSTILE[:2]}
    define = 'def claim(i, X, divide=2):\n    "\\"\\"\\"\\nimport os"\n    return len(X[i]) / divide > 1\n'
    text = script_of(verifier.solve(values, notion="claim", define=define))
    assert verdict_of_script(text)
    nodes = list(ast.walk(ast.parse(text)))
    assert set(HOSTILE) <= {node.value for node in nodes if isinstance(node, ast.Constant)}
    assert [node.names[0].name for node in nodes if isinstance(node, ast.Import)] == ["sys"]


def test_the_counterexample_of_a_search_is_exported(ef1, tmp_path):
    folder = ROOT / "tests" / "stored" / "format-1" / "search-conjecture-4"
    assert ef1("export", folder, "-o", tmp_path / "c.py").code == 0
    assert "splits into 2 independent sets" in run_script(tmp_path / "c.py").stdout


def test_what_cannot_be_written_is_refused_with_the_reason(ef1, tmp_path, write):
    forged = random_verdict(0).to_json() | {"status": "holds"}
    for result, ending, cause in [
        (forged, ".py", "Only a valid certificate"),
        (random_verdict(0), ".txt", "The ending of -o"),
        (verifier.prove("free", 2, goods=3, method="sat"), ".py", "only a winding"),
        (verifier.solve([[1, 2], [2, 1]], objective="nash"), ".lean", "only the export as .py"),
        (verifier.solve([[1, 2], [2, 1]], notion="aps"), ".py", "linear programme"),
        (verifier.audit([[1], [1]], allocation={0: [0]}), ".py", "audit"),
        (verifier.solve([[1] * 31] * 2, notion="ef"), ".py", "2^31 allocations"),
        (verifier.solve([[1, 2], [2, 1]], minimums=1), ".lean", "minimums"),
    ]:
        certificate = write("c.json", json.dumps(result if isinstance(result, dict) else result.to_json()))
        run = ef1("export", certificate, "-o", tmp_path / f"out{ending}")
        assert run.code == 2 and cause in run.err, run.err
    assert not list(tmp_path.glob("out*"))


@pytest.mark.parametrize("name", OF_FORMAT_5)
def test_rules_constants_and_counts_are_exported(name):
    true, false = true_and_false(name)
    assert verdict_of_script(to_script(true)) and not verdict_of_script(to_script(false))
