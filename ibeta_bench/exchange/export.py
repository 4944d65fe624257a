"""Writing CEC result files, `NAME_function_D.txt`."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from ibeta_bench.arrays import Indices
from ibeta_bench.names import file_stems
from ibeta_bench.problems.suite import ZERO_BELOW
from ibeta_bench.store.results import Results


def _rows(results: Results, runs: Indices, lacks: Callable[[str], None]) -> list[list[float]]:
    assert results.traces is not None and results.feterms is not None
    errors = results.traces[runs][:, results.layout.checkpoint_columns].T
    if np.isnan(errors).any():
        lacks("checkpoints, so its files hold the final errors alone")
        errors = results.runs["fev"].to_numpy()[None, runs]
    if not results.suite.has_feterm:
        return list(errors.tolist())
    rows: list[list[float]] = np.maximum(errors, ZERO_BELOW).tolist()
    if len(rows) > 1 and np.isnan(results.feterms[runs]).any():
        lacks("a true FEterm, so its files lack that row")
    elif len(rows) > 1:
        rows.append(results.feterms[runs].astype(np.int64).tolist())
    return rows


def write_result_files(settings: Sequence[Results], folder: Path) -> tuple[int, list[str]]:
    """With several suites, each gets a subfolder. Returns the number of files, and what any of them lacks."""
    labels = list(dict.fromkeys(label for results in settings for label in results.labels))
    stems, count = dict(zip(labels, file_stems(labels), strict=True)), 0
    notes: dict[str, None] = {}
    for results in settings:
        place = folder / results.suite.name if len({each.suite for each in settings}) > 1 else folder
        place.mkdir(parents=True, exist_ok=True)
        for (label, function), runs in results.runs.groupby(["algorithm", "function"]).indices.items():
            gaps: list[str] = []
            text = "".join(" ".join(map(repr, row)) + "\n" for row in _rows(results, runs, gaps.append))
            (place / f"{stems[label]}_{function}_{results.dimension}.txt").write_text(text, "ascii", newline="\n")
            how = "imported" if results.identities[label].kind == "imported" else "stored"
            notes |= dict.fromkeys(f"{label} was {how} without {gap}." for gap in gaps)
            count += 1
    return count, list(notes)
