import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import stored_runs, write_config

import ibeta_bench
from ibeta_bench.store.results import load_results

ERRORS = np.sort(np.random.default_rng(0).lognormal(0, 6, (14, 5)), axis=0)[::-1]
CHECKPOINTS = [0.01, 0.02, 0.03, 0.05, *(k / 10 for k in range(1, 11))]
TABLE = "algorithm,function,run,fev\nNA,1,1,0.5\nNA,1,2,1e-300\nÉ,5,1,1234.25\n"
TABLE_ROWS = [["NA", 1, 1, 0.5], ["NA", 1, 2, 1e-300], ["É", 5, 1, 1234.25]]
NEW = "--into", "new", "--suite", "cec2017", "--dimension", 10


def written(rows, separator=" "):
    return "".join(
        separator.join(map(str, row)) + "\n" for row in (rows.tolist() if isinstance(rows, np.ndarray) else rows)
    )


def write_files(functions, folder="source", content=None):
    Path(folder).mkdir(exist_ok=True)
    for function in functions:
        Path(folder, f"my_DE_{function}_10.txt").write_text(content or written(ERRORS * function))
    return folder


def imported(folder="new"):
    return ibeta_bench.load(folder).runs[["algorithm", "function", "run", "fev"]].to_numpy().tolist()


