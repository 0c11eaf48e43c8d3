"""`ef1 audit`, and entitlements and mixed values on their way from a file to a picture."""

import json
import random
from pathlib import Path

import jsonschema
import pytest

import verifier
from truth import BUILT_IN, Literature, applies, random_setting

ROOT = Path(__file__).parents[2]
HEIRS = (ROOT / "examples" / "heirs.csv", "--entitlements", "Share", "--mixed")
ALLOCATION = ROOT / "examples" / "heirs-allocation.json"


@pytest.mark.parametrize("seed", range(12))
def test_an_audit_agrees_with_the_literature(seed):
    rng = random.Random(seed)
    truth = Literature(random_setting(rng, 4, 3))
    for bundles in truth.feasible()[seed : seed + 1]:
        result = verifier.audit(verifier.load(truth.data), allocation=bundles)
        notions = [notion for notion in BUILT_IN if applies(notion, truth.data)]
        assert result.notions == {name: "fair" if truth.is_fair(name, bundles) else "unfair" for name in notions}
        assert result and verifier.check(result.to_json()) and "<table>" in result._repr_html_()


def test_an_audit_says_who_is_wronged_and_by_how_much():
    """Of 12, Bo has 2. Her maximin share is 6, and she has 4 in the least EF1 allocation."""
    rows = dict.fromkeys(["Ann", "Bo"], [4, 4, 2, 2])
    result = verifier.audit(
        rows, allocation={"Ann": [0, 1, 2], "Bo": [3]}, define="def two(i, X): return len(X[i]) > 1"
    )
    why = {name: reason for name, _, reason in result.details["table"]}
    assert why["ef"] == '"Bo" envies "Ann" too much, by 8.' and why["eq1"] == '"Bo" is 4 short beside "Ann".'
    assert why["prop"] == '"Bo" is 4 short.' and why["aps"] == '"Bo" is 4 short of her share.'
    assert why["m1s"] == '"Bo" is 2 short of her share.' and why["pmms"] == '"Bo" is 4 short of her share beside "Ann".'
    assert why["eefx"].startswith('"Bo" has no witness') and why["two"].startswith('"Bo"') and not why["pareto"]


def test_the_exit_code_of_an_audit_tells_feasibility(ef1, write, tmp_path):
    run = ef1("audit", HEIRS[0], ALLOCATION, *HEIRS[1:], "--json", "-o", tmp_path / "c.json")
    assert run.code == 0 and run.json["notions"]["ef"] == "unfair" and "efx" not in run.json["notions"]
    assert ef1("check", tmp_path / "c.json").code == 0
    run = ef1("audit", HEIRS[0], write("a.json", {"Ida": ["House"]}), *HEIRS[1:], "--json")
    assert run.code == 1 and set(run.json["notions"].values()) == {"unfair"}


def test_a_slow_notion_does_not_cost_the_others_their_verdicts():
    endless = "def slow(i, X): return all(len(S) >= 0 for S in subsets(items(X)))"
    allocation = {0: range(20), 1: range(20, 40)}
    result = verifier.audit([[1] * 40] * 2, allocation=allocation, define=endless, time_limit=5)
    assert result and result.notions["slow"] == "unknown" and result.notions["prop"] == result.notions["pmms"] == "fair"
    assert verifier.check(result)


