"""From grid steps to wavelengths and metres."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._core.positions import ArrayInput, as_positions
from rmra._notation.quantities import hertz, metres, wave_speed

Unit: TypeAlias = Literal["grid", "wavelengths", "metres"]

_UNITS: dict[str, Unit] = {
    "grid": "grid",
    "wavelengths": "wavelengths",
    **dict.fromkeys(("metres", "meters", "m"), "metres"),
}


def grid_step(
    unit: str | None,
    frequency: float | str | None,
    medium: str | float | None,
    pitch: float | str | None,
) -> tuple[Unit, float]:
    """The unit, and the length of one grid step in it."""
    if frequency is not None and pitch is not None:
        raise RmraError(f"give {arg('frequency')} or {arg('pitch')}, not both")
    if medium is not None and frequency is None:
        raise RmraError(f"{arg('medium')} needs {arg('frequency')}")
    has_length = frequency is not None or pitch is not None
    name = _UNITS.get(str(unit or ("metres" if has_length else "grid")).lower())
    if name is None:
        raise RmraError(f"the unit must be grid, wavelengths or metres, not {unit!r}")
    if name != "metres":
        if has_length:
            raise RmraError(
                f"{arg('frequency')} and {arg('pitch')} give metres, so they do not go with {name}"
            )
        return name, 1 if name == "grid" else 0.5
    if frequency is not None:
        pitch = wave_speed("radio" if medium is None else medium) / hertz(frequency) / 2
    if pitch is None:
        raise RmraError(f"metres need {arg('frequency')} or {arg('pitch')}")
    pitch = metres(pitch, arg("pitch"))
    if not 1e-12 <= pitch <= 1e9:
        raise RmraError(f"a pitch of {pitch:g} m is outside the limits of 1e-12 to 1e9")
    return name, pitch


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

    A `frequency` (Hz, or text such as "77GHz") sets the grid to half a wavelength in the `medium`:
    "radio" (the default), "air", "water" or a speed in m/s. A `pitch` sets it in metres.
    """
    if axis not in ("x", "y", "z"):
        raise RmraError(f"the axis must be x, y or z, not {axis!r}")
    positions = np.array(as_positions(array), dtype=float)
    matrix = np.zeros((3, len(positions)))
    matrix["xyz".index(axis)] = positions * grid_step(unit, frequency, medium, pitch)[1]
    return matrix
