"""Which rows at the top of a table are titles, settings, the header and units."""

import re
from itertools import takewhile
from typing import Any, NamedTuple

from rmra._input.notation.numbers import NUMBER
from rmra._input.tables.candidate import is_value
from rmra._input.tables.names import is_elsewhere, is_words, meaning, unit_named
from rmra._input.text.lines import MAX_TITLES

_LABELS = re.compile(r"(\w+ )?(name|label|type|description|role)s?:?", re.IGNORECASE)


class SheetRow(NamedTuple):
    """A blank line has no cells."""

    number: int
    cells: list[Any]

    @property
    def first(self) -> Any:
        return next((cell for cell in self.cells if cell != ""), "")


def _is_words(cell: Any) -> bool:
    return isinstance(cell, str) and is_words(cell)


def _at(row: SheetRow, places: list[int]) -> list[Any]:
    return [row.cells[index] if index < len(row.cells) else "" for index in places]


def _is_telling(cell: Any) -> bool:
    return _is_words(cell) and (meaning(cell).role != "unknown" or bool(_LABELS.fullmatch(cell)))


def _is_header(row: SheetRow, numeric: list[int]) -> bool:
    """Whether it names numeric columns with words that are known."""
    cells = _at(row, numeric)
    has_index = len(cells) > 1 and cells[0] == ""  # pandas puts no heading over its index.
    covers = all(map(_is_words, cells[1:] if has_index else cells))
    return covers and any(map(_is_telling, cells)) and not any(map(is_value, row.cells))


def split_heading(rows: list[SheetRow], numeric: list[int]) -> tuple[list[str], int, str]:
    """The headings, the place of the first row of data, and a title. `numeric` are the columns."""
    return _headings(rows, _first_of_data(rows, numeric), numeric)


def _first_of_data(rows: list[SheetRow], numeric: list[int]) -> int:
    """The index of the first row of sensors.

    That is the first row with a number, unless it is a setting such as `Sensors,6` above the
    header.
    """
    valued = [index for index, row in enumerate(rows) if any(map(is_value, row.cells))]
    start = valued[0]
    if start and _is_header(rows[start - 1], numeric) and len(rows[start - 1].cells) > 1:
        return start
    if any(map(_is_row_of_positions, rows[:MAX_TITLES])):
        return start
    later = iter(valued[1:])
    while start < len(rows) - 2 and _is_setting(rows[start]) and not _is_setting(rows[-1]):
        start = next(later, len(rows) - 1)
    words = _words_below(rows, start)
    below = next((index for index in valued if words and index > words), None)
    if words is None or below is None:
        return start
    is_header = sum(map(_is_telling, rows[below - 1].cells + rows[words].cells)) > 2
    facts = (_is_fact(row, rows[-1], numeric) for row in rows[start:words])
    return below if is_header or all(facts) else start


def _words_below(rows: list[SheetRow], start: int) -> int | None:
    """The first row of only words after `start`, unless a row that looks like data comes first."""
    for index, row in enumerate(rows[:MAX_TITLES]):
        if index > start and all(_is_words(cell) or cell == "" for cell in row.cells):
            return index
        is_long = sum(map(is_value, row.cells)) > 2 and not is_elsewhere(str(row.first))
        is_like_data = index >= start and _stem(row) == _stem(rows[-1]) != ""
        if not _is_words(row.first) or is_long or is_like_data:
            break
    return None


def _is_setting(row: SheetRow) -> bool:
    """Whether it is such a row as `Sensors,6` or `Rate,16000`."""
    label = row.first
    if not _is_words(label) or sum(map(is_value, row.cells)) != 1:
        return False
    role = meaning(label).role
    return (role in ("sensor", "counter") and label.endswith("s")) or (
        role == "other" and not is_elsewhere(label) and not re.search(r"\d", label)
    )


def _is_row_of_positions(row: SheetRow) -> bool:
    is_named = _is_words(row.first) and meaning(row.first).role == "position"
    return is_named and sum(map(is_value, row.cells)) > 1


def _is_fact(row: SheetRow, data: SheetRow, numeric: list[int]) -> bool:
    label = row.first
    if len(row.cells) != len(data.cells) or not all(map(is_value, _at(row, numeric))):
        return True
    is_known = _is_telling(label) and not is_elsewhere(label)
    return (is_known and sum(map(is_value, row.cells)) == 1) or label.endswith(":")


