"""A constant in the snapshots: the receivers' DC offset, or a source at zero frequency."""

import numpy as np
from numpy.typing import NDArray

from rmra._doa.estimators import coherent
from rmra._doa.estimators.interface import Observation, noise_ceiling
from rmra._doa.estimators.manifold import Manifold
from rmra._doa.model import Complexes
from rmra._doa.result import Remarks

PARTS = 8  # Of the recording. A constant is the same in each, and a slow signal is not.
_FEWEST_SNAPSHOTS = 16
_STEADY = 15.0  # The squared mean over its variance. Chance passes it once in 3,000 times at most.
_PLANE = 0.95


def treated(
    covariance: Complexes,
    sums: Complexes,
    counts: NDArray[np.int_],
    manifold: Manifold,
    sources: int,
    remarks: Remarks,
) -> Complexes:
    """Without the mean, unless that is needed as a source. `sums` and `counts` are by part."""
    snapshots, size = counts.sum(), manifold.size
    if snapshots < _FEWEST_SNAPSHOTS or np.count_nonzero(counts) < PARTS // 2:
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
    shape = np.minimum(32 * (manifold.extent + 1), 1 << (20 // manifold.axes))
    sites = np.zeros(shape, dtype=complex)
    np.add.at(sites, tuple((manifold.offsets % shape).T), mean / np.linalg.norm(mean))
    match = np.abs(np.fft.fftn(sites)) ** 2 / len(mean)
    return bool(match.max() > _PLANE > match.flat[0])


def _are_oblique_waves(mean: Complexes, manifold: Manifold) -> bool:
    """A few that explain it far better than they would explain random offsets."""
    if not coherent.is_quick(manifold):
        return False
    wave = mean / np.sqrt(np.mean(np.abs(mean) ** 2))
    fit = coherent.fit(Observation(manifold, np.outer(wave, wave.conj()), 1), None)
    is_oblique = manifold.separation(fit.phases, np.zeros((1, manifold.axes))) > 1
    return fit.fits and 1 < len(fit.powers) <= manifold.size / 3 and bool(is_oblique.all())
