"""booktabs tables to \\input, and a document that holds them all."""

import math
import re
from collections.abc import Sequence

import pandas as pd
from jinja2 import Environment, PackageLoader

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.report import wording
from ibeta_bench.report.numbers import scientific, with_digits
from ibeta_bench.report.tables import Table, about
from ibeta_bench.report.tex_escape import tex_escape

# LaTeX is full of braces, so blocks are <% … %>, values << … >> and comments <# … #>.
_TEMPLATES = Environment(
    "<%", "%>", "<<", ">>", "<#", "#>", loader=PackageLoader(__package__), trim_blocks=True, keep_trailing_newline=True
)
_RIVALS_PER_BLOCK = 4
_ROWS_PER_FLOAT = 40
_CHARACTERS_PER_LINE = 75
_LONGEST_HEADING = 24
_COLUMN_POINTS, _GAP_POINTS = 252, 6
"""A column of IEEEtran or elsarticle, and the space between two cells."""
_CHARACTER_POINTS = {r"[mwMW+=%]": 5.2, r"[A-Z]": 4.6, r"[ .,/()ijlft-]": 2.2, r".": 3.5}
"""Roughly, in 7 pt Times."""
_SIGNS = {"+": " +", "=": " =", "-": " $-$", "": ""}
_SYMBOLS = {"p": "$p$", "Hochberg p": "Hochberg $p$", "R+": "$R^+$", "R-": "$R^-$", "z": "$z$"}

Row = Sequence[str]


def _fits_a_column(rows: Sequence[Row]) -> bool:
    def points(cell: str) -> float:
        text = re.sub(r"\\[A-Za-z]+|[{}$^\\]", "", cell)
        return sum(next(size for kind, size in _CHARACTER_POINTS.items() if re.match(kind, each)) for each in text)

    widths = [max(map(points, column)) for column in zip(*rows, strict=True)]
    return sum(widths) + _GAP_POINTS * (len(widths) - 1) <= _COLUMN_POINTS


def _table(
    name: str, caption: str, alignment: str, sections: Sequence[Sequence[Row]], note: str, caveats: Sequence[str] = ()
) -> str:
    """A float whose sections of rows are parted by rules. All but the caveats and the name is LaTeX already."""
    kind = "table" if _fits_a_column([row for rows in sections for row in rows]) else "table*"
    name, warning = re.sub(r"[^A-Za-z0-9:]+", "-", name), tex_escape(" ".join(caveats))
    return _TEMPLATES.get_template("table.tex").render(
        kind=kind, name=name, warning=warning, caption=caption, alignment=alignment, sections=sections, note=note
    )


def _heading(label: str) -> str:
    if len(label) <= _LONGEST_HEADING:
        return tex_escape(label)
    return f"\\parbox[b]{{12em}}{{\\raggedright {tex_escape(label)}\\strut}}"


def _signed(numbers: str) -> str:
    return re.sub(r"(^|, )-", r"\1$-$", numbers)


def _cell(cell: wording.Cell | None, with_count: bool) -> str:
    if cell is None:
        return "no runs"
    numbers = f"{_signed(cell.mean)} ({cell.std})".removesuffix(" (n/a)" * (cell.mean == "infeasible"))
    return (
        (f"\\textbf{{{numbers}}}" if cell.best else numbers)
        + _SIGNS[cell.sign]
        + (r"$^\dagger$" if cell.against_means else "")
        + cell.counted(with_count)
    )


def fev_tex(comparison: Comparison, prefix: str) -> str:
    """Wide tables are split into blocks, each of which repeats the control."""
    cells, tallies = wording.cells(comparison), wording.tallies(comparison)
    with_counts, quantity = wording.counts_vary(comparison), wording.quantity(comparison)
    blocks = max(1, math.ceil(len(comparison.rivals) / _RIVALS_PER_BLOCK))
    per_block = math.ceil(len(comparison.rivals) / blocks)
    notes = [wording.sign_rule(comparison), "The best mean of a function is bold."] if comparison.rivals else []
    notes += [wording.zero_rule(comparison), wording.resolution_rule(comparison), wording.early_ends(comparison)]
    notes, suite = [*notes, wording.count_rule(comparison)], comparison.results.suite
    tables = []
    for block in range(blocks):
        labels = [comparison.control, *comparison.rivals[block * per_block : (block + 1) * per_block]]
        groups = [
            [
                [_row_label(suite.name_of(f)), *(_cell(cells.get((f, label)), with_counts) for label in labels)]
                for f in comparison.results.functions
                if f in members
            ]
            for members in suite.groups.values()
        ]
        total = [["+/=/-", *(tallies.get(label, "") for label in labels)]] if comparison.rivals else []
        dagger = wording.dagger_rule({at: cells[at] for at in cells if at[1] in labels})
        part = f", part {block + 1} of {blocks}" if blocks > 1 else ""
        tables.append(
            _table(
                f"{prefix}:fev{f':{block + 1}' if block else ''}",
                f"Mean (standard deviation) of the {quantity} on {tex_escape(about(comparison))}{part}.",
                "l" * (1 + len(labels)),
                [[["", *map(_heading, labels)]], *groups, total],
                tex_escape(wording.joined(*notes, dagger)),
                comparison.caveats,
            )
        )
    return "\n".join(tables)


