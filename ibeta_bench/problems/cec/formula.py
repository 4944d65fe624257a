"""The vocabulary in which the suites are written down.

A formula is built, not computed: `rastrigin(M @ (c * y))` is a small tree, which `program` turns into steps.
Scalings, rotations and slices that follow one another are multiplied into one matrix here, once.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Vector
from ibeta_bench.problems.cec.interpreter import Op


@dataclass(frozen=True, eq=False)
class Term:
    """A vector of `size` coordinates, or a basic function of one."""

    op: Op
    size: int
    inputs: tuple["Term", ...]
    constants: Vector

    # NumPy must leave `matrix @ term` to us.
    __array_ufunc__ = None

    def __rmatmul__(self, matrix: Matrix) -> "Term":
        if self.op is not Op.ROTATE:
            return Term(Op.ROTATE, len(matrix), (self,), matrix)
        # Summed in a fixed order; BLAS would round differently from one CPU to the next.
        product = (matrix[:, :, None] * self.constants[None, :, :]).sum(axis=1)
        return Term(Op.ROTATE, len(matrix), self.inputs, product)

    def __rmul__(self, factors: float | Vector) -> "Term":
        return np.diag(factors * np.ones(self.size)) @ self

    def __getitem__(self, coordinates: slice | Indices) -> "Term":
        return np.eye(self.size)[coordinates] @ self


@dataclass(frozen=True)
class Component:
    terms: Sequence[Term]
    width: float
    factor: float
    offset: float


Formula: TypeAlias = list[Term] | list[Component]
"""A sum of basic functions, or a composition of such sums."""


def _term(op: Op, *inputs: Term, constants: Vector | Sequence[float] = ()) -> Term:
    return Term(op, inputs[0].size, inputs, np.asarray(constants, dtype=np.float64))


def _ramp(n: int) -> list[float]:
    return [i / (n - 1) for i in range(n)]


def shifted(origin: Vector) -> Term:
    """y = x − o."""
    return Term(Op.SHIFT, len(origin), (), origin)


def signs(origin: Vector) -> Vector:
    """σ, by which Lunacek's function mirrors its second funnel."""
    return np.where(origin < 0, -1.0, 1.0)


def stretch(alpha: float, z: Term) -> Term:
    """Λ^α."""
    return np.array([alpha ** (t / 2) for t in _ramp(z.size)]) * z


def osz(z: Term) -> Term:
    return _term(Op.OSCILLATE, z)


def asy(beta: float, v: Term, otherwise: Term) -> Term:
    return _term(Op.SKEW, v, otherwise, constants=[beta * t for t in _ramp(v.size)])


def rounded(z: Term) -> Term:
    return _term(Op.ROUND, z)


@dataclass(frozen=True)
class Basic:
    """A basic function, with the scale c that maps the box onto its usual domain."""

    op: Op
    c: float = 1.0
    constants: Callable[[int], Sequence[float]] = lambda n: ()
    rotated: bool = True

    def __call__(self, *inputs: Term) -> Term:
        return _term(self.op, *inputs, constants=self.constants(inputs[0].size))


def unrotated(basic: Basic) -> Basic:
    return replace(basic, rotated=False)


sphere = Basic(Op.WEIGHTED_SQUARES, constants=lambda n: [1.0] * n)
elliptic = Basic(Op.WEIGHTED_SQUARES, constants=lambda n: [10.0 ** (6 * t) for t in _ramp(n)])
cigar = Basic(Op.WEIGHTED_SQUARES, constants=lambda n: [1.0] + [1e6] * (n - 1))
discus = Basic(Op.WEIGHTED_SQUARES, constants=lambda n: [1e6] + [1.0] * (n - 1))
rising_powers = Basic(Op.POWERS, constants=lambda n: range(1, n + 1))
# The report's exponents rise smoothly; the C code divides whole numbers.
different_powers = Basic(Op.ROOT_OF_POWERS, constants=lambda n: [2 + 4 * i // (n - 1) for i in range(n)])
zakharov = Basic(Op.ZAKHAROV)
rosenbrock = Basic(Op.ROSENBROCK, 0.02048)
rastrigin = Basic(Op.RASTRIGIN, 0.0512)
ackley = Basic(Op.ACKLEY)
griewank = Basic(Op.GRIEWANK, 6.0, lambda n: [1 / (2 * np.pi * (i + 1) ** 0.5) for i in range(n)])
weierstrass = Basic(Op.WEIERSTRASS, 0.005)
schwefel = Basic(Op.SCHWEFEL, 10.0)
katsuura = Basic(Op.KATSUURA, 0.05)
happycat = Basic(Op.HAPPYCAT, 0.05)
hgbat = Basic(Op.HGBAT, 0.05)
griewank_rosenbrock = Basic(Op.GRIEWANK_ROSENBROCK, 0.05)
schaffer6 = Basic(Op.SCHAFFER6)
schaffer7 = Basic(Op.SCHAFFER7)
# The constant is the z at which it is least.
levy = Basic(Op.LEVY, constants=lambda n: [1.0])
centred_levy = Basic(Op.LEVY, constants=lambda n: [0.0])
lunacek = Basic(Op.LUNACEK, 0.2)
