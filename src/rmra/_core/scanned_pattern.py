"""The beam pattern of equally weighted sensors anywhere, from a scan of the visible directions.

A direction is the part of its unit vector along each axis of the array. So a line sees the interval
from -1 to 1, a plane the unit disc, and a solid the unit sphere. `pattern.py` is the fast path for
a line on a grid.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import product
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError

Floats: TypeAlias = NDArray[np.float64]

_SAMPLES_PER_LOBE = 6
# So sampled, a lobe's best sample has about 0.87 of its height or more. This leaves a margin.
_LEAST_SAMPLED_SHARE = 0.8
_MOST_SAMPLES = 1 << 24
_BLOCK = 1 << 20  # Phasors per NumPy call.
_CLIMBERS = 12  # Samples that are moved to their peaks together.
# Off a grid no lobe is quite as high as the main one. By our convention, one within 1 dB counts.
_GRATING = 10 ** (-1 / 20)


class Peak(NamedTuple):
    """A local maximum, with its amplitude as a share of the main lobe's."""

    amplitude: float
    direction: tuple[float, ...]


def is_fan(points: NDArray[Any]) -> bool:
    """Whether the sensors are too few for one beam, or lie on one line of a plane or a solid."""
    if len(points) < 2:
        return True
    spreads = np.linalg.svd(points - points[0], compute_uv=False)
    return bool(spreads[:2].min() <= 1e-10 * spreads[0])


