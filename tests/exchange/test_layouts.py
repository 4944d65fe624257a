"""Results as people publish them. The numbers in tests/data/import-cases are made up."""

from pathlib import Path

import numpy as np
import pytest
from experiments import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from importing import CURVES, FINALS, as_matlab, as_text, as_workbook, as_zip, folder_of, imported, refusal

import ibeta_bench
from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.exchange.batch import Request
from ibeta_bench.exchange.importer import import_results
from ibeta_bench.problems.cec.catalog import CEC2017

CASES = ROOT / "tests/data/import-cases"
SUITE = ["--suite", "cec2017"]


@pytest.mark.parametrize(
    ("case", "flags", "expected"),
    [
        ("raw-f-values", ["--values", "raw"], {("Raw", 10, f): [1, 2, 3] for f in (1, 3, 5, 9, 20, 30)}),
        ("one-curve-as-runs", SUITE, {("Alg", 10, 1): [5]}),
        ("run-value-columns", SUITE, {("Alg", 10, 5): [25, 12, 31, 18, 22, 9, 28, 20, 16, 24, 19, 27, 14, 15]}),
        ("stray-underscore", [], {("Alg", 10, f): [2 * f - 1, 2 * f] for f in (1, 2, 3)}),
        ("cec2024-layout", ["--numbering", "1-29"], {("Alg", 30, 5): [4, 5, 6]}),
        ("milestone-rows", SUITE, {("results", 10, 5): [7, 9]}),
        ("summary-footer", [], {("Alg", 10, 5): [4, 5, 6]}),
        ("other-column-names", SUITE, {("Alg", 10, 5): [4, 6]}),
        ("subfolders", [], {("Alg", 10, f): [1, 2] for f in (1, 3)}),
    ],
)
def test_the_cases(cli, case, flags, expected):
    assert imported(cli, CASES / case, *flags) == expected


@pytest.mark.parametrize(
    ("case", "message"),
    [("raw-f-values", "--values raw"), ("cec2024-layout", "--numbering 1-29"), ("mean-std-table", "need each run")],
)
def test_the_cases_that_are_refused(cli, case, message):
    assert message in refusal(cli, CASES / case)


def test_print_precision(cli):
    imported(cli, CASES / "print-precision")
    assert [ibeta_bench.load("new", exact=exact).fev["sign"][1] for exact in (False, True)] == ["=", "-"]


def test_the_dimension_first_and_all_dimensions_at_once(cli):
    source = folder_of({f"Alg_{d}_{f}.txt": CURVES - 4.25 + 100 * d + f for d in (10, 30) for f in range(1, 31)})
    found = imported(cli, source)
    assert {place: errors[0] for place, errors in found.items()} == {
        ("Alg", d, f): 100 * d + f for d in (10, 30) for f in range(1, 31)
    }
    assert "at 10-D" in cli("import", "source/Alg_10_30.txt", "--into", "other").stdout


@pytest.mark.parametrize(
    ("name", "content", "doubt", "flags", "expected"),
    [
        ("A_10_30.txt", CURVES, "F10 at 30-D, or F30 at 10-D", ["--names", "dimension-first"], {("A", 10, 30): FINALS}),
        ("A_1_10.txt", np.arange(30.0, 0, -1), "1 run", ["--layout", "finals"], {("A", 10, 1): [*range(30, 0, -1)]}),
        ("A_1_10.txt", np.arange(30.0, 0, -1), "30 runs", ["--layout", "run-columns"], {("A", 10, 1): [1]}),
        ("A_1_10.txt", CURVES[3:], "fits CEC 2013", ["--layout", "run-columns"], {("A", 10, 1): FINALS}),
        ("A_1_10.txt", CURVES + 100, "just above f*", ["--values", "errors"], {("A", 10, 1): [104.25, 106.5, 105.125]}),
    ],
    ids=range(5),
)
def test_a_doubt_is_named_with_the_flag_that_settles_it(cli, name, content, doubt, flags, expected):
    message = refusal(cli, source := folder_of({name: content}), *SUITE)
    assert (doubt in message, " ".join(flags) in message) == (True, True), message
    assert imported(cli, source, *SUITE, *flags) == expected


TABLE = [["Algorithm", "func_id", "dim", "trial", "error"], *(["A", 5, 10, k, e] for k, e in enumerate(FINALS))]
SOURCES = {
    "workbook": {"A_5_10.xlsx": as_workbook(Data=CURVES, Notes=[["Mean", 5], ["Std", 1]])},
    "workbook with a sheet a function": {"A_D10.xlsx": as_workbook(F5=CURVES.T)},
    "workbook with a table": {"all.xlsx": as_workbook(Runs=TABLE)},
    "workbook with a column a function": {"A_10D.xlsx": as_workbook(Runs=[["run", "F5"], *enumerate(FINALS)])},
    "matlab": {"A_5_10.mat": as_matlab(errors=CURVES, runs=3, note="text")},
    "matlab with a variable a function": {"A.mat": as_matlab(F5_D10=FINALS)},
    "tags in folders": {"A/dim10/func5.txt": CURVES, "A/input_data/M_1_D10.txt": np.eye(10), "A/main.cpp": b"int"},
    "tags the other way round": {"A-10D-F05.dat": CURVES, "__MACOSX/._A-10D-F05.dat": b"\0"},
    "a file a run": {f"A_F5_D10_run{k}.txt": curve for k, curve in enumerate(CURVES.T)},
    "an older copy beneath": {"A_5_10.txt": CURVES, "old/A_5_10.txt": CURVES + 1},
    "numbered final errors": {"A_5_10.txt": np.c_[1:4, FINALS]},
    "a table with a date in its name": {"runs_12_20.xlsx": as_workbook(Runs=TABLE)},
    "a row a function": {"A_D10.txt": b"F5 4.25 6.5 5.125"},
}


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("form", SOURCES)
def test_containers(cli, form, zipped):
    source = folder_of(SOURCES[form])
    if zipped:
        files = {path.as_posix(): path.read_bytes() for path in Path(source).rglob("*.*")}
        Path(source := "source.zip").write_bytes(as_zip(files))
    assert imported(cli, source, *SUITE) == {("A", 10, 5): FINALS}


