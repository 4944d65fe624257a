"""From a source to a batch: which files hold runs, whose they are, and which reader takes each."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path

from ibeta_bench.errors import InputError, blaming
from ibeta_bench.exchange import naming
from ibeta_bench.exchange.batch import MEANS_ONLY, Batch, Request, Scope, Unusable
from ibeta_bench.exchange.columns import find_header
from ibeta_bench.exchange.layouts import are_summaries, readings
from ibeta_bench.exchange.matrix import Grid, read_grid
from ibeta_bench.exchange.naming import Name, read_name
from ibeta_bench.exchange.result_files import ResultFile, read_result_files
from ibeta_bench.exchange.run_table import explain_columns, missing_columns, read_run_table
from ibeta_bench.exchange.sources import Sheet, is_collection, sheets_in
from ibeta_bench.suites.catalog import SUITES, Suite

_Named = list[tuple[Sheet, Name]]
_NO_RUNS = (
    "neither its name nor its headings tell the function. Name a file of one function's runs like jSO_5_30.txt, "
    "head rows or columns of final errors F1, F2, …, or start a table with algorithm,function,run,fev."
)


def _names_around(source: Path) -> list[Name]:
    """A single file's neighbours show how its name is meant."""
    with suppress(OSError):
        if not is_collection(source):
            return [read_name([path.name.partition(".")[0]]) for path in source.parent.iterdir()]
    return []


def _suites_for(sheet: Sheet, scope: Scope) -> list[Suite]:
    if scope.suites:
        return scope.suites
    suites = list(SUITES.values())
    with suppress(InputError):
        found = readings(read_grid(sheet.text, sheet, raw=True), suites)
        suites = [suite for reading in found for suite in reading.suites] or suites
    return suites


def _in_order(named: _Named, scope: Scope, request: Request, batch: Batch) -> Iterator[tuple[Sheet, Name]]:
    """With function and dimension the right way round."""
    around = [name for _, name in named] + _names_around(request.source)
    for label in dict.fromkeys(name.label for _, name in named):
        own = [(sheet, name) for sheet, name in named if name.label == label]
        order = request.names
        if not order and any(name.could_be_swapped for _, name in own):
            with blaming(request.source):
                order = naming.order_of_numbers(
                    [name for _, name in own], around, _suites_for(own[0][0], scope), scope.dimensions
                )
        if order == naming.DIMENSION_FIRST:
            batch.note(f"The names of {label} give the dimension first, then the function.")
        yield from ((sheet, name.swapped() if order == naming.DIMENSION_FIRST else name) for sheet, name in own)


def _told_apart(named: _Named, batch: Batch) -> _Named:
    """Where files have the same name, the outermost counts; at one depth, their folders give the labels."""
    places: dict[tuple[Name, Suite | None], list[Sheet]] = {}
    for sheet, name in named:
        places.setdefault((name, naming.suite_named(sheet.names)), []).append(sheet)
    telling_depths = {}
    for (name, _), sheets in places.items():
        depth = min(len(sheet.names) - sheet.own_name for sheet in sheets)
        for deeper in [sheet for sheet in sheets if len(sheet.names) - sheet.own_name > depth]:
            batch.skip(deeper, "a folder further out has a file for the same function.")
            sheets.remove(deeper)
        if differing := [k for k in range(depth - 1) if len({sheet.names[k] for sheet in sheets}) > 1]:
            telling_depths[name.label] = differing[0]

    def labelled(sheet: Sheet, name: Name) -> Name:
        depth = telling_depths.get(name.label)
        return name if depth is None or depth >= len(sheet.names) - 1 else name._replace(label=sheet.names[depth])

    return [(sheet, labelled(sheet, name)) for (name, _), sheets in places.items() for sheet in sheets]


