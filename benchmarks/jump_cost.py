"""A jump's time and memory as N grows: O(N²·D) for BetaCOBL against O(N·D) for iBetaCOBL."""

import tracemalloc

import numpy as np
import pandas as pd
from common import microseconds, start

from ibeta_bench import OBL
from ibeta_bench.obl import BetaCOBL, IBetaCOBL
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.population import Population
from ibeta_bench.search.state import Search

DIMENSION = 50
SIZES = [100, 300, 1000, 3000, 10_000]


def cost(variant: OBL, size: int) -> tuple[float, float]:
    """Milliseconds and peak megabytes. The objective is free, and no candidate beats a member."""
    population = Population(np.random.default_rng(0).uniform(-100, 100, (size, DIMENSION)), np.zeros(size))
    evaluator = Evaluator(lambda points: np.ones(len(points)), DIMENSION, 10**12)
    box = np.full(DIMENSION, -100.0), np.full(DIMENSION, 100.0)
    search = Search(population, *box, evaluator, np.random.SeedSequence(0))

    def jump() -> int:
        variant.jump(search)
        return 1

    # Kernels allocate nothing, so NumPy's arrays are all the memory there is.
    tracemalloc.start()
    jump()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return microseconds(jump, 0.3) / 1000, peak / 1e6


def main() -> None:
    start(f"One jump at {DIMENSION}-D")
    table = pd.DataFrame(index=pd.Index(SIZES, name="N"))
    for variant in (IBetaCOBL(), BetaCOBL()):
        table[[f"{variant.label} ms", f"{variant.label} MB"]] = [cost(variant, size) for size in SIZES]
    growth = np.log10(table.loc[10_000] / table.loc[1000])
    table["BetaCOBL/iBetaCOBL"] = table["BetaCOBL ms"] / table["iBetaCOBL ms"]
    print(table.round(2).to_string(), "\nPower of N, from 1,000 to 10,000:", growth.round(2).to_string(), sep="\n")


if __name__ == "__main__":
    main()
