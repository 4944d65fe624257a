"""`ibeta-bench complexity`."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ibeta_bench.cli.common import load_configs, note, out_option, whole
from ibeta_bench.errors import InputError

if TYPE_CHECKING:
    from ibeta_bench.config.model import Config, SettingConfig
    from ibeta_bench.store.database import Store


def _saved_tables(config: "Config", part: "SettingConfig", store: "Store") -> Iterator[str]:
    """Each step measures one more repeat, saves the table so far, and gives it as text."""
    from ibeta_bench.analysis.complexity import complexity_table
    from ibeta_bench.report import files, terminal, wording
    from ibeta_bench.running import timing

    folder, prefix = store.path.parent / files.REPORT_FOLDER, config.name
    if len(config.parts) > 1 or len(store.settings()) > 1:
        folder /= part.setting.folder_name
        prefix += f":{folder.name}"
    # The timed runs have a length of their own, so the title names no budget.
    subject = part.suite.at(part.setting.dimension) + wording.with_de(
        {each.label: each.de_label for each in part.algorithms}
    )
    caveat = wording.python_cost({each.label: each.identity for each in part.algorithms})
    for timings in timing.measurements(part):
        store.set_fact("timings", store.fact("timings", {}) | timings)
        store.commit()
        table = complexity_table({algorithm.label: timings[algorithm.key] for algorithm in part.algorithms})
        files.write_complexity(table, prefix, subject, part.suite, caveat, folder)
        text = "\n".join(filter(None, [subject, terminal.complexity(table), terminal.paragraph(caveat)]))
        yield f"{text}\n\nWrote complexity.csv and complexity.tex in {folder}\n"


@click.command()
@click.argument("configs", nargs=-1, required=True, metavar="CONFIG...")
@out_option
@click.option("--repeats", type=whole(1000), default=1, help="Take each time as the least of N, for steadier figures.")
def complexity(configs: tuple[str, ...], out: Path, repeats: int) -> None:
    """Measure the CEC table of T0, T1 and T2 for each CONFIG, on one core.

    Keep the machine otherwise idle. Later reports of the experiment include the table.
    """
    loaded = load_configs(configs)
    for config in loaded:
        if not any(part.suite.timed_function for part in config.parts):
            raise InputError(f"{config.path}: suite: only the CEC suites have a complexity table. Add one of them.")
    from tqdm import trange

    from ibeta_bench.running import runner
    from ibeta_bench.store.database import writing

    with ExitStack() as stores:
        tables = []
        for config in loaded:
            store = stores.enter_context(writing(out / config.name))
            runner.prepare(config, note)
            # The runs that are stored keep the plan that they were made with.
            if not store.settings():
                runner.record_config(config, store)
            tables += [_saved_tables(config, part, store) for part in config.parts if part.suite.timed_function]
        # The tables take turns, so that a slow spell of the machine cannot cover all the repeats of one.
        for _ in trange(repeats, unit="repeat", mininterval=0.2 if sys.stderr.isatty() else 5):
            texts = [next(table) for table in tables]
    click.echo("\n".join(texts))