@pytest.mark.parametrize(
    ("name", "text", "options"),
    [
        ("t.csv", "Who,Share,a,b\nA,0.75,1,-2\nB,1/4,-1/2,3", ["--entitlements", "share"]),
        ("t.csv", "Who,Share,a,b\nA,75%,1,-2\nB,25%,-0.5,3", ["--entitlements", "Share"]),
        ("t.csv", "Who;a;b\nA;1;−2\nB;-0,5;3", ["--entitlements", "3/4,0.25"]),
        ("t.csv", "Item,A,B\na,1,-0.5\nShare,0.75,0.25\nb,-2,3", ["--entitlements", "Share", "--transpose"]),
        ("t.csv", "p,q,r,s\nA,a,1,0.75\nA,b,-2,\nB,a,-0.5,0.25\nB,b,3,1/4", ["--long", "p,q,r", "--entitlements", "s"]),
        ("t.csv", "Who,a,b\nA,ok,no\nB,-0.5,3", ["--scores", "ok=1,no=-2", "--entitlements", "0.75,0.25"]),
        ("t.csv", "name,source,target,A,B\na,x,y,1,-0.5\nb,y,z,-2,3", ["--entitlements", "0.75,0.25"]),
        ("t.json", {"valuations": {"A": {"a": 1, "b": -2}, "B": {"a": -0.5, "b": 3}}}, ["--entitlements", "0.75,0.25"]),
        (
            "t.json",
            {
                "valuations": {"A": {"a": 1, "b": -2}, "B": {"a": -0.5, "b": 3}},
                "agent_entitlements": {"A": 0.75, "B": 0.25},
            },
            [],
        ),
    ],
)
def test_entitlements_and_signs_are_read(ef1, write, name, text, options):
    data = ef1("show", write(name, text), "--mixed", *options, "--json").json
    assert data["kind"] == "mixed" and data["entitlements"] == {"A": "3/4", "B": "1/4"}
    assert data["valuations"] == {"A": [1, -2], "B": ["-1/2", 3]} and verifier.load(data).to_json() == data
    schema = json.loads((ROOT / "docs" / "instance.schema.json").read_text())
    jsonschema.validate(data, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(data | {"kind": "goods"}, schema)
    assert "--mixed" in ef1("show", write(name, text), *options).err


@pytest.mark.parametrize(
    ("change", "options", "said"),
    [
        ({}, ["--entitlements", "1,2,3"], "has 3 numbers, but there are 2 agents"),
        ({}, ["--entitlements", "1,0"], "must be positive"),
        ({}, ["--entitlements", "Share"], 'has no column "Share"'),
        ({"entitlements": {"A": 1}}, [], 'lacks the agent "B"'),
        ({"entitlements": {"A": 1, "B": 1, "C": 1}}, [], '"C", which is not an agent'),
        ({"kind": "chores"}, ["--mixed"], "costs of chores"),
        ({"kind": "mixed"}, ["--chores"], "either sign"),
        ({}, ["--chores", "--mixed"], "not both"),
    ],
)
def test_bad_entitlements_and_kinds_are_refused(ef1, write, change, options, said):
    run = ef1("solve", write("i.json", {"goods": ["a"], "valuations": {"A": [1], "B": [1]}} | change), *options)
    assert run.code == 2 and said in run.err


@pytest.mark.parametrize(
    ("options", "said"),
    [(["--entitlements", "2,1"], "entitled to 2, 1"), (["--mixed"], "mixed"), (["--notion", "prop1"], "prop1")],
)
def test_a_claim_about_all_valuations_ignores_no_part_of_the_question(ef1, write, tmp_path, options, said):
    assert ef1("prove", write("t.csv", "Who,a,b\nAnn,1,2\nBo,3,5\n"), *options, "-o", tmp_path / "c.json").code == 0
    assert said in ef1("check", tmp_path / "c.json").out


@pytest.mark.parametrize(
    "command", [["solve", "--notion", "prop1"], ["solve", "--notion", "eq"], ["audit", ALLOCATION]]
)
def test_any_notion_can_be_drawn(ef1, command, tmp_path):
    run = ef1(command[0], HEIRS[0], *command[1:], *HEIRS[1:], "-o", tmp_path / "c.json")
    views = ["instance"] if run.code else ["allocation", "witness", "envy", "instance"]
    for view in ["auto", *views, *(["table"] if command[0] == "audit" else [])]:
        assert ef1("draw", tmp_path / "c.json", "--view", view, "-o", tmp_path / "c.tex").code == 0
        assert (
            run.code or view == "instance" or ("Ida" if view != "table" else "pmms") in (tmp_path / "c.tex").read_text()
        )
