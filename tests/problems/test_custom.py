"""Problems and suites of the user's own, from a config to the tables."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import ROOT, command, stored_runs
from scipy import stats
from scipy.optimize import LinearConstraint, NonlinearConstraint

import ibeta_bench
from ibeta_bench import CustomProblem, de, obl
from ibeta_bench.config.reader import config_from
from ibeta_bench.errors import InputError

HEAD = "import numpy as np\nfrom ibeta_bench import CustomProblem as P\n"
RING = """
def ring(x):
    assert x[2] == 7 and x[1] in range(-3, 5) and -1 <= x[0] <= 9
    return x[0] + (x[1] - 1.4) ** 2 - 50
bounds = [(-1, 9), (-3.5, 4.5), (7, 7)]
MINE = [P(ring, bounds, constraints=lambda x: [2 - x[0]], integrality=[0, 1, 0], optimum=-47.84)]
"""
RARE = """
MINE = [P(lambda x: x[0], [(-1, 1)] * 2, "=rare_$", lambda x: [abs(x[1]) - 0.02, -1]), P(sum, [(1, 2)], "never", sum)]
"""


def study(source, lines="runs: 3\nbudget: 300", suite="mine.py:MINE"):
    Path("mine.py").write_text(HEAD + source)
    Path("study.yaml").write_text(f"suite: {suite}\n{lines}")
    return "study.yaml"


@pytest.mark.parametrize("lineup", [f"de: {[*de.VARIANTS]}", f"de: jso\nobl: {[*obl.VARIANTS]}"], ids=["DE", "OBL"])
def test_every_variant_solves_a_mixed_problem_and_replays(cli, lineup):
    runs = ibeta_bench.run(config := study(RING, f"runs: 1\nbudget: 1300*D\n{lineup}"), jobs=1).runs
    assert runs["fev"].between(-1e-13, 0.5).all()
    assert set(runs["evaluations"]) == {3900}
    last = ibeta_bench.replay(config).groupby("algorithm", sort=False).last()
    assert last["best_value"].tolist() == runs["value"].tolist()


@pytest.fixture
def rare(cli):
    """Some runs are feasible on the first problem, and none on the second."""
    lineup = "algorithms: [{de: de-rand-1-bin, population_size: [4, 30]}, jso]"
    cli("run", study(RARE, f"runs: 15\nbudget: 30\n{lineup}"), "--jobs", 1)
    Path("mine.py").unlink()
    return ibeta_bench.load("results/study")


def test_infeasible_runs_are_counted_but_never_averaged_and_never_win(rare):
    fev, places = rare.fev.set_index(["function", "algorithm"]), {}
    for (function, label), own in rare.runs.groupby(["function", "algorithm"]):
        feasible, row = own[own["violation"] == 0], fev.loc[function, label]
        assert row["feasible"] == len(feasible) < row["runs"] == 15
        assert row["mean"] == pytest.approx(feasible["value"].mean(), nan_ok=True)
        keys = own["value"].where(own["violation"] == 0, 10 + own["violation"])
        places[function, label] = keys, (-len(feasible), own["violation"].mean())
    for (function, label), (keys, _) in places.items():
        if label != rare.control:
            expected = stats.mannwhitneyu(keys, places[function, rare.control][0]).pvalue
            assert fev.loc[(function, label), "p"] == pytest.approx(expected)
    orders = [sorted(rare.labels, key=lambda label, f=function: places[f, label][1]) for function in (1, 2)]
    assert rare.friedman["mean_rank"].tolist() == [np.mean([o.index(a) + 1 for o in orders]) for a in rare.labels]
    assert rare.runs["fev"].isna().all()
    assert rare.signed_rank.empty


def test_the_report_needs_no_file_and_shows_no_key(cli, rare):
    assert "infeasible" in cli("report").stdout
    folder = Path("results/study/report")
    assert "=rare\\_\\$" in (tex := (folder / "fev.tex").read_text())
    assert "[0/15]" in tex
    assert not (folder / "figures/ecdf.pdf").exists()
    solutions = pd.read_csv(folder / "solutions.csv")
    assert set(solutions["problem"]) == {"'=rare_$", "never"}
    assert (solutions["violation"] > 0).tolist() == [False] * 3 + [True] * 3
    traces = np.frombuffer(b"".join(run[-1] for run in stored_runs("results/study")))
    assert ((abs(traces) <= 1) | (traces == np.inf)).all()
    assert rare.curves["value"].between(-1, 1).all()
    assert (
        "only CEC"
        in cli("import", folder / "runs.csv", "--into", "x", "--suite", 2017, "--dimension", 10, status=2).stderr
    )


def test_a_name_and_not_a_place_decides_seeds_and_finds_runs(cli):
    source = "MINE = [P(sum, [(0, int(w))] * 2, n) for n, w in map(str.split, open('list.txt'))]"
    Path("list.txt").write_text("a 1\nb 1")
    first = ibeta_bench.run(study(source), jobs=1).runs.set_index(["problem", "run"])["value"]
    assert first.nunique() == 6
    Path("list.txt").write_text("c 1\nb 1\na 1")
    assert "Computed 3 runs; 6 already" in command("run", "study.yaml", "--jobs", 2).stdout
    assert ibeta_bench.load("results/study").runs.set_index(["problem", "run"])["value"][first.index].equals(first)
    Path("list.txt").write_text("b 2\na 1")
    assert "Computed 3 runs; 3 already" in command("run", "study.yaml", "--jobs", 1).stdout
    again = ibeta_bench.run(study(source + "  # edited"), jobs=1).runs
    assert again[again["problem"] == "a"]["value"].tolist() == first["a"].tolist()


def test_values_tie_at_ten_digits_and_print_apart(cli):
    source = """
