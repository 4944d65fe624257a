"""CEC 2014 (Liang, Qu and Suganthan), after the organisers' C code."""

from ibeta_bench.problems.cec import formula as f
from ibeta_bench.problems.cec.table import Composition, Hybrid, Table

_SIMPLE = {
    1: f.elliptic,
    2: f.cigar,
    3: f.discus,
    4: f.rosenbrock,
    5: f.ackley,
    6: f.weierstrass,
    7: f.griewank,
    8: f.unrotated(f.rastrigin),
    9: f.rastrigin,
    10: f.unrotated(f.schwefel),
    11: f.schwefel,
    12: f.katsuura,
    13: f.happycat,
    14: f.hgbat,
    15: f.griewank_rosenbrock,
    16: f.schaffer6,  # The report adds 1 to z; the C code does not.
}

_HYBRIDS: dict[int, Hybrid] = {
    17: [(f.schwefel, 3), (f.rastrigin, 3), (f.elliptic, 4)],
    18: [(f.cigar, 3), (f.hgbat, 3), (f.rastrigin, 4)],
    19: [(f.griewank, 2), (f.weierstrass, 2), (f.rosenbrock, 3), (f.schaffer6, 3)],
    20: [(f.hgbat, 2), (f.discus, 2), (f.griewank_rosenbrock, 3), (f.rastrigin, 3)],
    21: [(f.schaffer6, 1), (f.hgbat, 2), (f.rosenbrock, 2), (f.schwefel, 2), (f.elliptic, 3)],
    22: [(f.katsuura, 1), (f.happycat, 2), (f.griewank_rosenbrock, 2), (f.schwefel, 2), (f.ackley, 3)],
}

_COMPOSITIONS: dict[int, Composition] = {
    23: (
        [f.rosenbrock, f.elliptic, f.cigar, f.discus, f.unrotated(f.elliptic)],
        [10, 20, 30, 40, 50],
        [1, 1e-6, 1e-26, 1e-6, 1e-6],
    ),
    24: ([f.unrotated(f.schwefel), f.rastrigin, f.hgbat], [20, 20, 20], [1, 1, 1]),
    25: ([f.schwefel, f.rastrigin, f.elliptic], [10, 30, 50], [0.25, 1, 1e-7]),
    26: ([f.schwefel, f.happycat, f.elliptic, f.weierstrass, f.griewank], [10] * 5, [0.25, 1, 1e-7, 2.5, 10]),
    27: ([f.hgbat, f.rastrigin, f.schwefel, f.weierstrass, f.elliptic], [10, 10, 10, 20, 20], [10, 10, 2.5, 25, 1e-6]),
    28: (
        [f.griewank_rosenbrock, f.happycat, f.schwefel, f.schaffer6, f.elliptic],
        [10, 20, 30, 40, 50],
        [2.5, 10, 2.5, 5e-4, 1e-6],
    ),
    29: ([17, 18, 19], [10, 30, 50], [1, 1, 1]),
    30: ([20, 21, 22], [10, 30, 50], [1, 1, 1]),
}

TABLE = Table(2014, _SIMPLE, _HYBRIDS, _COMPOSITIONS)
