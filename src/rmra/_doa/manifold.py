"""How an array responds to plane waves: steering vectors, their slopes, and a scan of them all."""

import copy
from dataclasses import dataclass
from functools import cached_property
from math import gcd
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._doa.directions import (
    Complexes,
    DirectionGrid,
    Floats,
    Indices,
    LatticeGrid,
    is_visible,
    lattice_grid,
)
from rmra._doa.wavefronts import Phasors, phasors
from rmra._model.directions import BROADSIDE, Frame
from rmra._model.wave import HALF_WAVELENGTH

# Empirical, checked by `doa_rates.py faults`.
FEWEST_SNAPSHOTS = 10  # Below this, levels and correlations are too erratic to judge.
ASSUMED_SNAPSHOTS = 200  # The fewest that a covariance is taken to hold, if it does not say.

_SCAN_POINTS_PER_STEP = 8  # Of aperture. The nearest point then loses under 2% of a peak.
_FEWEST_SCAN_POINTS = 1024  # Over all the axes: a smooth spectrum for a small array.
_PAST_HORIZON = 1.1  # Off a lattice, the scan ends here, so that a peak on the horizon is one.
MAX_SCAN_VALUES = 1 << 24  # Off a lattice, directions times channels: 128 MB.
_LOBES = 64  # The most sidelobes that are tried as false directions, for time.
_FALSE_ALARM = 1e-3  # The chance that is accepted of finding a source in noise.


