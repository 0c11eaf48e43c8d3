"""Work that a release left in a folder is taken up, and not done again."""

import shutil
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[1]
FREE = ["prove", "free", "--goods", 3]
K4 = TESTS.parent / "examples" / "paper-k4-monotone.json"


@pytest.mark.parametrize(
    ("name", "command", "worker", "said"),
    [
        ("prove", ["prove", K4, "--method", "sat", "--state"], "running.cubes.attack", "holds"),
        ("prove-winding", ["prove", K4, "--state"], "winding.attempts.attempt", "holds"),
        ("prove-shares", [*FREE, "--notion", "mms", "--state"], "running.cubes.attack", "holds"),
        (
            "prove-implication",
            [*FREE, "--given", "efx", "--notion", "prop1", "--state"],
            "symbolic.by_smt._first_pass",
            "refuted",
        ),
        ("hunt", ["hunt", "conjecture-2", "--goods", 4, "--out"], "hunting.queue.attempt", "in 54 families"),
    ],
)
def test_stored_work_is_not_repeated(ef1, name, command, worker, said, tmp_path, monkeypatch):
    folder = shutil.copytree(TESTS / "resumable" / name, tmp_path / "state")
    monkeypatch.setattr(f"verifier.claims.{worker}", None)
    assert said in ef1(*command, folder, "--agents", 2, "--valuations", "monotone", "--workers", 1).out
