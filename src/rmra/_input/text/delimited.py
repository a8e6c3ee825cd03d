"""Lines as rows of cells: CSV in its dialects, columns of spaces, Markdown and LaTeX tables."""

import csv
import re
from itertools import takewhile
from string import ascii_letters
from typing import Any

from rmra._base.errors import RmraError
from rmra._input.notation.lists import is_monotonic
from rmra._input.notation.numbers import NUMBER, PastLimit, too_many
from rmra._input.tables.candidate import Unread, is_value
from rmra._input.tables.names import is_words, meaning
from rmra._input.tables.table import DataTable
from rmra._input.text.cells import QUOTED, UNIT, cell_value, names_positions, uncommented
from rmra._input.text.heading import SheetRow
from rmra._input.text.lines import MAX_ROWS, MAX_SHEET_CELLS, MAX_TITLES, Line
from rmra._input.text.sheet import table_of
from rmra._input.text.spaced import spaced_cells

_SPACES = " "
_NONE = "\x1f"  # A delimiter that no line has.
_FACT = re.compile(r"\s*([^\W\d][\w .#()-]{0,40}?) ?[:=] ?[^\s,;]")


def parse_table(lines: list[Line], comments: list[Line]) -> DataTable:
    lines = [
        line if line.text.strip(' \t,;|"') or line.text == '""' else line._replace(text="")
        for line in _with_whole_cells(lines)
    ]
    _check_label_above_column([line for line in lines if line.text])
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0].text, re.IGNORECASE)):
        lines, delimiter = _without_facts(lines[1:]), declared[1]
    else:
        lines = _without_facts(lines)
        delimiter = _delimiter([uncommented(line.text) for line in lines], comments)
    widths = (len(line.text.split(delimiter.strip(" ") or None)) for line in lines)
    width = max(widths, default=0)
    if width > 2 * MAX_ROWS:
        raise too_many()
    if len(lines) * width > MAX_SHEET_CELLS:
        raise PastLimit(f"it has more cells than the limit of {MAX_SHEET_CELLS:,}")
    if delimiter == _SPACES:
        texts, headings = spaced_cells(lines, comments)
    else:
        texts = _without_comments([line.text for line in lines], delimiter)
        headings = _commented_header(lines, texts, comments, delimiter)
    values = [list(map(cell_value, cells)) for cells in texts]
    _spoil_grouped_digits(texts, values)
    rows = []
    for line, cells in zip(lines, values, strict=True):
        if line.after_blank:
            rows.append(SheetRow(line.number - 1, []))
        rows.append(SheetRow(line.number, cells if line.text else []))
    return table_of(rows, "line", headings)


def _check_label_above_column(lines: list[Line]) -> None:
    """The number in `N=0` or `x 0` may start the column below it, unless it counts that column."""
    bare = [re.fullmatch(rf"\s*({NUMBER})[\s,;]*", line.text) for line in lines]
    column = [float(match[1]) for match in takewhile(bool, reversed(bare)) if match][::-1]
    if not 0 < len(column) < len(lines):
        return
    line = lines[-len(column) - 1]
    if label := re.fullmatch(rf"([^\W\d].*?)[\s:=,;]+({NUMBER})[\s,;]*", line.text.strip()[:80]):
        role, first = meaning(label[1]).role, float(label[2])
        if role == "gap":
            leads = first >= 1 and min(column) >= 1
        else:
            leads = role in ("position", "counter", "sensor") and is_monotonic([first, *column])
        if leads and (first != len(column) or role in ("position", "gap")):
            raise RmraError(
                f"line {line.number}: {label[0]!r} may be a title, or end in the first value of "
                "the column; put brackets around the whole list"
            )


def _without_facts(lines: list[Line]) -> list[Line]:
    """Titles such as `Date: 2024-01-05` and `N = 12` go, unless the rows are of that form too."""
    if not lines or _FACT.match(next((s.text for s in reversed(lines) if s.text), "")):
        return lines
    titles = list(takewhile(lambda line: not line.text or is_words(line.text), lines[:MAX_TITLES]))
    facts = {
        line
        for line in titles
        if (fact := _FACT.match(line.text))
        and meaning(fact[1]).role in ("counter", "sensor", "other", "gap")
    }
    return [line for line in lines if line not in facts]


def _with_whole_cells(lines: list[Line]) -> list[Line]:
    """Join the lines over which a quoted cell runs."""
    whole: list[Line] = []
    is_open = False
    for line in lines:
        if is_open:
            whole[-1] = whole[-1]._replace(text=f"{whole[-1].text} {line.text}")
            is_open = line.text.count('"') % 2 == 0
            if line.number - whole[-1].number > 100:
                break
        else:
            whole.append(line)
            bare = re.sub(QUOTED, "", line.text) if line.text.count('"') % 2 else ""
            is_open = bool(re.search(r'(^|[,;\t])"', bare))
    if is_open:
        raise RmraError(f"line {whole[-1].number}: a quoted cell is never closed")
    return whole


