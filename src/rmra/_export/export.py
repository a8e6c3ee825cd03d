"""`export`: write an array for another tool."""

import io
import json
import math
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from rmra._base.atomic import PathLike, atomic_file, check_writable, descriptor_of
from rmra._base.errors import RmraError
from rmra._base.notices import warn
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg, either
from rmra._base.summary import Block, Text
from rmra._core.positions import Positions
from rmra._export import radar
from rmra._export.coordinates import Unit, coordinates, grid_step, own_pitch
from rmra._input.arrays import ArrayInput, as_layout
from rmra._input.grid import Layout
from rmra._mimo.check import MimoResult

FORMAT_VERSION = 1
_ALIASES = {"tex": "latex", "acoular": "xml", "matlab": "mat"}


@dataclass(frozen=True)
class ExportResult(Result):
    """`positions` and `pitch` are in `unit`. `text` is the content if no file was named."""

    format: str
    unit: Unit
    pitch: float
    positions: tuple[float, ...]
    output: str | None = None
    text: str | None = None
    _coordinates: list[list[float]] = field(default_factory=list, repr=False, hash=False)

    def _summary(self) -> Iterator[Block]:
        if self.text is not None:
            yield Text(self.text.rstrip("\n"), verbatim=True)
        else:
            scale = "" if self.unit == "grid" else f", on a grid of pitch {self.pitch:.12g}"
            unit = "grid units" if self.unit == "grid" else self.unit
            yield Text(f"Wrote {self.output}: {len(self.positions):,} sensors in {unit}{scale}.")


@public
def export(
    array: ArrayInput | MimoResult,
    output: PathLike | None = None,
    *,
    format: Literal["csv", "json", "mat", "latex", "xml"] | None = None,
    unit: Unit | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
    pitch: float | str | None = None,
    axis: Literal["x", "y", "z"] = "x",
) -> ExportResult:
    """Write the positions, in the order given. The format defaults to the file's suffix.

    The other arguments are those of `coordinates`.
    """
    if output is not None:
        check_writable(output)
    is_stream = output is None or descriptor_of(output) is not None or Path(output).is_fifo()
    name = str(format or Path(output or "").suffix[1:] or "csv" * is_stream).lower()
    name = _ALIASES.get(name, name)
    if name not in _WRITERS:
        raise RmraError(f"{arg('format')} must be one of {', '.join(_WRITERS)}, not {name!r}")
    if name == "mat" and output is None:
        raise RmraError(f"a .mat file is binary; name it with {arg('output')}")
    layout = Layout((), array.pitch) if isinstance(array, MimoResult) else as_layout(array)
    pitch = own_pitch(layout, unit, frequency) if pitch is None else pitch
    unit, step = grid_step(unit, frequency, medium, pitch)
    if isinstance(array, MimoResult):
        positions, content = radar.written(array, name, unit, step, axis)
        result = ExportResult(name, unit, step, positions)
    else:
        grid = layout.positions
        if unit == "metres" and layout.pitch is None and not layout.from_lengths:
            _doubt_steps(grid)
        matrix = coordinates(grid, pitch=step, axis=axis).tolist()
        rounded = [[float(f"{value:.15g}") for value in row] for row in matrix]
        positions = grid if unit == "grid" else tuple(rounded["xyz".index(axis)])
        result = ExportResult(name, unit, step, positions, _coordinates=rounded)
        content = _WRITERS[name](result)
    if output is None:
        return replace(result, text=content.decode())
    with atomic_file(output) as file:
        file.write(content)
    return replace(result, output=os.fspath(output))


def _doubt_steps(grid: Positions) -> None:
    """Numbers with a common factor are more often lengths than grid steps."""
    if (factor := math.gcd(*(position - grid[0] for position in grid))) > 1:
        reader = either(f"rmra.read_array with {arg('pitch')}", arg("input_pitch"))
        warn(
            f"the positions are taken as grid steps, though every gap is a multiple of {factor}; "
            f"if they are lengths, read them with {reader}"
        )


def _fields(result: ExportResult) -> dict[str, Any]:
    return {
        "rmra_format": FORMAT_VERSION,
        "unit": result.unit,
        "pitch": result.pitch,
        "positions": result.positions,
        "coordinates": result._coordinates,
    }


def _stamp(result: ExportResult) -> str:
    """A comment from which the reader learns the pitch."""
    return f"rmra format {FORMAT_VERSION}, unit {result.unit}, pitch {result.pitch!r}"


def _csv(result: ExportResult) -> bytes:
    heading = {"grid": "position", "wavelengths": "x_wavelengths", "metres": "x_m"}[result.unit]
    return "".join(f"{cell}\n" for cell in (heading, *result.positions)).encode()


def _json(result: ExportResult) -> bytes:
    return f"{json.dumps(_fields(result))}\n".encode()


def _mat(result: ExportResult) -> bytes:
    from scipy.io import savemat

    # Doubles, since MATLAB's integer types round every product and quotient.
    doubles = {"positions": list(map(float, result.positions)), "pitch": float(result.pitch)}
    stream = io.BytesIO()
    savemat(stream, _fields(result) | doubles)
    return stream.getvalue()


def _latex(result: ExportResult) -> bytes:
    values = ",\\ ".join(map(str, result.positions))
    return f"% {_stamp(result)}\n$\\{{{values}\\}}$\n".encode()


def _xml(result: ExportResult) -> bytes:
    lines = ['<?xml version="1.0" encoding="utf-8"?>']
    lines.append(f"<!-- {_stamp(result)} -->")
    lines.append(f'<MicArray name="rmra_{len(result.positions)}">')
    for number, (x, y, z) in enumerate(zip(*result._coordinates, strict=True), 1):
        lines.append(f'  <pos Name="Point {number}" x="{x}" y="{y}" z="{z}"/>')
    return "\n".join([*lines, "</MicArray>\n"]).encode()


_WRITERS: dict[str, Callable[[ExportResult], bytes]] = {
    "csv": _csv,
    "json": _json,
    "mat": _mat,
    "latex": _latex,
    "xml": _xml,
}
