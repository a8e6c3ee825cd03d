"""Steady sources that a stronger one hides in a room, where no onset sets them apart.

In long frames, a source and its early echoes are coherent with a beam that listens to it. Taking
out all that is coherent with the beams A leaves R − R·A·(AᴴRA)⁻¹·AᴴR of each bin's covariance R
(P. Sijtsma, "CLEAN based on spatial source coherence", 2007). The strongest wavefronts that are
left then stand in for onsets.
"""

from dataclasses import replace
from itertools import islice

import numpy as np

from rmra._doa.directions import Floats
from rmra._doa.recording.onsets import Onsets
from rmra._doa.recording.sound import SoundRecording
from rmra._doa.sources import Sources
from rmra._doa.wideband.echoes import ALIKE, likeness
from rmra._doa.wideband.precision import assessed
from rmra._doa.wideband.steered import Beam, Scan

# Empirical, checked by the rows of noise in `doa_sound.py sources`.
FEWEST_SENSORS = 8  # That can pull steady sources apart.
_ARRIVALS, _STRONG = 4, 0.15  # Peaks that may be one sound, and their least share of its score.
# A source's mean match over its likeness to the others. In simulated rooms, what a source leaves
# behind stays below 0.12. A source that was asked for gets the benefit of a doubt.
_OWN, _OWN_IF_ASKED, _LEAST_LIKENESS = 0.125, 0.1, 0.08
_ECHO = 0.35  # Of likeness. Sources that lie close together reach 0.3.
_SAME = 0.05  # Sines this close, about 3°, are one source.


def with_hidden(recording: SoundRecording, found: Sources, sources: int | None) -> Sources:
    """`found`, with any hidden sources in place of those that its onsets do not bear out."""
    sensors = len(recording.channels.working)
    if not recording.is_steady or recording.has_only_tones or sensors < FEWEST_SENSORS:
        return found
    known, doubtful = found[found.is_clear], found[~found.is_clear]
    while 0 < len(known) < (sources or sensors - 1) and found.fits:
        scan = Scan(recording.search, _left_by(recording, known.places))
        arrivals = list(islice(scan.candidates(), _ARRIVALS))
        if not arrivals or not arrivals[0][1]:
            break
        source = _earliest(recording, [each for each, _ in arrivals])
        match = arrivals[0][0].gains.sum() / scan.onsets.weights.sum()
        alike = max(
            _LEAST_LIKENESS, *(likeness(recording, p, source.place)[0] for p in known.places)
        )
        is_clear = match / alike > (_OWN_IF_ASKED if sources else _OWN)
        hidden = replace(
            assessed(scan, source, []), is_clear=np.array([is_clear]), times=known.times[:1]
        )
        if alike > _ECHO or known.separations(hidden).min() < _SAME or not (is_clear or sources):
            break
        known += hidden
    return known + doubtful[: max((sources or 0) - len(known), 0)]


def _left_by(recording: SoundRecording, places: Floats) -> Onsets:
    """For each frequency of the long frames, the strongest wavefront without these sources."""
    frequencies, spectra = recording.long_spectra
    covariances = spectra.astype(complex) @ spectra.conj().transpose(0, 2, 1)
    beams = np.stack([recording.wavefronts.steering(each, frequencies) for each in places], axis=2)
    heard = covariances @ beams
    inverse = np.linalg.pinv(beams.conj().transpose(0, 2, 1) @ heard, 1e-6, hermitian=True)
    values, vectors = np.linalg.eigh(covariances - heard @ inverse @ heard.conj().swapaxes(1, 2))
    waves, clarity = vectors[:, :, -1], 1 - values[:, -2] / np.maximum(values[:, -1], 1e-30)
    centres = np.unique(recording.onsets.centres)  # The search has its tables for these.
    return Onsets(
        np.exp(1j * np.angle(waves)).astype(np.complex64),
        (np.abs(waves) * np.sqrt(waves.shape[1])).astype(np.float32),
        centres[np.abs(frequencies[:, None] - centres).argmin(axis=1)],
        frequencies,
        np.zeros(len(frequencies)),
        frequencies / frequencies[-1] * np.clip(clarity, 1e-6, 1),
    )


def _earliest(recording: SoundRecording, peaks: list[Beam]) -> Beam:
    """The first peak, or one that has the same sound sooner: floor and ceiling can outweigh it."""
    first, delays = peaks[0], {0: 0.0}
    for index, peak in enumerate(peaks[1:], 1):
        alike, delay = likeness(recording, first.place, peak.place)
        if alike > ALIKE and peak.gains.sum() > _STRONG * first.gains.sum():
            delays[index] = delay
    return peaks[min(delays, key=delays.__getitem__)]
