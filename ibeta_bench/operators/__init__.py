"""Donors, crossovers, repairs, and draws of F and CR.

The built-in variants use the compiled forms in the modules here. The names below are the same parts for plug-ins:
checked, on NumPy arrays, and drawing from a NumPy generator such as `search.rng`. None changes its arguments.
"""

from ibeta_bench.operators.checked import (
    binomial_crossover,
    distinct_donors,
    draw_f_and_cr,
    exponential_crossover,
    multiple_exponential_crossover,
    mutants,
    pbest_donors,
    repair,
)

__all__ = [
    "binomial_crossover",
    "distinct_donors",
    "draw_f_and_cr",
    "exponential_crossover",
    "multiple_exponential_crossover",
    "mutants",
    "pbest_donors",
    "repair",
]
