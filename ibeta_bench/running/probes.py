"""Noticing that a user's problem has changed although its code has not, as when it reads a data file."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from ibeta_bench.config.model import Config
from ibeta_bench.errors import InputError
from ibeta_bench.names import quoted
from ibeta_bench.plugins.suites import UsersSuite

Probes = dict[str, list[float]]
"""For each problem in each version of its code: the value and the constraints at one point."""


def _probe(suite: UsersSuite, function: int, dimension: int) -> list[float]:
    """Empty if the problem fails there, or on this machine. That is left to the runs."""
    with suppress(Exception), suite.plugin.in_use(), np.errstate(all="ignore"):
        problem = suite.problem(function, dimension)
        point = np.random.default_rng(0).uniform(*np.transpose(problem.bounds))
        return [problem(point), *problem.constraints(point).tolist()]
    return []


def _are_alike(one: list[float], other: list[float]) -> bool:
    """Another machine may round otherwise."""
    return len(one) == len(other) and np.allclose(one, other, rtol=1e-9, atol=0, equal_nan=True)


def checked_probes(config: Config, earlier: Mapping[Path, Probes]) -> Probes:
    """Today's, if they are as in these experiments. A noisy problem cannot be checked."""
    found = {}
    for part, suite in ((part, part.setting.users_suite) for part in config.parts):
        for function in part.functions if suite else ():
            assert suite
            name = f"{suite.plugin.digest}:{suite.stored_as(function)}"
            if now := _probe(suite, function, part.setting.dimension):
                found[name] = now
            changed = [place for place, own in earlier.items() if now and not _are_alike(own.get(name, now), now)]
            if changed and _are_alike(now, _probe(suite, function, part.setting.dimension)):
                raise InputError(
                    f"{suite.plugin.source.file}: problem {quoted(suite.name_of(function))} now gives other values "
                    f"than for the runs in {changed[0]}. If its data have changed, add a comment to this file, and the "
                    "runs are done again. The old ones are kept."
                )
    return found
