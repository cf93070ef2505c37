"""``lab.db``: the queue, the orders and the log. It is the only link between the service and its clients."""

import json
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from hotbox.errors import HotboxError, InputError
from hotbox.lab.model import IN_THE_BOX, QUEUED, Entry, Request, Start, Test
from hotbox.storage.entries import Level

FORMAT_VERSION = 1
_SCHEMA = f"""
    BEGIN IMMEDIATE;
    CREATE TABLE IF NOT EXISTS tests (
        id INTEGER PRIMARY KEY AUTOINCREMENT, position REAL NOT NULL, state TEXT NOT NULL,
        specimen TEXT, specimen_text TEXT, sequence TEXT, sequence_text TEXT, operator TEXT, notes TEXT,
        start TEXT, start_time REAL, expected_h REAL, started REAL, ended REAL, file TEXT, u REAL,
        message TEXT NOT NULL DEFAULT '');
    CREATE TABLE IF NOT EXISTS requests (
        id INTEGER PRIMARY KEY AUTOINCREMENT, action TEXT, user TEXT, arguments TEXT);
    CREATE TABLE IF NOT EXISTS log (
        id INTEGER PRIMARY KEY, time REAL, user TEXT, level TEXT, kind TEXT, text TEXT, test INTEGER,
        acknowledged INTEGER NOT NULL DEFAULT 0);
    CREATE INDEX IF NOT EXISTS tests_by_state ON tests (state);
    CREATE INDEX IF NOT EXISTS open_alarms ON log (level, acknowledged);
    CREATE TABLE IF NOT EXISTS facts (key TEXT PRIMARY KEY, value TEXT NOT NULL);
    PRAGMA user_version = {FORMAT_VERSION};
    COMMIT;
"""
_TEST_COLUMNS = [each.name for each in fields(Test)]


class DatabaseError(HotboxError):
    """The lab's database cannot be read or written just now."""


class Database:
    """Any thread may use it. A change outside `transaction` is committed by itself."""

    def __init__(self, folder: Path) -> None:
        self._path, self._lock = folder / "lab.db", threading.RLock()
        with self._guarded():
            self._db = sqlite3.connect(self._path, timeout=10, isolation_level=None, check_same_thread=False)
            self._db.execute("PRAGMA synchronous = FULL")
            version = self._db.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT_VERSION:
                raise InputError(f"{self._path}: was written by a newer Hotbox; upgrade")
            if not version:
                self._db.execute("PRAGMA journal_mode = WAL")
                self._db.executescript(_SCHEMA)

    def close(self) -> None:
        """Let go of the file."""
        with self._lock:
            self._db.close()

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            with self._lock:
                yield
        except sqlite3.Error as error:
            raise DatabaseError(f"{self._path}: {error}") from None

    def _run(self, query: str, *values: Any) -> list[Any]:
        with self._guarded():
            return self._db.execute(query, values).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing, with no other writer in between."""
        with self._guarded():
            self._db.execute("BEGIN IMMEDIATE")
            with self._db:
                yield

    def fact(self, key: str, default: Any = None) -> Any:
        """A stored JSON value."""
        found = self._run("SELECT value FROM facts WHERE key = ?", key)
        return json.loads(found[0][0]) if found else default

    def set_fact(self, key: str, value: Any) -> None:
        """Store a JSON value."""
        self._run("REPLACE INTO facts VALUES (?, ?)", key, json.dumps(value))

    def add_test(self, **values: Any) -> int:
        """Queue a test: last, or first if it is to start now."""
        edge = "min(position) - 1" if values["start"] == Start.NOW else "max(position) + 1"
        position = self._run(f"SELECT coalesce({edge}, 0) FROM tests")[0][0]
        values |= {"position": position, "state": QUEUED}
        self._run(
            f"INSERT INTO tests ({', '.join(values)}) VALUES ({', '.join('?' * len(values))})",
            *values.values(),
        )
        return int(self._run("SELECT last_insert_rowid()")[0][0])

    def change_test(self, number: int, **values: Any) -> None:
        """Set some of a test's columns."""
        self._run(
            f"UPDATE tests SET {', '.join(f'{key} = ?' for key in values)} WHERE id = ?",
            *values.values(),
            number,
        )

    def _tests(self, condition: str, *values: Any) -> list[Test]:
        rows = self._run(f"SELECT {', '.join(_TEST_COLUMNS)} FROM tests WHERE {condition}", *values)
        found = (Test(**dict(zip(_TEST_COLUMNS, row, strict=True))) for row in rows)
        return [replace(test, start=Start(test.start)) for test in found]

    def test(self, number: int) -> Test:
        """One test."""
        for test in self._tests("id = ?", number):
            return test
        raise InputError(f"{self._path.parent}: has no test {number}")

    def queue(self) -> list[Test]:
        """The tests that have not started, in order."""
        return self._tests("state = ? ORDER BY position, id", QUEUED)

    def current(self) -> Test | None:
        """The test that has started and not ended."""
        return next(iter(self._tests(f"state IN ({', '.join('?' * len(IN_THE_BOX))})", *IN_THE_BOX)), None)

    def history(self) -> list[Test]:
        """Every test that has left the queue, newest first."""
        return self._tests("state != ? ORDER BY coalesce(started, ended) DESC, id DESC", QUEUED)

    def add_request(self, action: str, user: str, arguments: dict[str, Any]) -> int:
        """Leave an order for the service."""
        self._run("INSERT INTO requests VALUES (NULL, ?, ?, ?)", action, user, json.dumps(arguments))
        return int(self._run("SELECT last_insert_rowid()")[0][0])

    def requests(self, after: int = 0) -> list[Request]:
        """The orders that have not been carried out."""
        rows = self._run("SELECT * FROM requests WHERE id > ? ORDER BY id", after)
        return [Request(number, action, user, json.loads(text)) for number, action, user, text in rows]

    def drop_requests(self, up_to: float) -> None:
        """Those orders have been carried out."""
        self._run("DELETE FROM requests WHERE id <= ?", up_to)

    def note(
        self, kind: str, text: str, user: str = "", test: int | None = None, level: Level = Level.INFO
    ) -> None:
        """Add a line to the log."""
        self._run(
            "INSERT INTO log VALUES (NULL, ?, ?, ?, ?, ?, ?, 0)", time.time(), user, level, kind, text, test
        )

    def _entries(self, condition: str, *values: Any) -> list[Entry]:
        rows = self._run(f"SELECT * FROM log WHERE {condition}", *values)
        return [replace(Entry(*row), acknowledged=bool(row[-1])) for row in rows]

    def log(self, count: int) -> list[Entry]:
        """The last lines of the log, oldest first."""
        return self._entries("1 ORDER BY id DESC LIMIT ?", count)[::-1]

    def alarms(self) -> list[Entry]:
        """Those that nobody has acknowledged."""
        return self._entries("level = ? AND acknowledged = 0 ORDER BY id", Level.ALARM)

    def acknowledge(self, number: int) -> None:
        """Somebody has seen that alarm."""
        self._run("UPDATE log SET acknowledged = 1 WHERE id = ?", number)
