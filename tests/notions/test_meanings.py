"""What a claim means: one set of allocations, one language, and the promises of a caller's functions."""

import inspect
import json
import random
import re
from collections import Counter
from pathlib import Path

import pytest

import verifier
from assignment_truth import random_assignment
from random_definitions import one_round
from truth import random_setting

CLOSABLE = {"valuations": {agent: dict.fromkeys("xyz", 1) for agent in "AB"}, "closable": True}
VALUES = [[3, 4, 6, 0, 6, 7, 0, 6, 3, 9, 7, 5], [9, 0, 8, 8, 3, 1, 0, 0, 7, 3, 1, 5]]
INTERVALS = verifier.Custom(lambda bundle: not bundle or max(bundle) - min(bundle) + 1 == len(bundle))


def stored(result):
    return json.loads(json.dumps(result.to_json()))


def test_pareto_in_an_expression_may_open_closed_goods():
    instance = verifier.load(CLOSABLE)
    assert verifier.solve(instance, notion="ef and pareto").status == "none"
    assert verifier.solve(instance, notion="ef", pareto=True).status == "none"
    lie = stored(verifier.certify(instance, allocation={"A": ["y"], "B": ["x"]}, notion="ef"))
    assert verifier.check(lie) and not verifier.check(lie | {"notion": "ef and pareto"})


@pytest.mark.parametrize("seed", range(2))
def test_each_option_agrees_with_its_definition(seed):
    rng, seen = random.Random(seed), Counter()
    for _ in range(100):
        data, partial = random_assignment(rng) if rng.random() < 0.7 else (random_setting(rng, 4, 2), True)
        instance, notion = verifier.load(data), rng.choice(["ef", "ef1", "eq1"])
        pairs = [({"notion": notion, "pareto": True}, {"notion": f"{notion} and pareto"})]
        pairs += [({"notion": "epistemic-ef1"}, {"notion": "epistemic(ef1) and feasible"})]
        some = verifier.solve(instance, notion="feasible", partial=partial)
        for pair in pairs:
            results = [verifier.solve(instance, partial=partial, **options) for options in pair]
            if some:
                results += [verifier.certify(instance, allocation=some.allocation, partial=partial, **o) for o in pair]
            statuses = [result.status for result in results]
            assert statuses[::2] == statuses[1::2], (data, partial, pair)
            seen.update(statuses)
    assert seen.keys() == {"found", "none", "fair", "unfair"}


def test_an_audit_has_one_verdict_for_epistemic_ef1_and_says_that_goods_may_close():
    result = verifier.audit(verifier.load(CLOSABLE), allocation={"A": [], "B": ["x", "y", "z"]})
    assert (result.status, result.notions["eef1"], result.notions["eef"]) == ("fair", "fair", "fair")
    assert "may close goods" in result.message and "means feasible" in result.message
    verdict = verifier.check(stored(result))
    assert verdict and "eef1" not in verdict.message.partition("it fails")[2]


def test_a_definition_of_rivals_wins_but_not_in_the_library():
    own = "def rivals(i, X):\n    return all(v(i, X[i]) >= v(i, X[j]) for j in X)\n"
    instance = verifier.load(CLOSABLE)
    found = verifier.solve(instance, notion="rivals", define=own)
    none = verifier.solve(instance, notion="rivals and pareto", define=own)
    assert (found.status, none.status) == ("found", "none") and verifier.check(stored(none))


def test_claims_with_leftovers_range_over_rivals():
    path = verifier.Conflicts([("a", "b"), ("b", "c"), ("a", "c")])
    assert verifier.prove(path, 2, notion="eefx", partial=True).status == "holds"
    result = verifier.prove(path, 2, given="feasible", notion="pareto", partial=True)
    assert result.status == "refuted" and stored(result)["format"] == 4


@pytest.mark.parametrize("start", [0, 150, 300])
def test_random_definitions_have_one_verdict(start):
    seen = Counter(outcome for seed in range(start, start + 150) for outcome in one_round(seed))
    assert seen.keys() >= {"ill-typed", "found", "none", "holds", "refuted"}


