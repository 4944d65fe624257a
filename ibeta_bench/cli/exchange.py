"""`ibeta-bench import` and `ibeta-bench export`."""

from pathlib import Path

import click

from ibeta_bench.cli.common import PATH, note, suggest_report, whole
from ibeta_bench.errors import InputError
from ibeta_bench.suites.catalog import find_suite
from ibeta_bench.text import counted


@click.command("import")
@click.argument("source", type=PATH)
@click.option("--into", type=PATH, required=True, metavar="EXPERIMENT_DIR", help="It is made if need be.")
@click.option("--label", help="The algorithm's name in tables, instead of the source's.")
@click.option("--suite", help="For a new experiment: cec2013 or cec2017.")
@click.option("--dimension", type=whole(10_000), help="For a new experiment.")
@click.option(
    "--numbering",
    type=click.Choice(["1-30", "1-29"]),
    help="How the source numbers CEC 2017: with F2, as the C code, or without, as the final report.",
)
def import_(
    source: Path, into: Path, label: str | None, suite: str | None, dimension: int | None, numbering: str | None
) -> None:
    """Add outside results to an experiment.

    SOURCE is a folder of CEC result files (NAME_function_D.txt), or a CSV with algorithm,function,run,fev.
    """
    from ibeta_bench.exchange.importer import Request, import_results

    request = Request(source, into, label, find_suite(suite) if suite else None, dimension, numbering)
    additions, remarks = import_results(request)
    for remark in remarks:
        note(remark)
    for addition in additions:
        functions = len({run.function for run in addition.new_runs})
        added = (
            f"{counted(len(addition.new_runs), 'run')} on {counted(functions, 'function')}" if functions else "nothing"
        )
        click.echo(
            f"{addition.label}: added {added}{f'; {addition.known:,} already stored' if addition.known else ''}."
        )
    suggest_report(into)


@click.command()
@click.argument("experiment", type=PATH, metavar="EXPERIMENT_DIR")
@click.option("--to", "folder", type=PATH, required=True, metavar="DIR", help="Where the files go.")
def export(experiment: Path, folder: Path) -> None:
    """Write an experiment's runs as CEC result files."""
    from ibeta_bench.exchange.cec_files import write_result_files
    from ibeta_bench.store.results import load_results

    results = load_results(experiment, with_traces=True)
    if results.runs.empty:
        raise InputError(f"{experiment}: no runs are stored yet. Give the `run` command first.")
    count, finals_only = write_result_files(results, folder)
    for label in finals_only:
        note(f"{label} was imported without checkpoints, so its files hold the final errors alone.")
    click.echo(f"Wrote {counted(count, 'file')} in {folder}")
