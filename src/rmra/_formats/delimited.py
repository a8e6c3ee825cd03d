"""Lines as rows of cells: CSV in its dialects, columns of spaces, Markdown and LaTeX tables."""

import csv
import re
from collections import Counter
from functools import lru_cache
from itertools import compress, product
from typing import Any

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_CELLS
from rmra._formats.lines import Line
from rmra._formats.sheet import Row, table_of
from rmra._notation.numbers import NUMBER
from rmra._notation.quantities import LENGTH_UNITS
from rmra._notation.tokens import COMMENT
from rmra._reading.candidate import Unread, is_value, read_cell
from rmra._reading.names import is_words, meaning
from rmra._reading.table import Table

_SPACES = " "
_NONE = "\x1f"  # A delimiter that no line has.
_QUOTED = r'(?<![^\s,;|])"(?:[^"]|"")*+"'
_UNIT = "|".join(unit for unit in LENGTH_UNITS if unit != '"')
_WORD = re.compile(rf"{_QUOTED}|\S+")
_WORD_WITH_UNIT = re.compile(rf"{_QUOTED}|{NUMBER} (?i:{_UNIT})(?!\S)|\S+")
_HEADING = re.compile(rf"{_QUOTED}|\S+(?: (?:[(\[][^\s)\]]*[)\]]|#)(?!\S))*")
_WIDE_CELL = re.compile(r"\S+(?: \S+)*+")
_HEADINGS = (_WIDE_CELL, _HEADING, _WORD)
# A mark starts a comment unless it is in a cell, as in `Mic #1`, `Mic # 1,`, `50%` or `Gain %,`.
_COMMENT = re.compile(
    rf"""{_QUOTED}
    | (?P<after_number> (?<=[\d.]) (?:\ ++{COMMENT}(?![\d,;\t|]) | \#(?!\d) | %(?=\ ?[^\W\d])) .*)
    | (?P<after_word> (?<=[\s,;]) {COMMENT} \ (?!\ *+\d+(?:[,;\t|]|\ +[-\d])) [^,;\t|]*+$)
    | (?P<after_cell> (?<=[\d.])[,;\t]\ *+{COMMENT}\ (?!.*[,;\t]\ *[-\d.]+\ *(?:[,;\t]|$)).*)""",
    re.VERBOSE,
)


def parse_table(lines: list[Line], comments: list[Line]) -> Table:
    lines = [
        line if line.text.strip(' \t,;|"') or line.text == '""' else line._replace(text="")
        for line in _with_whole_cells(lines)
    ]
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0].text, re.IGNORECASE)):
        lines, delimiter = lines[1:], declared[1]
    else:
        delimiter = _delimiter([_uncommented(line.text) for line in lines], comments)
    marks = sum(line.text.count(delimiter) for line in lines) if delimiter != _SPACES else 0
    if (marks or sum(len(line.text.split()) for line in lines)) > MAX_CELLS // 4:
        raise RmraError(f"it has more cells than the limit of {MAX_CELLS // 4:,} for text")
    if delimiter == _SPACES:
        texts = _spaced_cells(lines)
    else:
        texts = [_cells(_uncommented(line.text), delimiter) for line in lines]
    rows = []
    for line, cells in zip(lines, texts, strict=True):
        rows += [Row(line.number - 1, [])] * line.after_blank
        rows.append(Row(line.number, list(map(_value, cells)) if line.text else []))
    _spoil_grouped_digits(
        list(compress(texts, (line.text for line in lines))), [row for row in rows if row.cells]
    )
    first = next((row for row in rows if any(map(is_value, row.cells))), None)
    above = [c.text for c in comments if first and c.number < first.number][-20:]
    width = len(first.cells) if first else 0
    headers = (_commented_header(text, delimiter, width) for text in reversed(above))
    return table_of(rows, "line", next(filter(None, headers), []))


