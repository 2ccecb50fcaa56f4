"""Where tasks run: on this machine's cores, or on a Dask cluster.

Either's `map` gives each task's result, in the order of the tasks, and closing the generator abandons the
rest. A task whose worker dies runs again, so the function must have no side effects.
"""

from __future__ import annotations

import gc
import logging
import multiprocessing
import os
import re
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from autodiag.errors import AutoDiagError
from autodiag.resources import extra

Task = TypeVar("Task")
Result = TypeVar("Result")

MAX_DEATHS = 3
"""How often workers may die with no result in between, before the task is taken to be the cause."""
CONNECT_SECONDS = 10
MAX_WINDOWS_JOBS = 61
"""Windows cannot wait on more processes at once, and `ProcessPoolExecutor` refuses them there."""

_log = logging.getLogger(__name__)


def executor_for(jobs: int | None = None, scheduler: str | None = None) -> Executor:
    """The cluster at `scheduler` if there is one, or else `jobs` processes: by default, one for each core."""
    if jobs is not None and jobs < 1:
        raise AutoDiagError(f"--jobs must be at least 1, not {jobs}")
    if scheduler is not None:
        return DaskCluster(scheduler)
    jobs = jobs or _cores()
    return ProcessPool(min(jobs, MAX_WINDOWS_JOBS) if sys.platform == "win32" else jobs)


@dataclass(frozen=True)
class ProcessPool:
    """Up to `jobs` worker processes, or this process alone where one would do."""

    jobs: int

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> Generator[Result, None, None]:
        if min(self.jobs, len(tasks)) <= 1:
            yield from map(function, tasks)
            return
        done = deaths = 0
        while done < len(tasks):
            try:
                with closing(self._one_pool(function, tasks[done:])) as results:
                    for result in results:
                        done, deaths = done + 1, 0
                        yield result
            except BrokenProcessPool as error:
                deaths += 1
                if deaths == MAX_DEATHS:
                    raise AutoDiagError(
                        f"a worker process died {deaths} times in a row; if memory is short, use fewer --jobs"
                    ) from error
                _log.warning("a worker process died; starting new workers for what is left")

    def _one_pool(
        self, function: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Generator[Result, None, None]:
        # A forked worker inherits the compiled router instead of loading it again.
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        bystanders = set(multiprocessing.active_children())
        pool = ProcessPoolExecutor(min(self.jobs, len(tasks)), context, initializer=_follow_parent)
        try:
            with _ctrl_c_deferred():
                futures = deque(pool.submit(function, task) for task in tasks)
            while futures:
                yield futures.popleft().result()
        except BaseException:
            # Shutting down would wait for the tasks under way, and Ctrl-C should not.
            for worker in set(multiprocessing.active_children()) - bystanders:
                worker.kill()
            raise
        finally:
            pool.shutdown(cancel_futures=True)


@dataclass(frozen=True)
class DaskCluster:
    """The workers of a running Dask scheduler. Each needs the same version of AutoDiag installed."""

    address: str

    def __post_init__(self) -> None:
        # Given anything else, Dask would start a cluster of its own, or look for this host's public address.
        if not re.fullmatch(r"((tcp|tls)://)?[^/\s]+:\d{1,5}", self.address):
            raise AutoDiagError(f"the scheduler's address must be like tcp://HOST:8786, not {self.address!r}")

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> Generator[Result, None, None]:
        with extra("cluster"):
            from distributed import KilledWorker
            from distributed.client import ClosedClientError
            from distributed.utils import silence_logging_cmgr

        # Dask logs a traceback for every broken connection, and the error below says all there is to say.
        with silence_logging_cmgr(logging.CRITICAL), self._connect() as client:
            try:
                if not client.nthreads():
                    _log.info("waiting for a worker to join the cluster at %s", self.address)
                futures = deque(
                    client.submit(function, task, pure=False, priority=-place)
                    for place, task in enumerate(tasks)
                )
                while futures:
                    yield futures.popleft().result()
            except (CancelledError, ClosedClientError, ImportError, KilledWorker, OSError) as error:
                raise AutoDiagError(f"the cluster at {self.address} failed: {error}") from error

    def _connect(self) -> Any:
        from distributed import Client

        try:
            return Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, RuntimeError, ValueError) as error:
            raise AutoDiagError(f"cannot reach a Dask scheduler at {self.address}: {error}") from error


Executor = ProcessPool | DaskCluster


def _cores() -> int:
    """The cores that this process may use, which under a batch system are not all of the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _ctrl_c_deferred() -> Iterator[None]:
    """While a process forks, Python would print a Ctrl-C's traceback and then carry on regardless."""
    if threading.current_thread() is not threading.main_thread():  # only that one is ever interrupted
        yield
        return
    pressed: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, frame: pressed.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if pressed:
            signal.raise_signal(signal.SIGINT)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()  # or the collector would walk, and so copy, every page inherited from the parent

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
