"""The record of finished work, in SQLite. docs/formats.md describes the file.

A search without a checkpoint keeps the same record in a temporary database, so both take one
path, and arrays that are found ahead of their turn wait on disk.
"""

import hashlib
import json
import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rmra._base.errors import RmraError
from rmra._problem.problem import Problem
from rmra._runs.job import Page

FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"RMRA")

# Every row ends in a digest of the problem and of its other columns. SQLite does not notice a
# changed byte inside a value, and one such byte could otherwise pass for a finished unit.
_SCHEMA = (
    "CREATE TABLE problem (description TEXT, digest BLOB)",
    "CREATE TABLE cuts (aperture INTEGER PRIMARY KEY, units INTEGER, openings BLOB, digest BLOB)",
    """CREATE TABLE pages (aperture INTEGER, unit INTEGER, page INTEGER, kernel INTEGER,
        nodes INTEGER, arrays BLOB, cursor BLOB, digest BLOB,
        PRIMARY KEY (aperture, unit, page)) WITHOUT ROWID""",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)


class Checkpoint:
    """An open checkpoint, locked against other processes until it is closed."""

    def __init__(self, path: str | os.PathLike[str] | None, problem: Problem) -> None:
        self._name = "the temporary record" if path is None else f"checkpoint {os.fspath(path)}"
        self._problem = _describe(problem)
        with self._clear_errors():
            # An absolute path, so that a name such as ":memory:" is only a name.
            target = "" if path is None else Path(path).absolute()
            if isinstance(target, Path) and target.is_file():
                self._check_header(target)
            self._db = sqlite3.connect(target, timeout=0, isolation_level=None)
            try:
                self._open()
            except BaseException:
                self._db.close()
                raise

    def close(self) -> None:
        self._db.close()

    def openings(self, aperture: int) -> list[bytes] | None:
        """How this aperture was cut, or None if it has not been."""
        rows = self._select("cuts WHERE aperture = ?", aperture)
        for _, units, joined in rows:
            length = len(joined) // max(units, 1)
            return [joined[unit * length : (unit + 1) * length] for unit in range(units)]
        return None

    def record_cut(self, aperture: int, openings: Sequence[bytes]) -> None:
        if any(self._select("pages WHERE aperture = ? LIMIT 1", aperture)):
            raise self._damaged(f"aperture {aperture} has results but no units")
        self._insert("cuts", [(aperture, len(openings), b"".join(openings))])

    def record_pages(self, aperture: int, kernel: int, pages: list[tuple[int, int, Page]]) -> None:
        """Store (unit, page number, page) triples, all or none."""
        self._insert("pages", [(aperture, unit, n, kernel, *page) for unit, n, page in pages])

    def pages(self, aperture: int) -> Iterator[tuple[int, Page]]:
        """Every stored page of an aperture with its unit, in search order."""
        previous = (-1, -1)
        rows = self._select("pages WHERE aperture = ? ORDER BY unit, page", aperture)
        for _, unit, number, _, *page in rows:
            if number and previous != (unit, number - 1):
                raise self._damaged(f"a page of aperture {aperture} is missing")
            previous = (unit, number)
            yield unit, Page(*page)

    def page(self, aperture: int, unit: int, number: int) -> Page:
        key = "pages WHERE aperture = ? AND unit = ? AND page = ?"
        for row in self._select(key, aperture, unit, number):
            return Page(*row[4:])
        raise self._damaged(f"a page of aperture {aperture} is missing")

    def _check_header(self, path: Path) -> None:
        """SQLite would take a file of one byte for an empty database, and write over it."""
        if 0 < path.stat().st_size < 512 and not Path(f"{path}-journal").exists():
            raise self._damaged("it is too short")

    def _open(self) -> None:
        db = self._db
        db.execute("PRAGMA locking_mode = EXCLUSIVE")
        db.execute("BEGIN EXCLUSIVE")
        (application,) = db.execute("PRAGMA application_id").fetchone()
        (version,) = db.execute("PRAGMA user_version").fetchone()
        if not (application or version or db.execute("SELECT 1 FROM sqlite_master").fetchone()):
            for statement in _SCHEMA:
                db.execute(statement)
            db.execute("INSERT INTO problem VALUES (?, ?)", self._sealed((self._problem,)))
        elif application != APPLICATION_ID:
            raise RmraError(f"{self._name} is not an rmra checkpoint; it was left as it is")
        elif version != FORMAT_VERSION:
            raise RmraError(f"{self._name} has format {version}, which needs a newer rmra")
        else:
            self._check_contents()
        db.execute("COMMIT")

    def _check_contents(self) -> None:
        if (finding := self._db.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
            raise self._damaged(finding.splitlines()[-1])
        stored = self._db.execute("SELECT description, digest FROM problem").fetchall()
        if len(stored) != 1 or stored[0][1] != _digest(str(stored[0][0]), stored[0][:1]):
            raise self._damaged("its problem is unreadable")
        if stored[0][0] != self._problem:
            theirs, ours = json.loads(stored[0][0]), json.loads(self._problem)
            unlike = ", ".join(f"{k} {v}, not {ours[k]}" for k, v in theirs.items() if v != ours[k])
            raise RmraError(f"{self._name} is for another problem ({unlike}); it was left as it is")
        # Read it all now, so that nothing is written to a file that later proves damaged.
        for aperture, _, _ in list(self._select("cuts")):
            for _ in self.pages(aperture):
                pass

    def _select(self, source: str, *arguments: int) -> Iterator[tuple[Any, ...]]:
        with self._clear_errors():
            for row in self._db.execute(f"SELECT * FROM {source}", arguments):
                if row != self._sealed(row[:-1]):
                    raise self._damaged("a record does not match its digest")
                yield row[:-1]

    def _insert(self, table: str, rows: Sequence[tuple[Any, ...]]) -> None:
        marks = ", ".join("?" * (len(rows[0]) + 1))
        with self._clear_errors(), self._db:
            self._db.execute("BEGIN")
            self._db.executemany(f"INSERT INTO {table} VALUES ({marks})", map(self._sealed, rows))

    def _sealed(self, row: tuple[Any, ...]) -> tuple[Any, ...]:
        return (*row, _digest(self._problem, row))

    def _damaged(self, reason: str) -> RmraError:
        return RmraError(
            f"{self._name} is damaged or not a checkpoint ({reason}); it was left as it is"
        )

    @contextmanager
    def _clear_errors(self) -> Iterator[None]:
        try:
            yield
        except UnicodeDecodeError:
            raise self._damaged("its text is unreadable") from None
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                raise RmraError(f"{self._name} is in use by another process") from None
            if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                raise RmraError(
                    f"cannot write {self._name}: {error}. Is the disk full? What was recorded "
                    "is safe; make room and run the same command again"
                ) from None
            if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
                raise RmraError(
                    f"cannot open {self._name} for writing: check its folder and permissions"
                ) from None
            raise self._damaged(str(error)) from None


def _describe(problem: Problem) -> str:
    fields = {"sensors": problem.sensors, "aperture": problem.aperture}
    return json.dumps(fields | asdict(problem.constraints))


def _digest(problem: str, row: tuple[Any, ...]) -> bytes:
    text = "|".join([problem, *(v.hex() if isinstance(v, bytes) else repr(v) for v in row)])
    return hashlib.sha256(text.encode()).digest()[:16]
