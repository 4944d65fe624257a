"""Doing the missing runs of configs and storing them."""

import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from functools import cache, partial
from pathlib import Path

from tqdm import tqdm

from ibeta_bench.compiled.jit import compile_kernels
from ibeta_bench.config.model import Config
from ibeta_bench.errors import InputError
from ibeta_bench.names import quoted
from ibeta_bench.plugins.finding import knows_its_place
from ibeta_bench.problems.cec import t0  # noqa: F401  (compiled with the rest, so that it happens only once)
from ibeta_bench.running.cluster import Cluster, connect
from ibeta_bench.running.environment import describe_environment
from ibeta_bench.running.local import Workers
from ibeta_bench.running.plan import Plan
from ibeta_bench.running.probes import checked_probes
from ibeta_bench.running.reuse import Reuse, read_sources, source_of
from ibeta_bench.running.sizing import worker_count
from ibeta_bench.running.summary import RunSummary
from ibeta_bench.running.worker import Failure, Outcome, cached_problem
from ibeta_bench.store.code import file_record
from ibeta_bench.store.database import Store, reading_if_any, writing
from ibeta_bench.store.plugin_warnings import CODE_WARNINGS, RUN_WARNINGS, WarningLists, labelled
from ibeta_bench.store.records import Run

Note = Callable[[str], None]


def prepare(config: Config, note: Note) -> None:
    """Check the data and fill the kernel cache here, before workers can race to."""
    for part in config.parts:
        for function in part.functions:
            cached_problem(part.setting, function)
    compile_kernels(lambda: note("Compiling the kernels. This happens once and takes about half a minute."))


def plan_for(config: Config, out: Path, reuse: Reuse) -> Plan:
    with reading_if_any(out / config.name) as store:
        return Plan(config, store, reuse.runs)


def reuses_for(configs: Sequence[Config], out: Path, paths: Sequence[Path], note: Note) -> list[Reuse]:
    """One for each config."""
    sources = read_sources(paths, configs)
    reuses = [Reuse(config, out / config.name, sources) for config in configs]
    for remark in (remark for reuse in reuses for remark in reuse.remarks()):
        note(remark)
    return reuses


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
    store.set_settings(config.resolved())
    sources = {each.key: [source for plugin in each.plugins for source in plugin.sources] for each in config.algorithms}
    record = cache(partial(file_record, folder=store.path.parent))
    store.set_fact("code", {key: [record(each.file, each.text) for each in own] for key, own in sources.items() if own})
    store.set_fact(CODE_WARNINGS, config.code_warnings())
    store.commit()


def _outcomes(plan: Plan, store: Store, machine: Workers | Cluster, note: Note) -> Generator[list[Outcome], None, None]:
    environments = store.fact("environments", [])

    def seen(environment: dict[str, str]) -> None:
        if environment not in environments:
            environments.append(environment)
            store.set_fact("environments", environments)

    if isinstance(machine, Cluster):
        return machine.run(plan.tasks(), seen)
    prepare(plan.config, note)
    seen(describe_environment())
    return machine.run(plan.tasks(), plan.to_do)


def _warn_of_masks(config: Config, store: Store, note: Note) -> None:
    """The release that wrote format 1 took a mask in `keep` for positions. Only its runs lack FEterm."""
    for algorithm in config.algorithms:
        files = [each.file for plugin in algorithm.variant_plugins for each in plugin.sources if ".keep(" in each.text]
        if files and any(feterm is None for *_, feterm in store.select(algorithm.key, "feterm")):
            note(
                f"Warning: {algorithm.label} has runs from a release in which population.keep misread a boolean mask. "
                f"If {files[0]} gives it one, those runs are wrong: edit that file, and they are done again."
            )


def _warn_of_twins(config: Config, store: Store, note: Note) -> None:
    """A copy of a plug-in has the same key, but may read other data."""
    places = store.fact("plugin_files", {})
    for algorithm in config.algorithms:
        files = [each.file for plugin in algorithm.plugins for each in plugin.sources if knows_its_place(each)]
        if (
            files
            and (first := Path(places.setdefault(algorithm.key, files[0]))).is_file()
            and not first.samefile(files[0])
        ):
            note(
                f"Warning: {algorithm.label} takes over the runs of {first}, which has the same text. If {files[0]} "
                "reads other data, add a comment to it, and they are done again."
            )
    if places:
        store.set_fact("plugin_files", places)
        store.commit()