def checkpoints_of(cli, content):
    Path("A_5_10.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    cli("import", "A_5_10.txt", *NEW)
    return ibeta_bench.load("new").curves.pivot(index="evaluations", columns="run", values="error")


MATRIX_FORMS = {
    "footer": written(ERRORS) + "\nMean Error 5\nStd Dev: 1\nFinished after 3 s\nTime 1 2 3 4 5\n",
    "evaluations row": written([*ERRORS.tolist(), [100_000] * 5]),
    "spaces": written(ERRORS, "   "),
    "tabs": written(ERRORS, "\t").replace("\n", "\t\r\n"),
    "commas": written(ERRORS, ", ").replace("\n", "\r"),
    "semicolons": written(ERRORS, ";").replace(".", ","),
    "spaces and decimal commas": written(ERRORS).replace(".", ","),
    "tabs and decimal commas": written(ERRORS, "\t").replace(".", ","),
    "transposed": written(ERRORS.T),
    "title": "Results of my DE, F5; 10-D\n\n" + written(ERRORS),
    "short title": "Function 5\n" + written(ERRORS),
    "checkpoint column": written(np.c_[CHECKPOINTS, ERRORS]),
    "evaluations column": "FES r1 r2 r3 r4 r5\n" + written(np.c_[np.multiply(CHECKPOINTS, 1e5), ERRORS]),
    "run numbers": "1 2 3 4 5\n" + written(ERRORS),
    "transposed with checkpoints": written(np.c_[CHECKPOINTS, ERRORS].T),
    "both headings": written([["FES", 1, 2, 3, 4, 5], *np.c_[CHECKPOINTS, ERRORS].tolist()], ","),
    "both headings, transposed": written([["run", *CHECKPOINTS], *np.c_[1:6, ERRORS.T].tolist()], ","),
    "named rows": written([[f"run{k}", *row] for k, row in enumerate(ERRORS.T.tolist())] + [["mean", *[1] * 14]]),
    "summary columns": "a b c d e Mean Std\n" + written(np.c_[ERRORS, ERRORS.mean(1), ERRORS.std(1)]),
    "utf-16": written(ERRORS).encode("utf-16"),
    "gzip": gzip.compress(written(ERRORS).upper().encode()),
}


@pytest.mark.parametrize("form", MATRIX_FORMS)
def test_result_files_as_people_have_them(cli, form):
    np.testing.assert_array_equal(checkpoints_of(cli, MATRIX_FORMS[form]), ERRORS)


def test_as_many_runs_as_checkpoints(cli):
    square = np.sort(np.random.default_rng(0).random((14, 14)), axis=0)[::-1]
    for matrix in (square, square.T):
        np.testing.assert_array_equal(checkpoints_of(cli, written(matrix)), square)


# Named, since gzip's bytes hold the time, and parallel workers must agree on the tests' ids.
TABLE_FORMS = {
    "cp1252": TABLE.encode("cp1252"),
    "utf-16": TABLE.replace("\n", "\r\n").encode("utf-16"),
    "gzip": gzip.compress(TABLE.encode("utf-8-sig")),
    "semicolons": TABLE.replace(",", ";").replace(".", ",").encode(),
    "thousands points": TABLE.replace(",", ";").replace(".", ",").replace("1234", "1.234").encode(),
    "tabs": TABLE.replace(",", "\t").encode(),
    "spaces": TABLE.replace(",", "  ").encode(),
    "title and loose names": (
        "My results, 2026\n\n" + TABLE.replace("algorithm,function", "Algorithm, FUNCTION").replace(",5,", ",F5,")
    ).encode(),
    "extra column and empty row": ("note," + TABLE.replace("\n", "\nx,", 3) + ",,,,\n").encode(),
    "other names": TABLE.replace("algorithm,function,run,fev", "Method,Func ID,trial,error_val").encode(),
    "pasted twice": (TABLE + TABLE).encode(),
}


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_tables_as_people_have_them(cli, form):
    Path("table.csv").write_bytes(TABLE_FORMS[form])
    cli("import", "table.csv", *NEW)
    assert imported() == TABLE_ROWS


def test_a_folder_tells_its_suite_and_dimension_and_imports_once(cli):
    Path(write_files([1, 5]), "MY_de_5_10.DAT").write_text(Path("source/my_DE_5_10.txt").read_text())
    assert "same function" in cli("import", "source", "--into", "new", status=2).stderr
    Path("source/MY_de_5_10.DAT").unlink()
    assert "added 10 runs" in cli("import", "source", "--into", "new").stdout
    assert "10 already stored" in cli("import", "source", "--into", "new").stdout
    assert imported() == [["my_DE", f, run + 1, f * ERRORS[-1, run]] for f in (1, 5) for run in range(5)]
    assert load_results(Path("new"))[0].suite.name == "cec2017"


@pytest.mark.parametrize(("numbering", "functions"), [("1-29", [1, *range(3, 31)]), ("1-30", list(range(1, 30)))])
def test_numbering_is_never_guessed(cli, numbering, functions):
    assert "--numbering 1-29" in cli("import", write_files(range(1, 30)), *NEW, status=2).stderr
    assert not Path("new").exists()
    cli("import", "source", *NEW, "--numbering", numbering)
    firsts = {function: fev for _, function, run, fev in imported() if run == 1}
    assert firsts == {function: k * ERRORS[-1, 0] for k, function in enumerate(functions, 1)}


def test_export_and_our_own_csv_round_trip(cli):
    cli("run", write_config(obl=[{"name": "obl", "label": "../a/b"}, {"name": "none", "label": "=A/B"}]), "--jobs", 1)
    cli("report", "--no-figures")
    cli("export", "results/small", "--to", "files")
    assert sorted(path.name for path in Path("files").iterdir())[::2] == ["A-B-2_1_10.txt", "a-b_1_10.txt"]
    (ours,) = load_results(Path("results/small"), with_traces=True)
    np.testing.assert_array_equal(
        np.loadtxt("files/a-b_1_10.txt"), ours.traces[:4, [round(100 * c) - 1 for c in CHECKPOINTS]].T
    )
    cli("import", "files", "--into", "from_files")
    assert sorted(row[1:] for row in imported("from_files")) == sorted(row[1:] for row in imported("results/small"))
    cli("import", "results/small/report/runs.csv", *NEW)
    pd.testing.assert_frame_equal(load_results(Path("new"))[0].runs, ours.runs, check_exact=True)
    assert "added nothing" in cli("import", "results/small/report/runs.csv", "--into", "results/small").stdout


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TABLE + "B,1,1,oops\n", "line 5: 'oops' is not a number"),
        (TABLE + "B,1,1,NaN\n", "not a number"),
        (TABLE + "B,1,1,-1400\n", "cannot be an error"),
        (TABLE + "B,1,1,0,5\n", "5 cells"),
        (TABLE + 'B,1,1,"1,234"\n', "thousands or decimals"),
        (TABLE + "B,31,1,0\n", "no function 31"),
        (TABLE + "NA,1,1,0.6\n", "twice"),
        (TABLE + "Original,1,1,0\n", "already has 'Original'"),
        (TABLE + "Original,1,99,0\n", "other settings"),
        ("algorithm,function,run,fev,evaluations\nB,1,1,5,1000\nB,1,2,5,2000\n", "never pooled"),
        ("algorithm,function,run,fev,de\nB,1,1,5,jade\nB,1,2,5,jso\n", "never pooled"),
        ("algorithm,function,run,fev,dimension\nB,1,1,5,30\n", "no runs for this suite and dimension"),
        ("function,run,fev\n1,1,1\n", "--label"),
        ("a,b\n1,2\n", "algorithm,function,run,fev"),
        ("alg,func,nr,error\nB,1,1,5\n", "'alg', 'func', 'nr', 'error', of which none is known to hold the run"),
        ("func,trial,rep,error\n1,1,1,5\n", "two columns, trial and rep"),
        ("Function,Mean,Std\n1,5,1\n", "The tests need each run's error"),
        ("alg,func,fes,error\nB,1,10,5\nB,1,20,4\nB,1,10,5\n", "ends at 10"),
        ("alg,func,run,fes,error\nB,1,1,10,5\nB,1,1,20,6\n", "its error rises"),
        ("alg,func,run,fitness\nB,1,1,100.5\n", "--values raw"),
    ],
)
def test_an_import_that_fails_changes_nothing(cli, content, message):
    cli("run", write_config(runs=1), "--jobs", 1)
    before = Path("results/small/store.sqlite").read_bytes()
    Path("table.csv").write_text(content, encoding="utf-8")
    errors = cli("import", "table.csv", "--into", "results/small", status=2).stderr
    assert "table.csv" in errors
    assert message in errors
    assert Path("results/small/store.sqlite").read_bytes() == before


