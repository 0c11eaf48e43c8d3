"""The rules for notions that are judged by their definitions, on the inputs that they must refuse."""

import random
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

import verifier
from judging import valid
from verifier import checker
from verifier.checker.definitions import shortcuts, tables
from verifier.checker.definitions.values import Allocation
from verifier.checker.instance import Instance

STORED = Path(__file__).parent.parent / "stored"
DATA = {"goods": ["a", "b"], "valuations": {"A": [3, 1], "B": [3, 1]}}
CLAIM = {"status": "fair", "instance": DATA, "allocation": {"A": ["a"], "B": ["b"]}}


def test_unions_are_the_disjoint_unions():
    rng = random.Random(0)
    for _ in range(200):
        count = rng.randint(0, 5)
        listed = [rng.sample(range(2**count), rng.randint(0, min(6, 2**count))) for _ in range(rng.randint(0, 4))]
        reached = {0}
        for sets in listed:
            reached = {a | b for a in reached for b in sets if not a & b}
        given = [sum(1 << subset for subset in sets) for sets in listed]
        assert tables.unions(given, count, tuple) == sum(1 << subset for subset in reached)
        assert tables.can_cover(given, count, tuple) == (2**count - 1 in reached)


@pytest.mark.parametrize("kind", ["goods", "chores", "mixed"])
def test_a_bound_by_ranks_is_never_below_the_maximin_share(kind):
    rng, beyond_her_due = random.Random(kind), 0
    for _ in range(120):
        agents, size = rng.randint(1, 3), rng.randint(0, 7)
        row = [
            rng.choice([0, 1, 2, 4, 5, 5, 6, 30]) * (rng.choice([1, -1]) if kind == "mixed" else 1) for _ in range(size)
        ]
        weights = [1 if rng.random() < 0.9 else 3 for _ in range(agents)]
        names, utilities = "ABC"[:agents], [-value if kind == "chores" else value for value in row]
        data = {"kind": kind, "goods": list("abcdefg"[:size]), "valuations": dict.fromkeys(names, row)}
        instance = Instance(verifier.load(data | {"entitlements": dict(zip(names, weights))}).to_json(), "feasible")
        share = max(
            min(
                Fraction(weights[0], weights[j]) * sum(u for u, o in zip(utilities, owners) if o == j)
                for j in range(agents)
            )
            for owners in product(range(agents), repeat=size)
        )
        X = Allocation(tuple(range(agents)), {0: frozenset(range(size))}, frozenset(range(size)))
        assert not shortcuts.has_her_share_by_ranks(instance, 0, X, share - Fraction(1, 100))
        is_shown = shortcuts.has_her_share_by_ranks(instance, 0, X, share)
        beyond_her_due += is_shown and not shortcuts.has_her_due(instance, 0, X, share)
    assert beyond_her_due > 20 or kind == "mixed"


def test_a_bound_on_the_anyprice_share_is_checked():
    """B's share is 1: she can always afford one of the two goods, and no more at equal prices."""

    def passes(claim, **bound):
        bounds = [{"agent": "B", "among": ["A", "B"], "goods": ["a", "b"]} | bound]
        blame = {"agent": "B"} if claim["status"] == "unfair" else {}
        return valid(claim | {"notion": "aps", "evidence": {"reason": "definition", "aps": bounds} | blame})

    assert passes(CLAIM, prices=[2, 1]) and not valid(CLAIM | {"notion": "aps"})
    for forged in (
        {"prices": [1, 1]},
        {"prices": [2]},
        {"prices": [2, 1], "among": ["B"]},
        {"prices": [2], "goods": ["a"]},
    ):
        assert not passes(CLAIM, **forged)
    assert not passes(CLAIM | {"instance": DATA | {"structure": {"type": "uniform", "rank": 1}}}, prices=[2, 1])
    nothing = CLAIM | {"status": "unfair", "allocation": {"A": ["a", "b"]}}
    assert passes(nothing, mixture=[["1/2", ["a"]], ["1/2", ["b"]]])
    for mixture in ([[1, ["a"]]], [["1/2", ["a", "b"]]], [["1/2", ["a", "a"]], ["1/2", ["b"]]], []):
        assert not passes(nothing, mixture=mixture)


