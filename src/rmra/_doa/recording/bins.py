"""From sampled sound to a covariance for each frequency bin, a block of samples at a time."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rmra._base.errors import RmraError
from rmra._base.spelling import arg
from rmra._doa.directions import Complexes, Floats
from rmra._doa.recording.channels import Channels
from rmra._doa.recording.samples import BLOCK_VALUES, Levels, channels_are, runs_of_frames
from rmra._doa.recording.sound import SoundRecording, aliasing_limit
from rmra._doa.request import Remarks
from rmra._input.recordings.sound import Sound
from rmra._model.wave import Wave

# Limits on memory.
MAX_BIN_VALUES = 1 << 22  # Bins times channels squared.
_MOST_BLOCKS = 2000  # Of time, in which a dropout shows.
# With so many bins below the aliasing limit, a frame lasts 8 times the delay across the coarray.
_BINS_PER_LAG, _FEWEST_BINS = 4, 128
_FIRST_BIN = 3  # The lowest that an offset does not leak into.
# Empirical, checked by `doa_sound.py pulses`: the samples and cycles in a frame, and the frames.
_SHORTEST_FRAME, _FEWEST_CYCLES, _FEWEST_FRAMES = 64, 10, 8
FEWEST_SAMPLES = 3 * _SHORTEST_FRAME // 2  # Two frames that overlap by half.


def read_sound(
    sound: Sound, channels: Channels, wave: Wave, lags: int, remarks: Remarks
) -> SoundRecording:
    """As `analyse`, but without the channels that are empty, and with word of spoilt ones."""
    recording, levels = analyse(sound, channels, wave, lags)
    limit = aliasing_limit(channels, wave)
    # A band that is typed as the limit may be rounded up.
    if channels.array.pitch and recording.band[1] > 1.005 * limit:
        remarks.warnings.append(
            f"The band passes the aliasing limit of {limit:.0f} Hz. A source with little power "
            "below that may show at an alias."
        )
    is_stuck = levels.low == levels.high
    is_zero = is_stuck & (levels.low == 0)
    working = channels.without_empty(levels.is_finite, is_zero, is_stuck, remarks)
    keep, rows = channels.indices(working), list(working.rows)
    overloads = np.array(levels.overloads())[:, keep]
    causes = ("clipped", "clipped by integer overflow, which wraps loud samples around")
    for is_overloaded, cause in zip(overloads, causes, strict=True):
        if is_overloaded.any():
            remarks.warnings.append(
                f"{channels_are(rows, is_overloaded)} {cause}. Clipping can add false sources; "
                "record with less gain."
            )
    copies = levels.copies()[np.ix_(keep, keep)]
    is_copy = copies[copies.sum(axis=1).argmax()]
    has_copies = bool(is_copy.sum() > 1)
    if has_copies:
        remarks.warnings.append(
            f"{channels_are(rows, is_copy)} identical, as when one channel was copied to the "
            "others. Copies look like a source at 0°, wherever the sound came from."
        )
    return replace(
        recording.using(working), is_clipped=bool(overloads.any()), has_copies=has_copies
    )


def analyse(
    sound: Sound, channels: Channels, wave: Wave, lags: int
) -> tuple[SoundRecording, Levels]:
    """One pass, in Hann frames that overlap by half, for a coarray of so many `lags`."""
    from scipy.fft import rfft

    band, rows = wave.band, list(channels.rows)
    assert band
    seconds = max(_FEWEST_BINS, _BINS_PER_LAG * lags) / aliasing_limit(channels, wave)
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
    hop, whole, levels = frame // 2, np.zeros(size), Levels(size)
    per_block = max(4, round(2 * seconds * sound.sample_rate / hop))
    per_block = max(per_block, sound.length // hop // _MOST_BLOCKS + 1)
    by_block = np.zeros((sound.length // hop // per_block + 1, size))
    for samples in runs_of_frames(sound, rows, frame, hop, max(1, BLOCK_VALUES // (size * hop))):
        levels.add(samples)
        samples = np.where(levels.is_finite[:, None], samples, 0)
        plain = rfft(sliding_window_view(samples, frame, axis=1)[:, ::hop])
        plain = plain[:, :, first - 1 : last + 2].transpose(2, 0, 1).astype(complex, order="C")
        # On a plain spectrum, the Hann window and its derivative are three taps each.
        hann, slope = plain[1:-1] / 2 - (plain[:-2] + plain[2:]) / 4, (plain[:-2] - plain[2:]) / 4
        adjoint = hann.conj().transpose(0, 2, 1)
        total += hann @ adjoint
        pull += slope @ adjoint
        powers = np.abs(hann) ** 2
        # Power would follow the loudest harmonic, which a room makes 7 dB softer at some sensors.
        blocks = (frames + np.arange(hann.shape[2])) // per_block
        np.add.at(by_block, blocks, np.sqrt(powers).sum(axis=0).T)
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
    recording = SoundRecording(
        channels,
        total,
        snapshots,
        frames,
        by_block[: blocks[-1] + 1].T,
        unit=0.0,
        sound=sound,
        wave=wave,
        frequencies=(np.arange(first, last + 1) + shift) * width,
        share=share,
    )
    return recording, levels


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
