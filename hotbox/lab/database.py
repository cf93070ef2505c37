"""``lab.db``: the queue, the orders and the events. It links the service and its clients."""

import json
import sqlite3
import threading
import time
from collections.abc import Iterable, Iterator, Sized
from contextlib import ExitStack, closing, contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from hotbox.errors import HotboxError, InputError
from hotbox.lab import control
from hotbox.lab.folder import Folder
from hotbox.lab.model import IN_THE_BOX, QUEUED, LabEvent, Request, Start, Test
from hotbox.storage import sqlite_files
from hotbox.storage.entries import Header, Level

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
_LARGEST = 2**63 - 1  # of SQLite's integers
_TEST_COLUMNS = [each.name for each in fields(Test)]


class DatabaseError(HotboxError):
    """The lab's database cannot be read or written just now."""


class DamagedDatabase(DatabaseError):
    """The service replaces it when it starts."""


class Database:
    """Any thread may use it. A change outside `transaction` is committed by itself.

    The file is opened when it is first needed, and again if it has been replaced. If it is deleted, its
    ``owner``, the service, writes it anew from what it has open.
    """

    def __init__(self, folder: Folder, owner: bool = False) -> None:
        self.path, self._folder = folder.path / "lab.db", folder
        self._owner, self._lock = owner, threading.RLock()
        self._db: sqlite3.Connection | None = None
        self._identity: object = None

    def close(self) -> None:
        """Let go of the file."""
        with self._lock:
            if self._db:
                self._db.close()
            self._db = None

    def _open(self) -> sqlite3.Connection:
        if not self.path.exists():
            if not self._owner and control.is_locked(self._folder):
                raise DatabaseError(f"{self.path}: is missing, and the service has not put it back yet")
            sqlite_files.remove_side_files(self.path)  # of one that was deleted
        with ExitStack() as on_failure:
            db = sqlite3.connect(self.path, timeout=5, isolation_level=None, check_same_thread=False)
            on_failure.enter_context(closing(db))
            db.execute("PRAGMA synchronous = FULL")
            if db.execute("PRAGMA user_version").fetchone()[0] > FORMAT_VERSION:
                raise InputError(f"{self.path}: was written by a newer Hotbox; upgrade")
            if db.execute("PRAGMA journal_mode").fetchone()[0] != "wal":
                db.execute("PRAGMA journal_mode = WAL")
            if not db.execute("PRAGMA user_version").fetchone()[0]:
                db.executescript(_SCHEMA)
                if highest := self._folder.highest_test_of_a_job():
                    db.execute("INSERT INTO sqlite_sequence VALUES ('tests', ?)", [highest])
            on_failure.pop_all()
        self._identity = sqlite_files.identity(self.path)
        return db

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            try:
                idle = self._db if self._db and not self._db.in_transaction else None
                if idle and sqlite_files.identity(self.path) != self._identity:
                    if self._owner:
                        sqlite_files.write_anew(idle, self.path)
                    self.close()
                self._db = self._db or self._open()
                yield self._db
            except (sqlite3.Error, OSError, UnicodeDecodeError) as error:
                if self._db and not self._db.in_transaction:
                    self.close()  # so that the file can be renamed, on Windows too
                if sqlite_files.is_damage(error):
                    raise self._damaged(error) from None
                raise DatabaseError(f"{self.path}: {error}") from None

    def _damaged(self, cause: object) -> DamagedDatabase:
        return DamagedDatabase(
            f"{self.path}: is damaged ({cause}). The service salvages it when it starts: "
            "`hotbox lab stop`, then `hotbox lab start`"
        )

    def _run(self, query: str, *values: Any) -> list[Any]:
        # A command's arguments may hold bytes that are not text.
        storable = [
            each.encode(errors="replace").decode() if isinstance(each, str) else each for each in values
        ]
        with self._connected() as db:
            return db.execute(query, storable).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing, with no other writer in between."""
        with self._connected() as db:
            db.execute("BEGIN IMMEDIATE")
            with db:
                yield

    def check(self) -> None:
        """Read the whole file, and raise `DamagedDatabase` if any of it is unsound."""
        if self._run("PRAGMA integrity_check(1)") != [("ok",)]:
            raise self._damaged("some of its pages cannot be read")
        try:
            self._tests("1"), self.requests(), self.fact("report")
        except (TypeError, ValueError) as error:
            raise self._damaged(error) from None

    def refill(self, rows: Iterable[tuple[int, tuple[Any, ...]]]) -> None:
        """Take in the tests and events among a damaged database's rows, which their widths tell apart."""
        tables = {len(self._run(f"PRAGMA table_info({name})")): name for name in ("tests", "log")}
        with self.transaction():
            for number, row in rows:
                if table := tables.get(len(row)):
                    self._run(f"INSERT OR IGNORE INTO {table} VALUES ({_marks(row)})", number, *row[1:])
            self._run(f"DELETE FROM tests WHERE start NOT IN ({_marks(Start)})", *Start)

    def fact(self, key: str, default: Any = None) -> Any:
        """A stored JSON value."""
        found = self._run("SELECT value FROM facts WHERE key = ?", key)
        return json.loads(found[0][0]) if found else default

    def set_fact(self, key: str, value: Any) -> None:
        """Store a JSON value."""
        self._run("REPLACE INTO facts VALUES (?, ?)", key, json.dumps(value))

    def add_test(
        self, header: Header, expected_h: float, start: Start, start_time: float | None = None
    ) -> int:
        """Queue a test: last, or first if it is to start now."""
        values = {
            "position": self._edge(start),
            "state": QUEUED,
            **_asked(header, expected_h, start, start_time),
        }
        self._run(f"INSERT INTO tests ({', '.join(values)}) VALUES ({_marks(values)})", *values.values())
        return int(self._run("SELECT last_insert_rowid()")[0][0])

    def rewrite_test(
        self, number: int, header: Header, expected_h: float, start: Start, start_time: float | None
    ) -> None:
        """A queued test keeps its place, unless it is to start now."""
        place = {"position": self._edge(start)} if start == Start.NOW else {}
        self.change_test(number, **place, **_asked(header, expected_h, start, start_time))

    def _edge(self, start: Start) -> float:
        edge = "min(position) - 1" if start == Start.NOW else "max(position) + 1"
        return float(self._run(f"SELECT coalesce({edge}, 0) FROM tests")[0][0])

    def change_test(self, number: int, **values: Any) -> None:
        """Set some of a test's columns."""
        columns = ", ".join(f"{key} = ?" for key in values)
        self._run(f"UPDATE tests SET {columns} WHERE id = ?", *values.values(), number)

    def _tests(self, condition: str, *values: Any) -> list[Test]:
        rows = self._run(f"SELECT {', '.join(_TEST_COLUMNS)} FROM tests WHERE {condition}", *values)
        found = (Test(**dict(zip(_TEST_COLUMNS, row, strict=True))) for row in rows)
        try:
            return [replace(test, start=Start(test.start)) for test in found]
        except ValueError as error:
            raise self._damaged(error) from None

    def test(self, number: int) -> Test:
        """One test."""
        for test in self._tests("id = ?", number) if abs(number) <= _LARGEST else ():
            return test
        raise InputError(f"{self.path.parent}: has no test {number}")

    def queue(self) -> list[Test]:
        """The tests that have not started, in order."""
        return self._tests("state = ? ORDER BY position, id", QUEUED)

    def current(self) -> Test | None:
        """The test that has started and not ended."""
        return next(iter(self._tests(f"state IN ({_marks(IN_THE_BOX)})", *IN_THE_BOX)), None)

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

    def drop_requests_except(self, action: str) -> None:
        """Those orders were left for a service that has gone."""
        self._run("DELETE FROM requests WHERE action != ?", action)

    def add_event(
        self, kind: str, text: str, user: str = "", test: int | None = None, level: Level = Level.INFO
    ) -> None:
        """Record what happened."""
        self._run(
            "INSERT INTO log VALUES (NULL, ?, ?, ?, ?, ?, ?, 0)", time.time(), user, level, kind, text, test
        )

    def _events(self, condition: str, *values: Any) -> list[LabEvent]:
        rows = self._run(f"SELECT * FROM log WHERE {condition}", *values)
        return [replace(LabEvent(*row), acknowledged=bool(row[-1])) for row in rows]

    def events(self, count: int) -> list[LabEvent]:
        """The last events, oldest first."""
        return self._events("1 ORDER BY id DESC LIMIT ?", min(count, _LARGEST))[::-1]

    def alarms(self) -> list[LabEvent]:
        """Those that nobody has acknowledged."""
        return self._events("level = ? AND acknowledged = 0 ORDER BY id", Level.ALARM)

    def acknowledge(self, number: int) -> None:
        """Somebody has seen that alarm."""
        self._run("UPDATE log SET acknowledged = 1 WHERE id = ?", number)


def _marks(values: Sized) -> str:
    return ", ".join("?" * len(values))


def _asked(header: Header, expected_h: float, start: Start, start_time: float | None) -> dict[str, Any]:
    """The columns of a test that its operator chooses."""
    return {
        "specimen": header.name,
        "specimen_text": header.specimen and header.specimen.text,
        "sequence": Path(header.sequence.name).stem,
        "sequence_text": header.sequence.text,
        "operator": header.operator,
        "notes": header.notes,
        "start": start,
        "start_time": start_time,
        "expected_h": expected_h,
    }