class Manifold:
    """Channels at `sites`, in steps of `spacing` wavelengths along the axes of a `frame`.

    This is all that the likelihood estimators know of an array. Whole-number sites, which may
    repeat, are a lattice: its pairs share lags, its directions have aliases, and one FFT scans
    them. `shared_errors` is the correlation between the channels' gain errors, which are
    independent unless they share hardware, such as an antenna.
    """

    def __init__(
        self,
        sites: NDArray[Any],
        spacing: float = HALF_WAVELENGTH,
        shared_errors: Floats | None = None,
        frame: Frame | None = None,
    ) -> None:
        self.frame, self.is_lattice = frame or BROADSIDE[sites.shape[1]], sites.dtype.kind == "i"
        if not self.is_lattice:  # No step is special, so the extent counts beams.
            sites, spacing = sites * spacing / HALF_WAVELENGTH, HALF_WAVELENGTH
        self.size, self.axes = len(sites), min(int(sites.shape[1]), 2)
        self.spacing, self.sites = spacing, sites - sites.min(axis=0)
        self.extent = np.maximum(self.sites.max(axis=0), 1)
        if self.frame.is_solid:
            self.extent = np.full(2, self.extent.max())
        self._shared_errors = shared_errors
        self._weights: Floats | None = None
        # The phase that a unit of cosine gives each channel, and the cosine that gives a radian.
        self.phases = 2 * np.pi * spacing * (self.sites - self.sites.mean(axis=0))
        self.resolution = 1 / (2 * np.pi * spacing * self.extent)

    @property
    def shared_errors(self) -> Floats:
        return np.eye(self.size) if self._shared_errors is None else self._shared_errors

    @cached_property
    def numbers(self) -> Indices:
        """One for each channel. Two pairs have the same lag if their numbers differ equally.

        Off a lattice they are all 0, which is no lag.
        """
        if not self.is_lattice:
            return np.zeros(self.size, dtype=int)
        return np.asarray(np.ravel_multi_index(tuple(self.sites.T), 2 * self.extent + 1))

    @cached_property
    def distinct(self) -> int:
        """How many places have a channel."""
        return len(set(self.numbers.tolist())) if self.is_lattice else self.size

    @property
    def has_holes(self) -> bool:
        lags = np.prod(2 * self.extent + 1)
        return not self.is_lattice or bool(len(np.unique(self._lag_cells)) < lags)

    @cached_property
    def cell(self) -> Indices | None:
        """The sides, in steps, of the coarsest lattice that holds the sites, if they span one."""
        if not self.is_lattice:
            return None
        lags = self.sites - self.sites[0]
        sides = np.gcd.reduce(lags)[None] if self.axes == 1 else _shortest_basis(lags)
        return sides if sides.any(axis=1).all() else None

    @cached_property
    def periods(self) -> Floats:
        """The changes of a direction's cosines that a lattice cannot see, a row for each axis."""
        return np.asarray(1 / self._sides if self.axes == 1 else np.linalg.inv(self._sides).T)

    @cached_property
    def _sides(self) -> Floats:
        cell = np.eye(self.axes) if self.cell is None else self.cell
        return np.asarray(self.spacing * cell, dtype=float)

    @cached_property
    def coarsest_spacing(self) -> float:
        """In wavelengths. Above a half, directions have aliases."""
        return float(1 / np.linalg.norm(self.periods, axis=1).min())

    def only(self, rows: Indices) -> "Manifold":
        """The same for some of the channels."""
        shared = None if self._shared_errors is None else self._shared_errors[np.ix_(rows, rows)]
        return Manifold(self.sites[rows], self.spacing, shared, self.frame)

    def weighted(self, weights: Floats) -> "Manifold":
        """For a fit in which each channel is scaled by its weight, from a column of them."""
        other = copy.copy(self)
        other._weights = weights
        return other

    def steering(self, cosines: Floats) -> Complexes:
        """A column for each source. Leading axes of `cosines` are a batch."""
        a = np.exp(1j * (self.phases @ self.frame.vectors(cosines).swapaxes(-1, -2)))
        return np.asarray(a if self._weights is None else a * self._weights)

    def slopes(self, steering: Complexes, cosines: Floats) -> Complexes:
        """Each column's derivative by each of its cosines, in the order of `cosines.ravel()`."""
        slopes = 1j * steering[..., None] * self._rates(cosines)
        return np.asarray(slopes.reshape(*steering.shape[:-1], -1))

    def _rates(self, cosines: Floats) -> Floats:
        """The derivative of the phase, by channel, source and cosine."""
        if not self.frame.is_solid:
            return np.asarray(self.phases[:, None, :])
        # A unit vector is a sinusoid of each angle, so its slope is half its change over π.
        around, turns = cosines[..., None, :], np.pi / 2 * np.eye(2)
        tangents = (self.frame.vectors(around + turns) - self.frame.vectors(around - turns)) / 2
        return np.asarray(np.moveaxis(tangents @ self.phases.T, -1, -3))

    def wrapped(self, cosines: Floats) -> Floats:
        """Directions as their aliases nearest to broadside."""
        if not self.is_lattice:
            return self.frame.clipped(cosines) if self.frame.is_solid else cosines
        if self.axes == 1:  # The same, and quicker.
            return np.asarray(cosines - np.rint(cosines * self._sides[0]) * self.periods[0])
        return np.asarray(cosines - np.rint(cosines @ self._sides.T) @ self.periods)

    def offsets(self, first: Floats, second: Floats) -> Floats:
        """The difference of directions, the shortest way."""
        if self.is_lattice:
            return self.wrapped(first - second)
        return self.frame.offsets(self.wrapped(first), self.wrapped(second))

    def within_lobe(self, step: Floats) -> Floats:
        """A change of directions, cut so that no source leaves its main lobe."""
        return np.asarray(np.clip(step, -self.resolution, self.resolution))

    def in_view(self, cosines: Floats) -> Floats:
        """Off a lattice a fit stops just past the horizon, beyond which aliases may lie."""
        if self.is_lattice or self.frame.is_solid:
            return cosines
        return _PAST_HORIZON * self.frame.clipped(cosines / _PAST_HORIZON)

    def separation(self, first: Floats, second: Floats) -> Floats:
        """From each of `first` to each of `second`, in radians across the aperture."""
        if self.frame.is_solid:
            turns = self.frame.vectors(first)[:, None] - self.frame.vectors(second)
            return np.asarray(np.linalg.norm(turns, axis=-1) / self.resolution[0])
        turns = self.offsets(first[:, None], second[None]) / self.resolution
        return np.asarray(np.linalg.norm(turns, axis=-1))

    def to_nearest(self, cosines: Floats, others: Floats) -> Floats:
        """Along each axis, how far each direction lies from the nearest of the others."""
        nearest = others[self.separation(cosines, others).argmin(axis=1)]
        return np.abs(self.offsets(cosines, nearest))

    def widened(self, cosines: Floats, margins: Floats) -> Floats:
        """Margins that reach the false directions which the array can hardly tell from true ones.

        A margin m, of two standard errors, stands for phase errors of the variance
        s² = (m/2)²·Σ x² in the sensors. Turning a source by δ fits about as well if the phases δ·x,
        less whole turns, have a sum of squares under 8s². Only an array with holes has such a δ.
        """
        if self.is_lattice:  # Its pattern is the same around every direction.
            return self._widened(np.zeros((1, self.axes)), margins)
        each = [self._widened(*one) for one in zip(cosines[:, None], margins[:, None], strict=True)]
        return np.reshape(each, margins.shape)

    def _widened(self, source: Floats, margins: Floats) -> Floats:
        own, rates = self.steering(source), self._rates(source)[:, 0]
        turns = self.grid.cosines(self.grid.peaks(self.scan(own, own), _LOBES))
        waves = self.steering(turns) * own.conj()
        phases = np.angle(waves * waves.sum(axis=0).conj())
        tilts = np.linalg.lstsq(rates, phases - phases.mean(axis=0), rcond=None)[0]
        misfits = (phases - rates @ tilts).var(axis=0) * self.size
        allowed = 2 * (margins**2 * (rates**2).sum(axis=0)).max(axis=1, initial=0)
        apart = np.abs(self.offsets(turns - tilts.T, source))
        if not (self.is_lattice or self.frame.is_solid):
            misfits[~is_visible(turns - tilts.T)] = np.inf
        reach = (misfits < allowed[:, None])[..., None] * apart
        return np.asarray(np.maximum(margins, reach.max(axis=1)))

    @cached_property
    def grid(self) -> DirectionGrid:
        """The directions of `scan`."""
        fewest = round(_FEWEST_SCAN_POINTS ** (1 / self.axes)) - 1
        if self.is_lattice:
            points = np.maximum(_SCAN_POINTS_PER_STEP * self.extent, fewest)
            return lattice_grid(tuple(points.tolist()), self.spacing)
        # Each direction costs more here, and a fit needs no finer start than half as many give.
        points = np.maximum(_SCAN_POINTS_PER_STEP / self.axes * _PAST_HORIZON * self.extent, fewest)
        directions = points.prod() * (np.pi**2 / 2 if self.frame.is_solid else 1)
        if directions * self.size > MAX_SCAN_VALUES:
            raise RmraError(
                f"off a grid, {self.size} sensors across {self.extent.max() / 2:,.0f} wavelengths "
                f"are past the limit on memory; check their unit, and {arg('medium')}"
            )
        return DirectionGrid.covering(self.frame, points, _PAST_HORIZON)

    def scan(self, left: Complexes, right: Complexes | None = None) -> Floats:
        """aᴴ·M·a for the steering vector a of every direction. M is Hermitian: `left`·`right`ᴴ.

        Off a lattice, the time grows with the columns of `left`.
        """
        if isinstance(self.grid, LatticeGrid):
            matrix = left if right is None else left @ right.conj().T
            return self.grid.scan(self._lag_cells, matrix.ravel())
        seen = other = self._table @ left.astype(np.complex64)
        if right is not left:
            other = self._table if right is None else self._table @ right.astype(np.complex64)
        scores = np.einsum("ij,ij->i", seen.view(np.float32), other.view(np.float32))
        return np.asarray(scores.reshape(self.grid.shape), dtype=float)

    @cached_property
    def _table(self) -> Phasors:
        """The conjugate steering vectors of the grid, a row for each."""
        vectors = self.frame.vectors(self.grid.points.reshape(-1, self.axes)).astype(np.float32)
        return phasors(vectors @ (self.phases.T / (-2 * np.pi)).astype(np.float32))

    @cached_property
    def _lag_cells(self) -> Indices:
        assert isinstance(self.grid, LatticeGrid)
        return self.grid.cells_of((self.sites[:, None] - self.sites).reshape(-1, self.axes))


