"""Noticing that a user's problem has changed although its code has not, as when it reads a data file."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ibeta_bench.arrays import Vector
from ibeta_bench.config.model import Config, SettingConfig
from ibeta_bench.errors import InputError
from ibeta_bench.names import quoted
from ibeta_bench.plugins.suites import UsersSuite
from ibeta_bench.running.reuse import Source

_TOLERANCE = 1e-9
"""Another machine, or another batch, may round otherwise."""


def _probe(suite: UsersSuite, function: int, dimension: int, point: Vector | None = None) -> list[float]:
    """The value and the constraints, by default at a fixed point. Empty if that fails, which is left to the runs."""
    with suppress(Exception), suite.plugin.in_use(), np.errstate(all="ignore"):
        problem = suite.problem(function, dimension)
        point = np.random.default_rng(0).uniform(*np.transpose(problem.bounds)) if point is None else point
        return [problem(point), *problem.constraints(point).tolist()]
    return []


def _are_alike(one: list[float], other: list[float], floor: float = 0.0) -> bool:
    return len(one) == len(other) and np.allclose(one, other, _TOLERANCE, floor, equal_nan=True)


def _best_points(part: SettingConfig, function: int, source: Source) -> Iterator[tuple[Vector, float]]:
    """Of one run, with its value. The fixed point may lie where the objective is ∞, whatever the data."""
    keys, stored_as = {each.key for each in part.algorithms}, part.suite.stored_as(function)
    for run in source.runs:
        if run.algorithm in keys and run.function == stored_as and run.point and run.value is not None:
            yield np.frombuffer(bytes(run.point), "<f8"), run.value
            return


def checked_probes(config: Config, earlier: Sequence[Source]) -> dict[str, list[float]]:
    """Today's results at the fixed point, if the problems are as in these experiments. Noise cannot be checked."""
    found = {}
    for part, function in [(each, function) for each in config.parts for function in each.functions]:
        if not (suite := part.setting.users_suite):
            continue
        name, place = (
            f"{suite.name}:{suite.plugin.digest}:{suite.stored_as(function)}",
            (function, part.setting.dimension),
        )
        if now := _probe(suite, *place):
            found[name] = now
        for source in earlier:
            points: list[Vector | None] = [] if not now or _are_alike(source.probes.get(name, now), now) else [None]
            for point, value in _best_points(part, function, source):
                again = _probe(suite, *place, point)[:1]
                points += [point] if again and not _are_alike(again, [value], _TOLERANCE) else []
            if any(_are_alike(_probe(suite, *place, each), _probe(suite, *place, each)) for each in points):
                raise InputError(
                    f"{suite.plugin.source.file}: problem {quoted(suite.name_of(function))} now gives other values "
                    f"than for the runs in {source.folder}. If its data have changed, add a comment to this file, and "
                    "the runs are done again. The old ones are kept."
                )
    return found
