"""Read a checkpoint of any format, and notice damage.

The file is an SQLite database with `APPLICATION_ID`, and its format in `user_version`. Positions
are single bytes. A position's *turn* is its place in the order 0, L, 1, L-1, ..., from 0.
docs/engines.md explains units, openings and cursors.

Each row ends in a digest: the first 16 bytes of a SHA-256 over the problem's JSON and the row's
other columns, joined by `|`, with blobs in hex and other values as Python's `repr`.

The tables of format 2:

- `problem`: the sensors, the aperture if one was given, the constraints and the engine, as JSON.
- `goal`: the arrays wanted by the last run that added work, or 0 for all. It may be absent.
- `pages`: a `RecordedPage` in each row. The key is the aperture, the unit and the page, from 0, so
  keys sort in search order. An empty `start` is the beginning of the opening.
- `cuts`: as in format 1, and only for an aperture that was begun in that format.
- `tally`: the sum of the digests of `cuts` and `pages`, as 16 big-endian bytes, modulo 2¹²⁸.

An aperture starts as the one unit with the empty opening, or as the units of its cut. A unit that
has no page is still to do.

The tables of format 1:

- `problem`: as above, without the engine, which is `bnb`.
- `cuts`: an aperture, its number of units, and their openings end to end, as positions.
- `pages`: aperture, unit number, page number, kernel version, nodes, arrays and cursor.

Format 1 has no tally, so the loss of a unit's last page is not noticed; that work is done again.
Nor has it a goal: `audit` takes it for a search of one array if a page stops right at one, and
otherwise for a search of all.
"""

import hashlib
import json
import math
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from rmra._base.atomic import PathLike
from rmra._base.errors import RmraError
from rmra._problem.constraints import Constraints
from rmra._problem.problem import Problem
from rmra._runs.engines import ENGINES, Engine
from rmra._runs.units import turn_of

FORMAT_VERSION = 2
APPLICATION_ID = int.from_bytes(b"RMRA")

_CUT_ROW = [int, int, bytes, bytes]
_PAGE_ROW = {
    1: [int, int, int, int, int, bytes, bytes, bytes],
    2: [int, bytes, int, str, int, int, bytes, bytes, bytes, int, bytes],
}


class Damage(RmraError):
    def __init__(self, name: str, reason: str) -> None:
        super().__init__(name, reason)
        self.reason = reason

    def __str__(self) -> str:
        return (
            f"{self.args[0]} is damaged or not a checkpoint ({self.reason}); it was left as it is"
        )


class RecordedPage(NamedTuple):
    """A recorded page: the work on one unit from one cursor to the next."""

    aperture: int
    unit: bytes  # The turns of its opening.
    page: int
    engine: str
    kernel: int
    nodes: int
    arrays: bytes  # End to end.
    start: bytes
    cursor: bytes  # Empty if the unit ends here.
    split: int  # 1 if what comes after the cursor went to longer openings.


