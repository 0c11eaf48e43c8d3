"""Any claim in one line: `prove`, `search` and `hunt` from the definitions."""

import json
import random
import re
import sqlite3
from itertools import product
from pathlib import Path

import pytest

import verifier
from claim_truth import RandomClaim
from ef1_encodings.linear import linear_formula
from truth import Literature, frozen, subsets
from verifier.claims.running import cubes
from verifier.claims.symbolic import by_smt

OWN = """
def by_max(i, X):
    return all(v(i, X[i]) >= v(i, X[j]) - max((v(i, {g}) for g in X[j]), default=0) for j in X)

def by_share(i, X):
    return v(i, X[i]) >= max(min(v(i, Y[j]) for j in Y) for Y in splits(X))

def by_counting(i, X):
    return sum(v(i, X[j]) > v(i, X[i]) for j in X) == 0

def by_total_envy(i, X):
    return 2 * sum(v(i, X[j]) - v(i, X[i]) for j in X if v(i, X[j]) > v(i, X[i])) <= 0

def by_if(i, X):
    return all((True if v(i, X[i]) >= v(i, X[j]) else ef1(i, among(X, {i, j}))) for j in X)

def by_sign(i, X):
    return all(-max(v(i, X[j]), v(i, X[i])) / 3 >= (-v(i, X[i]) if len(X) > 0 else 0) / 3 for j in X)

def by_least_good(i, X):
    return all(not X[j] or v(i, X[i]) + min(v(i, {g}) for g in X[j]) >= v(i, X[j]) for j in X if j != i)

def by_pinning(i, X):
    return not all(not ef1(i, Y) for Y in splits(X) if X[i] == Y[i])

def first_is_content(i, X):
    return i != min(j for j in X) or ef(i, X)

def last_is_content(i, X):
    return any(i < j for j in X) or ef(i, X)

def above_a_half(i, X):
    return all(2 * v(i, {g}) >= 1 or v(i, {g}) == 0 for g in X[i])

def picks_a_set(i, X):
    return v(i, X[i] if ef(i, X) else items(X)) >= 0

def of_nothing(i, X):
    return min(v(i, {g}) for g in X[i] if v(i, {g}) > 0) >= 0

def by_zero(i, X):
    return v(i, X[i]) / len(X[i]) >= 0
"""


def line_of(name):
    return OWN[: OWN.index(f"def {name}(")].count("\n") + 2


@pytest.mark.parametrize("seed", range(8))
def test_random_claims_agree_with_the_literature(seed):
    rng, statuses = random.Random(seed), set()
    for _ in range(20):
        claim = RandomClaim(rng)
        result = verifier.prove(verifier.load(claim.bare), **claim.options())
        statuses.add(result.status)
        if result:
            assert not any(claim.refuting(claim.sample(rng)) for _ in range(8)), claim.options()
        else:
            data = result.to_json()
            assert claim.is_in_range(data["counterexample"])
            assert (data.get("allocation") and frozen(data["allocation"])) in claim.refuting(data["counterexample"])
    assert statuses == {"holds", "refuted"}


def test_on_binary_values_the_answer_is_that_of_all_instances():
    notions, goods = ["ef", "efx", "ef1", "mms", "prop1", "mxs", "eq1", "pareto"], ["a", "b", "c"]
    rows = list(product([0, 1], repeat=3))
    truths = [Literature({"goods": goods, "valuations": {"x": list(a), "y": list(b)}}) for a, b in product(rows, rows)]
    for given, notion in product(notions, repeat=2):
        holds = all(truth.is_fair(notion, x) for truth in truths for x in truth.fair(given))
        assert bool(verifier.prove("free", 2, goods=3, given=given, notion=notion, valuations="binary")) == holds


@pytest.mark.parametrize(
    ("own", "built_in"),
    [
        ("by_max", "ef1"),
        ("by_share", "mms"),
        ("by_counting", "ef"),
        ("by_total_envy", "ef"),
        ("by_if", "ef1"),
        ("by_sign", "ef"),
        ("by_least_good", "efx"),
        ("by_pinning", "eef1"),
    ],
)
def test_a_notion_written_another_way_is_the_same_notion(own, built_in):
    for given, notion in ((own, built_in), (built_in, own)):
        assert verifier.prove("free", 3, goods=3, given=given, notion=notion, define=OWN)
    assert verifier.prove("free", 2, goods=3, given="balanced", notion=own, define=OWN).status == "refuted"


