"""A folder, a zip or a file, as pieces of text. Nothing is unpacked to disk."""

import csv
import io
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.exchange.batch import Batch, Unusable
from ibeta_bench.exchange.matlab import read_matrices
from ibeta_bench.exchange.naming import read_name
from ibeta_bench.text import decoded, gunzipped, read_bytes, too_large

_SUFFIX = re.compile(r"\.(txt|csv|tsv|dat|xlsx|xlsm|mat)(\.gz)?$", re.IGNORECASE)
_ADVICE = {
    **dict.fromkeys((".xls", ".ods", ".xlsb"), "this kind of workbook is not read. Save it as .xlsx."),
    **dict.fromkeys(
        (".rar", ".7z", ".tar", ".tgz"), "this kind of archive is not read. Unpack it, and give the folder."
    ),
    ".zip": "it is a zip inside the source. Import it by itself.",
}


@dataclass
class Sheet:
    """A text file, a worksheet, or a MATLAB variable."""

    shown: str
    names: tuple[str, ...]
    """From the outermost folder to the file's stem, then its own name if it has one."""
    read: Callable[[], str]
    own_name: bool = False

    @cached_property
    def text(self) -> str:
        return self.read()

    def __str__(self) -> str:
        return self.shown


@contextmanager
def _opening(shown: str, kind: str) -> Iterator[None]:
    """The libraries raise all manner of errors on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        reason = str(error)[:100] or type(error).__name__
        raise Unusable(f"{shown}: cannot read it as {kind} ({reason}). Is it whole, and without a password?") from error


class _Allowance:
    """What may still be unpacked from one file of the source."""

    def __init__(self, shown: str) -> None:
        self._shown, self.left = shown, limits.IMPORT_BYTES

    def spend(self, size: int) -> None:
        self.left -= size
        if self.left < 0:
            raise too_large(f"{self._shown}, unpacked", limits.IMPORT_BYTES)


def _as_text(rows: Iterable[Iterable[Any]], allowance: _Allowance) -> str:
    """Python writes a float in full, so nothing is lost."""
    writer = csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n")
    for row in rows:
        allowance.spend(writer.writerow(row))
    return text.getvalue()


def _worksheets(data: bytes, shown: str, allowance: _Allowance) -> dict[str, str]:
    from openpyxl import load_workbook

    with _opening(shown, "a workbook"):
        allowance.spend(sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()))
        with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
            for sheet in book.worksheets:
                # Programs write wrong sizes, by which rows would be cut or padded.
                sheet.reset_dimensions()
            return {sheet.title: _as_text(sheet.values, allowance) for sheet in book.worksheets}


def _variables(data: bytes, shown: str, allowance: _Allowance) -> dict[str, str]:
    if data.startswith(b"MATLAB 7.3"):
        raise Unusable(f"{shown}: MATLAB's format 7.3 is not read. Save it again with save(file, '-v7').")
    with _opening(shown, "a MATLAB file"):
        size, matrices = read_matrices(data, allowance.left)
    allowance.spend(size)
    if not matrices:
        raise Unusable(f"{shown}: it holds no plain matrix; cells, structs and 3-D arrays are not read. Save one.")
    return {name: _as_text(rows, allowance) for name, rows in matrices.items()}


def _sheets_of(shown: str, parts: tuple[str, ...], read: Callable[[], bytes], allowance: _Allowance) -> list[Sheet]:
    if advice := _ADVICE.get(Path(parts[-1]).suffix.lower()):
        raise Unusable(f"{shown}: {advice}")
    suffix, names = _SUFFIX.search(parts[-1]), (*parts[:-1], _SUFFIX.sub("", parts[-1]))
    split = {"xlsx": _worksheets, "xlsm": _worksheets, "mat": _variables}.get(suffix[1].lower()) if suffix else None
    if not split:
        return [Sheet(shown, names, lambda: decoded(read(), shown))]
    texts = {name: text for name, text in split(read(), shown, allowance).items() if text.strip()}
    return [Sheet(f"{shown} [{name}]", (*names, name), partial(str, text), True) for name, text in texts.items()]


_File = tuple[str, tuple[str, ...], Callable[[], bytes], _Allowance]


def _in_zip(source: Path) -> Iterator[_File]:
    allowance = _Allowance(str(source))
    with _opening(str(source), "a zip"):
        archive = zipfile.ZipFile(io.BytesIO(read_bytes(source, limits.IMPORT_BYTES)))

    def read(entry: zipfile.ZipInfo, shown: str) -> bytes:
        allowance.spend(entry.file_size)
        try:
            with _opening(shown, "a zip's file"), archive.open(entry) as file:
                data = gunzipped(file.read(entry.file_size), shown, limits.IMPORT_BYTES)
        except Unusable as error:
            # Damage is no reason to skip it.
            raise InputError(str(error)) from error
        allowance.spend(max(0, len(data) - entry.file_size))
        return data

    for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
        if (parts := tuple(re.split(r"[/\\]", entry.filename)))[-1]:
            shown = f"{source}/{entry.filename}"
            yield shown, parts, partial(read, entry, shown), allowance


def _in_folder(source: Path) -> Iterator[_File]:
    for folder, subfolders, names in os.walk(source):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for path in (Path(folder, name) for name in sorted(names)):
            read = partial(read_bytes, path, limits.IMPORT_BYTES)
            yield str(path), path.relative_to(source).parts, read, _Allowance(str(path))


def is_collection(source: Path) -> bool:
    return source.is_dir() or source.suffix.lower() == ".zip"


def sheets_in(source: Path, batch: Batch) -> list[Sheet]:
    """Text files are read only when their text is asked for."""
    if not is_collection(source):
        data = read_bytes(source, limits.IMPORT_BYTES)
        return _sheets_of(str(source), (source.name,), lambda: data, _Allowance(str(source)))
    sheets = []
    for count, (shown, parts, read, allowance) in enumerate(_in_folder(source) if source.is_dir() else _in_zip(source)):
        if count == limits.IMPORT_FILES:
            raise InputError(f"{source}: it holds more than the limit of {count:,} files. Give a folder inside it.")
        if any(part.startswith(("~$", "__MACOSX")) or re.match(r"\.[^.]", part) for part in parts):
            continue
        try:
            if not (_SUFFIX.search(parts[-1]) or Path(parts[-1]).suffix.lower() in _ADVICE):
                raise Unusable(f"{shown}: it is not a .txt, .csv, .tsv, .dat, .xlsx or .mat file.")
            sheets += _sheets_of(shown, parts, read, allowance)
        except Unusable as error:
            # A result file that cannot be read would leave a gap.
            if _SUFFIX.search(parts[-1]) and read_name([_SUFFIX.sub("", parts[-1])]).function is not None:
                raise
            batch.skip(shown, str(error).removeprefix(f"{shown}: "))
    return sheets
