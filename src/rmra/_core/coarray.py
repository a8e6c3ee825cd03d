"""The coarray of differences or of sums: its weights, and the lags that a failure takes away."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from rmra._base.errors import RmraError
from rmra._base.spelling import arg

Ints: TypeAlias = NDArray[np.int32]
Coarray: TypeAlias = Literal["difference", "sum"]

# Pairs handled per NumPy call: enough to hide the call overhead, few enough to stay in cache.
_BLOCK = 1 << 14


def is_sum(coarray: str) -> bool:
    """Whether the argument asks for the sum coarray."""
    if coarray not in get_args(Coarray):
        raise RmraError(f"{arg('coarray')} must be difference or sum, not {coarray!r}")
    return coarray == "sum"


def offsets(positions: Sequence[int]) -> NDArray[np.int64]:
    """Positions sorted and shifted to start at 0."""
    ordered = np.sort(np.asarray(positions, dtype=np.int64))
    return np.asarray(ordered - ordered[0])


def weight_function(
    positions: Sequence[int], longest: int = 0, coarray: Coarray = "difference"
) -> Ints:
    """The number of sensor pairs at each lag up to the aperture, or to `longest`; N at lag 0.

    Sums run to twice that, and a sensor makes a pair with itself. Their positions start at 0 or
    above, and are not shifted.
    """
    if coarray == "sum":
        sensors = np.sort(np.asarray(positions, dtype=np.int64))
        weights = np.zeros(2 * max(sensors[-1], longest) + 1, dtype=np.int32)
        for index, here in enumerate(sensors):
            weights[here + sensors[index:]] += 1
        return weights
    sensors = offsets(positions)
    weights = np.zeros(max(sensors[-1], longest) + 1, dtype=np.int32)
    for _, lags in _lag_blocks(sensors):
        np.add.at(weights, lags[lags >= 0], np.int32(1))
    return weights


def contiguous_lags(weights: Ints) -> int:
    """The largest m such that every lag from 0 to m is present."""
    return len(weights) - 1 if weights.all() else int(weights.argmin()) - 1


def lags_lost(
    positions: Sequence[int],
    weights: Ints,
    failures: Iterable[Sequence[int]],
    coarray: Coarray = "difference",
) -> Iterator[Ints]:
    """For each set of sensors in turn, the lags, ascending, that have no pair without them."""
    sensors, left = np.sort(np.asarray(positions, dtype=np.int64)), weights.copy()
    needs_counting = _essential(sensors, weights) if coarray == "difference" else set(positions)
    for failed in failures:
        if not failed or (len(failed) == 1 and failed[0] not in needs_counting):
            yield weights[:0]
            continue
        gone = np.array(failed)
        is_working = np.ones(len(sensors), dtype=bool)
        is_working[np.searchsorted(sensors, gone)] = False
        # Each pair that the failure touches, once: with a working sensor, or among the failed.
        first, second = np.triu_indices(len(gone))
        join = np.add if coarray == "sum" else _distance
        with_working = join(gone[:, None], sensors[is_working]).ravel()
        lags = np.concatenate([with_working, join(gone[first], gone[second])])
        lags = lags[weights[lags] <= 2 * len(gone)]  # A sensor is in at most two pairs of a lag.
        np.subtract.at(left, lags, np.int32(1))
        lost = np.sort(lags[left[lags] == 0])
        left[lags] = weights[lags]
        yield lost[np.diff(lost, prepend=-1) > 0].astype(np.int32)


def _distance(first: NDArray[np.int64], second: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.asarray(np.abs(first - second))


def _essential(sensors: NDArray[np.int64], weights: Ints) -> set[int]:
    """The sensors whose failure alone loses a lag, which is far quicker than listing the lags.

    A sensor is in at most two pairs of a lag, one on each side. It takes the lag with it when
    those are all the pairs there are.
    """
    occupied = np.zeros(2 * len(weights), dtype=bool)  # Padded, so that reflections stay inside.
    occupied[sensors - sensors[0]] = True
    is_lone, found = weights == 1, set()
    any_inner_lone = is_lone[: sensors[-1] - sensors[0]].any()
    for index, here in enumerate(sensors.tolist()):
        below = here - sensors[:index]
        two_sided = below[occupied[here - sensors[0] + below]]
        has_lone = any_inner_lone and is_lone[np.abs(sensors - here)].any()
        if has_lone or (weights[two_sided] == 2).any():
            found.add(here)
    return found | {int(sensors[0]), int(sensors[-1])}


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


def longest_run(is_present: NDArray[np.bool_], lost: NDArray[Any]) -> int:
    """Of consecutive sums that are present, and not among the `lost`."""
    is_hole = ~np.pad(is_present, 1)
    is_hole[lost + 1] = True
    return int(np.diff(np.flatnonzero(is_hole)).max()) - 1
