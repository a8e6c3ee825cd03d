"""Where the arrays of a search collect: in memory, or on their way to a file."""

import os
import sqlite3

from rmra._base.atomic import PathLike, atomic_file, check_writable
from rmra._base.errors import RmraError
from rmra._core.positions import Positions

FILE_HEADER = "# rmra arrays, format 1"


class Listing:
    def __init__(self) -> None:
        self.count = 0
        self.name: str | None = None
        self._arrays: list[Positions] = []

    def add(self, array: Positions) -> None:
        self._arrays.append(array)
        self.count += 1

    def finish(self) -> tuple[Positions, ...]:
        """The arrays for the result, sorted."""
        return tuple(sorted(self._arrays))


class FileListing(Listing):
    """One array per line. A temporary database sorts them, so memory stays constant."""

    def __init__(self, path: PathLike) -> None:
        check_writable(path)
        super().__init__()
        self.name, self._path = os.fspath(path), path
        self._db = sqlite3.connect("")
        self._db.execute("CREATE TABLE arrays (positions BLOB PRIMARY KEY) WITHOUT ROWID")

    def add(self, array: Positions) -> None:
        try:
            self._db.execute("INSERT INTO arrays VALUES (?)", (bytes(array),))
        except sqlite3.OperationalError as error:
            raise RmraError(f"cannot sort the arrays in the temporary folder: {error}") from None
        self.count += 1

    def finish(self) -> tuple[Positions, ...]:
        """Write the file, and return only its first array."""
        ordered = "SELECT positions FROM arrays ORDER BY positions"
        numerals = [b"%d" % position for position in range(256)]
        with atomic_file(self._path) as file:
            file.write(f"{FILE_HEADER}\n".encode())
            for (array,) in self._db.execute(ordered):
                file.write(b" ".join([numerals[position] for position in array]) + b"\n")
        first = tuple(tuple(array) for (array,) in self._db.execute(f"{ordered} LIMIT 1"))
        self._db.close()
        return first
