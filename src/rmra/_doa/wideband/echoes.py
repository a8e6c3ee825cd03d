"""Whether the sound from two places is the same sound, heard twice.

One beam listens to each place, with a null on the other. The inverse transform of their coherence
peaks at the delay between a sound and its echo, and stays near 0 for sources of their own
(G. C. Carter, A. H. Nuttall and P. G. Cable, "The smoothed coherence transform", Proc. IEEE, 1973).
"""

import numpy as np

from rmra._doa.directions import Floats
from rmra._doa.recording.sound import SoundRecording

# Empirical. In simulated rooms, separate sources have a likeness near 0.09, and echoes near 0.4.
ALIKE = 0.25
_CYCLES = 3  # Of the band's top, in the shortest delay of an echo.
_LOADING = 0.05  # Softens the null where the array cannot tell the two places apart.


def chance_likeness(recording: SoundRecording) -> float:
    """What unrelated sounds stay below: six standard errors of a mean over all the cells."""
    bins, _, frames = recording.long_spectra[1].shape
    return float(6 / np.sqrt(bins * frames))


def likeness(recording: SoundRecording, first: Floats, second: Floats) -> tuple[float, float]:
    """How alike two places sound, from 0 to 1, and the seconds by which the second is later.

    The delay is 0 if it is so short that the two may be one wave, seen in two beams.
    """
    frequencies, spectra = recording.long_spectra
    steering = [recording.wavefronts.steering(each, frequencies) for each in (first, second)]
    adjoint = np.stack(steering, axis=1).conj()
    gram = adjoint @ adjoint.conj().transpose(0, 2, 1) / adjoint.shape[2]
    beams = np.linalg.solve(gram + _LOADING * np.eye(2), adjoint @ spectra)
    one, other = beams[:, 0], beams[:, 1]
    levels = np.linalg.norm(one, axis=1) * np.linalg.norm(other, axis=1)
    coherence = (other * one.conj()).sum(axis=1) / (levels + 1e-100)
    weights = 1 - np.abs(gram[:, 0, 1]) ** 2
    size = 4 * len(coherence)
    by_delay = np.abs(np.fft.ifft(weights * coherence, size)) * size / (weights.sum() + 1e-9)
    peak = int(by_delay.argmax())
    delay = float(np.fft.fftfreq(size, frequencies[1] - frequencies[0])[peak])
    return float(by_delay[peak]), delay if abs(delay) > _CYCLES / recording.band[1] else 0.0
