"""The competitions' measure of an algorithm's own cost: T0, T1 and T2."""

import time
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from ibeta_bench.config.reader import Algorithm, Config
from ibeta_bench.errors import RunAborted
from ibeta_bench.running.worker import Failure, Task, cached_problem, execute
from ibeta_bench.suites import yardstick
from ibeta_bench.suites.catalog import HIGH, LOW

EVALUATIONS = 200_000
REPEATS = 5
_BATCH = 100


def _seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _run_seconds(algorithm: Algorithm, function: int, run: int) -> float:
    timed = replace(algorithm, setting=replace(algorithm.setting, budget=EVALUATIONS))
    outcome = execute(Task(timed, "", function, run))
    if isinstance(outcome, Failure):
        raise RunAborted(f"{algorithm.label} failed on F{function}: {outcome.reason}")
    return outcome.seconds or 0.0


def measure(config: Config) -> dict[str, dict[str, float]]:
    """Seconds, by algorithm key. The kernels must be compiled already."""
    function, dimension = config.suite.timed_function, config.setting.dimension
    problem = cached_problem(config.setting.suite, function, dimension)
    points = np.random.default_rng(config.setting.seed).uniform(LOW, HIGH, (_BATCH, dimension))

    def evaluate() -> None:
        for _ in range(EVALUATIONS // _BATCH):
            problem._evaluate(points)

    t0, t1 = [], []
    t2: dict[str, list[float]] = {algorithm.key: [] for algorithm in config.algorithms}
    with threadpool_limits(1):
        # In rounds, so that a change in the machine's pace falls on all alike.
        for run in tqdm(range(1, REPEATS + 1), desc=config.name, unit="round"):
            for algorithm in config.algorithms:
                t0.append(_seconds(lambda: yardstick.LOOPS[config.setting.suite](yardstick.START, yardstick.PASSES)))
                t1.append(_seconds(evaluate))
                t2[algorithm.key].append(_run_seconds(algorithm, function, run))
    return {key: {"t0": fmean(t0), "t1": fmean(t1), "t2": fmean(times)} for key, times in t2.items()}
