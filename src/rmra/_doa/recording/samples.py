"""The samples of a sound, a run at a time, and the empty, clipped or copied channels in them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from rmra._base.summary import listing
from rmra._doa.directions import Flags, Floats
from rmra._input.recordings.sound import Sound

BLOCK_VALUES = 1 << 20  # In memory at once.
# Empirical, checked only by `tests/doa/test_sound_faults.py`.
_CLIPPED = 0.005  # The share of the samples that must lie at a channel's very peak.
_NEAR_PEAK = 0.9
# The share of the samples near the peak. Gaussian noise and speech have far fewer there, and a
# tone has 29%. Wrapping fills the range evenly, which gives up to 10%.
_WRAPPED = (0.004, 0.2)
_JUMPS = 0.001  # The share of the steps between samples that must span most of the range.


def runs_of_frames(
    sound: Sound, rows: list[int], frame: int, hop: int, count: int
) -> Iterator[NDArray[np.float32]]:
    """The samples of `count` frames at a time, and at the end those of the whole frames left."""
    size, left = (count - 1) * hop + frame, np.zeros((len(rows), 0), dtype=np.float32)
    for block in sound.blocks(max(hop, BLOCK_VALUES // sound.channels)):
        left = np.concatenate([left, block[rows]], axis=1, dtype=np.float32)
        while left.shape[1] >= size:
            yield left[:, :size]
            left = left[:, count * hop :]
    if left.shape[1] >= frame:
        yield left[:, : left.shape[1] // hop * hop]


class Levels:
    """Statistics of each channel's samples, gathered while a sound is read."""

    def __init__(self, channels: int) -> None:
        self.low, self.high = np.full(channels, np.inf), np.full(channels, -np.inf)
        self._samples = 0
        self._runs: list[Floats] = []  # For each run: its peak, and the four counts.
        self._gram = np.zeros((channels, channels))

    def add(self, samples: NDArray[np.float32]) -> None:
        low, high = samples.min(axis=1, keepdims=True), samples.max(axis=1, keepdims=True)
        self.low, self.high = np.minimum(self.low, low[:, 0]), np.maximum(self.high, high[:, 0])
        self._samples += samples.shape[1]
        with np.errstate(invalid="ignore", over="ignore"):
            peak = np.maximum(high, -low)
            is_near = np.abs(samples) > _NEAR_PEAK * peak
            at_peak = is_near & ((samples == low) | (samples == high))
            steps = np.diff(samples, axis=1)
            is_flat = at_peak[:, 2:] & (steps[:, 1:] == 0) & (steps[:, :-1] == 0)
            counted = (at_peak, is_flat, is_near, np.abs(steps) > 1.5 * peak)
            self._runs.append(np.array([peak[:, 0], *(np.count_nonzero(c, 1) for c in counted)]))
            few = steps[:, :: max(1, steps.shape[1] // 4096)].astype(float)
            self._gram += few @ few.T

    @property
    def is_finite(self) -> Flags:
        return np.asarray(np.isfinite(self.low) & np.isfinite(self.high))

    def overloads(self) -> tuple[Flags, Flags]:
        """For each channel, whether it is clipped, and whether it wraps by integer overflow.

        A clipped channel stays at its peak for three samples in a row, which no tone does. A
        wrapped one peaks at a power of two, is often near that peak, and jumps across its range.
        """
        runs = np.array(self._runs)
        peaks, counts = runs[:, 0], runs[:, 1:]
        peak = peaks.max(axis=0)
        loud = (counts * (peaks >= 0.99 * peak)[:, None]).sum(axis=0)
        at_peak, flat, near, jumps = loud / self._samples
        with np.errstate(divide="ignore", invalid="ignore"):
            is_full_scale = np.abs(np.log2(peak) - np.round(np.log2(peak))) < 0.015
        is_dense = (_WRAPPED[0] < near) & (near < _WRAPPED[1])
        return (at_peak > _CLIPPED) & (flat > 0), is_full_scale & is_dense & (jumps > _JUMPS)

    def copies(self) -> Flags:
        """For each two channels, whether one is the other, up to a gain and an offset."""
        level = np.sqrt(np.diag(self._gram)) + 1e-300
        with np.errstate(invalid="ignore"):
            return np.asarray(self._gram / level / level[:, None] > 1 - 1e-7)


def channels_are(rows: list[int], is_meant: Flags) -> str:
    """The start of a sentence on some of these rows of a sound."""
    if is_meant.all():
        return "All channels are"
    listed = listing(np.add(rows, 1)[is_meant], 8, ", ")
    return f"Channels {listed} are" if is_meant.sum() > 1 else f"Channel {listed} is"
