"""Keep the record of finished work, in SQLite.

A search without a checkpoint keeps the same record in a temporary database, so both take one
path, and arrays that are found ahead of their turn wait on disk.
"""

import json
import os
import sqlite3
import time
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rmra._base.atomic import PathLike
from rmra._base.errors import RmraError
from rmra._base.notices import warn
from rmra._base.spelling import arg
from rmra._problem.problem import Problem
from rmra._runs.engines import FAST, UNSOUND_KERNEL, UNSOUND_REASON, Engine
from rmra._runs.record import APPLICATION_ID, FORMAT_VERSION, Record, RecordedPage

SAVE_SECONDS = 1.0
_SAVE_SHARE = 0.02  # On a slow disk, saves are further apart, so as to take this share of the time.

_SCHEMA = (
    "CREATE TABLE problem (description TEXT, digest BLOB)",
    "CREATE TABLE cuts (aperture INTEGER PRIMARY KEY, units INTEGER, openings BLOB, digest BLOB)",
    """CREATE TABLE pages (aperture INTEGER, unit BLOB, page INTEGER, engine TEXT, kernel INTEGER,
        nodes INTEGER, arrays BLOB, start BLOB, cursor BLOB, split INTEGER, digest BLOB,
        PRIMARY KEY (aperture, unit, page)) WITHOUT ROWID""",
    "CREATE TABLE tally (total BLOB, digest BLOB)",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)


class Checkpoint(Record):
    """An open checkpoint, locked against other processes until it is closed."""

    def __init__(
        self, path: PathLike | None, problem: Problem, engine: Engine = FAST, wanted: float = 1
    ) -> None:
        super().__init__(
            "the temporary record" if path is None else f"checkpoint {os.fspath(path)}"
        )
        self.engine, self._wanted = engine, wanted
        self._unwritten: list[RecordedPage] = []
        self._changed = False
        self._temporary = path is None
        self._due = time.monotonic() + SAVE_SECONDS
        fields = {"sensors": problem.sensors, "aperture": problem.aperture}
        with self.explaining_errors():
            # An absolute path, so that a name such as ":memory:" is only a name.
            target = "" if path is None else Path(path).absolute()
            if isinstance(target, Path) and target.exists():
                self.refuse_a_stub(target)
            self.db = sqlite3.connect(target, timeout=0, isolation_level=None)
            try:
                self._open(
                    json.dumps(fields | asdict(problem.constraints) | {"engine": engine.name})
                )
            except BaseException:
                self.db.close()
                raise

    def close(self) -> None:
        try:
            if not self._temporary:
                self._save()
        finally:
            self.db.close()

    def add(self, entry: RecordedPage) -> None:
        self._changed = True
        self._unwritten.append(entry)

    def save_if_due(self) -> None:
        if (start := time.monotonic()) >= self._due:
            self._save()
            self._due = start + max(SAVE_SECONDS, (time.monotonic() - start) / _SAVE_SHARE)

    def arrays(self, aperture: int, unit: bytes, page: int) -> bytes:
        query = "SELECT arrays FROM pages WHERE aperture = ? AND unit = ? AND page = ?"
        return bytes(self._ask(query, aperture, unit, page))

    def nodes_through(self, aperture: int, unit: bytes, page: int) -> int:
        """The nodes of an aperture's pages, in search order up to and including this one."""
        query = "SELECT sum(nodes) FROM pages WHERE aperture = ? AND (unit, page) <= (?, ?)"
        return int(self._ask(query, aperture, unit, page))

    def _open(self, description: str) -> None:
        db = self.db
        db.execute("PRAGMA locking_mode = EXCLUSIVE")
        db.execute("BEGIN EXCLUSIVE")
        signs = (
            "PRAGMA application_id",
            "PRAGMA user_version",
            "SELECT count(*) FROM sqlite_master",
        )
        if not any(db.execute(sign).fetchone()[0] for sign in signs):
            self._create(description)
            self._note_goal()
            db.commit()
            return
        self._refuse_another(self.identify(), json.loads(description))
        self.check_rows()
        self.check_pages()
        if self.engine is FAST and UNSOUND_KERNEL in self.kernel_versions():
            warn(
                f"{self.name} holds older work that is not searched again, and {UNSOUND_REASON}. "
                f"For a proof, start a new checkpoint, or audit this one with {arg('sample', 1)}"
            )
        # What follows reaches the file only with new work, but fails now if it is read-only.
        if self.version == 1:
            self._upgrade(description)
        self._note_goal()

    def _create(self, description: str) -> None:
        self.version, self.description, self.tally = FORMAT_VERSION, description, 0
        for statement in _SCHEMA:
            self.db.execute(statement)
        self.db.execute("INSERT INTO problem VALUES (?, ?)", self.sealed((description,)))
        self.db.execute("INSERT INTO tally VALUES (?, ?)", self.tally_row(0))

    def _note_goal(self) -> None:
        """How many arrays are wanted, so that an audit can tell whether the search is finished."""
        self.db.execute("CREATE TABLE IF NOT EXISTS goal (arrays INTEGER, digest BLOB)")
        self.db.execute("DELETE FROM goal")
        self._insert("goal", [(self._wanted if self._wanted < 2**63 else 0,)])

    def _upgrade(self, description: str) -> None:
        cuts = self.db.execute("SELECT aperture, units, openings FROM cuts").fetchall()
        entries = [entry for aperture in self.apertures() for entry in self.entries(aperture)]
        for table in ("problem", "cuts", "pages"):
            self.db.execute(f"DROP TABLE {table}")
        self._create(description)
        self.tally = self._insert("cuts", cuts)
        self._unwritten = entries
        self._write()

    def _refuse_another(self, theirs: dict[str, Any], ours: dict[str, Any]) -> None:
        engine = theirs.pop("engine")
        if unlike := [f"{k} {v}, not {ours.get(k)}" for k, v in theirs.items() if v != ours.get(k)]:
            raise RmraError(
                f"{self.name} is for another problem ({', '.join(unlike)}); it was left as it is"
            )
        if engine != ours["engine"]:
            raise RmraError(
                f"{self.name} holds the work of {arg('method', engine)}, which cannot count for "
                f"{arg('method', ours['engine'])}; it was left as it is"
            )

    def _ask(self, query: str, *arguments: object) -> Any:
        self._write()
        with self.explaining_errors():
            return self.db.execute(query, arguments).fetchone()[0]

    def _save(self) -> None:
        if self._changed:
            self._write()
            with self.explaining_errors():
                self.db.commit()
            self._changed = False

    def _write(self) -> None:
        """If Ctrl-C cuts this short, a second call finishes it."""
        if not self._unwritten:
            return
        try:
            with self.explaining_errors():
                if not self.db.in_transaction:
                    self.db.execute("BEGIN")
                tally = self.tally + self._insert("pages", self._unwritten)
                self.db.execute("UPDATE tally SET total = ?, digest = ?", self.tally_row(tally))
        except RmraError:
            self._changed = False  # SQLite has dropped the transaction, so nothing may follow it.
            raise
        self.tally, self._unwritten = tally, []

    def _insert(self, table: str, rows: Iterable[tuple[Any, ...]]) -> int:
        """Returns the sum of the rows' digests."""
        if sealed := [self.sealed(row) for row in rows]:
            marks = ", ".join("?" * len(sealed[0]))
            self.db.executemany(f"INSERT OR REPLACE INTO {table} VALUES ({marks})", sealed)
        return sum(int.from_bytes(row[-1]) for row in sealed)
