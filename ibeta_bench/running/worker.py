"""One run, wherever it is computed."""

import time
import traceback
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ibeta_bench.compiled.jit import load_kernels
from ibeta_bench.config.reader import Algorithm
from ibeta_bench.errors import PluginError
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.loop import Loop
from ibeta_bench.store.database import Run
from ibeta_bench.suites.catalog import SUITES
from ibeta_bench.suites.problem import Problem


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

cached_problem = lru_cache(maxsize=64)(Problem)


def compute(task: Task) -> Run:
    setting = task.algorithm.setting
    problem = cached_problem(setting.suite, task.function, setting.dimension)
    low, high = np.array(problem.bounds).T.copy()
    position = (SUITES[setting.suite].year, setting.dimension, task.function, task.run)
    seed = np.random.SeedSequence(setting.seed, spawn_key=position)
    evaluator = Evaluator(problem._evaluate, setting.dimension, setting.budget)
    de, obl = task.algorithm.de.build(), task.algorithm.obl.build()
    started = time.perf_counter()
    Loop(de, obl, low, high, evaluator, seed).run()
    seconds = time.perf_counter() - started
    fev, trace = evaluator.best_value - problem.optimum, evaluator.trace - problem.optimum
    return Run(*task.place, fev, evaluator.spent, seconds, evaluator.best_point, trace)


def execute(task: Task) -> Outcome:
    """A run that raises becomes a `Failure`, so that the others go on."""
    try:
        load_kernels()
        return compute(task)
    except (Exception, SystemExit) as error:
        reason = str(error) if isinstance(error, PluginError) else f"{type(error).__name__}: {error}"
        return Failure(*task.place, reason, traceback.format_exc())
