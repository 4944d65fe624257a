"""What the benchmarks share. Every figure is a ratio of times taken side by side."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import gmean

from ibeta_bench import Problem, de, obl
from ibeta_bench.compiled.jit import load_kernels
from ibeta_bench.running.environment import describe_environment
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.loop import Loop

Work = Callable[[], int]
"""Does some evaluations, and returns how many."""


def start(title: str) -> None:
    load_kernels()
    # A variant's first use builds its parameter checker.
    for variant in (*de.VARIANTS.values(), *obl.VARIANTS.values()):
        variant()
    print(f"\n== {title} ==\n{', '.join(f'{name} {value}' for name, value in describe_environment().items())}")


def microseconds(work: Work, least_seconds: float = 0.0) -> float:
    """Per evaluation."""
    started, evaluations = time.perf_counter(), work()
    while time.perf_counter() - started < least_seconds:
        evaluations += work()
    return 1e6 * (time.perf_counter() - started) / evaluations


def our_run(problem: Problem, de_name: str, obl_name: str, budget: int, seed: Any = 1) -> Evaluator:
    evaluator = Evaluator.of(problem, budget)
    low, high = np.array(problem.bounds).T.copy()
    Loop(de.VARIANTS[de_name](), obl.VARIANTS[obl_name](), low, high, evaluator, np.random.SeedSequence(seed)).run()
    return evaluator


def show(title: str, rows: dict[str, dict[str, float]]) -> None:
    """The rows, then each column's geometric mean and extremes."""
    table = pd.DataFrame.from_dict(rows, orient="index")
    geometric = table.apply(lambda column: gmean(column[column > 0]))
    totals = pd.DataFrame({"geometric mean": geometric, "least": table.min(), "most": table.max()}).T
    print(f"\n{title}\n{pd.concat([table, totals]).to_string(float_format='{:.2f}'.format, na_rep='')}", flush=True)
