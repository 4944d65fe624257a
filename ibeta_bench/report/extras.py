"""The tables that only some suites have: the best solutions, the expected running times, and centre bias."""

import math
from collections.abc import Iterator

from ibeta_bench.analysis.centre_bias import BIASED_ABOVE, MOVED_GROUPS
from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.problems.centre_bias.catalog import comparable_formulas
from ibeta_bench.problems.centre_bias.groups import FORMULAS
from ibeta_bench.report import wording
from ibeta_bench.report.numbers import scientific, with_digits
from ibeta_bench.report.tables import Table, about

_COORDINATES_SHOWN = 30
_TARGETS_SHOWN = 1.0, 1e-4, 1e-8
_ALGORITHMS_PER_TABLE = 6


def _point(x: str) -> str:
    coordinates = x.split()
    shown = ", ".join(f"{float(each):.10g}" for each in coordinates[:_COORDINATES_SHOWN])
    return shown + ", …" * (len(coordinates) > _COORDINATES_SHOWN)


def solutions(comparison: Comparison) -> Iterator[Table]:
    for number, (problem, own) in enumerate(comparison.solutions.groupby("problem", sort=False), 1):
        violations = [scientific(each) if each else "0" for each in own["violation"]]
        labels = [wording.marked(comparison, label) for label in own["algorithm"]]
        columns = labels, map(with_digits, own["value"]), violations, map(_point, own["x"])
        yield Table(
            f"solutions:{number}",
            f"The best run of each algorithm on {problem}, of {wording.subject(comparison)}.",
            ["Algorithm", "Value", "Violation", "x"],
            [list(row) for row in zip(*columns, strict=True)],
            "The violation is the mean of max(0, g). A point is rounded here, which may make it infeasible; "
            "solutions.csv has all its digits. " + wording.early_ends(comparison),
        )


def expected_running_times(comparison: Comparison) -> Iterator[Table]:
    labels, ert = comparison.results.labels, comparison.ert
    for number, target in enumerate(_TARGETS_SHOWN if len(ert) else (), 1):
        cells = {
            (row.function, row.algorithm): f"{row.ert:,.0f} ({row.successes}/{row.runs})".replace("inf", "none")
            for row in ert.itertuples()
            if math.isclose(row.target, target)
        }
        for first in range(0, len(labels), _ALGORITHMS_PER_TABLE):
            block = labels[first : first + _ALGORITHMS_PER_TABLE]
            yield Table(
                f"ert:{number}:{first}" if first else f"ert:{number}",
                f"Expected running time (ERT) to an error of {target:g} on {about(comparison)}.",
                ["", *(wording.marked(comparison, label) for label in block)],
                [
                    [comparison.results.suite.name_of(f), *(cells.get((f, label), "no runs") for label in block)]
                    for f in comparison.results.functions
                ],
                "ERT is the evaluations of all runs until they reached that error or ended, divided by the number of "
                "runs that reached it. Those runs are counted in brackets. " + wording.early_ends(comparison, block),
            )


def _ratio(ratio: float) -> str:
    if math.isnan(ratio):
        return "no runs"
    return f"{ratio:.2f}" if 0.01 <= ratio < 1000 else scientific(ratio)


def centre_bias(comparison: Comparison) -> Iterator[Table]:
    """Yield the table of centre bias, if the setting has the runs for one."""
    if comparison.centre_bias.empty:
        return
    counts = [len(comparable_formulas(set(comparison.ranked_functions), group)) for group in MOVED_GROUPS]
    used = f"the {FORMULAS} functions"
    if counts != [FORMULAS, FORMULAS]:
        used = f"only {counts[0]} (near) and {counts[1]} (far) of {used}"
    rows = [
        [wording.marked(comparison, row.algorithm), _ratio(row.near), _ratio(row.far)]
        for row in comparison.centre_bias.itertuples()
    ]
    least = comparison.least_mean
    note = (
        f"A figure is the mean error with the optimum moved, divided by that with the optimum at the centre, as the "
        f"geometric mean over {used}. Means below {least:g} count as {least:g}. Near 1 there is no bias, and "
        f"Kudela calls a method biased above {BIASED_ABOVE}. This is a variation of his test, which has 13 functions "
        "and only the near shift."
    )
    caption = f"How much larger the errors are when the optimum is moved, on {about(comparison)}."
    yield Table(
        "centre-bias", caption, ["Algorithm", "Near", "Far"], rows, wording.joined(note, wording.early_ends(comparison))
    )
