"""`read_array`: the one reader behind every command that takes an array.

Each format is parsed into tables, `choose` takes one candidate from them and tells which, and
`layouts_of` puts it on the grid.
"""

import json
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

from rmra._base.atomic import PathLike
from rmra._base.errors import RmraError
from rmra._base.limits import MAX_CELLS
from rmra._base.public import public
from rmra._input.arrays import StepsInWavelengths, as_positions, layouts_of
from rmra._input.decode import MAX_FILE_BYTES, decode, opened
from rmra._input.grid import Layout, Steps
from rmra._input.notation.numbers import too_many
from rmra._input.notation.wrapping import plain_text
from rmra._input.tables.selection import Selection
from rmra._input.tables.table import DataTable

# The commonest input, which is read without loading a parser.
_WHOLE_NUMBERS = re.compile(r" *-?[0-9]{1,15}(?: +-?[0-9]{1,15}){0,9999} *")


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
) -> tuple[Any, ...]:
    """Read positions in grid steps from text or from a file.

    They are in the order given, or in that of a column of channels. Those of a planar array are
    (x, y) pairs. Positions in wavelengths keep the size of their step, which `beam`, `doa` and the
    other functions then use. Lengths do not: `Array` reads the same input, keeps its pitch,
    and takes positions off any grid too.

    Args:
        text: Typed or pasted positions, such as "0:3, 5, 6". Default: read `file`.
        file: A path or an open file: text, CSV, JSON, YAML, Excel, NumPy, MATLAB, HDF5 or Acoular
            XML, whatever its name. Default: read `text`.
        ies: Whether the numbers are the gaps between sensors, as in "1^3, 2, 1". Default: False.
        pitch: The grid step, such as 0.04 or "4cm", if the positions are lengths. A bare number is
            in their unit. Default: the positions count grid steps.
        column: The column to take, by name or counted from 1. Default: the one that holds
            positions.
        row: The row to take, counted from 1. Default: the one that holds positions.
        variable: The variable, key or sheet to take, such as "geometry.x". Default: the one that
            holds positions.

    Returns:
        A tuple of whole numbers, or of pairs of them.

    Raises:
        RmraError: If the input holds no valid array, or it is not clear which list is meant.

    Example:
        >>> rmra.read_array("0mm 40mm 16cm", pitch="4cm")
        (0, 1, 4)
    """
    selection = Selection(column, row, variable, bool(ies))
    (layout,) = read_layouts(text, file, selection, pitch, planar=True)
    if layout.spacing is None:
        return layout.positions
    steps = StepsInWavelengths(layout.positions)
    steps.spacing = layout.spacing
    return steps


def read_layouts(
    text: str | None,
    file: PathLike | BinaryIO | None,
    selection: Selection,
    pitch: float | str | None,
    steps: Steps = None,
    half_wave: float | None = None,
    planar: bool = False,
    anywhere: bool = False,
) -> list[Layout]:
    """As `read_array`, with the size of a step. If the selection allows a radar, it may be two.

    The last four arguments are those of `layouts_of`. `half_wave` serves only for a radar.
    """

    def layouts(source: bytes | str) -> list[Layout]:
        from rmra._input.tables.choose import choose, choose_array_or_radar

        tables, gaps = parse(source, selection.gaps), selection.gaps
        is_one = not selection.or_radar
        lists = (
            {"": choose(tables, selection)} if is_one else choose_array_or_radar(tables, selection)
        )
        least, wave = (1, half_wave) if "tx" in lists else (2, None)
        options = {"gaps": gaps, "planar": planar, "anywhere": anywhere}
        return layouts_of(lists, pitch, least=least, steps=steps, half_wave=wave, **options)

    if text is not None and file is None:
        if pitch is None and selection == Selection() and _WHOLE_NUMBERS.fullmatch(text):
            return [Layout(as_positions(list(map(int, text.split()))))]
        return layouts(text)
    if file is None or text is not None:
        raise RmraError("give the array either as text or as a file")
    with opened(file) as data:
        return layouts(data)


def parse(source: bytes | str, gaps: bool) -> list[DataTable]:
    """The tables in typed text, or in a file's contents."""
    from rmra._input.binary import matrices
    from rmra._input.tables.tree import tables_in
    from rmra._input.text.detect import text_tables

    if isinstance(source, bytes) and matrices.is_matrix_file(source):
        return tables_in(matrices.variables(source, MAX_CELLS), gaps)
    if len(source) > MAX_FILE_BYTES:
        raise too_many()
    return text_tables(source if isinstance(source, str) else decode(source), gaps)


def read_arrays(file: PathLike) -> list[tuple[int, ...]]:
    """Every array of a file that has one per row, or of the JSON that search or catalog prints."""
    from rmra._input.text.structured import load_json

    with opened(file) as data:
        text = decode(data).strip()
        if not re.match(r'\{\s*"|\[\s*\[', text):
            return list(_one_per_line(text))
        try:
            document = load_json(text)
        except json.JSONDecodeError as error:
            raise RmraError(f"it is not valid JSON: {error}") from None
        if isinstance(document, dict):
            parts = document.get("entries") or document.get("stages")
            parts = [*parts, document] if isinstance(parts, list) else [document]
            held = [part.get("arrays") for part in parts if isinstance(part, dict)]
            found = [array for arrays in held if isinstance(arrays, list) for array in arrays]
            document = found or [document]
        return list(dict.fromkeys(map(as_positions, document)))


def _one_per_line(text: str) -> Iterator[tuple[int, ...]]:
    from rmra._input.text.statements import is_title

    found = False
    for number, line in enumerate(plain_text(text).split("\n"), 1):
        is_labelled = re.search(r"[:=]\s*[\[({]?\s*-?\d+[\s,]+-?\d", line)
        if line.strip(' \t,;"') and (found or is_labelled or not is_title(line)):
            try:
                yield as_positions(read_array(line))
            except RmraError as error:
                raise RmraError(f"line {number}: {str(error).removeprefix('line 1: ')}") from None
            found = True
    if not found:
        raise RmraError("it holds no array")
