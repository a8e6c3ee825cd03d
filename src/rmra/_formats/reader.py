"""`read_array`: the one reader behind every command that takes an array."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

from rmra._base.atomic import PathLike
from rmra._base.errors import RmraError
from rmra._base.limits import MAX_SENSORS
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._core.positions import Positions, as_positions, from_gaps, on_grid
from rmra._formats import matrices
from rmra._formats.decode import MAX_FILE_BYTES, decode, opened
from rmra._formats.selection import Selection
from rmra._formats.structured import json_grid, load_json, xml_positions
from rmra._formats.table import Grid, is_title, parse_table
from rmra._notation.ies import expand
from rmra._notation.ies_parser import parse_ies
from rmra._notation.numbers import NUMBER, parse_numbers, too_many
from rmra._notation.wrapping import plain_text

_MAX_MATRIX_VALUES = 100 * MAX_SENSORS
# How a list that is written as code or LaTeX begins, as opposed to a table.
_EXPRESSION = re.compile(r"\s*([\w\\{}.]{1,80}\s*=\s*)?((np\.|numpy\.)?array\(|[\[({])")
_STAMP = re.compile(rf"rmra format 1, unit (?:wavelengths|metres), pitch ({NUMBER})")
_LENGTH_HEADING = re.compile(r"x_(m|wavelengths)")


@public
def read_array(
    text: str | None = None,
    *,
    file: PathLike | BinaryIO | None = None,
    ies: bool = False,
    pitch: float | str | None = None,
    column: str | int | None = None,
    row: int | None = None,
    variable: str | None = None,
) -> Positions:
    """Read grid positions, in the order given, from text or from a file.

    A file may be text, CSV, JSON, .npy, .mat or Acoular XML, whatever its name. With `ies` the
    numbers are gaps, and with `pitch` they are lengths on a grid of that spacing. `column`, `row`
    and `variable` choose where a file holds several candidates.
    """
    if (text is None) == (file is None):
        raise RmraError("give the array either as text or as a file")
    reader = _Reader(ies, pitch, Selection(column, row, variable))
    if file is not None:
        with opened(file) as data:
            return reader.one(data)
    if not isinstance(text, str):
        raise RmraError(f"expected the array as text, not as {type(text).__name__}")
    if len(text) > MAX_FILE_BYTES:
        raise too_many()
    return reader.one(text)


def read_arrays(file: PathLike) -> list[Positions]:
    """Every array of a file that has one per row, or of the JSON that search or catalog prints."""
    with opened(file) as data:
        text = decode(data).strip()
        if not re.match(r'\{\s*"|\[\s*\[', text):
            return list(_one_per_line(text))
        document = load_json(text)
        if isinstance(document, dict):
            parts = document.get("entries") or document.get("stages")
            parts = [*parts, document] if isinstance(parts, list) else [document]
            held = [part.get("arrays") for part in parts if isinstance(part, dict)]
            found = [array for arrays in held if isinstance(arrays, list) for array in arrays]
            document = found or [document.get("positions", [])]
        return list(dict.fromkeys(map(as_positions, document)))


def _one_per_line(text: str) -> Iterator[Positions]:
    found = False
    for number, line in enumerate(plain_text(text).split("\n"), 1):
        if line.strip(' \t,;"') and (found or not _is_title_line(line)):
            try:
                yield read_array(line)
            except RmraError as error:
                raise RmraError(f"line {number}: {str(error).removeprefix('line 1: ')}") from None
            found = True
    if not found:
        raise RmraError("it holds no array")


@dataclass(frozen=True)
class _Reader:
    ies: bool
    pitch: float | str | None
    selection: Selection

    def one(self, source: bytes | str) -> Positions:
        if isinstance(source, bytes) and matrices.is_matrix_file(source):
            values, pitch = self._from_matrix(source)
        else:
            text = source if isinstance(source, str) else decode(source)
            values, pitch = self._from_text(text)
            if stamp := _STAMP.search(text, endpos=400):
                pitch = float(stamp[1])
        if len(values) > MAX_SENSORS:
            raise too_many()
        step = pitch if self.pitch is None else self.pitch
        if not self.ies:
            return as_positions(values, step)
        gaps = on_grid([0, *values], step)[1:]
        if gaps and min(gaps) < 1:
            raise RmraError(f"a gap must be at least 1, not {min(gaps)}; are these positions?")
        return as_positions(from_gaps(gaps))

    def _from_matrix(self, data: bytes) -> tuple[list[Any], float | None]:
        matrix, pitch = matrices.load_matrix(data, self.selection, _MAX_MATRIX_VALUES, "positions")
        matrix = matrix.squeeze() if matrix.ndim > 2 else matrix
        if matrix.ndim > 2:
            raise RmraError(f"expected a vector or a table, not shape {matrix.shape}")
        rows = matrix.tolist() if matrix.ndim == 2 else [matrix.ravel().tolist()]
        return self._line(Grid(rows, [])), pitch

    def _from_text(self, text: str) -> tuple[list[Any], float | None]:
        start = text.lstrip("\ufeff \t\r\n")
        if start.startswith("<"):
            return xml_positions(start, self.selection), None
        if re.match(r'\{\s*"|\[\s*("|\{\s*")|\[\s*\[[^\]]*\]\s*,\s*\[[^:]*$', start):
            grid, pitch = json_grid(load_json(start), self.selection)
            return self._line(grid), pitch
        if (expression := self._expression(text)) is None:
            return self._line(parse_table(text)), None
        if self.ies and "^" in plain_text(expression):
            if self.pitch is not None:
                raise RmraError(
                    f"IES powers count in grid steps, so they do not go with {arg('pitch')}"
                )
            return expand(parse_ies(expression, parameters=False), {}), None
        return self._line(Grid([parse_numbers(expression)], [])), None

    def _expression(self, text: str) -> str | None:
        """The text below any title, if it is one written list rather than a table."""
        lines = [line for line in plain_text(text).split("\n") if line.strip(" \t,;")]
        start = next((i for i, line in enumerate(lines) if not _is_title_line(line)), len(lines))
        rest = "\n".join(lines[start:])
        if not lines or _EXPRESSION.match(rest) or (self.ies and "^" in rest):
            return rest
        if len(lines) > 1:
            return rest if start == len(lines) - 1 and re.search(r":|\.\.\.", rest) else None
        is_row = re.match(r'\s*([^\W\d]{3}[^=]*$|")', lines[0]) and not lines[0].startswith("lins")
        has_decimal_commas = re.search(r"[;\t]", lines[0]) and re.search(r"\d,\d", lines[0])
        return None if is_row or (has_decimal_commas and self.pitch) else lines[0]

    def _line(self, grid: Grid) -> list[Any]:
        if not any(grid.rows):
            return []
        if self.pitch is None and any(map(_LENGTH_HEADING.fullmatch, grid.names)):
            raise RmraError(f"its positions are lengths; give the grid spacing with {arg('pitch')}")
        return self.selection.pick_line(grid.rows, grid.names)


def _is_title_line(line: str) -> bool:
    """Words above a list. A labelled row of a table ends in a number, so it is not one."""
    ends_in_number = re.search(r'[,;\t|]\s*"?[-+.\d]+"?[\s,;|]*$|\d\s+[-+.\d]+\s*$', line)
    return is_title(line) and not ends_in_number and not _EXPRESSION.match(line)