class _Announcer:
    """Prints each warning of the runs once, with the algorithms that are the first to have it."""

    def __init__(self, config: Config, note: Note) -> None:
        self._config = config
        self._note = note
        self._announced: set[str] = set()

    def announce(self, by_key: WarningLists) -> None:
        """Print those of these warnings that have not been printed yet."""
        texts = {text for own in by_key.values() for text in own}
        new_texts = texts - self._announced
        if not new_texts:
            return
        self._announced |= new_texts
        by_label = []
        for algorithm in self._config.algorithms:
            own = [text for text in by_key.get(algorithm.key, []) if text in new_texts]
            # The other members of a sweep most likely follow, so the sweep is named as a whole.
            by_label.append({algorithm.family: own})
        with tqdm.external_write_mode(sys.stderr):
            for warning in labelled(by_label):
                self._note(f"Warning: {warning}")


def _stored_warnings(config: Config, store: Store) -> WarningLists:
    """Return the warnings that earlier runs of this config's algorithms raised."""
    stored = store.warnings(RUN_WARNINGS)
    keys = {algorithm.key for algorithm in config.algorithms}
    return {key: texts for key, texts in stored.items() if key in keys}


def _store_runs(runs: Sequence[Run], store: Store) -> WarningLists:
    """Commit the runs and their warnings together. Return the warnings that are new."""
    raised: WarningLists = {}
    for run in runs:
        if run.warnings:
            raised.setdefault(run.algorithm, []).extend(run.warnings)
    store.add_runs(runs)
    added = store.add_run_warnings(raised)
    store.commit()
    return added


def run_experiment(config: Config, folder: Path, reuse: Reuse, machine: Workers | Cluster, note: Note) -> RunSummary:
    with writing(folder) as store:
        if keys := {each.key: part for part in config.parts if part.setting.users_suite for each in part.algorithms}:
            own = source_of(store, keys)
            store.set_fact("probes", checked_probes(config, [own, *reuse.sources]) | own.probes)
        record_config(config, store)
        reuse.copy_into(store)
        _warn_of_twins(config, store, note)
        _warn_of_masks(config, store, note)
        plan = Plan(config, store)
        summary = RunSummary(folder, plan.stored - len(reuse.runs), len(reuse.runs))
        announcer = _Announcer(config, note)
        announcer.announce(_stored_warnings(config, store))
        summary.log.unlink(missing_ok=True)
        if not plan.to_do:
            return summary
        algorithms = {key: algorithm for part in plan.parts for key, algorithm in part.algorithms}
        # The mean pace, not the latest: runs differ tenfold in cost.
        pace = {"smoothing": 0, "miniters": 1, "mininterval": 0.2 if sys.stderr.isatty() else 5}
        with (
            closing(_outcomes(plan, store, machine, note)) as batches,
            tqdm(desc=config.name, total=plan.total, initial=plan.stored, unit="run", **pace) as bar,
        ):
            for outcomes in batches:
                runs = [outcome for outcome in outcomes if not isinstance(outcome, Failure)]
                new_warnings = _store_runs(runs, store)
                plan.mark_stored(runs)
                summary.computed += len(runs)
                for failure in (outcome for outcome in outcomes if isinstance(outcome, Failure)):
                    summary.add_failure(algorithms[failure.algorithm], failure)
                    bar.total -= 1
                    bar.set_postfix(failed=summary.failed.total(), refresh=False)
                announcer.announce(new_warnings)
                bar.update(len(runs))
        return summary


def run_configs(
    configs: Sequence[Config],
    out: Path,
    jobs: int | None,
    scheduler: str | None,
    note: Note,
    sources: Sequence[Path] = (),
) -> Generator[RunSummary, None, None]:
    """One after another, on the same workers."""
    pairs = list(zip(configs, reuses_for(configs, out, sources, note), strict=True))
    with ExitStack() as stack:
        machine: Workers | Cluster
        if scheduler:
            machine = stack.enter_context(connect(scheduler, note))
        else:
            count = worker_count([plan_for(config, out, reuse) for config, reuse in pairs], jobs, note)
            machine = stack.enter_context(closing(Workers(count)))
        for config, reuse in pairs:
            yield run_experiment(config, out / config.name, reuse, machine, note)
