"""`ibeta-bench replay`."""

from pathlib import Path

import click

from ibeta_bench import limits
from ibeta_bench.cli.common import PATH, algorithms_option, figure_options, load_configs, note, whole
from ibeta_bench.store.folders import RESULTS
from ibeta_bench.text import counted


@click.command()
@click.argument("config")
@click.option("--functions", metavar="1,5-7", help="Functions, instead of the config's.")
@click.option("--runs", type=whole(limits.RUNS), help="The first N runs of each.  [default: the config's, at most 5]")
@algorithms_option
@click.option(
    "--store",
    type=PATH,
    metavar="DIR",
    help="Compare with this experiment, or folder of them.  [default: results/<name>]",
)
@click.option("--pdb", "debug", is_flag=True, help="If a run fails, open Python's debugger where it failed.")
@figure_options
@click.option("--out", type=PATH, metavar="DIR", help="Write here.  [default: results/<name>/replay]")
def replay(
    config: str,
    functions: str | None,
    runs: int | None,
    algorithms: tuple[str, ...],
    store: Path | None,
    debug: bool,
    no_figures: bool,
    figure_format: str,
    out: Path | None,
) -> None:
    """Do runs of CONFIG again step by step, and plot their diversity, F, CR and more.

    The runs need not be stored yet, and nothing is stored. A plug-in adds columns with search.record(name, value).
    """
    (loaded,) = load_configs([config], runs, functions)
    from ibeta_bench.report.replay import write_replay
    from ibeta_bench.running.replay import replay_runs, with_few_runs

    if not runs:
        loaded = with_few_runs(loaded)
    steps = replay_runs(loaded, algorithms, store, debug, lambda warning: note(f"Warning: {warning}"))
    folder = out or RESULTS / loaded.name / "replay"
    write_replay(steps, loaded, folder, None if no_figures else figure_format)
    click.echo(f"Wrote {counted(len(steps), 'step')} in {folder / 'steps.csv'}")
    if not no_figures:
        click.echo(f"Figures: {folder / 'figures'}")