ILL_TYPED = ["any(Y == X for Y in splits(X))", "i not in items(X)", "i == 0", "v(i, X[i]) * v(i, X[i]) > 0", "len(X)"]
ILL_TYPED += ["min((j for j in X), default=0) == 0", "True or X[0]", "ef(i, X, 1, 2)", "mine"]


@pytest.mark.parametrize("body", ILL_TYPED)
def test_an_ill_typed_definition_is_refused_on_every_route(body, tmp_path):
    """The evidence of these certificates never evaluates the notion, or evaluates it to the same."""
    fine, wrong = (f"def mine(i, X):\n    return {each}\n" for each in ("True", body))
    values = {"A": [1, 1, 1], "B": [1, 1, 1]}
    results = [
        verifier.solve(values, verifier.Uniform(1), notion="mine", define=fine),
        verifier.solve(values, minimums=2, notion="mine", define=fine),
        verifier.prove("free", 2, goods=2, notion="mine", define=fine),
        verifier.prove(verifier.Uniform(1), 2, goods=3, notion="mine", define=fine),
    ]
    for certificate in map(stored, results):
        assert verifier.check(certificate)
        assert not verifier.check(certificate | {"definitions": wrong})
        del certificate["definitions"]
        assert not any(verifier.check(certificate | {"notion": text}) for text in ("'any text'", "mine", "due", "1"))
    verifier.sweep("free", tmp_path, agents=2, max_goods=1, notion="mine", define=fine, workers=1)
    certificate = json.loads((tmp_path / "result.json").read_text())
    certificate["search"]["definitions"] = wrong
    (tmp_path / "result.json").write_text(json.dumps(certificate))
    assert not verifier.check(tmp_path)
    with pytest.raises(verifier.InputError):
        verifier.solve(values, notion="mine", define=wrong)


@pytest.mark.parametrize(
    ("text", "is_read"),
    [
        ('def mine(i, X):\n    "$\\underline{v}$, $\\xi$, \\N, \\\\u and 😀"\n    return True\n', True),
        ("def mine(α, X):\n    return ef1(α, X)\n", True),
        ("def mine[T](i, X):\n    return True\n", False),
        ("def mine(\U00011f04, X):\n    return True\n", False),
        ("def mine(i\u200d, X):\n    return True\n", False),
    ],
)
def test_a_text_has_one_verdict_on_every_python(text, is_read):
    honest = stored(verifier.solve([[1], [1]], notion="mine", define="def mine(i, X):\n    return True\n"))
    assert bool(verifier.check(honest | {"definitions": text})) == is_read
    if is_read:
        assert verifier.solve([[1], [1]], notion="mine", define=text)
    else:
        with pytest.raises(verifier.InputError, match="line 1"):
            verifier.solve([[1], [1]], notion="mine", define=text)


def test_a_definition_that_ends_in_a_backslash_is_bad_input(ef1, write):
    definitions = write("d.py", "def mine(i, X):\n    return True \\\n\n")
    run = ef1("solve", write("i.json", CLOSABLE), "--notion", "mine", "--define", definitions)
    assert run.code == 2 and "line 2" in run.err


def test_a_division_by_zero_names_its_line_and_the_audit_goes_on():
    text = "def fine(i, X):\n    return True\n\ndef mean(i, X):\n    return v(i, X[i]) / len(X[i]) >= 0\n"
    asked = {"allocation": {0: [0]}, "define": text}
    with pytest.raises(verifier.InputError, match=r"line 5.*divides by zero"):
        verifier.certify([[1], [1]], notion="mean", **asked)
    result = verifier.audit([[1], [1]], **asked)
    assert result.notions["fine"] == result.notions["ef1"] == "fair" and verifier.check(stored(result))
    assert any(row[0] == "mean" and "line 5" in row[2] for row in result.details["table"])


@pytest.mark.parametrize("command", [["solve"], ["prove"], ["hunt"], ["certify", "a.json"]])
def test_an_empty_notion_is_bad_usage(ef1, write, command):
    instance = write("i.json", {"valuations": {"A": {"x": 1}, "B": {"x": 1}}})
    run = ef1(command[0], instance, *(write(name, {"A": ["x"]}) for name in command[1:]), "--notion", "")
    assert run.code == 2 and "--notion" in run.err


