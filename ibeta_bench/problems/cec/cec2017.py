"""CEC 2017 (Awad, Ali, Suganthan, Liang and Qu), after the organisers' C code, which has F2 and counts to 30."""

from ibeta_bench.problems.cec import formula as f
from ibeta_bench.problems.cec.table import Composition, Hybrid, Table

_SIMPLE = {
    1: f.cigar,
    2: f.rising_powers,
    3: f.zakharov,
    4: f.rosenbrock,
    5: f.rastrigin,
    6: f.unrotated(f.schaffer7),  # The C code rotates, then reads the vector from before the rotation.
    7: f.lunacek,
    8: f.rastrigin,  # The C code rounds a buffer that it then overwrites.
    9: f.levy,  # Its minimum is at z = 1, so not at x = o.
    10: f.schwefel,
}

_HYBRIDS: dict[int, Hybrid] = {
    11: [(f.zakharov, 2), (f.rosenbrock, 4), (f.rastrigin, 4)],
    12: [(f.elliptic, 3), (f.schwefel, 3), (f.cigar, 4)],
    13: [(f.cigar, 3), (f.rosenbrock, 3), (f.lunacek, 4)],
    14: [(f.elliptic, 2), (f.ackley, 2), (f.schaffer7, 2), (f.rastrigin, 4)],
    15: [(f.cigar, 2), (f.hgbat, 2), (f.rastrigin, 3), (f.rosenbrock, 3)],
    16: [(f.schaffer6, 2), (f.hgbat, 2), (f.rosenbrock, 3), (f.schwefel, 3)],
    17: [(f.katsuura, 1), (f.ackley, 2), (f.griewank_rosenbrock, 2), (f.schwefel, 2), (f.rastrigin, 3)],
    18: [(f.elliptic, 2), (f.ackley, 2), (f.rastrigin, 2), (f.hgbat, 2), (f.discus, 2)],
    19: [(f.cigar, 2), (f.rastrigin, 2), (f.griewank_rosenbrock, 2), (f.weierstrass, 2), (f.schaffer6, 2)],
    20: [(f.hgbat, 1), (f.katsuura, 1), (f.ackley, 2), (f.rastrigin, 2), (f.schwefel, 2), (f.schaffer7, 2)],
}

_COMPOSITIONS: dict[int, Composition] = {
    21: ([f.rosenbrock, f.elliptic, f.rastrigin], [10, 20, 30], [1, 1e-6, 1]),
    22: ([f.rastrigin, f.griewank, f.schwefel], [10, 20, 30], [1, 10, 1]),
    23: ([f.rosenbrock, f.ackley, f.schwefel, f.rastrigin], [10, 20, 30, 40], [1, 10, 1, 1]),
    24: ([f.ackley, f.elliptic, f.griewank, f.rastrigin], [10, 20, 30, 40], [10, 1e-6, 10, 1]),
    25: ([f.rastrigin, f.happycat, f.ackley, f.discus, f.rosenbrock], [10, 20, 30, 40, 50], [10, 1, 10, 1e-6, 1]),
    26: ([f.schaffer6, f.schwefel, f.griewank, f.rosenbrock, f.rastrigin], [10, 20, 20, 30, 40], [5e-4, 1, 10, 1, 10]),
    27: (
        [f.hgbat, f.rastrigin, f.schwefel, f.cigar, f.elliptic, f.schaffer6],
        [10, 20, 30, 40, 50, 60],
        [10, 10, 2.5, 1e-26, 1e-6, 5e-4],
    ),
    28: (
        [f.ackley, f.griewank, f.discus, f.rosenbrock, f.happycat, f.schaffer6],
        [10, 20, 30, 40, 50, 60],
        [10, 10, 1e-6, 1, 1, 5e-4],
    ),
    29: ([15, 16, 17], [10, 30, 50], [1, 1, 1]),
    30: ([15, 18, 19], [10, 30, 50], [1, 1, 1]),
}


TABLE = Table(2017, _SIMPLE, _HYBRIDS, _COMPOSITIONS)
