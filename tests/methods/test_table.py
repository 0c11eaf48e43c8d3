"""Each row of the table of methods, alone, on each small question that it says it serves, against enumeration."""

import random
import re
from collections import Counter
from functools import cache
from importlib import import_module
from itertools import permutations
from pathlib import Path

import networkx as nx
import pytest

import verifier
from assignment_truth import Assignments, random_assignment
from claim_truth import RandomClaim
from truth import MATROIDS, NOTIONS, OTHERS, Literature, applies, frozen, random_instance, random_setting, subsets
from verifier.methods import table

ROWS = {
    command: [row for row in table.METHODS if row.command == command]
    for command in ("solve", "certify", "order", "prove")
}
YES = ("found", "fair", "holds")


def each_of(command):
    return pytest.mark.parametrize("row", ROWS[command], ids=lambda row: row.name)


class Tally(Counter):
    """It holds a method to what its row says: whether it answers, which answers it gives, and under its own name."""

    def __init__(self, row):
        super().__init__()
        self.row = row

    def ask(self, function, *arguments, **options):
        """Return the result, or None if there is no answer to test."""
        try:
            result = function(*arguments, method=self.row.name, **options)
        except verifier.InputError as error:
            assert "These serve this question" in str(error) or "does not apply" in str(error), error
            return None
        if result.status == "unknown":
            assert self.row.answers != table.ALWAYS, (result.message, options)
            return None
        assert result.method == result.to_json()["method"] == self.row.name
        self[table.YES if result.status in YES else table.NO] += 1
        return result

    def confirm(self):
        both = self.row.answers in (table.ALWAYS, table.EITHER)
        assert set(self) == ({table.YES, table.NO} if both else {self.row.answers}), self


@cache
def questions():
    """Return the truth about some small instances, what is asked, and the allocations that are as asked."""
    found = []
    for seed in range(150):
        rng, agents = random.Random(seed), [2, 3, 2][seed % 3]
        if seed % 5 == 0:
            data = random_setting(rng, 4, agents)
        elif seed % 5 == 1:
            data = random_instance(rng, ["uniform"], rng.randint(2, 5), agents, seed % 2 == 0)
        else:
            kinds = rng.choice([MATROIDS, OTHERS])
            data = random_instance(rng, kinds, rng.randint(2, 5), agents, *(rng.random() < 0.25 for _ in range(3)))
        notion = rng.choice([*NOTIONS, *NOTIONS[:2], "mms", "feasible", "prop1", "eq", "eefx"])
        asked = {"notion": notion, "partial": rng.random() < 0.2, "pareto": rng.random() < 0.15}
        if applies(notion, data, asked["partial"]):
            truth = Literature(data, asked["partial"])
            fair = truth.undominated(truth.fair(notion)) if asked["pareto"] else truth.fair(notion)
            found.append((truth, asked, rng.choice([None, None, None, "leximin", "utilitarian"]), fair))
    return found


@each_of("solve")
def test_solve(row):
    tally = Tally(row)
    for truth, asked, objective, fair in questions():
        objective, asked = None if row.counts else objective, asked | {"count": row.counts}
        if (result := tally.ask(verifier.solve, verifier.load(truth.data), objective=objective, **asked)) is not None:
            assert result.count == (len(fair) if row.counts else None)
            assert frozen(result.allocation) in fair if fair else result.status == "none", (truth.data, asked)
            if fair and objective and (result.objective["optimal"] or row.answers == table.ALWAYS):
                best = max(truth.score(objective, bundles) for bundles in fair)
                assert result.objective["optimal"] and truth.score(objective, frozen(result.allocation)) == best
    if row.name == "favourites":
        # It needs agents who disagree.
        assert tally.ask(verifier.solve, [[9, 9, 1, 1], [1, 1, 9, 9]]).allocation == {0: [0, 1], 1: [2, 3]}
    tally.confirm()


@pytest.mark.parametrize("name", ["flows", "enumeration"])
def test_solve_with_side_constraints(name):
    tally = Tally(next(row for row in ROWS["solve"] if row.name == name))
    for seed in range(40):
        data, partial = random_assignment(random.Random(seed))
        fair = (truth := Assignments(data, partial)).fair("ef1")
        if (result := tally.ask(verifier.solve, verifier.load(data), notion="ef1", partial=partial)) is not None:
            assert truth.items(result.allocation) in fair if fair else result.status == "none", data
    tally.confirm()


@each_of("certify")
def test_certify(row):
    tally, rng = Tally(row), random.Random(0)
    for truth, asked, _, fair in questions():
        for bundles in [*fair[:1], *rng.sample(truth.feasible(), min(2, len(truth.feasible())))]:
            result = tally.ask(verifier.certify, verifier.load(truth.data), allocation=bundles, **asked)
            assert result is None or bool(result) == (bundles in fair), (truth.data, asked)
    tally.confirm()


