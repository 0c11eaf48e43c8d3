"""Objectives, Pareto optimality, maximin shares and leftovers, against enumeration."""

import itertools
import json
import random
from collections import Counter

import pytest

import verifier
from truth import CASES, MATROIDS, NOTIONS, OTHERS, Truth, case, frozen, random_instance, random_twins, random_values
from verifier.methods.efficiency import branch_and_bound, market, maximin
from verifier.optima import tree

OBJECTIVES = ["nash", "leximin", "utilitarian"]


@pytest.fixture(autouse=True)
def always_relax(monkeypatch):
    monkeypatch.setattr(tree, "FEW_ALLOCATIONS", 0)


def setting(seed, partial=None, shared=False):
    rng = random.Random(seed)
    agents, chores = rng.choice([1, 2, 2, 3, 3, 3, 4]), rng.random() < 0.35
    partial = rng.random() < 0.3 if partial is None else partial
    kinds = rng.choice([["uniform"], ["conflicts"], MATROIDS, OTHERS] + [["free"]] * 3 * (not partial))
    size = rng.randint(4, min(7, 9 - agents) - (partial and agents < 4))
    if seed % 11 == 0:
        size, kinds = rng.randint(0, 3), ["free", "uniform"]
    make = rng.choice([random_instance, random_twins])
    data = make(rng, kinds, size, agents, chores, rng.random() < 0.15, not shared and rng.random() < 0.3)
    notions = [*NOTIONS[: 5 - chores], "feasible"] + ["mms"] * ("structure" in data and not partial)
    return rng, Truth(data, partial), verifier.load(data), notions


@pytest.mark.parametrize("block", range(6))
def test_optima_agree_with_enumeration(block, monkeypatch):
    if block % 2:
        # Without good guesses, the search itself must find each better allocation.
        monkeypatch.setattr("verifier.optima.polish.MOST_TRIES", 0)
        monkeypatch.setattr(tree.Tree, "_rounded", lambda self: None)
        monkeypatch.setattr(branch_and_bound, "FIRST_NODES", 3)
    found = 0
    for seed in range(60 * block, 60 * block + 60):
        rng, truth, instance, notions = setting(seed)
        for objective in OBJECTIVES[truth.chores :]:
            notion, pareto = rng.choice(notions), rng.random() < 0.25
            fair = truth.undominated(truth.fair(notion)) if pareto else truth.fair(notion)
            result = verifier.solve(instance, notion=notion, objective=objective, pareto=pareto, partial=truth.partial)
            if not fair:
                assert result.status == "none", (seed, objective, notion)
                continue
            found += 1
            assert frozen(result.allocation) in fair and result.objective["optimal"], (seed, objective, notion)
            assert truth.score(objective, frozen(result.allocation)) == max(truth.score(objective, x) for x in fair)
    assert found > 80


def test_pareto_optimality_agrees_with_enumeration():
    seen = Counter()
    for seed in range(180):
        rng, truth, instance, notions = setting(seed)
        for notion in rng.sample(notions, 3):
            fair, asked = truth.fair(notion), {"notion": notion, "pareto": True, "partial": truth.partial}
            best, result = truth.undominated(fair), verifier.solve(instance, **asked)
            assert frozen(result.allocation) in best if best else result.status == "none", (seed, notion)
            seen["only dominated ones"] += bool(fair) and not best
            for bundles in rng.sample(fair, min(2, len(fair))):
                result = verifier.certify(instance, allocation=bundles, **asked)
                assert result.status == ("fair" if bundles in best else "unfair"), (seed, notion)
                if not result:
                    old, new = truth.utilities(bundles), truth.utilities(frozen(result.dominated_by))
                    assert frozen(result.dominated_by) in truth.feasible()
                    assert old != new and all(a <= b for a, b in zip(old, new))
                seen[result.status] += 1
    assert len(+seen) == 3


@pytest.mark.parametrize("method", ["as it comes", "by bundles", "by owners"])
def test_shares_agree_with_enumeration(method, monkeypatch):
    if method != "as it comes":
        monkeypatch.setattr(maximin, "_evened_out", lambda judge, split: split)
    if method == "by owners":
        monkeypatch.setattr("verifier.bundles.decisions.MOST_GOODS", 0)
    statuses = Counter()
    for seed in range(90):
        rng, truth, instance, _ = setting(seed, partial=False, shared=True)
        fair, result = truth.fair("mms"), verifier.solve(instance, notion="mms")
        assert frozen(result.allocation) in fair if fair else result.status == "none", seed
        for bundles in rng.sample(truth.feasible(), min(1, len(truth.feasible()))):
            assert result.shares == {agent: abs(truth.share(agent)) for agent in truth.agents}, seed
            statuses[status := verifier.certify(instance, allocation=bundles, notion="mms").status] += 1
            assert status == ("fair" if bundles in fair else "unfair"), seed
    assert min(statuses["fair"], statuses["unfair"]) > 10


