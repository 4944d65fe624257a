"""The user's files as they were when the runs were made, so that a report can tell that they were edited."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.util import decode_source
from pathlib import Path


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def file_record(file: str, text: str, folder: Path) -> list[str]:
    """Its digest, and then where to look for it. A project may be copied whole, or its results may move alone."""
    places = [str(Path(file).resolve())]
    # No relative path leads from one Windows drive to another.
    with suppress(ValueError):
        places.insert(0, Path(os.path.relpath(places[0], folder.resolve())).as_posix())
    return [_digest(text), *places]


def edited_files(records: Iterable[list[str]], folder: Path) -> Iterator[str]:
    """A file that is gone, or may not be read, was not edited."""
    for digest, *places in records:
        with suppress(OSError, StopIteration):
            file = next(filter(Path.is_file, (Path(os.path.normpath(folder.resolve() / each)) for each in places)))
            try:
                is_same = _digest(decode_source(file.read_bytes())) == digest
            except (ValueError, SyntaxError):
                is_same = False
            if not is_same:
                yield str(file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file)
