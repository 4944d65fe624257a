"""Plug-ins that were written for a release keep their runs and their keys.

tests/data/released/subclasses has a folder for each release, with one plug-in in each file. A key holds a digest of the
plug-in's file, so these files must never be edited or reformatted.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from experiments import ROOT
from test_released import ROUNDS_ALIKE, digests

SUBCLASSES = ROOT / "tests/data/released/subclasses"

# scripts/record_subclasses.py fills this file in. Beside its "config", each plug-in has these entries:
# - "digest" stands for the runs that its own release gave.
# - "key" is the key that 0ccce7d gave it, if 0ccce7d gave those runs too.
# - "spoiled_key" is that key otherwise. It must not be used again, since stores may hold wrong runs under it.
#   It is null if the plug-in failed there.
# - "later_digest" stands for the runs of 0ccce7d, where the same file has two readings. The later one holds.
RECORDED = SUBCLASSES / "recorded.json"
CASES = json.loads(RECORDED.read_text(encoding="utf-8"))

# With the 40 members that most configs ask for, this budget fills the archive and lets N fall to 4.
EXPERIMENT = {"suite": "cec2017", "dimension": 10, "functions": [5], "runs": 1, "budget": 4000}


def write_case(name):
    """Copy the plug-in's file to the current folder, and return the path of a config that runs it."""
    file = Path(name.partition(":")[0])
    file.parent.mkdir()
    shutil.copyfile(SUBCLASSES / file, file)

    config = Path("case.yaml")
    config.write_text(json.dumps(EXPERIMENT | CASES[name]["config"]), encoding="utf-8")
    return config


def stored_key_and_digest():
    """Return the key and the digest of the case that ran in the current folder, with None for what was not stored."""
    store = Path("results/case/store.sqlite")
    if not store.exists():
        return None, None
    with closing(sqlite3.connect(store)) as database:
        [(key,)] = database.execute("SELECT key FROM algorithms").fetchall()
    return key, digests(store.parent).get(key)


@pytest.mark.parametrize("name", CASES)
def test_a_released_plugin_keeps_its_runs_and_its_key(cli, name):
    case = CASES[name]
    cli("run", write_case(name), "--jobs", 1)
    key, digest = stored_key_and_digest()

    if "key" in case:
        assert key == case["key"]
    else:
        assert key != case["spoiled_key"]

    if not ROUNDS_ALIKE:
        pytest.skip("another CPU or maths library may round differently")
    assert digest == case.get("later_digest", case["digest"])


def test_every_file_is_recorded():
    files = {path.relative_to(SUBCLASSES).as_posix() for path in SUBCLASSES.glob("*/*.py")}
    assert files == {name.partition(":")[0] for name in CASES}
