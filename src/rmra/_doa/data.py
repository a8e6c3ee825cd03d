"""Check a user's snapshots or covariance, and reduce them to that of the working sensors."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rmra._base.errors import RmraError
from rmra._base.spelling import arg, either
from rmra._doa.channels import Channels, fault_of
from rmra._doa.diagnosis import offset
from rmra._doa.diagnosis.redundancy import Drift
from rmra._doa.estimators.interface import Observation
from rmra._doa.model import Complexes, Floats
from rmra._doa.result import Remarks

_BLOCK_VALUES = 1 << 19
_TIME_BLOCKS, _SHORTEST_TIME_BLOCK = 100, 3
_FEWEST_TO_STICK = 8  # Fewer samples can be equal by chance.


@dataclass(frozen=True)
class Measurement:
    """The covariance of the sensors that `channels` has alive.

    `independent` is what the snapshots are worth, where the data show it. `unit` is the power, in
    dB, that a 1 in the covariance stands for. `block_powers` has each channel's power over time.
    """

    channels: Channels
    covariance: Complexes
    snapshots: int | None
    independent: float | None = None
    unit: float = 0.0
    block_powers: Floats | None = None

    @property
    def worth(self) -> float | None:
        """In independent snapshots, if that is known."""
        return self.independent or self.snapshots

    @property
    def level(self) -> float:
        """The mean power of a channel, in dB."""
        return self.unit + float(10 * np.log10(self.covariance.diagonal().real.mean()))

    def observation(self, spacing: float) -> Observation:
        covariance = self.covariance / self.covariance.diagonal().real.mean()
        return Observation(self.channels.manifold(spacing), covariance, self.worth)

    def of(self, working: Channels) -> "Measurement":
        """That of the channels which are alive in `working`."""
        covariance = self.channels.reduced(self.covariance, working)
        return replace(self, channels=working, covariance=covariance, block_powers=None)


def as_numbers(values: ArrayLike) -> NDArray[Any]:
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


def measure(
    values: ArrayLike, channels: Channels, is_covariance: bool, sources: int, remarks: Remarks
) -> Measurement:
    """Square Hermitian data is a covariance even if it was not called one; snapshots never are."""
    array, size = as_numbers(values), len(channels.recorded)
    if array.shape[:2] == (size, size) and (array.ndim == 2 or _has_iq_axis(array)):
        square = _complex(array[np.ix_(channels.rows, channels.rows)])
        if _is_hermitian(square):
            return _from_covariance(square, channels, remarks)
        if is_covariance:
            raise RmraError(
                f"the covariance is not Hermitian; if these are snapshots, use {arg('data')}"
            )
    if is_covariance:
        raise RmraError(f"the covariance has shape {array.shape}; expected ({size}, {size})")
    return _from_snapshots(_shaped(array, channels, remarks), channels, sources, remarks)


def _has_iq_axis(array: NDArray[Any]) -> bool:
    return array.ndim == 3 and array.shape[2] == 2 and array.dtype.kind != "c"


def _complex(array: NDArray[Any]) -> Complexes:
    """A copy, with NaN where it is masked."""
    filled = np.ma.filled(array.astype(float if _has_iq_axis(array) else complex), np.nan)
    return np.ascontiguousarray(filled).view(complex).reshape(array.shape[:2])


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
        raise _real_data(expected if len(array) != size or array.shape != shape else "")
    if not (array.ndim == 2 or _has_iq_axis(array)) or len(array) != size or not array.size:
        raise RmraError(f"{expected}. {channels.count_advice(min(array.shape[:2], default=0))}")
    if array.ndim == 3:
        remarks.notes.append("The axis of length 2 is read as I/Q, with I first.")
    return array


def _real_data(shape_fault: str = "") -> RmraError:
    columns = either("", ", or CSV columns named I1, Q1, I2, Q2 and so on")
    return RmraError(
        f"{shape_fault}{'. Also, ' * bool(shape_fault)}the data is real, and real narrowband "
        "samples cannot tell +θ from -θ. If it holds I/Q pairs, its shape does not show how: give "
        f"complex numbers, or I and Q on a last axis of 2{columns}. If it is sound, give "
        f"{arg('sample_rate')}"
    )


def _is_hermitian(square: Complexes) -> bool:
    finite = np.where(np.isfinite(square), square, 0)
    return bool(np.abs(finite - finite.conj().T).max() <= 1e-5 * np.abs(finite).max())


def _from_covariance(square: Complexes, channels: Channels, remarks: Remarks) -> Measurement:
    powers = dict(zip(channels.rows, np.diag(square).real, strict=True))
    faults = {row: fault_of(np.isfinite(p), p == 0, False) for row, p in powers.items()}
    working = channels.without_broken({r: f for r, f in faults.items() if f}, remarks.notes)
    square = channels.reduced(square, working)
    if not np.isfinite(square).all():
        raise RmraError("the covariance is masked in places, or holds NaN or infinity")
    if (np.diag(square).real < 0).any():
        raise RmraError("the covariance has a negative power on its diagonal")
    scale = np.abs(square).max()
    square = square / scale  # Squares could overflow.
    if _is_real(square) and not _is_broadside(square):
        remarks.warnings.append(
            "The covariance is real. If it comes from real samples, it cannot tell +θ from -θ, "
            "and each source shows at both."
        )
    return Measurement(working, square, None, unit=float(10 * np.log10(scale)))


def _is_real(covariance: Complexes) -> bool:
    return bool(np.abs(covariance.imag).max() <= 1e-7 * np.abs(covariance).max())


def _is_broadside(covariance: Complexes) -> bool:
    """The same at every lag, as only a source at 0° makes it."""
    pairs = covariance[np.triu_indices(len(covariance), 1)]
    return bool(np.abs(pairs - abs(pairs[0])).max() <= 1e-7 * np.abs(covariance).max())


def _from_snapshots(
    array: NDArray[Any], channels: Channels, sources: int, remarks: Remarks
) -> Measurement:
    """In blocks, so that data which fits in memory once need not fit twice."""
    faults, peaks = _survey(array, channels.rows)
    channels = channels.without_broken(faults, remarks.notes)
    rows, length = channels.rows, array.shape[1]
    scale = max(peaks[row] for row in rows)
    total, sums = np.zeros((len(rows),) * 2, complex), np.zeros((offset.PARTS, len(rows)), complex)
    counts, drift = np.zeros(offset.PARTS, dtype=int), Drift(channels.alive)
    for part in range(offset.PARTS):
        start, stop = (length * edge // offset.PARTS for edge in (part, part + 1))
        own = np.zeros_like(total)
        for block in _blocks(array[:, start:stop], rows):
            values = _complex(block)[:, ~_masked(block).any(axis=0)] / scale
            own += values @ values.conj().T
            sums[part] += values.sum(axis=1)
            counts[part] += values.shape[1]
        total += own
        drift.add(own)
    if not (snapshots := int(counts.sum())):
        raise RmraError(f"every snapshot has a masked value; {arg('fail')} leaves a sensor out")
    if snapshots < length:
        remarks.notes.append(f"{length - snapshots:,} snapshots with masked values are left out.")
    covariance = np.asarray(total / snapshots, dtype=complex)
    if channels.is_one_per_sensor:  # To a radar, a constant is a target that stands still.
        covariance = offset.treated(covariance, sums, counts, channels.manifold(), sources, remarks)
    if snapshots > 1 and np.abs(covariance - covariance[0, 0]).max() < 1e-13 * abs(
        covariance[0, 0]
    ):
        remarks.warnings.append(
            "All channels are identical, without even their own noise. They may be copies of one."
        )
    if _is_real(covariance) and not _is_broadside(covariance):
        raise _real_data()
    worth = drift.independent(snapshots)
    unit, powers = float(20 * np.log10(scale)), _block_powers(array, rows, scale, worth)
    return Measurement(channels, covariance, snapshots, worth, unit, powers)


def _block_powers(
    array: NDArray[Any], rows: list[int], scale: float, worth: float
) -> Floats | None:
    """Each row's power in each of equal blocks of time, or 0 while it is stuck."""
    count, powers = min(_TIME_BLOCKS, int(worth) // _SHORTEST_TIME_BLOCK), []
    for index in range(count):
        start, stop = (array.shape[1] * edge // count for edge in (index, index + 1))
        for block in _blocks(array[:, start:stop], rows):
            values = _complex(block)[:, ~_masked(block).any(axis=0)] / scale
            if values.shape[1] >= _SHORTEST_TIME_BLOCK:
                is_stuck = (values == values[:, :1]).all(axis=1)
                powers.append(np.mean(np.abs(values) ** 2, axis=1) * ~is_stuck)
    return np.transpose(powers) if powers else None


def _blocks(array: NDArray[Any], rows: list[int]) -> Iterator[NDArray[Any]]:
    width = max(1, _BLOCK_VALUES // len(rows))
    for start in range(0, array.shape[1], width):
        yield array[rows, start : start + width]


def _masked(block: NDArray[Any]) -> NDArray[np.bool_]:
    mask = np.ma.getmaskarray(block)
    return np.asarray(mask.any(axis=2) if mask.ndim == 3 else mask)


def _survey(array: NDArray[Any], rows: list[int]) -> tuple[dict[int, str], dict[int, float]]:
    """The rows that hold no signal, with the reason, and the largest part in each row."""
    low, high = np.full((2, len(rows)), np.inf), np.full((2, len(rows)), -np.inf)
    for block in _blocks(array, rows):
        values, is_there = _complex(block), ~_masked(block)
        for index, part in enumerate((values.real, values.imag)):
            low[index] = np.minimum(low[index], part.min(1, initial=np.inf, where=is_there))
            high[index] = np.maximum(high[index], part.max(1, initial=-np.inf, where=is_there))
    peaks = np.abs([*low, *high]).max(axis=0)
    is_finite, is_constant = np.isfinite(peaks), (low == high).all(axis=0)
    # Where no row varies, they hold one steady source without noise.
    is_stuck = is_constant & (is_finite & ~is_constant).any() & (array.shape[1] >= _FEWEST_TO_STICK)
    faults = zip(rows, map(fault_of, is_finite, peaks == 0, is_stuck), strict=True)
    return {row: fault for row, fault in faults if fault}, dict(zip(rows, peaks, strict=True))
