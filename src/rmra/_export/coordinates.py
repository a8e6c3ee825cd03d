"""From grid steps to wavelengths and metres."""

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.lengths import in_units, millimetres
from rmra._base.notices import tell
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._core.lattice import is_planar
from rmra._input.arrays import ArrayInput
from rmra._input.grid import PITCH_TOLERANCE
from rmra._input.notation.quantities import LENGTH_UNITS
from rmra._model.array import Array, as_array, grid_positions, on_a_grid
from rmra._model.radar import refuse
from rmra._model.wave import HALF_WAVELENGTH, Wave, grid_pitch

Unit: TypeAlias = Literal["grid", "wavelengths", "metres", "cm", "mm", "um"]

_METRIC: tuple[Unit, ...] = ("metres", "cm", "mm", "um")


def grid_step(
    array: Array,
    unit: str | None,
    frequency: float | str | None,
    medium: str | float | None,
    pitch: float | str | None,
) -> tuple[Unit, float]:
    """The unit to write in, and the length of one grid step in it."""
    word, metric = str(unit or "").lower(), _metric(unit)
    if word not in ("", "grid", "wavelengths") and not metric:
        raise RmraError(f"the unit must be grid, wavelengths, metres, cm, mm or um, not {unit!r}")
    # Lengths that were read are written as steps by default; an `Array` or a design keeps them.
    if pitch is None and frequency is None and (metric or not (word or array._from_lengths)):
        pitch = array.pitch
    if pitch is None:
        step = Wave.of(frequency, medium).pitch(array.spacing)
    else:
        step = grid_pitch(frequency, medium, pitch)
    if step is None:
        if metric:
            raise RmraError(f"positions in {metric} need {arg('frequency')} or {arg('pitch')}")
        if word == "wavelengths":
            return "wavelengths", array.spacing or HALF_WAVELENGTH
        return "grid", 1
    if word and not metric:
        raise RmraError(
            f"{arg('frequency')} and {arg('pitch')} give metres, so they do not go with {word}"
        )
    if metric in (None, "metres"):
        return "metres", step
    return metric, float(f"{step / LENGTH_UNITS[metric]:.15g}")


def _metric(unit: str | None) -> Unit | None:
    size = LENGTH_UNITS.get(str(unit).lower())
    return next((name for name in _METRIC if LENGTH_UNITS[name] == size), None)


def snapped_for(array: Array, unit: str | None) -> Array:
    """Off a grid, only a unit that counts grid steps moves the sensors onto one."""
    return array if unit is None or _metric(unit) else on_a_grid(array)


def as_they_lie(
    array: Array, unit: str | None, axis: str, **sizes: object
) -> tuple[Unit, tuple[Any, ...]]:
    """Off a grid: the unit, and each sensor's x, y and z in it. No option may move them."""
    cause = "lays out a grid, but these sensors lie on none, and are written where they are"
    refuse(cause, **sizes, axis=None if axis == "x" else axis)
    metric = _metric(unit) or "metres"
    places = array._measured or ()
    return metric, places if metric == "metres" else in_units(places, 1 / LENGTH_UNITS[metric])


@public
def coordinates(
    array: ArrayInput,
    *,
    unit: Unit | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
    pitch: float | str | None = None,
    axis: Literal["x", "y", "z"] = "x",
) -> NDArray[np.float64]:
    """The 3×N matrix that pyroomacoustics, Acoular and MATLAB's Phased Array toolbox take.

    Args:
        array: An `Array`, the sensors' positions in grid steps, or a table or result that holds
            them. Sensors off a grid keep their coordinates.
        unit: "grid", "wavelengths", "metres", "cm", "mm" or "um". Default: metres if a length is
            known, and else grid steps.
        frequency: In Hz, or as text such as "77GHz". It sets the grid step to half a wavelength.
            Default: none.
        medium: "radio", "air", "water" or a wave speed in m/s; it goes with `frequency`. Default:
            radio.
        pitch: Or the grid step itself, in metres or as text such as "4cm". Default: that of an
            `Array` or a design.
        axis: The axis that a line array lies on: "x", "y" or "z". Default: "x".

    Returns:
        A column for each sensor, in channel order, with its x, y and z.

    Raises:
        RmraError: If the array is not valid, or a metric unit comes with no length.

    Example:
        >>> rmra.coordinates([0, 1, 4], pitch="5cm")[0].tolist()
        [0.0, 0.05, 0.2]
    """
    sensors = snapped_for(as_array(array, anywhere=True), unit)
    if sensors.positions is None:
        sizes = {"frequency": frequency, "medium": medium, "pitch": pitch}
        return np.array(as_they_lie(sensors, unit, axis, **sizes)[1]).T
    step = grid_step(sensors, unit, frequency, medium, pitch)[1]
    tell_if_moved(sensors, axis)
    return along(axis, grid_positions(sensors)) * step


def tell_if_moved(array: Array, axis: str) -> None:
    """Positions are written on their grid, whose axes and origin may not be those of the input."""
    given = array.metres
    if given is None or array.pitch is None or array._measured is None:
        return
    written = along(axis, grid_positions(array)).T * array.pitch
    if np.abs(written - given).max() > PITCH_TOLERANCE * array.pitch:
        was, now = (", ".join(map(millimetres, rows[0])) for rows in (given, written))
        axes = "x and y" if is_planar(grid_positions(array)) else axis
        tell(
            f"the array is written along {axes}, and counted from its grid's first point: the "
            f"first sensor moves from ({was}) to ({now}) mm"
        )


def along(axis: str, positions: Sequence[Any]) -> NDArray[np.float64]:
    """The 3×N matrix of a line of sensors on one axis, or of a plane with its rows along x."""
    if axis not in ("x", "y", "z"):
        raise RmraError(f"the axis must be x, y or z, not {axis!r}")
    given = np.array(positions, dtype=float).reshape(len(positions), -1).T
    if len(given) == 2 and axis != "x":
        raise RmraError(f"a planar array is written in x and y, so it takes no {arg('axis')}")
    matrix, first = np.zeros((3, len(positions))), "xyz".index(axis)
    matrix[first : first + len(given)] = given
    return matrix
