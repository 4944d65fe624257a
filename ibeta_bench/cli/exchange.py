"""`ibeta-bench import` and `ibeta-bench export`."""

from pathlib import Path
from typing import Any

import click

from ibeta_bench.cli.common import PATH, note, suggest_report, whole
from ibeta_bench.errors import InputError
from ibeta_bench.problems.bbob.catalog import BBOB
from ibeta_bench.problems.cec.catalog import CEC_SUITES, find_cec_suite
from ibeta_bench.store.naming import budget_tag
from ibeta_bench.text import counted, listed


@click.command("import")
@click.argument("source", type=PATH)
@click.option("--into", type=PATH, required=True, metavar="EXPERIMENT_DIR", help="It is made if need be.")
@click.option("--label", help="The algorithm's name in tables, instead of the source's.")
@click.option("--suite", help="Such as cec2017, where neither the source nor the experiment tells it.")
@click.option("--dimension", type=whole(10_000), help="Likewise; or to take only this one.")
@click.option(
    "--numbering",
    type=click.Choice(["1-30", "1-29"]),
    help="How the source numbers CEC 2017: with F2, as the C code, or without, as the final report.",
)
@click.option("--values", type=click.Choice(["errors", "raw"]), help="Errors, or f(best) with f* still added.")
@click.option(
    "--layout",
    type=click.Choice(["run-columns", "run-rows", "finals"]),
    help="Each column is one run's curve; each row is; or each number is a run's final error.",
)
@click.option(
    "--names", type=click.Choice(["function-first", "dimension-first"]), help="The order of the numbers in A_10_30.txt."
)
@click.option(
    "--optima",
    type=click.Choice(["1-30", "1-29"]),
    help="With raw values numbered 1-29: the C code's f*, or the report's.",
)
@click.option("--pattern", help="How the files are named, such as '{algorithm}_F{function}_D{dimension}_{run}*.dat'.")
@click.option("--variable", metavar="NAME", help="The column, sheet or MATLAB variable that holds the errors.")
@click.option("--dry-run", is_flag=True, help="Show what is understood; store nothing.")
def import_(suite: str | None, **options: Any) -> None:
    """Add outside results to an experiment.

    SOURCE is a folder, a zip or one file: CEC result files (NAME_function_D.txt), or a table with
    algorithm,function,run,fev, as text, .xlsx or .mat. Flags are needed only where the source leaves a doubt.
    """
    from ibeta_bench.exchange.batch import Request
    from ibeta_bench.exchange.importer import import_results
    from ibeta_bench.report.imports import remarks, understood

    request = Request(suite=find_cec_suite(suite) if suite else None, **options)
    additions, batch = import_results(request)
    for addition in additions:
        click.echo(understood(addition, request.dry_run))
    for remark in remarks(batch):
        note(remark)
    if request.dry_run:
        click.echo("\nNothing was stored.")
    else:
        suggest_report(request.into)


@click.command()
@click.argument("experiment", type=PATH, metavar="EXPERIMENT_DIR")
@click.option("--to", "folder", type=PATH, required=True, metavar="DIR", help="Where the files go.")
@click.option(
    "--format",
    "layout",
    type=click.Choice(["cec", "coco"], False),
    default="cec",
    show_default=True,
    help="The result files of the CEC competitions, or COCO's files for BBOB.",
)
def export(experiment: Path, folder: Path, layout: str) -> None:
    """Write an experiment's runs as CEC result files, or for cocopp and iohinspector."""
    from ibeta_bench.analysis import caveats
    from ibeta_bench.exchange.coco import write_coco_files
    from ibeta_bench.exchange.export import write_result_files
    from ibeta_bench.store.archive import load_experiment
    from ibeta_bench.store.results import warnings_of

    settings = load_experiment(experiment, with_traces=True)
    suites, write = (CEC_SUITES, write_result_files) if layout == "cec" else ([BBOB.name], write_coco_files)
    rule = "--format cec is for the CEC suites, and --format coco for BBOB. A report's runs.csv has any suite's runs."
    if not (fitting := [results for results in settings if results.suite.name in suites]):
        raise InputError(f"{experiment} has no suite for this format. {rule}")
    if all(results.runs.empty for results in fitting):
        raise InputError(f"{experiment}: no runs are stored yet. Give the `run` command first.")
    if others := [results.title for results in settings if results.suite.name not in suites]:
        note(f"Left out: {listed(others)}. {rule}")
    count = 0
    remarks: list[str] = []
    # The files' names hold no budget, so each of several budgets gets a folder.
    for name in dict.fromkeys(results.setting.budget_name for results in fitting):
        own = [results for results in fitting if results.setting.budget_name == name]
        own_count, own_remarks = write(own, folder / budget_tag(name) if name else folder)
        count += own_count
        remarks += [remark for remark in own_remarks if remark not in remarks]
    remarks += caveats.departures(set().union(*map(caveats.built_in_des, fitting)))
    remarks += [f"Warning: {warning}" for warning in warnings_of(fitting)]
    for remark in remarks:
        note(remark)
    click.echo(f"Wrote {counted(count, 'file')} in {folder}")
