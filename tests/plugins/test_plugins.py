import shutil
import sqlite3
import textwrap
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import ROOT, command, stored_runs, write_config
from scipy import stats
from searches import UNLIKELY, run, search_on, sphere, uniform_points

import ibeta_bench
from ibeta_bench import DE, OBL
from ibeta_bench.config.reader import load_config
from ibeta_bench.obl import VARIANTS, NoOpposition
from ibeta_bench.plugins.finding import find_plugin

JDE = find_plugin("jde.py:JDE", ROOT / "examples", DE).load()
CauchyOpposition = find_plugin("cauchy_opposition.py:CauchyOpposition", ROOT / "examples", OBL).load()


def write_plugin(body, base="OBL", module="ibeta_bench"):
    header = f"import os, numpy as np\nfrom {module} import {base}\nclass Mine({base}):\n"
    Path("mine.py").write_text(header + textwrap.indent(body, "    "))


def test_the_example_config_on_workers(cli):
    assert command("run", ROOT / "examples/plugins.yaml", "--jobs", 2, "--runs", 2).returncode == 0
    cli("run", ROOT / "examples/plugins.yaml", "--jobs", 1, "--runs", 2, "--out", "here")
    assert stored_runs("results/plugins") == stored_runs("here/plugins")
    cli("report", "--no-figures")
    first = pd.read_csv("results/plugins/report/runs.csv").iloc[0]
    assert first[["algorithm", "de", "obl", "evaluations"]].tolist() == [
        "jDE+CauchyOBL",
        "JDE",
        "CauchyOpposition",
        20_000,
    ]


def test_cauchy_opposites():
    x = uniform_points(400, 10)
    a, b = x.min(axis=0), x.max(axis=0)
    noise = (CauchyOpposition(scale=0.01).opposites(search_on(x)) - (a + b - x)) / (0.01 * (b - a))
    assert stats.kstest(noise.ravel(), "cauchy").pvalue > UNLIKELY


def test_jde_solves_rastrigin():
    def rastrigin(x):
        return (x**2 - 10 * np.cos(2 * np.pi * x) + 10).sum(axis=1)

    assert run(JDE(), NoOpposition(), rastrigin, 60_000, [-5] * 10, [5] * 10).best_value < 1e-6


@pytest.mark.parametrize("name", sorted(set(VARIANTS) - {"none"}))
def test_jdes_settings_follow_their_members_through_a_jump(name):
    search = search_on(x := uniform_points(30, 20, 1, 9), low=-10, high=10)
    JDE().start(search)
    search.population.traits["F"][:] = np.arange(30)
    VARIANTS[name]().jump(search)
    parents = search.population.traits["F"].astype(int)
    survivors = [
        (i, parent)
        for i, point in enumerate(search.population.x)
        for parent in np.flatnonzero((x == point).all(axis=1))
    ]
    assert survivors
    assert all(parents[i] == parent for i, parent in survivors)
    if "beta" in name:
        # A candidate keeps some coordinates of its own parent, and none of another's.
        assert all(
            set(np.flatnonzero((x == point).any(axis=1))) <= {parent}
            for point, parent in zip(search.population.x, parents, strict=True)
        )
    np.testing.assert_array_equal(search.population.f, sphere(search.population.x))


def test_an_edit_reruns_only_that_variant(cli):
    plugin = Path(shutil.copy(ROOT / "examples/cauchy_opposition.py", "."))
    config = write_config(obl=["cauchy_opposition.py:CauchyOpposition", "none"])
    assert "Computed 16" in cli("run", config, "--jobs", 1).stdout
    for line_end in ("\n", "\r\n"):
        plugin.write_text(plugin.read_text(), newline=line_end)
        assert "Computed 0" in cli("run", config, "--jobs", 1).stdout
    plugin.write_text(plugin.read_text().replace("a + b - x", "x"))
    assert "Computed 8" in cli("run", config, "--jobs", 1).stdout


