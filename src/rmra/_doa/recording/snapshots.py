"""Check a user's snapshots or covariance, and reduce them to a `Recording`."""

import os
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rmra._base.errors import RmraError, whole_number
from rmra._base.spelling import arg, either
from rmra._doa.directions import Complexes, Flags, Floats, Indices
from rmra._doa.recording.channels import Channels
from rmra._doa.recording.offset import without_offset
from rmra._doa.recording.recording import Recording
from rmra._doa.redundancy import Redundancy
from rmra._doa.request import Remarks, Request

_BLOCK_VALUES = 1 << 19  # In memory at once, so that data which fit once need not fit twice.
# Empirical, checked by `doa_rates.py faults`.
_PARTS = 8  # Of the recording. A fault or a constant is the same in each, and chance is not.
_TIME_BLOCKS, _SHORTEST_TIME_BLOCK = 100, 3  # In which a dropout shows; snapshots in each.
_FEWEST_TO_STICK = 8  # Fewer samples can be equal by chance.


def read_snapshots(
    request: Request,
    values: ArrayLike | None,
    channels: Channels,
    is_covariance: bool,
    snapshots: int | None,
) -> Recording:
    """Square Hermitian data is a covariance even if it was not called one; snapshots never are."""
    array, size, remarks = as_numbers(values), len(channels.recorded), request.remarks
    if channels.radar and not is_covariance:
        array = _flattened(
            array, (len(channels.radar.tx), len(channels.radar.rx)), channels, remarks
        )
    if array.shape[:2] == (size, size) and (array.ndim == 2 or _has_iq_axis(array)):
        square = _complex(array[np.ix_(channels.rows, channels.rows)])
        finite = np.where(np.isfinite(square), square, 0)
        if np.abs(finite - finite.conj().T).max() <= 1e-5 * np.abs(finite).max():
            count = None if snapshots is None else whole_number(snapshots, arg("snapshots"), 1)
            return _from_covariance(square, channels, count, remarks)
        if is_covariance:
            raise RmraError(
                f"the covariance is not Hermitian; if these are snapshots, use {arg('data')}"
            )
    if is_covariance:
        raise RmraError(f"the covariance has shape {array.shape}; expected ({size}, {size})")
    if snapshots is not None:
        raise RmraError(f"{arg('snapshots')} goes with a covariance or a simulation")
    return _from_snapshots(_shaped(array, channels, remarks), channels, request)


def as_numbers(values: Any) -> NDArray[Any]:
    """An array of numbers, without a copy, that keeps its mask if it has one."""
    if isinstance(values, str | os.PathLike):
        raise RmraError("the data must be numbers, not a file's name; rmra.read_recording reads it")
    try:
        array: NDArray[Any] = np.ma.masked_array(values)
        array = array if array.dtype.kind in "iufc" else array.astype(complex)
    except (TypeError, ValueError):
        raise RmraError("the data must be a matrix of numbers") from None
    return array if np.ma.is_masked(array) else np.asarray(array)


def by_rows(array: NDArray[Any], size: int, remarks: Remarks) -> NDArray[Any]:
    """With a row for each of `size` channels, if the array has a column for each."""
    if array.ndim >= 2 and array.shape[0] != size == array.shape[1]:
        remarks.notes.append(f"The data has a column for each of the {size} channels.")
        return array.swapaxes(0, 1)
    return array


def _has_iq_axis(array: NDArray[Any]) -> bool:
    return array.ndim == 3 and array.shape[2] == 2 and array.dtype.kind != "c"


def _complex(array: NDArray[Any]) -> Complexes:
    """A copy, with NaN where it is masked."""
    filled = np.ma.filled(array.astype(float if _has_iq_axis(array) else complex), np.nan)
    return np.ascontiguousarray(filled).view(complex).reshape(array.shape[:2])


def _flattened(
    array: NDArray[Any], sides: tuple[int, int], channels: Channels, remarks: Remarks
) -> NDArray[Any]:
    """With a row for each channel, if the data have an axis for each side of a radar."""
    has_pairs = array.dtype.kind != "c" and array.shape[-1:] == (2,)
    shape = array.shape[:-1] if has_pairs else array.shape
    if shape[:2] == sides and (len(shape) > 2 or shape == sides):
        if len(shape) > 2 and sides[0] == sides[1]:
            remarks.notes.append("The cube is read as transmitter by receiver by snapshot.")
        return array.reshape(len(channels.recorded), -1, *array.shape[len(shape) :])
    if np.count_nonzero(np.array(shape) > 1) > 2:
        raise RmraError(f"the data has shape {array.shape}. {channels.count_advice(0)}")
    return array


