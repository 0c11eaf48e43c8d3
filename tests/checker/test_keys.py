"""A valid certificate says nothing that was not checked, and enumeration stands behind the rules."""

import copy
import json
from pathlib import Path

import pytest

import verifier
from truth import case
from verifier import checker
from verifier.checker import claims, enumeration, verdicts

TESTS = Path(__file__).parents[1]
STORED = [path for path in sorted(TESTS.glob("stored/format-*/*")) if not path.name.startswith("instance")]
FORGED = {
    "pareto.json": "a rule needs additive values",
    "nash.json": "a rule needs additive values",
    "none.json": "a rule needs additive values",
    "refuted.json": "a rule needs additive values",
    "on-budgets": "no meaning for conjecture-2",
    "unchecked-bound.json": "'bound' has no place",
    "unchecked-ef1.json": "'ef1' has no place",
}


def read(path):
    folder = path if path.is_dir() else path.parent
    return checker.loads((path / "result.json" if path.is_dir() else path).read_text()), checker.Files(folder)


@pytest.mark.parametrize("path", sorted((TESTS / "forged").iterdir()), ids=lambda path: path.name)
def test_each_known_forgery_is_rejected(ef1, path):
    run = ef1("check", path, "--json")
    assert run.code == 1 and run.json["status"] == "invalid" and FORGED[path.name] in run.json["message"]


def objects_in(value, path=()):
    """Yield the path to each object, but for those that are for people."""
    if isinstance(value, dict):
        yield path
        for key in value.keys() - (set() if path else set(claims.FOR_PEOPLE)):
            yield from objects_in(value[key], (*path, key))
    elif isinstance(value, list):
        for place, entry in enumerate(value[:2]):
            yield from objects_in(entry, (*path, place))


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_an_unknown_key_is_invalid_at_any_depth(path):
    certificate, files = read(path)
    verdict = checker.check(certificate, files)
    assert verdict and checker.check(certificate | dict.fromkeys(claims.FOR_PEOPLE, "mine"), files) == verdict
    for keys in objects_in(certificate):
        inner = forged = copy.deepcopy(certificate)
        for key in keys:
            inner = inner[key]
        inner["surprise"] = None
        assert not checker.check(forged, files), keys


def test_a_key_of_another_kind_of_claim_is_invalid():
    samples = {path.name: read(path) for path in STORED}
    for name, (certificate, files) in samples.items():
        for other, _ in samples.values():
            # Any answer may be given a true count.
            for key in other.keys() - certificate.keys() - {*claims.FOR_PEOPLE, "count"}:
                if other[key] not in (False, [], {}) and checker.check(certificate | {key: other[key]}, files):
                    # These may be added truly: nothing need be left over, and the allocation may be EF1.
                    # A "no" stays one under Pareto optimality, and so do the shares of all agents.
                    stays = certificate["status"] in ("none", "unfair", "refuted") or name == "holds-mms.json"
                    if key == "notion" and other[key] == certificate["search"][key]:
                        continue
                    assert key in ("partial", "ef1") or (key == "pareto" and stays), (name, key)


@pytest.fixture
def rules_alone():
    """Unlike the other tests of this folder, these are about enumeration too."""


@pytest.fixture
def broken_rules(monkeypatch):
    for name in ("check_none", "check_unfair", "check_no_ordering"):
        monkeypatch.setattr(verdicts, name, lambda *_: None)
    for name in ("check_pareto", "check_objective", "_no_better_share"):
        monkeypatch.setattr(f"verifier.checker.optima.best.{name}", lambda *_: None)


INSTANCE = {"goods": ["a", "b"], "valuations": {"A": [3, 1], "B": [1, 2]}}
BEST, SWAPPED = {"A": ["a"], "B": ["b"]}, {"A": ["b"], "B": ["a"]}
ONE_GOOD = {"goods": ["a"], "valuations": {"A": [1], "B": [1]}}
NO_ORDERING = {"goods": list("abc"), "structure": {"type": "bases", "bases": [["a"], ["b"]]}}


def shares(split, **values):
    return {"shares": values, "share_evidence": dict.fromkeys("AB", {"split": split, "reason": "tree"})}


def optimum(**objective):
    return {"objective": objective, "objective_evidence": {}}


@pytest.mark.parametrize(
    ("true", "change"),
    [
        ({"status": "none", "notion": "ef", "instance": ONE_GOOD, "evidence": {"reason": ""}}, {"notion": "ef1"}),
        ({"status": "unfair", "notion": "ef", "allocation": SWAPPED, "evidence": {}}, {"allocation": BEST}),
        ({"allocation": BEST, "pareto": True, "pareto_evidence": {}}, {"allocation": SWAPPED}),
        *(
            ({"allocation": BEST} | optimum(name=name, optimal=True), {"allocation": SWAPPED})
            for name in ("nash", "leximin", "utilitarian")
        ),
        (
            {"allocation": SWAPPED} | optimum(name="utilitarian", bound={"value": 5}),
            optimum(name="utilitarian", bound={"value": 4}),
        ),
        (
            {"notion": "mms", "allocation": BEST} | shares([["a"], ["b"]], A=1, B=1),
            shares([["a", "b"], []], A=0, B=0),
        ),
    ],
)
def test_enumeration_rejects_what_a_broken_rule_lets_pass(true, change, broken_rules, monkeypatch):
    true = {"format": 2, "status": "found", "notion": "ef1", "instance": INSTANCE} | true
    assert checker.check(true) and "enumeration finds" in checker.check(true | change).message
    monkeypatch.setattr(enumeration, "MOST_WORK", 0)
    assert checker.check(true | change)


def test_enumeration_looks_for_an_ordering(broken_rules):
    claim = {"format": 1, "question": "order", "status": "none", "instance": NO_ORDERING, "evidence": {}}
    assert checker.check(claim) and not checker.check(claim | {"instance": {"goods": list("abc")}})


def test_the_message_comes_from_the_claim_alone():
    no = json.loads(json.dumps(verifier.solve(verifier.load(case("conflicts-k33")), notion="ef1").to_json()))
    verdict = verifier.check(no | {"message": "All is well.", "notes": {"by": "me"}})
    assert verdict.message == "Proved: no feasible allocation is ef1 for goods."
