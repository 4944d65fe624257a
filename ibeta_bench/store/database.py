"""Reading and writing an experiment's SQLite file."""

import json
import shutil
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ibeta_bench.errors import InputError, RunAborted
from ibeta_bench.problems.suite import ZERO_BELOW
from ibeta_bench.store.disks import is_local, read_only_uri
from ibeta_bench.store.folders import STORE_FILE, check_not_published
from ibeta_bench.store.formats import APPLICATION_ID, FORMAT, format_of, upgrade
from ibeta_bench.store.lock import locked
from ibeta_bench.store.plugin_warnings import RUN_WARNINGS, WarningLists, checked_lists, merged
from ibeta_bench.store.records import STORED_FIELDS, Identity, Run, StoredSetting

_WAIT_SECONDS = 60
_CANNOT_OPEN = ("SQLITE_CANTOPEN", "SQLITE_READONLY")
_MENDS = {
    "SQLITE_FULL": "The disk is full: free some space",
    "SQLITE_IOERR": "Is the disk full? Else check the quota, and the disk or the network drive",
    "SQLITE_BUSY": "Another program holds the store: close it",
    "SQLITE_READONLY": "Check the permissions of the store and its folder",
    "SQLITE_CANTOPEN": "Check the permissions of the store and its folder, and the disk",
}


def _name_of(error: sqlite3.Error) -> str:
    """Without its extension: SQLITE_IOERR for SQLITE_IOERR_WRITE."""
    return "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])


def damaged(path: Path, reason: object) -> InputError:
    return InputError(
        f"{path}: this store is damaged ({reason}). It was left as it is. "
        "Restore a copy, or move it away to do without its runs."
    )


def _stored(field: Any) -> Any:
    return np.asarray(field, "<f8").tobytes() if isinstance(field, np.ndarray | list) else field


class Store:
    def __init__(self, path: Path, connection: sqlite3.Connection) -> None:
        self.path, self._db = path, connection
        self._columns = {name for _, name, *_ in connection.execute("PRAGMA table_info(runs)")}

    def _json(self, query: str, name: str, default: Any) -> Any:
        row = self._db.execute(query, (name,)).fetchone()
        try:
            return json.loads(row[0]) if row else default
        except (ValueError, TypeError) as error:
            raise damaged(self.path, f"{name} is not JSON") from error

    def fact(self, name: str, default: Any = None) -> Any:
        return self._json("SELECT value FROM facts WHERE name = ?", name, default)

    def warnings(self, name: str) -> WarningLists:
        """Return the warnings in the fact of this name, by the keys of their algorithms."""
        stored = self.fact(name, {})
        try:
            return checked_lists(stored)
        except ValueError as error:
            raise damaged(self.path, error) from error

    def identity(self, key: str) -> Identity:
        return Identity(self._json("SELECT identity FROM algorithms WHERE key = ?", key, None))

    def identities(self) -> list[Mapping[str, Any]]:
        return [self.identity(key) for (key,) in self._db.execute("SELECT key FROM algorithms").fetchall()]

    def settings(self) -> list[StoredSetting]:
        """Those of the config, and then any others that hold imports. Format 1 has only `config`, the first."""
        try:
            found = [*map(StoredSetting.from_json, self.fact("settings") or filter(None, [self.fact("config")]))]
        except (KeyError, TypeError) as error:
            raise damaged(self.path, f"{type(error).__name__}: {error}") from error
        for place in ((entry["suite"], entry["dimension"]) for entry in self.fact("imports", [])):
            if all((each.suite, each.dimension) != place for each in found):
                zero_below = found[0].zero_below if found else ZERO_BELOW
                found.append(StoredSetting(self.path.resolve().parent.name, *place, zero_below=zero_below))
        return found

    def set_settings(self, settings: list[StoredSetting]) -> None:
        self.set_fact("config", settings[0].to_json())
        self.set_fact("settings", [setting.to_json() for setting in settings])

    def labels_and_keys(self, suite: str, dimension: int) -> list[tuple[str, str]]:
        """Return the algorithms at this suite and dimension. A label has a key for each of several budgets."""
        place = (suite, dimension)
        own = [a for each in self.settings() if (each.suite, each.dimension) == place for a in each.algorithms]
        imports = [each for each in self.fact("imports", []) if (each["suite"], each["dimension"]) == place]
        return [(each.label, each.key) for each in own] + [(each["label"], each["key"]) for each in imports]

    def keys_shown_in(self, setting: StoredSetting) -> dict[str, str]:
        """Return the keys of a setting's algorithms. Of several budgets, an import is shown with the nearest."""
        place = (setting.suite, setting.dimension)
        keys = {each.label: each.key for each in setting.algorithms}
        budgets = [each.budget for each in self.settings() if (each.suite, each.dimension) == place and each.budget]
        for entry in self.fact("imports", []):
            if (entry["suite"], entry["dimension"]) != place:
                continue
            own = self.identity(entry["key"]).budget or setting.rules.budget(setting.dimension)
            nearest = min(budgets, key=lambda budget: max(budget / own, own / budget), default=None)
            if setting.budget == nearest:
                keys[entry["label"]] = entry["key"]
        return keys

    def count(self) -> int:
        return int(self._db.execute("SELECT count(*) FROM runs").fetchone()[0])

    def select(self, key: str, *columns: str) -> sqlite3.Cursor:
        """Rows of (function, run, *columns) of one algorithm, in order. A column that the store lacks is NULL."""
        listed = ", ".join(name if name in self._columns else "NULL" for name in ("function", "run", *columns))
        return self._db.execute(f"SELECT {listed} FROM runs WHERE algorithm = ? ORDER BY function, run", (key,))

    def set_fact(self, name: str, value: Any) -> None:
        self._db.execute("INSERT OR REPLACE INTO facts VALUES (?, ?)", (name, json.dumps(value)))

    def add_algorithm(self, key: str, identity: Any) -> None:
        self._db.execute("INSERT OR REPLACE INTO algorithms VALUES (?, ?)", (key, json.dumps(identity)))

    def add_runs(self, runs: Iterable[Run], replace: bool = False) -> None:
        marks = ", ".join("?" * len(STORED_FIELDS))
        statement = (
            f"INSERT OR {'REPLACE' if replace else 'IGNORE'} INTO runs ({', '.join(STORED_FIELDS)}) VALUES ({marks})"
        )
        self._db.executemany(statement, ([*map(_stored, run[:-1])] for run in runs))

    def add_run_warnings(self, by_key: WarningLists) -> WarningLists:
        """Add warnings that runs have raised. Return those that are new and were kept."""
        if not by_key:
            return {}
        stored = self.warnings(RUN_WARNINGS)
        added = {}
        for key, texts in by_key.items():
            earlier = stored.get(key, [])
            kept = merged(earlier, texts)
            if kept != earlier:
                stored[key] = kept
                added[key] = kept[len(earlier) :]
        if added:
            self.set_fact(RUN_WARNINGS, stored)
        return added

    def commit(self) -> None:
        """Nothing counts as stored before this."""
        self._db.commit()


