import numpy as np
import pytest

from ibeta_bench.compiled.linear import eigen, multiply


@pytest.mark.parametrize("shape", [(1, 1, 1), (3, 9, 8), (4, 30, 30), (23, 5, 67), (0, 3, 3)])
def test_products_equal_numpys(shape):
    rng = np.random.default_rng(0)
    a, b = rng.normal(size=shape[:2]), rng.normal(size=shape[:0:-1]).T
    multiply(a, b.copy(), out := np.empty((shape[0], shape[2])))
    np.testing.assert_allclose(out, a @ b, rtol=0, atol=1e-13)


def matrices(n):
    rng = np.random.default_rng(n)
    square, flat = rng.normal(size=(n, n)), rng.normal(size=(n // 3, n))
    graded = square * np.logspace(0, -90, n)
    yield from (square + square.T, flat.T @ flat, graded.T @ graded, (graded.T @ graded)[::-1, ::-1])
    yield from (np.eye(n), np.zeros((n, n)), np.ones((n, n)), np.eye(n) + 1e-17 * (square + square.T))
    yield np.eye(n, k=1) + np.eye(n, k=-1) + np.diag(abs(np.arange(n) - n // 2))


@pytest.mark.parametrize("scale", [1e-250, 1, 1e250])
@pytest.mark.parametrize("n", [1, 2, 3, 8, 9, 30, 100])
def test_eigenvectors_and_eigenvalues_agree_with_lapack(n, scale):
    for matrix in matrices(n):
        values, rows = eigen(scale * matrix)
        tolerance = 1e-14 * n * max(abs(matrix).max(), 1)
        np.testing.assert_allclose(np.sort(values) / scale, np.linalg.eigvalsh(matrix), rtol=0, atol=tolerance)
        np.testing.assert_allclose(rows.T * (values / scale) @ rows, matrix, rtol=0, atol=tolerance)
        np.testing.assert_allclose(rows @ rows.T, np.eye(n), rtol=0, atol=1e-13)


@pytest.mark.parametrize("entry", [np.nan, np.inf])
def test_a_matrix_that_is_not_finite_has_none(entry):
    assert eigen(np.diag([1, entry, 2])) is None
