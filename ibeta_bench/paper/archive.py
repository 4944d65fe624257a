"""An experiment without its store: final errors and what made them, small enough for git."""

import json
import zlib
from pathlib import Path
from typing import Any

import pandas as pd

from ibeta_bench.errors import InputError
from ibeta_bench.exchange.spreadsheet import unshield, write_csv
from ibeta_bench.store.folders import RECORD_FILE
from ibeta_bench.store.records import Identity, StoredSetting
from ibeta_bench.store.results import RUN_COLUMNS, Results, runs_frame

RUNS_FILE = "runs.csv.gz"


def write_archive(results: Results, folder: Path, provenance: dict[str, Any]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_csv(results.runs[RUN_COLUMNS], folder / RUNS_FILE)
    facts = {"environments": results.environments, "config": results.setting.to_json()}
    write_record(provenance | facts | {"identities": results.identities, "timings": results.timings}, folder)


def write_record(record: dict[str, Any], folder: Path) -> None:
    (folder / RECORD_FILE).write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8", newline="\n")


def read_archive(folder: Path) -> Results:
    try:
        record = json.loads((folder / RECORD_FILE).read_bytes())
        runs = pd.read_csv(
            folder / RUNS_FILE, converters={"algorithm": unshield, "fev": float}, keep_default_na=False, na_values=[""]
        )
        setting, timings = StoredSetting.from_json(record["config"]), record["timings"]
        identities = {label: Identity(each) for label, each in record["identities"].items()}
        runs = runs_frame(runs[RUN_COLUMNS], setting.rules)
        return Results(folder.name, setting, identities, runs, None, timings, record["environments"])
    except (OSError, EOFError, ValueError, KeyError, TypeError, zlib.error) as error:
        raise InputError(
            f"{folder}: {RECORD_FILE} or {RUNS_FILE} is damaged ({error}). Restore it from git."
        ) from error