@pytest.mark.parametrize("path", sorted(STORED.glob("format-[12]/*.json")), ids=lambda path: path.name)
def test_the_rules_for_envy_refuse_entitlements_and_mixed_values(path):
    certificate = checker.loads(path.read_text())
    key = "counterexample" if "counterexample" in certificate else "instance"
    if "notion" in certificate and certificate.get("evidence", {}).get("reason") != "dense":
        instance = certificate[key]
        agents = instance.get("valuations") or instance.get("monotone_valuations") or ()
        changes = [{"kind": "mixed"}, {"entitlements": {agent: 1 + place for place, agent in enumerate(agents)}}]
        for change in changes if certificate["status"] not in ("found", "holds") else changes[:1]:
            verdict = checker.check(certificate | {key: instance | change})
            # An allocation may meet the definition too, and a better one stays better.
            assert not verdict or certificate["status"] == "found" or "dominated_by" in certificate


@pytest.mark.parametrize(
    "text",
    [
        "import os",
        "def ef1(i, X): return True\ndef f(i, X): return ef1(i, X)",
        "def v(i, S): return 0\ndef f(i, X): return v(i, X[i]) == 0",
        "def f(i, X): return True\ndef f(i, X): return True",
        "def f(i, X): return True\ndef unused(i, X): return True",
        "def f(i, X): return True or f(i, X)",
        "def f(i, X): return True or missing(i, X)",
        "def f(i, X): return X.agents",
        "def f(i, X): return (lambda: True)()",
        "def f(i, X): return 'yes'",
        "def f(i, X): return 0.5 < 1",
        "def f(i, X): return 2 ** 2",
        "def f(i, X): return [True]",
        "def f(i, X): return 1 / 0 > 0",
        "def f(i, X): return v(-1, X[i]) >= 0",
        "def f(i, X): return v(i, {-1}) >= 0",
        "def f(i, X): return ef1(i, X, 1, 2)",
        "def f(i, X): return ef1(i, X, i=i)",
        "def f(i, X): return efk(i, X)",
        "def f(i, X):\n    y = 1\n    return True",
        "@len\ndef f(i, X): return True",
        "def f(i, X): return " + "not " * 2000 + "True",
        5,
    ],
)
def test_a_definition_outside_the_language_proves_nothing(text):
    assert valid(CLAIM | {"notion": "f", "definitions": "def f(i, X): return ef1(i, X, alpha=1)"})
    assert not valid(CLAIM | {"notion": "f", "definitions": text})


def test_a_value_can_be_looped_over_twice():
    data = {"goods": list("abcdefghi"), "valuations": {"A": {}, "B": {}}}
    claim = {"status": "fair", "instance": data, "allocation": {"A": data["goods"]}, "notion": "f"}
    twice = "def parts(S): return subsets(S)\ndef some(S): return any(len(T) == 9 for T in parts(S))\n"
    twice += "def f(i, X): return some(items(X)) and all(len(T) > 0 for T in parts(items(X)))"
    assert not valid(claim | {"definitions": twice})


def test_the_second_opinion_catches_a_wrong_shortcut(monkeypatch):
    unfair = CLAIM | {"format": 3, "notion": "pmms", "allocation": {"A": ["a", "b"]}}
    monkeypatch.setattr(shortcuts, "has_her_due", lambda *_: True)
    assert checker.check(unfair)
    monkeypatch.setattr(checker.enumeration, "MOST_WORK", 40_000)
    assert "enumeration finds" in checker.check(unfair).message


def test_each_verdict_of_an_audit_is_checked():
    audit = verifier.audit(verifier.load(DATA), allocation=CLAIM["allocation"]).to_json()
    assert valid(audit) and not valid(audit | {"status": "unfair"})
    for notion, status in audit["notions"].items():
        opposite = "unfair" if status == "fair" else "fair"
        assert not valid(audit | {"notions": audit["notions"] | {notion: opposite}})
    other = {"ef": {"allocation": {"A": [], "B": []}, "evidence": {"reason": "infeasible"}}}
    assert not valid(audit | {"verdicts": audit["verdicts"] | other})
    assert not valid(audit | {"notions": audit["notions"] | {"ef": "unknown"}})