def test_a_plugin_named_by_its_module(cli):
    shutil.copy(ROOT / "examples/jde.py", "my_module.py")
    assert command("run", write_config(de="my_module:JDE", runs=1), "--jobs", 2).returncode == 0
    assert len(stored_runs("results/small")) == 4


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("def opposites(self, s): return s.population.x[:, 1:]", "plug-in Mine gave points of shape (100, 9)"),
        ("def opposites(self, s): return s.population.x[1:]", "must be (100, 10)"),
        ("def opposites(self, s): pass", "plug-in Mine gave points of shape ()"),
        ("def opposites(self, s): return 2 * s.population.x", "plug-in Mine gave a point outside the box"),
        ("def opposites(self, s): return np.nan * s.population.x", "is nan"),
        ("def opposites(self, s): s.population.x *= -1; return s.population.x", "changed the members in place"),
        ("def jump(self, s): s.population.f = s.population.f[1:]", "plug-in Mine left 100 members"),
        ("def opposites(self, s): return 1 / 0", "ZeroDivisionError"),
        ("def opposites(self, s): raise SystemExit(0)", "SystemExit"),
        ("pass", "Mine needs a method opposites"),
    ],
)
def test_a_failing_run_is_listed_and_the_others_go_on(cli, body, message):
    write_plugin(body)
    errors = cli("run", write_config(obl=["mine.py:Mine", "none"]), "--jobs", 1, status=1).stderr
    assert message in errors
    assert "8 runs failed" in errors
    assert "Traceback" not in errors
    assert "Traceback" in Path("results/small/failures.log").read_text()
    assert len(stored_runs("results/small")) == 8


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("def generation(self, s): pass", "Mine never calls"),
        ("def generation(self, s): s.evaluate(s.population.x + 200)", "outside the box"),
    ],
)
def test_a_de_plugin_is_held_to_the_rules(cli, body, message):
    write_plugin(body, "DE")
    assert message in cli("run", write_config(de="mine.py:Mine", obl="none", runs=1), "--jobs", 1, status=1).stderr


@pytest.mark.parametrize(
    ("body", "entry", "message"),
    [
        ("pass", "yours.py:Mine", "no file yours.py"),
        ("pass", "nowhere:Mine", "no Python module"),
        ("pass", "mine.py:Mien", "Did you mean 'Mine'"),
        ("def broken(", "mine.py:Mine", "SyntaxError"),
        ("x = undefined", "mine.py:Mine", "line 4: NameError"),
        ("scale: float = 1", {"name": "mine.py:Mine", "scael": 2}, "Did you mean 'scale'"),
        ("scale: float = 'wide'", "mine.py:Mine", "needs a valid default for scale"),
        ("k = 2.0", {"name": "mine.py:Mine", "k": 3}, "write `k: float = 2.0`"),
        ("state: np.ndarray", {"name": "mine.py:Mine", "state": 1}, "unknown parameter"),
    ],
)
def test_a_plugin_that_cannot_load_is_bad_input(cli, body, entry, message):
    write_plugin(body)
    assert message in cli("run", write_config(obl=entry), status=2).stderr


def test_a_run_that_kills_its_worker_is_singled_out(cli):
    write_plugin("def opposites(self, s): os._exit(9)")
    result = command("run", write_config(obl=["mine.py:Mine", "none", "obl"], functions=1, runs=1), "--jobs", 2)
    assert result.returncode == 1
    assert "Mine, F1, run 1: its worker process died" in result.stderr
    assert len(stored_runs("results/small")) == 2


def test_helpers_beside_a_plugin_reach_workers_and_an_edit_reruns_it(cli):
    for folder, factor in (("a", 0.5), ("b", 0.25)):
        Path(folder, "tools").mkdir(parents=True)
        Path(folder, "tools/numbers.py").write_text(f"FACTOR = {factor}")
        Path(folder, "helper.py").write_text(
            "def shrunk(x):\n    import tools.numbers\n    return tools.numbers.FACTOR * x"
        )
        write_plugin("def opposites(self, s): from helper import shrunk; return shrunk(s.population.x)")
        Path("mine.py").rename(f"{folder}/mine.py")
    config = write_config(obl=[{"name": f"{folder}/mine.py:Mine", "label": folder} for folder in "ab"], runs=1)
    assert "Computed 4" in cli("run", config, "--jobs", 2).stdout
    Path("b/tools/numbers.py").write_text("FACTOR = 0.5  # as the other")
    assert "Computed 2" in cli("run", config, "--jobs", 1).stdout
    assert len({run[3] for run in stored_runs("results/small")}) == 4


