"""`ibeta-bench complexity`."""

from pathlib import Path

import click

from ibeta_bench.cli.common import note, out_option
from ibeta_bench.config.bundled import find_config


@click.command()
@click.argument("config_name", metavar="CONFIG")
@out_option
def complexity(config_name: str, out: Path) -> None:
    """Measure the CEC table of T0, T1 and T2, on one core.

    Keep the machine otherwise idle. Later reports of the experiment include the table.
    """
    path = find_config(config_name)
    from ibeta_bench.analysis.complexity import complexity_table
    from ibeta_bench.config.reader import load_config
    from ibeta_bench.report import files, terminal
    from ibeta_bench.running import runner, timing
    from ibeta_bench.store.database import writing

    config = load_config(path)
    with writing(out / config.name) as writer:
        runner.prepare(config, note)
        timings = timing.measure(config)
        # The runs that are stored keep the plan that they were made with.
        if writer.fact("config") is None:
            runner.record_config(config, writer)
        writer.set_fact("timings", writer.fact("timings", {}) | timings)
        writer.commit()
    table = complexity_table({algorithm.label: timings[algorithm.key] for algorithm in config.algorithms})
    folder = out / config.name / files.REPORT_FOLDER
    files.write_complexity(table, config.name, config.suite, config.setting.dimension, folder)
    click.echo(terminal.complexity(table))
    click.echo(f"\nWrote complexity.csv and complexity.tex in {folder}")
