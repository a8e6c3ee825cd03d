"""Columns between spaces, where a heading or a label may itself have a space in it."""

import re
from itertools import pairwise, product
from typing import TypeAlias

from rmra._input.notation.numbers import NUMBER
from rmra._input.tables.candidate import Candidate, is_value
from rmra._input.tables.names import SENSOR, is_words, meaning
from rmra._input.text.cells import QUOTED, UNIT, cell_value, names_positions, uncommented
from rmra._input.text.lines import MAX_TITLES, Line

_Body: TypeAlias = dict[int, list[str]]  # The cells of each row of data, by its place.

_WORD = re.compile(rf"{QUOTED}|\S+")
_WORD_WITH_UNIT = re.compile(rf"{QUOTED}|{NUMBER} (?i:{UNIT})(?!\S)|\S+(?: [(\[](?i:{UNIT})[)\]])?")
_WIDE_CELL = re.compile(r"\S+(?: \S+)*")
_SUFFIX = r"(?>(?: (?:[(\[][^\s)\]]*[)\]]|%)(?!\S))*)"
_AXIS_AND_NOUN = rf"(?i:[xyz] (?:coordinate|coord|position|pos|axis)s?){_SUFFIX}(?!\S)"
# `x pos` may head two columns, but not before another axis, which would slip to the wrong column.
_HEADING = re.compile(
    rf"{_AXIS_AND_NOUN}(?=.{{0,200}} [xyzXYZ]\b)"
    rf"|{QUOTED}|(?i:{SENSOR}|ch|channel) #(?!\S)|\S+{_SUFFIX}"
)
_AXIS_HEADING = re.compile(f"{_AXIS_AND_NOUN}|{_HEADING.pattern}")
_TWO_CELLS = re.compile(rf"\d\W{{0,2}} \W{{0,3}}\d|^{NUMBER} (?!(?i:{UNIT})$)")
_PROSE = re.compile(r"(?i)\b(the|of|my|in|is)\b")


def spaced_cells(lines: list[Line], comments: list[Line]) -> tuple[list[list[str]], list[str]]:
    """The cells of each line, and the headings that a comment above the data gives."""
    texts = [uncommented(line.text).expandtabs() for line in lines]
    rows = [_split(_WORD, text) for text in texts]
    valued = {i for i, row in enumerate(rows) if any(is_value(cell_value(cell)) for cell in row)}
    if not valued:
        return rows, []
    top = _header_line(texts, valued)
    data = sorted(index for index in valued if top is None or index > top)
    splits = [{i: _split(p, texts[i]) for i in data} for p in (_WORD_WITH_UNIT, _WORD, _WIDE_CELL)]
    narrow = list(filter(_is_even, splits[:2]))
    is_wide = len(splits[2][data[0]]) > 1 and _is_even(splits[2])
    bodies = [*narrow, splits[2]] if is_wide else narrow
    cells = dict(enumerate(rows))
    if top is not None:
        changed, is_fitted = _under_header(lines, texts, top, data, bodies)
        cells |= changed
        if is_fitted:
            return list(cells.values()), []
    above = [line.text for line in comments if line.number < lines[data[0]].number]
    headings, body = _commented(above, [rows[index][0] for index in data], bodies)
    return list((cells | (body or next(iter(narrow), {}))).values()), headings


def _under_header(
    lines: list[Line], texts: list[str], top: int, data: list[int], bodies: list[_Body]
) -> tuple[_Body, bool]:
    """The cells of the header at `top`; and whether it fits a body, whose cells then come too."""
    # pandas prints no heading over its index, and the index's name on a line of its own.
    words = _split(_WORD, texts[top])
    has_index_name = top > 0 and len(words) == 1 and words[0] and texts[top - 1][:1] == " "
    place, index_name = (top - 1, words[0]) if has_index_name else (top, "index")
    header = lines[place].text.expandtabs()
    before = _index_headings(header, index_name, [texts[i] for i in data])
    if fit := _fit(before, header, bodies) or _fit(before[:1], uncommented(header), bodies):
        return {top: [""]} | fit[1] | {place: fit[0]}, True
    has_notes = not bodies or re.search(r"(?i) (notes?|comments?)\s*$", header)
    is_flush = not header.startswith(" ") or texts[data[0]].startswith(" ")
    # A header that fits no split is a title, unless the rows end in free text.
    is_title = is_words(texts[top]) and not (has_notes and is_flush and before == [[]])
    return {top: [texts[top].strip()] if is_title else _split(_HEADING, texts[top])}, False


