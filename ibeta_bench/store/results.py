"""What a store holds for each setting of its current config, as a data frame."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.errors import InputError
from ibeta_bench.problems.suite import Suite
from ibeta_bench.store.curves import CurveLayout, curve_layout
from ibeta_bench.store.database import Store, damaged, reading
from ibeta_bench.store.records import Identity, StoredSetting

RUN_COLUMNS = ["algorithm", "de", "obl", "function", "run", "fev", "evaluations", "seconds"]
_RUN_TYPES = {"function": "int64", "run": "int64", "fev": "float64", "evaluations": "Int64", "seconds": "float64"}


@dataclass
class Results:
    """Of one setting."""

    name: str
    setting: StoredSetting
    identities: dict[str, Identity]
    """By label, in the order of the tables."""
    runs: pd.DataFrame
    traces: Matrix | None = None
    """One row a run: the best error at each column of `layout`, NaN where it is not known."""
    timings: dict[str, dict[str, float]] = field(default_factory=dict)
    environments: list[dict[str, str]] = field(default_factory=list)
    left_out: int = 0
    """Stored runs that belong to other settings than the current config's."""
    feterms: Vector | None = None
    """One a run, NaN where it is not known."""

    @property
    def suite(self) -> Suite:
        return self.setting.rules

    @property
    def dimension(self) -> int:
        return self.setting.dimension

    @property
    def title(self) -> str:
        return self.suite.at(self.dimension)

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
            traces=None if self.traces is None else self.traces[kept],
            feterms=None if self.feterms is None else self.feterms[kept],
            timings={label: times for label, times in self.timings.items() if label in labels},
        )


def runs_frame(rows: Any) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=RUN_COLUMNS).astype(_RUN_TYPES)


def _load_setting(store: Store, setting: StoredSetting, name: str, with_traces: bool) -> tuple[Results, int]:
    """With the number of stored runs that it shows."""
    keys = store.keys_by_label(setting.suite, setting.dimension)
    identities = {label: store.identity(key) for label, key in keys.items()}
    functions, last_run = set(setting.shown_functions), setting.shown_runs
    # Where FEterm counts, the checkpoints stand in for one that is missing.
    with_traces |= setting.rules.has_feterm
    columns = "fev", "evaluations", "seconds", "feterm", *(("trace", "checkpoints") if with_traces else ())
    rows: list[tuple[Any, ...]] = []
    shown = {}
    for label, key in keys.items():
        names, is_imported = (label, *identities[label].part_names), identities[label].kind == "imported"
        stored = store.select(key, *columns)
        own = [names + row for row in stored if is_imported or (row[0] in functions and row[1] <= last_run)]
        rows += own
        shown[key] = len(own)
    timings = store.fact("timings", {})
    results = Results(name, setting, identities, runs_frame([row[: len(RUN_COLUMNS)] for row in rows]))
    results.timings = {label: timings[key] for label, key in keys.items() if key in timings}
    results.environments = store.fact("environments", [])
    results.feterms = np.array([row[len(RUN_COLUMNS)] for row in rows], np.float64)
    if with_traces:
        results.traces = results.layout.from_blobs([row[-2] for row in rows], [row[-1] for row in rows])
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