class Record:
    """What a checkpoint holds. It trusts the rows once `check_rows` has passed them."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.version = FORMAT_VERSION
        self.description = ""
        self.tally = 0  # The sum of the digests of the cuts and pages.
        self.db: sqlite3.Connection

    def close(self) -> None:
        self.db.close()

    def refuse_a_stub(self, path: Path) -> None:
        """SQLite would take a file of one byte for an empty database, and write over it."""
        if not path.is_file():
            raise RmraError(f"cannot use {self.name}: it is a folder or a device, not a file")
        if 0 < path.stat().st_size < 512 and not Path(f"{path}-journal").exists():
            raise self.damaged("it is too short")

    def identify(self) -> dict[str, Any]:
        """Read the format and the problem. Returns the problem's fields and the engine."""
        (application,) = self.db.execute("PRAGMA application_id").fetchone()
        (self.version,) = self.db.execute("PRAGMA user_version").fetchone()
        if application != APPLICATION_ID:
            raise RmraError(f"{self.name} is not an rmra checkpoint; it was left as it is")
        if not 1 <= self.version <= FORMAT_VERSION:
            raise RmraError(f"{self.name} has format {self.version}, which needs a newer rmra")
        if (finding := self.db.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
            raise self.damaged(finding.splitlines()[-1])
        stored = self.db.execute("SELECT description, digest FROM problem").fetchall()
        self.description = str(stored[0][0]) if stored else ""
        if stored != [self.sealed((self.description,))]:
            raise self.damaged("its problem is unreadable")
        try:
            return {"engine": "bnb", **json.loads(self.description)}
        except (ValueError, TypeError):
            raise self.damaged("its problem is unreadable") from None

    def check_rows(self) -> None:
        """Read it all, so that nothing is written to a file that later proves damaged."""
        for table, kinds in (("cuts", _CUT_ROW), ("pages", _PAGE_ROW[self.version])):
            for row in self.db.execute(f"SELECT * FROM {table}"):
                if list(map(type, row)) != kinds or row[-1] != self.digest(row[:-1]):
                    raise self.damaged("a record does not match its digest")
                self.tally += int.from_bytes(row[-1])

    def check_pages(self) -> None:
        """After `check_rows`, see that the pages are those that were written."""
        if self.version == 1:
            for aperture in self.apertures():
                for _ in self.entries(aperture):
                    pass
        elif self.db.execute("SELECT * FROM tally").fetchall() != [self.tally_row(self.tally)]:
            raise self.damaged("a page is missing or repeated")

    def goal(self) -> float | None:
        """How many arrays the search wanted when it last added work, if the file says."""
        if not self.db.execute("SELECT 1 FROM sqlite_master WHERE name = 'goal'").fetchone():
            return None
        match self.db.execute("SELECT * FROM goal").fetchall():
            case [(int(arrays), digest)] if digest == self.digest((arrays,)):
                return arrays or math.inf
        raise self.damaged("its goal is unreadable")

    def apertures(self) -> list[int]:
        query = "SELECT aperture FROM pages UNION SELECT aperture FROM cuts ORDER BY 1 DESC"
        return [aperture for (aperture,) in self.db.execute(query)]

    def kernel_versions(self) -> tuple[int, ...]:
        """Those that wrote its pages, ascending."""
        query = "SELECT DISTINCT kernel FROM pages ORDER BY 1"
        return tuple(version for (version,) in self.db.execute(query))

    def cut(self, aperture: int) -> list[bytes] | None:
        """The openings that format 1 cut this aperture into, if it did."""
        query = "SELECT units, openings FROM cuts WHERE aperture = ?"
        with self.explaining_errors():
            for units, joined in self.db.execute(query, (aperture,)).fetchall():
                length = len(joined) // max(units, 1)
                return [joined[unit * length : (unit + 1) * length] for unit in range(units)]
        return None

    def entries(self, aperture: int) -> Iterator[RecordedPage]:
        """Every page of an aperture, in search order."""
        query = "SELECT * FROM pages WHERE aperture = ? ORDER BY unit, page"
        with self.explaining_errors():
            rows = self.db.execute(query, (aperture,))
            if self.version == 1:
                yield from self._from_format_1(aperture, rows)
            else:
                for row in rows:
                    yield RecordedPage._make(row[:-1])

    def _from_format_1(
        self, aperture: int, rows: Iterator[tuple[Any, ...]]
    ) -> Iterator[RecordedPage]:
        openings, last, start = self.cut(aperture) or [], (-1, -1), b""
        for _, unit, page, kernel, nodes, arrays, cursor, _ in rows:
            follows = last == (unit, page - 1) and start if page else unit > last[0]
            if not follows or unit >= len(openings):
                raise self.damaged(f"a page of aperture {aperture} is missing or repeated")
            key = bytes(turn_of(position, aperture) % 256 for position in openings[unit])
            start = start if page else b""
            yield RecordedPage(aperture, key, page, "bnb", kernel, nodes, arrays, start, cursor, 0)
            last, start = (unit, page), cursor

    def digest(self, row: tuple[Any, ...]) -> bytes:
        """SQLite does not notice a changed byte inside a value, and one could pass for a proof."""
        text = "|".join(
            [self.description, *[v.hex() if type(v) is bytes else repr(v) for v in row]]
        )
        return hashlib.sha256(text.encode()).digest()[:16]

    def sealed(self, row: tuple[Any, ...]) -> tuple[Any, ...]:
        return (*row, self.digest(row))

    def tally_row(self, tally: int) -> tuple[Any, ...]:
        return self.sealed(((tally % 2**128).to_bytes(16),))

    def damaged(self, reason: str) -> Damage:
        return Damage(self.name, reason)

    @contextmanager
    def explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except UnicodeDecodeError:
            raise self.damaged("its text is unreadable") from None
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                raise RmraError(f"{self.name} is locked: it is in use by another process") from None
            if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                raise RmraError(
                    f"cannot write {self.name}: {error}. Is the disk full? What was recorded "
                    "is safe; make room and run the same command again"
                ) from None
            if getattr(error, "sqlite_errorname", "") == "SQLITE_READONLY_ROLLBACK":
                raise RmraError(
                    f"{self.name} was cut off during a save; resume its search, which repairs it"
                ) from None
            if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
                raise RmraError(
                    f"cannot open {self.name}: check its folder and permissions"
                ) from None
            raise self.damaged(str(error)) from None


@contextmanager
def read_only(path: PathLike) -> Iterator[tuple[Record, Problem, Engine]]:
    """A checked record with its problem and engine. The file is not changed."""
    record, target = Record(f"checkpoint {os.fspath(path)}"), Path(path).absolute()
    if not target.exists():
        raise RmraError(f"cannot read {record.name}: there is no such file")
    record.refuse_a_stub(target)
    with record.explaining_errors():
        record.db = sqlite3.connect(f"{target.as_uri()}?mode=ro", timeout=0, uri=True)
        with closing(record):
            record.db.execute("BEGIN")  # No search may change it meanwhile.
            fields = record.identify()
            record.check_rows()
            try:
                engine, problem = ENGINES[fields.pop("engine")], problem_from(**fields)
            except (AttributeError, KeyError, TypeError, ValueError):
                raise record.damaged("its problem is unreadable") from None
            yield record, problem, engine


def problem_from(
    sensors: int, aperture: int | None, max_weight: dict[str, int], **rules: Any
) -> Problem:
    limits = {int(lag): most for lag, most in max_weight.items()}
    return Problem(sensors, aperture, Constraints(max_weight=limits, **rules))
