"""Steady sources that a stronger one hides in a room, where no onset sets them apart.

In long frames, a source and its early echoes are coherent with a beam that listens to it. Taking
out all that is coherent with the beams A leaves R − R·A·(AᴴRA)⁻¹·AᴴR of each bin's covariance R
(P. Sijtsma, "CLEAN based on spatial source coherence", 2007). The strongest wavefronts that are
left then stand in for onsets.
"""

from dataclasses import replace
from itertools import islice

import numpy as np

from rmra._doa.model import Floats
from rmra._doa.sound.echoes import Echoes
from rmra._doa.sound.interface import Finding, Hearing
from rmra._doa.sound.onsets import Onsets
from rmra._doa.sound.precision import Precision
from rmra._doa.sound.steered import Scan, Source
from rmra._doa.sound.wavefront import separations

FEWEST_SENSORS = 8  # That can pull steady sources apart.
_ARRIVALS, _STRONG, _ALIKE = 4, 0.15, 0.25  # Peaks that may be one sound; their score and likeness.
# A source's mean match over its likeness to the others. In simulated rooms, what a source leaves
# behind stays below 0.12. A source that was asked for gets the benefit of a doubt.
_OWN, _OWN_IF_ASKED, _LEAST_LIKENESS = 0.125, 0.1, 0.08
_ECHO = 0.35  # Of likeness. Sources that lie close together reach 0.3.
_SAME = 0.05  # Sines this close, about 3°, are one source.


def with_hidden(hearing: Hearing, finding: Finding, sources: int | None, most: int) -> Finding:
    """`finding`, with any hidden sources in place of those that its onsets do not bear out."""
    bins, echoes = hearing.bins, Echoes(hearing)
    if not bins.is_steady or bins.has_only_tones or len(hearing.channels.alive) < FEWEST_SENSORS:
        return finding
    known, doubtful = finding.only(finding.is_clear), finding.only(~finding.is_clear)
    while 0 < len(known.places) < (sources or most) and not finding.misfit:
        scan = Scan(hearing.search, _left_by(hearing, echoes, known.places))
        arrivals = list(islice(scan.candidates(), _ARRIVALS))
        if not arrivals or not arrivals[0][1]:
            break
        source = _earliest(echoes, [each for each, _ in arrivals])
        match = arrivals[0][0].gains.sum() / scan.onsets.weights.sum()
        likeness = max(_LEAST_LIKENESS, *(echoes.between(p, source.place)[0] for p in known.places))
        if likeness > _ECHO or separations(known.places, source.place[None]).min() < _SAME:
            break
        is_clear = match / likeness > (_OWN_IF_ASKED if sources else _OWN)
        if not (is_clear or sources):
            break
        precision = Precision.of(scan, source, [])
        known = replace(
            known,
            places=np.vstack([known.places, precision.place]),
            margins=np.vstack([known.margins, precision.margins]),
            is_clear=np.append(known.is_clear, is_clear),
            times=np.vstack([known.times, known.times[0]]),
        )
    return known.followed_by(doubtful.only(slice(max((sources or 0) - len(known.places), 0))))


def _left_by(hearing: Hearing, echoes: Echoes, places: Floats) -> Onsets:
    """For each frequency of the long frames, the strongest wavefront without these sources."""
    frequencies, spectra = echoes.spectra
    covariances = spectra.astype(complex) @ spectra.conj().transpose(0, 2, 1)
    beams = np.stack([hearing.geometry.steering(each, frequencies) for each in places], axis=2)
    heard = covariances @ beams
    inverse = np.linalg.pinv(beams.conj().transpose(0, 2, 1) @ heard, 1e-6, hermitian=True)
    values, vectors = np.linalg.eigh(
        covariances - heard @ inverse @ heard.conj().transpose(0, 2, 1)
    )
    waves, clarity = vectors[:, :, -1], 1 - values[:, -2] / np.maximum(values[:, -1], 1e-30)
    centres = np.unique(hearing.onsets.centres)  # The search has its tables for these.
    return Onsets(
        np.exp(1j * np.angle(waves)).astype(np.complex64),
        (np.abs(waves) * np.sqrt(waves.shape[1])).astype(np.float32),
        centres[np.abs(frequencies[:, None] - centres).argmin(axis=1)],
        frequencies,
        np.zeros(len(frequencies)),
        frequencies / frequencies[-1] * np.clip(clarity, 1e-6, 1),
    )


def _earliest(echoes: Echoes, peaks: list[Source]) -> Source:
    """The first peak, or one that has the same sound sooner: floor and ceiling can outweigh it."""
    first, delays = peaks[0], {0: 0.0}
    for index, peak in enumerate(peaks[1:], 1):
        likeness, delay = echoes.between(first.place, peak.place)
        if likeness > _ALIKE and peak.gains.sum() > _STRONG * first.gains.sum():
            delays[index] = delay
    return peaks[min(delays, key=delays.__getitem__)]
