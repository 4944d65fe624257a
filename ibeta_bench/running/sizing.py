"""How many workers to start."""

import sys
from collections.abc import Callable, Sequence

import psutil
from joblib import cpu_count

from ibeta_bench.allowance import workers_that_fit
from ibeta_bench.running.plan import Plan
from ibeta_bench.text import counted

WINDOWS_WORKERS = 61
"""loky waits on all its workers at once. Windows allows that for 63 things, and loky needs two for itself."""
_SET_UP_IN_EVALUATIONS = 4_000
_WORTH_WORKERS = 4_000_000


def _is_over_before_workers_start(plans: Sequence[Plan]) -> bool:
    parts = [part for plan in plans for part in plan.parts if part.to_do]
    work = sum(each.evaluations + each.to_do * _SET_UP_IN_EVALUATIONS for each in parts)
    # A plug-in's cost is unknown.
    return work < _WORTH_WORKERS and not any(algorithm.plugins for each in parts for algorithm in each.part.algorithms)


def worker_count(plans: Sequence[Plan], jobs: int | None, note: Callable[[str], None]) -> int:
    """No more than the work, the memory and the system can use. 0 means that this process does the runs."""
    if jobs == 1 or (jobs is None and _is_over_before_workers_start(plans)):
        return 0
    # On Windows, joblib's own count is already cut to the limit.
    cores = (psutil.cpu_count() or 1) if sys.platform == "win32" else cpu_count()
    wanted = min(jobs or int(cores), max(plan.to_do for plan in plans))
    caps = {"the memory that is free, or allowed to this job, holds no more": workers_that_fit()}
    if sys.platform == "win32":
        caps["Windows allows no more; a local Dask cluster (--scheduler) can use every core"] = WINDOWS_WORKERS
    reason, cap = min(caps.items(), key=lambda item: item[1])
    if cap < wanted:
        note(f"Using {counted(max(1, cap), 'worker')}, not {wanted}: {reason}.")
    return int(min(wanted, cap))
