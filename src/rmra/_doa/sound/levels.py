"""What the samples themselves show: empty, clipped and copied channels, and levels over time."""

import numpy as np
from numpy.typing import NDArray

from rmra._doa.channels import fault_of
from rmra._doa.model import Floats

_MOST_BLOCKS = 2000
_CLIPPED = 0.005  # The share of the samples that must lie at a channel's very peak.
_NEAR_PEAK = 0.9
# The share of the samples near the peak. Gaussian noise and speech have far fewer there, and a
# tone has 29%. Wrapping fills the range evenly, which gives up to 10%.
_WRAPPED = (0.004, 0.2)
_JUMPS = 0.001  # The share of the steps between samples that must span most of the range.


class Levels:
    """Statistics of each channel, gathered while a recording is read."""

    def __init__(self, channels: int, frames: int, per_block: int) -> None:
        """A block of time has `per_block` of the `frames`, or more in a long recording."""
        self._low, self._high = np.full(channels, np.inf), np.full(channels, -np.inf)
        self._samples = 0
        self._runs: list[Floats] = []  # For each run: its peak, and the four counts.
        self._frames, self._per_block = 0, max(per_block, frames // _MOST_BLOCKS + 1)
        self._blocks: list[Floats] = []
        self._gram = np.zeros((channels, channels))

    def add_samples(self, samples: NDArray[np.float32]) -> None:
        low, high = samples.min(axis=1, keepdims=True), samples.max(axis=1, keepdims=True)
        self._low, self._high = np.minimum(self._low, low[:, 0]), np.maximum(self._high, high[:, 0])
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

    def add_powers(self, powers: Floats) -> None:
        """`powers` is bins by channels by frames."""
        blocks = (self._frames + np.arange(powers.shape[2])) // self._per_block
        self._frames += powers.shape[2]
        self._blocks += [
            np.zeros(powers.shape[1]) for _ in range(len(self._blocks), blocks[-1] + 1)
        ]
        for block, level in zip(blocks, np.sqrt(powers).sum(axis=0).T, strict=True):
            self._blocks[block] += level

    @property
    def is_finite(self) -> NDArray[np.bool_]:
        return np.asarray(np.isfinite(self._low) & np.isfinite(self._high))

    @property
    def by_block(self) -> Floats:
        """A row for each channel, with its level in each block of time: the sum of its magnitudes.

        Power would follow the loudest harmonic, which a room makes 7 dB softer at some sensors.
        """
        return np.transpose(self._blocks)

    def empty(self) -> dict[int, str]:
        """The channels that hold no signal at all, by index, and why."""
        is_stuck = self._low == self._high
        found = map(fault_of, self.is_finite, is_stuck & (self._low == 0), is_stuck)
        return {index: fault for index, fault in enumerate(found) if fault}

    def overloads(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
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

    def copies(self) -> NDArray[np.bool_]:
        """For each two channels, whether one is the other, up to a gain and an offset."""
        level = np.sqrt(np.diag(self._gram)) + 1e-300
        with np.errstate(invalid="ignore"):
            return np.asarray(self._gram / level / level[:, None] > 1 - 1e-7)