def test_agents_who_are_compared_by_place_are_not_interchangeable():
    for given, notion in (
        ("first_is_content", "ef"),
        ("last_is_content", "ef"),
        ("first_is_content", "last_is_content"),
    ):
        assert verifier.prove("free", 2, goods=1, given=given, notion=notion, define=OWN).status == "refuted"
    held = verifier.prove("free", 2, goods=2, given="ef", notion="last_is_content", define=OWN).to_json()
    assert "no order" in verifier.check(held | {"evidence": held["evidence"] | {"places": False}}).message


def test_a_counterexample_has_fractions_only_if_it_must():
    found = verifier.prove("free", 1, goods=1, notion="above_a_half", define=OWN).counterexample.to_json()
    assert 0 < Literature(found).value("a1", frozenset(["g1"])) < 0.5
    small = verifier.prove("free", 2, goods=4, given="efx", notion="mms", valuations="identical,positive")
    assert sorted(small.counterexample.to_json()["valuations"]["a1"]) == [1, 1, 2, 2]


@pytest.mark.parametrize(
    ("notion", "construct"),
    [
        ("picks_a_set", "an if that chooses a set of items"),
        ("of_nothing", "a min that may be"),
        ("by_zero", "a division"),
    ],
)
def test_a_construct_with_no_formula_is_refused_with_its_line(ef1, write, notion, construct):
    options = "--agents", 2, "--goods", 2, "--given", "feasible", "--notion", notion, "--define", write("own.py", OWN)
    for command, workers in product(("prove", "hunt"), (1, 2)):
        run = ef1(command, "free", *options, "--workers", workers)
        assert run.code == 2 and f"own.py: line {line_of(notion)}: {construct}" in run.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("prove free --agents 2 --goods 3 --given aps", "aps, which needs"),
        ("prove free --agents 2 --goods 3 --given efz", '--given: names "efz"'),
        ("prove free --agents 2", "--goods must give"),
        ("prove free --goods 2 --agents 3 --entitlements 1,2", "has 2 numbers, but there are 3"),
        ("prove free --goods 2 --agents 2 --entitlements Share", "A target has no columns"),
        ("prove free --goods 2 --agents 2 --valuations monotone,submodular", "Give one of"),
        ("prove free --goods 2 --agents 2 --valuations monotone,mixed", "for additive values"),
        ("prove free --goods 2 --agents 2 --valuations positive --mixed", "Leave one out"),
        ("prove free --goods 2 --agents 2 --valuations mixed --chores", "not both"),
        ("prove free --goods 2 --agents 2 --valuations mixed --given efx", "no meaning with --mixed"),
        ("prove free --goods 2 --agents 2 --valuations postive", "positive"),
        ("prove free --goods 2 --agents 2 --given mms --partial", "cannot go with --partial"),
        ("prove free --goods 2 --agents 2 --given ef --estimate", "--estimate prices"),
        ("search problem-1 --given ef --out never", "has no meaning for problem-1"),
        ("search free --sample 3 --out never", "--sample has no meaning"),
    ],
)
def test_a_claim_with_no_meaning_is_refused(ef1, arguments, cause):
    run = ef1(*arguments.split())
    assert run.code == 2 and cause in run.err and not Path("never").exists()


def test_entitlements_come_from_the_option_or_the_file(ef1, write):
    bare, weighted = (
        {"goods": ["x", "y"]},
        {"valuations": {"A": {}, "B": {}, "C": {}}, "entitlements": {"A": 3, "B": 1, "C": 1}},
    )
    claim = "--given", "ef1", "--notion", "prop1", "--json"
    assert ef1("prove", write("bare.json", bare), "--agents", 3, *claim).code == 0
    for run in (
        ef1("prove", write("bare.json", bare), "--entitlements", "3,1,1", *claim),
        ef1("prove", write("w.json", bare | weighted), *claim),
    ):
        assert run.code == 1 and list(run.json["counterexample"]["entitlements"].values()) == [3, 1, 1]


def test_a_search_gives_a_smallest_counterexample_that_certify_confirms(ef1, write, tmp_path):
    command = (
        "search",
        "free",
        "--given",
        "efx",
        "--notion",
        "mms",
        "--valuations",
        "identical,positive",
        "--out",
        tmp_path / "s",
    )
    first, again = ef1(*command, "--json"), ef1(*command, "--json")
    assert (first.code, first.json["sizes"], len(first.json["counterexample"]["goods"])) == (1, [1, 2, 3], 4)
    assert again.json == first.json and ef1("check", tmp_path / "s").code == 0
    files = tmp_path / "s" / "counterexample.json", write("allocation.json", first.json["allocation"])
    assert [ef1("certify", *files, "--notion", notion).code for notion in ("efx", "mms")] == [0, 1]
    assert "different question" in ef1(*command, "--chores").err


