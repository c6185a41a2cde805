"""results.sqlite: every result that a folder's campaigns have finished, under a digest of all that decides it."""

import hashlib
import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from simrap.core.errors import StudyError

FORMAT = 1
_APPLICATION_ID = 0x53524150  # "SRAP"
_SCHEMA = f"""
BEGIN;
CREATE TABLE studies (digest TEXT PRIMARY KEY, content TEXT NOT NULL);
CREATE TABLE results (
    key TEXT PRIMARY KEY,
    study TEXT NOT NULL REFERENCES studies,
    changes TEXT NOT NULL,
    task TEXT NOT NULL,
    options TEXT NOT NULL,
    seed TEXT NOT NULL,
    simrap TEXT NOT NULL,
    seconds REAL NOT NULL,
    result TEXT,
    error TEXT
);
CREATE TABLE variants (position INTEGER PRIMARY KEY, key TEXT NOT NULL);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
COMMIT;
"""
_MISSING = "FROM variants LEFT JOIN results USING (key) WHERE results.key IS NULL"


def digest(*content: Any) -> str:
    """It is part of the store's format, and so must never change."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


class Record(NamedTuple):
    """A row of `results`. `changes`, `options` and `result` are JSON; a seed can outgrow SQLite's integers."""

    key: str
    study: str
    changes: str
    task: str
    options: str
    seed: str
    simrap: str
    seconds: float
    result: str | None
    error: str | None


class Store:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def _one(self, query: str) -> Any:
        return self._database.execute(query).fetchone()[0]

    def prepare(self) -> None:
        if not self._one("SELECT count(*) FROM sqlite_master"):
            self._database.executescript(_SCHEMA)
        if self._one("PRAGMA application_id") != _APPLICATION_ID:
            raise sqlite3.DatabaseError("it was not written by simrap")
        if (found := self._one("PRAGMA user_version")) > FORMAT:
            raise sqlite3.DatabaseError(f"its format {found} is newer than this simrap reads; upgrade simrap")

    def begin(self, digest: str, study: str, keys: Iterable[str], *, retry: bool) -> None:
        """Make these the campaign's variants, in order. Other results stay, unused, for a campaign that needs them."""
        with self._database as database:
            database.execute("INSERT OR IGNORE INTO studies VALUES (?, ?)", (digest, study))
            database.execute("DELETE FROM variants")
            database.executemany("INSERT INTO variants VALUES (?, ?)", enumerate(keys))
            if retry:
                database.execute("DELETE FROM results WHERE error IS NOT NULL AND key IN (SELECT key FROM variants)")

    def content_of(self, digest: str, otherwise: str) -> str:
        """What is stored under a digest in `studies`. Where nothing is, `otherwise` goes there."""
        with self._database as database:
            database.execute("INSERT OR IGNORE INTO studies VALUES (?, ?)", (digest, otherwise))
        return str(self._database.execute("SELECT content FROM studies WHERE digest = ?", (digest,)).fetchone()[0])

    def count(self) -> int:
        return int(self._one("SELECT count(*) FROM results"))

    def count_missing(self) -> int:
        return int(self._one(f"SELECT count(*) {_MISSING}"))

    def missing(self) -> Iterator[tuple[int, str]]:
        """Positions and keys, a page at a time, so that results can be added meanwhile."""
        query, last = f"SELECT position, variants.key {_MISSING} AND position > ? ORDER BY position LIMIT 1000", -1
        while page := self._database.execute(query, (last,)).fetchall():
            yield from page
            last = page[-1][0]

    def add(self, records: Iterable[Record]) -> None:
        with self._database as database:
            database.executemany("INSERT OR IGNORE INTO results VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", records)

    def outcomes(self) -> Iterator[tuple[int, dict[str, Any] | None, str | None]]:
        """The position, and the result or the error, of each variant in order."""
        query = "SELECT position, result, error FROM variants JOIN results USING (key) ORDER BY position"
        for position, result, error in self._database.execute(query):
            yield position, json.loads(result) if result else None, error

    def outcome(self, key: str) -> tuple[str | None, str | None] | None:
        """The result and the error that are stored under a key, whether or not it is a variant's."""
        return self._database.execute("SELECT result, error FROM results WHERE key = ?", (key,)).fetchone()

    def failures(self) -> tuple[int, str | None]:
        """How many variants failed, and why the first did."""
        query = "SELECT count(*), error, min(position) FROM variants JOIN results USING (key) WHERE error IS NOT NULL"
        count, first, _ = self._database.execute(query).fetchone()
        return count, first

    def versions(self) -> list[str]:
        query = "SELECT DISTINCT simrap FROM variants JOIN results USING (key) ORDER BY 1"
        return [version for (version,) in self._database.execute(query)]


def _lock(folder: Path) -> sqlite3.Connection:
    """A lock that SQLite takes on every platform, and that ends with the process however it ends."""
    lock = sqlite3.connect(folder / ".lock", timeout=0, isolation_level=None)
    try:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        lock.close()
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        cause = "another campaign is at work in this folder; wait for it, or choose another --out"
        raise StudyError(cause, file=str(folder)) from None
    return lock


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    """The folder's database, for this process alone."""
    path = folder / "results.sqlite"
    try:
        with ExitStack() as stack:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(closing(_lock(folder)))
            for draft in folder.glob(".*.part"):  # left by a campaign that was killed as it wrote
                draft.unlink()
            store = Store(stack.enter_context(closing(sqlite3.connect(path, timeout=60))))
            store.prepare()
            yield store
    except (sqlite3.OperationalError, OSError) as error:
        cause = f"cannot be written ({getattr(error, 'strerror', None) or error}). If the disk is full, make room"
        raise StudyError(f"{cause} and start again: what was stored is kept", file=str(path)) from None
    except sqlite3.DatabaseError as error:
        raise StudyError(f"cannot be used: {error}. Move it away, or choose another --out", file=str(path)) from None
