"""Coarray MUSIC over a band: each frequency bin votes for the directions in its signal subspace.

This is incoherent wideband MUSIC (M. Wax, T.-J. Shan and T. Kailath, "Spatio-temporal spectral
analysis by eigenstructure methods", IEEE Trans. ASSP, 1984), on the coarray. It takes the sources
to be far and free of echo, and in return it can place more of them than there are sensors.
"""

import numpy as np

from rmra._doa.channels import Channels
from rmra._doa.diagnosis.count import clear_sources
from rmra._doa.diagnosis.redundancy import Redundancy
from rmra._doa.estimators.music import Music, null_spectrum
from rmra._doa.estimators.planar_music import PlanarMusic
from rmra._doa.grid import HALF_WAVELENGTH
from rmra._doa.model import Floats
from rmra._doa.request import Request
from rmra._doa.sound import planar_music
from rmra._doa.sound.bins import Bins
from rmra._doa.sound.interface import Finding, Hearing
from rmra._doa.sound.votes import PROMINENT, finding_of, vote
from rmra._doa.sound.wavefront import far_places

_MAX_LAGS = 128  # Four to eight times as many bins each have an eigendecomposition.
_ANGLES = np.arange(-4500, 4501) / 50
_SINES = np.sin(np.radians(_ANGLES))
# Echo bends the signal subspace and adds dimensions to it, so it takes softer votes.
_ECHO_SOFTNESS, _ECHO_SOURCES = 0.7, 3


def for_sound(request: Request, channels: Channels) -> Music | PlanarMusic:
    if channels.is_planar:
        return PlanarMusic(channels.alive, request.augmentation, "spectrum", HALF_WAVELENGTH)
    return Music(channels.alive, request.augmentation, "spectrum", _MAX_LAGS)


def locate(
    hearing: Hearing, sources: int | None, music: Music | PlanarMusic, has_echo: bool
) -> Finding:
    """With `has_echo` the votes on a line are softer, for sound that does not fit the model."""
    if isinstance(music, PlanarMusic):
        return planar_music.locate(hearing, sources, music)
    pairs = Redundancy(hearing.channels.alive)
    by_bin = _votes(hearing.bins, music, pairs, hearing.transit, has_echo)
    votes = by_bin.sum(axis=0)
    peaks, prominent = _peaks(votes)
    sines = _SINES[peaks[: max(sources or 0, min(prominent, music.lags))]]

    def around(index: int, axis: int, step: float) -> Floats:
        near = np.clip(sines[index], step - 1, 1 - step) + step * np.array([-1, 0, 1])
        at = np.interp(near, _SINES, np.arange(len(_SINES)))
        low = np.minimum(at.astype(int), len(_SINES) - 2)
        return np.transpose(by_bin[:, low] + (at - low) * (by_bin[:, low + 1] - by_bin[:, low]))

    spectrum = _ANGLES.copy(), votes
    return finding_of(
        hearing, music.method, far_places(sines), prominent, sources, around, spectrum
    )


def _votes(bins: Bins, music: Music, pairs: Redundancy, transit: float, has_echo: bool) -> Floats:
    """For each bin that holds more than noise, its votes for all the angles.

    No bin counts by its power, so a loud source drowns no other. Higher bins resolve more and
    count more, except in echo, which does most harm to them.
    """
    fewest = min(_ECHO_SOURCES, (music.lags + 1) // 2) if has_echo else 1
    votes = []
    for unit, frequency, snapshots in zip(*bins.active[:3], strict=True):
        sources = max(fewest, clear_sources(music, unit, pairs, snapshots))
        phases, null = null_spectrum(music.null_polynomial(unit, sources))
        seen = (2 * np.pi * frequency * transit * _SINES + np.pi) % (2 * np.pi) - np.pi
        outside = np.interp(seen, phases, null) / (music.lags + 1)
        votes.append(vote(outside, _ECHO_SOFTNESS) if has_echo else frequency * vote(outside))
    return np.reshape(votes, (-1, len(_ANGLES)))


def _peaks(votes: Floats) -> tuple[np.ndarray, int]:
    """Their indices from the most prominent down, and how many are prominent as a source is."""
    from scipy.signal import find_peaks

    last = len(votes) - 1  # Mirrored at both ends, so that a source at endfire is a peak too.
    at, shape = find_peaks(np.pad(votes, last, "reflect"), prominence=0)
    is_own = (at >= last) & (at <= 2 * last)
    at, prominence = at[is_own] - last, shape["prominences"][is_own]
    prominent = prominence > PROMINENT * prominence.max(initial=0)
    return at[np.argsort(-prominence)], int(prominent.sum())
