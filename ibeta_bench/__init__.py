"""Exact, fast CEC studies of differential evolution with opposition-based learning."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ibeta_bench.compat.modules import MovedModules

if TYPE_CHECKING:
    from typing_extensions import override

    from ibeta_bench import operators
    from ibeta_bench.api import Experiment, import_runs, load, replay, run
    from ibeta_bench.obl.base import OBL
    from ibeta_bench.optimize import minimize
    from ibeta_bench.optimize.one_jump import jump
    from ibeta_bench.problems.by_name import Problem, problem
    from ibeta_bench.problems.custom import CustomProblem
    from ibeta_bench.search.roles import DE
    from ibeta_bench.search.state import Search

__version__ = "0.3.0"
__all__ = [
    "DE",
    "OBL",
    "CustomProblem",
    "Experiment",
    "Problem",
    "Search",
    "import_runs",
    "jump",
    "load",
    "minimize",
    "operators",
    "override",
    "problem",
    "replay",
    "run",
]

# Imported on first use, so that `--help` does not wait for Numba.
_HOMES = {
    "DE": "search.roles",
    "OBL": "obl.base",
    "Problem": "problems.by_name",
    "CustomProblem": "problems.custom",
    "Search": "search.state",
    "Experiment": "api",
    "import_runs": "api",
    "load": "api",
    "replay": "api",
    "run": "api",
    "minimize": "optimize",
    "jump": "optimize.one_jump",
    "problem": "problems.by_name",
}


sys.meta_path.append(MovedModules())


def __getattr__(name: str) -> Any:
    if name in ("de", "obl", "operators"):
        return import_module(f"{__name__}.{name}")
    if name == "override":
        return import_module("typing" if sys.version_info >= (3, 12) else "typing_extensions").override
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *__all__])
