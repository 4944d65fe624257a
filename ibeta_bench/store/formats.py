"""The formats of a store, and the steps between them. docs/results.md describes the latest."""

import sqlite3

APPLICATION_ID = 0x69426574
_STEPS = (
    f"""
    PRAGMA application_id = {APPLICATION_ID};
    CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE algorithms (key TEXT PRIMARY KEY, identity TEXT NOT NULL);
    CREATE TABLE runs (
        algorithm TEXT NOT NULL REFERENCES algorithms, function INTEGER NOT NULL, run INTEGER NOT NULL,
        fev REAL NOT NULL, evaluations INTEGER, seconds REAL, point BLOB, trace BLOB,
        PRIMARY KEY (algorithm, function, run)
    );
    """,
    """
    ALTER TABLE runs ADD COLUMN checkpoints BLOB;
    ALTER TABLE runs ADD COLUMN feterm INTEGER;
    """,
    """
    ALTER TABLE runs ADD COLUMN value REAL;
    ALTER TABLE runs ADD COLUMN violation REAL;
    ALTER TABLE runs ADD COLUMN runtimes BLOB;
    ALTER TABLE runs ADD COLUMN target_errors BLOB;
    """,
)
FORMAT = len(_STEPS)


def format_of(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def upgrade(db: sqlite3.Connection) -> None:
    """From any older format, or from an empty file. It is one transaction, so a kill leaves the old format whole."""
    if steps := _STEPS[format_of(db) :]:
        db.executescript(f"BEGIN IMMEDIATE; {''.join(steps)} PRAGMA user_version = {FORMAT}; COMMIT;")
