"""`export`: write an array for another tool."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from rmra._base.atomic import PathLike, atomic_file, check_writable, descriptor_of
from rmra._base.errors import RmraError
from rmra._base.lengths import in_units, length_text
from rmra._base.notices import warn
from rmra._base.public import public
from rmra._base.result import Result
from rmra._base.spelling import arg, either
from rmra._base.summary import Block, Text
from rmra._core.lattice import is_planar
from rmra._export.coordinates import Unit, along, as_they_lie, grid_step, snapped_for, tell_if_moved
from rmra._export.placement import BOARD_WRITERS, in_millimetres, placement
from rmra._export.writers import (
    GROUPED_VERSION,
    LINE_VERSION,
    OFF_GRID_VERSION,
    PLANAR_VERSION,
    WRITERS,
    Fields,
)
from rmra._input.arrays import ArrayInput
from rmra._input.notation.quantities import LENGTH_UNITS
from rmra._model.array import Array, changed, grid_positions, steps
from rmra._model.board import Sides
from rmra._model.radar import (
    HasAntennas,
    Radar,
    as_array_or_radar,
    refuse,
    with_arguments,
    with_pitch,
)

_ALIASES = {"tex": "latex", "acoular": "xml", "matlab": "mat"}
_RADAR_FORMATS = ("csv", "json", "mat", *BOARD_WRITERS)


@dataclass(frozen=True)
class ExportResult(Result):
    """`positions` and `pitch` are in `unit`. `text` is the content if no file was named.

    Off a grid, each position is an x, a y and a z, and there is no pitch.
    """

    format: str
    unit: Unit
    pitch: float | None
    positions: tuple[Any, ...]
    output: str | None = None
    text: str | None = None
    _subject: Array | Radar | None = field(default=None, repr=False, compare=False)

    @property
    def array(self) -> Array:
        """The sensors in grid steps, with the size of a step that was written."""
        if self._subject is None:
            return Array(self)
        if isinstance(self._subject, Radar):
            raise RmraError("a radar was written, and it has no one array")
        if self.pitch and self.unit in LENGTH_UNITS:
            pitch = self.pitch * LENGTH_UNITS[self.unit]
            return changed(Array(self._subject), pitch=pitch, _measured=None)
        return Array(self._subject)

    def to_dict(self) -> dict[str, Any]:
        """Off a grid it has the 3×N `coordinates` too, by which it reads back."""
        rows = {} if self.pitch else {"coordinates": np.transpose(self.positions).tolist()}
        return super().to_dict() | rows

    def _summary(self) -> Iterator[Block]:
        if self.text is not None:
            yield Text(self.text.rstrip("\n"), verbatim=True)
        elif self.pitch is None:
            yield Text(f"Wrote {self.output}: {len(self.positions):,} sensors in {self.unit}.")
        else:
            metres = {"metres": self.pitch, "mm": self.pitch / 1000}.get(self.unit)
            step = length_text(metres, 6) if metres else f"{self.pitch:.6g} {self.unit}"
            scale = "" if self.unit == "grid" else f", with a grid step of {step}"
            unit = "grid units" if self.unit == "grid" else self.unit
            yield Text(f"Wrote {self.output}: {len(self.positions):,} sensors in {unit}{scale}.")


@public
def export(
    array: ArrayInput | HasAntennas,
    output: PathLike | None = None,
    *,
    format: Literal["csv", "json", "mat", "latex", "xml", "placement", "dxf"] | None = None,
    unit: Unit | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
    pitch: float | str | None = None,
    axis: Literal["x", "y", "z"] = "x",
    antenna_size: Sides | None = None,
) -> ExportResult:
    """Write an array or a MIMO radar's layout, in the order of its channels.

    Args:
        array: An `Array` or a `Radar`, the sensors' positions in grid steps, or a table or result
            that holds either. Sensors off a grid keep their coordinates.
        output: The file to write. Default: none; the content is the result's `text`.
        format: "csv", "json", "mat", "latex" or "xml", which is Acoular's. For a radar's board,
            "placement" or "dxf", in mm. Default: the suffix of `output`, or else CSV.
        unit: "grid", "wavelengths", "metres", "cm", "mm" or "um". Default: metres if a length is
            known, and else grid steps.
        frequency: In Hz, or as text such as "77GHz". It sets the grid step to half a wavelength.
            Default: none.
        medium: "radio", "air", "water" or a wave speed in m/s; it goes with `frequency`. Default:
            radio.
        pitch: Or the grid step itself, in metres or as text such as "4cm". Default: that of an
            `Array` or a design.
        axis: The axis that a line array lies on: "x", "y" or "z". Default: "x".
        antenna_size: For those two formats, as in `mimo_check`. Default: the radar's own, or 1.

    Returns:
        An `ExportResult`, with the positions as they were written.

    Raises:
        RmraError: If the input is not valid, the format cannot hold it, or the file cannot be
            written. The file is then left as it was.

    Example:
        >>> rmra.export([0, 1, 4], pitch="5cm").text.split()
        ['x_m', '0.0', '0.05', '0.2']
    """
    name = _format_name(format, output)
    subject = as_array_or_radar(array, anywhere=True)
    if isinstance(subject, Array):
        subject = snapped_for(subject, unit)
    first = subject.tx if isinstance(subject, Radar) else subject
    if name in BOARD_WRITERS:
        if not isinstance(subject, Radar) or unit not in (None, "mm") or axis != "x":
            raise RmraError(f"the format {name} holds a MIMO radar, in mm along x and y")
        step = grid_step(first, "mm", frequency, medium, pitch)[1]
        sized = with_arguments(with_pitch(subject, step / 1000), antenna_size=antenna_size)
        placed = in_millimetres(placement(sized), step)
        centres = tuple(map(tuple, placed.centres.tolist()))
        result = ExportResult(name, "mm", step, centres, _subject=subject)
        return _written(result, BOARD_WRITERS[name](placed, step), output)
    refuse(f"is for the formats {' and '.join(BOARD_WRITERS)}", antenna_size=antenna_size)
    fields: Fields
    if first.positions is None:
        unit, places = as_they_lie(
            first, unit, axis, frequency=frequency, medium=medium, pitch=pitch
        )
        fields = {"unit": unit, "positions": places, "coordinates": np.transpose(places).tolist()}
        fields = {"rmra_format": OFF_GRID_VERSION} | fields | _wiring(first)
        result = ExportResult(name, unit, None, places, _subject=subject)
        return _written(result, WRITERS[name](fields), output)
    unit, step = grid_step(first, unit, frequency, medium, pitch)

    def scaled(side: Array) -> Any:
        return grid_positions(side) if unit == "grid" else in_units(grid_positions(side), step)

    version = PLANAR_VERSION if is_planar(grid_positions(first)) else LINE_VERSION
    fields = {"rmra_format": version, "unit": unit, "pitch": step}
    if isinstance(subject, Radar):
        if name not in _RADAR_FORMATS:
            known = ", ".join(_RADAR_FORMATS)
            raise RmraError(f"a MIMO layout is written as one of {known}, not {name}")
        if axis != "x":
            raise RmraError(f"a MIMO layout is written along x, so it takes no {arg('axis')}")
        fields |= {"tx": scaled(subject.tx), "rx": scaled(subject.rx)}
        positions = fields["tx"] + fields["rx"]
    else:
        if unit not in ("grid", "wavelengths") and not (subject.pitch or subject._from_lengths):
            _doubt_steps(subject)
        tell_if_moved(subject, axis)
        positions = scaled(subject)
        fields |= {"positions": positions, "coordinates": along(axis, positions).tolist()}
        if wiring := _wiring(subject):
            fields |= wiring | {"rmra_format": GROUPED_VERSION}
    result = ExportResult(name, unit, step, positions, _subject=subject)
    return _written(result, WRITERS[name](fields), output)


def _wiring(array: Array) -> Fields:
    if array.groups and not all(isinstance(label, str) for label in array.groups):
        warn("the groups are left out, since a file gives each sensor only one")
        return {}
    return {"groups": array.groups} if array.groups else {}


def _written(result: ExportResult, content: bytes, output: PathLike | None) -> ExportResult:
    if output is None:
        return replace(result, text=content.decode())
    with atomic_file(output) as file:
        file.write(content)
    return replace(result, output=os.fspath(output))


def _format_name(format: str | None, output: PathLike | None) -> str:
    """The format that is named, or else that of the file's suffix. A stream gets CSV."""
    if output is not None:
        check_writable(output)
    is_stream = output is None or descriptor_of(output) is not None or Path(output).is_fifo()
    name = str(format or Path(output or "").suffix[1:] or ("csv" if is_stream else "")).lower()
    name = _ALIASES.get(name, name)
    known = [*WRITERS, *BOARD_WRITERS]
    if name not in known:
        raise RmraError(f"{arg('format')} must be one of {', '.join(known)}, not {name!r}")
    if name == "mat" and output is None:
        raise RmraError(f"a .mat file is binary; name it with {arg('output')}")
    return name


def _doubt_steps(array: Array) -> None:
    """Numbers with a common factor are more often lengths than grid steps."""
    factor = math.gcd(*np.diff(steps(array), axis=0).ravel().tolist())
    if factor > 1:
        reader = either(f"rmra.read_array with {arg('pitch')}", arg("input_pitch"))
        warn(
            f"the positions are taken as grid steps, though every gap is a multiple of {factor}; "
            f"if they are lengths, read them with {reader}"
        )