def at(problem, budget, rng, x=0.0): problem([x])
MINE = [P(lambda x: x[0] - 1000, [(0, 1)], "flat")]"""
    lines = "runs: 5\nalgorithms: {optimizer: mine.py:at, x: [0.0, 1e-9, 1e-4]}"
    cli("run", study(source, lines), "--jobs", 1)
    assert ibeta_bench.load("results/study").fev["sign"].tolist() == ["", "=", "-"]
    assert ibeta_bench.load("results/study", exact=True).fev["sign"].tolist() == ["", "-", "-"]
    assert "-999.9999 -" in cli("report", "--no-figures").stdout


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("return 1 / 0", "line 4: ZeroDivisionError"),
        ("return x", "line 3: problem f: func must return one real number"),
        ("return None", "line 3: problem f: func must return one real number"),
        ("return -np.inf", "line 3: problem f: func gave -inf"),
        ("return 1e99", "below 1e60"),
    ],
)
@pytest.mark.parametrize("algorithm", ["jso", "{optimizer: mine.py:deaf}"])
def test_a_bad_objective_fails_its_run_with_file_and_line(cli, body, complaint, algorithm):
    source = f"""def f(x):
    {body}
def deaf(problem, budget, rng):
    try:
        problem([0, 0])
    except Exception:
        problem([1, 1])
MINE = [P(f, [(0, 1)] * 2, constraints=lambda x: -1)]"""
    errors = cli("run", study(source, f"runs: 1\nalgorithms: {algorithm}"), "--jobs", 1, status=1).stderr
    assert "f, run 1: mine.py" in errors
    assert complaint in errors
    assert not stored_runs("results/study")


def test_nan_is_worst_and_a_beaten_optimum_is_named(cli):
    source = """
