"""One run, wherever it is computed."""

import gc
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import psutil

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.compiled.jit import load_kernels
from ibeta_bench.config.algorithm import Algorithm
from ibeta_bench.errors import PluginError, quit_debugger, was_interrupt
from ibeta_bench.plugins.helpers import forget_late_imports, unseen_imports
from ibeta_bench.plugins.loading import describe_crash
from ibeta_bench.problems.problem import BaseProblem
from ibeta_bench.problems.registry import SUITES
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.run import run_search
from ibeta_bench.search.step_log import StepLog
from ibeta_bench.store.records import Run

_WATCH_SECONDS = 0.5
_PROBE_EVALUATIONS = 200
"""For each coordinate."""
_DO_NOT_REPEAT = (
    "do not repeat: a short run, done twice with one seed, went two ways. If it uses a library with a generator of "
    "its own, seed that from the `rng` that it is given, as in seed=int(rng.integers(2**31))"
)


@dataclass(frozen=True)
class Task:
    algorithm: Algorithm
    key: str
    function: int
    run: int
    checks_repeats: bool = False
    """Whether to find out, first, if the algorithm's runs repeat."""

    @property
    def place(self) -> tuple[str, int, int]:
        """What the first three fields of its outcome hold."""
        return self.key, self.function, self.run


class Failure(NamedTuple):
    algorithm: str
    function: int
    run: int
    reason: str
    traceback: str = ""


Outcome = Run | Failure


@lru_cache(maxsize=512)
def cached_problem(suite: str, function: int, dimension: int) -> BaseProblem:
    return SUITES[suite].problem(function, dimension)


def _search(
    task: Task, evaluator: Evaluator, problem: BaseProblem, apart: bool, log: StepLog | None = None
) -> list[str]:
    """Returns warnings about the plug-ins."""
    setting, box = task.algorithm.setting, list(np.array(problem.bounds).T.copy())
    place = SUITES[setting.suite].seed_key, setting.dimension, task.function, task.run
    seed = np.random.SeedSequence(setting.seed, spawn_key=place)
    with ExitStack() as stack:
        for plugin in task.algorithm.plugins:
            stack.enter_context(plugin.in_use())
        built = {kind: choice.build() for kind, choice in task.algorithm.choices.items()}
        return run_search(built, box, evaluator, seed, log=log, apart=apart, full_budget=setting.budget)


def _needs_its_thread(error: BaseException) -> bool:
    """Signal handlers, SQLite and event loops belong to one thread, and their errors say so."""
    return "thread" in str(error).lower() and not isinstance(error, PluginError)


def _repeats(task: Task, problem: BaseProblem, apart: bool) -> bool:
    """Whether a short run, done twice, evaluates the same points. One that fails shows nothing."""

    def values_seen() -> list[float]:
        seen: list[float] = []

        def objective(points: Matrix) -> Vector:
            seen.extend((values := problem._evaluate(points)).tolist())
            return values

        budget = min(task.algorithm.setting.budget, _PROBE_EVALUATIONS * problem.dimension)
        _search(task, Evaluator(objective, problem.dimension, budget), problem, apart)
        return sorted(seen)

    try:
        return values_seen() == values_seen()
    except Exception as error:
        if quit_debugger(error) or (apart and _needs_its_thread(error)):
            raise
        return True


def compute(task: Task, apart: bool = True, log: StepLog | None = None) -> Run:
    algorithm, setting = task.algorithm, task.algorithm.setting
    problem = cached_problem(setting.suite, task.function, setting.dimension)
    checkpoints = SUITES[setting.suite].checkpoints(setting.dimension, setting.budget)
    evaluator, warnings = Evaluator.of(problem, setting.budget, checkpoints), []
    loaded = forget_late_imports() if task.checks_repeats else set()
    # Before the run, so that any file which the plug-in writes ends as that of the real run.
    if task.checks_repeats and not _repeats(task, problem, apart):
        warnings.append(f"the runs of {algorithm.family} {_DO_NOT_REPEAT}")
    started = time.perf_counter()
    warnings += _search(task, evaluator, problem, apart, log)
    seconds = time.perf_counter() - started
    if task.checks_repeats:
        warnings += unseen_imports(algorithm.plugins, sys.modules.keys() - loaded)
    optimum = problem.optimum or 0.0
    return Run(
        *task.place,
        seconds=seconds,
        fev=evaluator.best_value - optimum,
        evaluations=evaluator.spent,
        point=evaluator.best_point,
        trace=evaluator.trace - optimum,
        checkpoints=evaluator.best_at(checkpoints) - optimum,
        feterm=evaluator.solved_at,
        warnings=tuple(warnings),
    )


def execute(task: Task, on_worker: bool = False, apart: bool = True, log: StepLog | None = None) -> Outcome:
    """A run that raises becomes a `Failure`, so that the others go on."""
    try:
        load_kernels()
        return compute(task, apart, log)
    except BaseException as error:
        if was_interrupt(error) or (quit_debugger(error) and not on_worker):
            raise KeyboardInterrupt from error
        if apart and _needs_its_thread(error):
            return execute(task, on_worker, False, log and log.cleared())
        reason = describe_crash(error, task.algorithm.plugins)
        mend = ". A breakpoint needs --jobs 1" if quit_debugger(error) else ""
        return Failure(*task.place, reason + mend, traceback.format_exc())


def execute_batch(pickled_tasks: bytes) -> bytes:
    """Pickled here, since the pool's own pickler is several times slower."""
    return pickle.dumps([execute(task, on_worker=True) for task in pickle.loads(pickled_tasks)])


def become_worker(parent_id: int) -> None:
    """A parent that is killed cannot stop its workers, so they watch it."""

    def watch() -> None:
        with suppress(psutil.Error):
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_WATCH_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
    # Collections then skip all that the libraries made as they loaded.
    gc.freeze()
