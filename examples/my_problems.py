"""Problems of your own. A config names them as `my_problems.py:MINE` or `my_problems.py:scalable`."""

import numpy as np

from ibeta_bench import CustomProblem


def profit_lost(x):
    """Whole chairs and tables, and hours of overtime. A profit is a negative loss."""
    chairs, tables, overtime = x
    return -(45 * chairs + 80 * tables - 12 * overtime**1.5)


def stock(x):
    """Each number must be at most 0."""
    chairs, tables, overtime = x
    return [5 * chairs + 20 * tables - 400, 10 * chairs + 15 * tables - 450 - 8 * overtime]


def styblinski_tang(points):
    return (points**4 - 16 * points**2 + 5 * points).sum(axis=1) / 2


def scalable(dimension):
    bounds, optimum = [(-5, 5)] * dimension, -39.16616570377141 * dimension
    return [CustomProblem(styblinski_tang, bounds, name="Styblinski-Tang", optimum=optimum, vectorized=True)]


MINE = [
    CustomProblem(profit_lost, [(0, 60), (0, 30), (0, 40)], "Workshop", stock, integrality=[True, True, False]),
    CustomProblem(lambda x: np.sin(5 * x).sum() + x @ x, [(-2, 2)] * 8, name="Ripples"),
    *scalable(12),
]