def test_folders_tell_files_of_one_name_apart_and_a_neighbour_settles_a_doubt(cli):
    files = {"A/out_5_10.txt": CURVES, "B/out_5_10.txt": np.r_[FINALS, np.ones(11)], "B/out_1_10.txt": np.zeros(14)}
    assert {place: len(runs) for place, runs in imported(cli, folder_of(files), *SUITE).items()} == {
        ("A", 10, 5): 3,
        ("B", 10, 1): 14,
        ("B", 10, 5): 14,
    }


def test_a_dry_run_says_what_is_understood_and_what_is_skipped(cli):
    source = folder_of({"A_5_10.txt": CURVES, "A_5_30.txt": b"broken", "paper.pdf": b"", "old.xls": b""})
    result = cli("import", source, "--into", "new", "--dimension", 10, "--dry-run")
    for part in ("would add 3 runs", "CEC 2017 at 10-D", "14 checkpoints", "4 significant digits", "F5 is 5.291667"):
        assert part in result.stdout
    for part in ("A_5_30.txt: it is for 30-D", "paper.pdf: it is not", "Save it as .xlsx", "--suite cec2014"):
        assert part in result.stderr
    assert not Path("new").exists()


BIG = np.zeros((14, 9000))
REFUSED = {
    "A.zip": (as_zip({f"A_{f}_10.txt": as_text(BIG[:, :2000]) for f in (1, 3)}), "larger than the limit"),
    "A_1_10.xlsx": (as_workbook(Data=BIG[:, :900]), "larger than the limit"),
    "A_1_10.mat": (as_matlab(errors=BIG), "larger than the limit"),
    "A_3_10.mat": (b"MATLAB 7.3 MAT-file", "'-v7'"),
    "A_4_10.mat": (as_matlab(errors={"a": 1}), "structs"),
    "A_3_10.xlsx": (b"1 2 3", "as a workbook"),
    "A_5_10.mat": (as_matlab(False, errors=CURVES).replace(b"\x09\0\0\0\x50\x01", b"\x63\0\0\0\x50\x01"), "MATLAB"),
    "A.xls": (b"", "Save it as .xlsx"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_containers_that_are_refused(cli, monkeypatch, name):
    monkeypatch.setattr(limits, "IMPORT_BYTES", 100_000)
    Path(name).write_bytes(REFUSED[name][0])
    assert REFUSED[name][1] in refusal(cli, name, *SUITE)


def gives_runs_or_a_refusal(path, content):
    path.write_bytes(content)
    try:
        additions, _ = import_results(Request(path, path.parent / "new", "A", CEC2017, 10, dry_run=True))
    except InputError as error:
        return path.name in str(error)
    return all(np.isfinite([run.fev for run in each.new_runs]).all() and each.new_runs for each in additions)


PIECES = st.sampled_from(
    [
        *',;\t \n"#-.e',
        "1",
        "0.5",
        "1e999",
        "nan",
        "run",
        "mean",
        "F1",
        "fes,error\n",
        "function,run,fev\n1,1,2\n",
        as_text(CURVES).decode(),
    ]
)


@given(st.binary(max_size=100) | st.lists(PIECES, max_size=12).map(lambda pieces: "".join(pieces).encode()))
def test_any_bytes_give_runs_or_a_refusal(tmp_path, content):
    for name in ("any.txt", "any_5_10.txt"):
        assert gives_runs_or_a_refusal(tmp_path / name, content)


WHOLE = {
    "A_5_10.xlsx": as_workbook(Data=CURVES),
    "A_5_10.mat": as_matlab(errors=CURVES, compress=False),
    "A.zip": as_zip({"A_5_10.txt": as_text(CURVES), "B/A_1_10.mat": as_matlab(errors=CURVES)}),
}


@pytest.mark.parametrize("name", WHOLE)
@settings(max_examples=60)
@given(st.floats(0, 1), st.integers(0, 9), st.binary(max_size=9))
def test_any_damage_to_a_container_gives_runs_or_a_refusal(tmp_path, name, share, length, patch):
    place = int(share * len(WHOLE[name]))
    assert gives_runs_or_a_refusal(tmp_path / name, WHOLE[name][:place] + patch + WHOLE[name][place + length :])
