"""One run, wherever it is computed."""

import gc
import math
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import psutil

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.compiled.jit import load_kernels
from ibeta_bench.config.algorithm import Algorithm, Setting
from ibeta_bench.errors import quit_debugger, was_interrupt
from ibeta_bench.plugins.helpers import forget_late_imports, unseen_imports
from ibeta_bench.plugins.loading import describe_crash
from ibeta_bench.plugins.ownership import own_modules
from ibeta_bench.problems.problem import BaseProblem
from ibeta_bench.problems.registry import SUITES
from ibeta_bench.problems.suite import ValueSuite, beats_optimum
from ibeta_bench.running.main_thread import needs_main_thread
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.guards.users_code import seeded
from ibeta_bench.search.run import run_search
from ibeta_bench.search.step_log import StepLog
from ibeta_bench.store.plugin_warnings import fit_to_store
from ibeta_bench.store.records import Run
from ibeta_bench.text import listed

_WATCH_SECONDS = 0.5
_PROBE_EVALUATIONS = 200
"""For each coordinate."""
_DO_NOT_REPEAT = (
    "do not repeat: a short run, done twice with one seed, went two ways. If it uses a library with a generator of "
    "its own, seed that from the `rng` that it is given, as in seed=int(rng.integers(2**31))"
)


@dataclass(frozen=True)
class Task:
    algorithm: Algorithm
    key: str
    function: int
    run: int
    checks_repeats: bool = False
    """Whether to find out, first, if the algorithm's runs repeat."""

    @property
    def place(self) -> tuple[str, int, int]:
        """What the first three fields of its outcome hold."""
        return self.key, self.algorithm.setting.rules.stored_as(self.function), self.run


class Failure(NamedTuple):
    algorithm: str
    function: int
    run: int
    reason: str
    traceback: str = ""


Outcome = Run | Failure


@lru_cache(maxsize=512)
def _built_in_problem(suite: str, function: int, dimension: int) -> BaseProblem:
    return SUITES[suite].problem(function, dimension)


def cached_problem(setting: Setting, function: int) -> BaseProblem:
    if setting.users_suite:
        return setting.users_suite.problem(function, setting.dimension)
    return _built_in_problem(setting.suite, function, setting.dimension)


def _search(
    task: Task, evaluator: Evaluator, box: list[Vector], in_own_thread: bool, log: StepLog | None = None
) -> list[str]:
    """Do the task's search, and return the warnings about its plug-ins."""
    setting, suite = task.algorithm.setting, task.algorithm.setting.rules
    place = suite.seed_key, setting.dimension, suite.seeded_as(task.function), task.run
    seed, budget = np.random.SeedSequence(setting.seed, spawn_key=place), setting.budget_on(task.function)
    with ExitStack() as stack:
        for plugin in task.algorithm.plugins:
            stack.enter_context(plugin.in_use())
        if setting.users_suite:
            stack.enter_context(seeded(seed))
        built = {kind: choice.build() for kind, choice in task.algorithm.choices.items()}
        return run_search(built, box, evaluator, seed, log=log, in_own_thread=in_own_thread, full_budget=budget)


def _repeats(task: Task, in_own_thread: bool) -> bool:
    """Whether a short run, done twice, evaluates the same points. One that fails shows nothing."""

    def values_seen() -> list[float]:
        seen: list[float] = []
        problem = cached_problem(task.algorithm.setting, task.function)._for_run(task.run)

        def objective(points: Matrix) -> Vector:
            seen.extend((values := problem._evaluate(points)).tolist())
            return values

        box, budget = problem._search_box(), task.algorithm.setting.budget_on(task.function)
        dimension = len(box[0])
        evaluator = Evaluator(objective, dimension, min(budget, _PROBE_EVALUATIONS * dimension))
        _search(task, evaluator, box, in_own_thread)
        return sorted(seen)

    try:
        return values_seen() == values_seen()
    except Exception as error:
        if quit_debugger(error) or (in_own_thread and needs_main_thread(error)):
            raise
        return True


