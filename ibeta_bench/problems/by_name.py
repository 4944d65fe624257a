"""A problem from the name of its suite, for users."""

from ibeta_bench.problems.cec.problem import CecProblem
from ibeta_bench.problems.registry import find_suite


class Problem(CecProblem):
    """Call it with points of shape (n, D) for n values, or with one point of shape (D,) for a float.

    Attributes:
        optimum: f*, the least value.
        bounds: the box, as SciPy's list of (low, high) pairs.
    """

    def __init__(self, suite: str, function: int, dimension: int) -> None:
        super().__init__(find_suite(suite), function, dimension)


def problem(suite: str, function: int, dimension: int) -> Problem:
    """Function number `function` (from 1) of a suite such as `"cec2017"`, as the organisers' C code computes it."""
    return Problem(suite, function, dimension)
