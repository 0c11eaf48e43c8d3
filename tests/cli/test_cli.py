"""Exit codes, streams, time limits and interrupts."""

import json
import random
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import verifier
from processes import start, wait_until
from truth import CASES
from verifier.methods.solution import Solution

STORED = Path(__file__).parents[1] / "stored"


def test_json_is_the_certificate_and_nothing_else(ef1, tmp_path):
    run = ef1("solve", CASES / "paper-k6.json", "--json", "--explain", "-o", tmp_path / "c.json")
    assert run.json == json.loads((tmp_path / "c.json").read_text())
    assert {"format", "status", "notion", "instance", "allocation", "witnesses"} <= set(run.json)
    assert "3 agents, 15 goods, constraint: graphic" in run.err
    assert ef1("check", tmp_path / "c.json", "--json").json["status"] == "valid"
    assert ef1("certify", CASES / "paper-k6.json", tmp_path / "c.json").code == 0


def test_explain_shows_a_level(ef1):
    out = ef1("solve", CASES / "paper-k6.json", "--explain").out
    assert all(word in out for word in ("divider is a0", "X3 =", "Bipartite graph", "Who leaves", "Margin"))
    assert "divider" not in ef1("solve", CASES / "paper-k6.json").out


def test_too_dense_comes_with_its_set(ef1):
    run = ef1("solve", CASES / "too-dense.json", "--json")
    assert (run.code, run.json["status"]) == (1, "none") and len(run.json["evidence"]["goods"]) > 8


@pytest.mark.parametrize(
    "args",
    [
        [],
        ["solve"],
        ["solve", CASES / "loop.json", "--notion", "fair"],
        ["solve", CASES / "loop.json", "--time-limit", "nan"],
        ["solve", CASES / "loop.json", "--mixed", "--notion", "fef1"],
        ["solve", CASES / "loop.json", "-o", CASES / "loop.json"],
        ["solve", CASES / "loop.json", "-o", CASES / "nowhere" / "c.json"],
        ["certify", CASES / "loop.json", CASES / "loop.json"],
        ["prove", CASES / "prove" / "additive-only.json"],
        ["prove", CASES / "crossed-partitions.json", "--agents", 3],
        ["order", CASES / "conflicts-k33.json"],
        ["search", "conjecture-3", "--chores", "--out", "unused"],
    ],
)
def test_bad_usage_is_exit_2(ef1, args):
    run = ef1(*args)
    assert (run.code, run.out) == (2, "") and run.err.splitlines()[-1].startswith("error: ")


def test_a_wrong_answer_of_ours_is_a_fault_and_is_not_printed(ef1, monkeypatch, tmp_path):
    monkeypatch.setattr("verifier.solving.solve.improved", lambda *_: Solution([list(range(15)), [], []]))
    run = ef1("solve", CASES / "paper-k6.json", "-o", tmp_path / "c.json")
    assert (run.code, run.out, list(tmp_path.iterdir())) == (4, "", [])


@pytest.mark.parametrize(("extra", "module"), [("catalogue", "matroid_database"), ("cluster", "distributed")])
def test_a_missing_extra_says_how_to_install_it(ef1, monkeypatch, tmp_path, extra, module):
    monkeypatch.setitem(sys.modules, module, None)
    run = ef1("search", "conjecture-4", "--out", tmp_path, *["--scheduler", "tcp://127.0.0.1:1"] * (extra == "cluster"))
    assert run.code == 2 and f'pip install ".[{extra}]"' in run.err


@pytest.fixture
def hard(write):
    """Splitting 40-bit numbers in three equal sums, which no solver finishes."""
    rng = random.Random(0)
    row = [rng.getrandbits(40) for _ in range(45)]
    row[0] += -sum(row) % 3
    return write("hard.json", {"goods": list(map(str, range(45))), "valuations": dict.fromkeys("abc", row)})


@pytest.mark.parametrize("oracle", ["auto", "cpsat", "sat"])
def test_the_time_limit_gives_unknown_and_keeps_the_old_file(ef1, hard, write, oracle):
    old = write("c.json", "old")
    run = ef1("solve", hard, "--notion", "ef", "--oracle", oracle, "--time-limit", 1, "--json", "-o", old)
    assert (run.code, run.json["status"], old.read_text()) == (3, "unknown", "old")


@pytest.mark.parametrize("oracle", ["cpsat", "sat"])
def test_ctrl_c(hard, tmp_path, oracle):
    arguments = ("solve", hard, "--notion", "ef", "--oracle", oracle, "-o", tmp_path / "c.json")
    process = start(*arguments, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_until(lambda: psutil.Process(process.pid).cpu_times().user > 3)
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert (process.returncode, out, list(tmp_path.iterdir())) == (130, "", [hard]) and "Traceback" not in err


def test_the_time_limit_holds_where_nothing_looks_at_the_clock():
    """Standard input stays open and empty, so without the watchdog this would never end."""
    process = start("solve", "-", "--time-limit", 0.2, "--json", stdin=subprocess.PIPE)
    assert process.wait(60) == 3 and json.loads(process.stdout.read())["status"] == "unknown"
    process = start("solve", CASES / "too-dense.json", "--time-limit", 600, "--json")
    assert json.loads(process.communicate()[0])["status"] == "none" and process.returncode == 1


@pytest.mark.parametrize(("how", "code"), [(signal.SIGSEGV, 4), (signal.SIGKILL, 3), (None, 130)])
def test_a_crash_under_a_time_limit_is_no_answer(hard, how, code):
    process = start("solve", hard, "--notion", "ef", "--time-limit", 600)
    wait_until(lambda: psutil.Process(process.pid).children())
    (child,) = psutil.Process(process.pid).children()
    wait_until(lambda: child.cpu_times().user > 0.2)
    child.send_signal(how) if how else process.terminate()
    process.communicate(timeout=60)
    assert process.returncode == code and not child.is_running()


def test_the_main_job_and_the_checker_import_no_solver(tmp_path):
    script = f"""
import sys
from verifier.cli.main import main
assert main(["solve", {str(CASES / "paper-k6.json")!r}]) == 0
assert main(["check", {str(STORED / "format-1" / "none.json")!r}]) == 0
assert not {{"ortools", "pysat", "numpy", "networkx", "matplotlib"}} & set(sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=tmp_path).returncode == 0


@pytest.mark.parametrize("path", [p for p in sorted(STORED.glob("*/*")) if p.suffix != ".gz"], ids=lambda p: p.name)
def test_what_a_release_stored_still_opens(path):
    assert verifier.solve(verifier.load(path)) if path.name.startswith("instance") else verifier.check(path)