def matroids_that_split(size, agents):
    """Return the independent sets of every labelled one."""
    sets, found = subsets(range(size)), []
    for chosen in product([False, True], repeat=len(sets)):
        family = {held for held, is_in in zip(sets, chosen) if is_in}
        is_closed = family and all(held - {good} in family for held in family for good in held)
        if is_closed and all(any(a | {g} in family for g in b - a) for a in family for b in family if len(a) < len(b)):
            owners = product(range(agents), repeat=size)
            parts = ([frozenset(g for g in range(size) if own[g] == a) for a in range(agents)] for own in owners)
            found += [family] * any(family.issuperset(split) for split in parts)
    return found


@pytest.mark.parametrize(
    ("given", "notion"), [("mms", "eefx"), ("ef1", "eef1"), (None, "efx"), ("prop", "mms"), (None, "ef1")]
)
def test_the_searches_on_matroids_agree_with_proofs_on_every_labelled_one(tmp_path, given, notion):
    claim = {"agents": 2, "given": given, "notion": notion, "valuations": "positive" if given else "additive"}
    for target in ("matroids", "own-matroids"):

        def holds(size, target=target):
            each = [verifier.Custom(family.__contains__, range(size)) for family in matroids_that_split(size, 2)]
            pairs = zip(each, each) if target == "matroids" else product(each, each)
            return all(verifier.prove(structures=dict(zip("ab", pair)), **claim) for pair in pairs)

        result = verifier.sweep(target, tmp_path / target, max_goods=3, workers=1, **claim)
        smallest = next((size for size in (1, 2, 3) if not holds(size)), None)
        assert smallest == (result.counterexample and len(result.counterexample.goods))


def test_a_folder_claims_no_more_than_it_proves(tmp_path):
    claim = {"given": "ef1", "notion": "prop1", "valuations": "positive", "max_goods": 3, "workers": 1}
    assert verifier.sweep("matroids", tmp_path, **claim)
    honest = json.loads((tmp_path / "result.json").read_text())

    def is_valid(**changes):
        (tmp_path / "result.json").write_text(json.dumps(honest | changes))
        return bool(verifier.check(tmp_path))

    lies = [
        {"target": "own-matroids"},
        {"target": "free"},
        {"max_goods": 4},
        {"notion": "prop"},
        {"given": "feasible"},
        {"agents": 3},
    ]
    lies += [{"entitlements": [5, 1]}, {"chores": True}, {"valuations": "monotone"}, {"sample": 1}, {"pareto": True}]
    assert not [lie for lie in lies if is_valid(search=honest["search"] | lie)]
    assert not is_valid(sizes=[1, 3]) and not is_valid(notion="prop") and is_valid()
    with sqlite3.connect(tmp_path / "state.sqlite") as database:
        database.execute("DELETE FROM evidence WHERE name GLOB 'cases/3/3/*'")
    assert "not all there" in verifier.check(tmp_path).message


def test_hard_cases_are_split_and_resumed_on_workers(monkeypatch, tmp_path):
    monkeypatch.setattr(by_smt, "FIRST_CONFLICTS", 2)
    monkeypatch.setattr(cubes, "CUBE_CONFLICTS", 120)
    monkeypatch.setattr(linear_formula, "MOST_PAIRS", 0)
    claim = {"goods": 4, "notion": "efx and pareto", "valuations": "positive", "state": tmp_path, "workers": 2}
    first = verifier.prove("free", 2, **claim)
    (case,) = first.details["evidence"]["cases"]
    assert first and len(case["proof"]["cases"]) == 4 and "cubes" not in verifier.prove("free", 2, **claim).stats
    # One bundle alone does not settle this, so the whole cases follow.
    assert verifier.prove("free", 3, goods=3, given="prop", notion="mefs", valuations="positive").status == "refuted"
    assert (
        verifier.prove("free", 3, goods=2, given="mms", notion="eef", valuations="identical,binary").status == "refuted"
    )


def test_a_false_lemma_of_z3_is_dropped(monkeypatch):
    honest = linear_formula.LinearFormula.proof

    def with_false_lemmas(self):
        atoms = {abs(literal) for lemma in self.lemmas for literal in lemma}
        self.lemmas |= {frozenset([sign * atom]): None for atom in atoms for sign in (1, -1)}
        return honest(self)

    monkeypatch.setattr(linear_formula.LinearFormula, "proof", with_false_lemmas)
    assert verifier.prove("free", 2, goods=4, given="mms", notion="ef1")


