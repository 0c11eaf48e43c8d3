"""A fair allocation in hand is never lost to the time limit."""

import subprocess
import sys

import pytest

import verifier
from verifier.runtime import timing

ROWS = [[7, 3, 9, 1, 4, 6], [2, 8, 5, 5, 1, 3], [4, 4, 6, 2, 9, 1]]


def uses_up_the_time(*_, **__):
    """The deadline is put in the past for good, so that not even the check could run."""
    clock = timing.current()
    clock.tick = lambda: clock.give_up("The time limit ran out.")
    clock.tick()


@pytest.mark.parametrize(
    ("step", "options"),
    [
        ("methods.efficiency.improve._improved", {}),
        ("methods.efficiency.branch_and_bound.Problem", {"objective": "nash"}),
        ("methods.efficiency.branch_and_bound.traded", {"notion": "mms"}),
        ("methods.efficiency.branch_and_bound._Optimising", {"objective": "leximin", "pareto": True}),
        ("methods.by_definition.enumeration._survivors", {"notion": "prop1", "objective": "leximin"}),
        ("methods.assignments.small_assignments.feasible_allocations", {"minimums": 1, "objective": "nash"}),
    ],
)
def test_time_runs_out_while_it_is_improved(monkeypatch, step, options):
    monkeypatch.setattr(f"verifier.{step}", uses_up_the_time)
    monkeypatch.setattr("verifier.methods.efficiency.improve.AMPLE_SECONDS", 100)
    result = verifier.solve(ROWS, time_limit=60, **options)
    assert result.status == "found" and verifier.check(result) and not (result.objective or {}).get("optimal")


def test_it_is_printed_even_if_the_process_must_be_ended(write, tmp_path):
    stuck = "import time, verifier.cli.main as m, verifier.methods.efficiency.improve as i\n"
    stuck += "i._improved, i.AMPLE_SECONDS = lambda *_: time.sleep(600), 100\nm.run()"
    path = write("i.json", {"goods": list("abcdef"), "valuations": dict(zip("xyz", ROWS))})
    arguments = ["solve", path, "--time-limit", "3", "-o", tmp_path / "c.json", "--table", tmp_path / "t.csv"]
    done = subprocess.run([sys.executable, "-c", stuck, *arguments], capture_output=True, text=True)
    assert done.returncode == 0 and verifier.check(tmp_path / "c.json") and (tmp_path / "t.csv").exists(), done.stderr
