"""How an array responds to plane waves: steering vectors, their slopes, and a scan of all.

A direction is its phase per grid step along each axis: one number on a line, two on a plane. So
`phases` has a row for each source and a column for each axis.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rmra._core.lattice import Place
from rmra._doa import grid
from rmra._doa.model import Complexes, Floats

_SCAN_POINTS_PER_STEP = 8  # Of aperture. The nearest point then loses under 2% of a peak.
_FEWEST_SCAN_POINTS = 1024  # Over all the axes.
_LOBES = 64


class Manifold:
    """The channels at `positions`, which may repeat, on a grid of `spacing` wavelengths.

    `shared_errors` is the correlation between the channels' gain errors. They are independent
    unless channels share hardware, as those of one radar antenna do.
    """

    def __init__(
        self,
        positions: Sequence[Place] | NDArray[np.int_],
        spacing: float = grid.HALF_WAVELENGTH,
        shared_errors: Floats | None = None,
    ) -> None:
        points = np.array(positions).reshape(len(positions), -1)
        self.size, self.axes = points.shape
        self.spacing, self.offsets = spacing, points - points.min(axis=0)
        self.shared_errors = np.eye(self.size) if shared_errors is None else shared_errors
        self.extent = np.maximum(self.offsets.max(axis=0), 1)
        self._centred = self.offsets - self.offsets.mean(axis=0)
        fewest = round(_FEWEST_SCAN_POINTS ** (1 / self.axes))
        points_per_axis = np.maximum(_SCAN_POINTS_PER_STEP * self.extent, fewest - 1)
        self._shape = tuple(1 << int(count).bit_length() for count in points_per_axis)

    @property
    def places(self) -> list[Place]:
        """The offsets as positions: numbers on a line, and pairs on a plane."""
        return [tuple(each) if self.axes > 1 else each[0] for each in self.offsets.tolist()]

    @property
    def has_holes(self) -> bool:
        return bool(len(np.unique(self._lag_cells)) < np.prod(2 * self.extent + 1))

    def only(self, rows: NDArray[np.int_]) -> "Manifold":
        """The same for some of the channels."""
        return Manifold(self.offsets[rows], self.spacing, self.shared_errors[np.ix_(rows, rows)])

    def steering(self, phases: Floats) -> Complexes:
        """A column for each source. Leading axes of `phases` are a batch."""
        return np.asarray(np.exp(1j * (self._centred @ phases.swapaxes(-1, -2))))

    def slopes(self, steering: Complexes) -> Complexes:
        """The derivative of each column by each of its phases, in the order of `phases.ravel()`."""
        slopes = 1j * steering[..., None] * self._centred[:, None, :]
        return np.asarray(slopes.reshape(*steering.shape[:-1], -1))

    def within_lobe(self, step: Floats) -> Floats:
        """A change of phases, cut so that no source leaves its main lobe."""
        return np.asarray(np.clip(step, -1 / self.extent, 1 / self.extent))

    def separation(self, first: Floats, second: Floats) -> Floats:
        """From each of `first` to each of `second`, in radians across the aperture."""
        turns = grid.wrapped(first[:, None] - second[None]) * self.extent
        return np.asarray(np.linalg.norm(turns, axis=-1))

    def widened(self, margins: Floats) -> Floats:
        """Margins that reach the false directions which the array can hardly tell from true ones.

        A margin m, of two standard errors, stands for phase errors of the variance
        s² = (m/2)²·Σ x² in the sensors. Turning a source by δ fits about as well if the phases δ·x,
        less whole turns, have a sum of squares under 8s². Only an array with holes has such a δ.
        """
        turns = self.peaks(self.scan(np.ones((self.size,) * 2, dtype=complex)), _LOBES)[0]
        waves = self.steering(turns)
        phases = np.angle(waves * waves.sum(axis=0).conj())
        tilts = np.linalg.lstsq(self._centred, phases - phases.mean(axis=0), rcond=None)[0]
        misfits = (phases - self._centred @ tilts).var(axis=0) * self.size
        allowed = 2 * (margins**2 * (self._centred**2).sum(axis=0)).max(axis=1, initial=0)
        reach = (misfits < allowed[:, None])[..., None] * np.abs(turns - tilts.T)
        return np.asarray(np.maximum(margins, reach.max(axis=1)))

    def scan(self, matrix: Complexes) -> Floats:
        """aᴴ·matrix·a for the steering vector a of every direction, by one FFT over the lags."""
        size = int(np.prod(self._shape))
        real, imaginary = (
            np.bincount(self._lag_cells, part.ravel(), size) for part in (matrix.real, matrix.imag)
        )
        return np.fft.fftn((real + 1j * imaginary).reshape(self._shape)).real

    def levels(self, scan: Floats) -> tuple[Floats, Floats]:
        """A scan as a spectrum: ascending angles in degrees, and dB below the peak.

        On a plane, each azimuth has the highest level over the elevations.
        """
        if self.axes > 1:
            sines = np.sin(np.radians(angles := np.linspace(-90, 90, 361)))
            along = np.outer(sines, np.sqrt(1 - sines**2)), np.tile(sines, (len(sines), 1))
            cells = zip(along, self._shape, strict=True)
            values = scan[tuple(np.rint(s * self.spacing * n).astype(int) % n for s, n in cells)]
            return angles, 10 * np.log10(np.maximum(values.max(axis=1) / values.max(), 1e-12))
        turns = np.arange(-np.ceil(self.spacing), np.ceil(self.spacing) + 1)
        phases = np.add.outer(2 * np.pi * turns, np.fft.fftshift(self._scan_phases)).ravel()
        is_seen = np.abs(phases) <= 2 * np.pi * self.spacing
        values = np.tile(np.fft.fftshift(scan), len(turns))[is_seen]
        levels = 10 * np.log10(np.maximum(values / values.max(), 1e-12))
        return grid.to_angles(phases[is_seen], self.spacing), levels

    def peaks(self, scan: Floats, count: int) -> tuple[Floats, NDArray[np.int_]]:
        """The highest local maxima at real directions: their phases, and their flat indices."""
        scan = np.where(self._is_visible, scan, -np.inf)
        is_peak = self._is_visible.copy()
        for axis in range(self.axes):
            is_peak &= (scan >= np.roll(scan, 1, axis)) & (scan >= np.roll(scan, -1, axis))
        cells = np.flatnonzero(is_peak)
        cells = cells[np.argsort(-scan.flat[cells])[:count]]
        return self._scan_phases.reshape(-1, self.axes)[cells], cells

    @cached_property
    def _lag_cells(self) -> NDArray[np.int_]:
        lags = (self.offsets[:, None] - self.offsets[None]).reshape(-1, self.axes)
        return np.asarray(np.ravel_multi_index(tuple(lags.T), self._shape, mode="wrap"))

    @cached_property
    def _scan_phases(self) -> Floats:
        axes = [2 * np.pi * np.fft.fftfreq(count) for count in self._shape]
        return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)

    @cached_property
    def _is_visible(self) -> NDArray[np.bool_]:
        return grid.is_visible(np.linalg.norm(self._scan_phases, axis=-1), self.spacing)
