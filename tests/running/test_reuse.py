import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from experiments import ROOT, stored_runs, write_config

import ibeta_bench

PUBLISHED = ROOT / "results/paper"


def run(cli, *flags, status=0, **changes):
    return cli("run", write_config(**changes), "--jobs", 1, *flags, status=status)


def change(folder, statement):
    with closing(sqlite3.connect(f"{folder}/store.sqlite")) as db, db:
        db.execute(statement)


def files_of(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_the_tasks_of_a_job_array_are_gathered(cli):
    for function in (1, 5):
        run(cli, "--functions", function, "--out", f"tasks/{function}")
    change("tasks/5/small", """UPDATE facts SET value = '[{"cpu": "other"}]' WHERE name = 'environments'""")
    before = files_of("tasks")
    assert "0 stored, 16 to reuse, 4 to do" in run(cli, "--reuse", "tasks", "--dry-run", runs=5).stdout
    assert not Path("results").exists()
    assert "Computed 4 runs; 16 reused; 0 already stored." in run(cli, "--reuse", "tasks", runs=5).stdout
    assert "Computed 0 runs; 0 reused; 20 already stored." in run(cli, "--reuse", "tasks", runs=5).stdout
    run(cli, "--out", "whole", runs=5)
    assert stored_runs("results/small") == stored_runs("whole/small")
    assert files_of("tasks") == before
    assert {"cpu": "other"} in ibeta_bench.load("results/small").comparisons[0].results.environments


def test_only_what_is_asked_for_is_copied_whatever_its_label(cli):
    run(cli, "--out", "source")
    config = write_config(obl={"name": "none", "label": "Plain"}, functions=[5], runs=2)
    assert len(ibeta_bench.run(config, jobs=1, reuse="source/small").runs) == 2
    assert set(stored_runs("results/small")) < set(stored_runs("source/small"))
    assert len(stored_runs("results/small")) == 2


def test_a_new_obl_joins_the_published_runs(cli):
    obls = ["ibetacobl", "none", {"name": "qobl", "jump_rate": 0.2, "label": "New"}]
    result = run(cli, "--reuse", PUBLISHED, dimension=30, budget=300_000, functions=[5], runs=3, obl=obls)
    assert "Computed 3 runs; 6 reused" in result.stdout
    assert "6 have only their final error" in result.stderr
    published = pd.read_csv(PUBLISHED / "cec17_d30/runs.csv.gz", converters={"fev": float})
    ours = ibeta_bench.load("results/small").runs.merge(published, on=["algorithm", "function", "run"])
    assert len(ours) == 6
    assert ours["fev_x"].tolist() == ours["fev_y"].tolist()
    cli("report")
    assert "leave out iBetaCOBL, Original" in Path("results/small/report/index.html").read_text(encoding="utf-8")


def test_a_run_without_a_curve_gets_it_from_a_later_source(cli):
    run(cli, "--out", "source")
    shutil.copytree("source", "results")
    change("results/small", "UPDATE runs SET trace = NULL, point = NULL")
    assert "0 reused; 16 already stored" in run(cli, "--reuse", "source").stdout
    assert stored_runs("results/small") == stored_runs("source/small")


def test_nothing_is_written_among_published_runs(cli):
    shutil.copytree(PUBLISHED / (name := "diversity_cec17_d30"), f"copy/{name}")
    before = files_of("copy")
    assert "only read" in cli("run", name, "--out", "copy", "--reuse", "copy", status=2).stderr
    assert "only read" in cli("report", "copy", "--out", f"copy/{name}", status=2).stderr
    assert files_of("copy") == before


def test_a_stray_file_is_no_published_experiment(cli):
    run(cli)
    Path("results/notes").mkdir()
    Path("results/notes/experiment.json").write_text("{}")
    assert "Error:" not in cli("report", "--no-figures").output


def test_a_users_problems_are_found_by_name(cli):
    shutil.copy(ROOT / "examples/my_problems.py", ".")
    config = {"suite": ["engineering", "my_problems.py:MINE"], "runs": 2, "budget": 200, "algorithms": ["jso"]}
    first = ibeta_bench.run(config, "source", 1)
    again = ibeta_bench.run(config, "results", 1, reuse=["source"])
    pd.testing.assert_frame_equal(again.runs, first.runs)
    pd.testing.assert_frame_equal(again.solutions, first.solutions)


def test_sources_that_disagree_are_named_and_the_first_stands(cli):
    run(cli, "--out", "a")
    shutil.copytree("a", "b")
    change("b/small", "UPDATE runs SET fev = 7 WHERE function = 5 AND run = 2")
    warning = run(cli, "--reuse", "a", "--reuse", "b").stderr
    assert "disagree on 2 runs" in warning
    assert "F5, run 2" in warning
    assert f"but 7.0 in {Path('b/small')}" in warning
    assert stored_runs("results/small") == stored_runs("a/small")
    assert f"in {Path('results/small')}, but 7.0" in run(cli, "--reuse", "b").stderr


@pytest.mark.parametrize(
    ("changes", "reason"),
    [({"seed": 2}, "has seed 1"), ({"budget": 99}, "has budget 1500"), ({"functions": 7}, "other functions")],
)
def test_a_source_without_any_of_the_runs_says_why(cli, changes, reason):
    run(cli, "--out", "source")
    assert reason in run(cli, "--reuse", "source", status=2, **changes).stderr
    assert "no such folder" in run(cli, "--reuse", "missing", status=2).stderr
    assert not Path("results").exists()


@pytest.mark.parametrize("damage", ["fev = 'text'", "trace = x'0102'", "point = 5", "feterm = 'x'"])
def test_a_damaged_source_is_refused_before_any_work(cli, damage):
    run(cli, "--out", "source")
    change("source/small", f"UPDATE runs SET {damage} WHERE run = 2")
    assert "damaged" in run(cli, "--reuse", "source", status=2).stderr
    assert not Path("results").exists()


def test_a_damaged_archive_is_refused(cli):
    shutil.copytree(PUBLISHED / "diversity_cec17_d30", "copy")
    Path("copy/runs.csv.gz").write_bytes(Path("copy/runs.csv.gz").read_bytes()[:-99])
    assert "damaged" in cli("run", "diversity_cec17_d30", "--reuse", "copy", status=2).stderr