@each_of("order")
def test_order(row):
    tally = Tally(row)
    for seed in range(60):
        rng = random.Random(seed)
        truth = Literature(random_instance(rng, MATROIDS, rng.randint(1, 5), 1))
        size, independent = len(truth.goods), [s for s in subsets(truth.goods) if truth.fits(truth.agents[0], s)]
        rank = max(map(len, independent))
        cycles = [
            p
            for p in permutations(truth.goods)
            if all(frozenset((p + p)[k : k + rank]) in independent for k in range(size))
        ]
        if (result := tally.ask(verifier.order, verifier.load(truth.data))) is not None:
            assert tuple(result.order) in cycles if cycles else result.status == "none"
    tally.confirm()


@each_of("prove")
def test_prove(row):
    tally, rng = Tally(row), random.Random(1)
    limit = {"time_limit": 1} if row.name == "hunt" else {}
    for number in range(10 if limit else 50):
        claim = RandomClaim(rng)
        if number % 2:
            claim.notion, claim.given = rng.choice(["ef1", "ef1", "efx"]), None
        if not applies(claim.notion, claim.sample(rng)):
            continue
        if result := tally.ask(verifier.prove, verifier.load(claim.bare), **claim.options(), **limit):
            assert not any(claim.refuting(claim.sample(rng)) for _ in range(5)), claim.options()
        elif result is not None:
            data = result.to_json()
            assert (data.get("allocation") and frozen(data["allocation"])) in claim.refuting(data["counterexample"])
    # One round of picking is EF1 in the first; in the second, the middle good is alone in its bundle.
    known = [(verifier.Uniform(2), 4, "holds"), (verifier.Conflicts(nx.path_graph(3)), 3, "refuted")]
    for structure, goods, status in known:
        result = tally.ask(verifier.prove, structure, 2, goods=goods, **limit)
        assert result is None or result.status == status
    tally.confirm()


def test_each_name_is_there_once_and_each_function_exists():
    assert len({row.name for row in table.METHODS}) == len(table.METHODS)
    for module, _, name in (row.function.rpartition(".") for row in table.METHODS):
        assert callable(getattr(import_module(f"verifier.{module}"), name))


def test_the_manual_shows_the_table():
    page = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text()
    plain, rows = "; ".join(need.words for need in table.ENVY), []
    for row in table.METHODS:
        needs = "; ".join(need.words for need in row.requires).replace(plain, "*plain*")
        file = row.function.rpartition(".")[0].replace(".", "/")
        rows.append(f"| `{row.name}` | {row.command} | {row.answers} | {needs} | `{file}.py` |")
    assert re.findall(r"^\| `[-\w]+` \| (?:solve|certify|order|prove) \|.*", page, re.MULTILINE) == rows, "\n".join(
        rows
    )
    manual = (Path(__file__).parents[2] / "docs" / "methods.md").read_text()
    assert re.findall(r"^\| `([-\w]+)` \|", manual, re.MULTILINE) == [row.name for row in table.METHODS]


@pytest.mark.parametrize(
    "command",
    [
        "solve examples/estate.csv",
        "solve examples/estate.csv --notion prop1 --objective nash",
        "solve examples/estate.csv --capacity 2 --oracle sat",
        "solve examples/estate.csv --minimum 1",
        "certify examples/paper-k6.json examples/paper-k6-allocation.json --notion ef1",
        "order examples/paper-k6.json",
        "prove examples/path.json --agents 2",
    ],
)
def test_a_refusal_lists_methods_that_can_be_asked_for(ef1, command, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])
    refused = ef1(*command.split(), "--method", "magic")
    names = re.search(r"These serve this question: (.*)\.", refused.err)[1].split(", ")
    assert refused.code == 2 and len(names) > 1
    for name in names:
        run = ef1(*command.split(), "--method", name)
        assert run.code == 3 or (
            run.code < 2 and re.search(f"^Method: {name if name != 'auto' else ''}", run.out, re.M)
        )
    for name in {row.name for row in table.METHODS} - set(names):
        assert ef1(*command.split(), "--method", name).code == 2


def test_the_method_is_a_remark_and_no_claim():
    certificate = verifier.solve([[1, 2], [2, 1]]).to_json()
    assert verifier.check(certificate | {"method": "magic"})
    assert not verifier.check(certificate | {"allocation": {"0": ["0", "1"], "1": []}})


def test_sat_and_smt_take_turns_where_either_may_win(monkeypatch, without):
    """SAT does not prove the first in a minute. For the second, its first turn is too short, and SMT never answers."""
    without("hunt")
    assert verifier.prove(verifier.Uniform(3), 2, goods=6, pareto=True).method == "smt"
    monkeypatch.setattr("verifier.methods.when.GROWTH", [0.001, 100, 100])
    monkeypatch.setattr("verifier.claims.symbolic.by_smt.by_smt", lambda request: None)
    assert verifier.prove("free", 2, goods=4, pareto=True, notion="ef1").method == "sat"


def test_a_method_that_gives_up_leaves_the_time_to_the_others(monkeypatch):
    monkeypatch.setattr("verifier.claims.by_sat.RIVALS", 0)
    result = verifier.prove("free", 2, goods=3, pareto=True)
    assert (result.status, result.method, result.to_json()["format"]) == ("holds", "smt", 3)
    assert "has a limit of" in verifier.prove("free", 2, goods=3, pareto=True, method="sat").message
