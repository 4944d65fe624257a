"""The competitions' measure of an algorithm's own cost: T0, T1 and T2."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from ibeta_bench.compiled.jit import load_kernels
from ibeta_bench.config.algorithm import Algorithm
from ibeta_bench.config.model import SettingConfig
from ibeta_bench.errors import RunAborted
from ibeta_bench.problems.cec import t0
from ibeta_bench.problems.problem import HIGH, LOW
from ibeta_bench.running.summary import describe_failure
from ibeta_bench.running.worker import Failure, Task, cached_problem, execute

EVALUATIONS = 200_000
RUNS = 5
_BATCH = 100


def _seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _run_seconds(algorithm: Algorithm, function: int, run: int) -> float:
    timed = replace(algorithm, setting=replace(algorithm.setting, budget=EVALUATIONS))
    outcome = execute(Task(timed, "", function, run))
    if isinstance(outcome, Failure):
        raise RunAborted(describe_failure(algorithm, outcome))
    return outcome.seconds or 0.0


def measurements(part: SettingConfig) -> Iterator[dict[str, dict[str, float]]]:
    """Seconds, by algorithm key, after each further repeat: each time is the least so far.

    The kernels must be compiled already.
    """
    function, dimension = part.suite.timed_function, part.setting.dimension
    problem = cached_problem(part.setting, function)
    points = np.random.default_rng(part.setting.seed).uniform(LOW, HIGH, (_BATCH, dimension))
    loop, passes = t0.LOOPS[part.setting.suite]

    def evaluate() -> None:
        for _ in range(EVALUATIONS // _BATCH):
            problem._evaluate(points)

    load_kernels()
    least = np.full((RUNS, len(part.algorithms), 3), np.inf)
    while True:
        with threadpool_limits(1):
            # In rounds, so that a change in the machine's pace falls on all alike.
            for run in range(RUNS):
                for k, algorithm in enumerate(part.algorithms):
                    alone = _seconds(lambda: loop(t0.START, passes)), _seconds(evaluate)
                    least[run, k] = np.minimum(least[run, k], (*alone, _run_seconds(algorithm, function, run + 1)))
        means = least.mean(axis=0)
        shared = {"t0": float(means[:, 0].mean()), "t1": float(means[:, 1].mean())}
        yield {each.key: shared | {"t2": float(t2)} for each, t2 in zip(part.algorithms, means[:, 2], strict=True)}