def _delimiter(lines: list[str], comments: list[Line]) -> str:
    """Judged outside quotes, and by the rows of numbers, since a title can hold anything."""
    bare = [re.sub(QUOTED, lambda m: re.sub(r"[,;|&\s]", ".", m[0]), line) for line in lines]
    bare = [line.strip(" ") for line in bare if line.strip(' \t,;|"')]
    data = _rows_of_data(bare)
    for delimiter in "\t;|│":
        count = sum(delimiter in line for line in data)
        is_in_most = 2 * count > len(data) or (count == 1 and len(data) == 2)
        is_padding = delimiter == "\t" and all(re.search("[,;]\t", line) for line in data)
        if is_in_most and not is_padding:
            return delimiter
    if data and all("&" in line for line in data) and data[0].endswith("\\\\"):
        return "&"
    return _comma_or_spaces(data, bare, comments)


def _rows_of_data(lines: list[str]) -> list[str]:
    numbered = [line for line in lines if re.search(r"\d", line)]
    data = [line for line in numbered if not is_words(line)] or numbered[-2:] or lines[-1:]
    if len(data) == 2 and is_words(data[0]) and set(data[0]) & set("\t;|,") - set(data[1]):
        return data[1:]
    return data


def _comma_or_spaces(data: list[str], lines: list[str], comments: list[Line]) -> str:
    """A comma may part the cells or be a decimal mark. `data` are the `lines` with numbers."""
    has_spaces = [bool(re.search(r"\S\s+\S", line)) for line in data]
    with_commas = sum("," in line for line in data)
    if not with_commas or all(map(_has_spaced_decimals, data)):
        return _SPACES if any(has_spaces) else _NONE
    if 2 * with_commas < len(data) and all(has_spaces):
        return _SPACES
    # One column with decimal commas: some row, or the header, has no comma at all.
    one_number = rf"[-+]?\d+(,\d+([eE][-+]?\d+)?)?( ?({UNIT}))?"
    if len(data) > 2 and all(re.fullmatch(one_number, line) for line in data):
        above = lines[-len(data) - 1 :]
        if any("," not in line for line in above):
            return _NONE
        has_header = len(above) > len(data) or any("," in line.text for line in comments)
        if not has_header and len({line.partition(",")[0] for line in data}) < len(data):
            raise RmraError(
                "it may be two columns, or one with decimal commas; add a header row to settle it"
            )
    return ","


def _has_spaced_decimals(line: str) -> bool:
    """With spaces between numbers, a comma between digits is a decimal mark."""
    are_spaced = re.search(r"(?<!\S)-?[\d,.]++ ++-?\d[\d,.]*+(?!\S)", line)
    return bool(are_spaced) and not re.search(r",\D|\D,", line)


def _without_comments(lines: list[str], delimiter: str) -> list[list[str]]:
    """A mark starts no comment if the row needs the numbers after it to fill its columns."""
    rows = [_cells(uncommented(line), delimiter) for line in lines]
    width = max(map(len, rows), default=0)
    for index, line in enumerate(lines):
        kept = len(rows[index])
        whole = _cells(line, delimiter) if kept < width else []
        if len(whole) == width and any(is_value(cell_value(cell)) for cell in whole[kept:]):
            rows[index] = whole
    return rows


def _cells(text: str, delimiter: str) -> list[str]:
    if delimiter in "|│":
        text = text.strip().removeprefix(delimiter).removesuffix(delimiter)
    elif delimiter == "&":
        text = re.sub(r"\\\\.*|\\hline", "", text)
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except (csv.Error, ValueError) as error:
        raise RmraError(f"the table cannot be split into cells: {error}") from None
    return [cell.strip() for cell in cells] or [""]


def _commented_header(
    lines: list[Line], texts: list[list[str]], comments: list[Line], delimiter: str
) -> list[str]:
    """The headings, if a comment has one for each column and one of them means position."""
    for line, cells in zip(lines, texts, strict=True):
        if any(is_value(cell_value(cell)) for cell in cells):
            above = [comment.text for comment in comments if comment.number < line.number]
            for text in reversed(above[-MAX_TITLES:]):
                body = text.strip().lstrip("#%/")
                is_split = delimiter == _NONE or delimiter in body
                headings = _cells(body, delimiter) if is_split else body.split()
                if len(headings) == len(cells) and names_positions(headings, cells):
                    return [heading or "#" for heading in headings]
            break
    return []


def _spoil_grouped_digits(texts: list[list[str]], values: list[list[Any]]) -> None:
    """1,250 is 1.25 or 1250, unless some other cell shows what the mark means."""
    found = [
        (row, index, text.partition(" ")[0].rstrip(ascii_letters))
        for cells, row in zip(texts, values, strict=True)
        for index, text in enumerate(cells)
        if is_value(row[index]) and row[index]
    ]
    has_whole = any(text.lstrip("+-").isdigit() for *_, text in found)
    for mark, digits in ((",", r"\d{3}"), (".", "000")):
        marked = [item for item in found if mark in item[2]]
        grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}[{mark}]{digits}")
        if (has_whole or mark == ",") and all(grouped.fullmatch(text) for *_, text in marked):
            for row, index, text in marked:
                row[index] = Unread(
                    f"{text!r} may have a decimal mark or a thousands separator; "
                    "save the numbers without grouping"
                )
