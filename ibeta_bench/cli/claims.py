"""`ibeta-bench claims`."""

from pathlib import Path

import click

from ibeta_bench.cli.common import PATH, note
from ibeta_bench.errors import InputError
from ibeta_bench.store.folders import RESULTS


@click.command()
@click.argument("path", type=PATH, required=False)
def claims(path: Path | None) -> None:
    """Set the paper's claims beside what the runs show.

    PATH holds the paper's experiments; by default, results. In a checkout, results/paper has published runs.
    """
    if path is not None and not path.is_dir():
        raise InputError(f"{path}: no such folder. Give the folder that holds the experiments.")
    from ibeta_bench.analysis.comparison import Comparison
    from ibeta_bench.paper.claims import CLAIMS
    from ibeta_bench.paper.runs import find_paper_results
    from ibeta_bench.paper.scorecard import gaps, judge_claims, judge_means
    from ibeta_bench.paper.terminal import scorecard

    path = path or RESULTS
    comparisons = {name: Comparison(results) for name, results in find_paper_results(path, CLAIMS, note).items()}
    click.echo(scorecard(judge_claims(comparisons), judge_means(comparisons)))
    for gap in gaps(comparisons):
        note(gap)
    if not comparisons:
        published = (
            f", or read the published runs: ibeta-bench claims {path / 'paper'}" if (path / "paper").is_dir() else ""
        )
        note(f"\n{path} has none of the paper's experiments. Run one: ibeta-bench run cec17_d30{published}")