@pytest.mark.parametrize(
    "content",
    [
        written(ERRORS[:9]),
        written(ERRORS)[:-30],
        written(ERRORS[::-1]),
        written(ERRORS).replace("\n", " x\n", 1),
        "text",
        "n/a " + written(ERRORS.T).partition(" ")[2],
    ],
)
def test_one_bad_file_stops_the_whole_folder(cli, content):
    write_files([1, 5])
    assert "my_DE_7_10.txt" in cli("import", write_files([7], content=content), *NEW, status=2).stderr
    assert not stored_runs("new")


def test_other_budgets_are_flagged(cli):
    cli("run", write_config(), "--jobs", 1)
    Path("table.csv").write_text("algorithm,function,run,fev,evaluations\nB,1,1,5,100000\nB,1,2,0,7\n")
    cli("import", "table.csv", "--into", "results/small")
    cli("import", write_files([1, 5]), "--into", "results/small")
    output = " ".join(cli("report", "--no-figures").stdout.split())
    assert "B had 100,000 evaluations" in output
    assert "the files of my_DE do not say theirs" in output


def test_a_run_does_not_hide_a_setting_that_holds_only_imports(cli):
    Path("table.csv").write_text("algorithm,dimension,function,run,fev\nB,10,1,1,5\nB,30,1,1,7\n")
    cli("import", "table.csv", "--into", "results/small", "--suite", "cec2017")
    cli("run", write_config(runs=1), "--jobs", 1)
    runs = ibeta_bench.load("results/small").runs.query("algorithm == 'B'")
    assert runs[["dimension", "fev"]].to_numpy().tolist() == [[10, 5], [30, 7]]