def _uncommented(text: str) -> str:
    if "#" not in text and "%" not in text:
        return text
    return _COMMENT.sub(lambda match: "" if match.lastgroup else match[0], text)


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
            bare = re.sub(_QUOTED, "", line.text) if line.text.count('"') % 2 else ""
            is_open = bool(re.search(r'(^|[,;\t])"', bare))
    if is_open:
        raise RmraError(f"line {whole[-1].number}: a quoted cell is never closed")
    return whole


def _delimiter(lines: list[str], comments: list[Line]) -> str:
    """Judged outside quotes, and by the rows of numbers, since a title can hold anything."""
    bare = [re.sub(_QUOTED, lambda m: re.sub(r"[,;|&\s]", ".", m[0]), line) for line in lines]
    bare = [line.strip(" ") for line in bare if line.strip(' \t,;|"')]
    numbered = [line for line in bare if re.search(r"\d", line)]
    data = [line for line in numbered if not is_words(line)] or numbered[-2:] or bare[-1:]
    data = (
        data[-1:]
        if len(data) == 2 and is_words(data[0]) and _marks(data[0]) - _marks(data[1])
        else data
    )
    for delimiter in "\t;|│":
        if 2 * sum(delimiter in line for line in data) > len(data) - (len(data) < 3):
            is_padding = delimiter == "\t" and all(re.search("[,;]\t", line) for line in data)
            if not is_padding:
                return delimiter
    if data and all("&" in line for line in data) and data[0].endswith("\\\\"):
        return "&"
    has_spaces = [bool(re.search(r"\S\s+\S", line)) for line in data]
    # With spaces between numbers, a comma between digits is a decimal mark.
    spaced_numbers = all(re.search(r"(?<!\S)[-\d,.]*\d +-?\d[\d,.]*(?!\S)", line) for line in data)
    commas = [line.count(",") for line in data]
    if not any(commas) or (spaced_numbers and not any(re.search(r",\D|\D,", s) for s in data)):
        return _SPACES if any(has_spaces) else _NONE
    if 2 * sum(map(bool, commas)) < len(data) and all(has_spaces):
        return _SPACES
    # One column with decimal commas: some row, or the header, has no comma at all.
    one_number = rf"[-+]?\d+(,\d+([eE][-+]?\d+)?)?( ?({_UNIT}))?"
    if len(data) > 2 and all(re.fullmatch(one_number, line) for line in data):
        above = bare[-len(data) - 1 :]
        if any("," not in line for line in above):
            return _NONE
        has_header = len(above) > len(data) or any("," in line.text for line in comments)
        if not has_header and len({line.partition(",")[0] for line in data}) < len(data):
            raise RmraError(
                "it may be two columns, or one with decimal commas; add a header row to settle it"
            )
    return ","


def _marks(line: str) -> set[str]:
    return set(line) & set("\t;|,")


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


def _spaced_cells(lines: list[Line]) -> list[list[str]]:
    """Cells between spaces. A header is split in whichever way gives one heading to a column."""
    texts = [_uncommented(line.text).expandtabs() for line in lines]
    rows = [_split(_WORD, text) for text in texts]
    data = [index for index, row in enumerate(rows) if any(is_value(_value(c)) for c in row)]
    above = next((i for i in range(min(len(rows), 40)) if i not in data and i + 1 in data), None)
    if not data:
        return rows
    data = [index for index in data if above is None or index > above]
    names_index = above and len(rows[above]) == 1 and texts[above - 1].startswith(" ")
    top = None if above is None else above - bool(names_index)
    header = "" if top is None else lines[top].text.expandtabs()
    # pandas prints no heading over its index, so the header starts to the right of that column.
    indent = len(header) - len(header.lstrip())
    is_indexed = all(
        len(texts[i]) - len(texts[i].lstrip()) + len(rows[i][0]) <= indent for i in data
    )
    is_numbered = all(re.match(rf"{n}  ", texts[i]) for n, i in enumerate(data[:10]))
    splits = ({i: _split(p, texts[i]) for i in data} for p in (_WORD_WITH_UNIT, _WORD, _WIDE_CELL))
    bodies = list(filter(_is_even, splits)) if header else []
    for unheaded in (1,) if is_indexed else (0, 1) if is_numbered else (0,):
        for headings, body in product((_split(each, header) for each in _HEADINGS), bodies):
            if top is not None and len(headings) + unheaded == len(body[data[0]]):
                index_name = rows[top + 1][0] if names_index else "index"
                body[top] = [index_name] * unheaded + headings
                body |= {top + 1: [""]} if names_index else {}
                return [body.get(index, row) for index, row in enumerate(rows)]
    body = {index: _split(_WORD_WITH_UNIT, texts[index]) for index in data}
    width = Counter(len(rows[index]) for index in data).most_common(1)[0][0]
    if len({len(rows[i]) - len(cells) for i, cells in body.items() if rows[i] != ["0"]}) > 1:
        body = {}
    for index in range(data[0]):  # A header that fits no way names nothing, and is a title.
        is_ragged = len(rows[index]) != width and len({len(rows[i]) for i in data}) > 1
        if index == top and not is_ragged and not re.search(r"(?i) (notes?|comments?)\s*$", header):
            body[index] = [texts[index].strip()] if is_words(texts[index]) else rows[index]
    return [body.get(index, row) for index, row in enumerate(rows)]


