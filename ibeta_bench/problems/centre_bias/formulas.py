"""Eight functions of Yao, Liu and Lin (1999). Each has the least value 0, at z = 0 or, for Rosenbrock's, at z = 1."""

import math

from ibeta_bench.arrays import Vector
from ibeta_bench.compiled.jit import helper, inline

HALF_WIDTHS = (100.0, 10.0, 100.0, 100.0, 30.0, 5.12, 32.0, 600.0)
"""For each function, the b of its box [−b, b]^D."""


@inline
def _sphere(z: Vector) -> float:
    total = 0.0
    for coordinate in z:
        total += coordinate * coordinate
    return total


@inline
def _schwefel_2_22(z: Vector) -> float:
    total = 0.0
    product = 1.0
    for coordinate in z:
        total += abs(coordinate)
        product *= abs(coordinate)
    return total + product


@inline
def _schwefel_1_2(z: Vector) -> float:
    total = 0.0
    partial_sum = 0.0
    for coordinate in z:
        partial_sum += coordinate
        total += partial_sum * partial_sum
    return total


@inline
def _schwefel_2_21(z: Vector) -> float:
    largest = 0.0
    for coordinate in z:
        if math.isnan(coordinate):
            return math.nan
        largest = max(largest, abs(coordinate))
    return largest


@inline
def _rosenbrock(z: Vector) -> float:
    total = 0.0
    for i in range(len(z) - 1):
        total += 100 * (z[i + 1] - z[i] ** 2) ** 2 + (z[i] - 1) ** 2
    return total


@inline
def _rastrigin(z: Vector) -> float:
    total = 0.0
    for coordinate in z:
        total += coordinate * coordinate + 10 * (1 - math.cos(2 * math.pi * coordinate))
    return total


@inline
def _ackley(z: Vector) -> float:
    cosines = 0.0
    for coordinate in z:
        cosines += math.cos(2 * math.pi * coordinate)
    root_mean_square = math.sqrt(_sphere(z) / len(z))
    # Each bracket is exactly 0 at the optimum, so that no error is negative.
    return 20 * (1 - math.exp(-0.2 * root_mean_square)) + (math.e - math.exp(cosines / len(z)))


@inline
def _griewank(z: Vector) -> float:
    product = 1.0
    for i in range(len(z)):
        product *= math.cos(z[i] / math.sqrt(i + 1))
    return _sphere(z) / 4000 + (1 - product)


@helper
def value_of(formula: int, z: Vector) -> float:
    """Return the value at z of the formula with this number, from 1 to 8."""
    if formula == 1:
        return _sphere(z)
    if formula == 2:
        return _schwefel_2_22(z)
    if formula == 3:
        return _schwefel_1_2(z)
    if formula == 4:
        return _schwefel_2_21(z)
    if formula == 5:
        return _rosenbrock(z)
    if formula == 6:
        return _rastrigin(z)
    if formula == 7:
        return _ackley(z)
    return _griewank(z)