def _commented(
    comments: list[str], first_cells: list[str], bodies: list[_Body]
) -> tuple[list[str], _Body]:
    """The headings in the last comment that has one for each column, and the body that they fit."""
    # Above a column that counts 1, 2, 3, the `#` of a comment may be its heading.
    is_numbered = Candidate(list(map(cell_value, first_cells))).counts_from(0, 1)
    marks = [[], ["#"]] if is_numbered else [[]]
    for text in reversed(comments[-MAX_TITLES:]):
        header = re.sub(r"(?i)^\s*[#%/]+( *columns?:)?|,", " ", text)
        starts = marks[-1:] if header.startswith("   ") else marks
        fit = None if _PROSE.search(header) else _fit(starts, header, bodies)
        is_phrase = fit and len(fit[0]) == 2 and fit[0][1].endswith("s")  # As `sensor positions`.
        if fit and names_positions(fit[0], next(iter(fit[1].values()))) and not is_phrase:
            return fit
    return [], {}


def _split(pattern: re.Pattern[str], text: str) -> list[str]:
    return [cell.strip('"') for cell in pattern.findall(text)] or [""]


def _header_line(texts: list[str], valued: set[int]) -> int | None:
    """The last line of words that has data below it and only titles above."""
    found = None
    for index, text in enumerate(texts[:MAX_TITLES]):
        if index not in valued and text.strip() and index < max(valued):
            found = index
        elif index in valued and not is_words(text):
            break
    return found


def _index_headings(header: str, name: str, data: list[str]) -> list[list[str]]:
    """What may come before the headings: the index's, if the header starts to the right of it."""
    indent = len(header) - len(header.lstrip())
    firsts = (re.match(r"\s*(?:\d\S*|\S+(?: [^\s\d-]\S*)*)", text) for text in data)
    if all(first and first.end() <= indent for first in firsts):
        return [[name]]
    is_numbered = all(text.startswith(f"{number}  ") for number, text in enumerate(data[:10]))
    return (
        [[], [name]]
        if is_numbered and any(meaning(word).role == "position" for word in header.split())
        else [[]]
    )


def _is_even(body: _Body) -> bool:
    """Whether the rows are of one length, with no number run into another cell."""
    has_pair = any(_TWO_CELLS.search(cell) for cells in body.values() for cell in cells)
    return len({len(cells) for cells in body.values()}) == 1 and not has_pair


def _fit(
    starts: list[list[str]], header: str, bodies: list[_Body]
) -> tuple[list[str], _Body] | None:
    """One heading to a column, if all ways to split the lines so agree on the positions."""
    ways = [_AXIS_HEADING, _HEADING]
    for pattern in [_WIDE_CELL, *ways] if "  " in header.strip() else [*ways, _WIDE_CELL]:
        fits = [
            (headings, body)
            for before, body in product(starts, bodies)
            if len(headings := before + _split(pattern, header)) == len(next(iter(body.values())))
            and not _heads_a_label(headings, body)
        ]
        if len({_positions(*fit) for fit in fits}) == 1:
            return fits[0]
    return None


def _heads_a_label(headings: list[str], body: _Body) -> bool:
    """Whether this split would part labels such as `Mic 1` or `Mic #1` between two headings."""
    columns = [
        [cell_value(c.lstrip("#")) for c in column] for column in zip(*body.values(), strict=True)
    ]
    return any(
        meaning(heading).role not in ("counter", "sensor")
        and Candidate(column).counts_from(1)
        and len(set(before)) == 1
        and not is_value(before[0])
        for heading, (before, column) in zip(headings[1:], pairwise(columns), strict=True)
    )


def _positions(headings: list[str], body: _Body) -> tuple[str, ...]:
    places = [index for index, name in enumerate(headings) if meaning(name).role == "position"]
    return tuple(row[place].split(" ")[0] for row in body.values() for place in places)
