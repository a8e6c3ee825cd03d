"""How well sources at given places explain the covariances of a recording, and at what powers."""

import numpy as np

from rmra._doa.directions import Floats
from rmra._doa.recording.sound import SoundRecording

_FAINTEST = 1e-6  # Of the band's power: what a source that explains nothing is given.


def unexplained(recording: SoundRecording, places: Floats) -> float:
    """The share of each bin's strongest wavefront that no mix of waves from these places explains.

    Echo can leave the pairs of a small array in agreement, but it shows here.
    """
    _, frequencies, snapshots, values, vectors = recording.active
    turns = np.multiply.outer(frequencies, recording.wavefronts.leads(places).T)
    waves = np.linalg.qr(np.exp(2j * np.pi * turns))[0]
    outside = 1 - np.linalg.norm(waves.conj().transpose(0, 2, 1) @ vectors, axis=1) ** 2
    # By chance, the eigenvector of λ₁ takes up λ₁·λ / (T·(λ₁ − λ)²) of that of each other λ, with
    # T snapshots (T. W. Anderson, Ann. Math. Statist., 1963).
    top, rest = values[:, -1:], values[:, :-1]
    mixed = top * rest / np.maximum(top - rest, top / 4) ** 2 / snapshots[:, None]
    shares = outside[:, -1] - (mixed * outside[:, :-1]).sum(axis=1)
    weights = frequencies * top[:, 0] ** 2
    return float(weights @ shares / (weights.sum() + 1e-9))


def powers(recording: SoundRecording, places: Floats) -> Floats:
    """The share of the band's power that each source's direct sound has at one sensor.

    In each bin, R ≈ Σ p·a·aᴴ + d·Γ + n·I is fitted by least squares with p, d, n ≥ 0. There a is a
    source's steering vector, and Γ = sinc(2·f·distance / speed) the coherence of diffuse echo.
    """
    from scipy.optimize import nnls

    sensors = recording.wavefronts.sensors
    size, count = len(sensors), len(places)
    levels = np.einsum("bii->b", recording.covariances).real / size
    frequencies = recording.frequencies[:, None, None]
    waves = np.exp(2j * np.pi * frequencies * recording.wavefronts.leads(places).T)
    diffuse = np.sinc(2 * frequencies * np.linalg.norm(sensors[:, None] - sensors, axis=2))
    units = recording.covariances / np.maximum(levels, 1e-300)[:, None, None]
    fields = np.stack(np.broadcast_arrays(diffuse, np.eye(size), units), axis=1)
    # The inner products of Γ, I and R with each term of the model, the sources first.
    with_waves = ((fields @ waves[:, None]) * waves[:, None].conj()).sum(axis=2).real
    with_fields = np.einsum("faij,fbij->fab", fields.real, fields[:, :2].real)
    products = np.concatenate([with_waves, with_fields], axis=2)
    gram = np.empty((len(levels), count + 2, count + 2))
    gram[:, :count, :count] = np.abs(waves.conj().transpose(0, 2, 1) @ waves) ** 2
    gram[:, count:], gram[:, :, count:] = products[:, :2], products[:, :2].transpose(0, 2, 1)
    roots = np.linalg.cholesky(gram + 1e-6 * size * np.eye(count + 2))
    targets = np.linalg.solve(roots, products[:, 2, :, None])[..., 0]
    fits = [nnls(r.T, t, maxiter=50 * len(t))[0] for r, t in zip(roots, targets, strict=True)]
    return np.asarray(levels @ np.array(fits)[:, :count] / (levels.sum() + 1e-300) + _FAINTEST)
