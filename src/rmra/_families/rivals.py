"""Sparse arrays of low coupling from the literature. None is designed to survive a failure.

They are written from memory, without the papers. The tests check that they have no holes, and the
apertures and weights for which they are known.
"""

from rmra._core.positions import Positions, from_gaps


def super_nested(sensors: int) -> Positions | None:
    """The super nested array of second order (Liu and Vaidyanathan, 2016).

    It has the coarray of the nested array, whose dense part it spreads over two runs of every
    second position, inward from each end of the first two periods.
    """
    dense = sensors // 2
    if dense < 4:
        return None
    sparse, period, quarter = sensors - dense, dense + 1, dense // 4
    extra = ((1, 0, 0, -1), (1, 0, 0, 0), (2, 0, 1, -1), (1, 1, 1, 0))[dense % 4]
    runs = ((1, 2), (period - 1, -2), (period + 2, 2), (2 * period - 2, -2))
    spread = [
        start + step * index
        for (start, step), more in zip(runs, extra, strict=True)
        for index in range(quarter + more)
    ]
    regular = range(2 * period, sparse * period + 1, period)
    return tuple(sorted(place - 1 for place in (*spread, *regular, sparse * period - 1)))


def misc(sensors: int) -> Positions | None:
    """The array of maximum inter-element spacing constraint (Zheng and others, 2019)."""
    if sensors < 5:
        return None
    widest = 2 * (sensors // 4) + 2
    twos = [2] * (widest // 2 - 2)
    return from_gaps([1, widest - 3, *[widest] * (sensors - widest), *twos, 3, *twos])
