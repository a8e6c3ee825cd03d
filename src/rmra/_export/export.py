"""`export`: write an array for another tool."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, cast

from rmra._base.atomic import PathLike, atomic_file, check_writable, descriptor_of
from rmra._base.errors import RmraError
from rmra._base.lengths import length_text
from rmra._base.notices import warn
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg, either
from rmra._base.summary import Block, Text
from rmra._export.coordinates import Unit, along, grid_step
from rmra._export.writers import LINE_VERSION, PLANAR_VERSION, WRITERS, Fields
from rmra._input.arrays import ArrayInput, Radar, as_layout, radar_layouts
from rmra._input.grid import Layout

_ALIASES = {"tex": "latex", "acoular": "xml", "matlab": "mat"}


@dataclass(frozen=True)
class ExportResult(Result):
    """`positions` and `pitch` are in `unit`. `text` is the content if no file was named."""

    format: str
    unit: Unit
    pitch: float
    positions: tuple[Any, ...]
    output: str | None = None
    text: str | None = None

    def _summary(self) -> Iterator[Block]:
        if self.text is not None:
            yield Text(self.text.rstrip("\n"), verbatim=True)
        else:
            metres = {"metres": self.pitch, "mm": self.pitch / 1000}.get(self.unit)
            step = length_text(metres, 6) if metres else f"{self.pitch:.6g} {self.unit}"
            scale = "" if self.unit == "grid" else f", with a grid step of {step}"
            unit = "grid units" if self.unit == "grid" else self.unit
            yield Text(f"Wrote {self.output}: {len(self.positions):,} sensors in {unit}{scale}.")


@public
def export(
    array: ArrayInput | Radar,
    output: PathLike | None = None,
    *,
    format: Literal["csv", "json", "mat", "latex", "xml"] | None = None,
    unit: Unit | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
    pitch: float | str | None = None,
    axis: Literal["x", "y", "z"] = "x",
) -> ExportResult:
    """Write an array, in the order given, or a MIMO radar's layout.

    Args:
        array: The sensors' positions in grid steps, or a table or result that holds them. A MIMO
            result gives a layout.
        output: The file to write. Default: none; the content is the result's `text`.
        format: "csv", "json", "mat", "latex" or "xml", which is Acoular's. Default: the suffix of
            `output`, or else CSV.
        unit: "grid", "wavelengths", "metres", "cm", "mm" or "um". Default: metres if a length is
            known, and else grid steps.
        frequency: In Hz, or as text such as "77GHz". It sets the grid step to half a wavelength.
            Default: none.
        medium: "radio", "air", "water" or a wave speed in m/s; it goes with `frequency`. Default:
            radio.
        pitch: Or the grid step itself, in metres or as text such as "4cm". Default: that of a
            design which has one.
        axis: The axis that a line array lies on: "x", "y" or "z". Default: "x".

    Example:
        >>> rmra.export([0, 1, 4], pitch="5cm").text.split()
        ['x_m', '0.0', '0.05', '0.2']
    """
    if output is not None:
        check_writable(output)
    is_stream = output is None or descriptor_of(output) is not None or Path(output).is_fifo()
    name = str(format or Path(output or "").suffix[1:] or "csv" * is_stream).lower()
    name = _ALIASES.get(name, name)
    if name not in WRITERS:
        raise RmraError(f"{arg('format')} must be one of {', '.join(WRITERS)}, not {name!r}")
    if name == "mat" and output is None:
        raise RmraError(f"a .mat file is binary; name it with {arg('output')}")
    sides = radar_layouts(array, planar=True)
    layouts = sides or [as_layout(cast(ArrayInput, array), planar=True)]
    layout = next((each for each in layouts if each.pitch or each.spacing), layouts[0])
    unit, step = grid_step(layout, unit, frequency, medium, pitch)

    def scaled(grid: Any) -> Any:
        """A position, a pair or a tuple of either, in the unit."""
        if isinstance(grid, tuple):
            return tuple(map(scaled, grid))
        return grid if unit == "grid" else float(f"{grid * step:.15g}")

    version = PLANAR_VERSION if layout.is_planar else LINE_VERSION
    fields: Fields = {"rmra_format": version, "unit": unit, "pitch": step}
    if sides:
        if name not in (known := ("csv", "json", "mat")):
            raise RmraError(f"a MIMO layout is written as one of {', '.join(known)}, not {name}")
        if axis != "x":
            raise RmraError(f"a MIMO layout is written along x, so it takes no {arg('axis')}")
        tx, rx = (scaled(side.positions) for side in sides)
        positions, fields = tx + rx, fields | {"tx": tx, "rx": rx}
    else:
        if unit not in ("grid", "wavelengths") and layout.pitch is None and not layout.from_lengths:
            _doubt_steps(layout)
        positions = scaled(layout.positions)
        fields |= {"positions": positions, "coordinates": along(axis, positions).tolist()}
    result, content = ExportResult(name, unit, step, positions), WRITERS[name](fields)
    if output is None:
        return replace(result, text=content.decode())
    with atomic_file(output) as file:
        file.write(content)
    return replace(result, output=os.fspath(output))


def _doubt_steps(layout: Layout) -> None:
    """Numbers with a common factor are more often lengths than grid steps."""
    axes = zip(*layout.positions, strict=True) if layout.is_planar else [layout.positions]
    if (factor := math.gcd(*(value - axis[0] for axis in axes for value in axis))) > 1:
        reader = either(f"rmra.read_array with {arg('pitch')}", arg("input_pitch"))
        warn(
            f"the positions are taken as grid steps, though every gap is a multiple of {factor}; "
            f"if they are lengths, read them with {reader}"
        )
