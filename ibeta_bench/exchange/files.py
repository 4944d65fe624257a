"""The files of a folder or a zip, within the limits on size. Nothing is unpacked to disk."""

import io
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.exchange.batch import Batch, Unreadable
from ibeta_bench.text import gunzipped, read_bytes, too_large

SUFFIX = re.compile(r"\.(txt|csv|tsv|dat|xlsx|xlsm|mat)(\.gz)?$", re.IGNORECASE)
ADVICE = {
    **dict.fromkeys((".xls", ".ods", ".xlsb"), "this kind of workbook is not read. Save it as .xlsx."),
    **dict.fromkeys(
        (".rar", ".7z", ".tar", ".tgz"), "this kind of archive is not read. Unpack it, and give the folder."
    ),
    ".zip": "it is a zip inside the source. Import it by itself.",
}


@contextmanager
def opening(shown: str, kind: str) -> Iterator[None]:
    """The libraries raise all manner of errors on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        reason = str(error)[:100] or type(error).__name__
        raise Unreadable(
            f"{shown}: cannot read it as {kind} ({reason}). Is it whole, and without a password?"
        ) from error


class Allowance:
    """What may still be unpacked from one file of the source."""

    def __init__(self, shown: str) -> None:
        self._shown, self.left = shown, limits.IMPORT_BYTES

    def spend(self, size: int) -> None:
        self.left -= size
        if self.left < 0:
            raise too_large(f"{self._shown}, unpacked", limits.IMPORT_BYTES)


class File(NamedTuple):
    shown: str
    parts: tuple[str, ...]
    read: Callable[[], bytes]
    allowance: Allowance


def _in_zip(source: Path) -> Iterator[File]:
    allowance = Allowance(str(source))
    with opening(str(source), "a zip"):
        archive = zipfile.ZipFile(io.BytesIO(read_bytes(source, limits.IMPORT_BYTES)))

    def read(entry: zipfile.ZipInfo, shown: str) -> bytes:
        allowance.spend(entry.file_size)
        with opening(shown, "a zip's file"), archive.open(entry) as file:
            data = gunzipped(file.read(entry.file_size), shown, limits.IMPORT_BYTES)
        allowance.spend(max(0, len(data) - entry.file_size))
        return data

    for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
        if (parts := tuple(re.split(r"[/\\]", entry.filename)))[-1]:
            shown = f"{source}/{entry.filename}"
            yield File(shown, parts, partial(read, entry, shown), allowance)


def _in_folder(source: Path) -> Iterator[File]:
    for folder, subfolders, names in os.walk(source):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for path in (Path(folder, name) for name in sorted(names)):
            read = partial(read_bytes, path, limits.IMPORT_BYTES)
            yield File(str(path), path.relative_to(source).parts, read, Allowance(str(path)))


def is_collection(source: Path) -> bool:
    return source.is_dir() or source.suffix.lower() == ".zip"


def files_in(batch: Batch) -> Iterator[File]:
    source = batch.request.source
    if not is_collection(source):
        data = read_bytes(source, limits.IMPORT_BYTES)
        yield File(str(source), (source.name,), lambda: data, Allowance(str(source)))
        return
    for count, file in enumerate(_in_folder(source) if source.is_dir() else _in_zip(source)):
        shown, parts, *_ = file
        if count == limits.IMPORT_FILES:
            raise InputError(f"{source}: it holds more than the limit of {count:,} files. Give a folder inside it.")
        if any(part.startswith(("~$", "__MACOSX")) or re.match(r"\.[^.]", part) for part in parts):
            continue
        if batch.request.pattern or SUFFIX.search(parts[-1]) or Path(parts[-1]).suffix.lower() in ADVICE:
            yield file
        else:
            batch.skip(shown, "it is not a .txt, .csv, .tsv, .dat, .xlsx or .mat file. To read it, give --pattern.")