def test_a_failure_has_the_users_file_and_line_and_no_report_is_suggested(cli):
    write_plugin("def opposites(self, s):\n    return OBL().limits(s, np.empty((0, 10)))")
    result = cli("run", write_config(obl="mine.py:Mine", runs=1), "--jobs", 1, status=1)
    assert (
        "10-D with DE/rand/1/bin: Mine, F1, run 1: mine.py, line 5: plug-in Mine asked for the range" in result.stderr
    )
    assert "report" not in result.output
    with pytest.raises(RuntimeError, match="2 runs failed"):
        ibeta_bench.run("small.yaml", jobs=1)


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        ("def generaton(self, s): pass", "Did you mean generation"),
        ("def start(self, s): super().start(s); np.random.default_rng()", "may not repeat"),
        ("def after_jump(self, s): s.population.x *= 0.5", "left their old values"),
    ],
)
def test_slips_get_one_warning_and_still_run(cli, body, warning):
    write_plugin(body, "Rand1Bin", "ibeta_bench.de")
    assert cli("run", write_config(de="mine.py:Mine", obl="obl"), "--jobs", 1).stderr.count(warning) == 1
    assert len(stored_runs("results/small")) == 8


def test_a_list_keeps_its_meaning_where_the_parameter_is_one(cli):
    write_plugin("weights: list[float] = [1]\nscale: float = 1")
    config = load_config(write_config(obl={"name": "mine.py:Mine", "weights": [1, 2], "scale": [3, 4]}))
    assert [(each.label, each.choices["obl"].build().weights) for each in config.algorithms] == [
        ("Mine scale=3", [1, 2]),
        ("Mine scale=4", [1, 2]),
    ]


SEARCHER = """
import numpy as np

def search(problem, budget, rng, batch=1, reach=1.0, most: int = 10**9):
    assert not hasattr(problem, "optimum") and problem.bounds == [(-100, 100)] * problem.dimension
    for _ in range(most):
        points = reach * rng.uniform(-100, 100, (batch, problem.dimension)) * np.random.choice([-1, 1])
        problem(points[0].tolist() if batch == 1 else points)
"""


def with_optimizer(source=SEARCHER, **parameters):
    Path("mine.py").write_text(source)
    return write_config(obl=None, algorithms=["jso", {"optimizer": "mine.py:search", **parameters}], functions=5)


def test_an_optimizer_gets_seeds_a_budget_sweeps_and_every_table(cli):
    config = with_optimizer(batch=[1, 7], most=300, label="Random")
    cli("run", config, "--jobs", 2)
    cli("run", config, "--jobs", 1, "--out", "again")
    assert stored_runs("results/small") == stored_runs("again/small")
    assert "Computed 0" in cli("run", config).stdout
    study = ibeta_bench.load("results/small")
    assert study.runs.groupby("algorithm")["evaluations"].max().to_dict() == {
        "jSO": 1500,
        "Random batch=1": 300,
        "Random batch=7": 1500,
    }
    assert set(study.runs.groupby("algorithm")["fev"].nunique()) == {4}
    assert study.curves.query("evaluations == 1500")["error"].tolist() == study.runs["fev"].tolist()
    assert "Random batch=1 ended before the budget" in study.report().read_text()


@pytest.mark.parametrize(
    ("source", "parameters", "status", "message"),
    [
        (SEARCHER, {"reach": 2}, 1, "mine.py, line 8: plug-in search gave a point outside the box"),
        (SEARCHER, {"most": 0}, 1, "plug-in search returned without calling"),
        (SEARCHER, {"bacth": 2}, 2, "Did you mean 'batch'"),
        ("def search(problem): pass", {}, 2, "must take (problem, budget, rng)"),
        ("def serach(problem, budget, rng): pass", {}, 2, "Did you mean 'serach'"),
    ],
    ids=range(5),
)
def test_an_optimizer_is_held_to_the_rules(cli, source, parameters, status, message):
    assert message in cli("run", with_optimizer(source, **parameters), "--jobs", 1, status=status).stderr


def test_old_runs_that_a_mask_may_have_spoilt_get_a_warning(cli):
    write_plugin("def after_jump(self, s): s.population.keep(s.population.f < np.inf)", "Rand1Bin", "ibeta_bench.de")
    for _ in range(2):
        assert "mask" not in cli("run", write_config(de="mine.py:Mine", obl="obl"), "--jobs", 1).stderr
    with closing(sqlite3.connect("results/small/store.sqlite")) as db, db:
        db.execute("UPDATE runs SET feterm = NULL")
    assert "misread a boolean mask" in cli("run", "small.yaml").stderr
