"""The summary in the terminal."""

import shutil
import textwrap
from collections.abc import Sequence

import pandas as pd

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.analysis.study import Study
from ibeta_bench.report import extras, opposition, tables, wording
from ibeta_bench.report.tables import Table
from ibeta_bench.report.wording import Scope

_LEAST_WIDTH = 80
_MOST_WARNINGS = 10


def _width() -> int:
    return max(_LEAST_WIDTH, shutil.get_terminal_size().columns)


def paragraph(text: str, indent: str = "") -> str:
    """The indent is that of the lines after the first."""
    return textwrap.fill(
        text, min(_width(), 120), subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )


def columns(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> str:
    """Aligned text. The columns listed in `right` are set flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(cell.rjust(widths[k]) if k in right else cell.ljust(widths[k]) for k, cell in enumerate(row))
        for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)


def _cell(cell: wording.Cell) -> str:
    return f"{cell.mean} {cell.sign}{'†' * cell.against_means}".rstrip() + cell.counted(always=False)


def _mean_errors(comparison: Comparison) -> str:
    """In as many blocks as the terminal's width asks for."""
    cells, functions = wording.cells(comparison), comparison.results.functions
    blocks: list[list[list[str]]] = []
    room, names = 0, [f"Mean {wording.quantity(comparison)}", *map(comparison.results.suite.name_of, functions)]
    for label in comparison.results.labels:
        found = (cells.get((function, label)) for function in functions)
        column = [wording.marked(comparison, label), *(_cell(cell) if cell else "" for cell in found)]
        needed = max(map(len, column)) + 2
        if needed > room:
            blocks.append([names])
            room = _width() - max(map(len, names))
        blocks[-1].append(column)
        room -= needed
    return "\n\n".join(columns(list(zip(*block, strict=True))) for block in blocks)


def _table(table: Table) -> str:
    right = [k for k, name in enumerate(table.header) if k and name not in ("Runs", *table.texts)]
    return columns([table.header, *table.rows], right)


def _verdict(scope: Scope) -> str:
    table = tables.verdict(scope)
    if isinstance(scope, Comparison) and wording.counts_vary(scope):
        counts = wording.run_counts(scope)
        rows = [[*row, counts[line.label]] for row, line in zip(table.rows, wording.standings(scope), strict=True)]
        table = table._replace(header=[*table.header, "Runs"], rows=rows)
    return _table(table)


def complexity(table: pd.DataFrame) -> str:
    rows = [[row.algorithm, *(f"{time:.1f}" for time in row[2:5]), f"{row.ratio:.2f}"] for row in table.itertuples()]
    return columns([["Algorithm", "T0 (ms)", "T1 (ms)", "T2 (ms)", "(T2-T1)/T0"], *rows], right=range(1, 5))


def _heading(name: str, scope: Scope) -> str:
    lines = [f"{name}{wording.subject(scope)}, {wording.extent(scope)}", *(f"! {caveat}" for caveat in scope.caveats)]
    return "\n".join([lines[0], *map(paragraph, lines[1:])])


def warning_lines(warnings: Sequence[str]) -> list[str]:
    """Return a line for each of the first stored warnings, and one that counts the others."""
    lines = [f"Warning: {warning}" for warning in warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        lines.append(f"Warning: these are {_MOST_WARNINGS} of {len(warnings):,}. The report's CAVEATS.txt has all.")
    return lines


def _captioned(table: Table, with_note: bool) -> str:
    """Return a table beneath its caption. Without its whole note, it gets the note's first sentence."""
    note = table.note if with_note else table.note.partition(". ")[0] + "."
    return "\n".join([paragraph(table.caption), _table(table), paragraph(note)])


def _own_questions(study: Study, in_full: bool) -> list[str]:
    """Return the tables that follow the verdict: opposition against two or more hosts, and centre bias."""
    against_hosts = opposition.table(study) if opposition.host_count(study) > 1 else None
    found = [against_hosts, *(table for each in study.comparisons for table in extras.centre_bias(each))]
    return [_captioned(table, in_full or table is against_hosts) for table in found if table]


def _summary_of_budgets(study: Study, in_full: bool) -> str:
    """Return a verdict for each budget, since no test pools over budgets."""
    parts = [_heading(f"{study.name}: ", study)]
    for part in study.by_budget:
        heading = f"{wording.subject(part)}, {wording.extent(part)}"
        if part.rivals:
            note = [paragraph(wording.friedman_rule(part))] if in_full else []
            parts.append("\n".join([heading, _verdict(part), *note]))
        else:
            parts += [f"{each.results.title}\n{_mean_errors(each)}" for each in part.comparisons]
    rules = [wording.sign_rule(study), wording.resolution_rule(study)] if in_full else [wording.short_key(study)]
    notes = [*(rules if study.rivals else []), wording.zero_rule(study), wording.early_ends(study)]
    parts.append(paragraph(wording.joined(*notes, wording.left_out(study))))
    parts += _own_questions(study, in_full)
    parts += [_captioned(score, True) for score in tables.scores(study) if in_full]
    return "\n\n".join(parts)


def summary(study: Study, in_full: bool) -> str:
    """In full, with the errors of one setting, or with the verdict of each of several."""
    if study.has_several_budgets:
        return _summary_of_budgets(study, in_full)
    first, several = study.comparisons[0], len(study.comparisons) > 1
    scope: Scope = study if several else first
    parts = [_heading(f"{study.name}: ", scope)]
    notes = [wording.zero_rule(scope), wording.early_ends(scope)]
    if not several and not first.fev.empty and (in_full or not study.rivals):
        parts.append(_mean_errors(first))
        notes += [wording.dagger_rule(wording.cells(first)), wording.count_rule(first) if first.shows_values else ""]
    for score in tables.scores(study) if in_full else ():
        parts.append(_captioned(score, with_note=True))
    if study.rivals:
        parts.append(_verdict(scope))
        verbose = [tables.verdict(scope).note, notes[0], *notes[2:]]
        notes = verbose if in_full else [wording.short_key(scope), wording.early_ends(scope)]
    parts.append(paragraph(wording.joined(*notes, wording.left_out(scope))))
    parts += _own_questions(study, in_full)
    for each in study.comparisons if several and (in_full or not study.rivals) else ():
        parts.append(f"{_heading('', each)}\n{_verdict(each) if each.rivals else _mean_errors(each)}")
    return "\n\n".join(parts)
