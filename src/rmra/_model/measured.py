"""Sensors whose places are given in metres: their validation, and the grid that they may lie on."""

import reprlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.limits import MAX_APERTURE, MAX_SENSORS
from rmra._core.lattice import Places
from rmra._input.grid import PITCH_TOLERANCE
from rmra._input.tables.candidate import FLAT

_EXACT = 1e-6  # In grid steps: the rounding of lengths that were computed, not measured.
# A grid is looked for at the least gap and at small parts of it. Any places fit one fine enough.
_MOST_PARTS = 4


def checked_rows(rows: Any) -> NDArray[np.float64]:
    """N by 3, from one, two or three coordinates for each sensor."""
    try:
        given = np.asarray(rows)
    except ValueError:  # Rows of different lengths.
        given = np.array(None)
    if given.dtype.kind not in "iuf" or given.ndim not in (1, 2) or not given.size:
        raise RmraError(
            f"expected a row of x, y and z in metres for each sensor, not {reprlib.repr(rows)}"
        )
    given = given.reshape(len(given), -1).astype(float)
    if given.shape[1] > 3:
        raise RmraError(
            f"a sensor has at most three coordinates, not {given.shape[1]:,}; if the sensors are "
            "the columns, transpose the matrix"
        )
    if len(given) > MAX_SENSORS:
        raise RmraError(f"the array has more than the limit of {MAX_SENSORS:,} sensors")
    if not (is_finite := np.isfinite(given).all(axis=1)).all():
        raise RmraError(f"the position of channel {is_finite.argmin() + 1} holds NaN or infinity")
    first_at: dict[tuple[float, ...], int] = {}
    cell = FLAT * np.ptp(given, axis=0).max() or 1
    for channel, place in enumerate(np.rint(given / cell).tolist(), 1):
        first = first_at.setdefault(tuple(place), channel)
        if first != channel:
            raise RmraError(f"channels {first} and {channel} are at the same place")
    return np.pad(given, ((0, 0), (0, 3 - given.shape[1])))


def spanned(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """The columns of the axes along which the sensors spread. One sensor alone keeps its x."""
    spreads = np.ptp(rows, axis=0)
    return rows[:, spreads > FLAT * spreads.max()] if spreads.any() else rows[:, :1]


def grid_of(rows: NDArray[np.float64], pitch: float | None) -> tuple[Places, float] | None:
    """Positions in grid steps, and the pitch, if the sensors lie on a grid along the axes.

    They may be a little off the grid of a `pitch` that is given. One that is found must be exact.
    """
    along = spanned(rows)
    gaps = np.diff(np.sort(along, axis=0), axis=0)
    gaps = gaps[gaps > FLAT * np.ptp(along, axis=0).max()]
    if along.shape[1] == 3 or not (pitch or len(gaps)):
        return None
    if pitch:
        steps, tolerance = [pitch], PITCH_TOLERANCE
    else:
        steps = [float(f"{gaps.min() / parts:.12g}") for parts in range(1, _MOST_PARTS + 1)]
        tolerance = _EXACT
    for step in steps:
        for origin in (0, along.min(axis=0)):  # A grid that misses 0 starts at the first sensor.
            exact = (along - origin) / step
            whole = np.rint(exact)
            fits = np.abs(exact - whole).max() <= tolerance and np.abs(whole).max() <= MAX_APERTURE
            if fits and len(np.unique(whole, axis=0)) == len(whole):
                points = whole.astype(int).tolist()
                return tuple(tuple(p) if len(p) == 2 else p[0] for p in points), step
    return None
