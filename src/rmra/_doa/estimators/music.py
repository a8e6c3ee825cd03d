"""Coarray MUSIC: MUSIC on the Toeplitz matrix of the mean correlation at each lag.

Spatial smoothing is from Pal and Vaidyanathan, "Nested arrays: a novel approach to array processing
with enhanced degrees of freedom" (2010), and direct augmentation from Liu and Vaidyanathan,
"Remarks on the spatial smoothing step in coarray MUSIC" (2015).
"""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._base.summary import listing
from rmra._core.coarray import contiguous_lags, weight_function
from rmra._core.lattice import Places
from rmra._doa.estimators.roots import nearest_roots
from rmra._doa.estimators.subspace import eigenvalues, leading
from rmra._doa.model import Complexes, Floats, padded

Augmentation: TypeAlias = Literal["smoothing", "direct"]
Estimator: TypeAlias = Literal["auto", "root", "spectrum"]

MAX_LAGS = 3000  # Many sources need the dense eigendecomposition, which grows with its cube.
MAX_ROOT_LAGS = 400
_AUTO_ROOT_LAGS = 64
_GRID_PER_LAG = 64
_FFT_BATCH = 64


class Music:
    """The estimator for one set of working sensors, on the lags from 0 up to the first hole."""

    def __init__(
        self,
        positions: Sequence[int],
        method: Augmentation,
        estimator: Estimator,
        most_lags: int = MAX_LAGS,
    ) -> None:
        weights = weight_function(sorted(set(positions)))
        contiguous = contiguous_lags(weights)
        self.lags = min(contiguous, most_lags)
        self.reach = np.array([self.lags])
        self._limit_reason = f"the coarray is contiguous up to lag {contiguous}"
        if contiguous > most_lags:
            self._limit_reason += f", of which the method uses its limit of {most_lags:,}"
        elif contiguous < len(weights) - 1:
            self._limit_reason = f"the coarray has a hole at lag {contiguous + 1}"
        if estimator == "root" and self.lags > MAX_ROOT_LAGS:
            raise RmraError(
                f"root-MUSIC has a limit of {MAX_ROOT_LAGS} lags, and this array has "
                f"{self.lags:,}; use {arg('estimator', 'spectrum')}"
            )
        if estimator == "auto":
            estimator = "root" if self.lags <= _AUTO_ROOT_LAGS else "spectrum"
        self.method, self.estimator = method, estimator
        differences = np.subtract.outer(positions, positions)
        used = np.flatnonzero((differences >= 0) & (differences <= self.lags))
        self._by_lag = used[np.argsort(differences.flat[used], kind="stable")]
        self.weights = np.bincount(differences.flat[used])  # A radar's channels may share a place.

    def correlation(self, covariance: Complexes) -> Complexes:
        """The mean entry at each lag: the first column of the augmented Toeplitz matrix.

        Of a stack of covariances, a row for each.
        """
        entries = covariance.reshape(*covariance.shape[:-2], -1)[..., self._by_lag]
        sums = np.add.reduceat(entries, np.cumsum(self.weights) - self.weights, axis=-1)
        return np.asarray(sums / self.weights, dtype=complex)

    @property
    def error_gain(self) -> float:
        """The variance of an eigenvalue over that of an entry of the covariance."""
        taper = (1 - np.arange(self.lags + 1) / (self.lags + 1)) ** 2 / self.weights
        return float(2 * taper.sum() - taper[0])

    def eigenvalues(self, covariance: Complexes) -> Floats:
        """Those of the augmented matrix, descending."""
        return eigenvalues(self.correlation(covariance))

    def null_polynomial(self, covariance: Complexes, sources: int) -> Complexes:
        """c such that a^H·P·a = c[0] + 2·Re Σ c[d]·exp(-jωd), for the noise projector P."""
        return self._polynomial(self.correlation(covariance), sources)

    def phases(self, polynomial: Complexes, sources: int) -> Floats:
        """Radians per grid step, within ±π. A spectrum can have fewer peaks than sources."""
        if self.estimator == "root":
            (found,) = nearest_roots(polynomial[None], sources)
            return np.sort(found[~np.isnan(found)])
        return np.sort(np.angle(np.exp(1j * _peaks(polynomial, sources))))

    def phases_of_each(self, correlations: Complexes, sources: int) -> Floats:
        """The `phases` of each row, in no order and `padded`. Together they come far quicker."""
        if self.estimator == "root":
            return nearest_roots(self._polynomial(correlations, sources), sources)
        each = (self._polynomial(row, sources) for row in correlations)
        return padded([self.phases(polynomial, sources) for polynomial in each], sources)

    def _polynomial(self, correlation: Complexes, sources: int) -> Complexes:
        # The smoothed matrix is the square of the augmented one: same vectors, squared values.
        signal = leading(correlation, sources, self.method == "smoothing").swapaxes(-1, -2)
        size = correlation.shape[-1]
        length = 1 << (2 * size - 1).bit_length()
        power = np.zeros((*correlation.shape[:-1], length))
        for start in range(0, sources, _FFT_BATCH):
            batch = signal[..., start : start + _FFT_BATCH, :]
            power += (np.abs(np.fft.fft(batch, length)) ** 2).sum(axis=-2)
        polynomial = -np.fft.ifft(power)[..., :size]
        polynomial[..., 0] += size
        return polynomial

    def capacity_note(self, failed: Places = ()) -> str:
        reason = f"{after_failure(failed)}{self._limit_reason}"
        return f"{reason}, so it can resolve at most {self.lags:,} sources"


def after_failure(failed: Places) -> str:
    return f"after the failure of sensor {listing(failed, separator=', ')}, " if failed else ""


def null_at(polynomial: Complexes, phases: Floats) -> Floats:
    """The null spectrum at any phases."""
    value = np.polynomial.polynomial.polyval(np.exp(-1j * phases), polynomial)
    return np.asarray(2 * value.real - polynomial[0].real)


def null_spectrum(polynomial: Complexes) -> tuple[Floats, Floats]:
    """Evenly spaced phases from -π, and the null spectrum there."""
    size = 1 << max(12, (_GRID_PER_LAG * len(polynomial)).bit_length())
    null = np.fft.fftshift(np.fft.hfft(polynomial, size))
    return np.linspace(-np.pi, np.pi, size, endpoint=False), null


def _peaks(polynomial: Complexes, sources: int) -> Floats:
    """The deepest minima of the null spectrum, refined off the grid by Newton's method."""
    phases, null = null_spectrum(polynomial)
    before, after = np.roll(null, 1), np.roll(null, -1)
    at = np.flatnonzero((null < before) & (null <= after))
    depth = null[at] - (before - after)[at] ** 2 / (8 * (before + after - 2 * null)[at])
    found, cell = phases[at[np.argsort(depth)[:sources]]], phases[1] - phases[0]
    lag = np.arange(len(polynomial))
    for _ in range(3):
        terms = np.exp(-1j * np.outer(found, lag)) * polynomial
        slope, curvature = (terms @ lag).imag, -(terms @ lag**2).real
        found = found - np.clip(slope / np.maximum(curvature, 1e-12), -cell / 2, cell / 2)
    return found
