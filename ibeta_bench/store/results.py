"""What a store holds for its current config, as a data frame."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ibeta_bench.arrays import Matrix
from ibeta_bench.errors import InputError
from ibeta_bench.store.database import Store, damaged, reading
from ibeta_bench.suites.catalog import SUITES, TRACE_LENGTH, Suite

RUN_COLUMNS = ["algorithm", "de", "obl", "function", "run", "fev", "evaluations", "seconds"]
_RUN_TYPES = {"function": "int64", "run": "int64", "fev": "float64", "evaluations": "Int64", "seconds": "float64"}


@dataclass
class Results:
    name: str
    config: dict[str, Any]
    identities: dict[str, dict[str, Any]]
    """By label, in the order of the tables. An imported algorithm's has the key `imported`."""
    runs: pd.DataFrame
    traces: Matrix | None = None
    """One row a run: the best error at each hundredth of the budget, NaN where it is not known."""
    timings: dict[str, dict[str, float]] = field(default_factory=dict)
    environments: list[dict[str, str]] = field(default_factory=list)
    left_out: int = 0
    """Stored runs that belong to other settings than the current config's."""

    @property
    def suite(self) -> Suite:
        return SUITES[self.config["suite"]]

    @property
    def dimension(self) -> int:
        return int(self.config["dimension"])

    @property
    def labels(self) -> list[str]:
        return list(self.identities)

    @property
    def own_labels(self) -> list[str]:
        return [label for label, identity in self.identities.items() if "imported" not in identity]

    @property
    def functions(self) -> list[int]:
        """Those planned, and any others that have runs."""
        return sorted({*self.config["functions"], *self.runs["function"].unique().tolist()})


def runs_frame(rows: Any) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=RUN_COLUMNS).astype(_RUN_TYPES)


def shown_algorithms(store: Store, config: dict[str, Any]) -> dict[str, str]:
    """Keys by label: the config's algorithms, then those imported for its suite and dimension."""
    imports = [
        entry
        for entry in store.fact("imports", [])
        if (entry["suite"], entry["dimension"]) == (config["suite"], config["dimension"])
    ]
    return {entry["label"]: entry["key"] for entry in (*config["algorithms"], *imports)}


def _load(store: Store, name: str, with_traces: bool) -> Results | None:
    config = store.fact("config")
    if config is None:
        return None
    keys = shown_algorithms(store, config)
    identities = {label: store.identity(key) for label, key in keys.items()}
    functions, last_run = set(config["shown_functions"]), config["shown_runs"]
    unknown = np.full(TRACE_LENGTH, np.nan, "<f8").tobytes()
    rows: list[tuple[Any, ...]] = []
    blobs, shown = [], {}
    for label, key in keys.items():
        identity, before = identities[label], len(rows)
        names, imported = (label, identity["de"]["name"], identity["obl"]["name"]), "imported" in identity
        for *row, trace in store.select(key, "fev", "evaluations", "seconds", "trace" if with_traces else "NULL"):
            if imported or (row[0] in functions and row[1] <= last_run):
                rows.append((*names, *row))
                blobs.append(trace or unknown)
        shown[key] = len(rows) - before
    traces = np.frombuffer(b"".join(blobs), "<f8").reshape(len(rows), TRACE_LENGTH) if with_traces else None
    timings = store.fact("timings", {})
    return Results(
        name,
        config,
        identities,
        runs_frame(rows),
        traces,
        {label: timings[key] for label, key in keys.items() if key in timings},
        store.fact("environments", []),
        store.count() - sum(shown.values()),
    )


def load_results(folder: Path, with_traces: bool = False) -> Results:
    with reading(folder) as store:
        try:
            results = _load(store, folder.resolve().name, with_traces)
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise damaged(store.path, f"{type(error).__name__}: {error}") from error
    if results is None:
        raise InputError(f"{folder}: nothing is stored here yet. Give the `run` command again.")
    return results
