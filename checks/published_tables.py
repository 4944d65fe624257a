"""The adaptive DE variants against published 30-D means, with 15 runs. The CSV credits each source."""

import sys
import tempfile
from pathlib import Path

import pandas as pd

import ibeta_bench
from ibeta_bench.paper.rules import HOLDS, agreement

RUNS = 15
# L-SHADE's table for CEC 2014 has two digits, and comes from the parameters of its paper.
TWO_DIGITS = {("l-shade", "cec2014"): {"memory_size": 6, "archive_rate": 2.6}}


def study(suite: str, de: object, runs: int = RUNS) -> ibeta_bench.Experiment:
    with tempfile.TemporaryDirectory() as scratch:
        return ibeta_bench.run({"suite": suite, "dimension": 30, "runs": runs, "de": de}, scratch)


def compare(de: str, suite: str, published: pd.DataFrame) -> None:
    ours, misses = study(suite, {"name": de, **TWO_DIGITS.get((de, suite), {})}).fev.set_index("function"), []
    for row in published.itertuples():
        mean, std = ours.loc[row.function, ["mean", "std"]]
        # Half a unit of the second digit.
        rounding = 0.05 * 10.0 ** int(f"{row.mean:e}".split("e")[1]) * (row.mean > 0)
        z, verdict = agreement(mean, std, RUNS, row.mean, row.std, rounding if (de, suite) in TWO_DIGITS else None)
        if verdict != HOLDS:
            misses.append(
                f"  F{row.function}: {mean:.3g} ± {std:.2g} against {row.mean:.3g} ± {row.std:.2g}, z = {z:.1f}"
            )
    print(f"{de} on {suite}: {len(published) - len(misses)} of {len(published)} agree", *misses, sep="\n", flush=True)


def main() -> None:
    published = pd.read_csv(Path(__file__).with_name("published-de-d30.csv"))
    for suite in sys.argv[1:] or ("cec2017", "cec2014"):
        for de, table in published[published["suite"] == suite].groupby("de"):
            compare(de, suite, table)
    if not sys.argv[1:]:
        # No table is at hand for EDEV, so it is ranked beside its neighbours.
        print(study("cec2017", ["edev", "jade", "de-rand-1-bin"], 5).friedman[["algorithm", "mean_rank"]])


if __name__ == "__main__":
    main()
