"""A suite of the user's own: a list of problems in a file, or a function from a dimension to one."""

import hashlib
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.names import is_device_name, plain, quoted, suggestion
from ibeta_bench.plugins.finding import load_plugin
from ibeta_bench.plugins.loading import Plugin, describe_crash
from ibeta_bench.problems.custom import CustomProblem
from ibeta_bench.problems.registry import SUITES
from ibeta_bench.problems.suite import Member, ValueSuite


def _number_from(*facts: object) -> int:
    return int(hashlib.sha256(repr(facts).encode()).hexdigest()[:13], 16)


def _member(problem: CustomProblem) -> Member:
    """Bounds may come from a data file, which is not digested. So they too decide which runs are the problem's."""
    facts = problem.name, problem.bounds, problem._space.is_integer.tolist(), problem.optimum
    return Member(problem.name, problem.dimension, problem.optimum, _number_from(*facts), _number_from(problem.name))


@cache
def _problems(plugin: Plugin, dimension: int) -> tuple[CustomProblem, ...]:
    found = getattr(plugin.module(), plugin.name)
    try:
        with plugin.in_use():
            found = found(dimension) if dimension else found
            found = [found] if isinstance(found, CustomProblem) else list(found) if np.iterable(found) else None
    except Exception as error:
        raise InputError(f"{plugin.name}({dimension}) fails: {describe_crash(error, [plugin])}") from error
    if not (found and len(found) <= limits.PROBLEMS and all(isinstance(each, CustomProblem) for each in found)):
        raise InputError(
            f"{plugin.source.file}: {plugin.name} must be a list of 1 to {limits.PROBLEMS} problems, each made by "
            "ibeta_bench.CustomProblem, or a function that takes a dimension and returns such a list."
        )
    return tuple(found)


@dataclass(frozen=True, eq=False, kw_only=True)
class UsersSuite(ValueSuite):
    plugin: Plugin

    def problem(self, function: int, dimension: int) -> CustomProblem:
        """A worker may list the problems in another order."""
        member = self.members[function - 1]
        for problem in _problems(self.plugin, dimension):
            if problem.name == member.name and _member(problem) == member:
                return problem
        raise InputError(f"{self.plugin.source.file} makes another problem {quoted(member.name)} here, or none.")


def find_suite_plugin(reference: str, folder: Path, reading: str) -> Plugin:
    plugin = load_plugin(reference, folder, reading)
    if not hasattr(plugin.module(), plugin.name):
        lists = [name for name, value in vars(plugin.module()).items() if isinstance(value, list | tuple)]
        hint = suggestion(plugin.name, lists) if lists else "Write `NAME = [CustomProblem(func, bounds), ...]`."
        raise InputError(f"{plugin.source.file} has nothing named {quoted(plugin.name)}. {hint}")
    stem = re.sub(r"_d\d+$", "", plugin.name.lower())
    if stem in (*SUITES, "figures", "all") or is_device_name(stem) or not plugin.name.isidentifier():
        raise InputError(f"a suite of your own cannot be named {quoted(plugin.name)}. Rename it in its file.")
    return plugin


def takes_a_dimension(plugin: Plugin) -> bool:
    found = getattr(plugin.module(), plugin.name)
    return callable(found) and not isinstance(found, CustomProblem)


def users_suite(plugin: Plugin, dimension: int) -> UsersSuite:
    """The dimension is 0 for a list."""
    names: set[str] = set()
    for problem in (problems := _problems(plugin, dimension)):
        if plain(problem.name) in names:
            raise InputError(
                f"{plugin.source.file}: {plugin.name} has two problems named {quoted(problem.name)}. "
                "Give each its own name=."
            )
        if dimension not in (0, problem.dimension):
            raise InputError(
                f"{plugin.source.file}: {plugin.name}({dimension}) gives {quoted(problem.name)} {problem.dimension} "
                "coordinates. Give it that many bounds, or move it to a list of fixed problems."
            )
        names.add(plain(problem.name))
        with plugin.in_use():
            problem._check_constraints()
    return UsersSuite.of([*map(_member, problems)], dimension, name=plugin.name, plugin=plugin)