def _shaped(array: NDArray[Any], channels: Channels, remarks: Remarks) -> NDArray[Any]:
    """Complex with a row per channel, or real with I and Q on a third axis."""
    shape, size = array.shape, len(channels.recorded)
    array = array.squeeze() if array.ndim > 2 and not _has_iq_axis(array) else array
    array = array[:, None] if array.ndim == 1 else array
    if array.ndim == 3 and array.dtype.kind != "c" and shape[0] == 2 != size and shape[2] != 2:
        array = array.transpose(1, 2, 0)
    array = by_rows(array, size, remarks)
    expected = f"the data has shape {shape}; expected ({size}, snapshots), one row per sensor"
    if array.dtype.kind != "c" and not _has_iq_axis(array):
        is_misshapen = array.shape != shape or array.shape[:1] != (size,)
        raise _real_data(f"{expected}. Also, " if is_misshapen else "")
    if not (array.ndim == 2 or _has_iq_axis(array)) or len(array) != size or not array.size:
        raise RmraError(f"{expected}. {channels.count_advice(min(array.shape[:2], default=0))}")
    if array.ndim == 3:
        remarks.notes.append("The axis of length 2 is read as I/Q, with I first.")
    return array


def _real_data(preface: str = "") -> RmraError:
    columns = either("", ", or CSV columns named I1, Q1, I2, Q2 and so on")
    return RmraError(
        f"{preface}the data is real, and real narrowband samples cannot tell +θ from -θ. If it "
        "holds I/Q pairs, its shape does not show how: give complex numbers, or I and Q on a last "
        f"axis of 2{columns}. If it is sound, give {arg('sample_rate')}"
    )


def _is_mirrored(covariance: Complexes) -> bool:
    """Whether it is real, and not the same at every lag, as only a source at 0° makes it."""
    rounding = 1e-7 * np.abs(covariance).max()
    if np.abs(covariance.imag).max() > rounding:
        return False
    pairs = covariance[np.triu_indices(len(covariance), 1)]
    return bool(np.abs(pairs - abs(pairs[0])).max() > rounding)


def _from_covariance(
    square: Complexes, channels: Channels, snapshots: int | None, remarks: Remarks
) -> Recording:
    powers = square.diagonal().real
    working = channels.without_empty(np.isfinite(powers), powers == 0, powers == 0, remarks)
    keep = channels.indices(working)
    square = square[np.ix_(keep, keep)]
    if not np.isfinite(square).all():
        raise RmraError("the covariance is masked in places, or holds NaN or infinity")
    if (powers[keep] < 0).any():
        raise RmraError("the covariance has a negative power on its diagonal")
    if _is_mirrored(square):
        remarks.warnings.append(
            "The covariance is real. If it comes from real samples, it cannot tell +θ from -θ, "
            "and each source shows at both."
        )
    scale = np.abs(square).max()  # Squares could overflow.
    return Recording.of_covariance(working, square / scale, snapshots, float(10 * np.log10(scale)))


