"""Text as numbered lines, with whole-line comments set apart."""

import re
from typing import NamedTuple

from rmra._base.limits import MAX_SENSORS
from rmra._input.notation.numbers import too_many
from rmra._input.notation.tokens import COMMENT

MAX_ROWS = MAX_SENSORS + 100
MAX_SHEET_CELLS = 250_000
MAX_TITLES = 40
_COMMENT_LINE = re.compile(rf'\s*(?:{COMMENT}|//|"[#%] [^"]*"[,;\s]*$)')
# Lines that only open, close or rule a LaTeX display or a table.
_RULE = re.compile(
    r"\s*(\$\$?|\\[][]|\\(begin|end)\{(equation|align|tabular|table|center)\*?\}.*"
    r"|\\(hline|(top|mid|bottom)rule|centering)"
    r"|(?=.*[-=─]{3})(?=.*[|+┼ ]|.{5})[-=|+: ─┼┌┐└┘├┤┬┴]+|[_ ]+)\s*"
)


class Line(NamedTuple):
    number: int
    text: str
    after_blank: bool = False


def split_lines(text: str) -> tuple[list[Line], list[Line]]:
    """The lines that have content, and the comments."""
    lines: list[Line] = []
    comments: list[Line] = []
    number, end, in_block = 1, 0, False
    for count, match in enumerate(re.finditer(r"[^\n]+", text)):
        breaks = match.start() - end
        number, end, content = number + breaks, match.end(), match[0]
        if len(lines) > MAX_ROWS or count > 10 * MAX_ROWS or len(content) > 64 * MAX_SENSORS:
            raise too_many()
        if in_block or content.strip() == "%{":  # MATLAB's block comment.
            in_block = content.strip() != "%}"
        elif _COMMENT_LINE.match(content):
            comments.append(Line(number, content))
        elif content.strip() and not (len(content) < 1000 and _RULE.fullmatch(content)):
            lines.append(Line(number, content, breaks > 1))
    return lines, comments


def joined(lines: list[Line]) -> str:
    """The lines as one text, each at its own distance from the first."""
    numbers = [line.number for line in lines[:1] + lines]
    return "".join(
        "\n" * (line.number - n) + line.text for n, line in zip(numbers, lines, strict=False)
    )
