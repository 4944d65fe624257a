"""What the commands share."""

import os
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ibeta_bench.errors import InputError
from ibeta_bench.store.folders import RESULTS
from ibeta_bench.text import real_number, whole_number

RUN_FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

PATH = click.Path(path_type=Path)
out_option = click.option(
    "--out", type=PATH, default=RESULTS, metavar="DIR", show_default=True, help="Each experiment gets DIR/<name>/."
)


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


def suggest_report(*folders: Path) -> None:
    paths = (f'"{folder}"' if os.name == "nt" else shlex.quote(str(folder)) for folder in folders)
    click.echo(f"\nNext: ibeta-bench report {' '.join(paths)}")
