"""Where tasks run: in this process, in local processes, or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Self

from verifier.model import effort
from verifier.model.errors import InputError, OutOfTime, at, import_extra
from verifier.model.numbers import whole
from verifier.model.processes import end_with_parent

# A name, a function at the top of a module, and its arguments.
Task = tuple[Any, Callable[..., Any], tuple[Any, ...]]


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when the parent does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    end_with_parent(parent)


def _call(seconds: float, function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, dict[str, int]]:
    with effort.separate(seconds) as clock:
        return function(*arguments), dict(clock.counts)


class Workers:
    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        with at("--workers"):
            self.count = cores if count is None else min(whole(count, 1), 1024)
        self._local: ProcessPoolExecutor | None = None
        self._client: Any = None
        self._remote: Any = None
        self._lost: tuple[type[BaseException], ...] = (BrokenProcessPool, CancelledError)
        if scheduler is not None:
            distributed = import_extra("distributed", "cluster")
            try:
                self._client = distributed.Client(scheduler, timeout=10, set_as_default=False)
            except (OSError, ValueError, RuntimeError) as error:
                raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from None
            self._lost += (distributed.KilledWorker,)
            self._remote = self._client.get_executor(pure=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._local:
            # Their work is not stored yet, so nothing is lost by ending them at once.
            for process in list(self._local._processes.values()):
                process.kill()
            self._local.shutdown(cancel_futures=True)
        if self._client:
            self._remote.shutdown(wait=False)
            self._client.close()

    def _processes(self) -> ProcessPoolExecutor:
        if self._local is None:
            # Forking starts at once and needs no `__main__` guard in the caller's script.
            method = "fork" if sys.platform == "linux" else "spawn"
            context = multiprocessing.get_context(method)
            self._local = ProcessPoolExecutor(self.count, context, initializer=_serve, initargs=(os.getpid(),))
        return self._local

    def run(self, tasks: deque[Task], local: bool = False) -> Iterator[tuple[Any, Any]]:
        """Yield (name, result) as tasks end. The caller may add to `tasks` meanwhile."""
        clock, remote = effort.current(), None if local else self._remote
        running: dict[Future[Any], Any] = {}
        while tasks or running:
            clock.tick()
            if remote is None and self.count == 1:
                name, function, arguments = tasks.popleft()
                finished = [(name, _call(clock.remaining(), function, arguments))]
            else:
                while tasks and len(running) < (4096 if remote else 2 * self.count):
                    name, function, arguments = tasks.popleft()
                    executor = remote or self._processes()
                    running[executor.submit(_call, clock.remaining(), function, arguments)] = name
                try:
                    finished = [(running.pop(f), f.result()) for f in wait(running, 0.1, FIRST_COMPLETED).done]
                except self._lost:
                    raise OutOfTime("The workers were lost, perhaps for want of memory.") from None
            for name, (result, counts) in finished:
                clock.counts.update(counts)
                yield name, result

    def map(self, function: Callable[..., Any], items: Iterable[Any]) -> list[Any]:
        """Apply `function` on this machine, where the files are."""
        tasks = deque[Task]((index, function, (item,)) for index, item in enumerate(items))
        # Lists of cases grow harder toward their end, and the hardest should not be left for last.
        tasks.reverse()
        return [result for _, result in sorted(self.run(tasks, local=True), key=lambda pair: pair[0])]
