"""The difference coarray: weights, holes, and the lags that depend on one sensor."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int32]

# Pairs handled per NumPy call: enough to hide the call overhead, few enough to stay in cache.
_BLOCK = 1 << 14


def offsets(positions: Sequence[int]) -> NDArray[np.int64]:
    """Positions sorted and shifted to start at 0."""
    ordered = np.sort(np.asarray(positions, dtype=np.int64))
    return np.asarray(ordered - ordered[0])


def weight_function(positions: Sequence[int], longest: int = 0) -> Ints:
    """The number of sensor pairs at each lag up to the aperture, or to `longest`; N at lag 0."""
    sensors = offsets(positions)
    weights = np.zeros(max(sensors[-1], longest) + 1, dtype=np.int32)
    for _, lags in _lag_blocks(sensors):
        np.add.at(weights, lags[lags >= 0], np.int32(1))
    return weights


def contiguous_lags(weights: Ints) -> int:
    """The largest m such that every lag from 0 to m is present."""
    return len(weights) - 1 if weights.all() else int(weights.argmin()) - 1


def lags_lost(positions: Sequence[int], weights: Ints) -> dict[int, Ints]:
    """For each essential sensor, in ascending order, the lags that its failure takes away.

    A sensor is in at most two pairs of a lag, one on each side. It takes the lag with it when
    those are all the pairs there are.
    """
    ordered = sorted(positions)
    sensors = offsets(ordered)
    occupied = np.zeros(3 * len(weights), dtype=bool)  # Padded, so that reflections stay inside.
    occupied[sensors + len(weights)] = True
    lone = weights == 1
    any_lone = lone[:-1].any()
    lost = {}
    for index, here in enumerate(sensors):
        below, above = here - sensors[:index], sensors[index + 1 :] - here
        two_sided = above[occupied[here + len(weights) - above]]
        lags = two_sided[weights[two_sided] == 2]
        if any_lone or index in (0, len(sensors) - 1):
            lags = np.sort(np.concatenate([lags, below[lone[below]], above[lone[above]]]))
        if len(lags):
            lost[ordered[index]] = lags.astype(np.int32)
    return lost


def is_robust(positions: Sequence[int]) -> bool:
    """The verdict alone, several times faster than finding every essential sensor."""
    sensors, weights = offsets(positions), weight_function(positions)
    if (weights[:-1] < 2).any():
        return False
    occupied = np.zeros(2 * len(weights), dtype=bool)
    occupied[sensors] = True
    return not any(
        (weights[lags[(lags > 0) & occupied[right + lags]]] == 2).any()
        for right, lags in _lag_blocks(sensors)
    )


def _lag_blocks(
    sensors: NDArray[np.int64],
) -> Iterator[tuple[NDArray[np.int64], NDArray[np.int64]]]:
    """The upper triangle of the lag matrix, some rows at a time, with the sensor of each column."""
    rows = max(1, _BLOCK // len(sensors))
    for start in range(0, len(sensors), rows):
        yield sensors[start:], sensors[start:] - sensors[start : start + rows, None]
