"""Long runs in local processes and on Dask: what survives a crash, and what the user is told."""

import json
import os
import resource
import signal
import sqlite3
import subprocess
import sys
from collections import deque
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import verifier
from folders import rows_of
from processes import start, wait_until
from truth import CASES
from verifier.claims.running import cluster
from verifier.claims.running.workers import Workers
from verifier.runtime import storage

LONG = ("search", "problem-4", "--max-goods", 7)


def verdicts(folder):
    return {path.name: [line.split(",")[:2] for line in path.read_text().splitlines()] for path in folder.glob("*.csv")}


def has_row(folder, prefix):
    with suppress(sqlite3.Error):
        return (folder / "lock").exists() and any(name.startswith(prefix) for name in rows_of(folder))


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    verifier.sweep("problem-4", folder, workers=1, max_goods=7)
    return verdicts(folder)


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize("spawn", [False, True])
@pytest.mark.parametrize(("how", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_stopped_sweep_leaves_no_process_and_resumes(ef1, tmp_path, undisturbed, how, code, spawn):
    arguments = (*LONG, "--out", tmp_path, "--workers", 2)
    process = start(*arguments, spawn=spawn, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_until(lambda: has_row(tmp_path, "verdicts/6"))
    children = psutil.Process(process.pid).children()
    process.send_signal(how)
    process.communicate()
    # Spawning adds a process that tracks resources.
    assert process.returncode == code and len(children) == 2 + spawn
    wait_until(lambda: all(map(is_gone, children)), 20)
    stored = rows_of(tmp_path)
    assert ef1("check", tmp_path).code == 1 and ef1(*LONG, "--out", tmp_path).code == 1
    assert verdicts(tmp_path) == undisturbed and stored.items() <= rows_of(tmp_path).items()
    assert ef1("check", tmp_path).code == 0


def test_spawned_workers_need_no_main_guard(write, tmp_path):
    script = """
import multiprocessing, verifier
multiprocessing.set_start_method("spawn")
print("started")
print(verifier.sweep("conjecture-2", "out", workers=2).status)
print(verifier.prove(verifier.Uniform(3), 2, goods=range(5), workers=2).status)
"""
    done = subprocess.run([sys.executable, write("bare.py", script)], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["started", "holds", "holds"], "")


def test_a_pool_that_broke_between_tasks_gives_unknown():
    with Workers(2) as workers:
        for _ in range(2):
            with pytest.raises(verifier.OutOfTime, match="workers were lost"):
                list(workers.run(deque([("crash", os._exit, (1,))])))


def limited_to(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("size", [0, 40_000])
def test_a_proof_log_that_cannot_grow_names_the_disk(size):
    process = start("prove", CASES / "paper-seven-edges.json", "--method", "sat", preexec_fn=limited_to(size))
    out, err = process.communicate()
    assert process.returncode == 3 and "disk is full" in out and "TMPDIR" in out and "Traceback" not in err


def test_a_folder_that_cannot_grow_names_the_disk_and_resumes(ef1, tmp_path):
    arguments = ("search", "conjecture-3", "--max-goods", 8, "--out", tmp_path, "--workers", 1)
    process = start(*arguments, preexec_fn=limited_to(60_000))
    out, err = process.communicate()
    assert process.returncode == 3 and "disk is full" in out and "Traceback" not in err
    assert ef1(*arguments).code == 0


def test_a_folder_on_a_network_file_system_gets_a_warning(ef1, write, tmp_path, monkeypatch):
    lines = [
        "disk / ext4 rw 0 0",
        f"server:/home {tmp_path}/a\\040b nfs4 rw 0 0",
        f"disk {tmp_path}/a\\040b/c xfs rw 0 0",
    ]
    monkeypatch.setattr(storage, "MOUNTS", write("mounts", "\n".join(lines)))
    for folder, warned in (("a b/run", True), ("a b/c/run", False), ("a bc", False)):
        run = ef1("search", "conjecture-3", "--max-goods", 2, "--out", tmp_path / folder)
        assert run.code == 0 and ("(nfs4), where SQLite's locks are unsafe" in run.err) == warned


class Dask:
    """A scheduler on the loopback address, and the processes that a test adds to it."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(folder / "scheduler.json"))

    def _start(self, program, *options, path=None):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", *options]
        env = os.environ | {"TMPDIR": str(self.folder)}
        self.processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=path or self.folder, env=env))
        return self.processes[-1]

    @property
    def address(self):
        info = self.folder / "scheduler.json"
        wait_until(lambda: info.exists() and info.read_text().rstrip().endswith("}"))
        return json.loads(info.read_text())["address"]

    def worker(self, path=None):
        return self._start("worker", self.address, "--nthreads", "1", "--no-nanny", "--memory-limit", "0", path=path)

    def search(self, *arguments):
        self.processes.append(start(*arguments, "--out", self.folder / "out", "--scheduler", self.address))
        return self.processes[-1]


@pytest.fixture
def dask(tmp_path):
    made = Dask(tmp_path)
    yield made
    for process in made.processes:
        process.kill()
        process.wait()


def test_a_dask_cluster_survives_losing_a_worker(dask, tmp_path, undisturbed):
    import distributed

    out, doomed, _ = tmp_path / "out", dask.worker(), dask.worker()
    with distributed.Client(dask.address) as client:
        client.wait_for_workers(2, timeout=120)
    search = dask.search(*LONG)
    wait_until(lambda: has_row(out, "verdicts/6"))
    assert not (out / "result.json").exists()
    doomed.kill()
    assert search.communicate(timeout=200)[0].startswith("refuted")
    assert verdicts(out) == undisturbed and verifier.check(out)


def test_a_hunt_runs_on_a_cluster(dask, tmp_path):
    dask.worker()
    hunt = dask.search(
        "hunt", "free", "--agents", 3, "--goods", 6, "--chores", "--notion", "efx", "--valuations", "monotone"
    )
    assert hunt.communicate(timeout=200)[0].startswith("refuted") and verifier.check(tmp_path / "out")


def test_a_cluster_without_workers_is_reported_and_waited_for(dask, ef1, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0)
    run = ef1(*LONG, "--out", tmp_path / "hasty", "--scheduler", dask.address)
    assert run.code == 3 and "has had no workers" in run.out
    search = dask.search("search", "conjecture-3")
    assert "has no workers" in search.stderr.readline()
    dask.worker()
    assert search.communicate(timeout=200)[0].startswith("holds")


def test_a_worker_of_another_version_is_refused_even_if_it_comes_late(dask, tmp_path):
    other = Path(tmp_path, "other", "verifier")
    other.mkdir(parents=True)
    (other / "__init__.py").write_text("__version__ = '0.0.1'")
    search = dask.search(*LONG)
    assert "has no workers" in search.stderr.readline()
    dask.worker(other.parent)
    err = search.communicate(timeout=200)[1]
    assert search.returncode == 2 and f"has ef1-verifier 0.0.1. Install version {verifier.__version__}" in err


def test_a_lost_scheduler_gives_unknown(dask, tmp_path):
    dask.worker()
    search = dask.search("search", "problem-4", "--max-goods", 8)
    wait_until(lambda: has_row(tmp_path / "out", "verdicts/4"))
    dask.scheduler.kill()
    out, err = search.communicate(timeout=200)
    assert search.returncode == 3 and "lost" in out and "resume" in out and "Traceback" not in err
