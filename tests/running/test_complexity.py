from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import ROOT, write_config

from ibeta_bench.running import timing
from ibeta_bench.store.database import reading


def two_configs():
    return [write_config(stem=stem, obl="none") for stem in ("first", "second")]


def script_run_times(monkeypatch, *blocks):
    """The runs take these seconds, in this order; then comes Ctrl-C."""
    seconds = [each for block in blocks for each in block]

    def scripted(algorithm, function, run):
        if not seconds:
            raise KeyboardInterrupt
        return seconds.pop(0)

    monkeypatch.setattr(timing, "_run_seconds", scripted)


def saved_t2(name):
    with reading(Path("results", name)) as store:
        (stored,) = store.fact("timings").values()
    assert pd.read_csv(f"results/{name}/report/complexity.csv")["t2"].item() == pytest.approx(1000 * stored["t2"])
    return stored["t2"]


def test_the_table_is_written_and_reported(cli):
    cli("run", write_config(), "--jobs", 1, "--runs", 2)
    cli("complexity", "small.yaml")
    table = pd.read_csv("results/small/report/complexity.csv")
    assert list(table) == ["algorithm", "t0", "t1", "t2", "ratio"]
    assert table["algorithm"].tolist() == ["iBetaCOBL", "Original"]
    np.testing.assert_allclose(table["ratio"], (table["t2"] - table["t1"]) / table["t0"])
    assert "Unfinished" not in cli("report", "--no-figures").stdout
    assert "T_0" in Path("results/small/report/report.tex").read_text()


def test_tables_take_turns_and_each_run_keeps_its_least_time(cli, monkeypatch):
    script_run_times(monkeypatch, [1, 9, 1, 9, 1], [20] * 5, [9, 6, 9, 6, 9], [30] * 5)
    output = cli("complexity", "--repeats", 2, *two_configs()).stdout
    assert (saved_t2("first"), saved_t2("second")) == (3, 20)
    assert output.count("Wrote complexity.csv") == 2


def test_a_stop_keeps_the_whole_repeats(cli, monkeypatch):
    script_run_times(monkeypatch, [4] * 5, [7] * 5, [2] * 5, [1] * 3)
    cli("complexity", "--repeats", 9, *two_configs(), status=130)
    assert (saved_t2("first"), saved_t2("second")) == (2, 7)


def test_a_table_that_sets_a_plugin_beside_built_ins_says_so(cli):
    config = write_config(de=["jso", f"{ROOT / 'examples/jde.py'}:JDE"], obl="none", runs=1, functions=[1])
    cli("run", config, "--jobs", 1)
    printed = cli("complexity", config).output
    cli("report", "results/small", "--no-figures")
    for text in (
        printed,
        *(Path("results/small/report", name).read_text() for name in ("complexity.tex", "index.html")),
    ):
        assert "jDE runs plug-in code in Python, while the others are compiled" in " ".join(text.split())
