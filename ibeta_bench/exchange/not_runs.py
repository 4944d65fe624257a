"""Telling a table that holds no runs what it is, and what to do."""

import re
from collections.abc import Sequence

import numpy as np

from ibeta_bench.arrays import Matrix
from ibeta_bench.exchange.batch import Unreadable, Unusable
from ibeta_bench.exchange.numbers import PLAIN_NUMBER
from ibeta_bench.exchange.roles import A_FUNCTION, A_RUN, POINT, STATISTIC, STEPS, role, stem
from ibeta_bench.exchange.table import Table
from ibeta_bench.names import quoted_all
from ibeta_bench.problems.problem import HIGH

POINTS = "it holds points, and not their errors. Import the files that hold each run's final error."
MEANS = (
    "it holds summaries, such as the best, mean and deviation, and not the runs. The tests need each run's error: "
    "ask its authors for their result files."
)
LOG = (
    "it is the log of one run, with a row for each step. Gather each run's last error in a table of "
    "algorithm,function,run,fev; or name each log like jSO_F5_D30_run1.csv, and its column of errors with --variable."
)
NO_FUNCTION = (
    "neither its name nor its headings tell the function. State how the files are named, as in --pattern "
    "'{algorithm}_F{function}_D{dimension}.txt'; or head rows or columns of final errors F1, F2, …; or start a table "
    "with algorithm,function,run,fev."
)
_UNKNOWN = (
    "no heading says that it holds runs, so it may be a table of means. Use the headings Run 1, Run 2, … or "
    "algorithm,function,run,fev, or name the column of errors with --variable. If its numbers are all final errors "
    "of runs, add --layout finals."
)


def by_its_headings(headings: Sequence[str], otherwise: str = _UNKNOWN) -> Unusable | Unreadable:
    found, listed = {role(text) for each in headings for text in (each, stem(each))}, quoted_all(filter(None, headings))
    if found >= {"function", "fev"} and STATISTIC not in found:
        return Unusable(f"its columns are {listed}, of which none is known to hold the run. Name that one run.")
    if found >= {"function", "run"} and STATISTIC not in found:
        return Unusable(f"its columns are {listed}, of which none is known to hold the error. Name it in --variable.")
    is_log = found & set(STEPS) and not found & {"run", "function", A_FUNCTION, A_RUN}
    what = POINTS if POINT in found else LOG if is_log else MEANS if STATISTIC in found else otherwise
    return (Unreadable if what == _UNKNOWN else Unusable)(f"{what} Its headings are {listed}." if listed else what)


def are_summaries(rows: Matrix) -> bool:
    """Whether each row has a least and a greatest figure, two between them, and last a deviation that they allow."""
    rows = rows[:, 1:] if rows.shape[1] == 6 else rows
    if rows.shape[1] != 5 or len(rows) < 3 or not np.isfinite(rows).all():
        return False
    least, spans = rows[:, :4].min(axis=1), np.ptp(rows[:, :4], axis=1)
    return bool(spans.any() and (rows[:, 0] == least).all() and (rows[:, 4] <= spans + 0.01 * least).all())


def by_its_cells(table: Table) -> str | None:
    """For a table that could not be read. None if it looks like nothing else."""
    rows = [numbers for row in table.rows if (numbers := [*map(float, filter(PLAIN_NUMBER.fullmatch, row.cells))])]
    flat = np.array([number for row in rows for number in row])
    if len(flat) > 1 and np.mean(abs(flat) <= HIGH) >= 0.9 and np.mean(flat < -1e-3) >= 0.2:
        return f"{POINTS} If its numbers are f(best) on CEC 2013, add --values raw."
    if len(set(map(len, rows))) == 1 and are_summaries(np.array(rows)):
        return f"it seems that {MEANS}"
    words = re.findall(r"[^\W\d_]{3,}", " ".join(table.rows[len(table.rows) // 2].cells)) if table.rows else []
    return LOG if len(words) > 1 and role(words[0]) in STEPS else None
