"""Delimited text, as editors and spreadsheets save it."""

import csv
import re
from itertools import islice
from typing import NamedTuple

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_SENSORS
from rmra._notation.numbers import NUMBER, to_number, too_many
from rmra._notation.wrapping import plain_text

_MAX_LINES = MAX_SENSORS + 100
_NOT_A_NUMBER = r"[-+]?(nan|inf|infinity|null|none|n/?a|true|false|#.*)"
_SUMMARY_ROW = r"(totals?|sum|mean|average|count|max|min|aperture):?"


class Grid(NamedTuple):
    """The numeric columns of a table, with their headings where it has them."""

    rows: list[list[float]]
    names: list[str]


class _Line(NamedTuple):
    number: int
    cells: list[str]


def is_title(text: str) -> bool:
    """Whether text reads as a heading or a label, rather than as a damaged number."""
    text = text.strip().strip("\"'")
    if re.fullmatch(_NOT_A_NUMBER, text, re.IGNORECASE):
        return False
    return bool(re.match(r"[^\W\d]", text) or re.search(r"[^\W\d]{3}", text))


def parse_table(text: str) -> Grid:
    lines = _split(plain_text(text))
    if not lines:
        return Grid([[]], [])
    last = lines[-1]
    numeric = [index for index, cell in enumerate(last.cells) if _number(cell) is not None]
    if not numeric:
        raise _bad_cell(last, next(cell for cell in last.cells if cell))
    heading = _heading(lines, numeric)
    body = lines[len(heading) :]
    _refuse_grouped_digits(body)
    if len(body) == 1:  # One row, which may have a label and empty cells.
        cells = [cell for cell in last.cells if cell]
        return Grid([[_value(last, cell) for cell in cells[is_title(cells[0]) :]]], [])

    width = max(len(line.cells) for line in body)
    padded = [line._replace(cells=line.cells + [""] * (width - len(line.cells))) for line in body]
    columns = [i for i in range(width) if any(_number(row.cells[i]) is not None for row in padded)]
    for line in padded:
        for index, cell in enumerate(line.cells):
            is_summary = re.fullmatch(_SUMMARY_ROW, cell, re.IGNORECASE)
            if is_summary or (cell and index not in columns and not is_title(cell)):
                raise _bad_cell(line, cell)
    # The header is the first row that names every numeric column; units may follow it.
    named = [cells for line in heading[-2:] if all(cells := _cells_at(line, columns))]
    names = named[0 if len(columns) > 1 else -1] if named else []
    names = names or (_cells_at(heading[-1], columns) if heading else [])
    return Grid([_row(line, columns) for line in padded], names)


def _row(line: _Line, columns: list[int]) -> list[float]:
    cells = [line.cells[index] for index in columns]
    while len(cells) > 1 and not cells[-1]:  # Rows may differ in length: one array per row.
        cells.pop()
    return [_value(line, cell) for cell in cells]


def _heading(lines: list[_Line], numeric: list[int]) -> list[_Line]:
    """The title, header and unit rows: all above the first number in a column that ends in one."""
    for count, line in enumerate(lines):
        first = next(cell for cell in line.cells if cell)
        if any(_number(cell) is not None for cell in _cells_at(line, numeric)):
            # "Sensors,6" above a header is a title, although it holds a number.
            header_follows = any(_all_titles(later) for later in lines[count + 1 : count + 3])
            if not (is_title(first) and header_follows and count < 3):
                break
        elif _number(first) is not None:
            break
        elif not (is_title(first) or (count and _are_units(line))):
            raise _bad_cell(line, first)
    heading = lines[:count]
    if heading:
        _refuse_damaged_first_row(heading, lines[count], numeric)
    return heading


