"""From sampled sound to a covariance for each frequency bin, a block of samples at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._doa.estimators.interface import noise_ceiling
from rmra._doa.model import Complexes, Floats
from rmra._doa.sound.levels import Levels
from rmra._input.recordings.sound import Sound

MAX_BIN_VALUES = 1 << 22  # Bins times channels squared.
_BLOCK_VALUES = 1 << 20
_TONE_BINS = 20
_ROUNDING = 1e-9  # Of the loudest bin's power. Rounding a tone gives harmonics below this.
FEWEST_SAMPLES = 96
_SHORTEST_FRAME, _FEWEST_FRAMES, _FEWEST_CYCLES = 64, 8, 10
_STEADY = 0.25  # Snapshots per frame: 0.4 to 0.75 for noise and tones, about 0.1 for speech.
_FIRST_BIN = 3  # The lowest that an offset does not leak into.


@dataclass(frozen=True)
class Bins:
    """For each bin: the covariance, the frequency of its sound, and its worth in snapshots.

    The diagonals of the covariances add up to each channel's mean square within the band. `share`
    is the part of the recording's power that this is, and `frames` the number of frames.
    """

    covariances: Complexes
    frequencies: Floats
    snapshots: Floats
    frames: int
    share: float

    @property
    def is_steady(self) -> bool:
        """Whether most frames hold a share of the sound, as with noise and not with speech."""
        worth = self.active.snapshots
        return bool(len(worth) and np.median(worth) > _STEADY * self.frames)

    @property
    def has_only_tones(self) -> bool:
        """Whether so few bins hold the sound that its echo does not average out."""
        powers = np.einsum("bii->b", self.covariances).real
        return bool(min(len(self.active.units), (powers > 1e-4 * powers.max()).sum()) < _TONE_BINS)

    @cached_property
    def active(self) -> "ActiveBins":
        powers = np.einsum("bii->b", self.covariances).real / (size := self.covariances.shape[1])
        units = self.covariances / np.maximum(powers, 1e-300)[:, None, None]
        values, vectors = np.linalg.eigh(units)
        keep = values[:, -1] > [noise_ceiling(size, each) for each in self.snapshots]
        keep &= powers > _ROUNDING * powers.max()
        frequencies, snapshots = self.frequencies[keep], self.snapshots[keep]
        return ActiveBins(units[keep], frequencies, snapshots, values[keep], vectors[keep])


class ActiveBins(NamedTuple):
    """The bins that hold more than noise: covariances of power 1, with ascending eigenvalues."""

    units: Complexes
    frequencies: Floats
    snapshots: Floats
    values: Floats
    vectors: Complexes


def analyse(
    sound: Sound,
    rows: list[int],
    band: tuple[float, float],
    seconds: float,
) -> tuple[Bins, Levels]:
    """Hann frames of at least `seconds`, which overlap by half, and what the samples show."""
    from scipy.fft import rfft

    frame = _frame_length(sound, seconds, band[1])
    width = sound.sample_rate / frame
    if band[1] < _FIRST_BIN * width:
        raise RmraError(
            f"the band ends at {band[1]:.3g} Hz, below what {frame:,} samples resolve; check "
            f"{arg('frequencies')} and the unit of {arg('pitch')}"
        )
    first = min(max(_FIRST_BIN, round(band[0] / width)), frame // 2 - 1)
    last = max(first, min(int(band[1] / width), frame // 2 - 1))
    count, size = last - first + 1, len(rows)
    if max(count * size, frame // 4) * size > MAX_BIN_VALUES:
        raise RmraError(
            f"{count:,} bins of {size} channels, in frames of {frame:,} samples, are past the "
            f"limit on memory; check {arg('pitch')}, or narrow {arg('frequencies')}"
        )
    total, pull = np.zeros((2, count, size, size), dtype=complex)
    sums, squares, frames = np.zeros(count), np.zeros(count), 0
    hop, whole = frame // 2, np.zeros(size)
    levels = Levels(size, sound.length // hop, max(4, round(2 * seconds * sound.sample_rate / hop)))
    for samples in runs_of_frames(sound, rows, frame, hop, max(1, _BLOCK_VALUES // (size * hop))):
        levels.add_samples(samples)
        samples = np.where(levels.is_finite[:, None], samples, 0)
        plain = rfft(sliding_window_view(samples, frame, axis=1)[:, ::hop])
        plain = plain[:, :, first - 1 : last + 2].transpose(2, 0, 1).astype(complex, order="C")
        # On a plain spectrum, the Hann window and its derivative are three taps each.
        hann, slope = plain[1:-1] / 2 - (plain[:-2] + plain[2:]) / 4, (plain[:-2] - plain[2:]) / 4
        adjoint = hann.conj().transpose(0, 2, 1)
        total += hann @ adjoint
        pull += slope @ adjoint
        powers = np.abs(hann) ** 2
        levels.add_powers(powers)
        power = np.median(powers, axis=1)
        sums, squares = sums + power.sum(axis=1), squares + (power**2).sum(axis=1)
        # By Parseval, what all the bins of these Hann frames would hold.
        whole += samples.var(axis=1) * (3 / 16 * frame**2 * hann.shape[2])
        frames += hann.shape[2]
    if not frames:
        raise RmraError("the recording ends before its first frame")
    share = float(np.median(np.einsum("bii->i", total).real / np.maximum(whole, 1e-300)))
    shift = _shifts(total, pull)
    total[np.abs(shift) > 1] = 0  # It holds leakage from a tone that nearer bins have.
    # Speech has its power in a few loud frames, so frames of powers p are worth (Σp)² / Σp²
    # snapshots. Overlapping frames share a quarter of theirs.
    snapshots = np.maximum(1, 0.75 * sums**2 / np.maximum(squares, 1e-300))
    total /= 3 / 16 * frame**2 * frames
    return Bins(
        total, (np.arange(first, last + 1) + shift) * width, snapshots, frames, share
    ), levels


def _shifts(total: Complexes, pull: Complexes) -> Floats:
    """How many bins the sound in each lies from its centre, which can move an angle by degrees.

    This is frequency reassignment (F. Auger and P. Flandrin, IEEE Trans. Signal Processing, 1995):
    `pull` is the covariance `total` with the window's derivative on one side. Only pairs of
    different channels count, as a channel's own noise would draw the result to the centre.
    """
    level = np.sqrt(np.einsum("bii->bi", total).real) + 1e-100
    scale = (1 - np.eye(total.shape[1])) / level[:, :, None] / level[:, None, :]
    unit = total * scale
    moment = (pull * scale * unit.conj()).real.sum(axis=(1, 2))
    return np.asarray(moment / ((np.abs(unit) ** 2).sum(axis=(1, 2)) + 1e-100))


def _frame_length(sound: Sound, seconds: float, top: float) -> int:
    """A power of two, and shorter than asked if the recording would give too few frames.

    A very short recording, as of one pulse, has fewer still, so that they resolve the band's `top`.
    """
    if sound.length < FEWEST_SAMPLES:
        raise RmraError(f"the recording is too short: it has {sound.length} samples per channel")
    least = min(max(_SHORTEST_FRAME, round(_FEWEST_CYCLES * sound.sample_rate / top)), sound.length)
    most = max(2 * sound.length // (_FEWEST_FRAMES + 1), least)
    wanted = max(4 * _SHORTEST_FRAME, round(min(seconds * sound.sample_rate, most)))
    return 1 << min((wanted - 1).bit_length(), most.bit_length() - 1)


def runs_of_frames(
    sound: Sound, rows: list[int], frame: int, hop: int, count: int
) -> Iterator[NDArray[np.float32]]:
    """The samples of `count` frames at a time, and at the end those of the whole frames left."""
    size, left = (count - 1) * hop + frame, np.zeros((len(rows), 0), dtype=np.float32)
    for block in sound.blocks(max(hop, _BLOCK_VALUES // sound.channels)):
        left = np.concatenate([left, block[rows]], axis=1, dtype=np.float32)
        while left.shape[1] >= size:
            yield left[:, :size]
            left = left[:, count * hop :]
    if left.shape[1] >= frame:
        yield left[:, : left.shape[1] // hop * hop]
