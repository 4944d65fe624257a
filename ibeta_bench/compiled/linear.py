"""Products and eigenvectors of small matrices. Those of BLAS and LAPACK round differently with other threads."""

import math

import numpy as np

from ibeta_bench.arrays import Matrix, Vector, plain_floats
from ibeta_bench.compiled.jit import helper, inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, muladd, splat
from ibeta_bench.compiled.memory import item, load, store
from ibeta_bench.errors import PluginMisuse

_EPSILON = 2.0**-53
_NEGLIGIBLE = 1e-100
"""Beside a largest entry of 1. Its square is still a normal number."""
_MOST_SWEEPS = 50
"""For each eigenvalue. Two is usual."""


@inline
def combine(weights: Vector, rows: Matrix, out: Vector) -> None:
    """out = Σ weights[k]·rows[k]."""
    for j in range(0, len(out), WIDTH):
        total = splat(0.0)
        for k in range(len(weights)):
            total = muladd(item(weights, k), load(rows[k], j), total)
        store(out, j, total)


@kernel
def multiply(a: Matrix, b: Matrix, out: Matrix) -> None:
    """out = a @ b."""
    if a.shape[1] != len(b):
        raise PluginMisuse("gave a built-in step points without D coordinates")
    # Four rows at a time, so that the sums need not wait for one another.
    whole = len(a) - len(a) % 4
    for i in range(0, whole, 4):
        for j in range(0, b.shape[1], WIDTH):
            first = second = third = fourth = splat(0.0)
            for k in range(len(b)):
                row = load(b[k], j)
                first, second = muladd(item(a[i], k), row, first), muladd(item(a[i + 1], k), row, second)
                third, fourth = muladd(item(a[i + 2], k), row, third), muladd(item(a[i + 3], k), row, fourth)
            for k, total in enumerate((first, second, third, fourth)):
                store(out[i + k], j, total)
    for i in range(whole, len(a)):
        combine(a[i], b, out[i])


@inline
def transpose(a: Matrix, out: Matrix) -> None:
    for i in range(len(a)):
        for j in range(a.shape[1]):
            out[j, i] = a[i, j]


@inline
def _subtract(row: Vector, factor: float, other: Vector) -> None:
    for j in range(0, len(row), WIDTH):
        store(row, j, muladd(-factor, load(other, j), load(row, j)))


@helper
def _tridiagonalise(a: Matrix, z: Matrix, v: Vector, w: Vector) -> None:
    """By Householder reflections I − βvvᵀ, which z gathers. Only the diagonal and the one above it are kept."""
    n = len(a)
    for k in range(n - 2):
        tail, rest = 0.0, k + 1
        for j in range(len(v)):
            v[j] = a[k, j] if j > k else 0.0
            tail += v[j] * v[j] if j > rest else 0.0
        if tail < _NEGLIGIBLE**2:
            continue
        a[k, rest] = -math.copysign(math.sqrt(tail + v[rest] ** 2), v[rest])
        v[rest] -= a[k, rest]
        beta, along = 2 / (tail + v[rest] ** 2), 0.0
        combine(v[rest:n], a[rest:], w)
        for j in range(rest, n):
            along += v[j] * w[j]
        _subtract(w, beta * along / 2, v)
        for i in range(rest, n):
            _subtract(a[i], beta * v[i], w)
            _subtract(a[i], beta * w[i], v)
        combine(v[rest:n], z[rest:], w)
        for i in range(rest, n):
            _subtract(z[i], beta * v[i], w)


@helper
def _sweep(d: Vector, e: Vector, z: Matrix, first: int, last: int) -> None:
    """One implicit QR step with Wilkinson's shift, on the rows first … last."""
    half, corner = (d[last - 1] - d[last]) / 2, e[last - 1] ** 2
    x, bulge = d[first] - d[last] + corner / (half + math.copysign(math.sqrt(half * half + corner), half)), e[first]
    for k in range(first, last):
        r = math.sqrt(x * x + bulge * bulge)
        c, s = (x / r, bulge / r) if r > _NEGLIGIBLE else (1.0, 0.0)
        if k > first:
            e[k - 1] = c * x + s * bulge
        gap = d[k + 1] - d[k]
        moved = s * (s * gap + 2 * c * e[k])
        d[k], d[k + 1], e[k] = d[k] + moved, d[k + 1] - moved, c * s * gap + (c * c - s * s) * e[k]
        if k + 1 < last:
            x, bulge, e[k + 1] = e[k], s * e[k + 1], c * e[k + 1]
        for j in range(0, z.shape[1], WIDTH):
            upper, lower = load(z[k], j), load(z[k + 1], j)
            store(z[k], j, muladd(c, upper, s * lower))
            store(z[k + 1], j, muladd(c, lower, -s * upper))


@inline
def _is_split(d: Vector, e: Vector, k: int) -> bool:
    return bool(abs(e[k]) <= _EPSILON * (abs(d[k]) + abs(d[k + 1])) + math.sqrt(_NEGLIGIBLE))


@kernel
def _diagonalise(matrix: Matrix, a: Matrix, z: Matrix, spare: Matrix) -> bool:
    """The others start as zeros. Leaves the eigenvalues in spare[0]."""
    n, d, e, scale = len(matrix), spare[0], spare[1], 1e-300
    for i in range(n):
        for j in range(n):
            if not abs(matrix[i, j]) < np.inf:
                return False
            scale = max(scale, abs(matrix[i, j]))
    for i in range(n):
        z[i, i] = 1
        for j in range(i, n):
            a[i, j] = a[j, i] = matrix[i, j] / scale
    _tridiagonalise(a, z, d, e)
    for k in range(n):
        d[k], e[k] = a[k, k], a[k, k + 1] if k + 1 < n else 0.0
    last, sweeps = n - 1, 0
    while last > 0 and sweeps < _MOST_SWEEPS * n:
        first = last
        while first > 0 and not _is_split(d, e, first - 1):
            first -= 1
        if first < last:
            _sweep(d, e, z, first, last)
        last, sweeps = last - (first == last), sweeps + 1
    for k in range(n):
        d[k] *= scale
    return last == 0


def eigen(matrix: Matrix) -> tuple[Vector, Matrix] | None:
    """The eigenvalues, in no order, and orthonormal eigenvectors as rows. None if an entry is not finite.

    The upper triangle stands for a symmetric matrix. The method is the symmetric QR algorithm.
    """
    n = len(matrix)
    # Whole SIMD values, since storing part of one is slow.
    work = np.zeros((2 * n + 2, n + -n % WIDTH))
    is_solved = _diagonalise(plain_floats(matrix), work[:n], work[n : 2 * n], work[2 * n :])
    return (work[2 * n, :n], work[n : 2 * n, :n].copy()) if is_solved else None
