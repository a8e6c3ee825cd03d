"""The best array that is known for any size and fold: the catalogue's, or else a formula's."""

import math
from bisect import bisect_left
from functools import cache
from typing import NamedTuple

from rmra._base.errors import RmraError, whole_number
from rmra._base.limits import MAX_SENSORS
from rmra._base.spelling import arg
from rmra._catalog import store
from rmra._catalog.entry import Entry
from rmra._core.positions import Positions
from rmra._families.by_fold import formula
from rmra._families.transforms import padded_to


class Best(NamedTuple):
    """`arrays` holds all that are known of this aperture. `entry` is None past the catalogue."""

    positions: Positions
    optimal: bool
    source: str
    arrays: tuple[Positions, ...]
    entry: Entry | None = None


def sizes(fold: int = 2) -> range:
    return range(store.least_sensors(store.checked_fold(fold)), MAX_SENSORS + 1)


def best_known(sensors: int, fold: int = 2) -> Best:
    """The longest array of so many sensors, for the caller to check again.

    Its aperture grows with the size, since a smaller entry is padded where that is longer.
    """
    fold = store.checked_fold(fold)
    sensors = whole_number(sensors, "the number of sensors", sizes(fold).start, MAX_SENSORS)
    if entry := _entries(fold).get(sensors):
        best = Best(entry.positions, entry.optimal, f"catalog: {entry.source}", entry.arrays, entry)
    else:
        name, array = formula(sensors, fold)
        best = Best(array, False, f"family: {name}", (array,))
    for size, smaller in _entries(fold).items():
        if size < sensors and smaller.aperture + sensors - size > best.positions[-1]:
            array = padded_to(smaller.positions, sensors)
            best = Best(array, False, f"catalog: {size} sensors, padded", (array,))
    return best


def is_proven(best: Best) -> bool:
    """Whether an audited search shows that no array of its size is longer."""
    return bool(best.optimal and best.entry and best.entry.confirmed)


def fewest_sensors(aperture: int, fold: int = 2) -> int:
    """The fewest that are known to reach at least this aperture."""
    aperture, fold = whole_number(aperture, arg("aperture"), 1), store.checked_fold(fold)
    # The formulas reach about N²/3K, so this many are enough, and larger ones are slow to build.
    near = sizes(fold)[: math.isqrt(3 * fold * aperture) * 9 // 8 + 20]
    index = bisect_left(near, aperture, key=lambda n: best_known(n, fold).positions[-1])
    if index == len(sizes(fold)):
        raise RmraError(
            f"aperture {aperture:,} needs more than the limit of {MAX_SENSORS:,} sensors, "
            f"which reach {best_known(MAX_SENSORS, fold).positions[-1]:,}"
        )
    return sizes(fold)[index]


@cache
def _entries(fold: int) -> dict[int, Entry]:
    return store.load(store.shipped(fold))
