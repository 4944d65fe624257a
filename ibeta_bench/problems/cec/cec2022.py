"""CEC 2022 (Kumar, Price, Mohamed, Hadi and Suganthan), after the organisers' C code of 14 December 2021."""

from ibeta_bench.problems.cec import cec2014, cec2017
from ibeta_bench.problems.cec import formula as f
from ibeta_bench.problems.cec.table import Composition, Hybrid, Table

_SIMPLE = {
    1: f.zakharov,
    2: f.rosenbrock,
    3: f.unrotated(f.schaffer7),  # The report has a rotated Schaffer's F6.
    4: f.rastrigin,  # As in 2017, the rounding has no effect.
    5: f.centred_levy,
}

_HYBRIDS: dict[int, Hybrid] = {
    6: [(f.cigar, 4), (f.hgbat, 4), (f.rastrigin, 2)],
    7: [(f.hgbat, 1), (f.katsuura, 2), (f.ackley, 2), (f.rastrigin, 2), (f.schwefel, 1), (f.schaffer7, 2)],
    8: [(f.katsuura, 3), (f.happycat, 2), (f.griewank_rosenbrock, 2), (f.schwefel, 1), (f.ackley, 2)],
}

_COMPOSITIONS: dict[int, Composition] = {
    9: cec2014.TABLE.compositions[23],
    10: ([f.unrotated(f.schwefel), f.rastrigin, f.hgbat], [20, 10, 10], [1, 1, 1]),
    11: ([f.schaffer6, f.schwefel, f.griewank, f.rosenbrock, f.rastrigin], [20, 20, 30, 30, 20], [5e-4, 1, 10, 1, 10]),
    12: cec2017.TABLE.compositions[27],
}

_OFFSETS = {
    9: [0, 200, 300, 100, 400],
    10: [0, 200, 100],
    11: [0, 200, 300, 400, 200],
    12: [0, 300, 500, 100, 400, 200],
}

TABLE = Table(2022, _SIMPLE, _HYBRIDS, _COMPOSITIONS, _OFFSETS)
