"""Claims about what a rule returns, and claims with a `?`."""

import csv
import json
from fractions import Fraction
from itertools import product

import pytest

import verifier
from truth import CASES, RULES, Literature, frozen

TINY = Fraction(1, 10**9)


def rows(name):
    """The slowest row is left to the benchmarks."""
    with (CASES / "notions" / name).open() as file:
        return [row for row in csv.DictReader(file) if row["valuations"] != "submodular"]


def ask(row):
    target = verifier.load(CASES / "notions" / row["structure"]) if row["structure"] else "free"
    options = {key: row[key] for key in ("given", "notion", "valuations") if row[key]}
    options |= {} if row["structure"] else {"goods": int(row["goods"])}
    return verifier.prove(target, int(row["agents"]), chores=bool(row["chores"]), **options)


@pytest.mark.parametrize("row", rows("rules.csv"), ids=lambda row: f"{row['given']}-{row['notion']}")
def test_each_claim_about_a_rule(row):
    result = ask(row)
    assert result.status == row["answer"]
    if not result:
        truth, bundles = Literature(result.counterexample.to_json()), frozen(result.allocation)
        assert truth.is_fair(row["given"], bundles) and not truth.is_fair(row["notion"], bundles)


@pytest.mark.parametrize("row", rows("constants.csv"), ids=lambda row: f"{row['given']}-{row['constant']}")
def test_each_constant_has_a_tight_instance(row):
    result, constant = ask(row), Fraction(row["constant"])
    assert result.to_json()["constant"] == {"proved": row["constant"], "limit": row["constant"]}
    truth, bundles = Literature(result.counterexample.to_json()), frozen(result.allocation)
    assert truth.is_fair(row["given"], bundles) and truth.is_fair(("mms", constant), bundles)
    assert not truth.is_fair(("mms", constant + (-TINY if row["chores"] else TINY)), bundles)


def test_on_binary_values_rules_do_what_they_do_on_all_instances():
    values = list(map(list, product([0, 1], repeat=3)))
    truths = [Literature({"goods": list("abc"), "valuations": {"x": a, "y": b}}) for a, b in product(values, values)]
    for given, notion in [*product(RULES, [*RULES, "efx", "eq1"]), *product(["pareto", "efx"], RULES)]:
        holds = all(truth.is_fair(notion, x) for truth in truths for x in truth.fair(given))
        assert bool(verifier.prove("free", 2, goods=3, given=given, notion=notion, valuations="binary")) == holds


def test_a_nash_optimum_is_ef1_for_all_real_values():
    result = verifier.prove("free", 2, goods=4, given="nash", notion="ef1")
    assert result and "formulas.majorizes" in verifier.check(result).rules


@pytest.mark.parametrize("name", [*RULES, "worst_off"])
def test_a_definition_of_the_user_with_the_name_of_a_rule_keeps_its_meaning(name):
    own = f"def {name}(i, X): return len(X[i]) == 1"
    result = verifier.solve([[5, 5], [1, 1]], notion=name, define=own, count=True)
    assert result.count == 2 and verifier.check(result)
    assert verifier.solve([[5, 5], [1, 1]], notion=name, define=own).to_json()["format"] == 3
    other = "leximin" if name != "leximin" else "nash"
    assert verifier.solve([[1, 1, 1], [1, 1, 1]], notion=f"{other} or {name}", define=own, count=True).count == 6


def test_a_claim_that_no_number_saves_is_refuted():
    own = "def slack(i, X, a): return all(v(i, X[i]) + a * v(i, X[i]) >= v(i, X[j]) for j in X)"
    result = verifier.prove("free", 2, goods=1, notion="slack(?)", define=own)
    assert result.status == "refuted" and "constant" not in result.to_json()
    assert "whatever the number" in verifier.check(result).message


def test_a_claim_that_holds_with_each_number_has_no_limit():
    result = verifier.prove("free", 3, goods=2, notion="mms(?)")
    assert result and result.to_json()["constant"]["limit"] is None


def test_a_search_finds_the_constant_over_all_sizes_and_opens_again(ef1, tmp_path):
    command = ["search", "matroids", "--agents", 2, "--max-goods", 4, "--given", "ef1", "--notion", "mms(?)"]
    for _ in range(2):
        run = ef1(*command, "--out", tmp_path / "out", "--workers", 1, "--json")
        assert run.code == 0 and run.json["constant"] == {"proved": "1/2", "limit": "1/2"}
    assert ef1("check", tmp_path / "out").code == 0
    stored = json.loads((path := tmp_path / "out" / "result.json").read_text())
    for constant in ({"proved": "3/5", "limit": "3/5"}, {"proved": "1/2", "limit": "2/5"}):
        path.write_text(json.dumps(stored | {"constant": constant}))
        assert ef1("check", tmp_path / "out").code == 1


def test_a_limit_on_a_claim_is_named():
    own = "def many(i, X): return sum(1 for Y in splits(X) if all(ef1(j, Y) for j in Y)) >= 2"
    with pytest.raises(verifier.InputError, match="limit of 200,000 cases"):
        verifier.prove("free", 2, goods=5, notion="many", define=own)
