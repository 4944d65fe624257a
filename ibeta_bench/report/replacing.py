"""Putting new files in the place of old ones: all of them, or none."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from ibeta_bench.errors import InputError


def _swap(draft: Path, folder: Path, stale: Iterable[Path], attic: Path) -> None:
    """Windows will not move a file that is open. So the old ones all move out first, and come back if one will not."""
    new = {folder / file.relative_to(draft): file for file in sorted(draft.rglob("*")) if file.is_file()}
    old = [file for file in dict.fromkeys([*stale, *new]) if file.is_file()]
    moves = [*((file, attic / str(k)) for k, file in enumerate(old)), *((file, place) for place, file in new.items())]
    with ExitStack() as undo:
        for source, target in moves:
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                source.replace(target)
            except OSError as error:
                raise InputError(
                    f"{source if source in old else target}: cannot replace it ({error.strerror}). If it is open in "
                    "another program, close it, and give the command again. The old files are all as they were."
                ) from error
            undo.callback(target.replace, source)
        undo.pop_all()
    for emptied in sorted({each for file in old for each in file.parents if folder in each.parents}, reverse=True):
        with suppress(OSError):
            emptied.rmdir()


@contextmanager
def replacing(folder: Path, stale: Iterable[Path] = ()) -> Iterator[Path]:
    """Gives an empty folder to write in. Its files then move to `folder`, from which the `stale` ones go."""
    scratch = folder / f".new-{uuid4().hex[:8]}"
    folder.mkdir(parents=True, exist_ok=True)
    try:
        (draft := scratch / "new").mkdir(parents=True)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(folder)) from error
    try:
        yield draft
        _swap(draft, folder, stale, scratch / "old")
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
