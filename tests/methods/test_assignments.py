"""Assignments against enumeration and against a linear programme."""

import json
import random
from collections import Counter
from itertools import chain

import networkx as nx
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import verifier
from assignment_truth import Assignments, named, random_assignment
from truth import applies, written
from verifier.methods.assignments import best, network
from verifier.model import limits

NOTIONS = ["feasible", "ef1", "ef1", "fef1", "fef1", "epistemic-ef1", "epistemic-ef1", "ef", "efx", "prop1", "eq1"]
NOTIONS += ["mms", "pmms", "eefx", "mxs", "pareto", ("and", "ef1", "balanced"), ("pairwise", "eef")]


def questions(rng, count):
    while count:
        (data, partial), notion = random_assignment(rng), rng.choice(NOTIONS)
        instance, options = verifier.load(data), {"notion": written(notion), "partial": partial}
        options["pareto"] = rng.random() < 0.2
        if applies(notion, data, partial):
            count -= 1
            yield instance, Assignments(data, partial), notion, options


def as_asked(truth, notion, options):
    return truth.undominated(truth.fair(notion)) if options["pareto"] else truth.fair(notion)


def stored(result):
    return json.loads(json.dumps(result.to_json()))


@pytest.fixture(params=["as it is", "strained"])
def methods(request, monkeypatch):
    """Strained, small instances take the ways of large ones."""
    if request.param == "strained":
        monkeypatch.setattr(network, "AT_ONCE", 0)
        monkeypatch.setattr(best, "QUICK_FLOWS", 1)
        monkeypatch.setattr("ef1_encodings.flows.ROOM", 16)
        monkeypatch.setattr(limits, "WRITTEN_OUT", 0)


@pytest.mark.parametrize("seed", range(3))
def test_solve_agrees_with_enumeration(seed, methods):
    rng, seen = random.Random(seed), Counter()
    for instance, truth, notion, options in questions(rng, 150):
        objective = rng.choice([None, None, "utilitarian", "leximin", "nash" * (instance.kind == "goods") or None])
        result, fair = verifier.solve(instance, objective=objective, **options), as_asked(truth, notion, options)
        case = truth.data, options, objective
        assert result.status == ("found" if fair else "none"), case
        assert verifier.check(stored(result)), case
        seen[result.status, result.instance.is_compact] += 1
        if fair:
            assert truth.items(result.allocation) in fair, case
        if fair and objective:
            scores = [truth.score(objective, x) for x in (truth.items(result.allocation), *fair)]
            assert result.objective["optimal"] and scores[0] == max(scores), case
    assert len(seen) == 4


@pytest.mark.parametrize("seed", range(2))
def test_certify_agrees_with_enumeration(seed):
    rng, statuses = random.Random(seed), Counter()
    for instance, truth, notion, options in questions(rng, 120):
        anything = {agent: rng.choices(truth.names, k=rng.randint(0, 2)) for agent in truth.agents}
        for allocation in [anything, *map(named, rng.sample(truth.feasible(), min(3, len(truth.feasible()))))]:
            result = verifier.certify(instance, allocation=allocation, **options)
            assert bool(result) == (truth.items(allocation) in as_asked(truth, notion, options)), (truth.data, options)
            statuses[result.status] += 1
    assert min(statuses["fair"], statuses["unfair"]) > 50


def test_an_audit_takes_the_new_keys():
    data = {"goods": ["a", "b", "c"], "valuations": {"A": [5, 1, 1], "B": [5, 1, 1]}, "required": {"A": ["a"]}}
    result, truth = verifier.audit(verifier.load(data), allocation={"A": ["a", "b"], "B": ["c"]}), Assignments(data)
    x = truth.items(result.allocation)
    assert all((status == "fair") == truth.is_fair(notion, x) for notion, status in result.notions.items())
    assert "it fails ef, efx" in verifier.check(stored(result)).message and "aps" not in result.notions


def test_with_one_good_each_most_are_seated_and_then_the_total_is_greatest(methods):
    rng = random.Random(1)
    for _ in range(120):
        data, _ = random_assignment(rng, plain=True)
        data["quotas"] = dict.fromkeys(data["valuations"], 1)
        truth = Assignments(data, partial=True)
        if truth.feasible() and data["kind"] != "mixed":
            result = verifier.solve(verifier.load(data), partial=True)
            scores = [(sum(map(len, x.values())), sum(truth.utilities(x))) for x in truth.feasible()]
            assert scores[truth.feasible().index(truth.items(result.allocation))] == max(scores), data
            assert "EF1 is empty" in result.message


