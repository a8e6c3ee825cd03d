"""Rows of cells as a table: which of them are titles, the header, units and data."""

import re
from itertools import takewhile
from typing import Any, NamedTuple

from rmra._formats.lines import MAX_TITLES
from rmra._notation.lists import is_monotonic
from rmra._notation.numbers import BLANK, NUMBER
from rmra._reading.candidate import is_value
from rmra._reading.names import is_elsewhere, is_words, meaning, unit_named
from rmra._reading.table import Table

_SUMMARY_ROW = re.compile(r"(totals?|sum|mean|average|count|max|min|aperture):?", re.IGNORECASE)
_LABELS = re.compile(r"(\w+ )?(name|label|type|description|role)s?:?", re.IGNORECASE)


class Row(NamedTuple):
    """A blank line has no cells."""

    number: int
    cells: list[Any]


def table_of(rows: list[Row], place: str, commented_header: list[str]) -> Table:
    filled = [row for row in rows if any(cell != "" for cell in row.cells)]
    valued = [row for row in filled if any(map(is_value, row.cells))]
    if not valued:
        words = [f"{place} {row.number}: {_first(row)!r}" for row in filled[-1:]]
        return Table(
            [], flaw=f"{words[0][:70]} was not understood; expected a number" if words else None
        )
    numeric = [index for index, cell in enumerate(valued[-1].cells) if is_value(cell)]
    start = _first_of_data(filled, valued[0], numeric)
    headings, start, title = _headings(filled, start, numeric)
    body = filled[start:]
    if _numbers_its_columns(body):
        headings, body = [], [Row(row.number, row.cells[1:]) for row in body[1:]]
        numeric = [index - 1 for index in numeric]
    headings = headings or commented_header
    flaw = next(filter(None, (_not_a_sensor(row, place) for row in body[len(body) == 1 :])), None)
    flaw = flaw or _number_in_label(body, place)
    used = {index for row in body for index, cell in enumerate(row.cells) if cell != ""}
    if len(used) == 1 and len(body) > 1:
        body = _with_blanks(rows, body, used.pop(), filled[start - 1].number if start else 0)
    widths = {len(row.cells) for row in body}
    column_flaw = None
    beyond = (cell for row in body for cell in row.cells[len(headings) :])
    if headings and len(body) > 1 and any(map(is_value, beyond)):
        title, headings = " ".join(headings), []  # They may be out of line with the columns.
    if len(widths) > 1 and len(used) > 1 and not headings:
        short = min(body, key=lambda row: len(row.cells))
        if max(numeric) >= len(short.cells):
            column_flaw = f"{place} {short.number} has fewer cells than other rows"
    return Table(
        [row.cells for row in body],
        headings=headings,
        place=place,
        numbers=[row.number for row in body],
        flaw=flaw,
        column_flaw=column_flaw,
        title=title,
    )


def _first(row: Row) -> Any:
    return next(cell for cell in row.cells if cell != "")


def _is_words(cell: Any) -> bool:
    return isinstance(cell, str) and is_words(cell)


def _at(row: Row, places: list[int]) -> list[Any]:
    return [row.cells[index] if index < len(row.cells) else "" for index in places]


def _is_telling(cell: Any) -> bool:
    return _is_words(cell) and (meaning(cell).role != "unknown" or bool(_LABELS.fullmatch(cell)))


def _is_header(row: Row, numeric: list[int]) -> bool:
    """Whether it names numeric columns with words that are known."""
    cells = _at(row, numeric)
    covers = all(map(_is_words, cells[len(cells) > 1 and cells[0] == "" :]))
    return covers and any(map(_is_telling, cells)) and not any(map(is_value, row.cells))


def _first_of_data(rows: list[Row], first_valued: Row, numeric: list[int]) -> int:
    """The first row with a number, or the first after a header that has `Sensors,6` above it."""
    start = rows.index(first_valued)
    if any(_is_header(row, numeric) and len(row.cells) > 1 for row in rows[:start][-1:]):
        return start
    if any(_is_row_of_positions(row) for row in rows[:MAX_TITLES]):
        return start
    while start < len(rows) - 2 and _is_setting(rows[start]) and not _is_setting(rows[-1]):
        start = next(
            i
            for i in range(start + 1, len(rows))
            if any(map(is_value, rows[i].cells)) or i == len(rows) - 1
        )
    for index, row in enumerate(rows[:MAX_TITLES]):
        if index > start and all(_is_words(cell) or cell == "" for cell in row.cells):
            later = [i for i in range(index, len(rows)) if any(map(is_value, rows[i].cells))]
            sure = later and sum(map(_is_telling, rows[later[0] - 1].cells + row.cells)) > 2
            facts = (_is_fact(above, rows[-1], numeric) for above in rows[start:index])
            return later[0] if later and (sure or all(facts)) else start
        label = _first(row)
        if not _is_words(label) or (sum(map(is_value, row.cells)) > 2 and not is_elsewhere(label)):
            break
    return start


def _is_setting(row: Row) -> bool:
    """Whether it is such a row as `Sensors,6` or `Rate,16000`."""
    label = _first(row)
    if not _is_words(label) or sum(map(is_value, row.cells)) != 1:
        return False
    role = meaning(label).role
    return (role in ("sensor", "counter") and label.endswith("s")) or (
        role == "other" and not is_elsewhere(label) and not re.search(r"\d", label)
    )


def _is_row_of_positions(row: Row) -> bool:
    is_named = _is_words(_first(row)) and meaning(_first(row)).role == "position"
    return is_named and sum(map(is_value, row.cells)) > 1