class Pattern:
    """Of sensors that are no fan, each a row of coordinates in steps of `spacing` wavelengths.

    `towards` turns rows of azimuth and elevation into directions, and `steer` is one such row.
    """

    def __init__(
        self,
        points: NDArray[Any],
        steer: Sequence[float],
        spacing: float,
        towards: Callable[[Floats], Floats],
    ) -> None:
        self.points, self.steer, self.spacing, self.towards = points, steer, spacing, towards
        self.centre, self.axes = towards(np.array([steer]))[0], points.shape[1]
        self.is_lattice = self.axes == 2 and points.dtype.kind == "i"
        # The phase of each sensor, in radians, for a unit change of direction along each axis.
        self._rates = 2 * np.pi * spacing * (points - points.min(axis=0))
        lobes = self._rates.max(axis=0) / np.pi
        if self.axes == 3:  # Round the equator, and from pole to pole.
            radius = np.linalg.norm(self._rates - self._rates.mean(axis=0), axis=1).max()
            lobes = np.array([2, 1]) * radius
        self.shape = tuple(max(math.ceil(_SAMPLES_PER_LOBE * count), 64) + 1 for count in lobes)
        if self.axes != 2:
            return
        (self._columns, column), (self._rows, row) = (
            np.unique(rates, return_inverse=True) for rates in self._rates.T
        )
        phasors = np.dot(self.shape, (len(self._columns), len(self._rows)))
        if max(math.prod(self.shape), phasors) > _MOST_SAMPLES:
            width, height = lobes / 2
            raise RmraError(
                f"an array of {width:,.6g} by {height:,.6g} wavelengths has too many lobes to "
                f"measure: the limit is {_MOST_SAMPLES:,} samples, as for about 340 by 340"
            )
        self._weights = np.zeros((len(self._columns), len(self._rows)), dtype=complex)
        np.add.at(self._weights, (column, row), 1 / len(points))

    def without(self, gone: Sequence[int]) -> "Pattern | None":
        """That of the other sensors, unless they are a fan."""
        left = np.delete(self.points, gone, axis=0)
        if is_fan(left):
            return None
        other = Pattern(left, self.steer, self.spacing, self.towards)
        if self.axes == 3:  # A scan of the sphere is slow, so it is not repeated.
            directions, sums = self._sphere
            other._sphere = directions, sums - self._sums(directions, self._rates[list(gone)])
        return other

    def at(self, directions: Floats) -> Floats:
        """The amplitudes at rows of directions."""
        if not self.is_lattice:
            return np.abs(self._sums(directions, self._rates)) / len(self.points)
        blocks = len(directions) * sum(self._weights.shape) // _BLOCK + 1
        sums = (
            (self._along_x(u) @ self._weights * self._along_y(v)).sum(axis=1)
            for u, v in (block.T for block in np.array_split(directions, blocks))
        )
        return np.asarray(np.abs(np.concatenate(list(sums))))

    def on_grid(self, us: Floats, vs: Floats) -> Floats:
        """A plane's amplitudes at every u with every v, visible or not."""
        return np.asarray(np.abs(self._along_x(us) @ self._weights @ self._along_y(vs).T))

    def beamwidth(self, axis: int) -> float | None:
        """The degrees of azimuth (axis 0) or elevation (1) between the points of half power."""

        def is_low(turns: Floats) -> NDArray[np.bool_]:
            both = np.array(self.steer) + np.outer(turns, np.eye(2)[axis])
            return self.at(self.towards(both)) ** 2 <= 0.5 + 1e-12

        least = math.degrees(0.1 / math.hypot(*self._rates.max(axis=0)))  # Well inside the beam.
        most = 360 if self.axes == 1 else 180  # A line's beam may go on into its mirror image.
        width = 0.0
        for side in (-1, 1):
            turns = side * np.geomspace(min(least, 1), most, 2000)
            for _ in range(4):
                if not (low := is_low(turns)).any():
                    return None
                first = int(low.argmax())
                turns = np.linspace(turns[max(first - 1, 0)], turns[first], 100)
            width += abs(turns[-1])
        return float(width)

    def sidelobes(self, down_to: float = 1.0) -> list[Peak]:
        """The highest peaks other than the main lobe's, from the highest down.

        They include all that are higher than `down_to`. A lobe that the rim of the disc cuts off
        peaks on the rim.
        """
        starts, heights = self._sampled_peaks()
        found: list[Peak] = []
        first, top = 0, 0.0
        while first < len(starts) and heights[first] >= _LEAST_SAMPLED_SHARE * min(top, down_to):
            if top > 1 - 1e-9 and down_to == 1:  # None tops 1.
                break
            batch = slice(first, first + (_CLIMBERS if self.is_lattice else max(_CLIMBERS, first)))
            is_high = heights[batch] >= _LEAST_SAMPLED_SHARE * min(top, down_to)
            peaks = self._climbed(starts[batch][is_high])
            peaks = peaks[((peaks - self.centre) @ self._rates.T).std(axis=1) > 0.01]
            amplitudes = self.at(peaks).tolist()
            found += map(Peak, amplitudes, map(tuple, peaks.tolist()))
            first, top = batch.stop, max([top, *amplitudes])
        return sorted((peak for peak in found if peak.amplitude > 1e-9), reverse=True)

    def grating_lobes(self) -> Floats:
        """The other visible directions at which all the sensors are in phase, or nearly."""
        if not self.is_lattice:
            from scipy.spatial import KDTree

            high = [peak[1] for peak in self.sidelobes(_GRATING) if peak.amplitude >= _GRATING]
            peaks = np.reshape(high, (-1, self.axes))
            # Several samples may climb to one peak. Where they stop differs by far less than this.
            apart = 0.2 / max(self.shape)
            return np.delete(
                peaks, [later for _, later in KDTree(peaks).query_pairs(apart)], axis=0
            )
        # Euclid's algorithm finds two steps, (a, b) and (0, c), that generate all the lags.
        a = b = c = 0
        for x, y in (self.points - self.points[0]).tolist():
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
        return np.asarray(lobes[is_shown])

    def worst_failure(self, sidelobes: list[Peak]) -> tuple[float, int] | None:
        """The highest sidelobe after any one failure, and the index of the sensor that fails.

        Up to 64 sensors, every failure is measured. Of more, one failure moves the lobes little, so
        only those are measured that raise the present `sidelobes` most.
        """
        count = len(self.points)
        if count < 3:
            return None
        highest = sidelobes[: _BLOCK // count + 1]
        offsets = np.reshape([peak.direction for peak in highest], (-1, self.axes)) - self.centre
        phasors = np.exp(1j * self._rates @ offsets.T)
        raised = np.abs(phasors.sum(axis=0) - phasors).max(axis=1, initial=0)
        trials = max(min(4096 // count, _MOST_SAMPLES // math.prod(self.shape)), 2)
        worst = None
        for index in sorted(np.argsort(-raised)[: count if count <= 64 else trials]):
            left = self.without([index])
            if left is None:  # A fan is at full height from rim to rim.
                return 1.0, int(index)
            peaks = left.sidelobes()
            if peaks and (worst is None or peaks[0].amplitude > worst[0] + 1e-8):
                worst = peaks[0].amplitude, int(index)
        return worst

    def _along_x(self, us: Floats) -> NDArray[np.complex128]:
        return np.asarray(np.exp(1j * np.outer(us - self.centre[0], self._columns)))

    def _along_y(self, vs: Floats) -> NDArray[np.complex128]:
        return np.asarray(np.exp(1j * np.outer(vs - self.centre[1], self._rows)))

    def _sums(self, directions: Floats, rates: Floats) -> NDArray[np.complex128]:
        """Of the phasors of the sensors that have these `rates`, at rows of directions."""
        rows = directions.reshape(-1, self.axes)
        blocks = np.array_split(rows, len(rows) * len(rates) // _BLOCK + 1)
        phases = ((block - self.centre) @ rates.T for block in blocks)
        return np.concatenate([np.exp(1j * each).sum(axis=1) for each in phases])

    @cached_property
    def _sphere(self) -> tuple[Floats, NDArray[np.complex128]]:
        """Directions at each azimuth with each elevation but the poles, and the sums there."""
        azimuths = np.linspace(0, 360, self.shape[0], endpoint=False)
        elevations = (np.arange(self.shape[1]) + 0.5) * 180 / self.shape[1] - 90
        grid = np.stack(np.meshgrid(azimuths, elevations, indexing="ij"), axis=-1)
        directions = self.towards(grid.reshape(-1, 2))
        return directions.reshape(*self.shape, 3), self._sums(directions, self._rates)

    def _sampled_peaks(self) -> tuple[Floats, Floats]:
        """The samples that top their neighbours, with their heights, from the highest down."""
        if self.axes == 2:
            starts, heights = self._peaks_in_disc()
        else:
            if self.axes == 1:
                directions = np.linspace(-1, 1, self.shape[0]).reshape(1, -1, 1)
                levels = self.at(directions[0])[None]
            else:
                directions, sums = self._sphere
                levels = np.abs(sums).reshape(directions.shape[:2]) / len(self.points)
            is_peak = _tops(levels, "wrap")
            starts, heights = directions[is_peak], levels[is_peak]
        order = np.argsort(-heights, kind="stable")
        return starts[order], heights[order]

    def _peaks_in_disc(self) -> tuple[Floats, Floats]:
        """Those inside it, and those along its rim."""
        us, vs = (np.linspace(-1, 1, count) for count in self.shape)
        is_visible = np.hypot(us[:, None], vs) <= 1
        grid = np.where(is_visible, self.on_grid(us, vs), 0)
        inner = np.nonzero(is_visible & _tops(grid, "constant"))
        turns = np.linspace(0, 2 * np.pi, 4 * max(self.shape), endpoint=False)
        rim = np.column_stack([np.cos(turns), np.sin(turns)])
        on_rim = self.at(rim)
        tops = _tops(on_rim[:, None], "wrap")[:, 0]
        starts = np.concatenate([np.column_stack([us[inner[0]], vs[inner[1]]]), rim[tops]])
        return starts, np.concatenate([grid[inner], on_rim[tops]])

    def _climbed(self, starts: Floats) -> Floats:
        """Move each start uphill to its peak, by steps that shrink, and never out of sight."""
        # A step of 1 spreads the sensors' phases by one radian, whichever way it goes.
        spreads, axes = np.linalg.eigh(np.atleast_2d(np.cov(self._rates.T, bias=True)))
        lengths = np.maximum(spreads, 1) ** -0.5
        compass = np.array(list(product((0, -1, 1), repeat=self.axes))) * lengths @ axes.T
        least_radius = 0 if self.axes == 3 else 1  # A solid sees no direction inside the sphere.
        here, steps = starts.copy(), np.full(len(starts), 0.1)
        while len(moving := np.flatnonzero(steps > 1e-4)):
            tried = here[moving, None] + steps[moving, None, None] * compass
            tried /= np.maximum(np.linalg.norm(tried, axis=2, keepdims=True), least_radius)
            heights = self.at(tried.reshape(-1, self.axes)).reshape(len(moving), -1)
            heights[:, 0] += 1e-13  # Rounding alone must not keep it walking.
            best = tried[np.arange(len(moving)), heights.argmax(axis=1)]
            # The rim can cut a step short, and then the step should shrink too.
            moved = np.abs((best - here[moving]) @ axes / lengths).max(axis=1)
            here[moving], steps[moving] = best, np.clip(1.2 * moved, steps[moving] / 4, 0.1)
        return here


def _tops(levels: Floats, past_last_row: Literal["wrap", "constant"]) -> NDArray[np.bool_]:
    """Whether each is as high as its eight neighbours."""
    padded = np.pad(np.pad(levels, ((1, 1), (0, 0)), past_last_row), ((0, 0), (1, 1)))
    is_top = np.ones(levels.shape, dtype=bool)
    for row, column in np.ndindex(3, 3):
        is_top &= levels >= padded[row : row + len(levels), column : column + levels.shape[1]]
    return is_top
