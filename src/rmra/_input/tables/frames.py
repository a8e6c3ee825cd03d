"""Data frames and structured arrays, without importing the libraries that make them."""

from typing import Any

from rmra._input.notation.numbers import BLANK
from rmra._input.tables.candidate import Unread, is_bare, read_cell
from rmra._input.tables.names import meaning
from rmra._input.tables.table import DataTable


def is_frame(value: Any) -> bool:
    """Whether it is a table of pandas, Polars or Arrow, or a structured NumPy array."""
    named = getattr(getattr(value, "dtype", None), "names", None)
    return bool(named) or hasattr(type(value), "columns")


def frame_table(frame: Any) -> DataTable:
    """A data frame as its CSV file would read: a missing value is an empty cell."""
    headings, cells = [], []
    for name, column in _columns(frame):
        name = " ".join(map(str, name)) if isinstance(name, tuple) else name
        sizes = {
            len(cell) if isinstance(cell, list | tuple) or getattr(cell, "ndim", None) else 0
            for cell in column
        }
        if sizes in ({2}, {3}) and meaning(str(name)).role == "position":  # A column of points.
            headings += [f"{name} {axis}" for axis in "xyz"[: sizes.pop()]]
            cells += [list(axis) for axis in zip(*column, strict=True)]
        else:
            headings.append(name if isinstance(name, str) else "")
            cells.append(list(map(_cell, column)))
    rows = list(zip(*cells, strict=True))
    if len(cells) == 1:
        return DataTable([[BLANK] if row == ("",) else row for row in rows], headings=headings)
    kept = [(n, row) for n, row in enumerate(rows, 1) if any(cell != "" for cell in row)]
    return DataTable([row for _, row in kept], headings=headings, numbers=[n for n, _ in kept])


def _columns(frame: Any) -> list[tuple[Any, list[Any]]]:
    """Each column's name and values. A named index of pandas counts as a column."""
    if getattr(getattr(frame, "dtype", None), "names", None):
        return [(name, frame.reshape(-1)[name].tolist()) for name in frame.dtype.names]
    if hasattr(frame, "iloc"):
        names = frame.index.names
        index = [(n, frame.index.get_level_values(i).tolist()) for i, n in enumerate(names) if n]
        return index + [
            (n, c.astype(object).where(c.notna(), None).tolist()) for n, c in frame.items()
        ]
    if hasattr(frame, "to_pydict"):
        return list(frame.to_pydict().items())
    return [(name, list(frame[name])) for name in frame.columns]


def _cell(cell: Any) -> Any:
    if isinstance(cell, bytes):
        cell = cell.decode(errors="replace")
    if cell is None or isinstance(cell, str):
        return read_cell(cell or "")
    if isinstance(cell, bool) or is_bare(cell):
        return cell
    return Unread(f"{str(cell)[:40]!r} is not a number")
