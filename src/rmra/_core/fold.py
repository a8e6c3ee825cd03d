"""Fold K: how many failures each lag withstands."""

from collections.abc import Iterator, Sequence
from math import comb

import numpy as np

from rmra._base.errors import RmraError, whole_number
from rmra._base.spelling import arg
from rmra._core.coarray import Ints, offsets

MAX_FRAGILITY_ORDER = 5
MAX_SUBSETS = 500_000


def disjoint_pairs(positions: Sequence[int]) -> Ints:
    """The most pairs that share no sensor, at each lag from 0 to the aperture.

    Going from left to right and taking each pair whose left sensor is still unused is optimal,
    because the pairs of one lag form chains.
    """
    sensors = offsets(positions)
    counts = np.zeros(sensors[-1] + 1, dtype=np.int32)
    used = np.zeros((len(sensors), len(sensors)), dtype=bool)  # used[j, i]: pair (i, j) was taken.
    busy = np.zeros(len(counts), dtype=bool)  # The lags at which this sensor ends a pair.
    for index, here in enumerate(sensors):
        lags, behind = sensors[index + 1 :] - here, here - sensors[:index]
        busy[behind] = used[index, :index]
        free = ~busy[lags]
        busy[behind] = False
        used[index + 1 :, index] = free
        counts[lags[free]] += 1
    return counts


def smallest_cut(positions: Sequence[int], lag: int) -> tuple[int, ...]:
    """A smallest set of sensors whose failure removes `lag`: every second one of each chain."""
    present, cut = set(positions), set[int]()
    for here in sorted(present):
        if here + lag in present and here not in cut:
            cut.add(here + lag)
    # The last sensor is always essential, so its partner says more, where either would do.
    if (last := max(present)) in cut:
        cut = cut - {last} | {last - lag}
    return tuple(sorted(cut))


def k_fragility(positions: Sequence[int], weights: Ints, order: int) -> tuple[float, ...]:
    """For k = 1 to `order`, the fraction of all k-sensor failures that change the coarray."""
    size = len(positions)
    order = whole_number(order, arg("k_fragility"), 1, min(MAX_FRAGILITY_ORDER, size))
    if (subsets := max(comb(size, k) for k in range(order + 1))) > MAX_SUBSETS:
        raise RmraError(
            f"the {order}-fragility of {size:,} sensors means {subsets:,} sets of failures, "
            f"past the limit of {MAX_SUBSETS:,}; choose a smaller k"
        )
    # A failure removes at most two pairs of a lag, so heavier lags are safe.
    sensors = offsets(positions)
    pairs: dict[int, list[tuple[int, int]]] = {}
    for left, here in enumerate(sensors):
        lags = sensors[left + 1 :] - here
        for step in np.flatnonzero(weights[lags] <= 2 * order).tolist():
            pairs.setdefault(int(lags[step]), []).append((left, left + 1 + step))
    cuts = {cut for of_lag in pairs.values() for cut in _cuts(of_lag, order)}

    fractions, harmful = [], set[tuple[int, ...]]()
    for k in range(1, order + 1):
        harmful = {tuple(sorted((*h, s))) for h in harmful for s in range(size) if s not in h}
        harmful.update(cut for cut in cuts if len(cut) == k)
        fractions.append(len(harmful) / comb(size, k))
    return tuple(fractions)


def _cuts(pairs: list[tuple[int, int]], most: int) -> Iterator[tuple[int, ...]]:
    """Sets of at most `most` sensors that meet every pair; all the minimal ones among them."""
    if not pairs:
        yield ()
    elif most:
        for sensor in pairs[0]:
            for rest in _cuts([pair for pair in pairs if sensor not in pair], most - 1):
                yield tuple(sorted((sensor, *rest)))