def test_three_agents_without_their_maximin_shares():
    """The values are those of Feige, Sapir and Tauber (arXiv:2104.04977)."""
    rows = [[1, 16, 23, 26, 4, 10, 12, 19, 9], [1, 16, 22, 26, 4, 9, 13, 20, 9], [1, 15, 23, 25, 4, 10, 13, 20, 9]]
    result = verifier.solve(rows, notion="mms")
    assert result.status == "none" and result.shares == {0: 40, 1: 40, 2: 40}


@pytest.mark.parametrize("oracle", ["auto", "sat", "cpsat"])
def test_leftovers_agree_with_enumeration(oracle):
    seen = Counter()
    for seed in range(90):
        rng, truth, instance, notions = setting(seed, partial=True)
        for notion in rng.sample(notions, 3):
            fair, asked = truth.fair(notion), {"notion": notion, "partial": True, "oracle": oracle}
            result = verifier.solve(instance, **asked)
            assert frozen(result.allocation) in fair if fair else result.status == "none", (seed, notion)
            if fair:
                assert set(result.leftover) == set(truth.goods).difference(*result.allocation.values())
            bundles = rng.choice(truth.feasible())
            wasteful = bundles | {"a0": frozenset(sorted(bundles["a0"])[1:])}
            for given in (bundles, wasteful):
                assert bool(verifier.certify(instance, allocation=given, **asked)) == (given in fair), (seed, notion)
            seen[result.status, bool(result.leftover)] += 1
    assert len(seen) == 3 and min(seen.values()) > 10


def conflict_path(costs):
    return verifier.Instance([costs] * 2, verifier.Conflicts([(0, 1), (1, 2), (2, 3)]), chores=True)


def test_known_answers_with_leftovers():
    """The paths are from Kumar and others, and the monotone instance from Igarashi and others."""
    instance = conflict_path([1, 3, 1, 3])
    verdicts = Counter()
    for owners in itertools.product([0, 1, None], repeat=4):
        given = {agent: [chore for chore, owner in enumerate(owners) if owner == agent] for agent in (0, 1)}
        if verifier.certify(instance, allocation=given, notion="feasible", partial=True):
            verdicts[verifier.certify(instance, allocation=given, notion="ef1", partial=True).status] += 1
    assert verdicts == {"fair": 4, "unfair": 2}
    assert verifier.solve(conflict_path([1, 1, 1, 4]), notion="efx", partial=True).status == "none"
    assert verifier.solve(verifier.load(case("conflicts-monotone")), notion="ef1", partial=True).status == "none"


def test_none_suggests_leftovers_only_when_the_goods_do_not_fit():
    five_cycle = verifier.Conflicts([(good, (good + 1) % 5) for good in range(5)])
    for structure in (verifier.Uniform(2), five_cycle):
        assert "--partial" in verifier.solve([[1] * 5] * 2, structure).message
        assert verifier.solve([[1] * 5] * 2, structure, partial=True).leftover
    assert "--partial" not in verifier.solve(verifier.load(case("conflicts-k33")), notion="ef1").message


def test_the_default_is_pareto_optimal_on_small_plain_instances():
    for seed in range(150):
        rng = random.Random(seed)
        agents = rng.randint(1, 4)
        data = random_instance(rng, ["free"], rng.randint(0, 9 - agents), agents)
        truth = Truth(data)
        for notion in ("epistemic-ef1", rng.choice([*NOTIONS[1:], "mms", "feasible"])):
            best, result = truth.undominated(truth.fair(notion)), verifier.solve(verifier.load(data), notion=notion)
            assert not best or frozen(result.allocation) in best, (seed, notion)


def test_the_market_ends_in_an_ef1_and_pareto_optimal_allocation():
    for seed in range(150):
        rng = random.Random(seed)
        common, spread = [rng.randint(0, 99) for _ in range(12)], rng.choice([0, 2, 30])
        rows = [[v * (rng.random() < 0.8) + rng.randint(0, spread) for v in common] for _ in range(5)]
        rows = [[int(v == 1 or v > 20) for v in row] for row in rows] if seed % 5 == 0 else rows
        bundles = market.market_allocation(rows, 20 * 60)
        assert verifier.certify(rows, allocation=dict(enumerate(bundles)), notion="ef1", pareto=True), seed


