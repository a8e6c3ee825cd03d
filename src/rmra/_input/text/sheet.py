"""Rows of cells, from text or a workbook, as a table."""

import re

from rmra._input.notation.lists import is_monotonic
from rmra._input.notation.numbers import BLANK, NUMBER
from rmra._input.tables.candidate import is_bare, is_value
from rmra._input.tables.names import meaning
from rmra._input.tables.table import DataTable
from rmra._input.text.heading import SheetRow, split_heading

_SUMMARY_ROW = re.compile(r"(totals?|sum|mean|average|count|max|min|aperture):?", re.IGNORECASE)


def table_of(rows: list[SheetRow], place: str, commented_header: list[str]) -> DataTable:
    filled = [row for row in rows if row.first != ""]
    valued = [row for row in filled if any(map(is_value, row.cells))]
    if not valued:
        return DataTable([], flaw=_no_number(filled, place))
    numeric = [index for index, cell in enumerate(valued[-1].cells) if is_value(cell)]
    headings, start, title = split_heading(filled, numeric)
    body = filled[start:]
    if _numbers_its_columns(body):
        headings, body = [], [SheetRow(row.number, row.cells[1:]) for row in body[1:]]
        numeric = [index - 1 for index in numeric]
    headings = headings or commented_header
    flaw = _flaw_in(body, place)
    used = _used_columns(body)
    if len(used) == 1 and len(body) > 1:
        body = _with_blanks(rows, body, min(used), filled[start - 1].number if start else 0)
    if _is_wider_than(headings, body):  # They may be out of line with the columns.
        title, headings = " ".join(headings), []
    column_flaw = None if headings or len(used) < 2 else _short_row(body, max(numeric), place)
    return DataTable(
        [row.cells for row in body],
        headings=headings,
        place=place,
        numbers=[row.number for row in body],
        flaw=flaw,
        column_flaw=column_flaw,
        title=title,
    )


def _used_columns(body: list[SheetRow]) -> set[int]:
    return {index for row in body for index, cell in enumerate(row.cells) if cell != ""}


def _no_number(rows: list[SheetRow], place: str) -> str | None:
    if not rows:
        return None
    last = f"{place} {rows[-1].number}: {rows[-1].first!r}"
    return f"{last[:70]} was not understood; expected a number"


def _is_wider_than(headings: list[str], body: list[SheetRow]) -> bool:
    beyond = (cell for row in body for cell in row.cells[len(headings) :])
    return bool(headings) and len(body) > 1 and any(map(is_value, beyond))


def _short_row(body: list[SheetRow], last_numeric: int, place: str) -> str | None:
    short = min(body, key=lambda row: len(row.cells))
    is_short = last_numeric >= len(short.cells)
    return f"{place} {short.number} has fewer cells than other rows" if is_short else None


def _numbers_its_columns(body: list[SheetRow]) -> bool:
    """Whether it is a data frame with no names: 0, 1, ... along the top, and down the side."""
    top = body[0].cells[1:] if body[0].cells[0] == "" else body[0].cells
    if len(body) < 3 or top != list(range(len(body[1].cells) - 1)):
        return False
    return [row.cells[0] for row in body[1:]] == list(range(len(body) - 1))


def _flaw_in(body: list[SheetRow], place: str) -> str | None:
    """A total, a setting such as `rate: 16000`, or a label that may hide a position."""
    for row in body if len(body) > 1 else ():
        for cell in (cell for cell in row.cells if isinstance(cell, str)):
            is_setting = cell.endswith(":") and meaning(cell).role in ("other", "counter", "gap")
            if _SUMMARY_ROW.fullmatch(cell) or (is_setting and not re.search(r"\d", cell)):
                return f"{place} {row.number}: {cell!r} is not a sensor; expected only positions"
    return _number_in_label(body, place)


def _number_in_label(body: list[SheetRow], place: str) -> str | None:
    """In `x 0,1,4` the first position has run into the label."""
    labels = [re.fullmatch(rf"(.*?)[\s:=]+({NUMBER})", str(row.first)) for row in body[:4]]
    if len(labels) > 1 and len({label and label[1] for label in labels}) == 1:
        return None
    for row, label in zip(body, labels, strict=False):
        values = list(filter(is_bare, row.cells))
        if label and len(values) > 1:
            leads = len(body) == 1 and is_monotonic([float(label[2]), *values])
            if leads or meaning(label[1]).role == "position":
                return (
                    f"{place} {row.number}: {label[0]!r} may be a label, or end in the first "
                    "position; put a colon between the label and the positions"
                )
    return None


def _with_blanks(
    rows: list[SheetRow], body: list[SheetRow], column: int, header: int
) -> list[SheetRow]:
    """The body of a one-column table, with its empty rows marked, since each may be a lost sensor.

    In a double-spaced file they mean nothing, and are not marked.
    """
    first, last = body[0].number, body[-1].number
    empty = [
        row.number
        for row in rows
        if all(cell == "" for cell in row.cells)
        and (first < row.number < last or (len(row.cells) == 1 and row.number > header))
    ]
    if len(body) > 2 and all(row.number - 1 in {*empty} for row in body[1:100]):
        return body
    blanks = [SheetRow(number, [""] * column + [BLANK]) for number in empty]
    return sorted(body + blanks, key=lambda row: row.number)
