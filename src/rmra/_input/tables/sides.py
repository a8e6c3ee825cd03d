"""The lists that belong to one side of a MIMO radar: its transmitters or its receivers."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from rmra._input.tables.names import meaning, side_named, unit_named, without_side
from rmra._input.tables.roles import by_role
from rmra._input.tables.table import DataTable


def tables_of_side(side: str, tables: Sequence[DataTable]) -> list[DataTable]:
    """The variables, or else the columns or rows, whose names mention the side.

    Each gets a path such as `tx.x` for `tx_x`, so that the rest of its name is judged as any is.
    """
    # Two or three antennas make a matrix that could run either way, so the other side decides.
    sides = {t for t in tables if side_named(t.variable) and len(t.rows) > 1 and not t.numbers}
    widths = {2} | ({3} & {len(table.rows[0]) for table in sides if len(table.rows) > 3})
    found = [
        replace(
            table,
            path=_path(table.path, side),
            has_points=table.has_points or (table in sides and _has_points(table, widths)),
        )
        for table in tables
        if side_named(table.variable) == side
    ]
    return found or [part for table in tables for part in _lists_of_side(side, table)]


def _lists_of_side(side: str, table: DataTable) -> list[DataTable]:
    """Columns such as `tx_x` and `tx_y` make one table. Any other list is one of its own."""
    lists = [c for c in table.columns if side_named(c.name) == side]
    names = [without_side(c.name) for c in lists]
    if len(table.rows) > 1 and len(lists) > 1 and all(names):
        rows = list(zip_longest(*(c.cells for c in lists), fillvalue=""))
        numbers = table.numbers and table.numbers[: len(rows)]
        return [
            replace(table, rows=rows, headings=names, numbers=numbers, path=(*table.path, side))
        ]
    # Under a heading such as `x`, each row is one sensor, and no list.
    if not lists and all(meaning(heading).role != "position" for heading in table.headings):
        lists = [c for c in table.lines if side_named(c.name) == side]
    return [
        DataTable([c.cells], _path((*table.path, c.name), side), scale=c.scale, flaw=c.fault)
        for c in lists
    ]


def _has_points(table: DataTable, widths: set[int]) -> bool:
    """Rows that repeat one another are no antennas, but coordinates that are all zero."""
    rows = [repr(row) for row in table.rows[:4]]
    return len(table.rows[0]) in widths and len({*rows}) == len(rows) and not table.headings


def has_both_sides(tables: Sequence[DataTable]) -> bool:
    split = by_role(tables)
    return all(tables_of_side(side, split) for side in ("tx", "rx"))


def _path(path: tuple[str, ...], side: str) -> tuple[str, ...]:
    """A name that has only the side and a unit, as `tx (mm)` has, stays whole."""
    parts: list[str] = []
    for part in path:
        rest = without_side(part)
        parts += [side, rest] if side_named(part) and rest and not unit_named(rest) else [part]
    return tuple(parts)
