"""Whose runs each sheet holds, and of which function, from all the names in a source together."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from ibeta_bench import limits
from ibeta_bench.errors import InputError, blaming
from ibeta_bench.exchange import naming
from ibeta_bench.exchange.batch import Batch
from ibeta_bench.exchange.files import is_collection
from ibeta_bench.exchange.naming import Name, read_name
from ibeta_bench.exchange.not_runs import POINTS
from ibeta_bench.exchange.run_table import find_header
from ibeta_bench.exchange.sources import Sheet
from ibeta_bench.problems.cec.catalog import CecSuite

_Named = list[tuple[Sheet, Name]]
_Shaped = Callable[[Sheet, Name], list[CecSuite]]
_POINTS = re.compile(r"(best_?)?(solution|position|point|x)s?|x_?best", re.IGNORECASE)
_FIGURES = re.compile(r"(run_?)?times?|n?fe[sv]?|evals|stat(istic)?s|summary|means?|avg|median|std", re.IGNORECASE)


def _by_product(label: str, labels: Iterable[str]) -> str | None:
    """Why a file that is named after another algorithm's, such as jSO_times, holds no runs."""
    for other in labels:
        rest = label.removeprefix(other) if label.startswith(other) else label.removesuffix(other)
        word = rest.strip("_- ")
        if rest != label and word != "X" and (_POINTS.fullmatch(word) or _FIGURES.fullmatch(word)):
            return POINTS if _POINTS.fullmatch(word) else f"by its name it holds the {word} of {other}, and not runs."
    return None


def _in_order(named: _Named, batch: Batch, shaped: _Shaped) -> Iterator[tuple[Sheet, Name]]:
    """With function and dimension the right way round. A single file's neighbours show how its name is meant."""
    source, around = batch.request.source, [name for _, name in named]
    with suppress(OSError):
        if not is_collection(source):
            around += [read_name([path.name.partition(".")[0]]) for path in source.parent.iterdir()]
    by_label: dict[str, _Named] = {}
    for sheet, name in named:
        by_label.setdefault(name.label, []).append((sheet, name))
    for label, own in by_label.items():
        order, names = batch.request.names, [name for _, name in own]
        if not order and any(name.could_be_swapped for name in names):
            suites = shaped(*own[0]) if batch.scope.is_open else []
            with blaming(source):
                order = naming.order_of_numbers(names, around, suites or batch.scope.suites, batch.scope.dimensions)
        if order == naming.DIMENSION_FIRST:
            batch.note(f"The names of {label} give the dimension first, then the function.")
        yield from ((sheet, name.swapped() if order == naming.DIMENSION_FIRST else name) for sheet, name in own)


def _told_apart(named: _Named, batch: Batch) -> Iterator[tuple[Sheet, Name]]:
    """Where files have the same name, the outermost counts; at one depth, their folders give the labels."""
    places: dict[tuple[Name, tuple[str, ...]], list[Sheet]] = {}
    for sheet, name in named:
        places.setdefault((name, tuple(sheet.suites)), []).append(sheet)
    telling, outermost = {}, []
    for (name, _), sheets in places.items():
        depth = min(len(sheet.names) for sheet in sheets)
        for deeper in (sheet for sheet in sheets if len(sheet.names) > depth):
            batch.skip(deeper, "a folder further out has a file for the same function.")
        outermost += [(sheet, name) for sheet in sheets if len(sheet.names) == depth]
        if differing := [k for k in range(depth - 1) if len({s.names[k] for s in sheets if len(s.names) == depth}) > 1]:
            telling[name.label] = differing[0]
    for sheet, name in outermost:
        folders = sheet.names[telling.get(name.label, len(sheet.names)) : -1]
        yield sheet, name._replace(label=folders[0]) if folders else name


def _name_of(sheet: Sheet, is_alone: bool, batch: Batch) -> Name:
    request, own = batch.request, [sheet.own_name] * bool(sheet.own_name)
    name = sheet.stated.refined(read_name(own)) if sheet.stated else read_name([*sheet.names, *own], bool(own))
    # In the name of a table that has its own functions, bare numbers may as well be a date.
    with suppress(InputError):
        if name.could_be_swapped and is_alone and find_header(sheet, Name(), sheet.column(request.variable)):
            return Name(name.label)
    if sheet.stated or is_collection(request.source) or name.function is not None or name.dimension is not None:
        return name._replace(label=name.label or request.label or request.source.resolve().stem)
    # A table's own name, such as runs.csv, is no label.
    return name._replace(label=request.label or "")


def named_sheets(sheets: list[Sheet], batch: Batch, shaped: _Shaped) -> _Named:
    """`shaped` gives the suites whose files have a sheet's shape."""
    named = [(sheet, _name_of(sheet, len(sheets) == 1, batch)) for sheet in sheets]
    spelling = naming.one_spelling(name.label for _, name in named)
    named = [(sheet, name._replace(label=spelling[name.label])) for sheet, name in named]
    if all(name.function is None for _, name in named):
        return named
    labels = list(dict.fromkeys(spelling.values()))[: limits.ALGORITHMS]
    kept, by_products = [], {label: _by_product(label, labels) for label in set(spelling.values())}
    for sheet, name in named:
        if name.function is None:
            reason = "its name, unlike the others, tells no function. Import it by itself, or give --pattern."
            batch.skip(sheet, sheet.failure or reason)
        elif not sheet.stated and by_products[name.label]:
            batch.skip(sheet, by_products[name.label])
        else:
            kept.append((sheet, name))
    return list(_told_apart(list(_in_order(kept, batch, shaped)), batch))
