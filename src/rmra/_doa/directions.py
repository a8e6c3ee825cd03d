"""Directions as the estimators hold them: a row of direction cosines for each source.

On a line that is the sine of the angle. On a plane it is (sin a·cos e, sin e), for the azimuth a
and the elevation e. `Frame` has the rest: other angles, and solid arrays.
"""

from functools import cached_property, lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rmra._model.directions import Frame, unit_vectors
from rmra._model.wave import HALF_WAVELENGTH

Complexes: TypeAlias = NDArray[np.complex128]
Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int_]
Flags: TypeAlias = NDArray[np.bool_]

ANYWHERE = 2.0  # The margin of a cosine that may be anything from -1 to 1.
_PAST_ENDFIRE = 1.02  # Empirical: noise can push the sine of a source near ±90° this far.


def is_visible(cosines: Floats) -> Flags:
    """Below half a wavelength, some cosines that a grid tells apart belong to no direction."""
    return np.asarray(np.linalg.norm(cosines, axis=-1) <= _PAST_ENDFIRE)


def wrapped(cosines: Floats, spacing: float) -> Floats:
    """The aliases nearest to broadside, on a grid of `spacing` wavelengths."""
    return np.asarray(cosines - np.round(cosines * spacing) / spacing)


def aliases(sine: float, spacing: float) -> Floats:
    """On a line, the other sines that give the same data, ascending."""
    turns = np.arange(1, 2 * spacing - 1e-9)
    sines = np.clip(sine, -1, 1) + np.concatenate([-turns[::-1], turns]) / spacing
    return np.asarray(sines[np.abs(sines) < 1])


def nearest_aliases(sines: Floats, true: Floats, spacing: float) -> Floats:
    """For a simulation on a line: of each sine and its aliases, the nearest to its source.

    An error then measures precision and not the ambiguity. It takes stacks of `sines` too.
    """
    if spacing <= HALF_WAVELENGTH or len(true) != sines.shape[-1]:
        return sines
    true, sines = true[np.argsort(wrapped(true, spacing))], wrapped(sines, spacing)
    order = np.argsort(sines)
    ascending = np.take_along_axis(sines, order, axis=-1)
    # A source near the edge of the view may have been found at the other end of the list.
    matches = np.array([np.roll(true, shift) for shift in (0, -1, 1)])
    misses = np.square(wrapped(ascending[..., None, :] - matches, spacing)).sum(axis=-1)
    match = matches[misses.argmin(axis=-1)]
    nearest = match + wrapped(ascending - match, spacing)
    return np.take_along_axis(nearest, np.argsort(order), axis=-1)


class DirectionGrid:
    """Every combination of some evenly spaced cosines along each axis. A scan scores them all."""

    def __init__(self, axes: list[NDArray[Any]], is_solid: bool = False) -> None:
        self.is_solid = is_solid
        self.axes, self.shape = axes, tuple(map(len, axes))
        self.steps = np.array([axis[1] - axis[0] for axis in axes])

    @classmethod
    def covering(cls, frame: Frame, counts: Floats, edge: float = 1.0) -> "DirectionGrid":
        """With so many points from -`edge` to `edge` on each axis, or as fine a grid on a solid."""
        if not frame.is_solid:
            return cls([np.linspace(-edge, edge, int(count)) for count in counts])
        rows = int(counts.max() * np.pi / 2)
        around = np.arange(2 * rows) * np.pi / rows
        return cls([around, around[:rows] + np.pi / 2 * (1 / rows - 1)], is_solid=True)

    @property
    def points(self) -> Floats:
        return np.stack(np.meshgrid(*self.axes, indexing="ij"), axis=-1)

    @cached_property
    def is_visible(self) -> Flags:
        return is_visible(self.points) | self.is_solid

    def cosines(self, cells: Indices) -> Floats:
        """Those of some cells, which are given by their flat indices."""
        along = zip(self.axes, np.unravel_index(cells, self.shape), strict=True)
        return np.column_stack([axis[indices] for axis, indices in along])

    def peaks(self, scores: Floats, count: int, visible_only: bool = True) -> Indices:
        """The cells of the highest local maxima. The grid wraps around, as a lattice's does."""
        if visible_only:
            scores = np.where(self.is_visible, scores, -np.inf)
        is_peak = scores > -np.inf
        for axis in range(scores.ndim):
            is_peak &= (scores >= np.roll(scores, 1, axis)) & (scores >= np.roll(scores, -1, axis))
        cells = np.flatnonzero(is_peak)
        return cells[np.argsort(-scores.flat[cells])[:count]]

    def spectrum(self, scores: Floats, frame: Frame) -> tuple[Floats, Floats]:
        """Ascending angles with their scores. On a plane, each azimuth has its best elevation's."""
        firsts = np.array([axis[0] for axis in self.axes])
        if len(self.axes) == 1:
            low, high = (np.array([-1, 1]) - firsts) / self.steps
            cells = np.arange(np.ceil(low - 1e-6), high + 1e-6).astype(int)
            angles = frame.degrees(firsts + cells[:, None] * self.steps)[:, 0]
            order = np.argsort(angles, kind="stable")
            return angles[order], scores[cells[order] % len(scores)]
        from scipy.ndimage import map_coordinates

        elevations = np.linspace(-90, 90, 361)
        angles = np.linspace(0, 360, 721) if frame.is_horizontal else elevations
        pairs = np.stack(np.meshgrid(angles, elevations, indexing="ij"), axis=-1).reshape(-1, 2)
        at = (frame.cosines(pairs) - firsts) / self.steps
        values = map_coordinates(scores, at.T, order=1, mode="grid-wrap")
        if frame.is_flat_and_horizontal:  # What lies behind a tilted plane only mirrors its front.
            values[unit_vectors(pairs, True) @ frame.front < -1e-9] = values.min()
        return angles, values.reshape(len(angles), -1).max(axis=1)


class LatticeGrid(DirectionGrid):
    """The directions that sensors on a lattice tell apart. One FFT over the lags scans them."""

    def cells_of(self, lags: Indices) -> Indices:
        """Where these lags, a row for each, lie in the input of that FFT."""
        return np.asarray(np.ravel_multi_index(tuple(lags.T), self.shape, mode="wrap"))

    def scan(self, cells: Indices, values: Complexes) -> Floats:
        """Σ value·exp(-j·phase of its lag), where opposite lags have conjugate values."""
        conjugates = np.zeros(self.shape, dtype=complex)
        np.add.at(conjugates.reshape(-1), cells, values.conj())
        half = conjugates[..., : self.shape[-1] // 2 + 1]
        return np.fft.irfftn(half, self.shape, range(half.ndim), norm="forward")


@lru_cache(8)
def lattice_grid(fewest: tuple[int, ...], spacing: float) -> LatticeGrid:
    """With the next power of two above `fewest` points along each axis."""
    return LatticeGrid([np.fft.fftfreq(1 << count.bit_length()) / spacing for count in fewest])
