"""Small experiments for the tests of the command line."""

import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pandas as pd
import yaml

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "ibeta_bench"]
SMALL = {
    "suite": "cec2017",
    "dimension": 10,
    "functions": [1, 5],
    "runs": 4,
    "budget": 1500,
    "obl": ["ibetacobl", "none"],
}


def write_config(folder=".", stem="small", **changes):
    path = Path(folder) / f"{stem}.yaml"
    path.write_text(yaml.safe_dump(SMALL | changes, allow_unicode=True), encoding="utf-8")
    return path


def stored_runs(folder):
    """Everything but the seconds, read without the package's own code."""
    if not (path := Path(folder).resolve() / "store.sqlite").exists():
        return []
    with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as db:
        return sorted(db.execute("SELECT algorithm, function, run, fev, evaluations, point, trace FROM runs"))


def command(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def import_errors(cli, errors, suite="cec2017", dimension=10, flags=()):
    """From samples by label and function, into results/small."""
    rows = [
        (label, function, run, fev) for (label, function), fevs in errors.items() for run, fev in enumerate(fevs, 1)
    ]
    pd.DataFrame(rows, columns=["algorithm", "function", "run", "fev"]).to_csv("errors.csv", index=False)
    cli("import", "errors.csv", "--into", "results/small", "--suite", suite, "--dimension", dimension, *flags)
