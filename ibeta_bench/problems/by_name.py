"""A problem from the name of its suite, for users."""

import operator
from typing import Any

from ibeta_bench.errors import InputError
from ibeta_bench.problems.bbob.catalog import BBOB
from ibeta_bench.problems.cec.catalog import CecSuite
from ibeta_bench.problems.cec.problem import CecProblem
from ibeta_bench.problems.registry import find_suite
from ibeta_bench.problems.suite import ValueSuite
from ibeta_bench.text import whole_number


class Problem(CecProblem):
    """A CEC function. Call it with points of shape (n, D) for n values, or with one of shape (D,) for a float.

    Attributes:
        optimum: f*, the least value.
        bounds: the box, as SciPy's list of (low, high) pairs.
    """

    def __init__(self, suite: str, function: int, dimension: int) -> None:
        if not isinstance(rules := find_suite(suite), CecSuite):
            raise InputError(f"Problem is for the CEC suites. For {rules.name}, call ibeta_bench.problem.")
        super().__init__(rules, function, dimension)


def problem(suite: str, function: Any, dimension: int | None = None, *, instance: int | None = None) -> Any:
    """One problem of a built-in suite, with its `bounds` and `optimum`. Call it with shape (D,) or (n, D).

    `problem("cec2017", 5, 30)` is as the organisers' C code computes it. `problem("engineering", "spring")` takes a
    name or a number, and has `constraints(x)` and `integrality`. `problem("bbob", 15, 20, instance=2)` needs `ioh`.
    """
    rules = find_suite(suite)
    if instance is not None and (rules is not BBOB or not 1 <= operator.index(instance) < 2**31):
        raise InputError("instance is a whole number from 1, and only BBOB has instances.")
    if isinstance(rules, ValueSuite):
        number = rules.number_of(function) if isinstance(function, str) else operator.index(function)
        rules.check_function(number)
        if dimension not in (None, own := rules.members[number - 1].dimension):
            raise InputError(f"{rules.name_of(number)} has the dimension {own}. Leave the dimension out.")
        return rules.problem(number, 0)
    if dimension is None:
        raise InputError(f"{rules.title} needs a dimension, as in problem({rules.name!r}, 1, 10).")
    if isinstance(rules, CecSuite):
        return Problem(suite, function, dimension)
    function = whole_number(function.lstrip("fF")) if isinstance(function, str) else operator.index(function)
    rules.check_function(function)
    rules.check_dimension(dimension := operator.index(dimension))
    if rules is BBOB:
        return BBOB.problem(function, dimension, int(instance or 1))
    return rules.problem(function, dimension)
