"""Doing runs again in this process, with a row for each step."""

import pdb
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from ibeta_bench.config.model import Config
from ibeta_bench.errors import InputError, PluginError, RunAborted, blaming, quit_debugger
from ibeta_bench.names import listed_labels
from ibeta_bench.problems.suite import ValueSuite, trace_counts
from ibeta_bench.running.reuse import Place, experiments_at, read_source
from ibeta_bench.running.runner import prepare
from ibeta_bench.running.summary import describe_failure
from ibeta_bench.running.worker import Failure, Task, cached_problem, compute, execute
from ibeta_bench.search.step_log import PLACE_COLUMNS, STEP_COLUMNS, StepLog
from ibeta_bench.store.folders import RESULTS, STORE_FILE
from ibeta_bench.store.plugin_warnings import WarningLists, labelled, merged
from ibeta_bench.store.records import Run

_USUAL_RUNS = 5
_NOT_AS_STORED = (
    "end at other errors than those stored. Either it draws numbers that do not come from search.rng, or the stored "
    "runs come from another kind of machine."
)


def with_few_runs(config: Config) -> Config:
    """Each run has thousands of steps."""
    return replace(config, parts=tuple(replace(part, runs=min(part.runs, _USUAL_RUNS)) for part in config.parts))


def _tasks(config: Config, algorithms: Sequence[str]) -> Iterator[Task]:
    labels = [each.label for each in config.parts[0].algorithms]
    with blaming("--algorithms"):
        chosen = listed_labels(algorithms, labels)
    for part in config.parts:
        for algorithm in (each for each in part.algorithms if each.label in chosen):
            places = ((function, run) for function in part.functions for run in range(1, part.runs + 1))
            yield from (Task(algorithm, algorithm.key, *place) for place in places)


def _debugged(task: Task, log: StepLog) -> Run:
    try:
        return compute(task, False, log)
    except Exception as error:
        if quit_debugger(error):
            raise KeyboardInterrupt from error
        print(
            describe_failure(task.algorithm, Failure(*task.place, f"{type(error).__name__}: {error}")), file=sys.stderr
        )
        pdb.post_mortem(((isinstance(error, PluginError) and error.__cause__) or error).__traceback__)
        raise RunAborted("the run failed, so the replay ends here.") from error


def _steps(task: Task, debug: bool) -> tuple[pd.DataFrame, Run]:
    algorithm, setting, log = task.algorithm, task.algorithm.setting, StepLog()
    run = _debugged(task, log) if debug else execute(task, log=log)
    if isinstance(run, Failure):
        raise RunAborted(f"{describe_failure(algorithm, run)}. To look around there, add --pdb.")
    problem, suite = cached_problem(setting, task.function)._for_run(task.run), setting.rules
    if log.rows:
        steps = pd.DataFrame(log.rows)
        best = problem._feasible_values(steps["error"].to_numpy())
    else:
        # An outside optimiser shows neither its steps nor a population.
        counts = [min(count, run.evaluations or 0) for count in trace_counts(setting.budget_on(task.function))]
        steps = pd.DataFrame({"evaluations": counts, "step": "generation", "error": run.trace}).drop_duplicates()
        best = steps["error"].to_numpy()
    if isinstance(suite, ValueSuite):
        steps["problem"], steps["best_value"] = problem.name, np.where(best < np.inf, best, np.nan)
        steps["error"] = steps["best_value"] - (np.nan if problem.optimum is None else problem.optimum)
    elif log.rows:
        steps["error"] -= problem.optimum
    place = setting.suite, setting.dimension or "mixed", algorithm.label, task.function, task.run
    if setting.budget_name:
        if "budget" in steps:
            raise InputError(f"{algorithm.label} records 'budget', which tells several budgets apart. Rename yours.")
        steps["budget"] = setting.shown_budget
    return steps.assign(**dict(zip(PLACE_COLUMNS, place, strict=True))), run


def _ending(run: Run) -> float | None:
    """Return the number that tells how a run ended."""
    return run.fev if run.fev < np.inf else run.violation or run.value


def _experiments_to_compare(config: Config, store: Path | None) -> list[Path]:
    """Return the experiments at `store`. Of several, those that have the config's name are preferred."""
    if store is None:
        usual = RESULTS / config.name
        return [usual] if (usual / STORE_FILE).exists() else []
    folders = experiments_at(store, "--store")
    namesakes = [folder for folder in folders if folder.name == config.name]
    return namesakes or folders


def _stored_endings(config: Config, tasks: Sequence[Task], folders: Sequence[Path]) -> dict[Place, float | None]:
    """Return how the stored runs of these algorithms ended. The first experiment that has a run counts."""
    keys = {task.key for task in tasks}
    parts = {each.key: part for part in config.parts for each in part.algorithms if each.key in keys}
    endings: dict[Place, float | None] = {}
    for folder in folders:
        for run in read_source(folder, parts).runs:
            endings.setdefault((run.algorithm, run.function, run.run), _ending(run))
    return endings


def _not_compared(missing: int, total: int, place: Path) -> str:
    """Return the remark that so many of the replayed runs are not stored at this place."""
    if missing == total:
        fact = f"{place} has no stored run to compare this replay with."
    else:
        fact = f"{place} has no stored run to compare with for {missing:,} of the {total:,} replayed runs."
    return (
        f"Note: {fact} Stored runs count only if they have the same code, parameters, budget and seed. "
        "If they are in another folder, name it with --store."
    )


def replay_runs(
    config: Config, algorithms: Sequence[str], store: Path | None, debug: bool, warn: Callable[[str], None]
) -> pd.DataFrame:
    """Return the table of steps.csv, and compare the runs with those at `store`, by default results/<name>.

    A run that is not stored is no mistake, so the remark on it goes to standard error and not to `warn`.
    """
    tasks = list(_tasks(config, algorithms))
    stored = _stored_endings(config, tasks, _experiments_to_compare(config, store))
    prepare(config, lambda message: print(message, file=sys.stderr))
    tables = []
    raised: WarningLists = {}
    differing: dict[str, None] = {}
    with threadpool_limits(1):
        for task in tqdm(tasks, "replay", unit="run", disable=debug or None):
            steps, run = _steps(task, debug)
            tables.append(steps)
            label = task.algorithm.label
            raised[label] = merged(raised.get(label, []), run.warnings)
            if stored.get(task.place) not in (None, _ending(run)):
                differing[label] = None
    missing = sum(stored.get(task.place) is None for task in tasks)
    if missing:
        print(_not_compared(missing, len(tasks), store or RESULTS / config.name), file=sys.stderr)
    for warning in labelled([raised]):
        warn(warning)
    for label in differing:
        warn(f"runs of {label} {_NOT_AS_STORED}")
    steps = pd.concat(tables, ignore_index=True)
    columns = list(dict.fromkeys([*PLACE_COLUMNS, *STEP_COLUMNS, *steps]))
    if config.parts[0].setting.budget_name:
        columns.remove("budget")
        columns.append("budget")
    return steps.reindex(columns=columns).astype({"population_size": "Int64"})
