"""How commands take an array, and lists of numbers."""

import io
import os
import re
import sys
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO, cast

from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._base.spelling import arg
from rmra._cli.shared import argument, flag, option

if TYPE_CHECKING:
    from rmra._input.grid import Steps
    from rmra._input.tables.selection import Selection
    from rmra._model.array import Array
    from rmra._model.radar import Radar

Pitch = Annotated[
    str | None,
    option("The positions are lengths, on a grid of this spacing, such as 4cm.", "LENGTH"),
]
Fail = Annotated[
    list[str] | None,
    option(
        "Fail these positions (off a grid, channels) or groups, or all within 10:14 or 2m:3m. "
        "Repeatable.",
        "POS",
    ),
]
Section = Annotated[int | None, option("The sensors on each S sites from 0 fail together.", "S")]
CoarrayKind = Annotated[str, option("difference, or sum if each element sends and receives.")]


@dataclass
class Grouping:
    """Which sensors fail together."""

    groups: str | None = option(
        'A label for each sensor, such as "a a b b"; or none.  [default: a table\'s column]',
        "LABELS",
    )
    group_size: int | None = option("Each K consecutive channels fail together.", "K")
    section: Section = None


@dataclass
class Reading:
    """How to understand the text or file."""

    ies: bool = flag("The numbers are gaps, as in 1^3, 2, 1.")
    column: str | None = option("The column of a table, by name or counted from 1.")
    row: int | None = option("The row of numbers, counted from 1.")
    variable: str | None = option("The variable, key or sheet, such as geometry.x.")

    def radar(
        self, pitch: str | None, half_wave: float | None, *, or_steps: bool = False, **lists: str
    ) -> "Radar":
        """A radar's `tx` and `rx` on one grid. Each is text, a file, or - for standard input.

        Lengths that come with no pitch lie on the grid of `half_wave`, in metres.
        """
        from rmra._input.arrays import layouts_of
        from rmra._input.decode import opened
        from rmra._input.reader import parse
        from rmra._input.tables.choose import choose
        from rmra._model.radar import from_layouts

        files = [os.path.realpath(text) for text in lists.values() if text == "-" or is_file(text)]
        is_shared = len(files) > len(set(files))
        tables, chosen = None, {}
        for name, text in lists.items():
            try:
                if text != "-" and not is_file(text):
                    tables = parse(text, self.ies)
                elif tables is None or not is_shared:
                    with opened(standard_input() if text == "-" else text) as data:
                        if is_shared and (stated := self._stated_radar(data, pitch)):
                            return stated
                        tables = parse(data, self.ies)
                selection = replace(self._selection(), side=name, insist=is_shared)
                chosen[name] = choose(tables, selection)
            except RmraError as error:
                raise RmraError(str(error) if is_shared else f"{arg(name)}: {error}") from None
        steps: Steps = "dense" if or_steps else None
        layouts = layouts_of(
            chosen, pitch, gaps=self.ies, least=1, half_wave=half_wave, planar=True, steps=steps
        )
        return from_layouts(layouts, pitch if or_steps else None)

    def _stated_radar(self, data: bytes, pitch: str | None) -> "Radar | None":
        """That of a result's JSON, with its board, unless a part of the JSON is chosen."""
        from rmra._model.radar import as_array_or_radar, stated_radar

        radar = None if self.variable or self.column or self.row else stated_radar(data)
        return radar and cast("Radar", as_array_or_radar(radar, pitch))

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

    typed: list[str] | None = argument(
        "Positions, such as 0 1 2 3 5 6; - reads standard input.", "[ARRAY]...", default=None
    )
    file: Path | None = option(
        "Read the array from text, CSV, JSON, YAML, Excel, NumPy, MATLAB or XML."
    )

    def array(self, pitch: str | None, *, or_steps: bool = False, planar: bool = True) -> "Array":
        """The keywords are those of `as_array`. The array has the pitch, so pass it on alone."""
        return cast("Array", self._read(self._selection(), pitch, None, or_steps, planar))

    def array_or_radar(
        self, pitch: str | None, half_wave: float | None = None, *, or_steps: bool = False
    ) -> "Array | Radar":
        """`half_wave` is as in `radar`."""
        selection = replace(self._selection(), or_radar=True)
        return self._read(selection, pitch, half_wave, or_steps, planar=True)

    @cached_property
    def _streamed(self) -> bytes:
        """What standard input or a pipe holds, which can be read only once."""
        from rmra._input.decode import opened

        is_named = self.file and self.file != Path("-")
        with opened(self.file if self.file and is_named else standard_input()) as data:
            return data

    def _read(
        self,
        selection: "Selection",
        pitch: str | None,
        half_wave: float | None,
        or_steps: bool,
        planar: bool,
    ) -> "Array | Radar":
        from rmra._input.decode import opened
        from rmra._input.reader import read_layouts
        from rmra._model.array import from_layout
        from rmra._model.radar import from_layouts

        text: str | None = None
        file: Path | BinaryIO | None = None
        if self.typed and self.file:
            raise RmraError("give the array as an argument or with --file, not both")
        if self.typed and self.typed != ["-"]:
            text = " ".join(self.typed)
            if len(self.typed) == 1 and is_file(text):
                raise RmraError(f"{text} is a file's name; read it with --file")
        elif not (self.typed or self.file) and (sys.stdin is None or sys.stdin.isatty()):
            raise RmraError("give an array: as an argument, with --file, or on standard input")
        elif self.file and self.file != Path("-") and os.path.isfile(self.file):  # noqa: PTH113
            file = self.file
        else:
            file = io.BytesIO(self._streamed)
        if file and selection.or_radar:
            with opened(file) as contents:
                if stated := self._stated_radar(contents, pitch):
                    return stated
            file = file if isinstance(file, Path) else io.BytesIO(contents)
        steps: Steps = "dense" if or_steps else None
        layouts = read_layouts(text, file, selection, pitch, steps, half_wave, planar, True)
        size = pitch if or_steps else None
        return from_layouts(layouts, size) if layouts[1:] else from_layout(layouts[0], size)


