"""`ibeta-bench claims`."""

from pathlib import Path

import click

from ibeta_bench.cli.common import PATH, note
from ibeta_bench.errors import InputError
from ibeta_bench.store.folders import RESULTS, experiments_in


@click.command()
@click.argument("path", type=PATH, required=False)
@click.option(
    "--all", "in_full", is_flag=True, help="Give every claim and every mean, and not only what does not hold."
)
def claims(path: Path | None, in_full: bool) -> None:
    """Set the paper's claims beside what the runs show.

    PATH holds the paper's experiments; by default, results. In a checkout, results/paper has published runs.
    """
    if path is not None and not path.is_dir():
        raise InputError(f"{path}: no such folder. Give the folder that holds the experiments.")
    from ibeta_bench.paper.runs import paper_comparisons
    from ibeta_bench.paper.scorecard import gaps, judge_claims, judge_means
    from ibeta_bench.paper.terminal import scorecard, summary

    path = path or RESULTS
    comparisons = paper_comparisons(experiments_in(path), note)
    verdicts = judge_claims(comparisons), judge_means(comparisons)
    for gap in gaps(comparisons):
        note(gap)
    click.echo(f"{scorecard(*verdicts)}\n\n{summary(*verdicts)}" if in_full else summary(*verdicts))
    if not comparisons:
        published = (
            f", or read the published runs: ibeta-bench claims {path / 'paper'}" if (path / "paper").is_dir() else ""
        )
        note(f"\n{path} has none of the paper's experiments. Run one: ibeta-bench run cec17_d30{published}")
