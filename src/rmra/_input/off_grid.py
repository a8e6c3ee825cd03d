"""Positions that are kept as the lengths that they are, because they lie on no known grid."""

import math

from rmra._base.errors import RmraError
from rmra._base.notices import tell
from rmra._base.spelling import arg, either
from rmra._input.grid import Layout, OffGrid
from rmra._input.notation.quantities import LENGTH_UNITS, split_length
from rmra._input.plane import along
from rmra._input.tables.candidate import Candidate

_PITCHES = (0.5, 3)  # The least distance between sensors, in pitches. No two units both fit.


def as_measured(each: Candidate, pitch: float | str | None, cause: OffGrid) -> Layout:
    """Each sensor's x, y and z in metres, with the pitch that they were meant to have, if any."""
    parts = [along(each, axis) for axis in "xyz"] if each.axis else [each, None, None]
    if len({len(part.values) for part in parts if part}) > 1:
        raise RmraError("a sensor lacks one of its coordinates")
    columns = [part.values if part else [0.0] * len(each.values) for part in parts]
    if any(abs(value) > 1e12 for column in columns for value in column):
        raise cause
    number, size = (None, None) if pitch is None else split_length(pitch, arg("pitch"))
    unit = each.scale.unit or _unit_of_bare(each, columns, number, size, cause)
    units = [(part and part.scale.unit) or unit for part in parts]
    if each.scale.in_steps or not set(units) <= set(LENGTH_UNITS):
        raise OffGrid(f"{cause}; off a grid, positions must be lengths")
    sizes = [LENGTH_UNITS[name] for name in units]
    rows = zip(*columns, strict=True)
    metres = tuple(tuple(x * each for x, each in zip(row, sizes, strict=True)) for row in rows)
    step = number or each.scale.pitch
    return Layout((), step and step * (size or LENGTH_UNITS[unit]), True, measured=metres)


def _unit_of_bare(
    each: Candidate,
    columns: list[list[float]],
    pitch: float | None,
    size: float | None,
    cause: OffGrid,
) -> str:
    """The format's own; or that in which neighbours lie about a pitch apart."""
    if each.scale.needs_pitch or (pitch and not size):
        return "m"
    if pitch and size:
        points = sorted(zip(*columns, strict=True))
        least = min(map(math.dist, points, points[1:]), default=0)
        for unit in ("m", "cm", "mm"):
            if _PITCHES[0] < least * LENGTH_UNITS[unit] / (pitch * size) < _PITCHES[1]:
                tell(f"the positions have no unit; took them to be in {unit}")
                return unit
    how = either("use rmra.Array.from_metres", "write it after each, as in 43mm")
    raise OffGrid(f"{cause}. Off a grid they need a unit: {how}, or head a column 'x (mm)'")
