"""booktabs tables to \\input, and a document that holds them all."""

import math
import re
from collections.abc import Sequence

import pandas as pd

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.report import wording
from ibeta_bench.report.tex_escape import tex_escape

_RIVALS_PER_BLOCK = 4
_LONGEST_HEADING = 24
_SIGNS = {"+": " +", "=": " =", "-": " $-$", "": ""}

Row = Sequence[str]


def _table(
    name: str, caption: str, alignment: str, sections: Sequence[Sequence[Row]], note: str, caveats: Sequence[str] = ()
) -> str:
    """A float whose sections of rows are parted by rules. All but the caveats and the name is LaTeX already."""
    body = "\n\\midrule\n".join("\n".join(" & ".join(row) + r" \\" for row in rows) for rows in sections if rows)
    warning = f"\\textbf{{{tex_escape(' '.join(caveats))}}} " if caveats else ""
    return "\n".join(
        [
            r"\begin{table*}[tp]",
            r"\centering",
            f"\\caption{{{warning}{caption}}}",
            f"\\label{{tab:{re.sub(r'[^A-Za-z0-9:]+', '-', name)}}}",
            r"\scriptsize\setlength{\tabcolsep}{4pt}",
            f"\\sbox0{{\\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
            body,
            r"\bottomrule",
            r"\end{tabular}}",
            "% With graphicx loaded, a table that is too wide shrinks to fit.",
            r"\ifdim\wd0>\linewidth\ifdefined\resizebox\edef\tablebox{\noexpand\resizebox{\linewidth}{!}}\else"
            r"\let\tablebox\mbox\fi\else\let\tablebox\mbox\fi",
            r"\tablebox{\usebox0}\par\smallskip",
            f"\\parbox{{\\linewidth}}{{\\centering {note}}}",
            r"\end{table*}",
            "",
        ]
    )


def _heading(label: str) -> str:
    if len(label) <= _LONGEST_HEADING:
        return tex_escape(label)
    pieces = (tex_escape(label[k : k + 4]) for k in range(0, len(label), 4))
    return "\\parbox[b]{12em}{\\raggedright " + r"\allowbreak{}".join(pieces) + "}"


def _cell(cell: wording.Cell | None, with_count: bool) -> str:
    if cell is None:
        return "no runs"
    numbers = f"{cell.mean} ({cell.std})"
    return (
        (f"\\textbf{{{numbers}}}" if cell.best else numbers)
        + _SIGNS[cell.sign]
        + (f" [{cell.runs}]" if with_count else "")
    )


def _about(comparison: Comparison) -> str:
    return tex_escape(f"{wording.subject(comparison)} ({wording.extent(comparison)})")


def fev_tex(comparison: Comparison) -> str:
    """Wide tables are split into blocks, each of which repeats the control."""
    cells, tallies, with_counts = (
        wording.cells(comparison),
        wording.tallies(comparison),
        wording.counts_vary(comparison),
    )
    blocks = max(1, math.ceil(len(comparison.rivals) / _RIVALS_PER_BLOCK))
    per_block = math.ceil(len(comparison.rivals) / blocks)
    notes = [wording.sign_rule(comparison), "The best mean of a function is bold."] if comparison.rivals else []
    notes += [wording.zero_rule(comparison), *(["The number of runs is in square brackets."] if with_counts else [])]
    tables = []
    for block in range(blocks):
        labels = [comparison.control, *comparison.rivals[block * per_block : (block + 1) * per_block]]
        groups = [
            [
                [f"F{function}", *(_cell(cells.get((function, label)), with_counts) for label in labels)]
                for function in comparison.results.functions
                if function in members
            ]
            for members in comparison.results.suite.groups.values()
        ]
        total = [["+/=/-", *(tallies.get(label, "") for label in labels)]] if comparison.rivals else []
        part = f", part {block + 1} of {blocks}" if blocks > 1 else ""
        tables.append(
            _table(
                f"{comparison.results.name}:fev{f':{block + 1}' if block else ''}",
                f"Mean (standard deviation) of the error on {_about(comparison)}{part}.",
                "l" * (1 + len(labels)),
                [[["", *map(_heading, labels)]], *groups, total],
                tex_escape(" ".join(notes)),
                comparison.caveats,
            )
        )
    return "\n".join(tables)


def friedman_tex(comparison: Comparison) -> str:
    rows = [
        [_heading(line.label), line.rank, line.z.replace("-", "$-$"), line.p, line.p_hochberg, line.outcome, line.tally]
        for line in wording.standings(comparison)
    ]
    return _table(
        f"{comparison.results.name}:friedman",
        f"Mean ranks on {_about(comparison)}.",
        "lrrrrlr",
        [[["Algorithm", "Mean rank", "$z$", "$p$", "Hochberg $p$", "Outcome", "+/=/-"]], rows],
        tex_escape(f"{wording.friedman_rule(comparison)} {wording.sign_rule(comparison)}"),
        comparison.caveats,
    )


def groups_tex(comparison: Comparison) -> str:
    groups, totals = wording.group_tallies(comparison), wording.tallies(comparison)
    rows = [
        [_heading(rival), *(group[rival] for group in groups.values()), totals[rival]] for rival in comparison.rivals
    ]
    return _table(
        f"{comparison.results.name}:groups",
        f"+/=/- against {tex_escape(comparison.control)} by function group on {_about(comparison)}.",
        "l" + "r" * (1 + len(groups)),
        [[["Algorithm", *(group.capitalize() for group in groups), "All"]], rows],
        tex_escape(wording.sign_rule(comparison)),
        comparison.caveats,
    )


def complexity_tex(table: pd.DataFrame, name: str, subject: str, function: int) -> str:
    rows = [
        [_heading(row.algorithm), f"{row.t0:.1f}", f"{row.t1:.1f}", f"{row.t2:.1f}", f"{row.ratio:.2f}"]
        for row in table.itertuples()
    ]
    return _table(
        f"{name}:complexity",
        f"Algorithm complexity on {tex_escape(subject)}. Times are in milliseconds.",
        "lrrrr",
        [[["Algorithm", "$T_0$", "$T_1$", r"$\hat{T}_2$", r"$(\hat{T}_2 - T_1)/T_0$"]], rows],
        f"$T_0$: the competition's test loop. $T_1$: 200,000 evaluations of F{function}. "
        r"$\hat{T}_2$: the mean of five whole runs of 200,000 evaluations.",
    )


def document(comparison: Comparison, tables: Sequence[str]) -> str:
    """The tables are copied in, so that it compiles from any folder."""
    return "\n".join(
        [
            r"\documentclass[a4paper]{article}",
            r"\usepackage[T1]{fontenc}",
            r"\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}",
            r"\usepackage[margin=18mm]{geometry}",
            r"\usepackage{booktabs,graphicx}",
            "% Tables stand where they are written.",
            r"\makeatletter",
            r"\renewenvironment{table*}[1][]{\par\noindent\begin{minipage}{\linewidth}\def\@captype{table}}"
            r"{\end{minipage}\par\bigskip}",
            r"\makeatother",
            r"\setlength{\belowcaptionskip}{4pt}",
            r"\begin{document}",
            f"\\section*{{{tex_escape(comparison.results.name)}: {tex_escape(wording.subject(comparison))}}}",
            *tables,
            r"\end{document}",
            "",
        ]
    )
