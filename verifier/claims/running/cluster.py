"""A Dask cluster, watched for what would otherwise hang a run or spoil it."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pkgutil import resolve_name
from typing import Any

from verifier.runtime import timing
from verifier.runtime.errors import InputError, OutOfTime, import_extra

CONNECT_SECONDS, POLL_SECONDS, PATIENCE_SECONDS = 10, 1, 300
VERSION = "verifier:__version__"
LOGGERS = ("distributed.client", "distributed.batched")


def _has_no_traceback(record: logging.LogRecord) -> bool:
    """The client logs a lost scheduler with pages of tracebacks. `inspect` reports it in one line."""
    return not record.exc_info


class Cluster:
    def __init__(self, address: str) -> None:
        distributed = import_extra("distributed", "cluster")
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
        self.address = address
        self.killed: type[Exception] = distributed.KilledWorker
        self._executor = self._client.get_executor(pure=False)
        self._approved: set[str] = set()
        self._next_poll = 0.0
        self._empty_since: float | None = None
        for name in LOGGERS:
            logging.getLogger(name).addFilter(_has_no_traceback)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        future: Future[Any] = self._executor.submit(function, *arguments)
        return future

    def width(self) -> int:
        return 2 * max(1, len(self._workers()))

    def watch(self) -> None:
        """Inspect the cluster, unless that has just been done."""
        if time.monotonic() >= self._next_poll:
            self.inspect()

    def inspect(self) -> None:
        """Raise if the scheduler is gone, a worker has another version, or there has long been no worker."""
        self._next_poll = time.monotonic() + POLL_SECONDS
        workers = self._workers()
        self._compare_versions(workers - self._approved)
        if workers:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = time.monotonic()
            timing.current().warn(
                f"The Dask scheduler at {self.address} has no workers. Waiting up to {PATIENCE_SECONDS} s for one: "
                f"dask worker {self.address} --nthreads 1"
            )
        elif time.monotonic() - self._empty_since > PATIENCE_SECONDS:
            raise OutOfTime(f"The Dask scheduler at {self.address} has had no workers for {PATIENCE_SECONDS} s.")

    def _workers(self) -> set[str]:
        if self._client.status == "running":
            # The client drops its link to the scheduler from another thread, hence the AttributeError.
            with suppress(OSError, RuntimeError, AttributeError):
                return set(self._client.nthreads())
        raise OutOfTime(f"The Dask scheduler at {self.address} was lost.")

    def _compare_versions(self, workers: set[str]) -> None:
        """Ask through a function of the standard library, which a worker has whatever it has installed."""
        if not workers:
            return
        ours = resolve_name(VERSION)
        try:
            versions = self._client.run(resolve_name, VERSION, workers=sorted(workers), on_error="return")
        except (OSError, RuntimeError):
            # Whatever was lost meanwhile, the next inspection sees it.
            return
        for worker, version in versions.items():
            if version == ours:
                self._approved.add(worker)
            elif isinstance(version, str | ImportError | AttributeError):
                theirs = f"ef1-verifier {version}" if isinstance(version, str) else "no ef1-verifier"
                raise InputError(f"The Dask worker {worker} has {theirs}. Install version {ours} on every worker.")

    def close(self) -> None:
        # Closing the client cancels its tasks.
        self._client.close()
        for name in LOGGERS:
            logging.getLogger(name).removeFilter(_has_no_traceback)
