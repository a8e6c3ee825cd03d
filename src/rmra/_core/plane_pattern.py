"""The beam pattern of equally weighted sensors in a plane, over the disc of visible directions.

Azimuth a and elevation e are the point (u, v) = (sin a cos e, sin e) of the unit disc.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rmra._base.errors import RmraError
from rmra._core.lattice import Point

Floats: TypeAlias = NDArray[np.float64]

_SAMPLES_PER_LOBE = 6
# So sampled, a lobe's best sample has about 0.87 of its height or more. This leaves a margin.
_LEAST_SAMPLED_SHARE = 0.8
_MOST_SAMPLES = 1 << 24
_BLOCK = 1 << 20  # Phasors per NumPy call.
_CLIMBERS = 12  # Samples that are moved to their peaks together.
_COMPASS = np.array([(x, y) for x in (0, -1, 1) for y in (0, -1, 1)], dtype=float)


class Peak(NamedTuple):
    """A local maximum, with its amplitude as a share of the main lobe's."""

    amplitude: float
    u: float
    v: float


def direction(azimuth: ArrayLike, elevation: ArrayLike) -> Floats:
    """(u, v) of angles in degrees, along the last axis."""
    a, e = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    return np.stack([np.sin(a) * np.cos(e), np.sin(e)], axis=-1)


def angles(u: float, v: float) -> tuple[float, float]:
    """Azimuth and elevation, to a thousandth of a degree."""
    ahead = math.sqrt(max(1 - u * u - v * v - 1e-15, 0))
    azimuth, elevation = math.atan2(u, ahead), math.atan2(v, math.hypot(u, ahead))
    return round(math.degrees(azimuth), 3) + 0.0, round(math.degrees(elevation), 3) + 0.0


def is_collinear(points: Sequence[Point]) -> bool:
    (x0, y0), (x1, y1) = points[:2]
    return all((x - x0) * (y1 - y0) == (y - y0) * (x1 - x0) for x, y in points)


