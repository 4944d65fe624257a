"""The overview of the published experiments, which opens with the verdict on the paper's claims."""

from collections.abc import Mapping
from pathlib import Path

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.paper import scorecard
from ibeta_bench.paper.claims import UNDECIDED
from ibeta_bench.report.page import Entry, overview_page


def paper_page(comparisons: Mapping[str, Comparison], entries: list[Entry], folder: Path) -> str:
    claims, means = scorecard.judge_claims(comparisons), scorecard.judge_means(comparisons)
    return overview_page(
        entries,
        folder,
        Path(__file__).with_name("page.html").read_text(encoding="utf-8"),
        totals=scorecard.totals(claims, means),
        readings=scorecard.READINGS,
        claims=list(claims.itertuples()),
        means=means,
        undecided=UNDECIDED,
    )
