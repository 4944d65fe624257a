import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from experiments import ROOT, stored_runs, write_config

import ibeta_bench
from ibeta_bench.errors import RunAborted
from ibeta_bench.store import database, disks
from ibeta_bench.store.formats import FORMAT

STORE = Path("results/small/store.sqlite")


def pragma(name):
    with closing(sqlite3.connect(STORE)) as db:
        return db.execute(f"PRAGMA {name}").fetchone()[0]


def make_newer(path):
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 99")


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda path: path.write_bytes(b""), "damaged"),
        (lambda path: path.write_text("not a database " * 99), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-9000]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-4096] + b"\x07" * 4096), "damaged"),
        (make_newer, "newer ibeta-bench"),
    ],
)
def test_a_bad_store_is_left_untouched(cli, harm, message):
    cli("run", write_config(), "--jobs", 1)
    harm(store := Path("results/small/store.sqlite"))
    before = store.read_bytes()
    for arguments in (["run", "small.yaml"], ["report"], ["export", "results/small", "--to", "out"]):
        assert message in cli(*arguments, status=2).stderr
    assert store.read_bytes() == before


EXACT = "fev", "value", "violation"


def exactly(text):
    return float(text or "nan")


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_a_store_of_each_format_opens_whole_and_resumes(cli, number):
    """Never remake these fixtures: they stand for the stores that users have."""
    shutil.copytree(fixture := ROOT / f"tests/data/format-{number}", "results/small")
    expected, runs = (
        pd.read_csv(fixture / "runs.csv", converters=dict.fromkeys(EXACT, exactly)),
        stored_runs("results/small"),
    )
    experiment = ibeta_bench.load("results/small")
    loaded = experiment.runs[list(expected)].replace("", np.nan)
    if "dimension" in loaded:
        loaded["dimension"], expected["dimension"] = loaded["dimension"].astype(str), expected["dimension"].astype(str)
    assert experiment.runs["value"].notna().all()
    pd.testing.assert_frame_equal(loaded, expected, check_exact=True, check_dtype=False)
    cli("report", "--no-figures")
    assert list(Path("results/small/report").rglob("complexity.csv"))
    assert STORE.read_bytes() == (fixture / "store.sqlite").read_bytes()
    assert "Computed 0 runs" in cli("run", fixture / "small.yaml", "--jobs", 1).stdout
    assert (pragma("user_version"), stored_runs("results/small")) == (FORMAT, runs)
    pd.testing.assert_frame_equal(ibeta_bench.load("results/small").curves, experiment.curves)


KILLED = """
import os, sqlite3
from pathlib import Path
from ibeta_bench.store import database, formats

def upgrade(db):
    # The ballast spills the open transaction to the disk.
    db.create_function("die", 0, lambda: os._exit(9))
    ballast = "PRAGMA cache_size = 1; UPDATE runs SET point = zeroblob(99999); SELECT die();"
    formats._STEPS = *formats._STEPS[:-1], formats._STEPS[-1].replace(";", ";" + ballast, 1)
    formats.upgrade(db)

database.upgrade, database.is_local = upgrade, lambda path: {}
with database.writing(Path("results/small")):
    pass
"""


@pytest.mark.parametrize("is_local", [True, False])
def test_a_kill_in_the_middle_of_a_migration(cli, is_local):
    shutil.copytree(ROOT / "tests/data/format-1", "results/small")
    before, runs = ibeta_bench.load("results/small").runs, stored_runs("results/small")
    assert subprocess.run([sys.executable, "-c", KILLED.format(is_local)]).returncode == 9
    assert Path(f"{STORE}-{'wal' if is_local else 'journal'}").stat().st_size > 9999
    pd.testing.assert_frame_equal(ibeta_bench.load("results/small").runs, before)
    assert "Computed 0 runs" in cli("run", "results/small/small.yaml").stdout
    assert (pragma("user_version"), stored_runs("results/small")) == (FORMAT, runs)


@pytest.mark.parametrize(
    ("system", "options", "journal"),
    [("ext4", "rw", "wal"), ("nfs4", "rw", "delete"), ("lustre", "rw", "delete"), ("NTFS", "rw,remote", "delete")],
)
def test_no_log_on_a_network_file_system(cli, tmp_path, monkeypatch, system, options, journal):
    mounts = [("/", "ext4", "rw"), (str(tmp_path.resolve()), system, options), (f"{tmp_path}/res", "ext4", "rw")]
    mounts = [SimpleNamespace(mountpoint=place, fstype=kind, opts=flags) for place, kind, flags in mounts]
    monkeypatch.setattr(disks.psutil, "disk_partitions", lambda all: mounts)
    with database.writing(STORE.parent):
        assert pragma("journal_mode") == journal


def test_a_windows_share_gets_no_host_part(tmp_path):
    assert disks.read_only_uri(PureWindowsPath(r"\\server\share\a b")) == "file:////server/share/a%20b?mode=ro"
    assert disks.read_only_uri(PureWindowsPath(r"C:\a#?")) == "file:///C:/a%23%3F?mode=ro"
    with database.writing(folder := tmp_path / ("50% #1" if os.name == "nt" else "50% #1?")):
        pass
    with database.reading(folder) as store:
        assert store.count() == 0


def test_a_store_that_another_program_holds_is_not_called_a_full_disk(cli, monkeypatch):
    cli("run", write_config(), "--jobs", 1)
    monkeypatch.setattr(database, "_WAIT_SECONDS", 0.01)
    with closing(sqlite3.connect(STORE)) as db, pytest.raises(RunAborted, match="Another program holds"):
        db.execute("BEGIN IMMEDIATE")
        with database.writing(STORE.parent):
            pass
