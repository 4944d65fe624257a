"""A number is a run only on evidence. In tests/data/import-cases, the five runs on Fk have the mean 10k + 0.5."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import ROOT, write_config
from importing import CURVES, FINALS, as_matlab, as_text, as_workbook, folder_of, imported, refusal

import ibeta_bench

CASES = ROOT / "tests/data/import-cases"
SETTING = "--suite", "cec2017", "--dimension", 30


def five_runs(label, functions):
    return {(label, 30, f): [10 * f + rest for rest in (0.25, 0.75, 0.5, 0.125, 0.875)] for f in functions}


@pytest.mark.parametrize(
    ("case", "flags", "expected"),
    [
        ("blank-column", [], five_runs("Alg", [1, 3, 4]) | five_runs("Last", [1, 3, 4])),
        ("heading-as-run/Curve_5_30.csv", [], {("Curve", 30, 5): [50.5]}),
        ("heading-as-run/Pandas_5_30.csv", ["--variable", "0"], five_runs("Pandas", [5])),
        ("other-columns", [], five_runs("Alg", [1, 3, 5])),
        ("matlab-workspace", ["--variable", "Best_score"], five_runs("Many", [5]) | {("One", 30, 5): [50.5]}),
        ("named-checkpoints", [], {("Alg", 30, 5): [50.25, 50.75, 50.5, 50.125, 50.875]}),
        ("summary-beside-runs", [], five_runs("Alg", [1, 3, 5])),
        ("solution-beside-runs", [], five_runs("Alg", [1, 3, 5])),
        ("inf-at-first", [], five_runs("Alg", [5])),
        ("text-mat", [], five_runs("Alg", [1, 3, 5])),
        ("other-suite", [], five_runs("Alg", [1, 5])),
        ("odd-names", ["--pattern", "{algorithm}_F#{function}_D#{dimension}.dat"], five_runs("Alg", [1, 3, 5])),
        ("odd-names", ["--pattern", "{algorithm}{function}_*.txt"], five_runs("Glued", [1, 3, 5])),
    ],
)
def test_the_cases(cli, case, flags, expected):
    assert imported(cli, CASES / case, *SETTING, *flags) == expected


@pytest.mark.parametrize(
    ("case", "parts"),
    [
        ("means-as-runs/Overview.csv", ["need each run's error", "'error_mean'"]),
        ("means-as-runs/Table3.csv", ["table of means", "'PSO', 'GWO', 'DE'"]),
        ("means-as-runs/Wolf.csv", ["'Media', 'Desvio'"]),
        ("matlab-workspace/One_F5_D30.mat", ["Best_score (1×1)", "Best_pos (1×30)", "--variable"]),
        ("matlab-workspace/Many_F5_D30.mat", ["Best_score", "run_time", "--variable"]),
        ("budget-column", ["2,000 and of 300,000 evaluations"]),
        ("odd-names", ["--pattern"]),
        ("solution-beside-runs/Alg_F1_D30_solution.txt", ["it holds points"]),
        ("summary-beside-runs/Stats_Alg_v2_10_30.txt", ["it holds summaries"]),
    ],
)
def test_the_cases_that_are_refused(cli, case, parts):
    message = refusal(cli, CASES / case, *SETTING)
    assert [part for part in parts if part not in message] == []


def test_what_is_left_out_is_named(cli):
    notes = cli("import", CASES / "other-columns", "--into", "new", *SETTING).stderr
    assert "Alg.csv: the columns 'Mean', 'Rank'" in notes
    notes = cli("import", CASES / "summary-beside-runs", "--into", "other", *SETTING).stderr
    assert "Skipped" in notes
    assert "Stats_Alg_v2_10_30.txt" in notes


def test_an_error_that_is_not_yet_known_leaves_its_checkpoint_unknown(cli):
    cli("import", CASES / "inf-at-first", "--into", "new", *SETTING)
    assert ibeta_bench.load("new").curves.groupby("run").size().tolist() == [14, 14, 13, 14, 14]


def test_a_solved_run_of_2022_is_0_in_a_table_too(cli):
    assert imported(cli, CASES / "solved-in-a-table") == {("Alg", 10, 1): [0] * 5}


@pytest.mark.parametrize("source", ["other-suite", "other-suite/Alg_CEC2014", "other-suite/Alg_CEC2014/Alg_1_30.txt"])
def test_names_of_another_suite_are_heeded_unless_the_flag_insists(cli, source):
    cli("import", CASES / "text-mat", "--into", "new", "--label", "Ours", *SETTING)
    assert "--suite cec2017" in cli("import", CASES / source, "--into", "new", status=2).stderr
    assert "added" in cli("import", CASES / source, "--into", "new", "--suite", "cec2017").stdout


TWO = {("A", 30, 1): [1.5, 2.5], ("A", 30, 3): [3.5, 4.5]}
READ = {
    "a heading in a comment": ("A.txt", "# Run F1 F3 Mean\n1 1.5 3.5 9\n2 2.5 4.5 9\n", TWO),
    "no heading over the index": ("A.txt", "   F1   F3\n0  1.5  3.5\n1  2.5  4.5\n", TWO),
    "tabs that line up": ("A.txt", "F1\t\tF3\n1.5\t3.5\n2.5\t4.5\n", TWO),
    "headings with spaces": ("A.txt", "Function Run 1 Run 2 Rank\nF1 1.5 2.5 1\nF3 3.5 4.5 1\n", TWO),
    "summaries in any language": ("A.csv", ",F1,F3\n0,1.5,3.5\n1,2.5,4.5\nMedia,2,4\n25%,1,3\n50%,2,4\n", TWO),
    "an empty cell": ("A.csv", "F1,F3\n1.5,3.5\n,4.5\n2.5,\n", TWO),
    "a formula with no saved value": ("A.xlsx", [["F1", "F2", "F3"], [1.5, "=A2", 3.5], [2.5, "=A3", 4.5]], TWO),
    "other dimensions": ("A.csv", "Function,Dim,1,2\nF1,30,1.5,2.5\nF1,10,7,8\nF3,30,3.5,4.5\n", TWO),
    "a column of algorithms": ("x.csv", "Algorithm,Run,F1,F3\nA,1,1.5,3.5\nA,2,2.5,4.5\n", TWO),
    "words in other columns": (
        "x.csv",
        "success,algorithm,function,run,fev,time\nsuccess,A,1,1,1.5,timeout\nbest,A,1,2,2.5,3\n",
        {("A", 30, 1): [1.5, 2.5]},
    ),
    "statistics beside the table": (
        "A.xlsx",
        [["Run", "F1", "F3"], [1, 1.5, 3.5, None, "Mean", 2], [2, 2.5, 4.5, None, "Std", 1], [None, 2, 4]],
        TWO,
    ),
    "a column of formulas": (
        "A.xlsx",
        [["Function", "1st", "2nd", "Mean"], ["F1", 1.5, 2.5, "=AVERAGE(B2:C2)"], ["F3", 3.5, 4.5, "=AVERAGE(B3:C3)"]],
        TWO,
    ),
    "a word for the last step": (
        "A_1_30.csv",
        ",Run 1\n" + "".join(f"gen {k},{99 - k}\n" for k in range(1, 30)) + "Final,1.5\n",
        {("A", 30, 1): [1.5]},
    ),
    "a summary under its label": ("A_1_30.txt", "1.5\n2.5\n\nMean\n2\nStd\n0.7\n", {("A", 30, 1): [1.5, 2.5]}),
    "runs with a colon": ("A_1_30.txt", "Run 1: 1.5\nRun 2: 2.5\n", {("A", 30, 1): [1.5, 2.5]}),
    "curves with a colon": (
        "A_5_30.txt",
        "".join(f"Run {k}: {' '.join(map(str, run))}\n" for k, run in enumerate(CURVES.T, 1)),
        {("A", 30, 5): FINALS},
    ),
    "the headings of R": ("A.csv", '"","X1","X2"\n"F1",1.5,2.5\n"F3",3.5,4.5\n', TWO),
    "a counter in another language": ("A.csv", "Lauf,F1,F3\n1,1.5,3.5\n2,2.5,4.5\n", TWO),
    "iterations that are runs": ("A_1_30.csv", "Iteration,Best\n1,1.5\n2,2.5\n", {("A", 30, 1): [1.5, 2.5]}),
    "a log of one run": ("A_1_30.csv", "generation,error\n1,inf\n2,9.5\n3,1.5\n", {("A", 30, 1): [1.5]}),
}


def written(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else as_workbook(Runs=content))
    return name


@pytest.mark.parametrize("form", READ)
def test_tables_that_are_read(cli, form):
    name, content, expected = READ[form]
    assert imported(cli, written(name, content), *SETTING) == expected


REFUSED = {
    "a row for each algorithm": ("A.csv", ",F1,F3\nPSO,1.5,3.5\nGWO,2.5,4.5\n", "'PSO', 'GWO'"),
    "a row for each named algorithm": ("A.csv", "Algorithm,F1,F3\nPSO,1.5,3.5\nGWO,2.5,4.5\n", "table of means"),
    "a column for each dimension": ("A.csv", "Function,10,30,50\nF1,1.5,2.5,3.5\n", "table of means"),
    "means beneath the functions": ("A.csv", ",F1,,F3,\n,mean,std,mean,std\nA,1.5,1,3.5,1\n", "'mean' is not"),
    "two tables": ("A.csv", ",F1,F3\n0,1.5,3.5\n1,2.5,4.5\n,F4,F5\n0,1,3\n", "'F4' is not a number"),
    "run numbers that repeat": ("A.csv", "Run,F1\n1,1.5\n2,2.5\n1,7\n2,8\n", "repeat"),
    "budgets beside the runs": ("A.csv", "Run,nfev,F1\n1,2000,1.5\n2,300000,2.5\n", "never pooled"),
    "a word for an error": ("A_1_30.txt", "1.5\nfailed\n2.5\n", "'failed' is not a number"),
    "a formula for an error": ("A.xlsx", [["F1", "F3"], [1.5, 3.5], [2.5, "=A3+2"]], "Open the workbook"),
    "inf at the end": ("A_1_30.txt", "1.5\ninf\n2.5\n", "ends in inf"),
    "decimal commas alone": ("A_1_30.txt", "1,5\n2,25\n3,75\n", "decimal points"),
    "a log": ("log.csv", "generation,best,mean\n1,9.5,12\n2,1.5,7\n", "the log of one run"),
    "a log in words": ("A_1_30.txt", "Iteration 10 best 9.5\nIteration 20 best 1.5\n", "the log of one run"),
    "iterations that fall": ("A_1_30.csv", "iteration,best\n1,9.5\n2,9.5\n3,1.5\n", "log of one run"),
    "two columns for each run": ("A.csv", "Function,Run1_error,Run1_FEs\nF1,1.5,300000\n", "repeat"),
    "algorithms with numbers": ("A.csv", "Function,DE/rand/1,DE/rand/2,R2-DE\nF1,1.5,2.5,3.5\n", "table of means"),
    "a name after a row": ("A.xlsx", [["F1", "F3"], [1.5, 3.5], [2.5, 4.5], [2, 4, "Mean"]], "may name this row"),
    "a row for each setting": ("A.csv", "NP,F1,F3\n20,1.5,3.5\n50,2.5,4.5\n", "table of means"),
    "points": ("A_1_30.csv", "x1,x2,x3\n1.5,2.5,3.5\n", "it holds points"),
}


@pytest.mark.parametrize("form", REFUSED)
def test_tables_that_are_refused(cli, form):
    name, content, message = REFUSED[form]
    assert message in refusal(cli, written(name, content), *SETTING)


def test_the_user_states_which_column_and_which_files(cli):
    logs = {f"Mine/p5-s{run}.out": f"gen,best,mean\n1,9,12\n2,{run}.5,7\n".encode() for run in (1, 2)}
    source = folder_of(logs | {"Mine/notes.txt": b"1 2 3"})
    found = imported(cli, source, *SETTING, "--pattern", "{algorithm}/p{function}-s{run}.out", "--variable", "best")
    assert found == {("Mine", 30, 5): [1.5, 2.5]}
    assert "not a field" in cli("import", source, "--into", "new", "--pattern", "{func}", status=2).stderr
    assert (
        "Check --variable"
        in cli("import", CASES / "other-columns", "--into", "new", "--variable", "x", status=2).stderr
    )


@pytest.mark.parametrize(
    ("name", "content", "flag"),
    [("A_5_30.txt", b"a b c\n" + as_text(CURVES), "--variable"), ("A_5_30.txt", b"0\n6.5\n5.125\n", "--variable 0")],
)
def test_an_old_reading_that_is_in_doubt_is_kept_with_a_warning(cli, name, content, flag):
    result = cli("import", folder_of({name: content}), "--into", "new", *SETTING)
    assert "added 3 runs" in result.stdout
    assert flag in result.stderr.partition("Warning")[2]


def test_a_0_at_the_top_of_every_file_is_refused(cli):
    source = folder_of({f"A_{function}_30.csv": b"0\n6.5\n5.125\n" for function in (1, 3, 5)})
    assert "--variable 0" in refusal(cli, source, *SETTING)


def test_files_that_are_not_results_do_not_stop_their_folder(cli):
    others = {
        "notes_5_30.txt": b"see the paper",
        "A_5_30_time.txt": [3.5] * 3,
        "Mean_A_5_30.txt": [3.5],
        "W_5_30.mat": as_matlab(a=[1, 2], b=[3, 4]),
    }
    assert imported(cli, folder_of({"A_5_30.txt": CURVES} | others), *SETTING) == {("A", 30, 5): FINALS}


def test_raw_values_numbered_as_the_final_report(cli):
    def table(*values):
        return written("A.csv", "function,run,fitness\n" + "".join(f"4,{k},{v}\n" for k, v in enumerate(values, 1)))

    flags = *SETTING, "--values", "raw", "--numbering", "1-29", "--label"
    assert "f* = 400" in refusal(cli, table(550.5, 620), *flags, "A")
    cli("import", table(550.5, 620), "--into", "new", *flags, "report", "--optima", "1-29")
    cli("import", table(550.5, 620), "--into", "new", *flags, "code", "--optima", "1-30")
    cli("import", table(450.5, 620), "--into", "new", *flags, "below")
    assert imported(cli, table(500, 620), *flags, "solved") == {
        ("report", 30, 5): [150.5, 220],
        ("code", 30, 5): [50.5, 120],
        ("below", 30, 5): [50.5, 220],
        ("solved", 30, 5): [0, 120],
    }


def test_our_own_runs_come_back_with_their_budgets(cli):
    Path("early.py").write_text(
        "def stop(problem, budget, rng):\n    problem(rng.random((rng.integers(5, 50), problem.dimension)))\n"
    )
    cli("run", write_config(obl=None, algorithms=[{"de": "jso"}, {"optimizer": "early.py:stop"}]), "--jobs", 1)
    cli("report", "--no-figures")
    cli("import", "results/small/report/runs.csv", "--into", "new", "--suite", "cec2017", "--dimension", 10)
    ours, back = ibeta_bench.load("results/small"), ibeta_bench.load("new")
    pd.testing.assert_frame_equal(back.runs.loc[:, :"violation"], ours.runs.loc[:, :"violation"], check_exact=True)
    assert [each["budget"] for each in back.comparisons[0].results.identities.values()] == [1500, 1500]
    assert "ended before the budget" in " ".join(repr(back).split())


def test_runs_from_a_data_frame(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = pd.DataFrame({"function": [5, 5], "run": [1, 2], "fev": [0.1 + 0.2, 1e-300]})
    ibeta_bench.import_runs(frame.set_index(["function", "run"]), "new", "cec2017", 30, "#1, F05_D10")
    runs = ibeta_bench.import_runs(frame.assign(algorithm="B"), Path("new")).runs
    assert runs["algorithm"].tolist() == ["#1, F05_D10"] * 2 + ["B"] * 2
    assert runs["fev"].tolist() == [0.1 + 0.2, 1e-300] * 2
    with pytest.warns(UserWarning, match="'note'"):
        ibeta_bench.import_runs(frame.assign(note="x"), "new", label="C")
    with pytest.raises(ValueError, match="line 3"):
        ibeta_bench.import_runs(frame.assign(fev=[1, np.nan]), "new", label="D")
    assert ibeta_bench.load("new").labels == ["#1, F05_D10", "B", "C"]