def test_cheap_improvements_dominate_the_papers_answer():
    better = 0
    for seed in range(120):
        rng = random.Random(seed)
        data = random_instance(rng, MATROIDS, 9, 4, chores=seed % 3 == 0)
        data["valuations"] = {agent: random_values(rng, 9) for agent in data["valuations"]}
        truth, instance = Truth(data), verifier.load(data)
        if data["structure"]["type"] != "free" and (plain := verifier.solve(instance, explain=True)):
            old, new = (truth.utilities(frozen(x.allocation)) for x in (plain, verifier.solve(instance)))
            assert all(a <= b for a, b in zip(old, new)) and "improved" not in plain.details
            better += old != new
    assert better > 40


@pytest.mark.parametrize(("objective", "chores"), [("nash", False), *itertools.product(OBJECTIVES[1:], [False, True])])
def test_out_of_time_gives_the_best_so_far_and_a_checked_bound(objective, chores, monkeypatch):
    def too_slow(self):
        raise verifier.OutOfTime("The time limit ran out.")

    monkeypatch.setattr(branch_and_bound.Tree, "solutions", too_slow)
    monkeypatch.setattr(verifier.Instance, "is_assignment", lambda self: False)
    for seed in range(25):
        rng = random.Random(seed)
        truth = Truth(random_instance(rng, ["free", "uniform"], 6, 3, chores, monotone=seed % 5 == 0))
        if fair := truth.fair("ef1"):
            result = verifier.solve(verifier.load(truth.data), notion="ef1", objective=objective)
            assert result.status == "found" and result.objective["optimal"] is False and "not proved" in result.message
            assert "The optimum" in result.message and frozen(result.allocation) in fair
            best = max(truth.score(objective, x) for x in fair)
            if best > truth.score(objective, frozen(result.allocation)):
                assert not verifier.check(result.to_json() | {"objective": result.objective | {"optimal": True}})


def test_a_real_time_limit_keeps_the_allocation(ef1, write):
    rng = random.Random(0)
    row = [rng.getrandbits(40) for _ in range(45)]
    path = write("hard.json", {"goods": list(map(str, range(45))), "valuations": dict.fromkeys("abcd", row)})
    run = ef1("solve", path, "--notion", "ef1", "--objective", "leximin", "--time-limit", 2, "--json")
    assert (run.code, run.json["format"], run.json["objective"]["optimal"]) == (0, 2, False)
    assert run.json["objective"]["bound"]["value"][0] >= run.json["objective"]["value"][0]


@pytest.mark.parametrize(
    ("name", "options", "named"),
    [
        ("path-chores", ["--objective", "nash"], '"nash"'),
        ("no-efx", ["--notion", "mms", "--partial"], "--partial"),
        ("paper-seven-edges", ["--method", "cyclic", "--pareto"], "--pareto"),
        ("paper-seven-edges", ["--method", "cyclic", "--objective", "leximin"], "--objective"),
        ("paper-k4-monotone", ["--method", "cyclic", "--notion", "mms"], "maximin"),
    ],
)
def test_a_combination_without_meaning_is_refused(ef1, name, options, named):
    run = ef1("solve", CASES / f"{name}.json", *options)
    assert run.code == 2 and named in run.err


def test_the_table_and_the_picture_show_what_was_asked(ef1, write, tmp_path):
    data = {"valuations": {"Ann": {"a": 5, "b": 1, "c": 1}, "Bo": {"a": 1, "b": 4, "c": 2}}}
    plain, tight = write("plain.json", data), write("tight.json", data | {"quotas": 1})
    swapped = write("swapped.json", {"Ann": ["b", "c"], "Bo": ["a"]})
    for arguments, in_table, in_picture in [
        (
            ["solve", tight, "--partial", "--objective", "nash"],
            ["(left over)", "is 20"],
            ["Left over", "Objective nash", "proved optimal"],
        ),
        (["solve", plain, "--notion", "mms"], ["Maximin share"], ["Maximin shares"]),
        (
            ["certify", plain, swapped, "--notion", "feasible", "--pareto"],
            ["better allocation"],
            ["A better allocation"],
        ),
    ]:
        shown = ef1(*arguments, "-o", tmp_path / "c.json").out
        assert ef1("draw", tmp_path / "c.json", "-o", tmp_path / "c.tex").code == 0
        assert all(text in shown for text in in_table), shown
        assert all(text in (tmp_path / "c.tex").read_text() for text in in_picture)
        assert json.loads((tmp_path / "c.json").read_text())["format"] == 2


def test_a_product_too_long_for_an_integer_is_written_as_a_text():
    result = verifier.solve([[10**3000, 1, 2], [1, 10**3000, 3]], notion="ef1", objective="nash")
    assert result.objective["optimal"] and verifier.check(json.loads(json.dumps(result.to_json())))
    assert result.objective["value"] == f"1{'0' * 2999}3{'0' * 3000}"
