"""Directions in degrees, and the unit vectors that point towards them.

A line lies along x, and a plane in x and y. Their angles are from broadside, which is +z: the
azimuth turns towards +x, and the elevation rises towards +y. In three dimensions the azimuth runs
anticlockwise from +x, and the elevation rises above the x-y plane.
"""

import reprlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError


def checked_directions(angles: Any, dimensions: int) -> NDArray[np.float64]:
    """A row for each direction: its azimuth and its elevation, which is 0 if it is not given.

    A plain list holds azimuths. Off a line, a list of pairs has elevations too, as has one tuple
    of two numbers.
    """
    try:
        given = np.asarray(angles)
    except ValueError:  # Rows of different lengths.
        given = np.array(None)
    if given.dtype.kind not in "iuf" or not np.isfinite(given).all():
        raise RmraError(f"angles are finite numbers of degrees, not {reprlib.repr(angles)}")
    if dimensions > 1 and isinstance(angles, tuple) and given.shape == (2,):
        given = given[None]
    if given.ndim < 2 or given.shape[1:] == (1,):
        return np.column_stack([given.ravel(), np.zeros(given.size)])
    if dimensions == 1:
        raise RmraError("a line array sees no elevation, so give one angle for each source")
    if given.shape[1:] != (2,):
        raise RmraError(f"a direction is an azimuth and an elevation, not shape {given.shape[1:]}")
    return given.astype(float)


def unit_vectors(directions: NDArray[np.float64], dimensions: int) -> NDArray[np.float64]:
    """For rows of azimuth and elevation, the components along each axis that the array spans."""
    azimuth, elevation = np.radians(directions).T
    across, up = np.sin(azimuth) * np.cos(elevation), np.sin(elevation)
    if dimensions == 3:
        return np.column_stack([np.cos(azimuth) * np.cos(elevation), across, up])
    return np.column_stack([across, up])[:, :dimensions]
