"""The table and the figure that say whether opposition helps each host."""

from functools import partial
from typing import TYPE_CHECKING

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.analysis.opposition import MOST_EXACT_PAIRS, least_p
from ibeta_bench.analysis.study import Study
from ibeta_bench.report import wording
from ibeta_bench.report.tables import Table, about
from ibeta_bench.text import counted

if TYPE_CHECKING:
    from ibeta_bench.report.rendering import Plot

_LONGEST_IN_A_COLUMN = 28


def _with_hosts(study: Study) -> list[Comparison]:
    return [each for each in study.comparisons if each.opposition_verdicts]


def host_count(study: Study) -> int:
    """Return how many hosts have runs both without and with opposition."""
    return len({verdict.host for each in study.comparisons for verdict in each.opposition_verdicts})


def _too_few_pairs(comparisons: list[Comparison], alpha: float) -> str:
    """Return a sentence on the tests that could not have been significant, if there are any."""
    counts = [pairs for each in comparisons for of_algorithm in each.pair_counts.values() for pairs in of_algorithm]
    powerless = sum(least_p(pairs) >= alpha for pairs in counts)
    if powerless:
        return f"In {powerless:,} of the {counted(len(counts), 'test')}, there are too few pairs for significance."
    rows = [found for each in comparisons for found in each.pair_counts.values() if found]
    powerless = sum(len(row) * least_p(max(row)) >= alpha for row in rows)
    if powerless:
        return (
            f"In {powerless:,} of the {counted(len(rows), 'row')}, there are too few pairs to survive the correction."
        )
    return ""


def _tiny_differences(comparisons: list[Comparison]) -> str:
    tiny = sum(each.opposition_signs_on_tiny_differences for each in comparisons)
    if not tiny:
        return ""
    return f"Of the signs + and -, {tiny:,} rest{'s' * (tiny == 1)} on differences below 1e-8."


def _method(comparisons: list[Comparison]) -> str:
    alpha = comparisons[0].alpha
    step = max(each.step for each in comparisons)
    most_pairs = max(pairs for each in comparisons for counts in each.pair_counts.values() for pairs in counts)
    return wording.joined(
        "The host is the same DE without opposition. Run r of the two is a pair, and each function gets an exact, "
        f"two-sided Wilcoxon signed-rank test at {alpha:g}. Holm's correction is over the functions of one row.",
        f"Differences below {step:g} are dropped." if step else "",
        f"Above {MOST_EXACT_PAIRS} pairs that differ, the normal approximation is used."
        if most_pairs > MOST_EXACT_PAIRS
        else "",
        _tiny_differences(comparisons),
        _too_few_pairs(comparisons, alpha),
    )


def table(study: Study) -> Table | None:
    """Return a row for each algorithm whose host is there. With several settings, each has rows of its own."""
    comparisons = _with_hosts(study)
    if not comparisons:
        return None
    names_settings = len(study.comparisons) > 1
    rows = []
    for comparison in comparisons:
        setting = [comparison.results.title] if names_settings else []
        for verdict in comparison.opposition_verdicts:
            tallies = [str(verdict.before_correction), str(verdict.after_correction)]
            rows.append([verdict.algorithm, verdict.host, *setting, *tallies])
    texts = ["Host", "Setting"] if names_settings else ["Host"]
    key = "+/=/-: on how many functions opposition helps, makes no significant difference, and harms."
    return Table(
        "opposition",
        f"Each algorithm against its own host on {about(Study(comparisons))}.",
        ["Algorithm", *texts, "+/=/-", "After Holm"],
        rows,
        wording.joined(key, _method(comparisons)),
        texts,
    )


def figure(study: Study) -> "Plot | None":
    """Return a bar for each row of the table."""
    # matplotlib is slow to import.
    from ibeta_bench.report import drawing
    from ibeta_bench.report.canvas import Frame
    from ibeta_bench.report.rendering import Plot

    comparisons = _with_hosts(study)
    if not comparisons:
        return None
    bars = []
    for comparison in comparisons:
        for verdict in comparison.opposition_verdicts:
            label = verdict.algorithm
            if len(study.comparisons) > 1:
                label = f"{label}, {comparison.results.title}"
            before, after = verdict.before_correction, verdict.after_correction
            bars.append(drawing.HostBar(label, before.helps, after.helps, before.harms, after.harms))
    most = max(sum(verdict.before_correction) for each in comparisons for verdict in each.opposition_verdicts)
    caption = wording.joined(
        "The functions on which opposition harms its host (left) and helps it (right), "
        f"on {about(Study(comparisons))}. The dark parts stay significant after Holm's correction.",
        _method(comparisons),
    )
    is_wide = max(len(bar.label) for bar in bars) > _LONGEST_IN_A_COLUMN
    draw = partial(drawing.opposition, Frame({}, "Functions: harms ← → helps", ""), bars, most, is_wide)
    return Plot(draw, caption, study.caveats_without_ranks, is_wide)