def _is_even(body: dict[int, list[str]]) -> bool:
    """Whether the rows are of one length, with no two numbers in one cell."""
    has_pair = any(re.search(r"\d -?\.?\d", cell) for cells in body.values() for cell in cells)
    return len({len(cells) for cells in body.values()}) == 1 and not has_pair


def _split(pattern: re.Pattern[str], text: str) -> list[str]:
    return [cell.strip('"') for cell in pattern.findall(text)] or [""]


def _fitted(header: str, width: int) -> list[str] | None:
    splits = (_split(pattern, header) for pattern in _HEADINGS)
    return next((cells for cells in splits if len(cells) == width and any(cells)), None)


def _commented_header(text: str, delimiter: str, width: int) -> list[str]:
    """The headings, if a comment has one for each column and one of them means position."""
    body = text.strip().lstrip("#%/")
    if delimiter not in (_SPACES, _NONE) and delimiter in body:
        cells: list[str] | None = _cells(body, delimiter)
    else:
        body = re.sub(r"(?i)^\s*columns?:", "", body).replace(",", " ")
        is_prose = re.search(r"(?i)\b(positions|coordinates|locations|the|of|my|in|is)\b", body)
        cells = (
            None if is_prose and width > 1 else _fitted(body, width) or _fitted(f"#{body}", width)
        )
    if not cells or len(cells) != width or not all(is_words(cell) for cell in cells if cell):
        return []
    return (
        [cell or "#" for cell in cells] if any(meaning(c).role == "position" for c in cells) else []
    )


@lru_cache(maxsize=2**14)
def _value(cell: str) -> Any:
    """Spreadsheets guard text as '5 or ="5", and many write a decimal comma."""
    if len(cell) > 200:
        return cell[:200]
    bare = re.sub(r'^="(.*)"$', r"\1", cell).removeprefix("'").strip("$ ")
    value = read_cell(bare.replace(",", "."))
    return value if is_value(value) else bare


def _spoil_grouped_digits(texts: list[list[str]], rows: list[Row]) -> None:
    """1,250 is 1.25 or 1250, unless some other cell shows what the mark means."""
    found = [
        (row, index, re.sub(r" ?[^\W\d]+$", "", text))
        for cells, row in zip(texts, rows, strict=True)
        for index, text in enumerate(cells)
        if is_value(row.cells[index])
    ]
    has_whole = any(re.fullmatch(r"[-+]?[1-9]\d*", text) for *_, text in found)
    for mark in ",.":
        marked = [item for item in found if mark in item[2] and item[0].cells[item[1]]]
        grouped = rf"[-+]?[1-9]\d{{0,2}}[{mark}]" + (r"\d{3}" if mark == "," else "000")
        if (has_whole or mark == ",") and all(re.fullmatch(grouped, t) for *_, t in marked):
            for row, index, text in marked:
                row.cells[index] = Unread(
                    f"{text!r} may have a decimal mark or a thousands separator; "
                    "save the numbers without grouping"
                )
