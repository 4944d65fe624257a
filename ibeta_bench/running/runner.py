"""Doing a config's missing runs and storing them."""

import sys
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from joblib import cpu_count
from tqdm import tqdm

from ibeta_bench.compiled.jit import compile_kernels
from ibeta_bench.config.reader import Config
from ibeta_bench.errors import InputError
from ibeta_bench.names import quoted
from ibeta_bench.running.cluster import Cluster
from ibeta_bench.running.environment import describe_environment
from ibeta_bench.running.local import run_locally
from ibeta_bench.running.plan import Plan
from ibeta_bench.running.worker import Failure, cached_problem
from ibeta_bench.store.database import Store, writing

FAILURE_LOG = "failures.log"
_TRACEBACKS_PER_ALGORITHM = 20
_SET_UP_IN_EVALUATIONS = 4_000
_WORTH_WORKERS = 4_000_000


@dataclass
class Tally:
    reused: int = 0
    computed: int = 0
    failed: dict[str, int] = field(default_factory=dict)
    """By label."""
    first_failures: dict[str, list[Failure]] = field(default_factory=dict)


def prepare(config: Config, note: Callable[[str], None]) -> None:
    """Check the data and fill the kernel cache here, before workers can race to."""
    for function in config.functions:
        cached_problem(config.setting.suite, function, config.setting.dimension)
    compile_kernels(lambda: note("Compiling the kernels. This happens once and takes about half a minute."))


def default_jobs(plan: Plan) -> int:
    """All cores, unless the work would be done before workers could start. A plug-in's cost is unknown."""
    built_in = not any(algorithm.de.plugin or algorithm.obl.plugin for _, algorithm in plan.algorithms)
    work = plan.to_do * (plan.config.setting.budget + _SET_UP_IN_EVALUATIONS)
    return 1 if built_in and work < _WORTH_WORKERS else int(cpu_count())


def record_config(config: Config, store: Store) -> None:
    """Make this config the one that reports show. Runs of earlier ones stay in the store."""
    labels = {algorithm.label.casefold() for algorithm in config.algorithms}
    for imported in store.fact("imports", []):
        if imported["label"].casefold() in labels:
            raise InputError(
                f"{config.path}: the label {quoted(imported['label'])} belongs to results imported into "
                f"{store.path.parent}. Give the algorithm another `label:`."
            )
    for algorithm in config.algorithms:
        store.add_algorithm(algorithm.key, algorithm.identity)
    store.set_fact("config", config.resolved())
    store.commit()


def _log_failure(tally: Tally, label: str, failure: Failure, log: Path) -> None:
    tally.failed[label] = tally.failed.get(label, 0) + 1
    if tally.failed[label] <= _TRACEBACKS_PER_ALGORITHM:
        tally.first_failures.setdefault(label, []).append(failure)
        with log.open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(f"{label}, F{failure.function}, run {failure.run}: {failure.reason}\n{failure.traceback}\n")


def run_experiment(
    config: Config, folder: Path, jobs: int | None, cluster: Cluster | None, note: Callable[[str], None]
) -> Tally:
    with writing(folder) as store:
        record_config(config, store)
        plan = Plan(config, store)
        tally = Tally(reused=plan.total - plan.to_do)
        (folder / FAILURE_LOG).unlink(missing_ok=True)
        if not plan.to_do:
            return tally
        environments = store.fact("environments", [])

        def seen(environment: dict[str, str]) -> None:
            if environment not in environments:
                environments.append(environment)
                store.set_fact("environments", environments)

        if cluster:
            outcomes = cluster.run(plan.tasks(), seen)
        else:
            prepare(config, note)
            seen(describe_environment())
            outcomes = run_locally(plan.tasks(), jobs or default_jobs(plan))
        labels = {key: algorithm.label for key, algorithm in plan.algorithms}
        # The mean pace, not the latest: runs differ tenfold in cost.
        pace = {"smoothing": 0, "miniters": 1, "mininterval": 0.2 if sys.stderr.isatty() else 5}
        with (
            closing(outcomes),
            tqdm(desc=config.name, total=plan.total, initial=tally.reused, unit="run", **pace) as bar,
        ):
            for outcome in outcomes:
                if isinstance(outcome, Failure):
                    _log_failure(tally, labels[outcome.algorithm], outcome, folder / FAILURE_LOG)
                    bar.total -= 1
                    bar.set_postfix(failed=sum(tally.failed.values()), refresh=False)
                    continue
                store.add_runs([outcome])
                store.commit()
                tally.computed += 1
                bar.update()
        return tally
