"""What Windows does otherwise, as far as Linux can show it."""

import ctypes
import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import numpy
import psutil

import verifier
from ef1_encodings import cadical
from processes import wait_until
from verifier.claims.hunting import space
from verifier.claims.running import local_pool
from verifier.runtime import timing


def test_the_stream_of_a_proof_is_closed_by_the_c_runtime(monkeypatch):
    asked, library, before = [], ctypes.CDLL(None), psutil.Process().num_fds()
    monkeypatch.setattr(cadical, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(ctypes, "CDLL", lambda name: asked.append(name) or library)
    for _ in range(20):
        cadical.Cadical(timing.current(), proof=True).close()
    cadical._c_library.cache_clear()
    assert asked == ["ucrtbase"] and psutil.Process().num_fds() <= before


def test_a_pool_has_at_most_61_workers(monkeypatch):
    monkeypatch.setattr(local_pool, "sys", SimpleNamespace(platform="win32"))
    with local_pool.LocalPool(200) as pool:
        assert pool._max_workers == 61


def test_a_worker_ends_even_if_the_number_of_its_parent_stays():
    script = """
import os, time
from verifier.claims.running.local_pool import LocalPool
parent = os.getpid()
os.getppid = lambda: parent
pool = LocalPool(1)
print(pool.submit(os.getpid).result(), flush=True)
time.sleep(200)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        os.kill(parent.pid, signal.SIGKILL)
    wait_until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE, 30)


class Narrow:
    """NumPy with a default integer of 32 bits."""

    def __getattr__(self, name):
        function = getattr(numpy, name)
        if name not in ("array", "arange", "cumsum", "full"):
            return function

        def narrowed(*arguments, **options):
            made = function(*arguments, **options)
            is_default = "dtype" not in options and made.dtype == numpy.int64
            return made.astype(numpy.int32) if is_default else made

        return narrowed


def test_bundles_are_packed_in_64_bits(monkeypatch):
    monkeypatch.setattr(space, "np", Narrow())
    made = object.__new__(space.Space)
    made.symmetry, made.rank = SimpleNamespace(twins=[[good] for good in range(24)]), 1
    made._list_bundles()
    assert made.spare == sum(2 << 2 * good for good in range(24))
    assert sorted(made.packed.tolist()) == [0, *(1 << 2 * good for good in range(24))]
    assert verifier.hunt("free", 2, goods=3, notion="ef", workers=1).status == "refuted"
