"""A constant in the snapshots: the receivers' DC offset, or a source at zero frequency."""

import numpy as np

from rmra._doa.directions import Complexes, Indices
from rmra._doa.estimators import coherent
from rmra._doa.manifold import Manifold, Observation, noise_ceiling
from rmra._doa.request import Request

_MOST_SCANNED = 1 << 17  # Steps of aperture: a limit on memory.
_STEADY = 15.0  # The squared mean over its variance. Chance passes it once in 3,000 times at most.
# Empirical, checked only by `tests/doa/test_data.py`.
_FEWEST_SNAPSHOTS = 16
_PLANE = 0.95  # The share of the mean that one plane wave must explain.


def without_offset(
    request: Request, covariance: Complexes, sums: Complexes, counts: Indices, manifold: Manifold
) -> Complexes:
    """Unless the mean is needed as a source. `sums` and `counts` are of each part of the data."""
    remarks, sources = request.remarks, request.sources or 1
    snapshots, size = counts.sum(), manifold.size
    if snapshots < _FEWEST_SNAPSHOTS or np.count_nonzero(counts) < len(counts) // 2:
        return covariance
    mean = sums.sum(axis=0) / snapshots
    centred = covariance - np.outer(mean, mean.conj())
    rounding = 1e-12 * np.trace(covariance).real
    # Whitened, so that a strong source cannot hide an offset that is as large as a weak one.
    loaded = centred + (np.trace(centred).real / snapshots + rounding) * np.eye(size)
    swings = (sums - np.outer(counts, mean))[counts > 0] / np.sqrt(counts[counts > 0, None])
    vectors = np.array([mean * np.sqrt(snapshots), *swings]).T
    steady, *varying = (vectors.conj() * np.linalg.solve(loaded, vectors)).sum(axis=0).real
    if steady <= _STEADY * sum(varying) / (len(varying) - 1):
        return covariance
    if _is_oblique_wave(mean, manifold):
        remarks.notes.append("The data's mean is a plane wave: a source, and not a DC offset.")
        return covariance
    if _are_oblique_waves(mean, manifold):
        remarks.notes.append("The data's mean is a sum of plane waves: sources, and no DC offset.")
        return covariance
    values = np.linalg.eigvalsh(centred)[::-1] + rounding
    chance = noise_ceiling(size, snapshots)
    if sources < size - 1 and values[sources - 1] < chance * values[sources:].mean():
        remarks.warnings.append(
            "The data hold a DC offset or a steady source. It is kept, as too few sources are "
            "left without it; if it is an offset, one of these angles is false."
        )
        return covariance
    remarks.notes.append("A DC offset is removed, and any steady source at 0° with it.")
    return np.asarray(centred)


def _is_oblique_wave(mean: Complexes, manifold: Manifold) -> bool:
    """From any direction but broadside, which is how equal offsets look."""
    if manifold.extent.prod() > _MOST_SCANNED:
        return False
    wave = mean / np.linalg.norm(mean) / np.sqrt(len(mean))
    column = wave[:, None]
    return bool(manifold.scan(column, column).max() > _PLANE > abs(wave.sum()) ** 2)


def _are_oblique_waves(mean: Complexes, manifold: Manifold) -> bool:
    """A few that explain it far better than they would explain random offsets."""
    if not coherent.is_quick(manifold):
        return False
    wave = mean / np.sqrt(np.mean(np.abs(mean) ** 2))
    fit = coherent.fit(Observation(manifold, np.outer(wave, wave.conj()), 1), None)
    is_oblique = manifold.separation(fit.cosines, np.zeros((1, manifold.axes))) > 1
    is_oblique |= manifold.frame.is_solid  # No direction gives it equal phases.
    return fit.fits and 1 < len(fit) <= manifold.size / 3 and bool(is_oblique.all())
