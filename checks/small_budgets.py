"""Which algorithm to give `minimize`: mean ranks of the median error of 11 runs, over CEC 2022's 10-D functions."""

import tempfile

import numpy as np
import pandas as pd
from scipy.optimize import rosen

import ibeta_bench

BUDGETS, RUNS = (1_000, 10_000, 100_000), 11
CHOICES = {
    "default": {"de": "de-rand-1-bin", "obl": "ibetacobl"},
    "jso": {"de": "jso", "obl": None},
    "jso, N = 20": {"de": {"name": "jso", "population_size": 20}, "obl": None},
    "jso + ibetacobl": {"de": "jso", "obl": "ibetacobl"},
}


def ranks(budget: int) -> pd.Series:
    algorithms = [choice | {"label": label} for label, choice in CHOICES.items()]
    config = {"suite": "cec2022", "dimension": 10, "budget": budget, "runs": RUNS, "algorithms": algorithms}
    with tempfile.TemporaryDirectory() as scratch:
        medians = ibeta_bench.run(config, scratch).fev.pivot(index="function", columns="algorithm", values="median")
    return medians.round(8).rank(axis=1).mean()


def on_rosenbrock(budget: int, choice: dict) -> float:
    options = {"budget": budget, "vectorized": True, **choice}
    ends = [ibeta_bench.minimize(lambda x: rosen(x.T), [(-5, 5)] * 10, seed=seed, **options) for seed in range(RUNS)]
    return np.median([end.fun for end in ends])


if __name__ == "__main__":
    print(pd.DataFrame({budget: ranks(budget) for budget in BUDGETS}).round(1))
    medians = {budget: {label: on_rosenbrock(budget, each) for label, each in CHOICES.items()} for budget in BUDGETS}
    print(
        "Median on 10-D Rosenbrock in [-5, 5]:", pd.DataFrame(medians).to_string(float_format="{:.2g}".format), sep="\n"
    )