def test_cadical_alone_gives_the_same_answers(monkeypatch):
    def gives_up(self, smt, conflicts):
        raise linear_formula.GaveUp

    monkeypatch.setattr(linear_formula.LinearFormula, "_by_z3", gives_up)
    monkeypatch.setattr(linear_formula, "LONGER", 10**6)
    for valuations, status in (("positive", "holds"), ("additive", "refuted")):
        assert verifier.prove("free", 2, goods=3, notion="efx and pareto", valuations=valuations).status == status
    assert verifier.prove("free", 2, goods=4, given="mms", notion="ef1", valuations="identical,mixed")


@pytest.mark.parametrize(
    "arguments",
    [
        "free --agents 2 --goods 7 --given m1s --notion prop1",
        "free --agents 3 --goods 6 --given pmms --notion mms --chores",
        "free --agents 2 --goods 4 --notion mms --valuations submodular",
        "free --goods 2 --entitlements 3,1,1 --given ef1 --notion prop1",
        "matroids --agents 2 --goods 4 --given mms --notion efx --valuations positive",
        "own-matroids --agents 2 --goods 4 --given ef1 --notion efx",
    ],
)
def test_a_hunt_refutes_any_claim(ef1, tmp_path, arguments):
    run = ef1("hunt", *arguments.split(), "--workers", 1, "--out", tmp_path, "--json")
    assert run.code == 1 and ef1("check", tmp_path / "result.json").code == 0
    truth, data = Literature(run.json["counterexample"]), run.json
    if "given" in data:
        assert [truth.is_fair(data[key], frozen(data["allocation"])) for key in ("given", "notion")] == [True, False]
    else:
        assert truth.feasible() and not truth.fair(data["notion"])


def test_the_families_near_ties_hold_values_with_no_maximin_allocation():
    from verifier.claims.hunting import attempt, families, terms
    from verifier.questions.claim import ask_for_all

    free = verifier.Instance(goods=range(9))
    hunt = terms.Hunt(ask_for_all(free, "mms", agents=3, valuations="additive"), 9)
    near = families._near_ties(hunt, tuple(free.numbered_structures(3)), "as given", 30)
    rows = next(filter(None, (attempt.attempt(hunt, each, 10**6, 0).get("found") for each in near)))["rows"]
    truth = Literature({"goods": list("abcdefghi"), "valuations": dict(zip("xyz", rows))})
    shares = {agent: truth.share(agent) for agent in "xyz"}
    assert not any(all(truth.utility(a, x[a]) >= shares[a] for a in x) for x in truth.feasible())


def test_with_leftovers_a_witness_is_a_rival_and_a_split_has_no_meaning():
    claim = {"structure": verifier.Uniform(1), "agents": 2, "goods": 3, "partial": True}
    assert verifier.prove(notion="epistemic-ef1", **claim)
    by_definition = verifier.prove(notion="efk(1)", **claim).to_json()
    assert verifier.prove(notion="epistemic(efk(1))", **claim)
    assert "no meaning with leftovers" in verifier.check(by_definition | {"notion": "mms"}).message


def test_a_claim_stops_at_its_time_limit():
    assert verifier.prove("free", 3, goods=12, given="pmms", notion="ef1", time_limit=0.5).status == "unknown"
    assert verifier.hunt("free", 3, goods=12, given="efx", notion="ef1", time_limit=0.5).status == "unknown"


def test_a_counterexample_is_drawn_as_a_table_with_names_as_text(tmp_path):
    names = ["a_1", "[b]", r"\input{c}", "ж & 5%"]
    for valuations in ("identical,positive", "submodular"):
        result = verifier.prove(None, 2, goods=names, given="efx", notion="mms", valuations=valuations)
        verifier.draw(result, tmp_path / "table.tex")
        text = (tmp_path / "table.tex").read_text()
        assert r"\begin{tabular}" in text and r"\fbox" in text and r"a\_1" in text and r"\& 5\%" in text
        assert r"\input" not in text and "{0436}" in text
        rows = re.findall(r"^.* \\\\$", text, re.MULTILINE)
        assert len({len(re.findall(r"(?<!\\)&", row)) for row in rows}) == 1
        verifier.draw(result, tmp_path / "picture.svg")
        assert "Agent" in result._repr_html_()
