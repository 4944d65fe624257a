"""Does iBetaCOBL help the recent winners? Prints the table of docs/opposition.md from the published runs.

The paired tests are those of each report. Here, Holm's correction is over all of them together.
After the table come the p-values and mean errors of the significant differences.
"""

from pathlib import Path

import pandas as pd
from statsmodels.stats.multitest import multipletests

import ibeta_bench
from ibeta_bench.de import VARIANTS

PUBLISHED = Path(__file__).parent.parent / "results/paper"
HOSTS = "l-srtde", "nl-shade-lbc", "lshade-spacma", "lshade-cnepsin"
REMARKS = {"lshade-cnepsin": ", inside the box"}
SUITES = {"CEC 2013": "cec13", "CEC 2017": "cec17"}
ALPHA = 0.05
RESOLUTION = 1e-8


def tests_of(host: str, suite: str) -> pd.DataFrame:
    """Return the paired test and the two mean errors of each function."""
    name = f"{host.replace('-', '_')}_{SUITES[suite]}_d30"
    results = ibeta_bench.load(PUBLISHED / name, alpha=ALPHA, zero_below=RESOLUTION)
    means = results.fev.pivot(index="function", columns="algorithm", values="mean")
    means = means.rename(columns={"Original": "mean_without", "iBetaCOBL": "mean_with"})
    paired = results.opposition[["function", "p", "sign"]].join(means, on="function")
    paired.insert(0, "host", VARIANTS[host].label + REMARKS.get(host, ""))
    paired.insert(1, "suite", suite)
    return paired


def tests() -> pd.DataFrame:
    table = pd.concat([tests_of(host, suite) for host in HOSTS for suite in SUITES], ignore_index=True)
    return table.assign(helps=table["sign"] == "+", p_holm=multipletests(table["p"], method="holm")[1])


def table(comparisons: pd.DataFrame) -> str:
    lines = [
        "| Host | Suite | iBetaCOBL helps on | It harms on | Helps/harms before the correction |",
        "|---" * 5 + "|",
    ]
    for (host, suite), own in comparisons.groupby(["host", "suite"], sort=False):
        sides = own[own["sign"] == "+"], own[own["sign"] == "-"]
        named = [", ".join(f"F{f}" for f in side["function"][side["p_holm"] < ALPHA]) or "none" for side in sides]
        counts = "/".join(str(len(side)) for side in sides)
        lines.append(f"| {host} | {suite} | {' | '.join(named)} | {counts} |")
    return "\n".join(lines)


if __name__ == "__main__":
    comparisons = tests()
    print(table(comparisons), end="\n\n")
    print(comparisons.query("p_holm < @ALPHA").to_string(index=False, float_format="{:.4g}".format))
