"""`solve --count` and `--all`. The liar `counts` compares random counts with enumeration."""

import csv
import json
import math
import random

import pytest

import verifier
from assignment_truth import Assignments, random_assignment
from truth import CASES, Truth, case, frozen
from verifier.model import limits

with (CASES / "answers.csv").open() as file:
    ANSWERS = {row.pop("case"): row for row in csv.DictReader(file)}


@pytest.mark.parametrize("name", ANSWERS)
def test_each_known_count(name):
    for notion, count in ANSWERS[name].items():
        if count and (name != "paper-k6" or notion == "ef1"):
            result = verifier.solve(verifier.load(case(name)), notion=notion, count=True)
            assert (result.count, result.status) == (int(count), "found" if int(count) else "none")


def test_twins_and_agents_who_are_alike_are_counted_without_being_listed():
    result = verifier.solve([[1] * 30] * 3, notion="ef", count=True)
    assert result.count == math.factorial(30) // math.factorial(10) ** 3


def test_all_lists_each_allocation_once(ef1, tmp_path):
    run = ef1(
        "solve", CASES / "paper-seven-edges.json", "--notion", "efx", "--all", "--json", "-o", tmp_path / "c.json"
    )
    listed, fair = list(map(frozen, run.json["allocations"])), Truth(case("paper-seven-edges")).fair("efx")
    assert len(listed) == len(fair) == run.json["count"] and all(bundles in listed for bundles in fair)
    assert json.loads((tmp_path / "c.json").read_text())["allocations"] == run.json["allocations"]
    assert "each is listed" in ef1("check", tmp_path / "c.json").out


def test_all_refuses_past_its_limit_and_gives_the_count():
    with pytest.raises(verifier.InputError, match="up to 1,000,000 allocations, but 5,550,996,791,340"):
        verifier.solve([[1] * 30] * 3, notion="ef", all=True)


def test_a_count_past_its_limit_is_unknown(monkeypatch):
    monkeypatch.setattr(limits, "COUNTED_CLASSES", 100)
    result = verifier.solve([[1, 2, 3, 4, 5, 6, 7], [7, 1, 2, 3, 4, 5, 6]], notion="ef1", count=True)
    assert result.status == "unknown" and "100 classes" in result.message


def test_copies_count_as_the_same_unless_they_are_stored_as_goods():
    seats = verifier.load({"goods": ["Robots"], "copies": {"Robots": 2}, "valuations": {"Ann": [1], "Bo": [1]}})
    assert verifier.solve(seats, count=True).count == 1
    assert verifier.solve(verifier.load(seats.to_json()), count=True).count == 2


def test_a_count_under_side_constraints_does_not_tell_copies_apart():
    for seed in range(30):
        data, partial = random_assignment(random.Random(seed))
        result = verifier.solve(verifier.load(data), notion="ef1", partial=partial, count=True)
        assert result.count == len(Assignments(data, partial).fair("ef1")), data
