"""The published EDEV runs against whole runs of plain_edev.py, on every other function that the paper plots."""

from pathlib import Path

import numpy as np
import pandas as pd
import plain_edev
from joblib import Parallel, delayed

from ibeta_bench import Problem
from ibeta_bench.analysis.comparison import ALPHA
from ibeta_bench.analysis.friedman import hochberg
from ibeta_bench.analysis.wilcoxon import rank_sum
from ibeta_bench.store.archive import read_archive

RUNS, DIMENSION, BUDGET = 11, 50, 500_000
PUBLISHED = Path(__file__).parent.parent / "results/paper"
EXPERIMENTS = {"cec2013": ("edev_cec13_d50", (10, 14, 18, 22)), "cec2017": ("edev_cec17_d50", (5, 7, 9, 11))}
CASES = [
    (suite, function, label)
    for suite, (_, functions) in EXPERIMENTS.items()
    for function in functions
    for label in ("Original", "iBetaCOBL")
]


def plain_errors(suite: str, function: int, label: str) -> np.ndarray:
    problem = Problem(suite, function, DIMENSION)
    seeds = range(1000 * function, 1000 * function + RUNS)
    values = [plain_edev.best_value(problem, DIMENSION, BUDGET, label == "iBetaCOBL", seed) for seed in seeds]
    return np.array(values) - problem.optimum


def compare(samples: list[np.ndarray]) -> pd.DataFrame:
    runs = {suite: read_archive(PUBLISHED / name).runs for suite, (name, _) in EXPERIMENTS.items()}
    rows = []
    for (suite, function, label), plain in zip(CASES, samples, strict=True):
        ours = runs[suite].set_index(["function", "algorithm"]).sort_index().loc[(function, label), "fev"]
        p, _ = rank_sum(ours.to_numpy(), plain, ALPHA)
        rows.append((suite, function, label, ours.median(), np.median(plain), p))
    table = pd.DataFrame(rows, columns=["suite", "function", "algorithm", "our median", "plain median", "p"])
    return table.assign(p_hochberg=hochberg(table["p"].to_numpy()))


def main() -> None:
    table = compare(Parallel(-1)(delayed(plain_errors)(*case) for case in CASES))
    print(table.to_string(index=False, float_format="{:.3g}".format))


if __name__ == "__main__":
    main()
