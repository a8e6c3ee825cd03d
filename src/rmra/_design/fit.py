"""Arrays of one exact aperture, made by lengthening known ones.

A known array is extended by blocks of `fold` sensors. From aperture 301 to 3,000, a short
exhaustive stretch then tries to save a sensor.
"""

import json
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple

from rmra._core.bitmask import mask_of, meets
from rmra._core.bounds import required_pairs
from rmra._core.positions import Positions, from_gaps, gaps_of, mirror
from rmra._design.best import best_known, fewest_sensors, sizes
from rmra._design.stretch import stretched
from rmra._families.classical import wichmann_ruler
from rmra._families.quadratic import comb
from rmra._families.tripled import repaired

# By fold: arrays that a default placement search misses, and arrays with a period that is worth
# repeating past aperture 300. scripts/stock_lengths.py adds to them.
STOCK = Path(__file__).with_name("lengths.json")
STOCKED = 300  # Up to this aperture stretching finds nothing that the rest does not.

_MOST_ADDED = 12  # A base that is more sensors away than this is not worth a try.
_LONGEST_TESTED = 3000  # Past this aperture, to test each candidate is slow: see `_longest`.


class Fit(NamedTuple):
    positions: Positions
    source: str


class _Base(NamedTuple):
    """A known array, one way round, that may be extended to the right."""

    positions: Positions
    source: str
    run: int  # Sensors stand at 0, 1, ..., run.


