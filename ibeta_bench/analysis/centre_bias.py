"""How much worse an algorithm does when the optimum is moved away from the centre of the box."""

import numpy as np
import pandas as pd

from ibeta_bench.problems.centre_bias.catalog import CENTRE_BIAS, comparable_formulas

MOVED_GROUPS = ("near", "far")
CENTRE_BIAS_COLUMNS = ["algorithm", *MOVED_GROUPS]
BIASED_ABOVE = 10
"""Kudela (2023) calls a method biased if its figure is higher."""


def centre_bias_table(fev: pd.DataFrame, labels: list[str], functions: set[int], least_mean: float) -> pd.DataFrame:
    """Return, for each algorithm and moved group, the geometric mean of the ratios of its mean errors.

    Each ratio is the mean error on a moved function, divided by that on the same function when it is centred.
    `functions` are those that every algorithm has. A figure is NaN if they lack its group.
    """
    formulas = {group: comparable_formulas(functions, group) for group in MOVED_GROUPS}
    if not any(formulas.values()):
        return pd.DataFrame(columns=CENTRE_BIAS_COLUMNS)
    means = fev.pivot(index="function", columns="algorithm", values="mean")[labels]
    logarithms = np.log(means.clip(lower=least_mean))
    table = pd.DataFrame({"algorithm": labels})
    for group, centred in formulas.items():
        moved = [CENTRE_BIAS.groups[group][function - 1] for function in centred]
        table[group] = np.exp(logarithms.loc[moved].mean() - logarithms.loc[centred].mean()).to_numpy()
    return table
