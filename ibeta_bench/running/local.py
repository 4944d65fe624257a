"""Running tasks on this machine's cores."""

import os
import pickle
import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor
from threadpoolctl import threadpool_limits

from ibeta_bench.running.worker import Failure, Outcome, Task, become_worker, execute, execute_batch

_LEAST_BATCH_SECONDS, _TRIPS_A_SECOND = 0.5, 15
_LARGEST_BATCH = 500
_BATCHES_PER_WORKER = 2
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")}


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Workers started meanwhile inherit the deafness, and so print no traceback of their own."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


class _Batches:
    """Short runs go out together, since each trip costs the parent more than the runs that it carries."""

    def __init__(self, tasks: Iterator[Task], count: int, workers: int) -> None:
        self._tasks, self._left, self._workers = tasks, count, workers
        self._seconds: dict[str, float] = {}

    def learn(self, outcomes: list[Outcome]) -> None:
        for outcome in outcomes:
            if seconds := getattr(outcome, "seconds", None):
                self._seconds[outcome.algorithm] = 0.8 * self._seconds.get(outcome.algorithm, seconds) + 0.2 * seconds

    def __iter__(self) -> Iterator[list[Task]]:
        batch, seconds = [], 0.0
        enough = max(_LEAST_BATCH_SECONDS, self._workers / _TRIPS_A_SECOND)
        for task in self._tasks:
            batch.append(task)
            seconds += self._seconds.get(task.key, enough)
            # Batches shrink toward the end, so that the workers finish together.
            if seconds >= enough or len(batch) >= min(_LARGEST_BATCH, self._left / (4 * self._workers)):
                self._left -= len(batch)
                yield batch
                batch, seconds = [], 0.0
        if batch:
            yield batch


class Workers:
    """Processes that start with the first task and serve until `close`. A count of 0 means this process."""

    def __init__(self, count: int, work: Callable[[bytes], bytes] = execute_batch) -> None:
        self.count, self._work = count, work
        self._pool: Any = None

    def close(self) -> None:
        pool, self._pool = self._pool, None
        if pool:
            pool.shutdown(kill_workers=True)

    def _submit(self, batch: list[Task]) -> "Future[bytes]":
        if self._pool is None:
            self._pool = ProcessPoolExecutor(
                self.count, initializer=become_worker, initargs=(os.getpid(),), env=_ONE_THREAD
            )
            with _deaf_to_ctrl_c():
                return self._submit(batch)
        future: Future[bytes] = self._pool.submit(self._work, pickle.dumps(batch))
        return future

    def _attempt(self, batches: Iterator[list[Task]]) -> Generator[list[Outcome], None, list[Task]]:
        """Yields outcomes until the batches end or a worker dies. Returns the tasks that were then under way."""
        under_way: dict[Future[bytes], list[Task]] = {}
        finished: SimpleQueue[Future[bytes]] = SimpleQueue()
        lost: list[Task] = []
        while True:
            while not lost and len(under_way) < _BATCHES_PER_WORKER * self.count and (batch := next(batches, None)):
                try:
                    under_way[future := self._submit(batch)] = batch
                    future.add_done_callback(finished.put)
                except BrokenExecutor:
                    lost += batch
            if not under_way:
                break
            outcomes: list[Outcome] = []
            # Windows delivers Ctrl-C only between waits.
            with suppress(Empty):
                for future in [finished.get(timeout=0.5), *(finished.get() for _ in range(finished.qsize()))]:
                    batch = under_way.pop(future)
                    try:
                        outcomes += pickle.loads(future.result())
                    except BrokenExecutor:
                        lost += batch
            if outcomes:
                yield outcomes
        if lost:
            self.close()
        return lost

    def _on_workers(self, batches: Iterator[list[Task]]) -> Iterator[list[Outcome]]:
        while lost := (yield from self._attempt(batches)):
            # A death takes the whole pool down. Tasks caught in a second one go alone, which finds the culprit.
            singly = ([task] for task in lost)
            while suspects := (yield from self._attempt(singly)):
                for task in suspects:
                    if (yield from self._attempt(iter([[task]]))):
                        yield [Failure(*task.place, "its worker process died (a crash, or killed for lack of memory)")]

    def run(self, tasks: Iterator[Task], count: int) -> Generator[list[Outcome], None, None]:
        """The outcomes of these `count` tasks, a few at a time and in any order."""
        if not self.count:
            with threadpool_limits(1):
                yield from ([execute(task)] for task in tasks)
            return
        batches = _Batches(tasks, count, self.count)
        with warnings.catch_warnings():
            # The pool replaces a worker whose memory has grown, and says so.
            warnings.filterwarnings("ignore", "A worker stopped while some jobs")
            for outcomes in self._on_workers(iter(batches)):
                batches.learn(outcomes)
                yield outcomes