def fit(aperture: int, fold: int, stock: Sequence[Positions], *, search: bool) -> Fit:
    """The fewest sensors found for just this aperture.

    `search` adds a search of about a second for each sensor that it tries to save.
    """
    least = fewest_sensors(aperture, fold)
    bases = _both_ways(aperture, least, fold, stock)
    longest = (_longest(bases, aperture, sensors, fold) for sensors in count(least))
    found = next(each for each in longest if each and each.positions[-1] == aperture)
    if search and len(found.positions) > least and aperture <= _LONGEST_TESTED:
        near = {each.positions for each in _bases(aperture + least // 3, least, fold, stock)}
        order = sorted(near, key=lambda array: (abs(array[-1] - aperture), array))
        while len(found.positions) > least:
            array = stretched(order, len(found.positions) - 1, aperture, fold)
            if not array:
                break
            found = Fit(array, "a known array, stretched")
    while True:
        fewer = _longest(bases, aperture, len(found.positions) - 1, fold)
        if not fewer or fewer.positions[-1] < aperture:
            return found
        found = fewer


def longest_within(
    aperture: int, sensors: int, fold: int, stock: Sequence[Positions]
) -> Fit | None:
    """The longest array found of at most this aperture and so many sensors."""
    bases = _both_ways(aperture, fewest_sensors(aperture + 1, fold), fold, stock)
    return _longest(bases, aperture, sensors, fold)


def _both_ways(aperture: int, least: int, fold: int, stock: Sequence[Positions]) -> list[_Base]:
    return [
        _Base(way, source, next((i - 1 for i, p in enumerate(way) if p != i), way[-1]))
        for array, source in _bases(aperture, least, fold, stock)
        if array[-1] <= aperture
        for way in (array, mirror(array))
    ]


def load_stock(fold: int) -> list[Positions]:
    return [tuple(array) for array in json.loads(STOCK.read_bytes())[str(fold)]]


def _bases(aperture: int, least: int, fold: int, stock: Sequence[Positions]) -> Iterator[Fit]:
    near = range(max(least - _MOST_ADDED, sizes(fold).start), min(least + 1, sizes(fold).stop))
    for best in (best_known(size, fold) for size in reversed(near)):
        yield from (Fit(array, best.source) for array in best.arrays)
    yield from (Fit(array, "family: " + name) for array, name in _members(aperture, least, fold))
    for array in stock if aperture <= _LONGEST_TESTED else ():
        if abs(len(array) - least) <= _MOST_ADDED:
            yield Fit(array, "catalog of lengths")
        for longer in _repeats(array, aperture):
            yield Fit(longer, "catalog of lengths, with gaps repeated")


def _members(aperture: int, least: int, fold: int) -> Iterator[tuple[Positions, str]]:
    """For each period of the fold's family, its longest member within the aperture.

    With so many periods to choose from, one member ends close to the aperture. `end` is the
    family's parameter that sets the size of its dense ends, and with that its period.
    """
    for end in range(least // 4 + 1):
        if fold != 2:  # A Wichmann ruler, as it is or tripled.
            steps = ((aperture + 1) // fold - 4 * end * (end + 2) - 4) // (4 * end + 3)
            if steps >= fold - 1 and 4 * end + steps + 3 <= least // fold + 2:
                build, name = (wichmann_ruler, "wichmann") if fold == 1 else (repaired, "tripled")
                yield build(end, steps), name
        elif end:
            most = (aperture - end - end % 2) // (2 * end + 3) - end - 1
            for steps in (most, most - 1):
                if steps >= 3 and 4 * end + steps + 5 <= least + 2:
                    yield _any_comb(end, steps), "quadratic"


def _any_comb(h: int, k: int) -> Positions:
    """Where h + k is even, one sensor in the middle is essential. A neighbour relieves it."""
    if (h + k) % 2:
        return comb(h, k)
    middle = (h // 2 + 1) * (2 * h + 2) + ((h + k) // 2 - h // 2) * (2 * h + 3)
    return tuple(sorted((*comb(h, k), middle + 1)))


def _repeats(array: Positions, aperture: int) -> Iterator[Positions]:
    """Gaps that already come twice in a row, repeated as often as fits, and once less."""
    gaps, seen = gaps_of(array), set[tuple[int, ...]]([(1,), (1, 1), (1, 1, 1)])
    for span in (1, 2, 3):
        for start in range(len(gaps) - span):
            block = gaps[start : start + span]
            if block not in seen and block == gaps[start + span : start + 2 * span]:
                seen.update((block, block * 2, block * 3))
                most = (aperture - array[-1]) // sum(block)
                for times in range(max(most - 1, 1), most + 1):
                    yield from_gaps(gaps[:start] + block * times + gaps[start:])


def _longest(bases: list[_Base], aperture: int, sensors: int, fold: int) -> Fit | None:
    """The longest valid array within both limits that comes of extending a base.

    Past `_LONGEST_TESTED` the bases are only formulas, whose extensions are always valid.
    """
    reaches = [
        (min(base.positions[-1] + _gain(base, sensors, fold), aperture), base)
        for base in bases
        if len(base.positions) <= sensors
    ]
    for reach, base in sorted(reaches, key=lambda each: (-each[0], -each[1].positions[-1])):
        array = _extended(base, reach, fold)
        if aperture > _LONGEST_TESTED or meets(mask_of(array), required_pairs(reach, fold), {}):
            return Fit(
                array, base.source if array == base.positions else f"{base.source}, extended"
            )
    return None


def _extended(base: _Base, aperture: int, fold: int) -> Positions:
    """Add blocks of `fold` adjacent sensors, from the new end inwards.

    Against the run at the start, a block gives `fold` pairs at each of `_stride` lags.
    """
    tops = range(aperture, base.positions[-1], -_stride(base, fold))
    return tuple(sorted({*base.positions, *(top - i for top in tops for i in range(fold))}))


def _stride(base: _Base, fold: int) -> int:
    """How many new lags one block serves."""
    return max(base.run - fold + 2, 1)


def _gain(base: _Base, sensors: int, fold: int) -> int:
    """How much longer it gets with so many sensors. Any beyond whole blocks add a step each."""
    spare = sensors - len(base.positions)
    return max(spare // fold * _stride(base, fold) + spare % fold, spare)
