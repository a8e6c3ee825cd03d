"""Sensors whose places are given in metres: their validation, their shape, and their grid."""

import reprlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rmra._base.errors import RmraError
from rmra._base.lengths import length_text
from rmra._base.limits import MAX_APERTURE, MAX_SENSORS
from rmra._base.notices import tell
from rmra._base.spelling import arg
from rmra._core.lattice import Places
from rmra._input.grid import PITCH_TOLERANCE
from rmra._input.tables.candidate import FLAT

_EXACT = 1e-6  # In grid steps: the rounding of lengths that were computed, not measured.
# A grid is looked for at the least gap and at small parts of it. Any places fit one fine enough.
_MOST_PARTS = 4
# In steps, how far a sensor may lie from its grid point, line or plane: 18° at half a wavelength.
SNAP = 0.1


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


def neighbour_distance(rows: NDArray[np.float64]) -> float:
    """How far the usual sensor lies from its nearest. Off a grid, it stands in for the pitch."""
    apart = np.linalg.norm(rows[:: len(rows) // 200 + 1, None] - rows, axis=2)
    return float(np.median(np.where(apart > 0, apart, apart.max() or 1).min(axis=1)))


def own_axes(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """A unit vector for each axis of the line, plane or space that the sensors fill.

    They are x, y and z where those serve, and else the nearest to them in the line or plane.
    """
    centred, thickness = rows - rows.mean(axis=0), SNAP * neighbour_distance(rows)
    principal = np.linalg.eigh(centred.T @ centred)[1].T[::-1]
    for count in (1, 2):
        within = principal[:count].T @ principal[:count]
        nearest = np.sort(np.argsort(-within.diagonal().round(9), kind="stable")[:count])
        q, r = np.linalg.qr(within[:, nearest])
        for axes in (np.eye(3)[nearest], (q * np.sign(r.diagonal())).T):
            if np.linalg.norm(centred - centred @ axes.T @ axes, axis=1).max() <= thickness:
                return axes
    return np.eye(3)


def snapped(rows: NDArray[np.float64], pitch: float | None) -> tuple[Places, float | None]:
    """The nearest grid points, and the pitch if both axes have the same. It says what moved."""
    axes = own_axes(rows)
    advice = "lags need a grid, but doa, crb and study take any positions"
    advice += ", as do beam, plot, report and export"
    if len(axes) == 3:
        raise RmraError(f"the array is three-dimensional; {advice}")
    columns, noise = axes @ rows.T, 2.5 * SNAP * neighbour_distance(rows)
    fits = [_on_axis(column, pitch or _own_step(column, noise)) for column in columns]
    misses = [np.abs(off).max() > SNAP for _, off, _ in fits]
    if pitch and misses.count(True) == 1 < len(fits):  # The other axis has a pitch of its own.
        axis = misses.index(True)
        fits[axis] = _on_axis(columns[axis], _own_step(columns[axis], noise))
    whole, off, steps = (np.array(each) for each in zip(*fits, strict=True))
    sizes = list(dict.fromkeys(length_text(step) for step in steps))
    grid = f"the grid of pitch {' by '.join(sizes)}"
    for step, along in zip(steps, np.eye(len(axes)), strict=True):
        # Any places fit some grid, so one that was not given must have two neighbours on it.
        if step != pitch and not _has_lag(whole.T, along):
            raise RmraError(f"the sensors lie on no grid; {advice}")
    shifts = np.abs(off).max(axis=0)
    worst = int(shifts.argmax())
    place = ", ".join(f"{x:.6g}" for x in columns[:, worst])
    moved = snapping_text(shifts[worst], float(np.linalg.norm(off[:, worst] * steps)))
    if shifts[worst] > SNAP or len(np.unique(whole.T, axis=0)) < len(rows):
        hint = "" if pitch else f" If they have another pitch, give it with {arg('pitch')}"
        raise RmraError(
            f"channel {worst + 1} at {place} is off {grid} by {moved}. At most a tenth of a step "
            f"is snapped; {advice}.{hint}".removesuffix(".")
        )
    if shifts[worst] > _EXACT:
        tell(f"snapped to {grid}: channel {worst + 1} moved most, by {moved}")
    else:
        tell(f"took the sensors to lie on {grid}")
    is_square = np.ptp(steps) * np.ptp(whole) <= SNAP * steps[0]
    positions = tuple(tuple(p) if len(p) == 2 else p[0] for p in whole.T.astype(int).tolist())
    return positions, pitch or float(steps.mean()) if is_square else None


def snapping_text(steps: float, metres: float) -> str:
    phase = f"a phase error of up to {180 * steps:.1f}° at half a wavelength"
    return f"{length_text(metres, 3)} ({steps:.1%} of a step; {phase})"


def _own_step(values: NDArray[np.float64], noise: float) -> float:
    """The least gap along an axis, made exact by the longer ones and then by least squares."""
    values = np.sort(values)
    gaps = np.diff(values)
    if not (gaps > noise).any():
        return float(np.ptp(values))
    total = count = 0.0
    for gap in np.sort(gaps[gaps > noise]):
        total, count = total + gap, count + (round(gap * count / total) if count else 1)
    whole = np.append(0, np.cumsum(np.rint(gaps * count / total)))
    return float(f"{np.polyfit(whole, values, 1)[0]:.12g}")


def _on_axis(values: NDArray[np.float64], step: float) -> tuple[Any, Any, float]:
    """Each one's grid point and its distance from that, in steps; and the step."""
    exact = values / step
    exact = exact - grid_offset(exact)
    return np.rint(exact), exact - np.rint(exact), step


def grid_offset(steps: NDArray[np.float64]) -> float:
    """0 if the grid passes through 0; or else where the first sensor's grid point lies."""
    if np.abs(steps - np.rint(steps)).max() <= SNAP:
        return 0.0
    mean = np.angle(np.exp(2j * np.pi * steps).sum()) / (2 * np.pi)
    left = steps - mean - np.rint(steps - mean)
    return float(mean + (left.max() + left.min()) / 2 + np.rint(steps.min() - mean))


def _has_lag(points: NDArray[Any], lag: ArrayLike) -> bool:
    return not set(map(tuple, points.tolist())).isdisjoint(map(tuple, (points + lag).tolist()))


def _is_natural(points: NDArray[np.int_]) -> bool:
    """Whether a plane's grid is more than the rounding of its lengths, or a part of two pitches."""
    if points.shape[1] == 1:
        return True
    has_neighbours = any(_has_lag(points, lag) for lag in ((1, 0), (0, 1), (1, 1), (1, -1)))
    return has_neighbours and bool((np.gcd.reduce(points - points[0]) == 1).all())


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
                if not (pitch or _is_natural(whole.astype(int))):
                    return None
                points = whole.astype(int).tolist()
                return tuple(tuple(p) if len(p) == 2 else p[0] for p in points), step
    return None
