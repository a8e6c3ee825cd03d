"""From grid steps to wavelengths and metres."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._input.arrays import ArrayInput, as_layout
from rmra._input.grid import Layout
from rmra._input.notation.quantities import grid_pitch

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
    step = grid_pitch(frequency, medium, pitch)
    name = _UNITS.get(str(unit or ("metres" if step else "grid")).lower())
    if name is None:
        raise RmraError(f"the unit must be grid, wavelengths or metres, not {unit!r}")
    if name != "metres":
        if step:
            raise RmraError(
                f"{arg('frequency')} and {arg('pitch')} give metres, so they do not go with {name}"
            )
        return name, 1 if name == "grid" else 0.5
    if step is None:
        raise RmraError(f"metres need {arg('frequency')} or {arg('pitch')}")
    return name, step


def own_pitch(layout: Layout, unit: str | None, frequency: float | str | None) -> float | None:
    """The pitch that came with a design, unless the caller asks for another scale."""
    wanted = not layout.from_lengths if unit is None else _UNITS.get(unit.lower()) == "metres"
    return layout.pitch if wanted and frequency is None else None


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
        array: The sensors' positions in grid steps, or a table or result that holds them.
        unit: "grid", "wavelengths" or "metres". Default: metres if a length is known, and else grid
            steps.
        frequency: In Hz, or as text such as "77GHz". It sets the grid step to half a wavelength.
            Default: none.
        medium: "radio", "air", "water" or a wave speed in m/s; it goes with `frequency`. Default:
            radio.
        pitch: Or the grid step itself, in metres or as text such as "4cm". Default: that of a
            design which has one.
        axis: The axis that the array lies on: "x", "y" or "z". Default: "x".

    Example:
        >>> rmra.coordinates([0, 1, 4], pitch="5cm")[0].tolist()
        [0.0, 0.05, 0.2]
    """
    layout = as_layout(array)
    pitch = own_pitch(layout, unit, frequency) if pitch is None else pitch
    return along(axis, layout.positions) * grid_step(unit, frequency, medium, pitch)[1]


def along(axis: str, positions: Sequence[float]) -> NDArray[np.float64]:
    """The 3×N matrix of a line of sensors on one axis."""
    if axis not in ("x", "y", "z"):
        raise RmraError(f"the axis must be x, y or z, not {axis!r}")
    return np.array([positions if each == axis else [0] * len(positions) for each in "xyz"], float)
