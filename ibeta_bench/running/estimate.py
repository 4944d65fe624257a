"""How long a plan will take, from short probe runs."""

from dataclasses import replace

import numpy as np

from ibeta_bench.config.algorithm import Algorithm
from ibeta_bench.running.plan import SettingPlan
from ibeta_bench.running.worker import Failure, Task, execute

_PROBE_BUDGET = 30_000
_USERS_PROBE_BUDGET = 500
"""Their objective may be costly."""


def _seconds_per_run(algorithm: Algorithm, function: int) -> float:
    """NaN if the probe fails."""
    setting, whole = algorithm.setting, algorithm.setting.budget_on(function)
    budget = min(_USERS_PROBE_BUDGET if setting.users_suite else _PROBE_BUDGET, whole)
    short = replace(algorithm, setting=replace(setting, budget=budget, per_dimension=False))
    probe = execute(Task(short, "", function, 1))
    return np.nan if isinstance(probe, Failure) else (probe.seconds or 0.0) * whole / budget


def core_seconds(plan: SettingPlan) -> float:
    """A run's cost is taken as its function's part plus its algorithm's, so each is probed once."""
    algorithms, functions = [algorithm for _, algorithm in plan.algorithms], plan.part.functions
    _seconds_per_run(algorithms[0], functions[0])
    by_algorithm = np.array([_seconds_per_run(algorithm, functions[0]) for algorithm in algorithms])
    by_function = np.array([_seconds_per_run(algorithms[0], function) for function in functions])
    costs = np.maximum(by_algorithm[:, None] + by_function - by_function[0], by_function.min())
    return float((costs * plan.missing.sum(axis=0)).sum())
