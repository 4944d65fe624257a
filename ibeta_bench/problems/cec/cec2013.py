"""CEC 2013 (Liang, Qu, Suganthan and Hernández-Díaz), after the organisers' C code."""

from collections.abc import Callable

from ibeta_bench.arrays import Matrix
from ibeta_bench.problems.cec import formula as f
from ibeta_bench.problems.cec.data import cec2013_data
from ibeta_bench.problems.cec.formula import Component, Formula, Term, asy, osz, stretch


def _rastrigin(z: Term, A: Matrix, B: Matrix) -> Term:
    return f.rastrigin(A @ stretch(10, B @ asy(0.2, osz(z), z)))


def _separable_rastrigin(z: Term) -> Term:
    return f.rastrigin(stretch(10, asy(0.2, osz(z), z)))


def _skewed(y: Term, A: Matrix) -> Term:
    return asy(0.5, A @ y, y)


def _mirrored(y: Term) -> Term:
    return (f.lunacek.c * f.signs(y.constants)) * y


# Each takes y = x − o and two rotations.
_Simple = Callable[[Term, Matrix, Matrix], Term]
_SIMPLE: dict[int | str, _Simple] = {
    1: lambda y, A, B: f.sphere(y),
    2: lambda y, A, B: f.elliptic(osz(A @ y)),
    3: lambda y, A, B: f.cigar(B @ _skewed(y, A)),
    4: lambda y, A, B: f.discus(osz(A @ y)),
    5: lambda y, A, B: f.different_powers(y),
    "5, rotated": lambda y, A, B: f.different_powers(A @ y),
    6: lambda y, A, B: f.rosenbrock(A @ (f.rosenbrock.c * y)),
    7: lambda y, A, B: f.schaffer7(B @ stretch(10, _skewed(y, A))),
    8: lambda y, A, B: f.ackley(B @ stretch(10, _skewed(y, A))),
    9: lambda y, A, B: f.weierstrass(B @ stretch(10, _skewed(f.weierstrass.c * y, A))),
    10: lambda y, A, B: f.griewank(stretch(100, A @ (f.griewank.c * y))),
    11: lambda y, A, B: _separable_rastrigin(f.rastrigin.c * y),
    12: lambda y, A, B: _rastrigin(A @ (f.rastrigin.c * y), A, B),
    13: lambda y, A, B: _rastrigin(f.rounded(A @ (f.rastrigin.c * y)), A, B),
    14: lambda y, A, B: f.schwefel(stretch(10, f.schwefel.c * y)),
    15: lambda y, A, B: f.schwefel(stretch(10, A @ (f.schwefel.c * y))),
    16: lambda y, A, B: f.katsuura(B @ stretch(100, A @ (f.katsuura.c * y))),
    17: lambda y, A, B: f.lunacek(_mirrored(y), stretch(100, _mirrored(y))),
    18: lambda y, A, B: f.lunacek(_mirrored(y), B @ stretch(100, A @ _mirrored(y))),
    # The C code rotates, then discards the result.
    19: lambda y, A, B: f.griewank_rosenbrock(f.griewank_rosenbrock.c * y),
    20: lambda y, A, B: f.schaffer6(B @ _skewed(y, A)),
}

# Components, widths δ, factors λ.
_COMPOSITIONS: dict[int, tuple[list[int | str], list[float], list[float]]] = {
    21: ([6, "5, rotated", 3, 4, 1], [10, 20, 30, 40, 50], [1, 1e-6, 1e-26, 1e-6, 0.1]),
    22: ([14, 14, 14], [20, 20, 20], [1, 1, 1]),
    23: ([15, 15, 15], [20, 20, 20], [1, 1, 1]),
    24: ([15, 12, 9], [20, 20, 20], [0.25, 1, 2.5]),
    25: ([15, 12, 9], [10, 30, 50], [0.25, 1, 2.5]),
    26: ([15, 12, 2, 9, 10], [10, 10, 10, 10, 10], [0.25, 1, 1e-7, 2.5, 10]),
    27: ([10, 12, 15, 9, 1], [10, 10, 10, 20, 20], [100, 10, 2.5, 25, 0.1]),
    28: ([19, 7, 15, 20, 1], [10, 20, 30, 40, 50], [2.5, 2.5e-3, 2.5, 5e-4, 0.1]),
}


def formula(function: int, dimension: int) -> Formula:
    data = cec2013_data(dimension)

    def terms(simple: int | str, m: int) -> list[Term]:
        return [_SIMPLE[simple](f.shifted(data.shifts[m]), data.matrices[m], data.matrices[m + 1])]

    if function in _SIMPLE:
        return terms(function, 0)
    rows = zip(*_COMPOSITIONS[function], strict=True)
    return [Component(terms(simple, m), width, factor, 100 * m) for m, (simple, width, factor) in enumerate(rows)]