def _is_fact(row: Row, data: Row, numeric: list[int]) -> bool:
    label = _first(row)
    unlike_data = len(row.cells) != len(data.cells) or not all(map(is_value, _at(row, numeric)))
    has_one_value = sum(map(is_value, row.cells)) == 1
    return unlike_data or (has_one_value and _is_telling(label)) or label.endswith(":")


def _headings(rows: list[Row], start: int, numeric: list[int]) -> tuple[list[str], int, str]:
    """The header, where the data start, and a title. A row that lost its number is data."""
    header: Row | None = None
    units: Row | None = None
    title = ""
    is_header = [_is_header(row, numeric) for row in rows[:start]]
    titles = takewhile(lambda row: _is_words(_first(row)), rows[:start])
    above_header = min(is_header.index(True), len(list(titles))) if any(is_header) else 0
    for index, row in enumerate(rows[:start]):
        is_below = header and len(header.cells) >= len(row.cells) and not _is_header(row, numeric)
        if is_below and not units and _are_units(row):
            units = row
        elif index >= above_header and _is_damaged_data(row, header, rows[start], numeric):
            start = index
            break
        else:
            title = " ".join(map(str, header.cells)).strip() if header else ""
            header, units = (None if any(map(is_value, row.cells)) else row), None
    if header is None:
        return [], start, ""
    headings = [str(cell).strip("*") for cell in header.cells]
    covers_last = _at(header, numeric)[-1] != ""
    is_narrow = len(headings) < len(rows[start].cells) and meaning(headings[0]).role != "position"
    is_alone = sum(map(bool, headings)) == 1
    if not any(_at(header, numeric)) or (is_alone and (is_narrow or not covers_last)):
        return [], start, str(_first(header))
    for index, cell in enumerate(units.cells[: len(headings)] if units else ()):
        if unit := unit_named(cell):
            headings[index] += f" ({unit})"
    if headings[0] == "" and 0 in numeric:
        headings[0] = "index"
    return headings, start, title


def _are_units(row: Row) -> bool:
    texts = [cell for cell in row.cells if isinstance(cell, str) and len(cell) < 20]
    known = r"(?i)-+|[(\[].*[)\]]|grid|steps?|units?|(λ|lambda)/2|db|deg"
    return (
        len(texts) == len(row.cells)
        and any(unit_named(t) or re.fullmatch(known, t) for t in texts)
        and not any(re.search(r"\d(?<!/2)", text) for text in texts)
    )


def _is_damaged_data(row: Row, header: Row | None, data: Row, numeric: list[int]) -> bool:
    cells = [cell for cell in (_first(row), *_at(row, numeric)) if cell != ""]
    if any(map(is_value, row.cells)):
        return False  # A fact above the header.
    if not all(map(_is_words, cells)):
        return True
    labels = [re.sub(r"\d+|^\w$", "0", str(each.cells[0])) for each in (row, data)]
    if 0 not in numeric and labels[0] == labels[1] != "" and not _is_header(row, numeric):
        return True
    if numeric == [0] and (first := re.fullmatch(rf"(.*?)[:=]\s*({NUMBER})[\s,;]*", cells[0])):
        role = meaning(first[1]).role  # As in `x = 0`, with the other positions below.
        leads = data.cells[0] != 0 or float(first[2]) < 0
        return role == "position" or (role == "unknown" and leads)
    if header is None or any(map(is_value, header.cells)) or _is_header(row, numeric):
        return False
    if any(re.search(r"\s[-+.,\d]+$", cell) for cell in _at(row, numeric)):
        return all(_at(header, numeric))
    names = [cell for cell in _at(header, numeric) if cell != ""]
    if len(data.cells) == 1:  # Under `x` a word is no subtitle, as it may be under `Positions`.
        return any(meaning(n).role == "position" and not re.search(r"s\b", n) for n in names)
    is_full = len(names) == len(numeric) and sum(cell != "" for cell in header.cells) > 1
    is_full &= (
        len(header.cells) == len(data.cells) and meaning(_first(header)).role != "position"
    ) or _is_header(header, numeric)
    return is_full and not any(map(_is_telling, row.cells))


def _numbers_its_columns(body: list[Row]) -> bool:
    """Whether it is a data frame with no names: 0, 1, ... along the top, and down the side."""
    top = body[0].cells[body[0].cells[0] == "" :]
    if len(body) < 3 or top != list(range(len(body[1].cells) - 1)):
        return False
    return [row.cells[0] for row in body[1:]] == list(range(len(body) - 1))


def _not_a_sensor(row: Row, place: str) -> str | None:
    """A total, or a setting such as `rate: 16000`, is no row of the array."""
    for cell in row.cells:
        if isinstance(cell, str) and cell:
            is_setting = cell.endswith(":") and meaning(cell).role in ("other", "counter", "gap")
            if _SUMMARY_ROW.fullmatch(cell) or (is_setting and not re.search(r"\d", cell)):
                return f"{place} {row.number}: {cell!r} is not a sensor; expected only positions"
    return None


def _number_in_label(body: list[Row], place: str) -> str | None:
    """In `x 0,1,4` the first position has run into the label."""
    labels = [re.fullmatch(rf"(.*?)[\s:=]+({NUMBER})", str(_first(row))) for row in body[:4]]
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


def _with_blanks(rows: list[Row], body: list[Row], column: int, header: int) -> list[Row]:
    """In one column an empty row may be a lost sensor, unless every row is followed by one."""
    first, last = body[0].number, body[-1].number
    empty = [
        row.number
        for row in rows
        if all(cell == "" for cell in row.cells)
        and (first < row.number < last or (len(row.cells) == 1 and row.number > header))
    ]
    if len(body) > 2 and all(row.number - 1 in {*empty} for row in body[1:100]):
        return body
    blanks = [Row(number, [""] * column + [BLANK]) for number in empty]
    return sorted(body + blanks, key=lambda row: row.number)
