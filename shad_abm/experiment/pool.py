"""Where work is done: in this process, in local processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager
from functools import partial
from operator import methodcaller
from typing import Any, NamedTuple, TypeVar

import loky

from shad_abm.common.errors import InputError, WorkError, warn
from shad_abm.common.extras import optional
from shad_abm.common.notes import Note
from shad_abm.parameters.declare import whole_in
from shad_abm.scenario.file import MOST_WORKERS

_Result = TypeVar("_Result")
# Work is counted in agent-years. A worker takes as long to start as about this much of it.
_WORTH_A_WORKER = 20_000_000
_SHORT_SEARCH = 4 * _WORTH_A_WORKER
_IDLE_S = 30
_CONNECT_S = 10
_LOOK_EVERY_S = 3.0
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


class Pool(NamedTuple):
    submit: Callable[[Callable[[], Any]], Any] | None  # None to work in this process
    width: Callable[[], int]
    result_of: Callable[[Any], Any] = methodcaller("result")  # It waits for what `submit` gave.

    def map(self, tasks: Iterable[Callable[[], _Result]]) -> Iterator[_Result]:
        """Results in order. Few tasks are out at a time, so memory does not grow with them."""
        if self.submit is None:
            yield from (task() for task in tasks)
            return
        waiting: deque[Any] = deque()
        try:
            for task in tasks:
                waiting.append(self.submit(task))
                if len(waiting) > 3 * self.width():
                    yield self.result_of(waiting[0])
                    waiting.popleft()
            while waiting:
                yield self.result_of(waiting[0])
                waiting.popleft()
        finally:
            waiting.clear()  # Dask cancels a task once nothing holds its future.


def count_workers(workers: int | None, work: float) -> int:
    """The number asked for, or else all cores that the work would keep busy."""
    if workers is None:
        count = max(1, min(loky.cpu_count(), round(work / _WORTH_A_WORKER + 0.75)))
    else:
        count = whole_in("workers", workers, (1, MOST_WORKERS))
    # A worker of `multiprocessing.Pool` is not allowed to start processes of its own.
    return 1 if multiprocessing.current_process().daemon else count


ALONE = Pool(None, lambda: 1)


def once_worth_it(pool: Pool, expected: float) -> Callable[[float], Pool]:
    """For a search, whose size is not known beforehand: the pool for each next piece of its work.

    Most searches end before workers would repay their start, so they begin in this process.
    """
    asked = 0.0

    def pool_for(work: float) -> Pool:
        nonlocal asked
        asked += work
        return pool if max(asked, expected) > _SHORT_SEARCH else ALONE

    return pool_for


@contextmanager
def open_pool(
    workers: int | None, scheduler: object, work: float, compile_: Callable[[], object]
) -> Iterator[Pool]:
    """Local workers, or those of `scheduler`, which is a Dask client or an address."""
    workers = count_workers(workers, work)
    if scheduler is not None:
        with _cluster(scheduler) as pool:
            yield pool
    elif workers == 1:
        yield ALONE
    else:
        with _safe_path(), _processes(workers, work, compile_) as pool:
            yield pool


@contextmanager
def _safe_path() -> Iterator[None]:
    """Keep new processes from importing out of the working folder, which may be a stranger's."""
    unset = "PYTHONSAFEPATH" not in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    try:
        yield
    finally:
        if unset:
            os.environ.pop("PYTHONSAFEPATH", None)


@contextmanager
def _processes(workers: int, work: float, compile_: Callable[[], object]) -> Iterator[Pool]:
    executor = loky.get_reusable_executor(
        workers, timeout=_IDLE_S, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    compiled = False

    def submit(task: Callable[[], Any]) -> Any:
        nonlocal compiled
        if not compiled:  # Once here, rather than in every worker.
            compile_()
            compiled = True
        return executor.submit(task)

    try:
        yield Pool(submit, lambda: workers)
    except BaseException as error:
        executor.shutdown(kill_workers=True)
        if isinstance(error, BrokenExecutor):
            raise WorkError(
                "a worker died, perhaps for lack of memory.", remedy="Use fewer."
            ) from error
        raise
    # After a short job they wait for the next. After a long one, their memory is worth more.
    if work > 5 * _WORTH_A_WORKER:
        executor.shutdown()


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(scheduler: object) -> Iterator[Pool]:
    distributed = optional("distributed", "cluster")
    client: Any = scheduler
    if isinstance(scheduler, str):
        try:
            client = distributed.Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"scheduler: cannot reach {scheduler!r} ({error}).",
                remedy="Give the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786.",
            ) from None
    elif not isinstance(scheduler, distributed.Client):
        raise InputError(f"scheduler: give an address or a dask Client, not {scheduler!r}.")
    try:
        workers = _Workers(client)
        if not workers.threads():
            warn("The cluster has no workers yet; waiting.", lasting=False)
        yield Pool(
            partial(client.submit, pure=False), lambda: max(4, workers.threads()), workers.result_of
        )
    except (distributed.KilledWorker, distributed.comm.CommClosedError, CancelledError) as error:
        raise WorkError(f"the cluster failed ({error}).", remedy="Check its logs.") from error
    finally:
        if client is not scheduler:
            client.close()


class _Workers:
    """Those of a Dask cluster. It waits for ever if it has none, and would say nothing."""

    def __init__(self, client: Any) -> None:
        self._client, self._had_any = client, False

    def threads(self) -> int:
        """Asked each time, because a queue grants its workers one by one."""
        try:
            count: int = sum(self._client.nthreads().values())
        except (OSError, AttributeError, RuntimeError) as error:
            raise WorkError(
                "the cluster's scheduler no longer answers.", remedy="Check its logs."
            ) from error
        if self._had_any and not count:
            warn(
                Note(
                    f"At {time.strftime('%H:%M:%S')} the cluster had lost all of its workers.",
                    "The work waits until one joins.",
                    "Start a worker, or stop with Ctrl-C.",
                ),
                lasting=False,
            )
        self._had_any = count > 0
        return count

    def result_of(self, future: Any) -> Any:
        while True:
            try:
                return future.result(timeout=_LOOK_EVERY_S)
            except TimeoutError:
                if future.done():  # It may be the task's own error.
                    return future.result()
            self.threads()
