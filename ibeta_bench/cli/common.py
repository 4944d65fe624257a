"""What the commands share."""

import os
import shlex
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ibeta_bench.config.bundled import find_config
from ibeta_bench.errors import InputError
from ibeta_bench.store.folders import RESULTS
from ibeta_bench.text import real_number, whole_number

if TYPE_CHECKING:
    from ibeta_bench.config.model import Config

RUN_FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

PATH = click.Path(path_type=Path)
out_option = click.option(
    "--out", type=PATH, default=RESULTS, metavar="DIR", show_default=True, help="Each experiment gets DIR/<name>/."
)
algorithms_option = click.option(
    "--algorithms", metavar="LABELS", multiple=True, help="Only these: with commas, or the flag repeated."
)


def figure_options(command: Callable[..., None]) -> Callable[..., None]:
    formats = click.Choice(["pdf", "png", "svg"], False)
    command = click.option("--figure-format", type=formats, default="pdf", show_default=True)(command)
    return click.option("--no-figures", is_flag=True, help="Leave the figures out, which is quicker.")(command)


class _Parsed(click.ParamType):
    """A flag's value, read by the same rules as a config's."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name, self._parse = name, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(str(value))
        except InputError as error:
            self.fail(str(error), param, ctx)


def whole(most: int) -> click.ParamType:
    return _Parsed("N", lambda text: whole_number(text, 1, most))


def real(is_valid: Callable[[float], bool], rule: str) -> click.ParamType:
    def parse(text: str) -> float:
        if not is_valid(value := real_number(text)):
            raise InputError(f"{text} is out of range. It must be {rule}.")
        return value

    return _Parsed("NUMBER", parse)


def note(message: str) -> None:
    click.echo(message, err=True)


def load_configs(names: Sequence[str], runs: int | None = None, functions: str | None = None) -> list["Config"]:
    """Every config is checked before any work starts."""
    paths = list(dict.fromkeys(map(find_config, names)))
    from ibeta_bench.config.reader import load_config

    by_name: dict[str, Config] = {}
    for config in (load_config(path).overridden(runs, functions) for path in paths):
        if (other := by_name.setdefault(config.name.casefold(), config)) is not config:
            raise InputError(
                f"{config.path}: name: {other.path} is named {other.name!r} too. Give one another `name:`."
            )
    for warning in (warning for config in by_name.values() for warning in config.warnings):
        note(f"Warning: {warning}")
    return list(by_name.values())


def suggest_report(*folders: Path) -> None:
    paths = (f'"{folder}"' if os.name == "nt" else shlex.quote(str(folder)) for folder in folders)
    click.echo(f"\nNext: ibeta-bench report {' '.join(paths)}")
