"""How commands take an array, and lists of numbers."""

import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import rmra
from rmra._base.errors import RmraError

if TYPE_CHECKING:
    from rmra._core.positions import Layout

Words = Annotated[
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
        str | None, typer.Option(help="The variable of a .mat file, or the key of a JSON object.")
    ] = None

    def read(self, pitch: str | None, **source: Any) -> tuple[int, ...]:
        choice: dict[str, Any] = {"column": self.column, "row": self.row, "variable": self.variable}
        return rmra.read_array(ies=self.ies, pitch=pitch, **choice, **source)

    def layouts(self, pitch: str | None, **lists: str) -> "list[Layout]":
        """Lists of one antenna or more on one grid: each text or a file, under its flag's name."""
        from rmra._core.positions import Layout, on_grid

        return [
            Layout(on_grid(numbers([text], f"--{name}"), pitch)) for name, text in lists.items()
        ]


@dataclass
class Source(Reading):
    """One array."""

    words: Words = None
    file: Annotated[
        Path | None, typer.Option(help="Read the array from text, CSV, JSON, .npy, .mat or XML.")
    ] = None

    def layout(self, pitch: str | None) -> "Layout":
        """The array, with its pitch in metres if the input settles it."""
        from rmra._core.positions import Layout
        from rmra._notation.quantities import split_length

        number, unit = (0, None) if pitch is None else split_length(pitch, "--pitch")
        return Layout(self.array(pitch), unit and number * unit)

    def array(self, pitch: str | None) -> tuple[int, ...]:
        if self.words and self.file:
            raise RmraError("give the array as an argument or with --file, not both")
        if self.words and self.words != ["-"]:
            text = " ".join(self.words)
            if len(self.words) == 1 and any(map(str.isalpha, text)) and os.path.isfile(text):  # noqa: PTH113
                raise RmraError(f"{text} is a file; read it with --file")
            return self.read(pitch, text=text)
        if self.file and self.file != Path("-"):
            return self.read(pitch, file=self.file)
        if not (self.words or self.file) and (sys.stdin is None or sys.stdin.isatty()):
            raise RmraError("give an array: as an argument, with --file, or on standard input")
        return self.read(pitch, file=sys.stdin.buffer)


def numbers(texts: list[str] | None, option: str) -> list[Any]:
    """The values of a repeatable option, each of which may be a list or a range."""
    from rmra._notation.numbers import parse_numbers

    try:
        return [value for text in texts or () for value in parse_numbers(text)]
    except RmraError as error:
        raise RmraError(f"{option}: {error}") from None


def size_range(text: str, option: str) -> tuple[int, int]:
    """FROM:TO, or a single size."""
    if not (match := re.fullmatch(r"\s*(\d{1,9})(?:\s*(?::|-|\.\.)\s*(\d{1,9}))?\s*", text)):
        raise RmraError(f"{option} takes sizes as FROM:TO, such as 8:500, not {text!r}")
    return int(match[1]), int(match[2] or match[1])
