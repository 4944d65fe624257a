"""An experiment's SQLite file. docs/results.md describes the format."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from filelock import FileLock, Timeout

from ibeta_bench.arrays import Vector
from ibeta_bench.errors import InputError, RunAborted
from ibeta_bench.store.folders import STORE_FILE

FORMAT = 1
_APPLICATION_ID = 0x69426574
_WAIT_SECONDS = 60
_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE algorithms (key TEXT PRIMARY KEY, identity TEXT NOT NULL);
CREATE TABLE runs (
    algorithm TEXT NOT NULL REFERENCES algorithms, function INTEGER NOT NULL, run INTEGER NOT NULL,
    fev REAL NOT NULL, evaluations INTEGER, seconds REAL, point BLOB, trace BLOB,
    PRIMARY KEY (algorithm, function, run)
);
"""


class Run(NamedTuple):
    """Imported runs may lack the last four."""

    algorithm: str
    function: int
    run: int
    fev: float
    evaluations: int | None = None
    seconds: float | None = None
    point: Vector | None = None
    trace: Vector | None = None


def damaged(path: Path, reason: object) -> InputError:
    return InputError(
        f"{path}: this store is damaged ({reason}). It was left as it is. "
        "Restore a copy, or move it away to start anew."
    )


def _blob(numbers: Vector | None) -> bytes | None:
    return None if numbers is None else np.asarray(numbers, "<f8").tobytes()


class Store:
    def __init__(self, path: Path, connection: sqlite3.Connection) -> None:
        self.path, self._db = path, connection

    def _json(self, query: str, name: str, default: Any) -> Any:
        row = self._db.execute(query, (name,)).fetchone()
        try:
            return json.loads(row[0]) if row else default
        except (ValueError, TypeError) as error:
            raise damaged(self.path, f"{name} is not JSON") from error

    def fact(self, name: str, default: Any = None) -> Any:
        return self._json("SELECT value FROM facts WHERE name = ?", name, default)

    def identity(self, key: str) -> Any:
        return self._json("SELECT identity FROM algorithms WHERE key = ?", key, None)

    def count(self) -> int:
        return int(self._db.execute("SELECT count(*) FROM runs").fetchone()[0])

    def select(self, key: str, *columns: str) -> sqlite3.Cursor:
        """Rows of (function, run, *columns) of one algorithm, in order."""
        listed = ", ".join(("function", "run", *columns))
        return self._db.execute(f"SELECT {listed} FROM runs WHERE algorithm = ? ORDER BY function, run", (key,))

    def set_fact(self, name: str, value: Any) -> None:
        self._db.execute("INSERT OR REPLACE INTO facts VALUES (?, ?)", (name, json.dumps(value)))

    def add_algorithm(self, key: str, identity: Any) -> None:
        self._db.execute("INSERT OR REPLACE INTO algorithms VALUES (?, ?)", (key, json.dumps(identity)))

    def add_runs(self, runs: Iterable[Run]) -> None:
        rows = ((*run[:-2], _blob(run.point), _blob(run.trace)) for run in runs)
        self._db.executemany("INSERT OR IGNORE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?)", rows)

    def commit(self) -> None:
        """Nothing counts as stored before this."""
        self._db.commit()


@contextmanager
def reading(folder: Path) -> Iterator[Store]:
    """A consistent view, also while a run is writing."""
    path = folder / STORE_FILE
    if not path.is_file():
        raise InputError(f"{folder}: no experiment is stored here. Give a folder that `run` or `import` made.")
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", _WAIT_SECONDS, uri=True)) as db:
            db.execute("BEGIN")
            (application,), (stored_format,) = (
                db.execute(f"PRAGMA {name}").fetchone() for name in ("application_id", "user_version")
            )
            if stored_format > FORMAT:
                raise InputError(
                    f"{path}: this store has format {stored_format}, from a newer ibeta-bench; this one reads format "
                    f"{FORMAT}. It was left as it is. Upgrade ibeta-bench."
                )
            if application != _APPLICATION_ID or stored_format < 1:
                raise damaged(path, "it lacks the mark of ibeta-bench")
            if db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise damaged(path, "SQLite's check fails")
            yield Store(path, db)
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorname", "").startswith(
            ("SQLITE_CANTOPEN", "SQLITE_BUSY", "SQLITE_READONLY", "SQLITE_IOERR")
        ):
            raise InputError(f"{path}: cannot open the store ({error}). Check its permissions and the disk.") from error
        raise damaged(path, error) from error


def reading_if_any(folder: Path) -> AbstractContextManager[Store | None]:
    """As `reading`, but None for an experiment that has no store yet."""
    return reading(folder) if (folder / STORE_FILE).exists() else nullcontext()


def _create(path: Path) -> None:
    """Under another name first, so that a store is never seen half made."""
    draft = path.with_name(path.name + ".new")
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as db:
        db.executescript(f"PRAGMA journal_mode = MEMORY; BEGIN; {_SCHEMA} COMMIT;")
    # The log of a store that was moved away must not be replayed into this one.
    for suffix in ("-wal", "-shm"):
        with suppress(FileNotFoundError):
            path.with_name(path.name + suffix).replace(path.with_name(f"{path.name}{suffix}.old"))
    draft.replace(path)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system drops the lock when its holder dies, so none goes stale."""
    lock = FileLock(folder / "store.lock", blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout as error:
        raise InputError(
            f"{folder}: another ibeta-bench is already running on this experiment. Wait for it or stop it; "
            "`report` works meanwhile."
        ) from error
    except OSError as error:
        raise InputError(f"{folder}: cannot write here: {error.strerror}. Choose another folder.") from error
    try:
        yield
    finally:
        lock.release()


@contextmanager
def writing(folder: Path) -> Iterator[Store]:
    """The only writer of the experiment, which is made if need be. What is not committed is dropped."""
    path = folder / STORE_FILE
    with _locked(folder):
        try:
            if not path.exists():
                _create(path)
            with reading(folder):
                pass
            with closing(sqlite3.connect(path, _WAIT_SECONDS)) as db:
                # The log lets a report read meanwhile, and a commit outlives any death of the process without a sync.
                db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;")
                try:
                    yield Store(path, db)
                finally:
                    # Back to one plain file, unless a reader is at it or the disk is full.
                    with suppress(sqlite3.Error):
                        db.rollback()
                        db.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE;")
        except sqlite3.OperationalError as error:
            raise RunAborted(
                f"{path}: cannot write to the store ({error}). Is the disk full? The runs reported as done are safe; "
                "free some space and give the same command again."
            ) from error
