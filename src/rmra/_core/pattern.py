"""The beam pattern of equally weighted sensors, against the phase step in cycles per grid step.

It is even, has period 1 and peaks at 0, so steering and spacing only set how much is visible.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rmra._core.coarray import offsets

Floats: TypeAlias = NDArray[np.float64]
_Sensors: TypeAlias = NDArray[np.int64]

_SCAN = 128  # Samples per lobe in the search for the main lobe's edge, which may be a mere dent.
_BLOCK = 1 << 18  # Phasors per NumPy call.
_TOLERANCE = 1e-9  # In amplitude, as a share of the main lobe's.


class Lobe(NamedTuple):
    """A peak, with its amplitude as a share of the main lobe's."""

    amplitude: float
    cycles: float


def amplitudes(positions: Sequence[int], per_lobe: int) -> Floats:
    """At equal steps from 0 to half a cycle, with at least `per_lobe` steps to 1 / aperture."""
    sensors = offsets(positions)
    occupied = np.zeros(1 << int(per_lobe * sensors[-1] - 1).bit_length())
    occupied[sensors] = 1 / len(sensors)
    return np.abs(np.fft.rfft(occupied))


def amplitude_at(positions: Sequence[int], cycles: Floats) -> Floats:
    return np.asarray(np.abs(_phasors(offsets(positions), cycles).mean(axis=0)))


def half_power(positions: Sequence[int]) -> float | None:
    """Where the pattern first falls to half power, if it ever does."""
    sampled = amplitudes(positions, 4)
    step, sensors = 0.5 / (len(sampled) - 1), offsets(positions)
    # Power curves by at most 2(2πσ)², so only these steps can dip so low between their ends.
    dip = (2 * np.pi * sensors.std() * step) ** 2 / 4
    for index in np.flatnonzero(np.minimum(sampled[:-1], sampled[1:]) ** 2 <= 0.5 + dip):
        low, high = index * step, (index + 1) * step
        for _ in range(6):
            cycles = np.linspace(low, high, 33)
            below = amplitude_at(positions, cycles) ** 2 <= 0.5 + 1e-12
            if not below.any():
                break
            first = int(below.argmax())
            low, high = cycles[max(first - 1, 0)], cycles[first]
        else:
            return float(high)
    return None


def first_minimum(positions: Sequence[int]) -> float:
    return float(_first_minima(offsets(positions), None)[0])


def peak_sidelobe(positions: Sequence[int], reach: float) -> Lobe | None:
    """The highest level past the first minimum and up to `reach` cycles, if any is left."""
    found = _highest(offsets(positions), None, reach)
    return found and found[0]


def worst_failure(positions: Sequence[int], reach: float) -> tuple[Lobe, int] | None:
    """The highest sidelobe after any one failure, and the first sensor whose failure makes it."""
    ordered = sorted(positions)
    if len(ordered) < 3:
        return None
    # An end's failure changes the aperture, and with it the scale of every lobe.
    first, last = peak_sidelobe(ordered[1:], reach), peak_sidelobe(ordered[:-1], reach)
    inner = _highest(offsets(ordered), np.arange(1, len(ordered) - 1), reach)
    found = [(first, 0), inner or (None, 0), (last, -1)]
    cases = [(lobe, ordered[index]) for lobe, index in found if lobe]
    top = max((lobe.amplitude for lobe, _ in cases), default=0)
    return next((case for case in cases if case[0].amplitude >= top - 4 * _TOLERANCE), None)


def _highest(sensors: _Sensors, failing: _Sensors | None, reach: float) -> tuple[Lobe, int] | None:
    """The highest sidelobe over the arrays that lack one of the `failing` indices, and the index.

    Between samples the amplitude can exceed the nearer one by `slack` at most, from its greatest
    curvature. So the samples within that of the best are sampled more finely, and the rest dropped.
    """
    edges = _first_minima(sensors, failing)
    # Past half a cycle the pattern runs back towards a grating lobe, so fold it.
    high = min(reach, 0.5)
    lows = np.where(edges * (1 + 1e-4) < reach, np.minimum(edges, max(1 - reach, 0)), np.inf)
    if np.isinf(lows).all():
        return None
    count = len(sensors) - (failing is not None)
    curvature = (2 * np.pi) ** 2 * sensors.var() * len(sensors) / count

    sampled = amplitudes(sensors.tolist(), 4) * (len(sensors) / count)
    step = 0.5 / (len(sampled) - 1)
    swing = 0 if failing is None else 2 / count  # A failure moves each level by one sensor's worth.
    floor = sampled[math.ceil(lows.min() / step) : int(high / step) + 1].max(initial=0) - swing
    start = int(lows.min() / step)
    near = sampled[start : math.ceil(high / step) + 1] >= floor - curvature * step**2 / 8
    cycles = (start + np.flatnonzero(near)) * step

    best, where = np.zeros(len(lows)), np.zeros(len(lows))
    while True:
        cycles = np.append(np.clip(cycles, lows.min(), high), (lows.min(), high))
        nearby = []
        for block in np.array_split(cycles, len(cycles) * len(sensors) // _BLOCK + 1):
            levels = np.abs(_sums(_phasors(sensors, block), failing)) / count
            nearby.append((levels * (block >= lows[:, None] - step)).max(axis=0))
            levels *= block >= lows[:, None]
            where = np.where(levels.max(axis=1) > best, block[levels.argmax(axis=1)], where)
            best = np.maximum(best, levels.max(axis=1))
        slack = curvature * step**2 / 8
        if slack < _TOLERANCE or best.max() > 1 - _TOLERANCE:
            break
        step /= 3
        kept = np.unique(cycles[np.concatenate(nearby) >= best.max() - slack])
        cycles = (kept[:, None] + (-step, 0, step)).ravel()
    row = int(np.argmax(best >= best.max() - _TOLERANCE))
    lobe = Lobe(min(float(best[row]), 1), float(where[row]))
    return (lobe, 0 if failing is None else int(failing[row])) if best[row] > _TOLERANCE else None


def _first_minima(sensors: _Sensors, failing: _Sensors | None) -> Floats:
    """Where the power first stops falling, for each failure."""
    step = 1 / (_SCAN * sensors[-1])
    edges = np.zeros(1 if failing is None else len(failing))
    start, size = 1, 2 * _SCAN
    while not edges.all():
        cycles = np.arange(start, start + size + 1) * step
        phasors = _phasors(sensors, cycles)
        slopes = (_sums(phasors, failing) * _sums(sensors[:, None] * phasors, failing).conj()).imag
        rows = np.flatnonzero((edges == 0) & (slopes[:, 1:] >= 0).any(axis=1))
        columns = (slopes[rows, 1:] >= 0).argmax(axis=1)
        falling, rising = slopes[rows, columns], slopes[rows, columns + 1]
        edges[rows] = cycles[columns] + step * falling / np.minimum(falling - rising, -1e-300)
        start, size = start + size, max(size, min(2 * size, _BLOCK // len(sensors)))
    return edges


def _phasors(sensors: _Sensors, cycles: Floats) -> NDArray[np.complex128]:
    return np.asarray(np.exp(2j * np.pi * np.outer(sensors, cycles)))


def _sums(terms: NDArray[np.complex128], failing: _Sensors | None) -> NDArray[np.complex128]:
    """The sum over the sensors, in a row for each failure."""
    total = terms.sum(axis=0, keepdims=True)
    return np.asarray(total if failing is None else total - terms[failing])