def large(rng, agents, goods):
    names, papers = [f"r{k}" for k in range(agents)], [f"p{k}" for k in range(goods)]
    bids = {name: {paper: rng.randint(1, 9) for paper in rng.sample(papers, 8)} for name in names}
    data = {"goods": papers, "valuations": bids, "copies": {paper: rng.randint(2, 5) for paper in papers}}
    data["quotas"] = {name: rng.randint(2, 4) for name in names}
    data["minimums"] = {name: rng.randint(0, 2) for name in names}
    data["minimum_copies"] = {paper: rng.randint(0, 2) for paper in papers}
    data["allowed"] = {name: list(row) for name, row in bids.items() if rng.random() < 0.7}
    data["required"] = {name: list(row)[:1] for name, row in bids.items() if rng.random() < 0.1}
    data["limits"] = [{"goods": papers[:size], "capacity": int(2.6 * size)} for size in (4, 10)]
    return data | {"closable": rng.random() < 0.4}


def by_a_programme(data):
    """Return the greatest total, or None. Only whether a good runs is a whole variable."""
    pairs = [(a, g) for a in data["valuations"] for g in data["allowed"].get(a, data["goods"])]
    columns, rows = pairs + data["goods"], []
    for agent, quota in data["quotas"].items():
        rows.append(({pair: 1 for pair in pairs if pair[0] == agent}, data["minimums"][agent], quota))
    for good in data["goods"]:
        out = {pair: 1 for pair in pairs if pair[1] == good}
        rows += [(out | {good: -data["minimum_copies"][good]}, 0, 99), (out | {good: -data["copies"][good]}, -99, 0)]
    rows += [({p: 1 for p in pairs if p[1] in limit["goods"]}, 0, limit["capacity"]) for limit in data["limits"]]
    matrix, lows, highs = zip(*(([row.get(column, 0) for column in columns], *span) for row, *span in rows))
    least = [g in data["required"].get(a, ()) for a, g in pairs] + [not data["closable"]] * len(data["goods"])
    costs = [-data["valuations"][a].get(g, 0) for a, g in pairs] + [0] * len(data["goods"])
    whole = [column in data["goods"] for column in columns]
    found = milp(costs, constraints=LinearConstraint(matrix, lows, highs), bounds=Bounds(least, 1), integrality=whole)
    return round(-found.fun) if found.success else None


def test_the_greatest_total_is_that_of_a_linear_programme(methods):
    rng, totals = random.Random(2), []
    for _ in range(12):
        data = large(rng, rng.choice([10, 30, 70]), 20)
        result = verifier.solve(verifier.load(data), notion="feasible", objective="utilitarian", partial=True)
        totals.append(by_a_programme(data))
        assert (result.objective and result.objective["value"]) == totals[-1]
        assert result.objective["optimal"] if result else "short." in result.message or "closed" in result.message
    assert None in totals and any(totals)


@pytest.mark.parametrize("notion", ["ef1", "fef1"])
@pytest.mark.parametrize("chores", [False, True])
def test_envy_is_repaired_at_little_cost(notion, chores):
    rng = random.Random(3)
    common = [rng.randint(10, 100) for _ in range(60)]
    rows = [[value + rng.randint(0, 10) for value in common] for _ in range(40)]
    instance = verifier.Instance(rows, copies=3, quotas=6, minimums=2, chores=chores)
    result, top = (
        verifier.solve(instance, notion=notion),
        verifier.solve(instance, notion="feasible", objective="utilitarian"),
    )
    total = sum(rows[agent][good] for agent, bundle in result.allocation.items() for good in bundle)
    assert result.stats["trades"] and 50 * abs(total - top.objective["value"]) < total
    assert Counter(chain(*result.allocation.values())) == dict.fromkeys(range(60), 3)


def test_values_of_any_size_are_exact():
    rows = [[10**40 + 3, 10**40 + 1, 0], [10**40 + 2, 10**40 + 1, "1/3"], [10**40, 1, "1/7"]]
    result = verifier.solve(rows, quotas=1, minimums=1, objective="utilitarian")
    assert result.allocation == {0: [0], 1: [1], 2: [2]} and result.objective["optimal"]


