"""Which numbers in a file are the array."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from rmra._base.errors import RmraError, whole_number
from rmra._base.spelling import arg
from rmra._base.summary import listing

_Value = TypeVar("_Value")

_AXES = ("x", "y", "z")


@dataclass(frozen=True)
class Selection:
    """The options that settle an ambiguous file. Rows and columns count from 1."""

    column: str | int | None = None
    row: int | None = None
    variable: str | None = None
    variable_option: str = "variable"

    def __post_init__(self) -> None:
        if self.row is not None:
            whole_number(self.row, arg("row"), 1)
        if self.row is not None and self.column is not None:
            raise RmraError(f"give {arg('row')} or {arg('column')}, not both")

    def pick_variable(self, found: Mapping[str, _Value], preferred: str | None = None) -> _Value:
        """One of a file's named values."""
        names = listing(found, 12, ", ")
        if self.variable is not None:
            if self.variable not in found:
                raise RmraError(f"there is no numeric variable {self.variable!r}; found: {names}")
            return found[self.variable]
        if preferred is not None and preferred in found:
            return found[preferred]
        if not found:
            raise RmraError("it holds no list of numbers")
        if len(found) > 1:
            option = arg(self.variable_option)
            raise RmraError(f"it holds several numeric variables ({names}); choose with {option}")
        return next(iter(found.values()))

    def pick_line(self, rows: Sequence[Sequence[Any]], names: Sequence[str] = ()) -> list[Any]:
        """The one row or column of a table that holds the positions."""
        if self.row is not None:
            if self.row > len(rows):
                raise RmraError(f"there is no row {self.row}: the numbers fill {len(rows)} rows")
            return list(rows[self.row - 1])
        if self.column is None and len(rows) == 1:
            return list(rows[0])
        if len({len(row) for row in rows}) > 1:
            raise RmraError(
                f"it has {len(rows)} rows of differing length; choose one with {arg('row')}, "
                "or put brackets around a single list that runs over several lines"
            )
        columns = [list(column) for column in zip(*rows, strict=True)]
        if self.column is not None:
            return columns[self._column_index(names, len(columns))]
        if len(columns) == 1:
            return columns[0]
        # Coordinates of a line array: x, y, z as columns or as rows, of which only one varies.
        for axes in (columns, rows):
            varying = [axis for axis in axes if any(value != axis[0] for value in axis)]
            if len(axes) <= len(_AXES) and len(varying) == 1 and len(varying[0]) >= len(axes):
                return list(varying[0])
        labels = listing([name for name in names if name], 12, ", ") if any(names) else "unnamed"
        raise RmraError(
            f"it has {len(columns)} numeric columns ({labels}) and {len(rows)} rows; "
            f"choose one with {arg('column')} or {arg('row')}"
        )

    def _column_index(self, names: Sequence[str], count: int) -> int:
        wanted = str(self.column).strip().casefold()
        matches = [index for index, name in enumerate(names) if name.casefold() == wanted]
        if len(matches) == 1:
            return matches[0]
        if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= count:
            return int(wanted) - 1
        known = f", or one of {listing([n for n in names if n], 12, ', ')}" if any(names) else ""
        raise RmraError(
            f"there is no single numeric column {self.column!r}; "
            f"{arg('column')} takes a number from 1 to {count}{known}"
        )