def _from_snapshots(array: NDArray[Any], channels: Channels, request: Request) -> Recording:
    """After a look at each row's extremes, one pass gathers all that the later stages need."""
    remarks, length = request.remarks, array.shape[1]
    channels, peaks = _without_empty(array, channels, remarks)
    scale = float(peaks.max())
    size, pairs = len(channels.rows), Redundancy(channels.manifold.numbers)
    total, sums = np.zeros((size, size), complex), np.zeros((_PARTS, size), complex)
    counts, correlations = np.zeros(_PARTS, dtype=int), []
    over_time = _PowersOverTime(size, length, int(peaks.argmax()))
    for part in range(_PARTS):
        own = np.zeros_like(total)
        start, stop = length * part // _PARTS, length * (part + 1) // _PARTS
        for times, values, is_masked in _blocks(array, channels, start, stop):
            is_whole = ~is_masked.any(axis=0)
            values = np.asarray(values.compress(is_whole, axis=1) / scale, dtype=complex)
            own += values @ values.conj().T
            sums[part] += values.sum(axis=1)
            counts[part] += values.shape[1]
            over_time.add(times[is_whole], values)
        total += own
        level = np.sqrt(own.diagonal().real)
        if level.all():
            correlations.append(pairs.entries(own) / pairs.entries(np.outer(level, level)))
    snapshots = int(counts.sum())
    if not snapshots:
        raise RmraError(f"every snapshot has a masked value; {arg('fail')} leaves a sensor out")
    if snapshots < length:
        remarks.notes.append(f"{length - snapshots:,} snapshots with masked values are left out.")
    covariance = np.asarray(total / snapshots, dtype=complex)
    if not channels.radar:  # To a radar, a constant is a target that stands still.
        covariance = without_offset(request, covariance, sums, counts, channels.manifold)
    if snapshots > 1 and np.allclose(covariance, covariance[0, 0], rtol=1e-13, atol=0):
        remarks.warnings.append(
            "All channels are identical, without even their own noise. They may be copies of one."
        )
    if _is_mirrored(covariance):
        raise _real_data()
    worth, unit = _independent(pairs, correlations, snapshots), float(20 * np.log10(scale))
    powers, products = over_time.by_block(int(worth) // _SHORTEST_TIME_BLOCK)
    return Recording(
        channels,
        covariance[None],
        np.array([worth]),
        snapshots,
        powers,
        unit,
        block_products=products,
    )


def _blocks(
    array: NDArray[Any], channels: Channels, start: int, stop: int
) -> Iterator[tuple[Indices, Complexes, Flags]]:
    """Some snapshots at a time: their numbers, the working rows, and which values are masked."""
    width = max(1, _BLOCK_VALUES // len(channels.rows))
    for first in range(start, stop, width):
        block = array[list(channels.rows), first : min(first + width, stop)]
        is_masked = np.asarray(np.atleast_3d(np.ma.getmaskarray(block)).any(axis=2))
        yield first + np.arange(block.shape[1]), _complex(block), is_masked


def _without_empty(
    array: NDArray[Any], channels: Channels, remarks: Remarks
) -> tuple[Channels, Floats]:
    """The channels that hold a signal, and the largest real or imaginary part in each."""
    low = np.full((2, len(channels.rows)), np.inf)
    high = -low
    for _, values, is_masked in _blocks(array, channels, 0, array.shape[1]):
        parts = np.array([values.real, values.imag])
        low = np.minimum(low, parts.min(axis=2, initial=np.inf, where=~is_masked))
        high = np.maximum(high, parts.max(axis=2, initial=-np.inf, where=~is_masked))
    peaks = np.abs([*low, *high]).max(axis=0)
    is_finite, is_constant = np.isfinite(peaks), (low == high).all(axis=0)
    # Where no row varies, they hold one steady source without noise.
    is_stuck = is_constant & (is_finite & ~is_constant).any() & (array.shape[1] >= _FEWEST_TO_STICK)
    working = channels.without_empty(is_finite, peaks == 0, is_stuck, remarks)
    return working, peaks[channels.indices(working)]


def _independent(pairs: Redundancy, correlations: list[Complexes], snapshots: int) -> float:
    """What the snapshots are worth, which is less than their number if they are oversampled.

    It shows in how the disagreement of the pairs at a lag varies between the recording's parts.
    """
    parts = len(correlations)
    if parts < 2 or not len(pairs.weights):
        return float(snapshots)
    within = sum(map(pairs.scatter, correlations))
    between = (within - pairs.scatter(np.asarray(sum(correlations))) / parts) / (parts - 1)
    # The median, so that a fault that comes and goes does not pass for chance.
    return 1 / max(float(np.median(between)) / parts, 1 / snapshots)


class _PowersOverTime:
    """Each channel's power in equal blocks of time, and its correlation with the loudest."""

    def __init__(self, channels: int, length: int, loudest: int) -> None:
        self._count = max(min(_TIME_BLOCKS, length // _SHORTEST_TIME_BLOCK), 1)
        self._length, self._loudest = length, loudest
        self._products = np.zeros((channels, self._count), dtype=complex)
        # For each channel and block: the energy, the changes of value, and the snapshots.
        self._sums = np.zeros((3, channels, self._count))

    def add(self, times: Indices, values: Complexes) -> None:
        blocks = ((times + 1) * self._count - 1) // self._length
        is_first = np.diff(blocks, prepend=-1) > 0
        starts, has_changed = np.flatnonzero(is_first), values != np.roll(values, 1, axis=1)
        terms = (values.real**2 + values.imag**2, has_changed & ~is_first, np.ones(len(times)))
        for sums, term in zip(self._sums, terms, strict=True):
            sums[:, blocks[starts]] += np.add.reduceat(term, starts, axis=-1, dtype=float)
        products = values * values[self._loudest].conj()
        self._products[:, blocks[starts]] += np.add.reduceat(products, starts, axis=-1)

    def by_block(self, most: int) -> tuple[Floats, Complexes]:
        """In at most so many blocks. A channel has no power while it is stuck."""
        count = min(most, self._count)
        starts = np.arange(count) * self._count // max(count, 1)
        energy, changes, snapshots = np.add.reduceat(self._sums, starts, axis=2)
        powers = np.where(changes > 0, energy / np.maximum(snapshots, 1), 0)
        is_full = snapshots[0] >= _SHORTEST_TIME_BLOCK
        return powers[:, is_full], np.add.reduceat(self._products, starts, axis=1)[:, is_full]
