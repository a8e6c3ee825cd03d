"""A constant in the snapshots: the receivers' DC offset, or a source at zero frequency."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rmra._doa.diagnosis.count import noise_ceiling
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
    positions: Sequence[int],
    sources: int,
    remarks: Remarks,
) -> Complexes:
    """Without the mean, unless that is needed as a source. `sums` and `counts` are by part."""
    snapshots, size = counts.sum(), len(positions)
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
    if _is_oblique_wave(mean, positions):
        remarks.notes.append("The data's mean is a plane wave: a source, and not a DC offset.")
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


def _is_oblique_wave(mean: Complexes, positions: Sequence[int]) -> bool:
    """From any direction but broadside, which is how equal offsets look."""
    offsets = np.array(positions) - min(positions)
    line = np.zeros(min(32 * (int(offsets.max()) + 1), 1 << 20), dtype=complex)
    np.add.at(line, offsets % len(line), mean / np.linalg.norm(mean))
    match = np.abs(np.fft.fft(line)) ** 2 / len(mean)
    return bool(match.max() > _PLANE > match[0])
