"""Does iBetaCOBL help the recent winners? Prints the table of docs/reproduction.md from the published runs.

Run r with iBetaCOBL shares its first three quarters with run r without, so each function gets a paired test.
After the table come the p-values and mean errors of the significant differences.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import rankdata
from statsmodels.stats.multitest import multipletests

from ibeta_bench.analysis.wilcoxon import exact_signed_rank_p
from ibeta_bench.de import VARIANTS
from ibeta_bench.store.archive import read_archive

PUBLISHED = Path(__file__).parent.parent / "results/paper"
HOSTS = "l-srtde", "nl-shade-lbc", "lshade-spacma", "lshade-cnepsin"
REMARKS = {"lshade-cnepsin": ", inside the box"}
SUITES = {"CEC 2013": "cec13", "CEC 2017": "cec17"}
ALPHA, RESOLUTION = 0.05, 1e-8


def paired_test(runs: pd.DataFrame) -> tuple[float, bool, int, float, float]:
    """The exact signed-rank p, whether iBetaCOBL wins, the number of pairs that do not tie, and the two means."""
    errors = runs.pivot(index="run", columns="algorithm", values="fev")[["Original", "iBetaCOBL"]]
    errors = errors.where(errors >= RESOLUTION, 0.0)
    gains = (errors["Original"] - errors["iBetaCOBL"]).to_numpy()
    gains = np.rint(gains[abs(gains) >= RESOLUTION] / RESOLUTION)
    ranks = rankdata(abs(gains))
    return exact_signed_rank_p(gains, ranks), ranks @ np.sign(gains) > 0, len(gains), *errors.mean()


def tests() -> pd.DataFrame:
    rows = [
        (VARIANTS[host].label + REMARKS.get(host, ""), suite, function, *paired_test(runs))
        for host in HOSTS
        for suite, short in SUITES.items()
        for function, runs in read_archive(PUBLISHED / f"{host.replace('-', '_')}_{short}_d30").runs.groupby("function")
    ]
    table = pd.DataFrame(
        rows, columns=["host", "suite", "function", "p", "helps", "pairs", "mean_without", "mean_with"]
    )
    return table.assign(p_holm=multipletests(table["p"], method="holm")[1])


def table(comparisons: pd.DataFrame) -> str:
    lines = [
        "| Host | Suite | iBetaCOBL helps on | It harms on | Helps/harms before the correction |",
        "|---" * 5 + "|",
    ]
    for (host, suite), own in comparisons.groupby(["host", "suite"], sort=False):
        sides = own[own["helps"]], own[~own["helps"]]
        named = [", ".join(f"F{f}" for f in side["function"][side["p_holm"] < ALPHA]) or "none" for side in sides]
        counts = "/".join(str((side["p"] < ALPHA).sum()) for side in sides)
        lines.append(f"| {host} | {suite} | {' | '.join(named)} | {counts} |")
    return "\n".join(lines)


if __name__ == "__main__":
    comparisons = tests()
    print(table(comparisons), end="\n\n")
    print(comparisons.query("p_holm < @ALPHA").to_string(index=False, float_format="{:.4g}".format))
