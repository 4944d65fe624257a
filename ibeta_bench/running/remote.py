"""What a Dask worker is asked to call.

These travel by name and their arguments as plain data. Code that travelled would crash another version of Python.
"""

import pickle
import threading
from typing import Any

from ibeta_bench.running.environment import describe_environment

_ONE_PLUGIN = threading.Lock()
"""A worker's threads share `np.random`, and the plug-in's module."""


def report_in() -> dict[str, str]:
    return describe_environment()


def execute_if_alike(version: str, pickled_task: bytes) -> tuple[dict[str, str], Any]:
    environment = describe_environment()
    if environment["ibeta-bench"] != version:
        return environment, None
    from threadpoolctl import threadpool_limits

    from ibeta_bench.running.worker import execute

    task = pickle.loads(pickled_task)
    if not task.algorithm.plugins:
        return environment, execute(task, on_worker=True)
    with _ONE_PLUGIN:
        threadpool_limits(1)
        return environment, execute(task, on_worker=True)
