"""From grid steps to wavelengths and metres."""

import math
import re
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rmra._core.errors import RmraError, positive_number
from rmra._core.positions import ArrayInput, as_positions
from rmra._formats.numbers import NUMBER

Unit: TypeAlias = Literal["grid", "wavelengths", "metres"]

WAVE_SPEEDS = {"radio": 299_792_458.0, "air": 343.0, "water": 1500.0}
_UNITS: dict[str, Unit] = {
    "grid": "grid",
    "wavelengths": "wavelengths",
    **dict.fromkeys(("metres", "meters", "m"), "metres"),
}
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}


def grid_step(
    unit: str | None, frequency: float | str | None, medium: str | float | None, pitch: float | None
) -> tuple[Unit, float]:
    """The unit, and the length of one grid step in it."""
    if frequency is not None and pitch is not None:
        raise RmraError("give --frequency or --pitch, not both")
    if medium is not None and frequency is None:
        raise RmraError("--medium needs --frequency")
    has_length = frequency is not None or pitch is not None
    name = _UNITS.get(str(unit or ("metres" if has_length else "grid")).lower())
    if name is None:
        raise RmraError(f"the unit must be grid, wavelengths or metres, not {unit!r}")
    if name != "metres":
        if has_length:
            raise RmraError(f"--frequency and --pitch give metres, so they do not go with {name}")
        return name, 1 if name == "grid" else 0.5
    if frequency is not None:
        pitch = _speed("radio" if medium is None else medium) / _hertz(frequency) / 2
    if pitch is None:
        raise RmraError("metres need --frequency or --pitch")
    if not 1e-12 <= positive_number(pitch, "the pitch") <= 1e9:
        raise RmraError(f"a pitch of {pitch:g} m is outside the limits of 1e-12 to 1e9")
    return name, float(pitch)


def _hertz(frequency: float | str) -> float:
    if isinstance(frequency, str):
        match = re.fullmatch(rf"\s*({NUMBER})\s*([kmgt]?)(hz)?\s*", frequency, re.IGNORECASE)
        if not match:
            raise RmraError(f"the frequency {frequency!r} was not understood; write it as 77GHz")
        frequency = float(match[1]) * _PREFIXES[match[2].lower()]
    return positive_number(frequency, "the frequency")


def _speed(medium: str | float) -> float:
    if isinstance(medium, str):
        name = medium.strip().lower()
        speed = float(name) if re.fullmatch(NUMBER, name) else WAVE_SPEEDS.get(name, math.nan)
        if math.isnan(speed):
            raise RmraError(f"the medium is radio, air, water or a speed in m/s, not {medium!r}")
        medium = speed
    return positive_number(medium, "the wave speed")


def coordinates(
    array: ArrayInput,
    *,
    unit: Unit | None = None,
    frequency: float | str | None = None,
    medium: str | float | None = None,
    pitch: float | None = None,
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