def half(x): return np.nan if x[0] < 0.5 else x[0]
MINE = [P(half, [(0, 1)], optimum=0.6), P(lambda x: np.nan, [(0, 1)])]"""
    printed = cli("run", study(source), "--jobs", 1)
    assert "problem half gave NaN" in printed.stderr
    assert "below its stated optimum 0.6" in printed.stderr
    assert "below the stated optimum of half" in printed.stdout
    fev = ibeta_bench.load("results/study").fev
    assert fev["feasible"].tolist() == [3, 0]
    assert 0.5 <= fev["best"][0] < 0.51


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("MINE = [P(sum, [(0, np.inf)])]", "must be finite"),
        ("MINE = [P(sum, [(1, 0)])]", "low <= high"),
        ("MINE = [P(sum, [0, 1])]", "pairs"),
        ("MINE = [P(sum, [(0.2, 0.8)], integrality=[True])]", "holds no integer"),
        ("MINE = [P(sum, [(0, 1)] * 3, integrality=[0, 2, 1])]", "True or False for each"),
        ("MINE = [P(sum, [(0, 1)], constraints=lambda x: [x[0] <= 1, 0.5])]", "line 3: problem sum: constraints must"),
        ("MINE = [P(sum, [(0, 1)], constraints={'type': 'ineq', 'fun': sum})]", "opposite sign"),
        ("MINE = [P(sum, [(0, 1)], optimum=[0])]", "optimum must be"),
        ("MINE = [P(sum, [(0, 1)]), P(sum, [(0, 2)])]", "two problems named 'sum'"),
        ("MINE = [sum]", "must be a list"),
        ("MINES = []", "Did you mean 'MINES'"),
        ("def MINE(d): return [P(sum, [(0, 1)])]", "that many bounds"),
    ],
)
def test_bad_problems_are_refused(cli, source, complaint):
    errors = cli("run", study(source, "dimension: 2"), status=2).stderr
    assert "study.yaml, line 1: suite: " in errors
    assert complaint in errors


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_every_form_of_constraints_gives_the_same_numbers(count):
    points, rows = np.random.default_rng(0).random((count, 3)), np.array([[1.0, 2, 0], [0, 1, -1]])
    forms = [
        (lambda x: rows @ x - 1, False),
        (lambda x: x @ rows.T - 1, True),
        (lambda x: [x[:, 0] + 2 * x[:, 1] - 1, x[:, 1] - x[:, 2] - 1], True),
        (LinearConstraint(rows, ub=1), True),
        ([NonlinearConstraint(lambda x: -rows[0] @ x, -1, np.inf), lambda x: rows[1] @ x - 1], False),
    ]
    for constraints, vectorized in forms:
        problem = CustomProblem(sum, [(0, 1)] * 3, constraints=constraints, vectorized=vectorized)
        np.testing.assert_allclose(problem.constraints(points), points @ rows.T - 1, atol=1e-15)


def test_functions_and_budgets_by_suite(cli):
    study("def scalable(d): return [P(sum, [(0, 1)] * d, n) for n in ('F2', 'F1')]")
    keys = {"suite": ["cec2017", "cec2022", "engineering", "mine.py:scalable"], "dimension": [10, 20], "budget": "7*D"}
    config = config_from(keys | {"functions": {"CEC17": [1, "3-4"], "engineering": ["spring", 9], "scalable": "F2"}})
    assert [part.functions for part in config.parts] == [(1, 3, 4), *[tuple(range(1, 13))] * 2, (1, 9), (1,), (1,)]
    assert [part.setting.budget_on(part.functions[-1]) for part in config.parts] == [70, 70, 140, 210, 70, 140]
    assert not config.warnings
    assert config.algorithms[0].key == config_from({"suite": 2017, "dimension": 10, "budget": 70}).algorithms[0].key
    (warning,) = config_from({"suite": [2017, 2022], "dimension": 10, "functions": [1, "3-30"]}).warnings
    assert "leaves out F2 of CEC 2017; F2 of CEC 2022" in warning
    for functions, complaint in (({"bbob": 1}, "not among the suites"), ({"scalable": 1}, "names or places")):
        with pytest.raises(InputError, match=complaint):
            config_from(keys | {"functions": functions})


def test_the_example_study_gives_every_table_and_clears_what_is_stale(cli):
    shutil.copytree(ROOT / "examples", ".", dirs_exist_ok=True)
    assert "to do" in cli("run", "problems.yaml", "--runs", 2, "--dry-run").stdout
    cli("run", "problems.yaml", "--runs", 2, "--functions", "1,3", "--jobs", 1)
    cli("report", "--no-figures")
    folder = Path("results/problems/report")
    assert sorted(path.parent.name for path in folder.glob("*/solutions.tex")) == ["MINE", "engineering"]
    assert set(pd.read_csv(folder / "summary.csv")["dimension"]) == {"10", "mixed", "all"}
    assert pd.read_csv(folder / "signed_rank.csv").eval("r_plus + r_minus").tolist() == [3, 3]
    assert "Left out: Engineering and MINE" in cli("export", "results/problems", "--to", "out").stderr
    cli("replay", "problems.yaml", "--runs", 1, "--functions", "Workshop", "--algorithms", "jSO")
    assert Path("results/problems/replay/figures/MINE/best_value.pdf").exists()
    cli("report", "--no-figures", "--functions", "spring")
    assert [path.name for path in folder.iterdir() if path.is_dir()] == ["engineering"]


def test_a_problem_whose_data_changed_is_not_mixed_with_its_old_runs(cli):
    Path("mine.py").write_text(
        "import numpy, ibeta_bench\n"
        "MINE = [ibeta_bench.CustomProblem(lambda x: x @ x + numpy.loadtxt('data.txt'), [(0, 1)], 'P')]"
    )
    Path("data.txt").write_text("1")
    Path("study.yaml").write_text("suite: mine.py:MINE\nbudget: 50\nruns: 2\nalgorithms: [jso]")
    cli("run", "study.yaml", "--jobs", 1)
    Path("data.txt").write_text("3")
    assert "now gives other values" in cli("run", "study.yaml", "--runs", 4, status=2).stderr
    assert "now gives other values" in cli("run", "study.yaml", "--reuse", "results", "--out", "new", status=2).stderr
    assert len(ibeta_bench.load("results/study").runs) == 2


@pytest.mark.parametrize("first", ["0.0", "None", "[]"])
def test_constraints_may_read_what_the_objective_computed(cli, first):
    Path("mine.py").write_text(
        f"from ibeta_bench import CustomProblem\nlast = [{first}]\n"
        "def cost(x):\n    last[0] = 1 - x[0]\n    return x @ x\n"
        "MINE = [CustomProblem(cost, [(-2, 2)] * 2, constraints=lambda x: last[0])]"
    )
    results = ibeta_bench.run({"suite": "mine.py:MINE", "budget": 2000, "runs": 1, "algorithms": ["jso"]}, jobs=1)
    assert results.runs["value"].item() == pytest.approx(1)
    exec(Path("mine.py").read_text(), names := {})
    found = ibeta_bench.minimize(
        names["cost"], [(-2, 2)] * 2, "jso", None, 2000, 1, constraints=lambda x: names["last"][0]
    )
    assert found.fun == pytest.approx(1)


def test_the_largest_float_can_be_plotted(cli):
    Path("mine.py").write_text(
        "from ibeta_bench import CustomProblem\n"
        "MINE = [CustomProblem(lambda x: 1.797e308 if x[0] > 0.02 else 0, [(0, 1)])]"
    )
    results = ibeta_bench.run({"suite": "mine.py:MINE", "budget": 100, "runs": 3, "algorithms": ["jso"]}, jobs=1)
    assert results.curves["value"].max() > 1e308
    assert results.report().exists()


def test_data_read_at_import_are_read_again_and_checked_at_a_best_point(cli):
    Path("data.py").write_text("import numpy\nC = numpy.loadtxt('data.txt')")
    Path("mine.py").write_text(
        "import ibeta_bench, data\n"
        "def suite(k):\n"
        "    return [ibeta_bench.CustomProblem(lambda x: k * data.C if x[0] < 0.3 else 1e9, [(0, 1)], 'P')]\n"
        "ONE, TWO = suite(1), suite(2)"
    )
    Path("data.txt").write_text("1")
    config = {"suite": ["mine.py:ONE", "mine.py:TWO"], "budget": 50, "algorithms": ["jso"]}
    for runs in (1, 2):
        assert set(ibeta_bench.run(config, jobs=1, runs=runs).runs["value"]) == {1, 2}
    Path("data.txt").write_text("3")
    with pytest.raises(ValueError, match="now gives other values"):
        ibeta_bench.run(config, jobs=1, runs=3)
    assert set(ibeta_bench.run(config, "new", jobs=1, runs=1).runs["value"]) == {3, 6}


@pytest.mark.parametrize(
    "arguments",
    [
        "lambda x: x @ x, BOX, constraints=lambda x: max(0, C - x[0])",
        "lambda x: 1e-12 * ((x - C) @ (x - C) + C) if x[1] > 0 else numpy.inf, BOX",
    ],
)
def test_changed_data_that_only_a_best_point_shows(cli, arguments):
    head = "import numpy, ibeta_bench\nC, BOX = numpy.loadtxt('data.txt'), [(-5, 5)] * 2\n"
    Path("mine.py").write_text(f"{head}MINE = [ibeta_bench.CustomProblem({arguments})]")
    config = {"suite": "mine.py:MINE", "budget": 1000, "runs": 1}
    for data, name in (("0.5", "jso"), ("1.2", "l-shade")):
        Path("data.txt").write_text(data)
        ibeta_bench.run(config | {"algorithms": [name]}, jobs=1)
    with pytest.raises(ValueError, match="now gives other values"):
        ibeta_bench.run(config | {"algorithms": ["l-shade", "jso"]}, jobs=1)
