"""The summary in the terminal."""

import shutil
import textwrap
from collections.abc import Sequence

import pandas as pd

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.report import wording

_LEAST_WIDTH = 80


def _width() -> int:
    return max(_LEAST_WIDTH, shutil.get_terminal_size().columns)


def paragraph(text: str) -> str:
    return textwrap.fill(text, min(_width(), 120), break_on_hyphens=False, break_long_words=False)


def columns(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> str:
    """Aligned text. The columns listed in `right` are set flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(cell.rjust(widths[k]) if k in right else cell.ljust(widths[k]) for k, cell in enumerate(row))
        for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)


def _mean_errors(comparison: Comparison) -> str:
    """In as many blocks as the terminal's width asks for."""
    cells, functions = wording.cells(comparison), comparison.results.functions
    blocks: list[list[list[str]]] = []
    room = 0
    for label in comparison.results.labels:
        found = (cells.get((function, label)) for function in functions)
        column = [label, *(f"{cell.mean} {cell.sign}" if cell else "" for cell in found)]
        needed = max(map(len, column)) + 2
        if needed > room:
            blocks.append([["Mean error", *(f"F{function}" for function in functions)]])
            room = _width() - len("Mean error")
        blocks[-1].append(column)
        room -= needed
    return "\n\n".join(columns(list(zip(*block, strict=True))) for block in blocks)


def _verdict(comparison: Comparison) -> str:
    counts = wording.run_counts(comparison) if wording.counts_vary(comparison) else {}
    rows = [["Algorithm", "Mean rank", "+/=/-", "Hochberg p", "Outcome", "Runs" if counts else ""]]
    for line in wording.standings(comparison):
        rows.append([line.label, line.rank, line.tally, line.p_hochberg, line.outcome, counts.get(line.label, "")])
    return columns(rows, right=(1, 2, 3))


def complexity(table: pd.DataFrame) -> str:
    rows = [[row.algorithm, *(f"{time:.1f}" for time in row[2:5]), f"{row.ratio:.2f}"] for row in table.itertuples()]
    return columns([["Algorithm", "T0 (ms)", "T1 (ms)", "T2 (ms)", "(T2-T1)/T0"], *rows], right=range(1, 5))


def summary(comparison: Comparison, with_errors: bool) -> str:
    """The verdict comes last, where it stays in view."""
    heading = f"{comparison.results.name}: {wording.subject(comparison)}, {wording.extent(comparison)}"
    parts = ["\n".join([heading, *(paragraph(f"! {caveat}") for caveat in comparison.caveats)])]
    if not comparison.fev.empty and (with_errors or not comparison.rivals):
        parts.append(_mean_errors(comparison))
    notes = [wording.zero_rule(comparison), wording.left_out(comparison)]
    if comparison.rivals:
        parts.append(_verdict(comparison))
        notes = [wording.sign_rule(comparison), wording.friedman_rule(comparison), *notes]
    return "\n\n".join([*parts, paragraph(" ".join(notes))])
