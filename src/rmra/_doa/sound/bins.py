"""From sampled sound to a covariance for each frequency bin, a block at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.progress import Progress
from rmra._base.spelling import arg
from rmra._doa.channels import fault_of
from rmra._doa.model import Complexes, Floats
from rmra._input.recordings.sound import Sound

MAX_BIN_VALUES = 1 << 22  # Bins times channels squared.
_BLOCK_VALUES = 1 << 20
_SHORTEST_FRAME, _FEWEST_FRAMES = 64, 8
_FIRST_BIN = 3  # The lowest that an offset does not leak into.


@dataclass(frozen=True)
class Bins:
    """For each bin: the covariance, the frequency of its sound, and its worth in snapshots.

    `share` is the part of the recording's power that they hold together.
    """

    covariances: Complexes
    frequencies: Floats
    snapshots: Floats
    frames: int
    share: float


def analyse(
    sound: Sound,
    rows: list[int],
    band: tuple[float, float],
    seconds: float,
    progress: Progress | None,
) -> tuple[Bins, dict[int, str]]:
    """With Hann frames of at least `seconds`. Also the rows that hold no signal, and why."""
    from scipy.fft import rfft

    frame = _frame_length(sound, seconds)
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
    low, high = np.full(size, np.inf), np.full(size, -np.inf)
    whole = np.zeros(size)
    for samples in _whole_frames(sound, rows, frame):
        low, high = np.minimum(low, samples.min(axis=1)), np.maximum(high, samples.max(axis=1))
        samples[~np.isfinite(high - low)] = 0
        plain = rfft(sliding_window_view(samples, frame, axis=1)[:, :: frame // 2])
        plain = plain[:, :, first - 1 : last + 2].transpose(2, 0, 1).astype(complex, order="C")
        # On a plain spectrum, the Hann window and its derivative are three taps each.
        hann, slope = plain[1:-1] / 2 - (plain[:-2] + plain[2:]) / 4, (plain[:-2] - plain[2:]) / 4
        adjoint = hann.conj().transpose(0, 2, 1)
        total += hann @ adjoint
        pull += slope @ adjoint
        power = np.median(np.abs(hann) ** 2, axis=1)
        sums, squares = sums + power.sum(axis=1), squares + (power**2).sum(axis=1)
        # By Parseval, what all the bins of these Hann frames would hold.
        whole += samples.var(axis=1) * (3 / 16 * frame**2 * hann.shape[2])
        frames += hann.shape[2]
        if progress:
            progress("reading", min(1, frames * (frame // 2) / sound.length))
    if not frames:
        raise RmraError("the recording ends before its first frame")
    share = float(np.median(np.einsum("bii->i", total).real / np.maximum(whole, 1e-300)))
    shift = _shifts(total, pull)
    total[np.abs(shift) > 1] = 0  # It holds leakage from a tone that nearer bins have.
    # Speech has its power in a few loud frames, and overlapping frames share theirs.
    snapshots = np.maximum(1, 0.75 * sums**2 / np.maximum(squares, 1e-300))
    bins = Bins(total, (np.arange(first, last + 1) + shift) * width, snapshots, frames, share)
    found = map(fault_of, np.isfinite(high - low), (low == 0) & (high == 0), low == high)
    return bins, {row: fault for row, fault in zip(rows, found, strict=True) if fault}


def _shifts(total: Complexes, pull: Complexes) -> Floats:
    """How many bins the sound in each lies from its centre, which can move an angle by degrees.

    Only pairs of different channels count, as noise would draw it to the centre.
    """
    level = np.sqrt(np.einsum("bii->bi", total).real) + 1e-100
    scale = (1 - np.eye(total.shape[1])) / level[:, :, None] / level[:, None, :]
    unit = total * scale
    moment = (pull * scale * unit.conj()).real.sum(axis=(1, 2))
    return np.asarray(moment / ((np.abs(unit) ** 2).sum(axis=(1, 2)) + 1e-100))


def _frame_length(sound: Sound, seconds: float) -> int:
    """A power of two, and shorter than asked if the recording would give too few."""
    most = 2 * sound.length // (_FEWEST_FRAMES + 1)
    if most < _SHORTEST_FRAME:
        raise RmraError(f"the recording is too short: it has {sound.length} samples per channel")
    wanted = max(4 * _SHORTEST_FRAME, round(min(seconds * sound.sample_rate, most)))
    return 1 << min((wanted - 1).bit_length(), most.bit_length() - 1)


def _whole_frames(sound: Sound, rows: list[int], frame: int) -> Iterator[NDArray[np.float32]]:
    """Runs of samples that overlap by half a frame, as the frames do."""
    hop, left = frame // 2, np.zeros((len(rows), 0), dtype=np.float32)
    for block in sound.blocks(max(hop, _BLOCK_VALUES // sound.channels)):
        left = np.concatenate([left, block[rows]], axis=1, dtype=np.float32)
        if (end := left.shape[1] // hop * hop) >= frame:
            yield left[:, :end]
            left = left[:, end - hop :]
