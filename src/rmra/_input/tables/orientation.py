"""Which way a table runs, and so which of its rows or columns are candidates."""

import re
from dataclasses import replace

from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._input.tables.candidate import FLAT, Candidate
from rmra._input.tables.names import meaning
from rmra._input.tables.table import DataTable


def candidates_in(table: DataTable, options: bool) -> list[Candidate]:
    """The rows or the columns of a table, whichever could be the array.

    If no name tells which, there is one candidate: the coordinates of points, or else a flaw.
    `options` says whether the caller can choose a row or column, as messages would advise.
    """
    if table.flaw or not any(table.rows):
        return [table.as_whole(Candidate([], flaw=table.flaw))]
    if table.is_result and len(table.rows) == len(table.rows[0]) == 2:  # We write pairs as rows.
        table = replace(table, has_points=True)
    if len(table.rows) == 1 and not (table.has_sensor_rows or table.has_points):
        return table.columns if _is_one_sensor(table) else table.lines
    return _of_several_rows(table, options)


def _of_several_rows(table: DataTable, options: bool) -> list[Candidate]:
    roles = {meaning(heading).role for heading in table.headings}
    columns = [c for c in table.columns if not c.is_empty or c.meaning.role == "position"]
    lists = [column for column in columns if not column.is_text]
    if "position" not in roles and len(lists) > 1 and _has_telling_labels(table):
        return table.lines
    if roles - {"unknown"} or (len(lists) < 2 and any(table.headings)):
        return columns
    if len(lists) < 2:
        return [table.as_whole(c) if c in lists else c for c in columns]
    if axis := _coordinates(table, lists, options):
        return [table.as_whole(replace(axis, chosen=True))]
    flaw = _unclear(table, lists, options)
    return [table.as_whole(Candidate([], label=repr(table.variable), flaw=flaw))]


def _is_one_sensor(table: DataTable) -> bool:
    """Whether a single row under headings is a record, such as an ID with its x and y."""
    names = list(map(meaning, table.headings))
    roles = {name.role for name in names}
    is_telling = any(name.axis for name in names) or {"counter", "other"} & roles or len(names) == 1
    return "position" in roles and bool(is_telling) and len(names) == len(table.rows[0])


def varying(candidates: list[Candidate]) -> list[Candidate]:
    """Those that are not constant, as a line array's other coordinates are."""
    longest = max((c.spread for c in candidates if c.meaning.axis or not c.name), default=0)

    def varies(c: Candidate) -> bool:
        if c.fault:
            return (
                bool(c.flaw) or not c.values or any(cell not in ("", None, 0) for cell in c.cells)
            )
        least = FLAT * longest if c.meaning.axis or not c.name else 0
        return c.spread > least or not c.values or (len(c.values) == 1 and c.values != [0])

    return list(filter(varies, candidates))


def _has_telling_labels(table: DataTable) -> bool:
    """Whether the rows are quantities, such as x and gain, rather than sensors."""
    return (
        not table.has_sensor_rows
        and table.columns[0].is_text
        and any(
            line.name.lower() in ("tx", "rx")
            or (line.meaning.role not in ("unknown", "sensor") and not re.search(r"\d", line.name))
            for line in table.lines
        )
    )


def _coordinates(table: DataTable, columns: list[Candidate], options: bool) -> Candidate | None:
    """Up to three coordinates, as columns or as rows: the first that varies, with the others."""
    if any(column.fault for column in columns):
        return None
    rows = _rows_as_axes(table, columns[0].index)
    lines, planes = [], []
    for axes, across in ((columns, rows), (rows, columns)):
        if not 0 < len(axes) <= 3:
            continue
        moving = varying(axes)
        # Two short arrays that differ in one sensor are not two points.
        are_arrays = len(across) == 2 < len(axes) and all(map(_is_distinct, across))
        if len(moving) == 1 and not are_arrays:
            lines.append(_with_other_axes(moving[0], axes))
        elif table.has_points or (
            len(moving) > 1 and not are_arrays and _is_plane(table, axes, options)
        ):
            planes.append(_with_other_axes((moving or axes)[0], axes))
    # Of three rows and two columns, three points are likelier than the x, y and z of two.
    if planes and len(columns) == 2 < len(table.rows):
        return planes[0]
    planes.sort(key=lambda first: sum(axis.spread > 0 for axis in first.other_axes))
    return next(filter(_is_distinct, lines), next(iter(lines + planes), None))


def _rows_as_axes(table: DataTable, first_numeric: int) -> list[Candidate]:
    """The rows, unless they are known to be sensors, or too many to be axes."""
    has_inner_text = any(c.is_text and first_numeric < c.index for c in table.columns[:-1])
    if has_inner_text or table.has_sensor_rows or table.has_points or len(table.rows) > 3:
        return []
    names = {row.name for row in table.lines}
    return [] if len(names) == 1 and "" not in names else table.lines  # Such as `Mic 1`, `Mic 2`.


def _with_other_axes(first: Candidate, axes: list[Candidate]) -> Candidate:
    named = [replace(axis, coordinate=name) for axis, name in zip(axes, "xyz", strict=False)]
    own = named.pop(axes.index(first))
    return replace(own, other_axes=tuple(named))


def _is_plane(table: DataTable, axes: list[Candidate], options: bool) -> bool:
    """Whether lists with no names are coordinates, and not a numbering or several line arrays.

    On a grid, some sensors nearly always share a row or a column.
    """
    if any(axis.name or axis.fault or len(axis.values) != len(axes[0].values) for axis in axes):
        return False
    points = list(zip(*(axis.values for axis in axes), strict=True))
    if len(set(points)) < len(points):
        return False
    # The caller's object, or our own file, is one array.
    if not options or (table.is_result and table.path[-1] != "arrays"):
        return True
    is_numbered = axes[0].counts_from(0, 1) and (len(axes) == 3 or table.numbers)
    return not (is_numbered or all(map(_is_distinct, varying(axes))))


def _is_distinct(candidate: Candidate) -> bool:
    return len(set(candidate.values)) == len(candidate.values)


def _unclear(table: DataTable, columns: list[Candidate], options: bool) -> str:
    subject = repr(table.variable) if table.path else "it"
    choose = "choose one with {}" if options else "pass the one that holds the positions"
    if len({len(line.cells) for line in table.lines}) > 1:
        labels = dict.fromkeys(line.name for line in table.lines)
        if options and len(labels) == len(table.rows):
            found = listing(labels, 30, ", ")
            return f"{subject} holds several lists ({found}); {choose.format(arg('variable'))}"
        return (
            f"{subject} has {len(table.rows)} rows of differing length; "
            f"{choose.format(arg('row'))}, or put brackets around one list that runs over lines"
        )
    names = listing([c.name for c in columns], 12, ", ") if columns[0].name else "unnamed"
    fault = next((column.fault for column in columns if column.fault), None)
    shape = f"{len(table.rows)} rows by {len(columns)} numeric columns ({names})"
    message = f"{subject} has a shape of {shape}"
    if fault:
        message += f" ({fault})"
    ways = arg("column") if table.has_sensor_rows else f"{arg('column')} or {arg('row')}"
    message += f"; {choose.format(ways)}"
    if not fault and names == "unnamed" and min(len(columns), len(table.rows)) <= 3:
        message += ". If they are all coordinates, name them x, y and z in a header"
    return message
