"""Which way a table runs, and so which of its rows or columns are candidates."""

import re
from dataclasses import replace

from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._input.tables.candidate import Candidate, is_bare
from rmra._input.tables.names import meaning
from rmra._input.tables.table import DataTable

_FLAT = 1e-6  # An axis that spreads less than this, relative to the longest, is constant.
_ROLE = re.compile(r"(?i)(?:(?P<tx>tx|transmit(?:ter)?)|(?P<rx>rx|receiver?))[ _#-]*\d*")


def by_role(table: DataTable) -> list[DataTable]:
    """A table whose rows are marked as transmitters and receivers is two tables."""
    if len(table.rows) < 2 or not any(isinstance(cell, str) for cell in table.rows[0]):
        return [table]
    for column in table.columns:
        marks = [_ROLE.fullmatch(cell) if isinstance(cell, str) else None for cell in column.cells]
        roles = [mark.lastgroup if mark else None for mark in marks]
        if {*roles} == {"tx", "rx"}:
            break
    else:
        return [table]
    first = dict(zip(map(str.lower, table.headings), table.rows[0], strict=False))
    pitch = first.get("pitch_m", first.get("pitch_wavelengths"))
    is_stamped = "rmra_format" in first and pitch is not None and is_bare(pitch) and pitch > 0
    numbers = table.numbers or range(1, len(roles) + 1)
    return [
        replace(
            table,
            rows=[row for row, own in zip(table.rows, roles, strict=True) if own == role],
            numbers=[n for n, own in zip(numbers, roles, strict=True) if own == role],
            path=(*table.path, role),
            scale=table.scale._replace(pitch=pitch) if is_stamped else table.scale,
        )
        for role in ("tx", "rx")
    ]


def candidates_in(table: DataTable, options: bool) -> list[Candidate]:
    """The rows or the columns of a table, whichever could be the array.

    If no name tells which, there is one candidate: the only axis that varies, or else a flaw.
    `options` says whether the caller can choose a row or column, as messages would advise.
    """
    if table.flaw or not any(table.rows):
        return [table.as_whole(Candidate([], flaw=table.flaw))]
    roles = [meaning(heading).role for heading in table.headings]
    if len(table.rows) == 1:
        has_axis = any(meaning(heading).axis for heading in table.headings)
        is_record = "position" in roles and (
            has_axis or {"counter", "other"} & {*roles} or len(roles) == 1
        )
        return table.columns if is_record and len(roles) == len(table.rows[0]) else table.lines
    columns = [c for c in table.columns if not c.is_empty or c.meaning.role == "position"]
    lists = [column for column in columns if not column.is_text]
    if "position" not in roles and len(lists) > 1 and _has_telling_labels(table):
        return table.lines
    if {*roles} - {"unknown"} or (len(lists) < 2 and any(table.headings)):
        return columns
    if len(lists) < 2:
        return [table.as_whole(c) if c in lists else c for c in columns]
    if axis := _only_axis(table, lists):
        return [table.as_whole(replace(axis, chosen=True))]
    return [
        table.as_whole(
            Candidate([], label=repr(table.variable), flaw=_unclear(table, lists, options))
        )
    ]


def varying(candidates: list[Candidate]) -> list[Candidate]:
    """Those that are not constant, as a line array's other coordinates are."""
    longest = max((c.spread for c in candidates if c.meaning.axis or not c.name), default=0)

    def varies(c: Candidate) -> bool:
        if c.fault:
            return (
                bool(c.flaw) or not c.values or any(cell not in ("", None, 0) for cell in c.cells)
            )
        least = _FLAT * longest if c.meaning.axis or not c.name else 0
        return c.spread > least or not c.values or (len(c.values) == 1 and c.values != [0])

    return list(filter(varies, candidates))


def _has_telling_labels(table: DataTable) -> bool:
    """Whether the rows are quantities, such as x and gain, rather than sensors."""
    return table.columns[0].is_text and any(
        line.name.lower() in ("tx", "rx")
        or (line.meaning.role not in ("unknown", "sensor") and not re.search(r"\d", line.name))
        for line in table.lines
    )


def _only_axis(table: DataTable, columns: list[Candidate]) -> Candidate | None:
    """Of up to three coordinates, as columns or as rows, the one that varies."""
    if any(column.fault for column in columns):
        return None
    has_inner_text = any(c.is_text and columns[0].index < c.index for c in table.columns[:-1])
    rows = table.lines if len(table.rows) <= 3 and not has_inner_text else []
    if len({row.name for row in rows}) == 1 and rows[0].name:  # Such as `Mic 1` and `Mic 2`.
        rows = []
    found = []
    for axes, across in ((columns, rows), (rows, columns)):
        moving = varying(axes) if len(axes) <= 3 else []
        # Two short arrays that differ in one sensor are not two points.
        are_arrays = len(across) == 2 < len(axes) and all(map(_is_distinct, across))
        if len(moving) == 1 and not are_arrays:
            found.append(moving[0])
    return next(filter(_is_distinct, found), found[0] if found else None)


def _is_distinct(candidate: Candidate) -> bool:
    return len(set(candidate.values)) == len(candidate.values)


def _unclear(table: DataTable, columns: list[Candidate], options: bool) -> str:
    subject = repr(table.variable) if table.path else "it"
    choose = "choose one with {}" if options else "pass the one that holds the positions"
    if len({len(line.cells) for line in table.lines}) > 1:
        return (
            f"{subject} has {len(table.rows)} rows of differing length; "
            f"{choose.format(arg('row'))}, or put brackets around one list that runs over lines"
        )
    names = listing([c.name for c in columns], 12, ", ") if columns[0].name else "unnamed"
    fault = next((column.fault for column in columns if column.fault), None)
    shape = f"{len(table.rows)} rows by {len(columns)} numeric columns ({names})"
    message = f"{subject} has a shape of {shape}"
    message += f" ({fault})" * bool(fault)
    message += f"; {choose.format(arg('column') + ' or ' + arg('row'))}"
    if not fault and names == "unnamed" and min(len(columns), len(table.rows)) <= 3:
        message += (
            ". If they are all coordinates, the array is planar, and rmra handles line arrays"
        )
    return message
