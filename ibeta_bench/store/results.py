"""What a store holds for each setting of its current config, as a data frame."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.errors import InputError
from ibeta_bench.problems.suite import Suite, ValueSuite
from ibeta_bench.store.code import edited_files
from ibeta_bench.store.curves import CurveLayout, curve_layout
from ibeta_bench.store.database import Store, damaged, reading
from ibeta_bench.store.plugin_warnings import CODE_WARNINGS, RUN_WARNINGS, WarningLists, labelled
from ibeta_bench.store.records import Identity, StoredSetting

RUN_COLUMNS = ["algorithm", "de", "obl", "function", "run", "fev", "evaluations", "seconds"]
"""Then come `problem`, `value` and `violation`."""
_RUN_TYPES = {"function": "int64", "run": "int64", "fev": "float64", "evaluations": "Int64", "seconds": "float64"}
_BY_RUN = "traces", "feterms", "points", "runtimes", "target_errors"


@dataclass
class Results:
    """Of one setting."""

    name: str
    setting: StoredSetting
    identities: dict[str, Identity]
    """By label, in the order of the tables."""
    runs: pd.DataFrame
    traces: Matrix | None = None
    """One row a run: the best error at each column of `layout`, NaN where it is not known.

    A suite that shows values has the best feasible value instead, and ∞ until there is one.
    """
    timings: dict[str, dict[str, float]] = field(default_factory=dict)
    environments: list[dict[str, str]] = field(default_factory=list)
    left_out: int = 0
    """Stored runs that belong to other settings than the current config's."""
    feterms: Vector | None = None
    """One a run, NaN where it is not known."""
    points: Any = None
    """Each run's best point, or an empty array. They are loaded with the traces, or if the suite shows values."""
    runtimes: Matrix | None = None
    target_errors: Matrix | None = None
    """With `runtimes`, one row a run, if the suite has targets."""
    archive: Path | None = None
    """The folder, if the runs are published ones."""
    edited: dict[str, list[str]] = field(default_factory=dict)
    """By label: the user's files that have changed since its runs."""
    run_warnings: WarningLists = field(default_factory=dict)
    """By label: the warnings that its runs raised."""
    code_warnings: WarningLists = field(default_factory=dict)
    """By label: the warnings about its plug-ins that were found when the config was read."""

    @property
    def suite(self) -> Suite:
        return self.setting.rules

    @property
    def dimension(self) -> int:
        return self.setting.dimension

    @property
    def shown_dimension(self) -> int | str:
        return self.dimension or "mixed"

    def budget_of(self, label: str, function: int) -> int | None:
        scaled = self.setting.budget_per_dimension * self.suite.dimension_of(function, self.dimension)
        return scaled or self.identities[label].budget

    @property
    def title(self) -> str:
        return self.setting.title

    @property
    def layout(self) -> CurveLayout:
        return curve_layout(self.suite, self.dimension)

    @property
    def labels(self) -> list[str]:
        return list(self.identities)

    @property
    def own_labels(self) -> list[str]:
        return [label for label, identity in self.identities.items() if identity.kind != "imported"]

    @property
    def labels_without_curves(self) -> list[str]:
        """Of those that are not imported. It is empty if the traces were not loaded."""
        bare = set() if self.traces is None else set(self.runs["algorithm"][np.isnan(self.traces).all(axis=1)])
        return [label for label in self.own_labels if label in bare]

    @property
    def timed_identities(self) -> dict[str, Identity]:
        return {label: self.identities[label] for label in self.timings}

    @property
    def functions(self) -> list[int]:
        """Those planned, and any others that have runs."""
        return sorted({*self.setting.functions, *self.runs["function"].unique().tolist()})

    def only(self, labels: Collection[str] | None = None, functions: Collection[int] | None = None) -> "Results":
        """As if the others had been neither planned nor run."""
        labels = [label for label in self.labels if labels is None or label in labels]
        functions = self.functions if functions is None else functions
        kept = (self.runs["algorithm"].isin(labels) & self.runs["function"].isin(functions)).to_numpy()
        return replace(
            self,
            setting=replace(self.setting, functions=[each for each in self.setting.functions if each in functions]),
            identities={label: self.identities[label] for label in labels},
            runs=self.runs[kept].reset_index(drop=True),
            timings={label: times for label, times in self.timings.items() if label in labels},
            run_warnings={label: texts for label, texts in self.run_warnings.items() if label in labels},
            code_warnings={label: texts for label, texts in self.code_warnings.items() if label in labels},
            **{name: array[kept] for name in _BY_RUN if (array := getattr(self, name)) is not None},
        )


