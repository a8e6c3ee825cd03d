"""The text of a table's cells: comments beside them, and the numbers that they spell."""

import re
from functools import lru_cache
from typing import Any

from rmra._input.notation.quantities import LENGTH_UNITS
from rmra._input.notation.tokens import COMMENT
from rmra._input.tables.candidate import is_value, read_cell
from rmra._input.tables.names import is_words, meaning

QUOTED = r'(?<![^\s,;|])"(?>(?:[^"]++|"")*)"'
UNIT = "|".join(unit for unit in LENGTH_UNITS if unit != '"')
# A mark starts a comment unless it is in a cell, as in `Mic #1`, `Mic # 1,`, `50%` or `Gain %,`.
_COMMENT = re.compile(
    rf"""{QUOTED}
    | (?P<after_number> (?<=[\d.]) (?:\ ++{COMMENT}(?![\d,;\t|]) | \#(?!\d) | %(?=\ ?[^\W\d])) .*)
    | (?P<after_word> (?<=[\s,;]) {COMMENT} \ (?!\ *+\d+(?:[,;\t|]|\ +[-\d])) [^,;\t|]{{0,200}}+$)
    | (?P<after_cell> (?<=[\d.])[,;\t]\ *+{COMMENT}[ ]
        (?!.{{0,200}}[,;\t]\ *[-\d.]+\ *(?:[,;\t]|$)).*)
    """,
    re.VERBOSE,
)


def uncommented(text: str) -> str:
    if "#" not in text and "%" not in text:
        return text
    return _COMMENT.sub(lambda match: "" if match.lastgroup else match[0], text)


@lru_cache(maxsize=2**14)
def cell_value(cell: str) -> Any:
    """Spreadsheets guard text as '5 or ="5", and many write a decimal comma."""
    if len(cell) > 200:
        return cell[:200]
    bare = re.sub(r'^="(.*)"$', r"\1", cell).removeprefix("'").strip("$ ")
    value = read_cell(re.sub(r",(?=\d)", ".", bare))
    return value if is_value(value) else bare


def names_positions(headings: list[str], cells: list[str]) -> bool:
    """Whether a comment with these words is a header to a row with these cells."""
    pairs = zip(headings, cells, strict=True)
    below = [cell for heading, cell in pairs if meaning(heading).role == "position"]
    all_words = all(is_words(heading) for heading in headings if heading)
    return all_words and any(below) and not any(map(is_words, below))
