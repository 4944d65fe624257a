"""Runs that a config asks for, from other experiments."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ibeta_bench.config.model import Config, SettingConfig
from ibeta_bench.errors import InputError
from ibeta_bench.store.curves import curve_layout
from ibeta_bench.store.database import Store, damaged, reading, reading_if_any
from ibeta_bench.store.folders import STORE_FILE, experiments_in, is_published
from ibeta_bench.store.plugin_warnings import RUN_WARNINGS, WarningLists
from ibeta_bench.store.records import STORED_FIELDS, Run
from ibeta_bench.text import counted

Place = tuple[str, int, int]
"""A key, a function as it is stored, and a run."""


@dataclass
class Source:
    """What one experiment holds of the wanted keys."""

    folder: Path
    runs: list[Run]
    identities: list[Mapping[str, Any]]
    """Of all its algorithms."""
    environments: list[dict[str, str]]
    plugin_files: dict[str, str] = field(default_factory=dict)
    probes: dict[str, list[float]] = field(default_factory=dict)
    warnings: WarningLists = field(default_factory=dict)
    """By key: the warnings that its runs raised."""


def _published(folder: Path, keys: Mapping[str, SettingConfig]) -> Source:
    from ibeta_bench.store.archive import read_archives  # pandas is slow to import

    source = Source(folder, [], [], [])
    for results in read_archives(folder):
        by_label = {each.label: each.key for each in results.setting.algorithms if each.key in keys}
        rows = results.runs[results.runs["algorithm"].isin(by_label)]
        columns = [rows[name].astype(object).where(rows[name].notna(), None).tolist() for name in STORED_FIELDS[1:6]]
        source.runs += map(Run, rows["algorithm"].map(by_label), *columns)
        source.identities += results.identities.values()
        source.environments += [each for each in results.environments if each not in source.environments]
        for label, texts in results.run_warnings.items():
            if label in by_label:
                source.warnings[by_label[label]] = texts
    return source


def _check(runs: Sequence[Any], part: SettingConfig) -> None:
    """SQLite takes anything in any column, and what is copied stays."""
    for run in runs:
        arrays = (each or b"" for each in (run.point, run.runtimes, run.target_errors))
        numbers = (
            *run[1:4],
            *(each or 0 for each in (run.evaluations, run.seconds, run.feterm, run.value, run.violation)),
        )
        if any(len(each) % 8 for each in arrays) or any(map(math.isnan, numbers)):
            raise ValueError("a run holds what is no number")
    curve_layout(part.suite, part.setting.dimension).from_blobs([r.trace for r in runs], [r.checkpoints for r in runs])


def source_of(store: Store, keys: Mapping[str, SettingConfig]) -> Source:
    facts = store.fact("environments", []), store.fact("plugin_files", {}), store.fact("probes", {})
    source = Source(store.path.parent, [], store.identities(), *facts, warnings=store.warnings(RUN_WARNINGS))
    for key, part in keys.items():
        source.runs += (runs := [Run(key, *row) for row in store.select(key, *STORED_FIELDS[3:])])
        try:
            _check(runs, part)
        except (TypeError, ValueError) as error:
            raise damaged(store.path, error) from error
    return source


def _stored(folder: Path, keys: Mapping[str, SettingConfig]) -> Source:
    with reading(folder) as store:
        return source_of(store, keys)


def experiments_at(path: Path, option: str) -> list[Path]:
    """Return the experiments at a place that the user gave with this option. A place without any is bad input."""
    folders = experiments_in(path)
    if path not in folders:
        # The tasks of a job array each have a folder of experiments.
        folders += sorted(file.parent for file in path.glob(f"*/*/{STORE_FILE}"))
    if not folders:
        found = "no experiment is stored here" if path.exists() else "no such folder"
        raise InputError(f"{option} {path}: {found}. Give an experiment's folder, or a folder of them.")
    return folders


def read_source(folder: Path, keys: Mapping[str, SettingConfig]) -> Source:
    """Return what a stored or published experiment holds of these keys."""
    if is_published(folder):
        return _published(folder, keys)
    return _stored(folder, keys)


def _differences(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> Iterator[str]:
    for name in {**ours, **theirs}:
        if isinstance(own := ours.get(name), dict) and isinstance(other := theirs.get(name), dict):
            is_same_variant = own.get("name") == other.get("name")
            yield from _differences(own, other) if is_same_variant else [f"{name} {other['name']}"] * 2
        elif own != theirs.get(name):
            yield f"{name} {theirs.get(name)}"


def _why_none(sources: Sequence[Source], configs: Sequence[Config]) -> str:
    if any(source.runs for source in sources):
        return "It has these algorithms, but on other functions"
    ours = [each.identity for config in configs for each in config.algorithms]
    pairs = ((list(_differences(own, other)), s.folder) for s in sources for other in s.identities for own in ours)
    nearest, folder = min(pairs, key=lambda pair: len(pair[0]), default=([], None))
    differences = ", ".join(list(dict.fromkeys(nearest))[:4])
    return f"The nearest algorithm, in {folder}, has {differences}" if nearest else "It has no runs yet"


def _asked_for(config: Config) -> Callable[[Run], bool]:
    parts = {each.key: part for part in config.parts for each in part.algorithms}
    functions = {key: set(map(part.suite.stored_as, part.functions)) for key, part in parts.items()}
    return lambda run: run.function in functions.get(run.algorithm, ()) and 1 <= run.run <= parts[run.algorithm].runs


def read_sources(paths: Sequence[Path], configs: Sequence[Config]) -> list[Source]:
    """All of them, before any work starts. They are only read."""
    keys = {each.key: part for config in configs for part in config.parts for each in part.algorithms}
    found, tests = [], list(map(_asked_for, configs))
    for path in paths:
        sources = [read_source(folder, keys) for folder in experiments_at(path, "--reuse")]
        found += sources
        if not any(test(run) for source in sources for run in source.runs for test in tests):
            raise InputError(
                f"--reuse {path}: it holds none of the runs that the config asks for. {_why_none(sources, configs)}. "
                "Change the config, or leave this source out."
            )
    return found


def _outcome(fev: float, value: float | None, violation: float | None) -> tuple[float | None, ...]:
    """Older stores have only the error."""
    return (fev,) if math.isfinite(fev) else (value, violation)


class Reuse:
    """The runs that the sources add to one experiment. Of those that disagree, its own or else the first one stands."""

    def __init__(self, config: Config, folder: Path, sources: Sequence[Source]) -> None:
        self._config, self._taken = config, dict[Place, tuple[Run, Source]]()
        self._disputed: dict[Place, str] = {}
        with reading_if_any(folder) as store:
            keys, columns = {each.key for each in config.algorithms if sources}, ("fev", "value", "violation", "trace")
            rows = {(key, *row[:2]): row[2:] for key in keys for row in store.select(key, *columns)} if store else {}
        first = {place: (_outcome(*row[:3]), folder) for place, row in rows.items()}
        whole, is_asked_for = {place for place, row in rows.items() if row[3]}, _asked_for(config)
        for source in sources:
            for run in filter(is_asked_for, source.runs):
                place, outcome, is_new = run[:3], _outcome(run.fev, run.value, run.violation), run[:3] not in first
                earlier, where = first.setdefault(place, (outcome, source.folder))
                if earlier != outcome:
                    self._disputed.setdefault(place, f"{earlier[0]} in {where}, but {outcome[0]} in {source.folder}")
                elif is_new or (run.trace and place not in whole):
                    self._taken[place] = run, source
                    whole |= {place} if run.trace else set()
        self.runs = [run for place, (run, _) in self._taken.items() if place not in rows]
        """Those that it lacks. Others only add their curves."""
        self.sources = list({source.folder: source for _, source in self._taken.values()}.values())

    def remarks(self) -> Iterator[str]:
        if self._disputed:
            (key, function, run), results = min(self._disputed.items())
            algorithm = next(each for each in self._config.algorithms if each.key == key)
            yield (
                f"Warning: the sources disagree on {counted(len(self._disputed), 'run')}. For example, "
                f"{algorithm.name_of_run(function, run)} ends at {results}. The first of these is kept. Another CPU "
                "may take another, equally valid, path; so may code that does not repeat its runs."
            )
        if bare := sum(not run.trace for run in self.runs):
            yield f"Of the reused runs, {bare:,} have only their final error, and no curve or best point."

    def _warnings_from(self, source: Source) -> WarningLists:
        """Return the source's warnings about the algorithms whose runs are taken from it."""
        keys = {run.algorithm for run, origin in self._taken.values() if origin is source}
        return {key: texts for key, texts in source.warnings.items() if key in keys}

    def copy_into(self, store: Store) -> None:
        environments, files = store.fact("environments", []), store.fact("plugin_files", {})
        for source in self.sources:
            environments += [each for each in source.environments if each not in environments]
            files = source.plugin_files | files
            store.add_run_warnings(self._warnings_from(source))
        if self.sources:
            store.add_runs((run for run, _ in self._taken.values()), replace=True)
            store.set_fact("environments", environments)
            store.set_fact("plugin_files", files)
            store.commit()
