"""One run, wherever it is computed."""

import gc
import os
import pickle
import signal
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import psutil

from ibeta_bench.compiled.jit import load_kernels
from ibeta_bench.config.algorithm import Algorithm
from ibeta_bench.errors import was_interrupt
from ibeta_bench.plugins.loading import describe_crash
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.loop import Loop
from ibeta_bench.store.run import Run
from ibeta_bench.suites.catalog import SUITES
from ibeta_bench.suites.problem import Problem

_WATCH_SECONDS = 0.5


@dataclass(frozen=True)
class Task:
    algorithm: Algorithm
    key: str
    function: int
    run: int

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

cached_problem = lru_cache(maxsize=512)(Problem)


def compute(task: Task) -> Run:
    setting, suite = task.algorithm.setting, SUITES[task.algorithm.setting.suite]
    problem = cached_problem(setting.suite, task.function, setting.dimension)
    low, high = np.array(problem.bounds).T.copy()
    seed = np.random.SeedSequence(setting.seed, spawn_key=(suite.year, setting.dimension, task.function, task.run))
    checkpoints = suite.checkpoints(setting.dimension, setting.budget)
    evaluator = Evaluator.of(problem, setting.budget, checkpoints)
    built = {kind: choice.build() for kind, choice in task.algorithm.choices.items()}
    started, warnings = time.perf_counter(), []
    if "optimizer" in built:
        built["optimizer"].run(low, high, evaluator, seed)
    else:
        warnings = Loop(built["de"], built["obl"], low, high, evaluator, seed).run()
    return Run(
        *task.place,
        seconds=time.perf_counter() - started,
        fev=evaluator.best_value - problem.optimum,
        evaluations=evaluator.spent,
        point=evaluator.best_point,
        trace=evaluator.trace - problem.optimum,
        checkpoints=evaluator.best_at(checkpoints) - problem.optimum,
        feterm=evaluator.solved_at,
        warnings=tuple(warnings),
    )


def execute(task: Task) -> Outcome:
    """A run that raises becomes a `Failure`, so that the others go on."""
    try:
        load_kernels()
        return compute(task)
    except (Exception, SystemExit) as error:
        if was_interrupt(error):
            raise KeyboardInterrupt from error
        return Failure(*task.place, describe_crash(error, task.algorithm.plugins), traceback.format_exc())


def execute_batch(pickled_tasks: bytes) -> bytes:
    """Pickled here, since the pool's own pickler is several times slower."""
    return pickle.dumps([execute(task) for task in pickle.loads(pickled_tasks)])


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
