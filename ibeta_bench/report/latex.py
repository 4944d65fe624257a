"""booktabs tables to \\input, and a document that holds them all."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product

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
_LINES_PER_FLOAT = 40
_LONGEST_ROW_LABEL = 40
_CHARACTERS_PER_LINE = 75
_LONGEST_HEADING = 24
_COLUMN_POINTS, _GAP_POINTS = 252, 6
"""A column of IEEEtran or elsarticle, and the space between two cells."""
_CHARACTER_POINTS = {r"[mwMW+=%]": 5.2, r"[A-Z]": 4.6, r"[ .,/()ijlft-]": 2.2, r".": 3.5}
"""Roughly, in 7 pt Times."""
_SIGNS = {"+": " +", "=": " =", "-": " $-$", "": ""}
_SYMBOLS = {"p": "$p$", "Hochberg p": "Hochberg $p$", "R+": "$R^+$", "R-": "$R^-$", "z": "$z$"}

Row = Sequence[str]


@cache
def _points_of(character: str) -> float:
    return next(size for kind, size in _CHARACTER_POINTS.items() if re.match(kind, character))


def _fits_a_column(rows: Sequence[Row]) -> bool:
    def points(cell: str) -> float:
        return sum(map(_points_of, re.sub(r"\\[A-Za-z]+|[{}$^\\]", "", cell)))

    widths = [max(map(points, column)) for column in zip(*rows, strict=True)]
    return sum(widths) + _GAP_POINTS * (len(widths) - 1) <= _COLUMN_POINTS


def _label(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9:]+", "-", name)


def _table(
    name: str, caption: str, alignment: str, sections: Sequence[Sequence[Row]], note: str, caveats: Sequence[str] = ()
) -> str:
    """A float whose sections of rows are parted by rules. All but the caveats and the name is LaTeX already."""
    kind = "table" if _fits_a_column([row for rows in sections for row in rows]) else "table*"
    name, warning = _label(name), tex_escape(" ".join(caveats))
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
    notes = [wording.sign_rule(comparison), wording.bold_rule(comparison)] if comparison.rivals else []
    notes += [wording.zero_rule(comparison), wording.resolution_rule(comparison)]
    notes, suite = [*notes, wording.count_rule(comparison)], comparison.results.suite
    tables, subject = [], tex_escape(about(comparison))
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
        dagger = wording.dagger_rule(
            {at: cells[at] for at in product(comparison.results.functions, labels) if at in cells}
        )
        part = f", part {block + 1} of {blocks}" if blocks > 1 else ""
        tables.append(
            _table(
                f"{prefix}:fev{f':{block + 1}' if block else ''}",
                f"Mean (standard deviation) of the {quantity} on {subject}{part}.",
                "l" * (1 + len(labels)),
                [[["", *(_heading(wording.marked(comparison, label)) for label in labels)]], *groups, total],
                tex_escape(wording.joined(*notes, dagger, wording.early_ends(comparison, labels))),
                comparison.caveats,
            )
        )
    return "\n".join(tables)


def _row_label(label: str) -> str:
    """A row has more room than a column."""
    return tex_escape(label) if len(label) <= _LONGEST_ROW_LABEL else _lines(tex_escape(label), _LONGEST_ROW_LABEL)


def _lines(cell: str, characters: int) -> str:
    return f"\\parbox[t]{{{characters / 2:g}em}}{{\\raggedright\\hangindent1em {cell}\\strut}}"


def _table_cell(text: str, is_text: bool) -> str:
    """A point, or a list of parameters, may take several lines."""
    cell = _signed(tex_escape(text) if is_text else text)
    return cell if len(text) <= _CHARACTERS_PER_LINE else _lines(cell, _CHARACTERS_PER_LINE)


def _floats(rows: Sequence[Row]) -> Iterator[range]:
    """The rows of each."""
    first = lines = 0
    for k, (label, *cells) in enumerate(rows):
        shares = len(label) / _LONGEST_ROW_LABEL, *(len(cell) / _CHARACTERS_PER_LINE for cell in cells)
        if (lines := lines + (own := max(1, math.ceil(max(shares))))) > _LINES_PER_FLOAT and k > first:
            yield range(first, k)
            first, lines = k, own
    yield range(first, len(rows))


def table_tex(table: Table, prefix: str, caveats: Sequence[str]) -> str:
    """A long table goes on in further floats."""
    header = [
        _SYMBOLS.get(name) or (_heading(name) if table.header[0] == "" else tex_escape(name)) for name in table.header
    ]
    are_texts = [name in table.texts for name in table.header[1:]]
    rows = [[_row_label(label), *map(_table_cell, cells, are_texts)] for label, *cells in table.rows]
    return "\n".join(
        _table(
            f"{prefix}:{table.name}{f':{own.start}' if own.start else ''}",
            tex_escape(table.caption) + (" Continued." if own.start else ""),
            "l" + "".join("l" if is_text else "r" for is_text in are_texts),
            [[header], rows[own.start : own.stop]],
            tex_escape(table.note),
            caveats,
        )
        for own in _floats(table.rows)
    )


def figure_tex(file: str, name: str, caption: str, caveats: Sequence[str], is_wide: bool) -> str:
    warning, template = tex_escape(" ".join(caveats)), _TEMPLATES.get_template("figure.tex")
    return template.render(file=file, name=_label(name), caption=tex_escape(caption), warning=warning, is_wide=is_wide)


def statistics_tex(comparison: Comparison, prefix: str) -> str:
    """The table that the competitions ask for, one for each algorithm."""
    tables, name_of, subject = [], comparison.results.suite.name_of, wording.subject(comparison)
    shown = with_digits if comparison.shows_values else scientific
    quantity = wording.quantity(comparison).capitalize()
    for number, (label, own) in enumerate(comparison.fev.groupby("algorithm", sort=False), 1):
        rows = [
            [name_of(row.function), *map(shown, (row.best, row.worst, row.median, row.mean)), scientific(row.std)]
            + [f"{row.feasible}/{row.runs}"] * comparison.shows_values
            for row in own.itertuples()
        ]
        runs = wording.span(own["runs"].min(), own["runs"].max())
        table = Table(
            f"statistics:{number}",
            f"{quantity}s of {wording.marked(comparison, label)} on {subject} ({runs}).",
            ["", "Best", "Worst", "Median", "Mean", "Std"] + ["Feasible"] * comparison.shows_values,
            rows,
            wording.joined(wording.zero_rule(comparison), wording.early_ends(comparison, [label])),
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
