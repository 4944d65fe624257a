"""Folders of CEC result files, `NAME_function_D.txt`."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ibeta_bench.errors import InputError
from ibeta_bench.exchange.batch import Batch, OutsideAlgorithm, OutsideRun
from ibeta_bench.exchange.matrix import read_matrix
from ibeta_bench.names import check_label
from ibeta_bench.store.results import Results
from ibeta_bench.suites.catalog import SUITES, TRACE_LENGTH, Suite
from ibeta_bench.text import counted

_FILE_NAME = re.compile(r"(.+)_f?(\d{1,3})_d?(\d{1,4})d?\.(?:txt|csv|tsv|dat)(?:\.gz)?", re.IGNORECASE | re.ASCII)


class ResultFile(NamedTuple):
    path: Path
    name: str
    function: int
    dimension: int


def result_files(source: Path) -> list[ResultFile]:
    """Those in a folder, or the file itself if it is named like one."""
    paths = sorted(source.iterdir()) if source.is_dir() else [source]
    matches = ((path, _FILE_NAME.fullmatch(path.name)) for path in paths if not path.name.startswith("."))
    return [ResultFile(path, match[1], int(match[2]), int(match[3])) for path, match in matches if match]


def _of_one_dimension(source: Path, files: list[ResultFile], batch: Batch) -> list[ResultFile]:
    dimensions = sorted({file.dimension for file in files})
    listed = ", ".join(map(str, dimensions))
    if batch.dimension is None and len(dimensions) > 1:
        raise InputError(f"{source}: the files are for dimensions {listed}. Choose one with --dimension.")
    batch.dimension = batch.dimension or dimensions[0]
    chosen = [file for file in files if file.dimension == batch.dimension]
    if not chosen:
        raise InputError(
            f"{source}: the files are for dimension {listed}, not {batch.dimension}. Import them elsewhere."
        )
    if len(chosen) < len(files):
        batch.notes.append(f"Skipped {counted(len(files) - len(chosen), 'file')} of other dimensions.")
    return chosen


def read_result_files(source: Path, suite: Suite | None, dimension: int | None) -> Batch:
    files = result_files(source)
    if not files:
        raise InputError(f"{source}: no file here is named like jSO_5_30.txt (name, function, dimension). Rename them.")
    batch = Batch(suite, dimension)
    labels: dict[str, str] = {}
    origins: dict[tuple[str, int], Path] = {}
    for file in _of_one_dimension(source, files, batch):
        suites = {len(each.checkpoints): each for each in ([batch.suite] if batch.suite else SUITES.values())}
        matrix = read_matrix(file.path, list(suites))
        if batch.suite is None and len(matrix) in suites:
            batch.suite = suites[len(matrix)]
            batch.notes.append(f"Taken as {batch.suite.title}, since the files have {len(matrix)} checkpoints.")
        label = labels.setdefault(file.name.casefold(), check_label(file.name))
        if (other := origins.setdefault((label, file.function), file.path)) != file.path:
            raise InputError(f"{file.path}: {other.name} holds the same function. Remove one of them.")
        runs = batch.algorithms.setdefault(label, OutsideAlgorithm()).runs
        for run, errors in enumerate(matrix.T, 1):
            trace = None
            if len(errors) > 1:
                trace = np.full(TRACE_LENGTH, np.nan)
                trace[np.array(suites[len(errors)].checkpoints) - 1] = errors
            runs[file.function, run] = OutsideRun(float(errors[-1]), trace=trace)
    return batch


def _file_stems(labels: list[str]) -> Iterator[str]:
    """One for each label, safe on every system and different even where case is ignored."""
    taken: set[str] = set()
    for label in labels:
        letters = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
        stem = base = re.sub(r"[^A-Za-z0-9_+.-]+|\.{2,}", "-", letters).strip("-.+") or "algorithm"
        copies = 1
        while stem.lower() in taken:
            copies += 1
            stem = f"{base}-{copies}"
        taken.add(stem.lower())
        yield stem


def write_result_files(results: Results, folder: Path) -> tuple[int, list[str]]:
    """Returns the number of files, and the labels whose checkpoints are unknown: those get final errors alone."""
    assert results.traces is not None
    folder.mkdir(parents=True, exist_ok=True)
    stems = dict(zip(results.labels, _file_stems(results.labels), strict=True))
    groups = results.runs.groupby(["algorithm", "function"]).indices
    finals_only: dict[str, None] = {}
    for (label, function), rows in groups.items():
        matrix = results.traces[rows][:, np.array(results.suite.checkpoints) - 1].T
        if np.isnan(matrix).any():
            matrix, finals_only[label] = results.runs["fev"].to_numpy()[None, rows], None
        text = "".join(" ".join(map(repr, row)) + "\n" for row in matrix.tolist())
        (folder / f"{stems[label]}_{function}_{results.dimension}.txt").write_text(text, "ascii", newline="\n")
    return len(groups), list(finals_only)
