"""`ibeta-bench complexity`."""

from pathlib import Path

import click

from ibeta_bench.cli.common import note, out_option, whole
from ibeta_bench.config.bundled import find_config


@click.command()
@click.argument("config_name", metavar="CONFIG")
@out_option
@click.option("--repeats", type=whole(1000), default=1, help="Take each time as the least of N, for steadier figures.")
def complexity(config_name: str, out: Path, repeats: int) -> None:
    """Measure the CEC table of T0, T1 and T2, on one core.

    Keep the machine otherwise idle. Later reports of the experiment include the table.
    """
    path = find_config(config_name)
    from ibeta_bench.analysis.complexity import complexity_table
    from ibeta_bench.config.reader import load_config
    from ibeta_bench.report import files, terminal, wording
    from ibeta_bench.running import runner, timing
    from ibeta_bench.store.database import writing

    config = load_config(path)
    with writing(out / config.name) as store:
        runner.prepare(config, note)
        # The runs that are stored keep the plan that they were made with.
        if not store.settings():
            runner.record_config(config, store)
        has_several = len(config.parts) > 1 or len(store.settings()) > 1
        for part in config.parts:
            timings = timing.measure(part, repeats)
            store.set_fact("timings", store.fact("timings", {}) | timings)
            store.commit()
            table = complexity_table({algorithm.label: timings[algorithm.key] for algorithm in part.algorithms})
            folder, prefix = out / config.name / files.REPORT_FOLDER, config.name
            if has_several:
                folder /= files.setting_folder(part.suite, part.setting.dimension)
                prefix += f":{folder.name}"
            subject = part.title + wording.with_de({each.label: each.de_label for each in part.algorithms})
            files.write_complexity(table, prefix, subject, part.suite, folder)
            click.echo(
                f"{subject}\n{terminal.complexity(table)}\n\nWrote complexity.csv and complexity.tex in {folder}\n"
            )
