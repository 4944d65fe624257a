"""Noticing that a user's problem has changed although its code has not, as when it reads a data file."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ibeta_bench.arrays import Vector
from ibeta_bench.config.model import Config
from ibeta_bench.errors import InputError
from ibeta_bench.names import quoted
from ibeta_bench.problems.custom import CustomProblem
from ibeta_bench.problems.keys import violation_of
from ibeta_bench.running.reuse import Source
from ibeta_bench.store.records import Run

_TOLERANCE = 1e-9
"""Another machine, or another batch, may round otherwise."""
_TINY_STEP = 1e-6


def _fixed_point(problem: CustomProblem) -> Vector:
    return np.random.default_rng(0).uniform(*np.transpose(problem.bounds))


def _probe(problem: CustomProblem, point: Vector) -> list[float]:
    return [problem(point), *problem.constraints(point).tolist()]


def _outcome(problem: CustomProblem, point: Vector) -> Vector:
    """As a run stores it: the value and the violation."""
    value, *g = _probe(problem, point)
    return np.array([value, violation_of(np.array(g))])


def _are_alike(one: ArrayLike, other: ArrayLike, floor: Any = 0.0) -> bool:
    return np.shape(one) == np.shape(other) and np.allclose(one, other, _TOLERANCE, floor, equal_nan=True)


def _has_changed_at(problem: CustomProblem, run: Run) -> bool:
    """Near an optimum of 0, rounding is large beside the value, but not beside what a tiny step changes."""
    point, stored = np.frombuffer(bytes(run.point or b""), "<f8"), np.array([run.value, run.violation], np.float64)
    if _are_alike(now := _outcome(problem, point), stored):
        return False
    step = np.abs(_outcome(problem, point + _TINY_STEP * (_fixed_point(problem) - point)) - now)
    return not _are_alike(now, stored, np.nan_to_num(step, posinf=0.0)) and _are_alike(now, _outcome(problem, point))


def _has_changed(problem: CustomProblem, now: list[float], before: list[float], runs: Iterable[Run]) -> bool:
    """The fixed point may lie where the objective is ∞, so a best point of each algorithm is tried too."""
    if not _are_alike(now, before) and _are_alike(now, _probe(problem, _fixed_point(problem))):
        return True
    one_each = {run.algorithm: run for run in runs if run.point and run.value is not None}
    return any(_has_changed_at(problem, run) for run in one_each.values())


def checked_probes(config: Config, earlier: Sequence[Source]) -> dict[str, list[float]]:
    """Today's results at the fixed point, if the problems are as in these experiments."""
    found = {}
    for part, function in [(each, function) for each in config.parts for function in each.functions]:
        if not (suite := part.setting.users_suite):
            continue
        keys, number, changed = {each.key for each in part.algorithms}, suite.stored_as(function), None
        # A problem that fails here, or on this machine, is left to the runs.
        with suppress(Exception), suite.plugin.in_use(), np.errstate(all="ignore"):
            problem, name = (
                suite.problem(function, part.setting.dimension),
                f"{suite.name}:{suite.plugin.digest}:{number}",
            )
            now = []
            with suppress(Exception):
                found[name] = now = _probe(problem, _fixed_point(problem))
            for source in earlier:
                runs = (run for run in source.runs if run.function == number and run.algorithm in keys)
                if _has_changed(problem, now, source.probes.get(name, now) if now else now, runs):
                    changed = source.folder
                    break
        if changed:
            raise InputError(
                f"{suite.plugin.source.file}: problem {quoted(suite.name_of(function))} now gives other values than "
                f"for the runs in {changed}. If its data have changed, add a comment to this file, and the runs are "
                "done again; the old ones are kept. A problem must not be noisy."
            )
    return found
