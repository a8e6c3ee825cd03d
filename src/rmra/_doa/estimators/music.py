"""Coarray MUSIC, on a line or a plane. It is the one estimator that needs a lattice.

The mean correlations at the largest run or rectangle of lags that has no hole make the covariance
of a filled array of that size, and MUSIC runs on it. Spatial smoothing is from Pal and
Vaidyanathan, "Nested arrays: a novel approach to array processing with enhanced degrees of freedom"
(2010), and direct augmentation from Liu and Vaidyanathan, "Remarks on the spatial smoothing step in
coarray MUSIC" (2015).
"""

from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._core.lattice import Lattice, Places, places_of
from rmra._doa.directions import Complexes, Floats, LatticeGrid, lattice_grid
from rmra._doa.estimators.roots import nearest_roots, padded
from rmra._doa.estimators.subspace import eigenvalues, leading
from rmra._doa.manifold import ASSUMED_SNAPSHOTS, Manifold
from rmra._doa.redundancy import Redundancy

Augmentation: TypeAlias = Literal["smoothing", "direct"]
Estimator: TypeAlias = Literal["auto", "root", "spectrum"]

# Limits on time and memory. An eigendecomposition and a polynomial's roots grow with the cube.
MAX_LAGS, MAX_PLANAR_SENSORS = 3000, 1024  # Of the filled array.
MAX_ROOT_LAGS, _AUTO_ROOT_LAGS = 400, 64
_FFT_BATCH = 64
_GRID_PER_LAG, _FEWEST_POINTS = {1: 64, 2: 8}, {1: 4095, 2: 31}  # By the number of axes.
_SPARE_NULLS, _NEWTON_STEPS = 16, 20
_SAME = 0.05  # Radians across the filled array. Two starts that end so close found one null.
# Empirical, for the count. Checked by `doa_rates.py count`.
_DEVIATIONS = 4.0
_ABOVE_NOISE = 0.3  # Real noise is never quite white.
_ENOUGH_PAIRS = 10  # To measure the variance of an entry.
_CALIBRATION = 2e-3  # The variance that is assumed with fewer.