@pytest.mark.parametrize("repeats", [1, 2])
@pytest.mark.parametrize(
    "asked", [{"objective": "utilitarian"}, {"objective": "nash"}, {"pareto": True}, {"notion": "mms"}]
)
def test_a_structure_that_is_not_closed_under_subsets_is_an_error(asked, repeats):
    with pytest.raises(verifier.InputError, match=r"accepts \{.*\} but not its subset \{.*\}"):
        verifier.solve([row * repeats for row in VALUES], INTERVALS, **{"notion": "feasible", "time_limit": 20} | asked)


@pytest.mark.parametrize("size", [6, 20])
def test_values_that_are_not_monotone_and_a_false_matroid_are_errors(size):
    def peaked(goods):
        return len(goods) if len(goods) < 4 else 1

    with pytest.raises(verifier.InputError, match=r"is worth 1, but its subset \{.*\} is worth"):
        verifier.certify([peaked, peaked], goods=range(size), allocation={0: range(size)}, notion="ef")
    sides = verifier.Custom(lambda goods: 0 not in goods or len(goods) == 1, range(size), matroid=True)
    with pytest.raises(verifier.InputError, match=r"no matroid's: it accepts \{0\} and the larger"):
        verifier.solve([[1] * size] * 2, sides, notion="ef")


@pytest.mark.parametrize(("size", "how"), [(6, "on every set"), (18, "on a sample only")])
def test_a_result_says_what_it_assumes(size, how):
    halves = verifier.Custom(lambda goods: 2 * len(goods) <= size)
    result = verifier.solve([list(range(size))] * 2, halves, notion="feasible", objective="utilitarian")
    assert how in result.assumptions and result.message.count(result.assumptions) == 1
    assert "subsets of an independent set are independent" in verifier.check(result).message
    assert size > 16 or "assumes" not in verifier.check(stored(result)).message


def test_the_verdict_says_whether_the_second_opinion_ran():
    def opinion(size, notion):
        result = verifier.solve([[1] * size] * 2, notion=notion)
        return verifier.check(result).second_opinion

    assert opinion(3, "ef") == opinion(3, "prop") == "enumeration agrees"
    assert opinion(21, "ef").startswith("not run") and "dropped after 4,000 steps" in opinion(9, "epistemic(ef)")


def test_a_search_says_from_which_size_it_speaks(tmp_path):
    text = "def some(i, X):\n    return len(items(X)) > 0\n"
    result = verifier.sweep("free", tmp_path, agents=2, max_goods=2, notion="some", define=text, workers=1)
    assert result and "from 1" in result.message and "from 1" in verifier.check(tmp_path).message


def test_claims_take_mixed_and_the_colouring_takes_chores(tmp_path):
    asked = {"given": "ef1", "notion": "prop", "mixed": True}
    assert verifier.prove("free", 2, goods=1, **asked).counterexample.mixed
    assert verifier.hunt("free", 2, goods=2, workers=1, time_limit=60, **asked).counterexample.mixed
    assert verifier.sweep("free", tmp_path, agents=2, max_goods=1, workers=1, **asked).counterexample.mixed
    parts = verifier.ef1_color([5, 1, 1, 1], None, 2, chores=True)
    assert sorted(map(sorted, parts)) == [[0], [1, 2, 3]]


def test_the_manual_offers_only_keywords_that_exist(tmp_path):
    """A call with the keyword may fail in any way, but for not knowing it."""
    manual = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    rows = re.findall(r"^\| `(\w+)\(.*Keywords(.*)$", manual, re.MULTILINE)
    assert [name for name, _ in rows] == ["solve", "order", "prove", "hunt", "sweep", "ef1_color"]
    for name, offered in rows:
        parameters = inspect.signature(getattr(verifier, name)).parameters
        for keyword in set(re.findall(r"`(\w+)`", offered)) - parameters.keys():
            assert name == "sweep", (name, keyword)
            with pytest.raises(verifier.InputError):
                verifier.sweep("free", tmp_path, **{"agents": 2, keyword: None, "notion": "no_such_notion"})
