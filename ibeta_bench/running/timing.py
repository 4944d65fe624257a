"""The competitions' measure of an algorithm's own cost: T0, T1 and T2."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from ibeta_bench.compiled.jit import load_kernels
from ibeta_bench.config.algorithm import Algorithm
from ibeta_bench.config.model import Part
from ibeta_bench.errors import RunAborted
from ibeta_bench.running.tally import describe_failure
from ibeta_bench.running.worker import Failure, Task, cached_problem, execute
from ibeta_bench.suites import yardstick
from ibeta_bench.suites.catalog import HIGH, LOW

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


def measurements(part: Part) -> Iterator[dict[str, dict[str, float]]]:
    """Seconds, by algorithm key, after each further repeat: each time is the least so far.

    The kernels must be compiled already.
    """
    function, dimension = part.suite.timed_function, part.setting.dimension
    problem = cached_problem(part.setting.suite, function, dimension)
    points = np.random.default_rng(part.setting.seed).uniform(LOW, HIGH, (_BATCH, dimension))
    loop, passes = yardstick.LOOPS[part.setting.suite]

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
                    t0, t1 = _seconds(lambda: loop(yardstick.START, passes)), _seconds(evaluate)
                    least[run, k] = np.minimum(least[run, k], (t0, t1, _run_seconds(algorithm, function, run + 1)))
        means = least.mean(axis=0)
        shared = {"t0": float(means[:, 0].mean()), "t1": float(means[:, 1].mean())}
        yield {each.key: shared | {"t2": float(t2)} for each, t2 in zip(part.algorithms, means[:, 2], strict=True)}
