"""The difference coarray: weights, holes, and the lags that depend on one sensor."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int32]

# Pairs handled per NumPy call: enough to hide the call overhead, few enough to stay in cache.
_BLOCK = 1 << 16


def offsets(positions: Sequence[int]) -> NDArray[np.int64]:
    """Positions sorted and shifted to start at 0."""
    ordered = np.sort(np.asarray(positions, dtype=np.int64))
    return np.asarray(ordered - ordered[0])


def weight_function(positions: Sequence[int]) -> Ints:
    """The number of sensor pairs at each lag from 0 to the aperture; N at lag 0."""
    sensors = offsets(positions)
    weights = np.zeros(sensors[-1] + 1, dtype=np.int32)
    rows = max(1, _BLOCK // len(sensors))
    for start in range(0, len(sensors), rows):
        lags = sensors[start:] - sensors[start : start + rows, None]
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