def _shortest_basis(lags: Indices) -> Indices:
    """Of the lattice that some lags in a plane generate: by Euclid's algorithm, then Gauss's."""
    x, y, height = 0, 0, 0
    for dx, dy in lags.tolist():
        while dx:
            x, y, dx, dy = dx, dy, x % dx, y - x // dx * dy
        height = gcd(height, dy)
    short, long = np.array([0, height]), np.array([x, y])
    while short.any() and long.any():
        long = long - round(long @ short / (short @ short)) * short
        if long @ long >= short @ short:
            break
        short, long = long, short
    return np.array([long, short])


@dataclass(frozen=True)
class Observation:
    """What an estimator takes: a covariance of mean power near 1, and its worth in snapshots."""

    manifold: Manifold
    covariance: Complexes
    snapshots: float | None

    @property
    def is_brief(self) -> bool:
        """Whether the snapshots are too few for any sources to look uncorrelated."""
        return self.snapshots is not None and self.snapshots < FEWEST_SNAPSHOTS

    @cached_property
    def threshold(self) -> float:
        """The log-likelihood that a source must add.

        By chance one direction adds more than t with probability exp(-t), and an aperture of L
        steps has about L directions. So t = ln(L/α) gives a false source with probability α.
        A search in two coordinates meets some eight times as many peaks as a plane has sites.
        """
        directions = np.prod(self.manifold.extent) * 8 ** (self.manifold.axes - 1)
        return float(np.log(directions / _FALSE_ALARM))

    def only(self, rows: Indices) -> "Observation":
        """The same for some of the channels."""
        if len(rows) == self.manifold.size:
            return self
        covariance = self.covariance[np.ix_(rows, rows)]
        return Observation(self.manifold.only(rows), covariance, self.snapshots)


def noise_ceiling(sensors: int, snapshots: float) -> float:
    """A sample covariance of noise has no eigenvalue above this, in units of the noise power.

    It is the edge (1 + √(N/T))² of the Marchenko-Pastur law, with a fifth to spare.
    """
    return float(1.2 * (1 + np.sqrt(sensors / snapshots)) ** 2)
