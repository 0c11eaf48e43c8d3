"""Work that a release left in a folder is taken up, and not done again."""

import shutil
from pathlib import Path

import pytest

TESTS = Path(__file__).parent
K4 = TESTS.parent / "examples" / "paper-k4-monotone.json"


@pytest.mark.parametrize(
    ("command", "worker", "said"),
    [
        (["prove", K4, "--method", "sat", "--state"], "running.cubes.attack", "holds"),
        (["hunt", "conjecture-2", "--goods", 4, "--out"], "hunting.queue.attempt", "No counterexample in 54 families"),
    ],
)
def test_stored_work_is_not_repeated(ef1, command, worker, said, tmp_path, monkeypatch):
    folder = shutil.copytree(TESTS / "resumable" / command[0], tmp_path / "state")
    monkeypatch.setattr(f"verifier.claims.{worker}", None)
    assert said in ef1(*command, folder, "--agents", 2, "--valuations", "monotone", "--workers", 1).out
