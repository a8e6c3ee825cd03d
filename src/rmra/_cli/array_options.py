"""How commands take an array, and lists of numbers."""

import os
import re
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO

import typer

from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._base.spelling import arg

if TYPE_CHECKING:
    from rmra._input.grid import Layout
    from rmra._input.tables.selection import Selection

TypedArray = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[ARRAY]...", help="Positions, such as 0 1 2 3 5 6; - reads standard input."
    ),
]
Pitch = Annotated[
    str | None,
    typer.Option(
        metavar="LENGTH", help="The positions are lengths, on a grid of this spacing, such as 4cm."
    ),
]
Fail = Annotated[
    list[str] | None,
    typer.Option(metavar="POS", help="Fail the sensor at this grid position. Repeatable."),
]


@dataclass
class Reading:
    """How to understand the text or file."""

    ies: Annotated[bool, typer.Option("--ies", help="The numbers are gaps, as in 1^3, 2, 1.")] = (
        False
    )
    column: Annotated[
        str | None, typer.Option(help="The column of a table, by name or counted from 1.")
    ] = None
    row: Annotated[int | None, typer.Option(help="The row of numbers, counted from 1.")] = None
    variable: Annotated[
        str | None, typer.Option(help="The variable, key or sheet, such as geometry.x.")
    ] = None

    def layouts(self, pitch: str | None, half_wave: float | None, **lists: str) -> "list[Layout]":
        """Lists of one sensor or more on one grid: text, a file or -, each by its flag's name.

        Lengths that come with no pitch lie on the grid of `half_wave`, in metres.
        """
        from rmra._input.arrays import layouts_of
        from rmra._input.decode import opened
        from rmra._input.notation.quantities import LENGTH_UNITS
        from rmra._input.reader import parse
        from rmra._input.tables.choose import choose

        parsed, chosen = {}, {}
        for name, text in lists.items():
            is_file = text == "-" or _is_file(text)
            is_shared = is_file and list(lists.values()).count(text) > 1
            selection = replace(self._selection(), prefer=name, insist=is_shared)
            try:
                if text not in parsed and is_file:
                    with opened(_standard_input() if text == "-" else text) as data:
                        parsed[text] = parse(data, self.ies)
                chosen[name] = choose(parsed[text] if is_file else parse(text, self.ies), selection)
            except RmraError as error:
                raise RmraError(f"{arg(name)}: {error}") from None
        scales = [each.scale for each in chosen.values()]
        if half_wave and not pitch and any(s.unit in LENGTH_UNITS and not s.pitch for s in scales):
            pitch = f"{half_wave!r}m"
        return layouts_of(chosen, pitch, gaps=self.ies, least=1)

    def sources(self, texts: list[str], files: list[Path] | None) -> "list[Source]":
        """Several arrays. The parser does not keep the order between arguments and files."""
        if texts and files:
            tell("the arrays are in this order, also for --name: the typed ones, then the files")
        typed = [Source(**vars(self), typed=[text]) for text in texts]
        return typed + [Source(**vars(self), file=file) for file in files or ()]

    def _selection(self) -> "Selection":
        from rmra._input.tables.selection import Selection

        return Selection(self.column, self.row, self.variable, self.ies)


@dataclass
class Source(Reading):
    """One array."""

    typed: TypedArray = None
    file: Annotated[
        Path | None,
        typer.Option(
            help="Read the array from text, CSV, JSON, YAML, Excel, NumPy, MATLAB or XML."
        ),
    ] = None

    def array(self, pitch: str | None) -> tuple[int, ...]:
        return self.layout(pitch).positions

    def layout(self, pitch: str | None, or_steps: bool = False) -> "Layout":
        """The array, with its pitch in metres if the input settles it."""
        from rmra._input.reader import read_layout

        if self.typed and self.file:
            raise RmraError("give the array as an argument or with --file, not both")
        if self.typed and self.typed != ["-"]:
            text = " ".join(self.typed)
            if len(self.typed) == 1 and _is_file(text):
                raise RmraError(f"{text} is a file's name; read it with --file")
            return read_layout(text, None, self._selection(), pitch, or_steps)
        if self.file and self.file != Path("-"):
            return read_layout(None, self.file, self._selection(), pitch, or_steps)
        if not (self.typed or self.file) and (sys.stdin is None or sys.stdin.isatty()):
            raise RmraError("give an array: as an argument, with --file, or on standard input")
        return read_layout(None, _standard_input(), self._selection(), pitch, or_steps)


def _is_file(text: str) -> bool:
    """Whether text names a file, or has the look of a file's name."""
    is_path = re.fullmatch(r"[\w./\\~-]{1,200}\.(csv|txt|json|ya?ml|xml|np[yz]|mat|xlsx)", text)
    return bool(is_path) or (any(map(str.isalpha, text)) and os.path.exists(text))  # noqa: PTH110


def _standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise RmraError("standard input is closed")
    return sys.stdin.buffer


def numbers(texts: list[str] | None, option: str) -> list[Any]:
    """The values of a repeatable option, each of which may be a list or a range."""
    from rmra._input.notation.grammar import parse_numbers

    try:
        return [value for text in texts or () for value in parse_numbers(text)]
    except RmraError as error:
        raise RmraError(f"{option}: {error}") from None


def size_range(text: str, option: str) -> tuple[int, int]:
    """FROM:TO, or a single size."""
    if not (match := re.fullmatch(r"\s*(\d{1,9})(?:\s*(?::|-|\.\.)\s*(\d{1,9}))?\s*", text)):
        raise RmraError(f"{option} takes sizes as FROM:TO, such as 8:500, not {text!r}")
    return int(match[1]), int(match[2] or match[1])