class Music:
    """The estimator for one set of working sensors.

    `reach` is the longest lag that it uses along each axis, and `capacity` the most sources. The
    `lags` are numbered as `Lattice` numbers them, so a plane's matrix is part of a Toeplitz one.
    """

    def __init__(
        self,
        manifold: Manifold,
        method: Augmentation,
        estimator: Estimator,
        most_lags: int = MAX_LAGS,
    ) -> None:
        self.manifold, self.method, axes = manifold, method, manifold.axes
        if manifold.is_lattice:
            sites, (self.reach, self._limit_reason) = manifold.sites, _reach(manifold, most_lags)
        else:  # Only lag 0 is known, which places nothing.
            sites, self.reach = np.zeros((1, axes), dtype=int), np.zeros(axes, dtype=int)
            self._limit_reason = "the sensors lie off any grid"
        self.filled = Manifold(np.argwhere(np.ones(self.reach + 1)), manifold.spacing)
        # On a plane, sources along one axis can use up a whole row of the filled array.
        self.capacity = self.filled.size - (1 if axes == 1 else int(self.reach.max()) + 1)
        if estimator == "root" and axes > 1:
            raise RmraError(f"{arg('estimator', 'root')} works on a line, and not on a plane")
        if estimator == "root" and self.capacity > MAX_ROOT_LAGS:
            raise RmraError(
                f"root-MUSIC has a limit of {MAX_ROOT_LAGS} lags, and this array has "
                f"{self.capacity:,}; use {arg('estimator', 'spectrum')}"
            )
        if estimator == "auto":
            estimator = "root" if axes == 1 and self.capacity <= _AUTO_ROOT_LAGS else "spectrum"
        self.estimator = estimator

        lattice = Lattice.around(places_of(self.filled.sites))
        strides = np.array([lattice.stride, 1])[:axes]
        self.lags = np.column_stack(lattice.steps(np.arange(lattice.longest + 1)))[:, :axes]
        self._rows = self.filled.sites @ strides
        pairs = (sites[:, None] - sites).reshape(-1, axes)
        numbers = pairs @ strides
        used = np.flatnonzero((numbers >= 0) & (np.abs(pairs) <= self.reach).all(axis=1))
        self._by_lag = used[np.argsort(numbers[used], kind="stable")]
        self._weights = np.bincount(numbers[used])  # A radar's channels may share a place.

    def capacity_note(self, failed: Places = ()) -> str:
        after = f"after the failure of sensor {listing(failed, separator=', ')}, " if failed else ""
        return f"{after}{self._limit_reason}, so it can resolve at most {self.capacity:,} sources"

    def correlation(self, covariance: Complexes) -> Complexes:
        """The mean entry at each lag. Of a stack of covariances, a row for each."""
        entries = covariance.reshape(*covariance.shape[:-2], -1)[..., self._by_lag]
        sums = np.add.reduceat(entries, np.cumsum(self._weights) - self._weights, axis=-1)
        return np.asarray(sums / self._weights, dtype=complex)

    def count(self, covariance: Complexes, snapshots: float | None) -> int:
        """The eigenvalues that are farther above the rest than the entries' error can put them.

        That error is measured from pairs that share a lag, so that miscalibration adds no source.
        If an entry has the variance v, the mean at lag l, of weight w, has v/w. An eigenvalue of a
        matrix of size m then has the variance v·Σ (1 - |l|/m)² / w, over the lags of both signs,
        and the largest of m lies about √(ln(m)/2) times as far out as one.
        """
        values = eigenvalues(self.correlation(covariance), self._rows)
        size, power, values = len(values), values.mean(), values[:-1]
        noise = (size * power - np.cumsum(values)) / np.arange(size - 1, 0, -1)
        variance = max(self._pairs.variance(covariance) or 0, 1e-12)
        if len(self._pairs.weights) < _ENOUGH_PAIRS:
            variance = max(variance, 1 / (snapshots or ASSUMED_SNAPSHOTS), _CALIBRATION)
        taper = (1 - np.abs(self.lags) / (self.reach + 1)).prod(axis=1) ** 2 / self._weights
        spread = power * np.sqrt(variance * (2 * taper.sum() - taper[0]))
        margin = _DEVIATIONS * np.sqrt(np.log(size + 4) / 2) * spread
        is_clear = values - noise > np.maximum(margin, _ABOVE_NOISE * noise)
        return int(np.max(np.flatnonzero(is_clear) + 1, initial=0))

    def polynomial(self, correlation: Complexes, sources: int) -> Complexes:
        """c such that the null spectrum aᴴ·P·a = c[0] + 2·Re Σ c[d]·exp(-j·phase of lag d).

        P projects on the noise subspace. It takes stacks too.
        """
        # The smoothed matrix is the square of the augmented one: same vectors, squared values.
        signal = leading(correlation, sources, self.method == "smoothing", self._rows)
        length = 1 << (2 * len(self.lags) - 1).bit_length()
        power = np.zeros((*correlation.shape[:-1], length))
        for start in range(0, sources, _FFT_BATCH):
            batch = signal[..., start : start + _FFT_BATCH].swapaxes(-1, -2)
            numbered = np.zeros((*batch.shape[:-1], length), dtype=complex)
            numbered[..., self._rows] = batch
            power += (np.abs(np.fft.fft(numbered)) ** 2).sum(axis=-2)
        polynomial = -np.fft.ifft(power)[..., : len(self.lags)]
        polynomial[..., 0] += self.filled.size
        return polynomial

    def directions(self, polynomial: Complexes, sources: int) -> Floats:
        """The cosines of the deepest nulls. A spectrum can have fewer than there are sources."""
        if not sources:
            return np.zeros((0, self.manifold.axes))
        if self.estimator == "spectrum":
            return self._minima(polynomial, sources)
        (phases,) = nearest_roots(polynomial[None], sources)
        return np.sort(phases[~np.isnan(phases)])[:, None] / (2 * np.pi * self.filled.spacing)

    def sines_of_each(self, correlations: Complexes, sources: int) -> Floats:
        """On a line, the `directions` of each row, `padded`. Together they come far quicker."""
        if self.estimator == "root":
            phases = nearest_roots(self.polynomial(correlations, sources), sources)
            return phases / (2 * np.pi * self.filled.spacing)
        polynomials = (self.polynomial(row, sources) for row in correlations)
        return padded([self._minima(each, sources)[:, 0] for each in polynomials], sources)

    def spectrum(self, polynomial: Complexes, also_at: Floats) -> tuple[Floats, Floats]:
        """1 / the null spectrum. On a line, its peaks can be far narrower than its grid."""
        floor, frame = 1e-12 * self.filled.size, self.manifold.frame
        angles, scores = self._grid.spectrum(1 / np.maximum(self._scan(polynomial), floor), frame)
        if self.manifold.axes > 1:
            return angles, scores
        terms = self._terms(polynomial, frame.cosines(also_at[:, None]))
        extra = 1 / np.maximum(2 * terms.sum(axis=1).real - polynomial[0].real, floor)
        angles, scores = angles[angles != 90], scores[angles != 90]
        order = np.argsort(np.append(angles, also_at))
        return np.append(angles, also_at)[order], np.append(scores, extra)[order]

    @cached_property
    def _pairs(self) -> Redundancy:
        return Redundancy(self.manifold.numbers)

    @property
    def _grid(self) -> LatticeGrid:
        axes = self.manifold.axes
        points = np.maximum(_GRID_PER_LAG[axes] * (self.reach + 1), _FEWEST_POINTS[axes])
        return lattice_grid(tuple(points.tolist()), self.filled.spacing)

    def _scan(self, polynomial: Complexes) -> Floats:
        cells = self._grid.cells_of(np.vstack([self.lags, -self.lags[1:]]))
        return self._grid.scan(cells, np.append(polynomial, polynomial[1:].conj()))

    def _terms(self, polynomial: Complexes, cosines: Floats) -> Complexes:
        phases = 2 * np.pi * self.filled.spacing * cosines @ self.lags.T
        return np.asarray(np.exp(-1j * phases) * polynomial)

    def _minima(self, polynomial: Complexes, sources: int) -> Floats:
        """The deepest minima of the null spectrum, refined off the grid by Newton's method."""
        grid, axes, rates = self._grid, self.manifold.axes, 2 * np.pi * self.filled.spacing
        # A line keeps a null at no real angle, as its roots do: it shows a wrong grid step.
        starts = grid.peaks(-self._scan(polynomial), sources + _SPARE_NULLS, visible_only=axes > 1)
        found, lags = grid.cosines(starts), rates * self.lags
        squares = (lags[:, :, None] * lags[:, None]).reshape(len(lags), -1)
        depths, moving = np.zeros(len(found)), np.arange(len(found))
        for _ in range(_NEWTON_STEPS):
            terms = self._terms(polynomial, found[moving])
            curvature = -(terms.real @ squares).reshape(-1, axes, axes)
            values, vectors = np.linalg.eigh(curvature)
            along = np.einsum("kij,ki->kj", vectors, terms.imag @ lags) / (np.abs(values) + 1e-12)
            step = np.clip(np.einsum("kij,kj->ki", vectors, along), -grid.steps, grid.steps)
            depths[moving] = terms.real.sum(axis=1)
            found[moving] -= step
            moving = moving[(np.abs(step) > 1e-4 * grid.steps).any(axis=1)]
            if not len(moving):
                break
        found = found[np.argsort(depths)]
        is_repeat = np.tril(self.filled.separation(found, found) < _SAME, -1).any(axis=1)
        return self.filled.wrapped(found[~is_repeat][:sources])


def _reach(manifold: Manifold, most_lags: int) -> tuple[np.ndarray, str]:
    """The longest lags that are used, and why no longer ones are."""
    places = places_of(manifold.sites)
    lattice = Lattice.around(places)
    numbers = np.array(lattice.numbers(places))
    weights = np.bincount(np.abs(numbers[:, None] - numbers).ravel(), minlength=lattice.longest + 1)
    reach = np.array(lattice.unbroken(np.flatnonzero(weights == 0)))
    if lattice.planar:
        while (reach + 1).prod() > MAX_PLANAR_SENSORS:
            reach[reach.argmax()] -= 1
        return reach, f"the coarray has no hole up to lag ({reach[0]},{reach[1]})"
    reason = f"the coarray is contiguous up to lag {reach[0]}"
    if reach[0] > most_lags:
        reason += f", of which the method uses its limit of {most_lags:,}"
    elif reach[0] < lattice.longest:
        reason = f"the coarray has a hole at lag {reach[0] + 1}"
    return np.minimum(reach[:1], most_lags), reason
