"""Lean's kernel accepts an export of a true claim, and rejects it once the claim is false."""

import os
import re
from dataclasses import replace
from pathlib import Path

import pytest

import verifier
from exporting import LEAN, OF_FORMAT_5, run_lean, statements, true_and_false, verdicts_of_lean
from verifier.exports.lean.lean_file import to_lean
from verifier.exports.statement import read_statement

ROOT = Path(__file__).parents[2]
needs_lean = pytest.mark.skipif(
    not LEAN and not os.environ.get("NEEDS_LEAN"), reason="Lean is not installed: see docs/referee.md"
)


def test_an_export_is_written_without_lean_and_asks_for_no_trust(ef1, tmp_path):
    ef1("prove", ROOT / "examples" / "paper-k6.json", "--agents", "3", "-o", tmp_path / "k6.json")
    assert ef1("export", tmp_path / "k6.json", "-o", tmp_path / "k6.lean").code == 0
    text = (tmp_path / "k6.lean").read_text("utf-8")
    assert not re.search(r"sorry|\baxiom |native|^import", text, re.MULTILINE)
    assert re.findall(r"^theorem (\w+)", text, re.MULTILINE)[-1] == "claim" and text.endswith("#print axioms claim\n")


@needs_lean
def test_true_verdicts_pass_and_false_ones_fail(tmp_path):
    names = ['"', "-/ sorry /-", "a\nb\\"]
    define = 'def goods(i, X):\n    "-/ /- \\n"\n    return min(v(i, X[i]) >= v(i, X[n]) for n in X)\n'
    values = {name: dict.fromkeys(names, 1) for name in names[:2]}
    data = verifier.solve(values, notion="goods and mms", define=define).to_json()
    hostile = read_statement(data)
    data["instance"]["valuations"] = dict.fromkeys(names[:2], [2, 1, 1])
    texts = list(map(to_lean, [hostile, read_statement(data), *statements([1])]))
    assert verdicts_of_lean(texts, tmp_path) == [True, False, True, False]


@needs_lean
def test_a_winding_passes_and_fails_without_a_cell(tmp_path):
    graph = verifier.Graphic([(1, 2), (1, 3), (1, 4), (2, 3), (2, 4), (3, 4)])
    claim = read_statement(
        verifier.prove(graph, 3, valuations="monotone", notion="ef1 and balanced", method="winding").to_json()
    )
    # The theorem is slow to check, so the false winding goes on where the true one ends.
    false = to_lean(replace(claim, cells=claim.cells[1:]))
    text = f"{to_lean(claim)}namespace Changed\n{false[false.index('def splits') :]}"
    (tmp_path / "k4.lean").write_text(text, "utf-8")
    printed = run_lean(tmp_path / "k4.lean").stdout
    assert printed.startswith("'claim' depends on axioms: [propext, Classical.choice, Quot.sound]\n")
    assert printed.count("error") == 1 and re.search(r"'Changed.claim' depends on axioms: \[[^]]*sorryAx", printed)


@needs_lean
def test_rules_constants_and_counts_are_exported(tmp_path):
    texts = [to_lean(statement) for name in OF_FORMAT_5 for statement in true_and_false(name)]
    assert verdicts_of_lean(texts, tmp_path) == [True, False] * len(OF_FORMAT_5)
