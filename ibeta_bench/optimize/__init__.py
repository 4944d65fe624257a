"""`minimize`: any DE with any OBL, on the user's own function."""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult

from ibeta_bench import limits
from ibeta_bench.errors import was_interrupt
from ibeta_bench.optimize.arguments import Seed, seed_sequence, variant_from, warn
from ibeta_bench.optimize.objective import Objective, arguments_for
from ibeta_bench.optimize.scaling import Scaling
from ibeta_bench.optimize.workers import Mapper, calling
from ibeta_bench.plugins.class_warnings import class_warnings
from ibeta_bench.problems.calling import Call, Constraints
from ibeta_bench.problems.suite import BUDGET_PER_DIMENSION
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.loop import Step
from ibeta_bench.search.roles import DE, Opposition
from ibeta_bench.search.run import run_search
from ibeta_bench.search.state import Search

__all__ = ["minimize"]
_SCIPYS_TOLERANCE = 0.01


class _Stopped(BaseException):
    """By the callback."""


class _Progress:
    """Counts the iterations, and tells `disp` and the callback of each."""

    def __init__(self, objective: Objective, scaling: Scaling, callback: Callable[..., Any] | None, disp: bool) -> None:
        self._objective, self._scaling, self._callback, self._disp = objective, scaling, callback, disp
        self._takes_result = bool(callback and set(inspect.signature(callback).parameters) == {"intermediate_result"})
        self._iterations = 0

    def result(self, success: bool, message: str) -> OptimizeResult:
        objective = self._objective
        x = self._scaling.restore(objective.best[None])[0]
        counts = {"nfev": objective.spent, "nit": self._iterations}
        found = OptimizeResult(x=x, fun=objective.best_value, success=success, message=message, **counts)
        if len(g := objective.best_g):
            found.constr_violation = found.maxcv = float(np.where(np.isnan(g), np.inf, g).max(initial=0.0))
        return found

    def __call__(self, step: Step, search: Search) -> None:
        if step != "iteration":
            return
        self._iterations, population = self._iterations + 1, search.population
        if not self._disp and self._callback is None:
            return
        found, energies = self.result(True, "in progress"), self._objective.feasible_values(population.f)
        if self._disp:
            remark = " (infeasible)" * bool(found.get("maxcv"))
            print(f"step {self._iterations}: f(x) = {found.fun:g}{remark}, nfev = {found.nfev}")
        if self._callback is None:
            return
        with np.errstate(all="ignore"):
            spread = energies.std() / (abs(energies.mean()) + 2**-52)
        found.population, found.population_energies = self._scaling.restore(population.x), energies
        found.convergence = _SCIPYS_TOLERANCE / (spread + 2**-52) if spread == spread else 0.0
        try:
            if self._takes_result:
                stop = self._callback(intermediate_result=found)
            else:
                stop = self._callback(found.x, found.convergence)
        except StopIteration:
            stop = True
        if stop:
            raise _Stopped


def minimize(
    func: Callable[..., Any],
    bounds: ArrayLike | Bounds,
    de: str | Mapping[str, Any] | type[DE] | DE = "de-rand-1-bin",
    obl: str | Mapping[str, Any] | type[Opposition] | Opposition | None = "ibetacobl",
    budget: float | None = None,
    seed: Seed | None = None,
    vectorized: bool = False,
    *,
    args: Any = (),
    x0: ArrayLike | None = None,
    callback: Callable[..., Any] | None = None,
    workers: int | Mapper = 1,
    rng: Seed | None = None,
    disp: bool = False,
    constraints: Any = (),
    integrality: ArrayLike | None = None,
) -> OptimizeResult:
    """Minimise `func` inside a box, by default with DE and iBetaCOBL (Choi, Togelius and Cheong, arXiv:1908.08011).

    Args:
        func: takes a point of shape (D,), then `args`, and returns a number. NaN counts as worse than any number.
        bounds: one finite (low, high) pair a coordinate. low = high fixes the coordinate.
        de, obl: a name from `ibeta-bench list`, a dict such as `{"name": "ibetacobl", "jump_rate": 0.1}`, or a
            class or instance of your own.
        budget: how many points are evaluated; by default 10000·D. A box that is a single point takes one.
        seed, rng: two names for one thing. The same seed gives the same result; by default each call differs.
        vectorized: `func` takes shape (n, D), the transpose of SciPy's, and returns n numbers.
        args: further arguments of `func`. A tuple, a list or an array is unpacked, as in SciPy.
        x0: replaces the first member of the first population.
        callback: called after each iteration as `callback(intermediate_result)`, if its one argument has that name,
            or else as `callback(x, convergence)`. It stops the search by returning True or raising StopIteration.
        workers: a number of processes, -1 for all cores, or a function like `map`. It does not change the result.
        disp: print the best value after each iteration.
        constraints: SciPy's `NonlinearConstraint`, `LinearConstraint` or `Bounds`; a function whose numbers must be
            ≤ 0; or a list of those. A feasible point beats any other. `func` is called at infeasible points too.
        integrality: True for each coordinate that is an integer.

    Returns:
        SciPy's `OptimizeResult`, with `x`, `fun`, `nfev`, `nit`, `success` and `message`, and with `history`: a row
        of (evaluations, value) for each point that was the best so far. After Ctrl-C or a stop by the callback it
        holds the best point until then, and `success` is false; so it is if every value was NaN, or if no
        point was feasible. With constraints, `maxcv` and `constr_violation` are the largest violation at `x`.
    """
    if seed is not None and rng is not None:
        raise TypeError("seed and rng are two names for one thing; give only one")
    scaling, sequence = Scaling(bounds, integrality), seed_sequence(rng if seed is None else seed)
    variants = {"de": variant_from("de", de, DE), "obl": variant_from("obl", obl, Opposition)}
    first_point = None if x0 is None else scaling.scaled(np.asarray(x0, np.float64)[None], "x0")[0]
    if budget is None:
        budget = BUDGET_PER_DIMENSION * scaling.restore(scaling.low[None]).shape[1]
    if not (isinstance(budget, int | float | np.number) and 1 <= budget <= limits.BUDGET and budget == int(budget)):
        raise ValueError(f"budget must be a whole number from 1 to {limits.BUDGET:.0e}, not {budget!r}")
    warn([text for variant in variants.values() for text in class_warnings(type(variant))])
    call, ending = Call(func, arguments_for(func, args), vectorized), ""
    conditions = Constraints(constraints, vectorized)
    with calling(call, workers) as (call_each, width):
        objective = Objective(call_each, width, vectorized, scaling, conditions)
        progress = _Progress(objective, scaling, callback, disp)
        try:
            if dimension := len(scaling.low):
                evaluator, box = Evaluator(objective, dimension, int(budget)), (scaling.low, scaling.high)
                warn(run_search(variants, box, evaluator, sequence, first_point=first_point, observers=[progress]))
            else:
                objective(scaling.low[None])
        except _Stopped:
            ending = "The callback asked to stop early."
        except (KeyboardInterrupt, SystemError) as error:
            if not (was_interrupt(error) and objective.spent):
                raise
            ending = "Interrupted; this is the best point so far."
            warn([ending])
    ending = ending or ("" if (objective.best_g <= 0).all() else "No point satisfied the constraints.")
    ending = ending or ("Every value was NaN." if math.isnan(objective.best_value) else "")
    result = progress.result(not ending, ending or f"Evaluated {objective.spent} points.")
    result.history = np.reshape(objective.history, (-1, 2))
    return result
