"""Any optimiser that is a plain function of (problem, budget, rng)."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ibeta_bench.arrays import Vector, plain_floats
from ibeta_bench.errors import InputError, Misfit
from ibeta_bench.search.evaluator import BudgetSpent, Evaluator
from ibeta_bench.search.guard import points_in_box
from ibeta_bench.search.users_code import running_plugin
from ibeta_bench.search.variant import Variant

Untyped = bool | int | float | str | None
"""The type of a parameter whose default does not tell it."""
_GIVEN = 3


class BlackBox:
    """Call it with a point of shape (D,) for a float, or with shape (n, D) for n values.

    When the budget is spent the call does not return: the run ends.

    Attributes:
        bounds: the box, as SciPy's list of (low, high) pairs.
        dimension: D.
    """

    def __init__(self, low: Vector, high: Vector, evaluator: Evaluator) -> None:
        self.bounds, self.dimension = list(zip(low.tolist(), high.tolist(), strict=True)), len(low)
        self._box, self._evaluate = (low, high), evaluator.evaluate

    def __call__(self, points: ArrayLike) -> Any:
        array = plain_floats(points)
        if array.shape == self._box[0].shape:
            return float(self._evaluate(points_in_box(array[None], *self._box))[0])
        return self._evaluate(points_in_box(array, *self._box))

    def __deepcopy__(self, _: Any) -> "BlackBox":
        """Libraries copy their problems, and a copy must spend the same budget."""
        return self

    def __reduce__(self) -> Any:
        raise Misfit("sent its problem to another process, where evaluations are not counted. Use one process")


class Optimizer(Variant):
    """A function, dressed as a variant: its further arguments are the parameters."""

    _function: ClassVar[Callable[..., Any]]

    def run(self, low: Vector, high: Vector, evaluator: Evaluator, seed: np.random.SeedSequence) -> None:
        rng = np.random.Generator(np.random.PCG64(seed.spawn(1)[0]))
        with running_plugin(lambda: type(self).__name__, seed), suppress(BudgetSpent):
            type(self)._function(BlackBox(low, high, evaluator), evaluator.budget, rng, **vars(self))
            if evaluator.spent == 0:
                raise Misfit("returned without calling problem(x)")


def _type_of(argument: inspect.Parameter) -> Any:
    """None for an argument that a config cannot set."""
    if argument.default is argument.empty:
        return None
    if argument.annotation is not argument.empty:
        return argument.annotation
    if isinstance(argument.default, bool | float | str):
        return type(argument.default)
    if isinstance(argument.default, list | tuple):
        return tuple[Untyped, ...] if isinstance(argument.default, tuple) else list[Untyped]
    # A default of 1 may well be set to 0.5.
    return Untyped if argument.default is None or isinstance(argument.default, int) else None


@cache
def optimizer_variant(function: Callable[..., Any], name: str) -> type[Optimizer]:
    signature = inspect.signature(function, eval_str=True)
    try:
        signature.bind(*[None] * _GIVEN)
    except TypeError as error:
        raise InputError(
            f"{name} must take (problem, budget, rng), and its further arguments need defaults: {error}."
        ) from error
    settable = [each for each in list(signature.parameters.values())[_GIVEN:] if _type_of(each) is not None]
    namespace = {each.name: each.default for each in settable if not hasattr(Optimizer, each.name)}
    namespace.pop("label", None)
    types = {each.name: _type_of(each) for each in settable if each.name in namespace}
    facts = {"_function": function, "revision": getattr(function, "revision", 1), "__module__": __name__}
    return type(name, (Optimizer,), namespace | facts | {"__annotations__": types})
