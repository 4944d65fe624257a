"""The points at which the reference values were computed."""

import numpy as np

from ibeta_bench.problems.cec.data import cec2013_data, function_data


def wobble(p, dimension):
    j = np.arange(1, dimension + 1)
    return (7919 * j**2 + 104729 * j * p + 1299709 * p) % 2001 / 1000 - 1


def shifts(suite, function, dimension):
    return (
        cec2013_data(dimension) if suite == "cec2013" else function_data(int(suite[3:]), function, dimension, False)
    ).shifts


def reference_point(suite, function, dimension, name):
    origins = shifts(suite, function, dimension)
    return {
        "far1": lambda: 100 * wobble(1, dimension),
        "far2": lambda: 100 * wobble(2, dimension),
        "near": lambda: origins[0] + wobble(3, dimension),
        "close": lambda: origins[0] + 1e-6 * wobble(4, dimension),
        "shift": lambda: origins[0],
        "origin": lambda: np.zeros(dimension),
        "second": lambda: origins[1] + wobble(5, dimension),
    }[name]()