class PlanePattern:
    """Of sensors that are not collinear. `steer` is in degrees, and `spacing` in wavelengths."""

    def __init__(self, points: Sequence[Point], steer: tuple[float, float], spacing: float) -> None:
        self.points, self.steer, self.spacing = points, steer, spacing
        self.centre = direction(*steer)
        # The phase of each sensor, in radians, for a unit change of u and of v.
        self._rates = 2 * np.pi * spacing * (np.array(points) - np.min(points, axis=0))
        (self._columns, column), (self._rows, row) = (
            np.unique(rates, return_inverse=True) for rates in self._rates.T
        )
        lobes = self._rates.max(axis=0) / np.pi
        self.shape = tuple(max(math.ceil(_SAMPLES_PER_LOBE * count), 64) + 1 for count in lobes)
        phasors = np.dot(self.shape, (len(self._columns), len(self._rows)))
        if max(math.prod(self.shape), phasors) > _MOST_SAMPLES:
            width, height = lobes / 2
            raise RmraError(
                f"an array of {width:,.6g} by {height:,.6g} wavelengths has too many lobes to "
                f"measure: the limit is {_MOST_SAMPLES:,} samples, as for about 340 by 340"
            )
        self._weights = np.zeros((len(self._columns), len(self._rows)), dtype=complex)
        self._weights[column, row] = 1 / len(points)

    def at(self, directions: Floats) -> Floats:
        """The amplitudes at rows of (u, v)."""
        blocks = len(directions) * sum(self._weights.shape) // _BLOCK + 1
        sums = (
            (self._along_x(u) @ self._weights * self._along_y(v)).sum(axis=1)
            for u, v in (block.T for block in np.array_split(directions, blocks))
        )
        return np.asarray(np.abs(np.concatenate(list(sums))))

    def on_grid(self, us: Floats, vs: Floats) -> Floats:
        """The amplitudes at every u with every v, visible or not."""
        return np.asarray(np.abs(self._along_x(us) @ self._weights @ self._along_y(vs).T))

    def beamwidth(self, axis: int) -> float | None:
        """The degrees of azimuth (axis 0) or elevation (1) between the points of half power."""

        def is_low(turns: Floats) -> NDArray[np.bool_]:
            both = np.array(self.steer) + np.outer(turns, np.eye(2)[axis])
            return self.at(direction(*both.T)) ** 2 <= 0.5 + 1e-12

        least = math.degrees(0.1 / np.hypot(*self._rates.max(axis=0)))  # Well inside the beam.
        width = 0.0
        for side in (-1, 1):
            turns = side * np.geomspace(min(least, 1), 180, 2000)
            for _ in range(4):
                if not (low := is_low(turns)).any():
                    return None
                first = int(low.argmax())
                turns = np.linspace(turns[max(first - 1, 0)], turns[first], 100)
            width += abs(turns[-1])
        return float(width)

    def sidelobes(self) -> list[Peak]:
        """The highest peaks other than the main lobe's, from the highest down.

        A lobe that the rim of the disc cuts off peaks on the rim.
        """
        starts, heights = self._sampled_peaks()
        found: list[Peak] = []
        for first in range(0, len(starts), _CLIMBERS):
            least = _LEAST_SAMPLED_SHARE * max(found, default=Peak(0, 0, 0)).amplitude
            batch = slice(first, first + _CLIMBERS)
            if heights[first] < least or least > _LEAST_SAMPLED_SHARE - 1e-9:  # None tops 1.
                break
            peaks = self._climbed(starts[batch][heights[batch] >= least])
            peaks = peaks[((peaks - self.centre) @ self._rates.T).std(axis=1) > 0.01]
            found += map(Peak, self.at(peaks).tolist(), *peaks.T.tolist())
        return sorted((peak for peak in found if peak.amplitude > 1e-9), reverse=True)

    def grating_lobes(self) -> list[tuple[float, float]]:
        """The other visible (u, v) at which all the sensors are in phase."""
        # Euclid's algorithm finds two steps, (a, b) and (0, c), that generate all the lags.
        (x0, y0), a, b, c = self.points[0], 0, 0, 0
        for x, y in ((x - x0, y - y0) for x, y in self.points):
            while x:
                times = a // x
                a, b, x, y = x, y, a - times * x, b - times * y
            c = math.gcd(c, y)
            b = b % c if c else b
        # Each step must be a whole number of cycles: m along the first, and n along the second.
        most_m, most_n = (int(2 * self.spacing * length) for length in (math.hypot(a, b), c))
        m, n = np.mgrid[-most_m : most_m + 1, -most_n : most_n + 1].reshape(2, -1)
        lobes = self.centre + np.column_stack([(m - b * n / c) / a, n / c]) / self.spacing
        is_shown = (np.hypot(*lobes.T) <= 1 + 1e-11) & ((m != 0) | (n != 0))
        return [(u, v) for u, v in lobes[is_shown].tolist()]

    def worst_failure(self, sidelobes: list[Peak]) -> tuple[float, Point] | None:
        """The highest sidelobe after any one failure, and the sensor whose failure makes it.

        Up to 64 sensors, every failure is measured. Of more, one failure moves the lobes little, so
        only those are measured that raise the present `sidelobes` most.
        """
        count = len(self.points)
        highest = sidelobes[: _BLOCK // count + 1]
        offsets = np.array([peak[1:] for peak in highest]).reshape(-1, 2) - self.centre
        phasors = np.exp(1j * self._rates @ offsets.T)
        raised = np.abs(phasors.sum(axis=0) - phasors).max(axis=1, initial=0)
        trials = max(min(4096 // count, _MOST_SAMPLES // math.prod(self.shape)), 2)
        worst = None
        for index in sorted(np.argsort(-raised)[: count if count <= 64 else trials]):
            left = [*self.points[:index], *self.points[index + 1 :]]
            if is_collinear(left):  # The beam is then a fan, at full height from rim to rim.
                return 1.0, self.points[index]
            peaks = PlanePattern(left, self.steer, self.spacing).sidelobes()
            if peaks and (worst is None or peaks[0].amplitude > worst[0] + 1e-8):
                worst = peaks[0].amplitude, self.points[index]
        return worst

    def _along_x(self, us: Floats) -> NDArray[np.complex128]:
        return np.asarray(np.exp(1j * np.outer(us - self.centre[0], self._columns)))

    def _along_y(self, vs: Floats) -> NDArray[np.complex128]:
        return np.asarray(np.exp(1j * np.outer(vs - self.centre[1], self._rows)))

    def _sampled_peaks(self) -> tuple[Floats, Floats]:
        """The samples in the disc and on its rim that top their neighbours, with their heights."""
        us, vs = (np.linspace(-1, 1, count) for count in self.shape)
        grid = self.on_grid(us, vs)
        is_peak = np.hypot(us[:, None], vs) <= 1
        padded = np.pad(np.where(is_peak, grid, 0), 1)
        for row, column in np.ndindex(3, 3):
            is_peak &= grid >= padded[row : row + len(us), column : column + len(vs)]
        inner = np.nonzero(is_peak)
        turns = np.linspace(0, 2 * np.pi, 4 * max(self.shape), endpoint=False)
        rim = np.column_stack([np.cos(turns), np.sin(turns)])
        on_rim = self.at(rim)
        tops = (on_rim >= np.roll(on_rim, 1)) & (on_rim >= np.roll(on_rim, -1))
        starts = np.concatenate([np.column_stack([us[inner[0]], vs[inner[1]]]), rim[tops]])
        heights = np.concatenate([grid[inner], on_rim[tops]])
        order = np.argsort(-heights, kind="stable")
        return starts[order], heights[order]

    def _climbed(self, starts: Floats) -> Floats:
        """Move each start uphill to its peak, by steps that shrink, and never out of the disc."""
        # A step of 1 spreads the sensors' phases by one radian, whichever way it goes.
        spreads, axes = np.linalg.eigh(np.cov(self._rates.T, bias=True))
        lengths = np.minimum(spreads**-0.5, 1)
        compass = _COMPASS * lengths @ axes.T
        here, steps = starts.copy(), np.full(len(starts), 0.1)
        while len(moving := np.flatnonzero(steps > 1e-4)):
            tried = here[moving, None] + steps[moving, None, None] * compass
            tried /= np.maximum(np.linalg.norm(tried, axis=2, keepdims=True), 1)
            heights = self.at(tried.reshape(-1, 2)).reshape(len(moving), -1)
            heights[:, 0] += 1e-13  # Rounding alone must not keep it walking.
            best = tried[np.arange(len(moving)), heights.argmax(axis=1)]
            # The rim can cut a step short, and then the step should shrink too.
            moved = np.abs((best - here[moving]) @ axes / lengths).max(axis=1)
            here[moving], steps[moving] = best, np.clip(1.2 * moved, steps[moving] / 4, 0.1)
        return here
