"""`jump`: one jump of an OBL, for a loop of the user's own."""

import pickle
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.random import SeedSequence
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult

from ibeta_bench import limits
from ibeta_bench.obl.base import OBL, NoOpposition
from ibeta_bench.optimize.arguments import Seed, seed_sequence, variant_from, warn
from ibeta_bench.optimize.objective import Objective
from ibeta_bench.optimize.scaling import Scaling
from ibeta_bench.plugins.class_warnings import class_warnings
from ibeta_bench.problems.calling import Call, Constraints
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.guards.guarded_search import GuardedSearch
from ibeta_bench.search.guards.unused import is_as_shipped
from ibeta_bench.search.guards.users_code import Gate, run_plugin
from ibeta_bench.search.population import Population
from ibeta_bench.search.roles import Opposition
from ibeta_bench.search.state import Search

__all__ = ["jump"]
_OF_THE_LOOP = {"jump_rate", "schedule", "start"}
_ORIGIN = "origin in x"


def _state_needed(kind: type[Opposition]) -> str:
    """As far as the class shows it."""
    if not issubclass(kind, OBL):
        return ""
    if kind.adapt is not OBL.adapt:
        return "learns from its earlier jumps"
    return "changes its jump rate over a run" if kind.current_jump_rate is not OBL.current_jump_rate else ""


def _refusal(label: str, need: str) -> ValueError:
    mend = "Use an OBL that needs none, such as ibetacobl, or use ibeta_bench.minimize."
    return ValueError(f"{label} {need}, but jump keeps no state between two calls. {mend}")


class _WithoutBudget(GuardedSearch):
    """What a user's OBL sees."""

    def _refuse(self) -> Any:
        raise _refusal("This OBL", "asks for the budget or for the share that is spent")

    progress = budget = property(_refuse, lambda *_: None)


def _perform(obl: Opposition, population: Population, box: Scaling, func: Objective, seed: SeedSequence) -> list[str]:
    """Do the jump, and return the warnings about a user's OBL."""
    evaluator = Evaluator(func, len(box.low), limits.BUDGET)
    shared = (population, box.low, box.high, evaluator, seed)
    if is_as_shipped(obl):
        obl.jump(Search(*shared))
        return []
    gate = Gate(evaluator)
    view = _WithoutBudget(obl, gate, *shared)
    run_plugin(lambda: view.perform(obl.jump, keeps_size=True), gate, lambda: obl.label, seed, in_own_thread=False)
    return class_warnings(type(obl)) + view.all_warnings()


def _attributes(obl: Opposition) -> dict[str, bytes]:
    """Those of a user's class, in a form that shows a change in place too."""
    found = {}
    for name in () if obl.built_in else vars(obl).keys() - {"first_jump"}:
        with suppress(Exception):
            found[name] = pickle.dumps(vars(obl)[name])
    return found


def _members(scaling: Scaling, x: ArrayLike, f: ArrayLike) -> Population:
    points, values = np.asarray(x, np.float64), np.array(f, np.float64)
    if points.ndim != 2 or values.shape != (len(points),) or len(points) < 2:
        raise ValueError(
            f"x must have shape (N, D) and f shape (N,), with N >= 2, not {points.shape} and {values.shape}"
        )
    values[np.isnan(values)] = np.inf
    return Population(scaling.scaled(points, "each row of x"), values, {_ORIGIN: np.arange(len(values))})


def jump(
    func: Callable[..., Any],
    bounds: ArrayLike | Bounds,
    x: ArrayLike,
    f: ArrayLike,
    obl: str | Mapping[str, Any] | type[Opposition] | Opposition | None = "ibetacobl",
    rng: Seed | None = None,
    vectorized: bool = False,
    *,
    first: bool = False,
) -> OptimizeResult:
    """Make and evaluate opposite points, and select the next population. Your loop decides when to call it.

    Args:
        func, bounds, vectorized: as for `minimize`.
        x, f: the population, of shape (N, D) and inside the bounds, and its values. They are not changed.
        obl: as for `minimize`, but it must need no state between jumps.
        rng: your NumPy generator. A number gives the same random numbers at every call.
        first: this is the jump on the first population, for which every OBL reflects within the bounds.

    Returns:
        `x` and `f`, the N new members in any order, with ∞ for NaN; `nfev`, the number of evaluations; and `origin`,
        for each new member the row of your x that it is or was made from.
    """
    if isinstance(obl, Mapping) and (unused := sorted(obl.keys() & _OF_THE_LOOP)):
        raise ValueError(f"{unused[0]} has no effect here, because your loop decides when to jump. Leave it out.")
    variant, scaling, seed = variant_from("obl", obl, Opposition), Scaling(bounds), seed_sequence(rng)
    if need := _state_needed(type(variant)):
        raise _refusal(variant.label, need)
    population, before = _members(scaling, x, f), _attributes(variant)
    objective = Objective(partial(map, Call(func, (), vectorized)), 1, vectorized, scaling, Constraints((), False))
    if len(scaling.low) and not isinstance(variant, NoOpposition):
        variant.first_jump = first
        warn(_perform(variant, population, scaling, objective, seed))
    kept = {name for name, state in _attributes(variant).items() if state != before.get(name)}
    if kept := kept | (population.traits.keys() - {_ORIGIN}):
        raise _refusal(variant.label, f"keeps {min(kept)!r} for its next jump")
    origin = population.traits[_ORIGIN]
    return OptimizeResult(x=scaling.restore(population.x), f=population.f, nfev=objective.spent, origin=origin)
