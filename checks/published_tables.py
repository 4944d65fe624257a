"""The adaptive DE variants against published 30-D means on CEC 2017, with 15 runs. The CSV credits each source."""

from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from ibeta_bench import Problem, minimize
from ibeta_bench.analysis.paper.rules import HOLDS, agreement
from ibeta_bench.suites.catalog import ZERO_BELOW

RUNS = 15


def errors(de_name: str, function: int, runs: int = RUNS) -> np.ndarray:
    problem = Problem("cec2017", function, 30)
    seeds = range(1000 * function, 1000 * function + runs)
    values = [minimize(problem, problem.bounds, de_name, None, seed=seed, vectorized=True).fun for seed in seeds]
    found = np.array(values) - problem.optimum
    return np.where(found < ZERO_BELOW, 0, found)


def main() -> None:
    published = pd.read_csv(Path(__file__).with_name("published-de-d30.csv")).query("suite == 'cec2017'")
    for de_name, table in published.groupby("de"):
        samples = Parallel(-1)(delayed(errors)(de_name, function) for function in table["function"])
        misses = []
        for row, sample in zip(table.itertuples(), samples, strict=True):
            z, verdict = agreement(sample.mean(), sample.std(ddof=1), RUNS, row.mean, row.std)
            if verdict != HOLDS:
                misses.append(f"  F{row.function}: {sample.mean():.3g} against {row.mean:.3g}, z = {z:.1f}")
        print(f"{de_name}: {len(table) - len(misses)} of {len(table)} agree", *misses, sep="\n", flush=True)
    # No table is at hand for EDEV, so it is ranked beside its neighbours.
    means = {
        name: [
            sample.mean() for sample in Parallel(-1)(delayed(errors)(name, function, 5) for function in range(1, 31))
        ]
        for name in ("edev", "jade", "de-rand-1-bin")
    }
    print("Mean ranks, with 5 runs:", pd.DataFrame(means).rank(axis=1).mean().round(2).to_dict())


if __name__ == "__main__":
    main()
