"""A published experiment, which has no store: final errors and what made them, small enough for git."""

import json
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ibeta_bench.errors import InputError
from ibeta_bench.store.folders import RECORD_FILE, RUNS_FILE, is_published
from ibeta_bench.store.plugin_warnings import CODE_WARNINGS, RUN_WARNINGS, checked_lists
from ibeta_bench.store.records import Identity, StoredSetting
from ibeta_bench.store.results import RUN_COLUMNS, Results, load_results, runs_frame
from ibeta_bench.text import unshield


def read_archive(folder: Path, with_traces: bool = False) -> Results:
    """Its traces are all unknown."""
    try:
        record = json.loads((folder / RECORD_FILE).read_bytes())
        runs = pd.read_csv(
            folder / RUNS_FILE, converters={"algorithm": unshield, "fev": float}, keep_default_na=False, na_values=[""]
        )
        setting, timings = StoredSetting.from_json(record["config"]), record["timings"]
        identities = {label: Identity(each) for label, each in record["identities"].items()}
        runs = runs_frame(runs[RUN_COLUMNS], setting.rules)
        if runs.duplicated(["algorithm", "function", "run"]).any() or not np.isfinite(runs["fev"]).all():
            raise ValueError("a run is repeated, or has no error")
        results = Results(folder.resolve().name, setting, identities, runs, None, timings, record["environments"])
        results.run_warnings = checked_lists(record.get(RUN_WARNINGS, {}))
        results.code_warnings = checked_lists(record.get(CODE_WARNINGS, {}))
    except (OSError, EOFError, ValueError, LookupError, TypeError, AttributeError, zlib.error) as error:
        raise InputError(
            f"{folder}: {RECORD_FILE} or {RUNS_FILE} is damaged ({error}). Restore it from git."
        ) from error
    results.archive, results.feterms = folder, np.full(len(runs), np.nan)
    results.traces = np.full((len(runs), len(results.layout.shares)), np.nan) if with_traces else None
    return results


def read_archives(folder: Path, with_traces: bool = False) -> list[Results]:
    """Return the results of each setting of a published experiment."""
    if (folder / RUNS_FILE).exists():
        return [read_archive(folder, with_traces)]
    try:
        places = [folder / Path(name).name for name in json.loads((folder / RECORD_FILE).read_bytes())["settings"]]
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{folder}: {RECORD_FILE} is damaged ({error}). Restore it from git.") from error
    return [replace(read_archive(place, with_traces), name=folder.resolve().name) for place in places]


def load_experiment(folder: Path, with_traces: bool = False) -> list[Results]:
    """Return the results of each setting of an experiment, stored or published."""
    return read_archives(folder, with_traces) if is_published(folder) else load_results(folder, with_traces)
