"""Any optimiser that is a plain function of (problem, budget, rng)."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ibeta_bench.arrays import Vector, plain_floats
from ibeta_bench.errors import InputError, PluginMisuse
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.guards.points import points_in_box
from ibeta_bench.search.guards.users_code import Gate, run_plugin
from ibeta_bench.search.variant import Variant

Untyped = bool | int | float | str | dict[Any, Any] | np.generic | None
"""The type of a parameter whose default does not tell it."""
_GIVEN = 3
_ONLY_SQUARE_BATCHES = (
    "sent only square batches of shape (D, D), and each row was read as a point. If the points are columns, as in "
    "SciPy with vectorized=True, the results are wrong: call problem(list(x.T)). If they are rows, "
    "call problem(list(x)), which ends this warning"
)


class BlackBox:
    """Call it with a point of shape (D,) for a float, or with shape (n, D) for n values.

    When the budget is spent the call does not return: the run ends.

    Attributes:
        bounds: the box, as SciPy's list of (low, high) pairs.
        dimension: D.
    """

    def __init__(self, low: Vector, high: Vector, evaluator: Evaluator, gate: Gate) -> None:
        self.bounds, self.dimension = list(zip(low.tolist(), high.tolist(), strict=True)), len(low)
        self._box, self._evaluate, self._gate = (low, high), evaluator.evaluate, gate
        self._sent_square_batch = False
        self._sent_plain_rows = False

    def __call__(self, points: ArrayLike) -> Any:
        with self._gate:
            array = plain_floats(points)
            if array.shape == self._box[0].shape:
                return float(self._evaluate(points_in_box(array[None], *self._box))[0])
            batch = points_in_box(array, *self._box)
            # A list holds points, so only an array may be meant as columns.
            if len(batch) == self.dimension > 1 and not isinstance(points, list | tuple):
                self._sent_square_batch = True
            else:
                self._sent_plain_rows = True
            return self._evaluate(batch)

    def _may_have_got_columns(self) -> bool:
        """Return whether there were batches, and none of them showed that its points are rows."""
        return self._sent_square_batch and not self._sent_plain_rows

    def __deepcopy__(self, _: Any) -> "BlackBox":
        """Libraries copy their problems, and a copy must spend the same budget."""
        return self

    def __reduce__(self) -> Any:
        raise PluginMisuse("sent its problem to another process, where evaluations are not counted. Use one process")


class Optimizer(Variant):
    """A function, dressed as a variant: its further arguments are the parameters."""

    _function: ClassVar[Callable[..., Any]]

    def run(
        self,
        low: Vector,
        high: Vector,
        evaluator: Evaluator,
        seed: np.random.SeedSequence,
        in_own_thread: bool,
        budget: int,
    ) -> list[str]:
        """Call the function, and return the warnings about it.

        `budget` is what the function is told. A trial may end it sooner.
        """
        rng = np.random.Generator(np.random.PCG64(seed.spawn(1)[0]))
        gate = Gate(evaluator)
        problem = BlackBox(low, high, evaluator, gate)
        name = type(self).__name__

        def work() -> None:
            type(self)._function(problem, budget, rng, **vars(self))
            if evaluator.spent == 0:
                raise PluginMisuse("returned without calling problem(x)")

        run_plugin(work, gate, lambda: name, seed, in_own_thread)
        if problem._may_have_got_columns():
            return [f"plug-in {name} {_ONLY_SQUARE_BATCHES}"]
        return []


def _type_of(argument: inspect.Parameter) -> Any:
    """None for an argument that a config cannot set."""
    if (default := argument.default) is argument.empty:
        return None
    if argument.annotation is not argument.empty:
        return argument.annotation
    # A default of 1 may well be set to 0.5, so int is not among these.
    kind = next((kind for kind in (bool, float, str, list, tuple) if isinstance(default, kind)), None)
    return kind or (Untyped if isinstance(default, int | dict | np.generic | None) else None)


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
    untyped = [name for name in types if types[name] is Untyped]
    facts = {
        "_function": function,
        "_keyed_if_given": tuple(name for name in untyped if isinstance(namespace[name], dict | np.generic)),
        "revision": getattr(function, "revision", 1),
        "__module__": "users_function",
        "__annotations__": types,
    }
    return type(name, (Optimizer,), namespace | facts)