def _finished(task: Task, problem: BaseProblem, evaluator: Evaluator, checkpoints: list[int]) -> Run:
    found, optimum = problem._found(evaluator.best_value, evaluator.best_point), problem.optimum
    # The curves of a suite that shows values hold values.
    zero = 0.0 if isinstance(task.algorithm.setting.rules, ValueSuite) else optimum or 0.0
    if not found.violation and beats_optimum(found.value, optimum):
        slip = f"a feasible run on {problem.name} is below its stated optimum {optimum!r}. Check that, and the problem"
        found = found._replace(warnings=(*found.warnings, slip))
    return Run(
        *task.place,
        fev=math.inf if optimum is None or found.violation else found.value - optimum,
        evaluations=evaluator.spent,
        trace=problem._feasible_values(evaluator.trace) - zero,
        checkpoints=problem._feasible_values(evaluator.best_at(checkpoints)) - zero,
        feterm=evaluator.solved_at,
        **found._asdict(),
    )


def _checked_search(
    task: Task, evaluator: Evaluator, box: list[Vector], in_own_thread: bool, log: StepLog | None
) -> tuple[list[str], float]:
    """Do the search, after the check that runs repeat if the task asks for it. Return the warnings and the seconds."""
    warnings = []
    plugins = task.algorithm.variant_plugins
    # Before the run, so that any file which the plug-in writes ends as that of the real run.
    if task.checks_repeats and plugins and not _repeats(task, in_own_thread):
        names = listed([plugin.name for plugin in plugins])
        warnings.append(f"the runs with plug-in {names} {_DO_NOT_REPEAT}")
    started = time.perf_counter()
    found = _search(task, evaluator, box, in_own_thread, log)
    seconds = time.perf_counter() - started
    return warnings + sorted(found), seconds


def compute(task: Task, in_own_thread: bool = True, log: StepLog | None = None) -> Run:
    """Do one run. Its warnings have the form in which they are stored."""
    algorithm = task.algorithm
    setting = algorithm.setting
    problem = cached_problem(setting, task.function)._for_run(task.run)
    budget = setting.budget_on(task.function)
    checkpoints = setting.rules.checkpoints(setting.dimension, budget)
    evaluator = Evaluator.of(problem, budget, checkpoints)
    files = [source.file for plugin in algorithm.plugins for source in plugin.sources]
    late_imports = []
    loaded = forget_late_imports() if task.checks_repeats else set()
    try:
        warnings, seconds = _checked_search(task, evaluator, problem._search_box(), in_own_thread, log)
    finally:
        # After a failure too, or the next check would take these modules for ones that were always loaded.
        if task.checks_repeats:
            new_modules = sys.modules.keys() - loaded
            late_imports = unseen_imports(algorithm.plugins, new_modules)
            files += [str(module.__file__) for module in own_modules(new_modules).values()]
    run = _finished(task, problem, evaluator, checkpoints)
    stored = fit_to_store([*warnings, *late_imports, *run.warnings], files)
    return run._replace(seconds=seconds, warnings=tuple(stored))


def execute(task: Task, on_worker: bool = False, in_own_thread: bool = True, log: StepLog | None = None) -> Outcome:
    """A run that raises becomes a `Failure`, so that the others go on."""
    try:
        load_kernels()
        return compute(task, in_own_thread, log)
    except BaseException as error:
        if was_interrupt(error) or (quit_debugger(error) and not on_worker):
            raise KeyboardInterrupt from error
        if in_own_thread and needs_main_thread(error):
            return execute(task, on_worker, False, log and log.cleared())
        reason = describe_crash(error, task.algorithm.plugins)
        mend = ". A breakpoint needs --jobs 1" if quit_debugger(error) else ""
        return Failure(*task.place, reason + mend, traceback.format_exc())


def execute_batch(pickled_tasks: bytes) -> bytes:
    """Pickled here, since the pool's own pickler is several times slower."""
    return pickle.dumps([execute(task, on_worker=True) for task in pickle.loads(pickled_tasks)])


def become_worker(parent_id: int) -> None:
    """A parent that is killed cannot stop its workers, so they watch it."""

    def watch() -> None:
        with suppress(psutil.Error):
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_WATCH_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
    # Collections then skip all that the libraries made as they loaded.
    gc.freeze()