def _begin_reading(path: Path, stack: ExitStack) -> sqlite3.Connection:
    def begun(db: sqlite3.Connection) -> sqlite3.Connection:
        stack.callback(db.close)
        db.execute("BEGIN")
        format_of(db)
        return db

    try:
        return begun(sqlite3.connect(read_only_uri(path.resolve()), timeout=_WAIT_SECONDS, uri=True))
    except sqlite3.OperationalError as error:
        if _name_of(error) not in _CANNOT_OPEN:
            raise
    # A killed writer leaves a log that SQLite must write to replay. A reader may not, so it works on a copy.
    scratch = Path(stack.enter_context(TemporaryDirectory()))
    for file in (path.with_name(path.name + suffix) for suffix in ("", "-wal", "-journal")):
        with suppress(FileNotFoundError):
            shutil.copyfile(file, scratch / file.name)
    return begun(sqlite3.connect(scratch / path.name))


@contextmanager
def reading(folder: Path) -> Iterator[Store]:
    """A consistent view of any format, also while a run is writing. It changes nothing."""
    path = folder / STORE_FILE
    if not path.is_file():
        raise InputError(f"{folder}: no experiment is stored here. Give a folder that `run` or `import` made.")
    try:
        with ExitStack() as stack:
            db = _begin_reading(path, stack)
            if (stored_format := format_of(db)) > FORMAT:
                raise InputError(
                    f"{path}: this store has format {stored_format}, from a newer ibeta-bench; this one reads format "
                    f"{FORMAT}. It was left as it is. Upgrade ibeta-bench."
                )
            if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID or stored_format < 1:
                raise damaged(path, "it lacks the mark of ibeta-bench")
            if db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise damaged(path, "SQLite's check fails")
            yield Store(path, db)
    except sqlite3.DatabaseError as error:
        if mend := _MENDS.get(_name_of(error)):
            raise InputError(f"{path}: cannot open the store ({error}). {mend}.") from error
        raise damaged(path, error) from error


def reading_if_any(folder: Path) -> AbstractContextManager[Store | None]:
    """As `reading`, but None for an experiment that has no store yet."""
    return reading(folder) if (folder / STORE_FILE).exists() else nullcontext()


def _create(path: Path) -> None:
    """Under another name first, so that a store is never seen half made."""
    draft = path.with_name(path.name + ".new")
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as db:
        db.execute("PRAGMA journal_mode = MEMORY")
        upgrade(db)
    # The log of a store that was moved away must not be replayed into this one.
    for suffix in ("-wal", "-shm", "-journal"):
        with suppress(FileNotFoundError):
            path.with_name(path.name + suffix).replace(path.with_name(f"{path.name}{suffix}.old"))
    draft.replace(path)


@contextmanager
def writing(folder: Path) -> Iterator[Store]:
    """The only writer of the experiment, which is made if need be. What is not committed is dropped."""
    path = folder / STORE_FILE
    check_not_published(folder)
    with locked(folder):
        try:
            if not path.exists():
                _create(path)
            with reading(folder):
                pass
            with closing(sqlite3.connect(path, timeout=_WAIT_SECONDS)) as db:
                # With the log, a commit needs no sync and a report never waits. But it relies on shared memory,
                # which a network file system does not give.
                journal, sync = ("WAL", "NORMAL") if is_local(path) else ("DELETE", "FULL")
                db.executescript(f"PRAGMA journal_mode = {journal}; PRAGMA synchronous = {sync};")
                try:
                    upgrade(db)
                    yield Store(path, db)
                finally:
                    # Back to one plain file, unless a reader is at it or the disk is full.
                    with suppress(sqlite3.Error):
                        db.rollback()
                        db.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE;")
        except sqlite3.OperationalError as error:
            raise RunAborted(
                f"{path}: cannot write to the store ({error}). {_MENDS.get(_name_of(error), 'Check the disk')}. "
                "The runs reported as done are safe; then give the same command again."
            ) from error
