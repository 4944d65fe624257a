"""`ibeta-bench run`."""

import math
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ibeta_bench import limits
from ibeta_bench.cli.common import PATH, RUN_FAILED, load_configs, note, out_option, suggest_report, whole
from ibeta_bench.text import counted

if TYPE_CHECKING:
    from ibeta_bench.config.model import Config


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1.0, seconds):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def _estimate(configs: list["Config"], out: Path, jobs: int | None, sources: tuple[Path, ...]) -> None:
    from ibeta_bench.running.estimate import core_seconds
    from ibeta_bench.running.runner import plan_for, prepare, reuses_for
    from ibeta_bench.running.sizing import worker_count

    reuses = reuses_for(configs, out, sources, note)
    plans, total = [plan_for(config, out, reuse) for config, reuse in zip(configs, reuses, strict=True)], 0.0
    workers = worker_count(plans, jobs, note)
    for plan in plans:
        for each in plan.parts:
            shape = (len(each.algorithms), "algorithm"), (len(each.part.functions), "function"), (each.part.runs, "run")
            name = plan.config.name + (f", {each.part.title}" if len(plan.parts) > 1 else "")
            click.echo(f"{name}: {' x '.join(counted(*part) for part in shape)} = {counted(each.missing.size, 'run')}")
        work = f"{plan.stored:,} stored, {f'{plan.reused:,} to reuse, ' * bool(sources)}{plan.to_do:,} to do"
        if plan.to_do:
            prepare(plan.config, note)
            used = min(workers or 1, plan.to_do)
            seconds = sum(core_seconds(each) for each in plan.parts if each.to_do) / used
            total += seconds
            time = "no estimate, as a probe run failed" if math.isnan(seconds) else f"about {_duration(seconds)}"
            evaluations = sum(each.evaluations for each in plan.parts)
            work += f": {evaluations:.2g} evaluations, {time} with {counted(used, 'job')}"
        click.echo(f"  {work}")
    if len(configs) > 1 and total > 0:
        click.echo(f"In all: about {_duration(total)}")


def _print_summary(folder: Path) -> None:
    from ibeta_bench.analysis.selection import Options
    from ibeta_bench.api import Experiment
    from ibeta_bench.report import terminal

    # The run has already printed the stored warnings, so the summary leaves them out.
    experiment = Experiment(folder, Options(), with_traces=False)
    click.echo(f"\n{terminal.summary(experiment, in_full=False)}")


@click.command()
@click.argument("configs", nargs=-1, required=True, metavar="CONFIG...")
@out_option
@click.option("--jobs", "-j", type=whole(limits.JOBS), help="Worker processes.  [default: all cores]")
@click.option("--runs", type=whole(limits.RUNS), help="Runs per function, instead of the config's.")
@click.option("--functions", metavar="1,5-7", help="Functions, instead of the config's.")
@click.option("--dry-run", is_flag=True, help="Count the work and estimate its time; store nothing.")
@click.option("--scheduler", metavar="ADDRESS", help="Send the runs to the Dask scheduler at tcp://host:port.")
@click.option(
    "--reuse", type=PATH, multiple=True, help="Copy the runs that this experiment, or folder of them, has. Repeatable."
)
def run(
    configs: tuple[str, ...],
    out: Path,
    jobs: int | None,
    runs: int | None,
    functions: str | None,
    dry_run: bool,
    scheduler: str | None,
    reuse: tuple[Path, ...],
) -> None:
    """Do the runs of each CONFIG that are not yet stored.

    CONFIG is a YAML file or the name of a bundled config. A config that names a plug-in runs that code.
    """
    loaded = load_configs(configs, runs, functions)
    from ibeta_bench.running.runner import run_configs

    if dry_run:
        _estimate(loaded, out, jobs, reuse)
        return
    summaries = []
    with closing(run_configs(loaded, out, jobs, scheduler, note, reuse)) as finished:
        for summary in finished:
            summaries.append(summary)
            reused = f"{summary.reused:,} reused; " * bool(reuse)
            click.echo(f"Computed {counted(summary.computed, 'run')}; {reused}{summary.stored:,} already stored.")
            # A ranking that lacks the failed runs would mislead.
            if summary.has_runs and not summary.failed:
                _print_summary(summary.folder)
    if with_runs := [summary.folder for summary in summaries if summary.has_runs]:
        suggest_report(*with_runs)
    for summary in summaries:
        if summary.failed:
            note(f"\n{summary.failure_summary()}")
    if any(summary.failed for summary in summaries):
        raise SystemExit(RUN_FAILED)
