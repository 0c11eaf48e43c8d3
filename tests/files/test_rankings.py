"""PrefLib and fairpyx files mean what they mean to their own libraries."""

import json
import pickle
import random

import pytest
from preflibtools.instances import OrdinalInstance
from preflibtools.properties import borda_scores

import verifier
from reading import FILES, assert_asks, assert_reads, rows_in, shown

BIDS = FILES / "conflict-category.cat"


@pytest.mark.parametrize("name", ["tied-tail.soi", "tied-tail.toc"])
def test_a_tie_takes_its_lowest_place(ef1, name):
    assert_reads(ef1, FILES / name, "", "p1,p2,p3,p4,p5", {"voter1": [4, 0, 0, 0, 0], "voter2": [0, 4, 0, 0, 0]})


@pytest.mark.parametrize("seed", range(10))
def test_scores_are_those_of_preflibtools(tmp_path, seed):
    rng, theirs = random.Random(seed), OrdinalInstance()
    for _ in range(5):
        order, cuts = rng.sample(range(1, 7), 6), [0, *sorted(rng.sample(range(1, 6), 3)), 6]
        theirs.append_order_list([tuple(tuple(order[a:b]) for a, b in zip(cuts, cuts[1:]))] * rng.randint(1, 3))  # noqa: RUF007
    theirs.write(str(tmp_path / "votes.toc"))
    ours = rows_in(verifier.load(tmp_path / "votes.toc").to_json())
    assert list(map(sum, zip(*ours.values()))) == [borda_scores(theirs)[item] for item in range(1, 7)]


def test_a_first_choice_among_chores_costs_least(ef1):
    path, meant = FILES / "chores-ranking.soc", {"voter1": ["cook"], "voter2": ["mop"]}
    assert ef1("solve", path, "--chores", "--notion", "ef", "--json").json["allocation"] == meant
    stored = pickle.dumps(verifier.load(path))
    assert verifier.solve(pickle.loads(stored), chores=True, notion="ef").allocation == meant  # noqa: S301
    assert "first choice costs most" in shown(ef1, path, "--chores --scores 5,1").err


def test_a_conflict_is_forbidden_unless_it_is_given_a_value_by_name(ef1):
    def certify(*options):
        return ef1("certify", BIDS, FILES / "conflict-category-allocation.json", "--notion", "feasible", *options).code

    assert [certify(), certify("--chores"), certify("--scores", "2,1,0"), certify("--scores", "2,1")] == [1] * 4
    assert certify("--scores", "yes=2,no=1,conflict=0") == 0
    assert rows_in(shown(ef1, BIDS, "--chores").json)["voter2"] == [1, 0, 1, 1]
    assert len(shown(ef1, BIDS, "--copies 2 --capacity 3").json["goods"]) == 8
    assert_asks(ef1, BIDS, "--scores yes=2", '"no"')
    assert_asks(ef1, BIDS, "--copies 999999", "limit")


def test_a_header_is_compared_with_the_votes(ef1, write):
    text = BIDS.read_text()
    assert_asks(ef1, write("b.cat", text.replace("CATEGORIES: 3", "CATEGORIES: 4")), "", "declares 4 categories")
    assert_asks(ef1, write("b.cat", text.replace("NAME 4", "NAME 3")), "", "a second time")
    assert "declares 5" in shown(ef1, write("b.cat", text.replace("PREFERENCES: 2", "PREFERENCES: 5"))).err


def test_fairpyx_has_its_own_list_of_items(ef1, write):
    assert_reads(ef1, FILES / "fairpyx-items.json", "", "x", {"A": [1], "B": [2]})
    assert_reads(ef1, FILES / "fairpyx-lists.json", "", "0,1", {"0": [1, 2], "1": [3, 4]})
    assert_reads(ef1, FILES / "fairpyx-unvalued.json", "", "x,y", {"A": [1, 0], "B": [2, 0]})
    fewer = {"valuations": {"A": {"x": 1, "y": 2}, "B": {"x": 3}}, "item_capacities": {"x": 1}, "agents": ["A"]}
    assert_reads(ef1, write("f.json", json.dumps(fewer)), "", "x", {"A": [1]}, 'the values for "y"')
