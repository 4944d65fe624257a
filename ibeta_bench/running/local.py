"""Running tasks on this machine's cores."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager, suppress

import psutil
from joblib import Parallel, delayed, parallel_config
from threadpoolctl import threadpool_limits

from ibeta_bench.running.worker import Failure, Outcome, Task, execute

_WATCH_SECONDS = 0.5


def _die_with(parent_id: int) -> None:
    """A parent that is killed cannot stop its workers, so they watch it."""

    def watch() -> None:
        with suppress(psutil.Error):
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_WATCH_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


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


def _attempt(tasks: Iterable[Task], jobs: int) -> Generator[Outcome, None, list[Task]]:
    """Yields outcomes until the tasks end or a worker dies. Returns the tasks that were then under way."""
    under_way: dict[tuple[str, int, int], Task] = {}

    def calls() -> Iterator[object]:
        for task in tasks:
            under_way[task.place] = task
            yield delayed(execute)(task)

    with warnings.catch_warnings(), suppress(BrokenExecutor):
        warnings.filterwarnings("ignore", module="joblib")
        with (
            parallel_config("loky", inner_max_num_threads=1, initializer=_die_with, initargs=(os.getpid(),)),
            _deaf_to_ctrl_c(),
        ):
            outcomes = Parallel(jobs, return_as="generator_unordered", batch_size=1, max_nbytes=None)(calls())
        with closing(outcomes):
            for outcome in outcomes:
                del under_way[outcome[:3]]
                yield outcome
    return list(under_way.values())


def run_locally(tasks: Iterator[Task], jobs: int) -> Generator[Outcome, None, None]:
    """The outcome of every task, in any order. One job means this process."""
    if jobs == 1:
        with threadpool_limits(1):
            yield from map(execute, tasks)
        return
    while lost := (yield from _attempt(tasks, jobs)):
        # A death takes the whole pool down. Tasks caught in a second one go alone, which finds the culprit.
        for task in (yield from _attempt(lost, jobs)):
            if (yield from _attempt([task], jobs)):
                yield Failure(*task.place, "its worker process died (a crash, or killed for lack of memory)")
