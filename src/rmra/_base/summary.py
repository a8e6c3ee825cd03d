"""The pieces of a readable summary. Each renders as terminal text and as HTML for notebooks."""

import sys
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from itertools import islice
from typing import TypeAlias, cast

from rmra._base.spelling import on_command_line


def listing(values: Collection[object], most: int = 40, separator: str = " ") -> str:
    """Values on one line, cut short past `most`."""
    if len(values) == 0:
        return "none"
    shown = separator.join(map(_text, islice(values, most)))
    return shown if len(values) <= most else f"{shown} ... ({len(values):,} in all)"


def counted(number: int, noun: str) -> str:
    """Such as "1 lag" or "3 lags"."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def _text(value: object) -> str:
    """A point or a lag of a plane has no space in it, so that a line of them can be read back."""
    is_point = isinstance(value, tuple) or getattr(value, "ndim", 0) == 1
    return f"({','.join(map(str, cast(Iterable[object], value)))})" if is_point else str(value)


def positions_line(positions: Collection[object], most: int = 200) -> str:
    """Cut short for a person, but whole in a pipe or a file, where another command may read it."""
    is_piped = on_command_line() and not (sys.stdout and sys.stdout.isatty())
    return listing(positions, len(positions) if is_piped else most)


def duration(seconds: float) -> str:
    """A time in the largest unit that it spans twice."""
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.1f} {unit}"
    return f"{seconds:.2g} s" if seconds < 10 else f"{seconds:.0f} s"


@dataclass(frozen=True)
class Text:
    """A paragraph, or with `verbatim` lines whose spacing matters."""

    content: str
    verbatim: bool = False

    def text(self) -> str:
        return self.content

    def html(self) -> str:
        tag = "pre" if self.verbatim else "p"
        return f"<{tag}>{escape(self.content)}</{tag}>"


@dataclass(frozen=True)
class Table:
    """Rows under a header. With no header, a list of labelled facts."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def text(self) -> str:
        lines = [[str(cell) for cell in row] for row in (self.header, *self.rows) if row]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

    def html(self) -> str:
        def row(cells: Sequence[object], tag: str) -> str:
            inner = (f'<{tag} style="text-align:left">{escape(str(c))}</{tag}>' for c in cells)
            return f"<tr>{''.join(inner)}</tr>" if cells else ""

        return f"<table>{row(self.header, 'th')}{''.join(row(r, 'td') for r in self.rows)}</table>"


Block: TypeAlias = Text | Table