def _stem(row: SheetRow) -> str:
    """What the labels of sensors share, as `Mic 1` and `Mic 2` or `A:` and `B:` do."""
    return re.sub(r"\d+|\b\w\b", "0", str(row.cells[0]))


def _headings(rows: list[SheetRow], start: int, numeric: list[int]) -> tuple[list[str], int, str]:
    """The last row of words is the header, unless it is a row of data that lost its number."""
    header: SheetRow | None = None
    units: SheetRow | None = None
    title = ""
    is_header = [_is_header(row, numeric) for row in rows[:start]]
    titles = takewhile(lambda row: _is_words(row.first), rows[:start])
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
    if _is_title(header, rows[start], numeric):
        return [], start, str(header.first)
    return _with_units(header, units, numeric), start, title


def _is_title(header: SheetRow, data: SheetRow, numeric: list[int]) -> bool:
    """Whether the last row of words heads no column of numbers, or is one cell above them all."""
    above = _at(header, numeric)
    headings = [str(cell).strip("*") for cell in header.cells]
    is_narrow = len(headings) < len(data.cells) and meaning(headings[0]).role != "position"
    is_alone = sum(map(bool, headings)) == 1
    return not any(above) or (is_alone and (is_narrow or above[-1] == ""))


def _with_units(header: SheetRow, units: SheetRow | None, numeric: list[int]) -> list[str]:
    headings = [str(cell).strip("*") for cell in header.cells]
    for index, cell in enumerate(units.cells[: len(headings)] if units else ()):
        if unit := unit_named(cell):
            headings[index] += f" ({unit})"
    if headings[0] == "" and 0 in numeric:
        headings[0] = "index"
    return headings


def _are_units(row: SheetRow) -> bool:
    texts = [cell for cell in row.cells if isinstance(cell, str) and len(cell) < 20]
    known = r"(?i)-+|[(\[].*[)\]]|grid|steps?|units?|(λ|lambda)/\d|db|deg"
    return (
        len(texts) == len(row.cells)
        and any(unit_named(t) or re.fullmatch(known, t) for t in texts)
        and not any(re.search(r"\d(?<!/\d)", text) for text in texts)
    )


def _is_damaged_data(
    row: SheetRow, header: SheetRow | None, data: SheetRow, numeric: list[int]
) -> bool:
    cells = [cell for cell in (row.first, *_at(row, numeric)) if cell != ""]
    if any(map(is_value, row.cells)):
        return False  # A fact above the header.
    if not all(map(_is_words, cells)):
        return True
    if 0 not in numeric and _stem(row) == _stem(data) != "" and not _is_header(row, numeric):
        return True
    if numeric == [0] and (first := re.fullmatch(rf"(.*?)[:=]\s*({NUMBER})[\s,;]*", cells[0])):
        role = meaning(first[1]).role  # As in `x = 0`, with the other positions below.
        leads = data.cells[0] != 0 or float(first[2]) < 0
        return role == "position" or (role == "unknown" and leads)
    if header is None or any(map(is_value, header.cells)) or _is_header(row, numeric):
        return False
    return _is_under_a_header(row, header, data, numeric)


def _is_under_a_header(row: SheetRow, header: SheetRow, data: SheetRow, numeric: list[int]) -> bool:
    """Whether the words above this row of words are the header already."""
    if any(re.search(r"\s[-+.,\d]+$", cell) for cell in _at(row, numeric)):
        return all(_at(header, numeric))
    names = [cell for cell in _at(header, numeric) if cell != ""]
    if len(data.cells) == 1:  # Under `x` a word is no subtitle, as it may be under `Positions`.
        return any(meaning(n).role == "position" and not re.search(r"s\b", n) for n in names)
    is_full = len(names) == len(numeric) and sum(cell != "" for cell in header.cells) > 1
    is_as_wide = len(header.cells) == len(data.cells) and meaning(header.first).role != "position"
    heads_all = is_full and (is_as_wide or _is_header(header, numeric))
    return heads_all and not any(map(_is_telling, row.cells))