def _refuse_damaged_first_row(heading: list[_Line], following: _Line, numeric: list[int]) -> None:
    """A row of data that has lost its number must not be skipped as if it were a header."""
    *above, last = heading
    below_header = any(all(_cells_at(line, numeric)) for line in above)
    stems = [re.sub(r"\d+", "0", line.cells[0]) for line in (last, following)]
    same_label = 0 not in numeric and stems[0] == stems[1] != ""
    for cell in _cells_at(last, numeric):
        if cell and not (is_title(cell) or _are_units(last)):
            raise _bad_cell(last, cell)
        if same_label or (below_header and (not cell or re.search(r"\s[-+.,\d]+$", cell))):
            raise _bad_cell(last, cell)


def _cells_at(line: _Line, columns: list[int]) -> list[str]:
    return [line.cells[index] if index < len(line.cells) else "" for index in columns]


def _are_units(line: _Line) -> bool:
    return all(re.fullmatch(r"[-]?|[\[(]?[^\W\d]{1,2}(/2)?[\])]?", cell) for cell in line.cells)


def _all_titles(line: _Line) -> bool:
    return all(is_title(cell) for cell in line.cells if cell)


def _split(text: str) -> list[_Line]:
    """The cells of each line that has any."""
    filled = ((n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;|"'))
    lines = list(islice(filled, _MAX_LINES + 1))
    if len(lines) > _MAX_LINES or any(len(line) > 64 * MAX_SENSORS for _, line in lines):
        raise too_many()
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0][1], re.IGNORECASE)):
        lines, delimiter = lines[1:], declared[1]
    else:
        delimiter = _delimiter([line for _, line in lines])
    try:
        rows = [
            _Line(number, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
            for number, line in lines
        ]
    except (csv.Error, ValueError) as error:
        raise RmraError(f"the table cannot be split into cells: {error}") from None
    stripped = (
        row._replace(cells=[c.strip().removeprefix("'") for c in row.cells]) for row in rows
    )
    return [row for row in stripped if any(row.cells)]


def _delimiter(lines: list[str]) -> str:
    """Judged outside quotes, and by the rows of numbers, since a title can hold anything."""
    bare = [
        re.sub(r'"([^"]*)"', lambda m: re.sub(r"[,;|\s]", ".", m[1]), line).strip(" ")
        for line in lines
    ]
    data = [line for line in bare if not is_title(line)] or bare[-1:]
    for delimiter in "\t;|":
        if any(delimiter in line for line in data):
            return delimiter
    if not any("," in line for line in data):
        return " " if any(re.search(r"\S +\S", line) for line in data) else ";"
    # One column with decimal commas: some row, or the header, has no comma at all.
    if (
        all(re.fullmatch(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?", line) for line in data)
        and len(data) > 2
    ):
        above = bare[-len(data) - 1 :]
        if any("," not in line for line in above):
            return ";"
        if len({line.partition(",")[0] for line in data}) < len(data):
            raise RmraError(
                "it may be two columns, or one with decimal commas; add a header row to settle it"
            )
    return ","


def _refuse_grouped_digits(body: list[_Line]) -> None:
    """1,250 is 1.25 or 1250, unless some other cell shows what the mark means."""
    for mark in ",.":
        marked = [(line, c) for line in body for c in line.cells if mark in c and _number(c)]
        plain = any(re.fullmatch(r"[-+]?[1-9]\d*", c) for line in body for c in line.cells)
        grouped = rf"[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}"
        if marked and (plain or mark == ",") and all(re.fullmatch(grouped, c) for _, c in marked):
            if mark == "." and not all(c.endswith("000") for _, c in marked):
                continue
            line, cell = marked[0]
            raise RmraError(
                f"line {line.number}: {cell!r} may have a decimal mark or a thousands separator; "
                "save the numbers without grouping"
            )


def _number(cell: str) -> float | None:
    text = cell.replace(",", ".")
    return to_number(text) if re.fullmatch(NUMBER, text) else None


def _value(line: _Line, cell: str) -> float:
    if (value := _number(cell)) is None:
        raise _bad_cell(line, cell)
    return value


def _bad_cell(line: _Line, cell: str) -> RmraError:
    found = f"{cell[:40]!r} was not understood" if cell else "a cell is empty"
    return RmraError(f"line {line.number}: {found}; expected a number")
