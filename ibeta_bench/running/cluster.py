"""Running tasks on a Dask cluster. Only this process writes the store, and workers need no shared disk."""

import logging
import pickle
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from itertools import islice
from typing import Any

from ibeta_bench.errors import InputError, RunAborted
from ibeta_bench.running.environment import code_version
from ibeta_bench.running.worker import Failure, Outcome, Task

_CONNECT_SECONDS = 10
_QUEUED_PER_THREAD = 3
_LEAST_QUEUED = 256


def _remote_functions() -> tuple[Callable[[], Any], Callable[[str, bytes], Any]]:
    """Nested, so that they travel as code and can answer from a worker with another version, or none."""

    def report_in() -> Any:
        try:
            from ibeta_bench.running.environment import describe_environment
        except ImportError:
            return {"ibeta-bench": "no usable version"}
        return describe_environment()

    def execute_if_alike(version: str, pickled_task: bytes) -> Any:
        environment = report_in()
        if environment["ibeta-bench"] != version:
            return environment, None
        from threadpoolctl import threadpool_limits

        from ibeta_bench.running.worker import execute

        task = pickle.loads(pickled_task)
        if task.algorithm.de.plugin or task.algorithm.obl.plugin:
            threadpool_limits(1)
        return environment, execute(task)

    return report_in, execute_if_alike


def _check_version(worker: str, environment: dict[str, str]) -> None:
    if environment["ibeta-bench"] != code_version():
        raise InputError(
            f"{worker} has ibeta-bench {environment['ibeta-bench']}, but this machine has {code_version()}. "
            "Install the same version on every worker."
        )


class Cluster:
    def __init__(self, client: Any, note: Callable[[str], None]) -> None:
        self._client = client
        report_in, self._execute = _remote_functions()
        environments = client.run(report_in)
        for worker, environment in environments.items():
            _check_version(f"worker {worker}", environment)
        if not environments:
            note("The cluster has no workers yet; waiting for them.")

    def run(self, tasks: Iterator[Task], seen: Callable[[dict[str, str]], None]) -> Generator[Outcome, None, None]:
        """The outcome of every task, in any order. `seen` is told what computed each."""
        from distributed import KilledWorker, as_completed

        waiting: dict[Any, Task] = {}
        finished = as_completed(loop=self._client.loop)

        def refill() -> None:
            wanted = max(_LEAST_QUEUED, _QUEUED_PER_THREAD * sum(self._client.nthreads().values()))
            for task in islice(tasks, max(0, wanted - len(waiting))):
                future = self._client.submit(self._execute, code_version(), pickle.dumps(task), pure=False)
                waiting[future] = task
                finished.add(future)

        try:
            refill()
            low_water = len(waiting) * 2 // 3
            for future in finished:
                task = waiting.pop(future)
                try:
                    environment, outcome = future.result()
                except KilledWorker:
                    yield Failure(*task.place, "it killed every worker that it was sent to")
                else:
                    # Workers may join at any time.
                    _check_version("a worker", environment)
                    seen(environment)
                    yield outcome
                if len(waiting) <= low_water:
                    refill()
                    low_water = len(waiting) * 2 // 3
        except (OSError, CancelledError, RuntimeError) as error:
            raise RunAborted(
                f"lost the cluster ({type(error).__name__}). The runs reported as done are safe; "
                "start it again and give the same command."
            ) from error


@contextmanager
def connect(address: str, note: Callable[[str], None]) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            '--scheduler needs Dask. Install the extra `cluster`, or: pip install "dask[distributed]"'
        ) from error
    # Several of its parts log tracebacks for a lost scheduler, which is reported here in a line.
    # The client's logger has a level of its own; the others follow their parent.
    for logger in ("distributed", "distributed.client"):
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address}. Start one with `dask scheduler`, and give its "
            "address as tcp://host:port."
        ) from error
    with client:
        yield Cluster(client, note)
