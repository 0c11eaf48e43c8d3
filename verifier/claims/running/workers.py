"""Where tasks run: in this process, in local processes, or on a Dask cluster."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Self

from verifier.claims.running.cluster import Cluster
from verifier.claims.running.local_pool import LocalPool
from verifier.model.numbers import whole
from verifier.questions.question import Effort
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime, at

# A name, a function at the top of a module, and its arguments.
Call = tuple[Any, Callable[..., Any], tuple[Any, ...]]
# A task's name, with its result and its counters.
Finished = tuple[Any, tuple[Any, dict[str, int]]]
MOST_REMOTE_TASKS = 4096
LOST = "The workers were lost, perhaps for want of memory."


def _call(seconds: float, function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, dict[str, int]]:
    with timing.separate(seconds) as clock:
        return function(*arguments), dict(clock.counts)


class Workers:
    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        with at("--workers"):
            self.count = cores if count is None else min(whole(count, 1), 1024)
        self._local: LocalPool | None = None
        self._cluster = None if scheduler is None else Cluster(scheduler)

    @classmethod
    def of(cls, effort: Effort) -> Self:
        return cls(effort.workers, effort.scheduler)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for pool in (self._local, self._cluster):
            if pool:
                pool.close()

    def width(self) -> int:
        """Return how many tasks keep all workers busy."""
        return self._cluster.width() if self._cluster else 2 * self.count - 1

    def abandon(self) -> None:
        """End the local tasks that are still running. Their results are not wanted."""
        if self._local:
            self._local.close()
            self._local = None

    def run(self, tasks: deque[Call], local: bool = False) -> Iterator[tuple[Any, Any]]:
        """Yield (name, result) as tasks end. The caller may add to `tasks` meanwhile."""
        try:
            yield from self._run(tasks, local)
        except OutOfTime:
            self.abandon()
            raise

    def _run(self, tasks: deque[Call], local: bool) -> Iterator[tuple[Any, Any]]:
        clock = timing.current()
        running: dict[Future[Any], Any] = {}
        while tasks or running:
            clock.tick()
            if self._cluster and not local:
                finished = self._on_cluster(self._cluster, tasks, running)
            elif self.count > 1:
                finished = self._in_processes(tasks, running)
            else:
                name, function, arguments = tasks.popleft()
                finished = [(name, _call(clock.remaining(), function, arguments))]
            for name, (result, counts) in finished:
                clock.counts.update(counts)
                yield name, result

    def _in_processes(self, tasks: deque[Call], running: dict[Future[Any], Any]) -> list[Finished]:
        self._local = self._local or LocalPool(self.count)
        try:
            return _advance(self._local, 2 * self.count, tasks, running)
        except (BrokenProcessPool, CancelledError):
            raise OutOfTime(LOST) from None

    def _on_cluster(self, cluster: Cluster, tasks: deque[Call], running: dict[Future[Any], Any]) -> list[Finished]:
        cluster.watch()
        try:
            return _advance(cluster, MOST_REMOTE_TASKS, tasks, running)
        except Exception as error:
            # A lost scheduler, or a new worker of another version, can show as an error of any kind.
            cluster.inspect()
            if isinstance(error, cluster.killed | CancelledError):
                raise OutOfTime(LOST) from None
            raise

    def map(self, function: Callable[..., Any], items: Iterable[Any]) -> list[Any]:
        """Apply `function` on this machine, where the files are."""
        tasks = deque[Call]((index, function, (item,)) for index, item in enumerate(items))
        # Lists of cases grow harder toward their end, and the hardest should not be left for last.
        tasks.reverse()
        return [result for _, result in sorted(self.run(tasks, local=True), key=lambda pair: pair[0])]


def _advance(
    pool: LocalPool | Cluster, most: int, tasks: deque[Call], running: dict[Future[Any], Any]
) -> list[Finished]:
    """Keep up to `most` tasks running, and return those that end within a moment."""
    while tasks and len(running) < most:
        name, function, arguments = tasks.popleft()
        running[pool.submit(_call, timing.current().remaining(), function, arguments)] = name
    return [(running.pop(future), future.result()) for future in wait(running, 0.1, FIRST_COMPLETED).done]
