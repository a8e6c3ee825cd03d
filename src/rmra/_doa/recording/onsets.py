"""The moments at which a sound sets in, before its echoes have arrived.

Hearing locates sound in a room this way (the precedence effect). In each frequency, the frames are
kept whose power rises most above that of the frames just before.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from rmra._doa.directions import Floats
from rmra._doa.recording.samples import runs_of_frames
from rmra._doa.wavefronts import Phasors
from rmra._input.recordings.sound import Sound

# Limits on time and memory.
MOST_WAVELENGTHS = 1000  # Across the array. A longer one gets no onsets: its search takes hours.
_RUN_FRAMES, _RUN_VALUES = 512, 1 << 22  # The most that are judged together, and their samples.
_MOST_ONSETS, _MOST_LONG_FRAMES = 12_000, 48
# Empirical, checked by `doa_sound.py sources` and `doa_rooms.py`.
_CYCLES = 34  # In a frame, of the band's top: 8 ms at 4.3 kHz. Longer frames hold more echo.
_SPEECH_FRAME, _AUDIBLE = 0.006, 24_000  # Seconds and hertz. Speech needs this long a frame.
_HOPS = 4  # In a frame.
_NEAREST, _FARTHEST = 2, 12  # The hops back that a frame must rise above.
_SHARE, _FEWEST = 0.05, 3  # Of the frames in a run, in each frequency.
_ROUNDING = 1e-6  # Of the loudest bin's power.
_STEADY = 0.03  # The weight of a sound that does not rise at all, against one out of silence.
_LONGER = 16  # A long frame over an onset's, so that it holds both a sound and its early echoes.


@dataclass(frozen=True)
class Onsets:
    """Cells of the spectrogram, a row for each.

    `phases` has a phasor of magnitude 1 for each sensor, and `magnitudes` its true one over the
    sensors' RMS. `centres` are the frequencies of the cells' bins, and `frequencies` those of the
    sound in them. `times` are in seconds. `weights` say how far a cell is to be trusted: 1 for a
    sound out of silence at the top of the band.
    """

    phases: Phasors
    magnitudes: NDArray[np.float32]
    centres: Floats
    frequencies: Floats
    times: Floats
    weights: Floats

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, rows: NDArray[Any]) -> "Onsets":
        return Onsets(*(getattr(self, each.name)[rows] for each in fields(self)))

    def __add__(self, other: "Onsets") -> "Onsets":
        names = (each.name for each in fields(self))
        return Onsets(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))

    def of_channels(self, keep: list[int]) -> "Onsets":
        return replace(self, phases=self.phases[:, keep], magnitudes=self.magnitudes[:, keep])

    def sample(self, most: int) -> "Onsets":
        """At most so many, drawn by weight, so that every part of the recording has its share."""
        if len(self) <= most:
            return self
        priority = self.weights / np.random.default_rng(0).random(len(self))
        return self[np.sort(np.argpartition(-priority, most)[:most])]


def find_onsets(sound: Sound, rows: list[int], band: tuple[float, float], span: float) -> Onsets:
    """`span` is the time that sound takes across the array. A long recording gives a sample."""
    if span * band[1] > MOST_WAVELENGTHS:
        none = np.zeros((0, len(rows)), dtype=np.complex64)
        return Onsets(none, none.real, *np.zeros((4, 0)))
    # Each entry of `levels` stands for twice as many runs as the next, as in a binary counter.
    levels: list[tuple[int, Onsets]] = []
    for found in _by_run(sound, rows, band, span):
        runs = 1
        while levels and levels[-1][0] == runs:
            runs, found = 2 * runs, (levels.pop()[1] + found).sample(_MOST_ONSETS)
        levels.append((runs, found))
    return sum((each for _, each in levels[1:]), levels[0][1]).sample(_MOST_ONSETS)


def frame_seconds(top: float, span: float) -> float:
    """Short, but long enough that all sensors hear the same part of a sound."""
    return max(_CYCLES / top, 2 * span, _SPEECH_FRAME if top <= _AUDIBLE else 0)


def long_spectra(
    sound: Sound, rows: list[int], band: tuple[float, float], onsets: Onsets, seconds: float
) -> tuple[Floats, NDArray[Any]]:
    """Where most onsets are: frequencies, and spectra by frequency, sensor and frame.

    `seconds` is the length of an onset's frame.
    """
    from scipy.fft import next_fast_len, rfft

    rate = sound.sample_rate
    hop = min(next_fast_len(round(_LONGER * seconds * rate / 2), real=True), sound.length // 4)
    frequencies = np.fft.rfftfreq(2 * hop, 1 / rate)
    is_in = (frequencies >= band[0] - rate / hop) & (frequencies <= band[1] + rate / hop)
    at = np.maximum(np.round(onsets.times * rate / hop).astype(int) - 1, 0)
    most = int(np.clip(_RUN_VALUES // (is_in.sum() * len(rows)), 4, _MOST_LONG_FRAMES))
    activity = np.bincount(at, onsets.weights, sound.length // hop)
    chosen, window = set(np.argsort(-activity)[:most].tolist()), np.hanning(2 * hop)
    frames = enumerate(runs_of_frames(sound, rows, 2 * hop, hop, 1))
    windowed = (samples * window.astype(np.float32) for index, samples in frames if index in chosen)
    spectra = np.stack([rfft(samples)[:, is_in].T for samples in windowed], axis=2)
    return frequencies[is_in], spectra / (np.abs(spectra).max() or 1)


def _by_run(
    sound: Sound, rows: list[int], band: tuple[float, float], span: float
) -> Iterator[Onsets]:
    from scipy.fft import next_fast_len, rfft

    rate = sound.sample_rate
    seconds = frame_seconds(band[1], span)
    hop = min(next_fast_len(round(seconds * rate / _HOPS), real=True), sound.length // (_HOPS + 2))
    frame = _HOPS * hop
    last = int(np.clip(band[1] * frame / rate, 2, frame // 2 - 1))
    first = int(np.clip(round(band[0] * frame / rate), 2, last))  # An offset leaks into bin 1.
    centres = np.arange(first, last + 1) * rate / frame
    window = np.hanning(frame + 1)[:-1].astype(np.float32)
    count = int(np.clip(_RUN_VALUES // (frame * len(rows)), _FEWEST / _SHARE, _RUN_FRAMES))
    past, start = None, 0
    for samples in runs_of_frames(sound, rows, frame, hop, count):
        frames = sliding_window_view(samples, frame, axis=1)[:, ::hop]
        spectra = rfft(frames * window)[:, :, first : last + 1].transpose(2, 1, 0)
        spectra = np.ascontiguousarray(spectra, dtype=complex)
        power = np.einsum("btn,btn->bt", spectra.view(float), spectra.view(float)) / len(rows)
        if past is None:
            past = np.repeat(np.median(power, axis=1, keepdims=True), _FARTHEST, axis=1)
        history = np.concatenate([past, power], axis=1)
        past = history[:, -_FARTHEST:]
        times = ((start + np.arange(power.shape[1])) * hop + frame / 2) / rate
        start += power.shape[1]
        yield _select(spectra, history, centres, times, hop / rate)


def _select(
    spectra: NDArray[np.complex128], history: Floats, centres: Floats, times: Floats, hop: float
) -> Onsets:
    """`spectra` is bins by frames by sensors. `history` is its power, with earlier frames first."""
    power, frames = history[:, _FARTHEST:] + 1e-300, len(times)
    before = np.max([history[:, at : at + frames] for at in range(_FARTHEST - _NEAREST + 1)], 0)
    fresh = 1 - before / np.maximum(power, 1e-9 * before)
    clear = np.maximum(1 - _noise_ceiling(spectra, power)[:, None] / np.maximum(power, 1e-200), 0)
    count = min(frames, max(_FEWEST, round(_SHARE * frames)))
    at = np.argpartition(np.where(clear > 0, -fresh, np.inf), count - 1, axis=1)[:, :count].ravel()
    bins = np.repeat(np.arange(len(centres)), count)

    # The phase that a cell gains in one hop gives the frequency of its sound. The bin's centre
    # would put a tone or a harmonic degrees off.
    cells = spectra[bins, at]
    later = spectra[bins, np.minimum(at + 1, frames - 1)] * (at + 1 < frames)[:, None]
    earlier = spectra[bins, at - 1] * (at > 0)[:, None]
    gain = (later * cells.conj() + cells * earlier.conj()).sum(axis=1)
    offsets = np.angle(gain * np.exp(-2j * np.pi * centres[bins] * hop)) / (2 * np.pi * hop)
    # Sound leaks into a bin d away with up to 1/d⁶ of its power, and rounding into every bin.
    away = np.r_[-10:-1, 2:11]
    beside = np.pad(power, ((10, 10), (0, 0)))[bins[:, None] + away + 10, at[:, None]]
    leaked = np.maximum((beside / away**6).max(axis=1), _ROUNDING * power.max(axis=0)[at])
    is_own = (np.abs(offsets) * _HOPS * hop < 1.5) & (power[bins, at] > leaked)

    weights = (_STEADY + np.maximum(fresh[bins, at], 0) ** 2) * clear[bins, at] * is_own
    weights *= centres[bins] / centres[-1]  # High frequencies resolve more.
    phases = np.exp(1j * np.angle(cells)).astype(np.complex64) * (cells != 0)
    magnitudes = (np.abs(cells) / np.sqrt(power[bins, at, None])).astype(np.float32)
    found = Onsets(phases, magnitudes, centres[bins], centres[bins] + offsets, times[at], weights)
    return found[weights > 0]


def _noise_ceiling(spectra: NDArray[np.complex128], power: Floats) -> Floats:
    """For each bin, the power that the sensors' own noise passes in one frame of ten thousand.

    The noise is no louder than the quiet frames, nor than the covariance's smallest eigenvalue,
    which for n sensors and t independent frames is about (1 − √(n/t))² of it (Marchenko-Pastur).
    """
    apart = spectra[:, :: _HOPS // 2]
    _, frames, sensors = apart.shape
    if frames <= sensors:
        return np.zeros(len(spectra))
    least = np.linalg.eigvalsh(apart.transpose(0, 2, 1) @ apart.conj() / frames)[:, 0]
    least /= max(1 - np.sqrt(sensors / frames), 0.3) ** 2
    noise = np.clip(least, 0, np.quantile(power, 0.3, axis=1))
    # The Wilson-Hilferty quantile of a mean of n exponential variables, at 3.7 deviations.
    return np.asarray(noise * (1 + 3.7 / (3 * np.sqrt(sensors))) ** 3)
