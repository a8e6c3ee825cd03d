"""How many sources stand clear of the noise in the eigenvalues.

The augmented matrix of coarray MUSIC has a large eigenvalue for each source, also with more
sources than sensors. That finds the clear ones, and the likelihood then decides on weak or close
ones. The error of the entries is measured from pairs that share a lag, so that a slightly
miscalibrated array adds no source.
"""

import numpy as np

from rmra._doa.diagnosis.fault import ASSUMED_SNAPSHOTS
from rmra._doa.diagnosis.redundancy import Redundancy
from rmra._doa.estimators.interface import Observation, noise_ceiling
from rmra._doa.estimators.music import Music
from rmra._doa.estimators.planar_music import PlanarMusic
from rmra._doa.model import Complexes

_DEVIATIONS = 4.0
_ABOVE_NOISE = 0.3  # Real noise is never quite white.
_ENOUGH_PAIRS = 10
_CALIBRATION = 2e-3  # The variance that is assumed where too few pairs measure it.
_ROUNDING = 1e-12


def clear_sources(
    music: Music | PlanarMusic, covariance: Complexes, pairs: Redundancy, snapshots: float | None
) -> int:
    """The eigenvalues that are farther above the rest than the entries' error can put them.

    If an entry has the variance v, the mean at lag l, of weight w, has v/w. An eigenvalue of the
    Toeplitz matrix of size m then has the variance v·Σ (1 - |l|/m)² / w, over the lags of both
    signs, and the largest of m lies about √(ln(m)/2) times as far out as one.
    """
    values = music.eigenvalues(covariance)
    size, power, values = len(values), values.mean(), values[:-1]
    noise = (size * power - np.cumsum(values)) / np.arange(size - 1, 0, -1)
    variance = max(pairs.variance(covariance) or 0, _ROUNDING)
    if len(pairs.weights) < _ENOUGH_PAIRS:
        variance = max(variance, 1 / (snapshots or ASSUMED_SNAPSHOTS), _CALIBRATION)
    spread = power * np.sqrt(variance * music.error_gain)
    margin = _DEVIATIONS * np.sqrt(np.log(size + 4) / 2) * spread
    is_clear = values - noise > np.maximum(margin, _ABOVE_NOISE * noise)
    return int(np.max(np.flatnonzero(is_clear) + 1, initial=0))


def clear_count(music: Music | PlanarMusic, observation: Observation) -> int:
    """As `clear_sources`. Far fewer than sensors must show in the covariance's own rank too."""
    covariance, size = observation.covariance, observation.manifold.size
    if not music.lags:
        return 0
    pairs = Redundancy(observation.manifold.places)
    clear = clear_sources(music, covariance, pairs, observation.snapshots)
    if not 0 < 4 * clear < size:
        return clear
    values = np.linalg.eigvalsh(covariance)[::-1]
    ceiling = noise_ceiling(size, observation.snapshots or np.inf) * values[clear:].mean()
    return int((values[:clear] > ceiling).sum())
