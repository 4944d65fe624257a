"""The recent competition winners against their authors' means. The CSV credits each source.

Usage: python checks/published_winners.py [--runs N] [--dimensions D ...] [--reuse FOLDER] [VARIANT ...]
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import ibeta_bench

LEAST_SHARE = 0.9


def agrees(name: str, suite: str, dimension: int, published: pd.DataFrame, runs: int, reuse: Path | None) -> bool:
    config = {"suite": suite, "dimension": dimension, "functions": published.index.tolist(), "runs": runs, "de": name}
    with tempfile.TemporaryDirectory() as scratch:
        ours = ibeta_bench.run(config, scratch, reuse=reuse).fev.set_index("function")
    variance = ours["std"] ** 2 / runs + published["std"] ** 2 / published["runs"] + (0.003 * published["mean"]) ** 2
    z = (ours["mean"] - published["mean"]) / np.sqrt(variance + 1e-16)
    misses = z.index[~(z.abs() < 3)]
    print(f"{name} on {suite} at {dimension}-D: {len(z) - len(misses)} of {len(z)} agree", flush=True)
    for function in misses:
        means = f"{ours.loc[function, 'mean']:.3g} against {published.loc[function, 'mean']:.3g}"
        print(f"  F{function}: {means}, z = {z[function]:.1f}")
    return len(z) - len(misses) >= LEAST_SHARE * len(z)


def main() -> None:
    table = pd.read_csv(Path(__file__).with_name("published-winners.csv"), index_col="function")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("variants", nargs="*", default=table["algorithm"].unique())
    parser.add_argument("--runs", type=int, default=12)
    parser.add_argument("--dimensions", type=int, nargs="+", default=table["dimension"].unique())
    parser.add_argument("--reuse", type=Path, help="take the runs that this folder has, such as results/paper")
    arguments = parser.parse_args()
    chosen = table["algorithm"].isin(arguments.variants) & table["dimension"].isin(arguments.dimensions)
    table = table[chosen & ~table["source"].str.contains("NOT REPRODUCED")]
    if table.empty:
        parser.error("published-winners.csv has no results of these variants at these dimensions")
    verdicts = [
        agrees(name, suite, int(dimension), published, arguments.runs, arguments.reuse)
        for (name, suite, dimension), published in table.groupby(["algorithm", "suite", "dimension"])
    ]
    raise SystemExit(0 if all(verdicts) else f"Fewer than {LEAST_SHARE:.0%} of some variant's functions agree.")


if __name__ == "__main__":
    main()
