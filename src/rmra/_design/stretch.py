"""Stretch an array to another aperture, and mend the lags that this breaks with a few sensors."""

from collections.abc import Iterable, Iterator, Sequence

from rmra._core.bitmask import mask_of, positions_of
from rmra._core.bounds import required_pairs
from rmra._core.positions import Positions

_MOST_ADDED = 2
_MOST_DROPPED = 3
# The search ends after looking at so many lags, which takes about a second. A count, unlike a
# time, gives every machine the same array.
_WORK = 4_000_000


def stretched(
    arrays: Iterable[Positions], sensors: int, aperture: int, fold: int
) -> Positions | None:
    """A valid array of this aperture and at most so many sensors, if a short search finds one."""
    mender, seen = _Mender(aperture, fold), set[int]()
    for array in arrays:
        for mask in _skeletons(array, sensors, aperture, fold):
            spare = sensors - mask.bit_count()
            if 0 <= spare <= _MOST_ADDED and mask not in seen:
                seen.add(mask)
                if mended := mender.mended(mask, range(aperture, 0, -1), spare):
                    return positions_of(mended)
                if mender.work > _WORK:
                    return None
    return None


def _skeletons(array: Positions, sensors: int, aperture: int, fold: int) -> Iterator[int]:
    """Drop a few neighbours, and move all that follow them to end at the aperture."""
    whole, grid = mask_of(array), (2 << aperture) - 1
    moved = whole << aperture >> array[-1]
    ends = mask_of({*range(fold), *range(aperture - fold + 1, aperture + 1)})
    for dropped in range(_MOST_DROPPED + 1):
        if 0 <= sensors - len(array) + dropped <= _MOST_ADDED:
            for last, first in zip(array, (*array[dropped + 1 :], array[-1] + 1), strict=False):
                cut = max(first + aperture - array[-1], 0)
                yield (whole & ((2 << last) - 1) | moved >> cut << cut | ends) & grid


class _Mender:
    def __init__(self, aperture: int, fold: int) -> None:
        self.required, self.grid = required_pairs(aperture, fold), (2 << aperture) - 1
        self.work, self.cost = 0.0, 1 + aperture / 1500

    def mended(self, mask: int, lags: Sequence[int], spare: int) -> int | None:
        """Add up to `spare` sensors so that each of these lags has its pairs."""
        # A new sensor makes a pair with each of the others, but seldom are more than 4 in 5 of
        # those at lacking lags. So give up if more lags lack than that.
        most = spare * mask.bit_count() * 4 // 5
        lags = self._lacking(mask, lags, most)
        if not lags or len(lags) > most:
            return None if lags else mask
        # One of the new sensors must serve the longest lag, and the last must serve them all.
        sites = self.grid & ~mask
        for lag in lags if spare == 1 else lags[:1]:
            sites &= mask << lag | mask >> lag
        while sites:
            site = sites & -sites
            sites ^= site
            if found := self.mended(mask | site, lags, spare - 1):
                return found
        return None

    def _lacking(self, mask: int, lags: Sequence[int], most: int) -> list[int]:
        """The lags that lack a disjoint pair, up to one more than `most`."""
        lacking = []
        for lag in lags:
            self.work += self.cost
            pairs = mask & mask >> lag
            for _ in range(self.required[lag] - 1):
                leftmost = pairs & -pairs
                pairs &= ~(leftmost | leftmost << lag)
            if not pairs:
                lacking.append(lag)
                if len(lacking) > most:
                    break
        return lacking