def warnings_of(settings: Iterable[Results]) -> list[str]:
    """Return each stored warning of these settings once, after the labels of the algorithms that have it."""
    by_label = []
    for results in settings:
        by_label.append(results.run_warnings)
        by_label.append(results.code_warnings)
    return labelled(by_label)


def runs_frame(rows: Any, suite: Suite) -> pd.DataFrame:
    """A run that was imported, or stored before format 3, has an error but no value."""
    runs = pd.DataFrame(rows).reindex(columns=[*RUN_COLUMNS, "value", "violation"])
    runs = runs.astype(_RUN_TYPES | {"value": "float64", "violation": "float64"})
    runs["fev"] = runs["fev"].replace(np.inf, np.nan)
    runs.insert(len(RUN_COLUMNS), "problem", runs["function"].map({f: suite.name_of(f) for f in suite.functions}))
    optima = np.array([np.nan, *suite.optima], np.float64)[runs["function"]]
    return runs.fillna({"value": runs["fev"] + optima, "violation": 0.0})


def _arrays(blobs: Iterable[bytes | None]) -> list[Vector]:
    return [np.frombuffer(blob or b"", "<f8") for blob in blobs]


def _by_label(by_key: WarningLists, keys: dict[str, str]) -> WarningLists:
    return {label: by_key[key] for label, key in keys.items() if key in by_key}


def _load_setting(store: Store, setting: StoredSetting, name: str, with_traces: bool) -> tuple[Results, int]:
    """With the number of stored runs that it shows."""
    keys, suite = store.keys_shown_in(setting), setting.rules
    identities = {label: store.identity(key) for label, key in keys.items()}
    functions, last_run = {suite.stored_as(each): each for each in setting.shown_functions}, setting.shown_runs
    columns = ["fev", "evaluations", "seconds", "value", "violation", "feterm"]
    # Where FEterm counts, the checkpoints stand in for one that is missing.
    columns += ["trace", "checkpoints"] * (with_traces or suite.has_feterm)
    columns += ["point"] * (with_traces or isinstance(suite, ValueSuite)) + ["runtimes", "target_errors"] * bool(
        suite.targets
    )
    rows: list[tuple[Any, ...]] = []
    shown = {}
    for label, key in keys.items():
        names, own = (label, *identities[label].part_names), store.select(key, *columns).fetchall()
        if identities[label].kind != "imported":
            own = sorted((functions[row[0]], *row[1:]) for row in own if row[0] in functions and row[1] <= last_run)
        rows += (names + row for row in own)
        shown[key] = len(own)
    table = {column: [row[k] for row in rows] for k, column in enumerate([*RUN_COLUMNS[:5], *columns])}
    timings = store.fact("timings", {})
    results = Results(name, setting, identities, runs_frame(table, suite))
    results.timings = {label: timings[key] for label, key in keys.items() if key in timings}
    results.environments = store.fact("environments", [])
    code = store.fact("code", {})
    results.edited = {label: [*edited_files(code.get(key, ()), store.path.parent)] for label, key in keys.items()}
    results.run_warnings = _by_label(store.warnings(RUN_WARNINGS), keys)
    results.code_warnings = _by_label(store.warnings(CODE_WARNINGS), keys)
    results.feterms = np.array(table["feterm"], np.float64)
    if "trace" in table:
        results.traces = results.layout.from_blobs(table["trace"], table["checkpoints"])
    if "point" in table:
        results.points = np.fromiter(_arrays(table["point"]), object, len(rows))
    if "runtimes" in table:
        results.runtimes = np.reshape(_arrays(table["runtimes"]), (len(rows), len(suite.targets)))
        results.target_errors = np.reshape(_arrays(table["target_errors"]), (len(rows), len(suite.targets) + 1))
    return results, sum(shown.values())


def load_results(folder: Path, with_traces: bool = False) -> list[Results]:
    """One for each setting."""
    with reading(folder) as store:
        try:
            loaded = [_load_setting(store, each, folder.resolve().name, with_traces) for each in store.settings()]
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise damaged(store.path, f"{type(error).__name__}: {error}") from error
        left_out = store.count() - sum(shown for _, shown in loaded)
    if not loaded:
        raise InputError(f"{folder}: nothing is stored here yet. Give the `run` command again.")
    return [replace(results, left_out=left_out) for results, _ in loaded]
