"""The methods for large instances give the answers of the plain ones, and a short command loads little."""

import itertools
import json
import random
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import networkx
import pytest

import verifier
from processes import start
from truth import CASES, MATROIDS, OTHERS, Literature, Truth, random_instance
from verifier.files.json_text import require_json_limits
from verifier.methods import when
from verifier.methods.efficiency import branch_and_bound, market, maximin
from verifier.methods.quick import favourites
from verifier.methods.quick.envy_cycles import ordered_values
from verifier.model import packed
from verifier.model.valuations import Additive
from verifier.notions import EF1, judges_of


def drawn(seed, agents, size, spread=100):
    rng = random.Random(seed)
    common = [rng.randint(1, 1000) for _ in range(size)]
    return [[value + rng.randint(0, spread) for value in common] for _ in range(agents)]


@pytest.mark.parametrize("top", [1, 1000, 2**59, 2**62, 10**30])
def test_packed_bundles_are_weighed_exactly(top):
    rng = random.Random(top)
    values, goods = [rng.randint(top // 2, top) for _ in range(12)], rng.sample(range(12), 11)
    bundles = [goods[:1], goods[1:8], goods[8:]]
    totals = [sum(values[good] for good in bundle) for bundle in bundles]
    reduced = [total - max(values[good] for good in bundle) for total, bundle in zip(totals, bundles)]
    assert Additive(values).weighed(packed.Packed(bundles)) == (totals, reduced)


@pytest.mark.parametrize("chores", [False, True])
def test_packing_changes_no_answer(chores, monkeypatch):
    graph, rows = networkx.complete_graph(14), drawn(1, 7, 91, 900)
    plain = verifier.solve(rows, graph, chores=chores)
    monkeypatch.setattr(packed, "MANY_VALUES", 0)
    monkeypatch.setattr(favourites, "ROUGH_AGREEMENT", 9)
    fast = verifier.solve(rows, graph, chores=chores)
    assert (fast.to_json(), fast._repr_html_()) == (plain.to_json(), plain._repr_html_())


@pytest.mark.parametrize("chores", [False, True])
@pytest.mark.parametrize("top", [1000, 10**30])
def test_agents_who_disagree_get_their_favourites(chores, top, monkeypatch):
    monkeypatch.setattr(packed, "MANY_VALUES", 0)
    rng, graph = random.Random(0), networkx.complete_graph(30)
    rows = [[rng.randint(0, top) for _ in graph.edges] for _ in range(15)]
    result = verifier.solve(rows, graph, chores=chores)
    assert all(networkx.is_tree(networkx.Graph(edges)) and len(edges) == 29 for edges in result.allocation.values())
    # Values past 64 bits are left to the driver.
    assert result.method == ("favourites" if top == 1000 else "hall")
    if top == 1000:
        columns = {edge: column for column, edge in enumerate(graph.edges)}
        total = sum(row[columns[edge]] for row, edges in zip(rows, result.allocation.values()) for edge in edges)
        assert not result.witnesses and (total < 435 * 250 if chores else total > 435 * 750)
    assert verifier.solve(rows, graph, chores=chores, explain=True).details["levels"]


def test_favourites_change_no_verdict(monkeypatch):
    monkeypatch.setattr(packed, "MANY_VALUES", 0)
    monkeypatch.setattr(when, "ROOMY", 0)
    for seed in range(80):
        data = random_instance(random.Random(seed), ["free", *MATROIDS], 6, 3, chores=seed % 2 == 0)
        result = verifier.solve(verifier.load(data), notion="ef1")
        assert bool(result) == bool(Truth(data).fair("ef1")), seed


def test_edges_in_a_regular_order_are_split_into_trees():
    graph = networkx.complete_graph(60)
    result = verifier.solve([[1] * 1770] * 30, graph)
    assert all(networkx.is_tree(networkx.Graph(edges)) and len(edges) == 59 for edges in result.allocation.values())


def test_the_limits_of_json_look_past_strings():
    def depth(value):
        return 1 + max(map(depth, value), default=0) if isinstance(value, list) else 0

    rng, refused = random.Random(0), 0
    for _ in range(300):
        value = []
        for _ in range(rng.randint(60, 66)):
            texts = ["".join(rng.choices('[]{}"\\a1', k=rng.randint(0, 4))) for _ in range(2)]
            value = [texts[0], value, texts[1]]
        try:
            require_json_limits(json.dumps(value))
        except verifier.InputError:
            refused += 1
            assert depth(value) > 64
        else:
            assert depth(value) <= 64
    assert 50 < refused < 250
    require_json_limits(json.dumps(["\\", "7" * 5000, '"' + "7" * 5000]))
    with pytest.raises(verifier.InputError, match="digits"):
        require_json_limits('["\\\\", ' + "7" * 4001 + "]")


def test_clearing_rates_exist_just_if_no_shared_goods_do_better():
    from scipy.optimize import linprog

    verdicts = set()
    for seed in range(150):
        rng = random.Random(seed)
        rows, owners = [rng.choices(range(5), k=4) for _ in range(3)], rng.choices(range(3), k=4)
        bundles = [[good for good in range(4) if owners[good] == agent] for agent in range(3)]
        own = [sum(row[good] for good in bundle) for row, bundle in zip(rows, bundles)]
        losses = [[-rows[a][g] * (a == agent) for a in range(3) for g in range(4)] for agent in range(3)]
        once = [[int(g == good) for _ in range(3) for g in range(4)] for good in range(4)]
        best = -linprog(list(map(sum, zip(*losses))), losses, [-value for value in own], once, [1] * 4).fun
        rates = market.clearing_rates(rows, bundles)
        assert (rates is not None) == (best < sum(own) + 1e-7)
        verdicts.add(rates is None)
        for good, agent in itertools.product(range(4), range(3)) if rates else ():
            assert 0 <= rates[agent] * rows[agent][good] <= rates[owners[good]] * rows[owners[good]][good]
    assert len(verdicts) == 2


def test_values_that_floats_cannot_tell_apart_get_no_false_claim():
    for seed in range(20):
        rng = random.Random(seed)
        data = {"goods": list("abcde"), "valuations": {a: [10**20 + rng.randint(0, 3) for _ in range(5)] for a in "XY"}}
        truth, result = Truth(data), verifier.solve(verifier.load(data))
        bundles = {agent: frozenset(goods) for agent, goods in result.allocation.items()}
        assert bundles in truth.undominated(truth.fair("ef1"))


def test_a_large_market_has_a_proof_of_one_step():
    rows = [[Fraction(value, agent + 1) for value in row] for agent, row in enumerate(drawn(2, 30, 90))]
    result = verifier.solve(rows, notion="ef1", pareto=True)
    assert verifier.check(result) and len(result.details["pareto_evidence"]["proof"]) == 2


def test_an_estate_with_one_house_has_a_short_proof():
    rows = [[10**6 + agent, *row] for agent, row in enumerate(drawn(3, 4, 15, 500))]
    result = verifier.solve(rows, notion="ef1", objective="nash")
    assert result.objective["optimal"] and result.stats["nodes"] < 5_000


@pytest.mark.parametrize("houses", [1, 2, 4])
@pytest.mark.parametrize("factor", [10**6, 10**12, 10**40])
def test_small_things_count_beside_houses_of_any_price(houses, factor):
    common = [value * (factor if good < houses else 1) + 1 for good, value in enumerate(drawn(houses, 1, 18, 100)[0])]
    rows = [[value * (80 + own) for value, own in zip(common, row)] for row in drawn(5, 5, 18, 40)]
    result = verifier.solve(rows, notion="ef1", objective="nash")
    assert result.objective["optimal"] and result.stats["nodes"] < 2_000


def test_leximin_by_covers_agrees_with_enumeration(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "FIRST_NODES", 0)
    used = 0
    for seed in range(60):
        rng = random.Random(seed)
        data = random_instance(rng, ["free", *MATROIDS, *OTHERS], 6, 3, chores=seed % 3 == 0)
        truth, notion = Truth(data), rng.choice(["feasible", "feasible", "ef1", "epistemic-ef1"])
        if result := verifier.solve(verifier.load(data), notion=notion, objective="leximin"):
            bundles = {agent: frozenset(goods) for agent, goods in result.allocation.items()}
            assert truth.score("leximin", bundles) == max(truth.score("leximin", x) for x in truth.fair(notion))
            used += "covers" in json.dumps(result.details["objective_evidence"])
    assert used > 10


@pytest.fixture
def only_bounds(monkeypatch):
    for name in ("FEW_ITEMS", "PATIENT_UP_TO", "SECONDS", "SECONDS_A_VALUE"):
        monkeypatch.setattr(maximin, name, 0)


def test_bounds_hold_the_true_shares_and_give_the_true_verdicts(only_bounds):
    seen = set()
    for seed in range(120):
        rng = random.Random(seed)
        truth = Truth(random_instance(rng, ["free", "uniform", *MATROIDS], 6, 3, chores=seed % 3 == 0))
        if not truth.feasible():
            continue
        instance, fair, given = verifier.load(truth.data), truth.fair("mms"), rng.choice(truth.feasible())
        solved, judged = (
            verifier.solve(instance, notion="mms"),
            verifier.certify(instance, allocation=given, notion="mms"),
        )
        assert (bool(solved), bool(judged)) == (bool(fair), given in fair)
        assert not solved or {agent: frozenset(goods) for agent, goods in solved.allocation.items()} in fair
        for result in (solved, judged):
            assert all(low <= abs(truth.share(a)) <= high for a, (low, high) in result.share_bounds.items())
            if result.shares is None:
                seen.add((result.status, truth.chores))
                assert result.to_json()["format"] == 3 and " to " in result._repr_html_()
    assert seen >= set(itertools.product(["found", "unfair"], [False, True]))


def test_bounds_prove_no_more_than_they_say(only_bounds):
    true = verifier.solve({"A": [5, 5, 5, 1], "B": [1, 1, 1, 9]}, notion="mms").to_json()
    assert true["share_bounds"]["A"] == [6, 8] and verifier.check(true)
    between = true | {"allocation": {"A": ["0", "3"], "B": ["1", "2"]}}
    blamed = between | {"status": "unfair", "evidence": {"reason": "share", "agent": "A"}}
    exact = {key: entry for key, entry in true.items() if key != "share_bounds"} | {"shares": {"A": 8, "B": 3}}
    forged = [between, blamed, exact, true | {"shares": {"A": 6, "B": 3}}]
    forged += [
        true | {"share_bounds": true["share_bounds"] | {"A": ends}} for ends in ([6, 7], [7, 8], [8, 6], "68", [6])
    ]
    assert not any(map(verifier.check, forged))


@pytest.mark.parametrize("chores", [False, True])
def test_ordered_values_give_epistemic_efx_with_its_witnesses(chores):
    for seed in range(80):
        rng = random.Random(seed)
        data = random_instance(rng, ["free"], size := rng.randint(1, 9), rng.randint(2, 4), chores)
        truth = Literature(data)
        bundles, witnesses = ordered_values(judges_of(verifier.load(data), EF1), size)
        for place, (agent, witness) in enumerate(zip(truth.agents, witnesses)):
            assert witness[place] == bundles[place] and sorted(itertools.chain(*witness)) == list(range(size))
            named = {other: frozenset(truth.goods[good] for good in part) for other, part in zip(truth.agents, witness)}
            assert truth.meets("efx", agent, named), seed


@pytest.mark.parametrize("notion", ["eefx", "mxs", "mms(2/3)"])
def test_notions_that_always_exist_are_found_among_very_unequal_values(notion):
    rows = [[10**6 // value for value in row] for row in drawn(4, 8, 40, 9)]
    assert verifier.check(verifier.solve(rows, notion=notion))


def test_pareto_optimality_under_a_capacity_at_a_larger_size():
    assert verifier.check(verifier.solve(drawn(5, 10, 50), verifier.Uniform(5), notion="feasible", pareto=True))


@pytest.mark.parametrize("vertices", [15, 16])
def test_a_clique_has_an_ordering(vertices):
    order = verifier.order(networkx.complete_graph(vertices)).order
    windows = ((order * 2)[start : start + vertices - 1] for start in range(len(order)))
    assert len(set(order)) == vertices * (vertices - 1) // 2
    assert all(networkx.is_tree(networkx.Graph(edges)) for edges in windows)


def test_the_main_job_loads_no_library_and_no_other_proof():
    script = "import sys; from verifier.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script, "solve", CASES / "paper-k6.json"], capture_output=True, text=True
    )
    loaded = set(done.stdout.splitlines()[-1].split())
    unwanted = {"numpy", "rich", "networkx", "ortools", "sqlite3", "verifier.files.tables", "verifier.checker.bundles"}
    assert "verifier.checker.allocations" in loaded and not loaded & unwanted


def test_a_total_of_any_length_is_proved_and_can_be_read(tmp_path):
    rng = random.Random(0)
    rows = [[Fraction(rng.randrange(10**40), 10**40 + 2 * k + 1)] * 2 for k in range(150)]
    result = verifier.solve(rows, copies=75, quotas=1, notion="feasible", objective="utilitarian")
    assert result.objective["optimal"] and len(result.objective["value"]) > 9_000 and len(result.message) < 400
    result.save(tmp_path / "c.json")
    assert verifier.check(tmp_path / "c.json")
    nash = verifier.solve([[10**3000, 0], [0, 10**3000]], objective="nash")
    assert nash.objective["optimal"] and verifier.check(json.loads(json.dumps(nash.to_json())))


@pytest.mark.parametrize("setting", [{"mixed": True}, {"entitlements": range(1, 9)}])
def test_a_small_assignment_is_proved_by_flows_as_a_large_one_is(setting):
    rng = random.Random(0)
    rows = [[rng.randint(-9 * ("mixed" in setting), 9) for _ in range(6)] for _ in range(8)]
    asked = {"copies": 2, "quotas": 4, "notion": "feasible", **setting}
    best = verifier.solve(rows, objective="utilitarian", **asked)
    assert best.objective["optimal"] and best.details["objective_evidence"]["reason"] == "flow"
    for result in (
        verifier.solve(rows, pareto=True, **asked),
        verifier.certify(rows, allocation=best.allocation, pareto=True, **asked),
    ):
        assert result.details["pareto_evidence"]["reason"] == "flow"


def test_a_small_assignment_with_entitlements_has_the_short_reason_for_none():
    quotas = dict.fromkeys(range(4), 20) | {0: 1}
    result = verifier.solve([[1] * 40] * 4, quotas=quotas, entitlements=[2, 1, 1, 1], notion="ef1")
    assert result.details["evidence"]["reason"] == "outweighed"
    assert not verifier.check(result.to_json() | {"notion": "prop1"})


@pytest.mark.parametrize("chores", [False, True])
def test_a_crowd_is_judged_without_comparing_all_pairs(chores, monkeypatch):
    from verifier.checker.valuations import Additive

    calls, value = Counter(), Additive.value
    monkeypatch.setattr(Additive, "value", lambda self, goods: calls.update([0]) or value(self, goods))
    rng = random.Random(0)
    assert verifier.solve([[rng.randint(1, 99) for _ in range(2)] for _ in range(2000)], chores=chores)
    assert 2000 <= calls[0] <= 10 * 2000


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the address space")
def test_a_small_file_needs_little_memory(write):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (400 * 2**20,) * 2)

    process = start("solve", write("v.csv", "name,a,b\nAnn,1,2\nBo,2,1\n"), preexec_fn=limit)
    assert process.communicate()[0].startswith("found")
