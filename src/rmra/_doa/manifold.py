"""How an array responds to plane waves: steering vectors, their slopes, and a scan of them all."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmra._doa.directions import Complexes, Floats, Indices, LatticeGrid, lattice_grid, wrapped
from rmra._model.wave import HALF_WAVELENGTH

# Empirical, checked by `doa_rates.py faults`.
FEWEST_SNAPSHOTS = 10  # Below this, levels and correlations are too erratic to judge.
ASSUMED_SNAPSHOTS = 200  # The fewest that a covariance is taken to hold, if it does not say.

_SCAN_POINTS_PER_STEP = 8  # Of aperture. The nearest point then loses under 2% of a peak.
_FEWEST_SCAN_POINTS = 1024  # Over all the axes: a smooth spectrum for a small array.
_LOBES = 64  # The most sidelobes that are tried as false directions, for time.
_FALSE_ALARM = 1e-3  # The chance that is accepted of finding a source in noise.


class Manifold:
    """Channels at `sites` of a lattice with a step of `spacing` wavelengths. Sites may repeat.

    This is all that the likelihood estimators know of an array. Only `numbers`, `wrapped`,
    `has_holes` and the scan rest on the lattice. `shared_errors` is the correlation between the
    channels' gain errors, which are independent unless they share hardware, such as an antenna.
    """

    def __init__(
        self, sites: Indices, spacing: float = HALF_WAVELENGTH, shared_errors: Floats | None = None
    ) -> None:
        self.size, self.axes = len(sites), int(sites.shape[1])
        self.spacing, self.sites = spacing, sites - sites.min(axis=0)
        self.extent = np.maximum(self.sites.max(axis=0), 1)
        self._shared_errors = shared_errors
        # The phase that a unit of cosine gives each channel, and the cosine that gives a radian.
        self._phases = 2 * np.pi * spacing * (self.sites - self.sites.mean(axis=0))
        self.resolution = 1 / (2 * np.pi * spacing * self.extent)

    @property
    def shared_errors(self) -> Floats:
        return np.eye(self.size) if self._shared_errors is None else self._shared_errors

    @cached_property
    def numbers(self) -> Indices:
        """One for each channel. Two pairs have the same lag if their numbers differ equally."""
        return np.asarray(np.ravel_multi_index(tuple(self.sites.T), 2 * self.extent + 1))

    @cached_property
    def distinct(self) -> int:
        """How many places have a channel."""
        return len(set(self.numbers.tolist()))

    @property
    def has_holes(self) -> bool:
        return bool(len(np.unique(self._lag_cells)) < np.prod(2 * self.extent + 1))

    def only(self, rows: Indices) -> "Manifold":
        """The same for some of the channels."""
        shared = None if self._shared_errors is None else self._shared_errors[np.ix_(rows, rows)]
        return Manifold(self.sites[rows], self.spacing, shared)

    def steering(self, cosines: Floats) -> Complexes:
        """A column for each source. Leading axes of `cosines` are a batch."""
        return np.asarray(np.exp(1j * (self._phases @ cosines.swapaxes(-1, -2))))

    def slopes(self, steering: Complexes) -> Complexes:
        """Each column's derivative by each of its cosines, in the order of `cosines.ravel()`."""
        slopes = 1j * steering[..., None] * self._phases[:, None, :]
        return np.asarray(slopes.reshape(*steering.shape[:-1], -1))

    def wrapped(self, cosines: Floats) -> Floats:
        """Directions, or their differences, as the nearest of their aliases."""
        return wrapped(cosines, self.spacing)

    def within_lobe(self, step: Floats) -> Floats:
        """A change of directions, cut so that no source leaves its main lobe."""
        return np.asarray(np.clip(step, -self.resolution, self.resolution))

    def separation(self, first: Floats, second: Floats) -> Floats:
        """From each of `first` to each of `second`, in radians across the aperture."""
        turns = self.wrapped(first[:, None] - second[None]) / self.resolution
        return np.asarray(np.linalg.norm(turns, axis=-1))

    def to_nearest(self, cosines: Floats, others: Floats) -> Floats:
        """Along each axis, how far each direction lies from the nearest of the others."""
        nearest = others[self.separation(cosines, others).argmin(axis=1)]
        return np.abs(self.wrapped(cosines - nearest))

    def widened(self, margins: Floats) -> Floats:
        """Margins that reach the false directions which the array can hardly tell from true ones.

        A margin m, of two standard errors, stands for phase errors of the variance
        s² = (m/2)²·Σ x² in the sensors. Turning a source by δ fits about as well if the phases δ·x,
        less whole turns, have a sum of squares under 8s². Only an array with holes has such a δ.
        """
        pattern = self.scan(np.ones((self.size,) * 2, dtype=complex))
        turns = self.grid.cosines(self.grid.peaks(pattern, _LOBES))
        waves = self.steering(turns)
        phases = np.angle(waves * waves.sum(axis=0).conj())
        tilts = np.linalg.lstsq(self._phases, phases - phases.mean(axis=0), rcond=None)[0]
        misfits = (phases - self._phases @ tilts).var(axis=0) * self.size
        allowed = 2 * (margins**2 * (self._phases**2).sum(axis=0)).max(axis=1, initial=0)
        reach = (misfits < allowed[:, None])[..., None] * np.abs(turns - tilts.T)
        return np.asarray(np.maximum(margins, reach.max(axis=1)))

    @cached_property
    def grid(self) -> LatticeGrid:
        """The directions of `scan`."""
        fewest = round(_FEWEST_SCAN_POINTS ** (1 / self.axes)) - 1
        points = np.maximum(_SCAN_POINTS_PER_STEP * self.extent, fewest)
        return lattice_grid(tuple(points.tolist()), self.spacing)

    def scan(self, matrix: Complexes) -> Floats:
        """aᴴ·matrix·a for the steering vector a of every direction. The matrix is Hermitian."""
        return self.grid.scan(self._lag_cells, matrix.ravel())

    @cached_property
    def _lag_cells(self) -> Indices:
        return self.grid.cells_of((self.sites[:, None] - self.sites).reshape(-1, self.axes))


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
