"""Running tasks on a Dask cluster. Only this process writes the store, and workers need no shared disk."""

import logging
import pickle
import re
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from itertools import islice
from typing import Any

from ibeta_bench.errors import InputError, RunAborted
from ibeta_bench.running.environment import code_version
from ibeta_bench.running.remote import execute_if_alike, report_in
from ibeta_bench.running.worker import Failure, Outcome, Task

_CONNECT_SECONDS = 10
_QUEUED_PER_THREAD = 3
_LEAST_QUEUED = 256
_MEND = "Install the same version on the scheduler and every worker."
_UNUSABLE = f"a worker or the scheduler has no usable version of ibeta-bench. {_MEND}"


@contextmanager
def _explaining_faults() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        # Dask passes some of a worker's errors on as text.
        if re.search("ModuleNotFound|ImportError|AttributeError|deserializ", repr(error)):
            raise InputError(_UNUSABLE) from error
        if not isinstance(error, OSError | CancelledError | RuntimeError):
            raise
        raise RunAborted(
            f"lost the cluster ({type(error).__name__}). The runs reported as done are safe; "
            "start it again and give the same command."
        ) from error


def _check_version(worker: str, environment: dict[str, str]) -> None:
    if environment["ibeta-bench"] != code_version():
        raise InputError(
            f"{worker} has ibeta-bench {environment['ibeta-bench']}, but this machine has {code_version()}. {_MEND}"
        )


class Cluster:
    def __init__(self, client: Any, note: Callable[[str], None]) -> None:
        self._client = client
        with _explaining_faults():
            try:
                environments = client.run(report_in)
            except OSError as error:
                # A worker that cannot send its error back hangs up. If the scheduler is gone too, this raises.
                client.nthreads()
                raise InputError(_UNUSABLE) from error
        for worker, environment in environments.items():
            _check_version(f"worker {worker}", environment)
        if not environments:
            note("The cluster has no workers yet; waiting for them.")

    def run(
        self, tasks: Iterator[Task], seen: Callable[[dict[str, str]], None]
    ) -> Generator[list[Outcome], None, None]:
        """The outcome of every task, in any order. `seen` is told what computed each."""
        from distributed import KilledWorker, as_completed

        waiting: dict[Any, Task] = {}
        finished = as_completed(loop=self._client.loop)

        def refill() -> None:
            wanted = max(_LEAST_QUEUED, _QUEUED_PER_THREAD * sum(self._client.nthreads().values()))
            for task in islice(tasks, max(0, wanted - len(waiting))):
                future = self._client.submit(execute_if_alike, code_version(), pickle.dumps(task), pure=False)
                waiting[future] = task
                finished.add(future)

        with _explaining_faults():
            refill()
            low_water = len(waiting) * 2 // 3
            for future in finished:
                task = waiting.pop(future)
                try:
                    environment, outcome = future.result()
                except KilledWorker:
                    yield [Failure(*task.place, "it killed every worker that it was sent to")]
                else:
                    # Workers may join at any time.
                    _check_version("a worker", environment)
                    seen(environment)
                    yield [outcome]
                if len(waiting) <= low_water:
                    refill()
                    low_water = len(waiting) * 2 // 3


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