def test_a_question_of_the_last_release_keeps_its_shape():
    data = verifier.solve([[3, 1], [2, 2], [1, 3]], copies=2, quotas=1, forbidden={0: [1]}, partial=True).to_json()
    assert (data["format"], data["instance"]["goods"]) == (2, ["0-1", "0-2", "1-1", "1-2"])
    assert set(data["instance"]) == {"format", "kind", "goods", "structures", "valuations"}
    assert set(data) - {"stats", "method"} == {"format", "status", "message", "notion", "instance", "allocation"} | {
        *("witnesses", "partial", "ef1", "leftover")
    }
    one_copy = verifier.solve({"A": {"x": 1}, "B": {"x": 1}}, copies=2, forbidden={"A": ["x #1"]})
    assert one_copy.allocation == {"A": ["x #2"], "B": ["x #1"]}


def test_a_large_instance_is_never_written_out():
    rng = random.Random(4)
    bids = {agent: dict.fromkeys(rng.sample(range(900), 12), 1) for agent in range(12_000)}
    result = verifier.solve(bids, copies=3, quotas=1, allowed={a: list(row) for a, row in bids.items()})
    assert result and len(result.instance.goods) == 900 and len(json.dumps(result.to_json())) < 25 * 12 * 12_000


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"minimums": 2, "copies": 1}, 'It takes 4 places for the minimum load of "A", "B", but there are only 3'),
        ({"minimums": {"A": 2}, "allowed": {"A": ["x"]}}, 'only 1, by what is allowed to "A": 1 short'),
        ({"minimums": 2, "quotas": 1}, '"A" needs 2, but can hold only 1: 1 short'),
        (
            {"required": {"A": ["x"], "B": ["x"]}},
            'what is required of "A", "B", but there are only 1, by the copies of',
        ),
        ({"required": {"A": ["x"]}, "forbidden": {"A": ["x"]}}, '"x" is both required of "A" and forbidden'),
        ({"minimum_copies": 1, "limits": [(["x", "y"], 1)]}, 'only 1, by the limit on the group of "x": 1 short'),
        ({"minimum_copies": {"x": 2}}, '"x" must go out 2 times, but has 1 copies'),
    ],
)
def test_a_none_says_what_is_short(rules, words):
    result = verifier.solve({"A": [1, 2, 3], "B": [3, 2, 1]}, goods=["x", "y", "z"], partial=True, **rules)
    assert result.status == "none" and words in result.message


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"minimums": {"C": 1}}, 'minimums names "C", which is not an agent'),
        ({"required": {"A": ["w"]}}, 'required.A names "w"'),
        ({"closable": "yes"}, "must be true or false"),
        ({"limits": [(["x"], -1)]}, "capacity is -1"),
        ({"repeats": True, "structure": verifier.Conflicts([("x", "y")])}, "repeats needs additive values"),
        ({"minimums": 1, "oracle": "sat"}, "cannot go with minimums"),
        ({"minimums": 1, "notion": "aps"}, "AnyPrice"),
    ],
)
def test_bad_rules_are_refused(options, cause):
    with pytest.raises(verifier.InputError, match=cause):
        verifier.solve({"A": {"x": 1}, "B": {"y": 1}}, **options)


@pytest.mark.parametrize("command", [verifier.prove, verifier.hunt, verifier.order, verifier.chromatic_number])
def test_other_commands_refuse_the_new_keys(command):
    with pytest.raises(verifier.InputError, match="minimums, which only solve, certify and audit take"):
        command(verifier.Instance({"A": {"x": 1}, "B": {"y": 1}}, minimums=1))


@pytest.mark.parametrize("seed", range(6))
def test_leximin_with_one_good_each_is_proved_at_any_number_of_values(seed):
    """The truth is a least total of exact burdens, by networkx."""
    rng, agents, goods, seats = random.Random(seed), 45, 9, [5, 4, 6][seed % 3]
    rows = [[rng.choice([0, *[rng.randint(1, 10**9)] * 4]) for _ in range(goods)] for _ in range(agents)]
    rules = {"copies": seats, "quotas": 1, "partial": seats > 5} | ({} if seed < 3 else {"minimum_copies": 1})
    result = verifier.solve(rows, notion="feasible", objective="leximin", **rules)
    levels = sorted({value for row in rows for value in row} | {0}, reverse=True)
    graph = nx.DiGraph()
    graph.add_node("out", demand=agents)
    for agent, row in enumerate(rows):
        graph.add_node(agent, demand=-1)
        graph.add_edge(agent, "out", weight=50 ** levels.index(0))
        graph.add_weighted_edges_from((agent, f"g{g}", 50 ** levels.index(value)) for g, value in enumerate(row))
    graph.add_edges_from(((f"g{good}", "out") for good in range(goods)), capacity=seats)
    assert result.method == "flows" and result.objective["optimal"]
    assert sum(50 ** levels.index(value) for value in result.objective["value"]) == nx.min_cost_flow_cost(graph)
