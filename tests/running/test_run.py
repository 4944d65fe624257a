import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import command, stored_runs, write_config

import ibeta_bench
from ibeta_bench.obl import IBetaCOBL
from ibeta_bench.store.database import writing


def reported_runs(cli, *arguments):
    cli("report", "--no-figures", *arguments)
    return pd.read_csv("results/small/report/runs.csv", converters={"fev": float})


def test_what_a_run_stores(cli):
    output = cli("run", write_config(budget=1501), "--jobs", 1).stdout
    assert "Next: ibeta-bench report" in output
    runs = stored_runs("results/small")
    assert len(runs) == len({run[5] for run in runs}) == 16
    for _, function, _, fev, evaluations, point, trace in runs:
        f, trace = ibeta_bench.problem("cec2017", function, 10), np.frombuffer(trace)
        assert fev == f(np.frombuffer(point)) - f.optimum == trace[-1]
        assert (evaluations, len(trace), (np.diff(trace) <= 0).all()) == (1501, 100, True)
    assert sorted(reported_runs(cli)["fev"]) == sorted(run[3] for run in runs)


def test_results_depend_on_neither_jobs_nor_order_nor_company(cli):
    cli("run", write_config(), "--jobs", 1, "--out", "one")
    assert command("run", write_config(), "--jobs", 2, "--out", "two").returncode == 0
    assert stored_runs("one/small") == stored_runs("two/small")
    cli(
        "run",
        write_config(functions=[5, 7, 1], runs=5, obl=["qobl", "none", "ibetacobl"]),
        "--jobs",
        1,
        "--out",
        "more",
    )
    assert set(stored_runs("one/small")) < set(stored_runs("more/small"))


def test_only_new_work_is_done_and_nothing_is_deleted(cli, monkeypatch):
    def computed(*flags, **changes):
        return cli("run", write_config(**changes), "--jobs", 1, *flags).stdout.split()[1]

    assert computed() == "16"
    first = reported_runs(cli)
    assert computed() == computed(obl=[{"name": "ibetacobl", "label": "Renamed"}]) == "0"
    assert computed("--runs", 5) == "4"
    assert computed(obl=["ibetacobl", "none", "obl"]) == "8"
    assert computed(obl=[{"name": "ibetacobl", "jump_rate": 0.5}, "none"]) == "8"
    assert len(reported_runs(cli)) == 16
    assert computed(seed=2) == computed(budget=1000) == "16"
    assert set(reported_runs(cli)["evaluations"]) == {1000}
    with monkeypatch.context() as patch:
        patch.setattr(IBetaCOBL, "revision", IBetaCOBL.revision + 1)
        assert computed() == "8"
    assert computed("--runs", 1, "--functions", "F5") == "0"
    pd.testing.assert_frame_equal(reported_runs(cli), first)


def test_dry_run_counts_and_stores_nothing(cli):
    output = cli("run", write_config(), "--dry-run", "--functions", "1,5-7").stdout
    assert "0 stored, 32 to do" in output
    assert "about" in output
    assert not Path("results").exists()
    cli("run", "small.yaml", "--jobs", 1)
    assert "16 stored, 4 to do" in cli("run", "small.yaml", "--dry-run", "--runs", 5).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["smok"], "Did you mean 'smoke'"),
        (["smoke", "bad.yaml"], "bad.yaml, line"),
        (["smoke", "--functions", "31"], "--functions"),
        (["smoke", "--runs", "0"], "--runs"),
        (["smoke", "--out", "bad.yaml"], "cannot write here"),
    ],
)
def test_bad_input_stops_before_any_work(cli, arguments, message):
    write_config(stem="bad", dimension=11)
    assert message in cli("run", *arguments, status=2).stderr
    assert not Path("results").exists()


def test_a_second_writer_is_refused_but_a_report_is_not(cli):
    cli("run", write_config(), "--jobs", 1)
    with writing(Path("results/small")):
        second = command("run", "small.yaml")
        assert (second.returncode, "already running" in second.stderr) == (2, True)
        assert len(reported_runs(cli)) == 16


def test_list(cli):
    output = cli("list").stdout
    for part in ("cec2013", "lshade-rsp (LSHADE-RSP)", "empty_runs: true", "ablation_cec17_d30"):
        assert part in output


def test_help_imports_nothing_slow():
    code = "import sys, ibeta_bench.cli; print({'numpy', 'numba', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
