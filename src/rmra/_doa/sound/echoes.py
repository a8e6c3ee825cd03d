"""Whether the sound from two places is the same sound, heard twice.

One beam listens to each place, with a null on the other. The inverse transform of their coherence
peaks at the delay between a sound and its echo, and stays near 0 for sources of their own
(G. C. Carter, A. H. Nuttall and P. G. Cable, "The smoothed coherence transform", Proc. IEEE, 1973).
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmra._doa.model import Floats
from rmra._doa.sound.bins import runs_of_frames
from rmra._doa.sound.interface import Hearing
from rmra._doa.sound.onsets import frame_seconds

_LONGER = 16  # Than an onset's frame, so that a frame holds both a sound and its early echoes.
_MOST_FRAMES, _MOST_VALUES = 48, 1 << 22
_CYCLES = 3  # Of the band's top, in the shortest delay of an echo.
_LOADING = 0.05  # Softens the null where the array cannot tell the two places apart.


class Echoes:
    """Long spectra of the parts of a recording that have the most onsets."""

    def __init__(self, hearing: Hearing) -> None:
        self._hearing = hearing

    @cached_property
    def spectra(self) -> tuple[Floats, NDArray[Any]]:
        """The frequencies, and the spectra by frequency, sensor and frame."""
        from scipy.fft import next_fast_len, rfft

        hearing = self._hearing
        sound, rows, band, onsets = (
            hearing.sound,
            hearing.channels.rows,
            hearing.band,
            hearing.onsets,
        )
        rate, geometry = sound.sample_rate, hearing.geometry
        wanted = round(_LONGER * frame_seconds(band[1], geometry.span) * rate / 2)
        hop = min(next_fast_len(wanted, real=True), sound.length // 4)
        frequencies = np.fft.rfftfreq(2 * hop, 1 / rate)
        is_in = (frequencies >= band[0] - rate / hop) & (frequencies <= band[1] + rate / hop)
        at = np.maximum(np.round(onsets.times * rate / hop).astype(int) - 1, 0)
        most = int(np.clip(_MOST_VALUES // (is_in.sum() * len(rows)), 4, _MOST_FRAMES))
        activity = np.bincount(at, onsets.weights, sound.length // hop)
        chosen = set(np.argsort(-activity)[:most].tolist())
        window = np.hanning(2 * hop).astype(np.float32)
        spectra = [
            rfft(samples * window)[:, is_in].T
            for index, samples in enumerate(runs_of_frames(sound, rows, 2 * hop, hop, 1))
            if index in chosen
        ]
        stacked = np.stack(spectra, axis=2)
        return frequencies[is_in], stacked / (np.abs(stacked).max() or 1)

    @property
    def chance(self) -> float:
        """The likeness that unrelated sounds stay below, in a recording of this length."""
        bins, _, frames = self.spectra[1].shape
        return float(6 / np.sqrt(bins * frames))

    def between(self, first: Floats, second: Floats) -> tuple[float, float]:
        """How alike two places sound, from 0 to 1, and the seconds by which the second is later.

        The delay is 0 if it is so short that the two may be one wave, seen in two beams.
        """
        (frequencies, spectra), geometry = self.spectra, self._hearing.geometry
        steering = [geometry.steering(each, frequencies) for each in (first, second)]
        adjoint = np.stack(steering, axis=1).conj()
        gram = adjoint @ adjoint.conj().transpose(0, 2, 1) / adjoint.shape[2]
        beams = np.linalg.solve(gram + _LOADING * np.eye(2), adjoint @ spectra)
        one, other = beams[:, 0], beams[:, 1]
        levels = np.linalg.norm(one, axis=1) * np.linalg.norm(other, axis=1)
        coherence = (other * one.conj()).sum(axis=1) / (levels + 1e-100)
        weights = 1 - np.abs(gram[:, 0, 1]) ** 2
        size = 4 * len(coherence)
        likeness = np.abs(np.fft.ifft(weights * coherence, size)) * size / (weights.sum() + 1e-9)
        peak = int(likeness.argmax())
        delay = float(np.fft.fftfreq(size, frequencies[1] - frequencies[0])[peak])
        return float(likeness[peak]), delay * (abs(delay) > _CYCLES / self._hearing.band[1])