def is_file(text: str) -> bool:
    """Whether text names a file, or has the look of a file's name."""
    is_path = re.fullmatch(r"[\w./\\~-]{1,200}\.(csv|txt|json|ya?ml|xml|np[yz]|mat|xlsx)", text)
    return bool(is_path) or (any(map(str.isalpha, text)) and os.path.exists(text))  # noqa: PTH110


def standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise RmraError("standard input is closed")
    return sys.stdin.buffer


def numbers(
    texts: list[str] | None, option: str, allow_none: bool = False, pairs: bool = False
) -> list[Any]:
    """The values of a repeatable option, each of which may be a list or a range.

    With `allow_none`, the word "none" may stand among them, and gives None. With `pairs`, and in
    the options that fail sensors, a value such as (3,0) is a tuple.
    """
    from rmra._input.notation import grammar

    parse_numbers = partial(grammar.parse_numbers, pairs=pairs or option.startswith("--fail"))

    text = " ".join(texts or ())
    try:
        if not allow_none or not re.search(r"(?i)\bnone\b", text):
            return [value for each in texts or () for value in parse_numbers(each)]
        parts = [part.strip(" ,") for part in re.split(r"(?i)\bnone\b", text.strip(" []"))]
        return [value for part in parts for value in (*parse_numbers(part), None)][:-1]
    except RmraError as error:
        raise RmraError(f"{option}: {error}") from None


def size_range(text: str, option: str) -> tuple[int, int]:
    """FROM:TO, or a single size."""
    if not (match := re.fullmatch(r"\s*(\d{1,9})(?:\s*(?::|-|\.\.)\s*(\d{1,9}))?\s*", text)):
        raise RmraError(f"{option} takes sizes as FROM:TO, such as 8:500, not {text!r}")
    return int(match[1]), int(match[2] or match[1])