def _named(sheets: list[Sheet], scope: Scope, request: Request, batch: Batch) -> _Named:
    source, named = request.source, []
    for sheet in sheets:
        name = read_name(sheet.names, sheet.own_name)
        # In the name of a table that has its own functions, bare numbers may as well be a date.
        if name.could_be_swapped and len(sheets) == 1 and not missing_columns(find_header(sheet.text, sheet), Name()):
            named.append((sheet, Name(name.label)))
        elif is_collection(source) or name.function is not None or name.dimension is not None:
            named.append((sheet, name._replace(label=name.label or request.label or source.resolve().stem)))
        else:
            # A table's own name, such as runs.csv, is no label.
            named.append((sheet, name._replace(label=request.label or "")))
    spelling = naming.one_spelling(name.label for _, name in named)
    named = [(sheet, name._replace(label=spelling[name.label])) for sheet, name in named]
    if not (of_one_function := [(sheet, name) for sheet, name in named if name.function is not None]):
        return named
    for sheet, name in named:
        if name.function is None:
            batch.skip(sheet, "its name, unlike the others, tells no function. If it holds runs, import it by itself.")
    return _told_apart(list(_in_order(of_one_function, scope, request, batch)), batch)


def _by_function(grid: Grid) -> Iterator[tuple[int, Grid]]:
    """The final errors in each row or column that is headed with a function."""
    for names, numbers in ((grid.row_names, grid.numbers), (grid.header, grid.numbers.T)):
        functions = [read_name([name]).function for name in names]
        if functions and None not in functions[1:] and functions[-1] is not None:
            yield from (
                (function, Grid(row[None], [], []))
                for function, row in zip(functions, numbers, strict=True)
                if function
            )
            return


def _result_files(sheet: Sheet, name: Name, scope: Scope, request: Request, batch: Batch) -> list[ResultFile]:
    """A table with named columns goes straight into the batch instead."""
    header = find_header(sheet.text, sheet)
    if header and not missing_columns(header, name):
        read_run_table(sheet, header, name, scope, request, batch)
        return []
    suite, raw = naming.suite_named([request.source.resolve().name, *sheet.names]), request.values == "raw"
    if name.function is not None:
        return [ResultFile(sheet, name, read_grid(sheet.text, sheet, raw), suite)]
    try:
        grid = read_grid(sheet.text, sheet, raw)
    except InputError as error:
        if header:
            raise explain_columns(sheet, header, name) from error
        if isinstance(error, Unusable):
            raise
        raise Unusable(f"{sheet}: {_NO_RUNS}") from error
    if are_summaries(grid.numbers) and not request.layout:
        raise Unusable(f"{sheet}: {MEANS_ONLY}")
    name = name._replace(label=name.label or sheet.names[-1 - sheet.own_name])
    if not (files := [ResultFile(sheet, name._replace(function=f), part, suite) for f, part in _by_function(grid)]):
        raise explain_columns(sheet, header, name) if header else Unusable(f"{sheet}: {_NO_RUNS}")
    return files


def _why_not(sheet: Sheet, name: Name, scope: Scope) -> str | None:
    """From the names alone, so that what is skipped need not be readable."""
    if not scope.takes(None, name.dimension):
        wanted = " or ".join(map(str, scope.dimensions))
        return f"it is for {name.dimension}-D, not {wanted}. Import it elsewhere, or add --dimension {name.dimension}."
    if any(folder in SUITES and not scope.takes(SUITES[folder], None) for folder in sheet.names[:-1]):
        return "it is in the folder of another suite."
    return None


def read_source(request: Request, scope: Scope) -> Batch:
    batch, sheets, files = Batch(), [], []
    for sheet in sheets_in(request.source, batch):
        if naming.is_organisers_data(sheet.names[-1]):
            batch.skip(sheet, "it is the organisers' input data.")
        else:
            sheets.append(sheet)
    for sheet, name in _named(sheets, scope, request, batch):
        try:
            if reason := _why_not(sheet, name, scope):
                raise Unusable(f"{sheet}: {reason}")
            files += _result_files(sheet, name, scope, request, batch)
        except Unusable as error:
            batch.skip(sheet, str(error).removeprefix(f"{sheet}: "))
    for _, own in groupby(sorted(files, key=lambda file: file.name.label), key=lambda file: file.name.label):
        read_result_files(list(own), scope, request, batch)
    if not batch.algorithms:
        # The reason that says most about the files comes first.
        reasons = sorted(batch.skipped.items(), key=lambda item: item[0].startswith("it is not a ."))
        lines = [f"{skipped[0]}: {reason}" for reason, skipped in reasons[:3]]
        raise InputError("\n".join(lines) or f"{request.source}: it is empty. Is it the right one?")
    return batch
