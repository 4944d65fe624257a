"""`ibeta-bench run`."""

from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ibeta_bench import limits
from ibeta_bench.cli.common import RUN_FAILED, note, out_option, suggest_report, whole
from ibeta_bench.config.bundled import find_config
from ibeta_bench.errors import InputError
from ibeta_bench.text import counted

if TYPE_CHECKING:
    from ibeta_bench.config.reader import Config
    from ibeta_bench.running.runner import Tally

_FAILURES_SHOWN = 3


def _load_all(names: Sequence[str], runs: int | None, functions: str | None) -> list["Config"]:
    """Every config is checked before any work starts."""
    paths = list(dict.fromkeys(map(find_config, names)))
    from ibeta_bench.config.reader import load_config

    by_name: dict[str, Config] = {}
    for config in (load_config(path).overridden(runs, functions) for path in paths):
        if (other := by_name.setdefault(config.name.casefold(), config)) is not config:
            raise InputError(
                f"{config.path}: name: {other.path} is named {other.name!r} too. Give one another `name:`."
            )
    return list(by_name.values())


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1.0, seconds):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def _estimate(configs: list["Config"], out: Path, jobs: int | None) -> None:
    from math import isnan

    from ibeta_bench.running.estimate import core_seconds
    from ibeta_bench.running.plan import Plan
    from ibeta_bench.running.runner import default_jobs, prepare
    from ibeta_bench.store.database import reading_if_any

    total = 0.0
    for config in configs:
        with reading_if_any(out / config.name) as store:
            plan = Plan(config, store)
        shape = (len(plan.algorithms), "algorithm"), (len(config.functions), "function"), (config.runs, "run")
        click.echo(f"{config.name}: {' x '.join(counted(*part) for part in shape)} = {counted(plan.total, 'run')}")
        work = f"{plan.total - plan.to_do:,} stored, {plan.to_do:,} to do"
        if plan.to_do:
            prepare(config, note)
            used = min(jobs or default_jobs(plan), plan.to_do)
            seconds = core_seconds(plan) / used
            total += seconds
            time = "no estimate, as a probe run failed" if isnan(seconds) else f"about {_duration(seconds)}"
            work += f": {plan.to_do * config.setting.budget:.2g} evaluations, {time} with {counted(used, 'job')}"
        click.echo(f"  {work}")
    if len(configs) > 1 and total > 0:
        click.echo(f"In all: about {_duration(total)}")


def _list_failures(tally: "Tally", log: Path) -> None:
    note(f"\n{counted(sum(tally.failed.values()), 'run')} failed and not stored; the same command tries again.")
    for label, failures in tally.first_failures.items():
        for failure in failures[:_FAILURES_SHOWN]:
            note(f"  {label}, F{failure.function}, run {failure.run}: {failure.reason}")
        if tally.failed[label] > _FAILURES_SHOWN:
            note(f"  {label}: {tally.failed[label] - _FAILURES_SHOWN:,} more")
    note(f"The tracebacks are in {log}")


def _print_summary(folder: Path, tally: "Tally") -> None:
    from ibeta_bench.analysis.comparison import Comparison
    from ibeta_bench.report.terminal import summary
    from ibeta_bench.store.results import load_results

    click.echo(f"Computed {counted(tally.computed, 'run')}; {tally.reused:,} already stored.\n")
    click.echo(summary(Comparison(load_results(folder)), with_errors=False))


@click.command()
@click.argument("configs", nargs=-1, required=True, metavar="CONFIG...")
@out_option
@click.option("--jobs", "-j", type=whole(limits.JOBS), help="Worker processes.  [default: all cores]")
@click.option("--runs", type=whole(limits.RUNS), help="Runs per function, instead of the config's.")
@click.option("--functions", metavar="1,5-7", help="Functions, instead of the config's.")
@click.option("--dry-run", is_flag=True, help="Count the work and estimate its time; store nothing.")
@click.option("--scheduler", metavar="ADDRESS", help="Send the runs to the Dask scheduler at tcp://host:port.")
def run(
    configs: tuple[str, ...],
    out: Path,
    jobs: int | None,
    runs: int | None,
    functions: str | None,
    dry_run: bool,
    scheduler: str | None,
) -> None:
    """Do the runs of each CONFIG that are not yet stored.

    CONFIG is a YAML file or the name of a bundled config. A config that names a plug-in runs that code.
    """
    loaded = _load_all(configs, runs, functions)
    from ibeta_bench.running.cluster import connect
    from ibeta_bench.running.runner import FAILURE_LOG, run_experiment

    if dry_run:
        _estimate(loaded, out, jobs)
        return
    tallies = {}
    with connect(scheduler, note) if scheduler else nullcontext() as cluster:
        for config in loaded:
            folder = out / config.name
            tallies[folder] = run_experiment(config, folder, jobs, cluster, note)
            _print_summary(folder, tallies[folder])
    failed = {folder: tally for folder, tally in tallies.items() if tally.failed}
    suggest_report(*tallies)
    for folder, tally in failed.items():
        _list_failures(tally, folder / FAILURE_LOG)
    if failed:
        raise SystemExit(RUN_FAILED)
