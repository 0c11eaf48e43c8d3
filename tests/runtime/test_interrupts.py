"""An interrupt always ends the command.

For many at random moments: PYTHONPATH=tests python tests/runtime/test_interrupts.py 200"""

import json
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from processes import start

DROPPED = """
import os, signal, sys, time
import verifier.cli.main as cli

class Swallowing:
    def __del__(self):
        os.kill(os.getpid(), signal.{name})
        time.sleep(5)

def work(args):
    Swallowing()
    time.sleep({seconds})

cli.commands.run, sys.argv = work, ["ef1", "check", "x"]
{call}
"""


def as_in_a_terminal():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.skipif(sys.platform == "win32", reason="os.kill ends a process at once there")
@pytest.mark.parametrize(
    ("name", "seconds", "call"),
    [("SIGINT", 600, "cli.run()"), ("SIGTERM", 600, "cli.run()"), ("SIGINT", 0, "cli.run()")]
    + [("SIGINT", 600, "sys.exit(cli.main())")],
)
def test_an_interrupt_that_python_drops_comes_again(name, seconds, call):
    program = DROPPED.format(name=name, seconds=seconds, call=call)
    run = subprocess.run([sys.executable, "-c", program], preexec_fn=as_in_a_terminal, capture_output=True, timeout=120)
    assert run.returncode == 130 and b"Traceback" not in run.stderr


def commands(folder):
    rng, hard, seats = random.Random(0), folder / "hard.json", folder / "seats.json"
    row = [rng.randrange(10**11, 10**12) * 4 for _ in range(60)]
    hard.write_text(json.dumps({"goods": list(range(60)), "valuations": dict.fromkeys("ABCD", row)}))
    wishes = {f"s{a}": {f"p{g}": rng.randint(1, 5) for g in rng.sample(range(150), 5)} for a in range(900)}
    sizes = {"copies": {f"p{g}": 12 for g in range(150)}, "minimum_copies": {f"p{g}": 9 for g in range(150)}}
    seats.write_text(json.dumps({"valuations": wishes, "quotas": dict.fromkeys(wishes, 1), "closable": True} | sizes))
    claim = ["free", "--agents", 3, "--goods", 7, "--notion", "efx", "--valuations", "monotone"]
    return [
        ["solve", hard, "--notion", "ef"],
        ["solve", hard, "--notion", "ef", "--oracle", "sat", "--time-limit", 600],
        ["solve", seats, "--partial", "--notion", "feasible", "--objective", "utilitarian"],
        ["prove", *claim],
        ["prove", *claim, "--workers", 2],
        ["prove", "free", "--agents", 3, "--goods", 8, "--notion", "mms"],
        ["hunt", *claim],
        ["hunt", *claim, "--time-limit", 600],
    ]


def interrupted(command, number, after):
    """Return the exit code and the seconds that it took to end; or None if the command had ended before."""
    process = start(*command, preexec_fn=as_in_a_terminal)
    time.sleep(after)
    if process.poll() is not None:
        return None
    process.send_signal(number)
    began = time.monotonic()
    try:
        process.communicate(timeout=60)
    finally:
        process.kill()
    # Before Python has started the command, a signal has its usual effect.
    return 130 if process.returncode == -number else process.returncode, time.monotonic() - began


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals")
@pytest.mark.parametrize("place", [2, 6])
def test_a_command_ends(tmp_path, place):
    assert interrupted(commands(tmp_path)[place], signal.SIGINT, 2.5)[0] == 130


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        listed, ends = commands(Path(scratch)), []
        while len(ends) < int(sys.argv[1]):
            trial = random.choice(listed), random.choice([signal.SIGINT, signal.SIGTERM]), random.uniform(0.1, 3)
            if end := interrupted(*trial):
                ends.append(end)
                if end[0] != 130 or end[1] > 2:
                    print(end, trial, flush=True)
    ended, slowest = sum(code == 130 for code, _ in ends), max(seconds for _, seconds in ends)
    print(f"{ended} of {len(ends)} ended with 130, the slowest in {slowest:.1f} s")
