"""The header of a table with a row for each run, under the names that people give its columns."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ibeta_bench.errors import InputError
from ibeta_bench.names import plain

_TITLE_LINES = 50
_ERRORS = "err errorval errorvalue finalerror besterror minerror errors"
_NAMES = {
    "algorithm": ("algorithm", "alg algo algorithmname algname method optimizer optimiser solver"),
    "function": ("function", "func fun fn fid funcid functionid funcno funcnum functionnumber problem problemid"),
    "run": ("run", "runid runno runnum runnumber runindex trial trialid rep repeat repetition", "seed"),
    "fev": (
        "fev",
        "error",
        _ERRORS,
        "bestfitness fitness bestvalue bestf fbest fmin fx bestscore score value objective",
    ),
    "dimension": ("dimension", "dim dims dimensions ndim", "d"),
    "step": ("milestone checkpoint", "fes nfes nfe nfev evals", "generation gen iteration iter epoch step"),
    **{name: (name,) for name in ("de", "obl", "evaluations", "seconds", "suite", "feterm")},
}
"""By role, in groups of falling priority."""


class Header(NamedTuple):
    line: int
    separator: str
    cells: list[str]
    places: dict[str, int]
    """By role."""

    @property
    def says_errors(self) -> bool:
        return bool(re.search("err|fev", self.cells[self.places["fev"]], re.IGNORECASE))


def records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for cells in reader:
        yield reader.line_num, [cell.strip() for cell in cells]


def column_names(cells: list[str]) -> list[str]:
    return [re.sub(r"[.()#\ufeff]", "", plain(cell)) for cell in cells]


def _candidates(cells: list[str]) -> dict[str, list[int]]:
    names, found = column_names(cells), {}
    for role, groups in _NAMES.items():
        by_group = ([k for k, name in enumerate(names) if name in group.split()] for group in groups)
        if places := next(filter(None, by_group), None):
            found[role] = places
    return found


def find_header(text: str, path: object) -> Header | None:
    """The first line that names the most of the needed columns."""
    best: tuple[int, int, str, list[str]] = (0, 0, "", [])
    for number, line in enumerate(islice(io.StringIO(text), _TITLE_LINES), 1):
        for separator in ",;\t| " if re.search(r"[^\W\d_eE]", line) else "":
            cells = next(records(line[:100_000], separator), (0, []))[1]
            if (count := len(_candidates(cells).keys() & {"function", "run", "fev", "step"})) > best[0]:
                best = count, number, separator, cells
    count, number, separator, cells = best
    if not count or len(cells) < 2:
        return None
    found = _candidates(cells)
    for role, places in found.items():
        if len(places) > 1 and count > 1 and role != "step":
            both = " and ".join(cells[k] for k in places[:2])
            raise InputError(
                f"{path}, line {number}: two columns, {both}, may hold the {role}. Keep one, or name it {role}."
            )
    return Header(number, separator, cells, {role: places[0] for role, places in found.items()})
