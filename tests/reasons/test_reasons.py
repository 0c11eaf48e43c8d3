"""What --explain says is true: its numbers are the instance's, and its table has every case."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

import verifier
from exporting import random_verdict
from truth import Literature, frozen
from verifier.reasons import reasons_for

ROOT = Path(__file__).parents[2]
THREE_LEVELS = ROOT / "examples" / "three-levels.json"


def goods_in(text):
    return frozenset(re.findall(r"g\d+", text))


def assert_values_are_hers(data, agent, words):
    truth = Literature(data["instance"], data.get("partial", False))
    for whole, gone, stated in re.findall(r"(?:^|, |: )[vc]\((\{[^}]*\})( - \{[^}]*\})?\) = ([-\d/]+)", words):
        assert truth.value(agent, goods_in(whole) - goods_in(gone)) == Fraction(stated), words
    for left, sign, right in re.findall(r"= ([-\d/]+) ([<>]) ([-\d/]+)(?: =|,)", words):
        assert Fraction(left) < Fraction(right) if sign == "<" else Fraction(left) > Fraction(right), words


@pytest.mark.parametrize("first", [200, 300])
def test_each_no_has_a_true_reason(first):
    tables = objections = 0
    for data in (random_verdict(seed).to_json() for seed in range(first, first + 100)):
        lines, table, _ = reasons_for(data) if data["status"] in ("none", "unfair") else ((), (), ())
        truth = Literature(data["instance"], data.get("partial", False))
        if table:
            tables, feasible = tables + 1, list(map(frozen, truth.feasible()))
            rows = [dict(zip(table[0], row)) for row in table[1:]]
            assert sum(int(row.get("Alike", 1)) for row in rows) == len(feasible)
            for row in rows:
                assert {agent: goods_in(row[agent]) for agent in truth.agents} in feasible
                assert_values_are_hers(data, row["Who objects"], row["Why"])
        elif data["status"] == "unfair":
            is_feasible = frozen(data["allocation"]) in map(frozen, truth.feasible())
            assert (lines[0] == "The allocation is not feasible.") != is_feasible
            for line in lines if is_feasible else ():
                objections += 1
                assert_values_are_hers(data, line.split()[0], line)
    assert tables > 5 and objections > 5


def test_a_share_comes_with_its_split():
    result = verifier.certify({"A": [3, 2, 2, 1], "B": [1] * 4}, allocation={"A": [0], "B": [1, 2, 3]}, notion="mms")
    assert re.search(r"A objects: v\(\{0\}\) = 3 < 4, her share: the split .* is worth 4, 4", verifier.explain(result))


def test_agents_who_are_put_in_order_are_not_merged():
    define = "def f(i, X):\n    return all(v(i, X[i]) > v(i, X[j]) + 1 for j in X if j > i)\n"
    assert "<->" not in verifier.explain(verifier.solve([[1], [1]], notion="f", define=define))
    assert "0 <-> 1" in verifier.explain(verifier.solve([[1], [1]], notion="ef"))


def test_past_a_page_it_points_to_the_export():
    result = verifier.solve([[2**k for k in range(8)]] * 2, notion="ef")
    assert "do not fit on a page" in verifier.explain(result) and "ef1 export" in verifier.explain(result)


def test_each_call_and_each_circuit_is_shown(ef1):
    assert "Level 3" in ef1("solve", THREE_LEVELS, "--explain").out
    run = ef1("solve", THREE_LEVELS, "--explain", "--oracle", "sat", "--json")
    counts, graph = run.json["stats"], verifier.load(THREE_LEVELS)
    assert run.err.count("  IsEpiBundle for") == counts["IsEpiBundle calls"]
    assert run.err.count("  EF1Color for") == counts["EF1Color calls"]
    circuits = [graph.numbers(text.split(", ")) for text in re.findall(r"Cut the circuit \{(.*?)\}", run.err)]
    is_forest = graph.shared_structure().is_independent
    assert circuits and all(not is_forest(circuit) and is_forest(circuit[1:]) for circuit in circuits)


def test_the_cyclic_method_shows_its_cuts(ef1):
    run = ef1("solve", ROOT / "examples" / "paper-k4-monotone.json", "--method", "cyclic", "--explain")
    assert "The opposite arc" in run.out and "The cut is {" in run.out


def test_tex_has_the_claim_in_words_and_names_as_text(tmp_path):
    structure = verifier.Conflicts([("a", r"\b"), ("a", "c%")])
    result = verifier.solve({name: {"a": 0, r"\b": 1, "c%": 1} for name in "xy"}, structure, notion="ef1")
    verifier.draw(result, tmp_path / "why.tex", view="reasons")
    text = (tmp_path / "why.tex").read_text().replace("{}", "")
    assert "includes none of the sets" in text and "Envy-free up to one item" in text and "Who objects" in text
    assert "type" not in text and r"c\%" in text and not re.search(r"\\b\b", text)


def test_every_command_numbers_the_goods_from_one(tmp_path):
    claim = {"notion": "ef", "agents": 2}
    by_search = verifier.sweep("free", tmp_path, workers=1, **claim)
    results = [by_search, verifier.prove("free", goods=1, **claim), verifier.hunt("free", goods=1, **claim)]
    assert [result.counterexample.goods for result in results] == [["g1"]] * 3