def _row_label(label: str) -> str:
    """A row has more room than a column."""
    return tex_escape(label) if len(label) <= 40 else _heading(label)


def _number_cell(text: str) -> str:
    """A point may take several lines."""
    cell = _signed(text).replace("…", r"\dots")
    return cell if len(text) < _CHARACTERS_PER_LINE else f"\\parbox[t]{{38em}}{{\\raggedright {cell}\\strut}}"


def table_tex(table: Table, prefix: str, caveats: Sequence[str]) -> str:
    """A long table goes on in further floats."""
    header = [_SYMBOLS.get(name) or tex_escape(name) for name in table.header]
    alignment = "l" + "".join("l" if name in ("Outcome", "x") else "r" for name in table.header[1:])
    rows = [[_row_label(label), *map(_number_cell, cells)] for label, *cells in table.rows]
    per_float = _ROWS_PER_FLOAT // (1 + max((len(row[-1]) for row in table.rows), default=0) // _CHARACTERS_PER_LINE)
    return "\n".join(
        _table(
            f"{prefix}:{table.name}{f':{first}' if first else ''}",
            tex_escape(table.caption) + (" Continued." if first else ""),
            alignment,
            [[header], rows[first : first + per_float]],
            tex_escape(table.note),
            caveats,
        )
        for first in range(0, max(1, len(rows)), per_float)
    )


def statistics_tex(comparison: Comparison, prefix: str) -> str:
    """The table that the competitions ask for, one for each algorithm."""
    tables, name_of = [], comparison.results.suite.name_of
    shown = with_digits if comparison.shows_values else scientific
    for number, (label, own) in enumerate(comparison.fev.groupby("algorithm", sort=False), 1):
        rows = [
            [name_of(row.function), *map(shown, (row.best, row.worst, row.median, row.mean)), scientific(row.std)]
            + [f"{row.feasible}/{row.runs}"] * comparison.shows_values
            for row in own.itertuples()
        ]
        runs = wording.span(own["runs"].min(), own["runs"].max())
        table = Table(
            f"statistics:{number}",
            f"{wording.quantity(comparison).capitalize()}s of {label} on {wording.subject(comparison)} ({runs}).",
            ["", "Best", "Worst", "Median", "Mean", "Std"] + ["Feasible"] * comparison.shows_values,
            rows,
            wording.zero_rule(comparison),
        )
        tables.append(table_tex(table, prefix, comparison.caveats))
    return "\n".join(tables)


def complexity_tex(table: pd.DataFrame, name: str, subject: str, function: int, caveat: str) -> str:
    rows = [
        [_row_label(row.algorithm), f"{row.t0:.1f}", f"{row.t1:.1f}", f"{row.t2:.1f}", f"{row.ratio:.2f}"]
        for row in table.itertuples()
    ]
    return _table(
        f"{name}:complexity",
        f"Algorithm complexity on {tex_escape(subject)}. Times are in milliseconds.",
        "lrrrr",
        [[["Algorithm", "$T_0$", "$T_1$", r"$\hat{T}_2$", r"$(\hat{T}_2 - T_1)/T_0$"]], rows],
        f"$T_0$: the competition's test loop. $T_1$: 200,000 evaluations of F{function}. "
        r"$\hat{T}_2$: the mean of five whole runs of 200,000 evaluations.",
        [caveat],
    )


def document(title: str, tables: Sequence[str]) -> str:
    """The tables are copied in, so that it compiles from any folder."""
    return _TEMPLATES.get_template("report.tex").render(title=tex_escape(title), tables=tables)
