"""Arrays for walks on a line to start from. None has to be valid: the walk mends it.

A walk moves one sensor at a time, so it seldom builds a long regular pattern, and never shifts one.
These do both. They draw only whole numbers and plain fractions, which are the same on any machine.
"""

import math
import re
from collections.abc import Sequence
from itertools import islice
from random import Random

from rmra._placement.ladder import Trial
from rmra._placement.task import Task

_KEEP_OUT = re.compile(b"\0+")  # A run of forbidden sites.
_KINDS = ("leader",) * 3 + ("parent",) * 2 + ("ends",) * 4 + ("nothing",)
_KINDS_WHEN_LONG = ("leader",) * 2 + ("parent",) * 5
_KINDS_OF_SUMS = ("leader",) * 2 + ("mirrored",) * 3 + ("comb",) * 5
# Past this aperture, completing an array that is mostly missing takes long and never wins.
_LONGEST_BUILT = 1500
_PERIOD_TRIES = 20


class LineStarts:
    """Draws starts. `parents` are good arrays of any size and aperture, each beginning at 0."""

    def __init__(self, parents: Sequence[Sequence[int]], fold: int, rng: Random) -> None:
        self._parents, self._fold, self._rng = parents, fold, rng

    def __call__(self, task: Task, sensors: int, leaders: Sequence[Trial]) -> Sequence[int]:
        rng, aperture = self._rng, len(task.sites) - 1
        kinds = _KINDS if aperture <= _LONGEST_BUILT else _KINDS_WHEN_LONG
        kind = rng.choice(_KINDS_OF_SUMS if task.sums else kinds)
        array: Sequence[int] = ()
        if kind == "leader" and leaders:
            array = rng.choice(leaders).array
            array = slid(array, rng) if array[-1] == aperture else stretched(array, task, rng)
        elif kind == "mirrored" and leaders:
            array = mirrored(rng.choice(leaders).array, task, rng)
        elif task.sums:
            array = comb(aperture, self._fold, rng)
        elif kind in ("leader", "parent"):
            array = stretched(rng.choice(self._parents), task, rng)
        elif kind == "ends":
            array = matched_ends(aperture, sensors, self._fold, rng)
        return [site for site in array if 0 <= site <= aperture]


def slid(array: Sequence[int], rng: Random) -> list[int]:
    """A run of the sensors, moved a little as one."""
    first, stop = sorted(rng.sample(range(len(array)), 2))
    far = rng.randint(1, 2 * array[-1] // len(array) + 1)
    shift = rng.choice((-1, 1)) * rng.choice((1, 1, 2, far))
    return [*array[:first], *(site + shift for site in array[first:stop]), *array[stop:]]


def mirrored(array: Sequence[int], task: Task, rng: Random) -> list[int]:
    """One half of the array and its mirror image, since the best sum coarrays are symmetric."""
    aperture = len(task.sites) - 1
    if array[-1] != aperture:
        array = stretched(array, task, rng)
    side = rng.choice((-1, 1))
    half = [site for site in array if side * (2 * site - aperture) >= 0]
    return half + [aperture - site for site in half]


def comb(aperture: int, fold: int, rng: Random) -> list[int]:
    """A regular middle, whose teeth have every sum with the two ends, if those are full enough.

    Ends of `fold` periods P and a middle of L / P teeth are fewest at P = √(L / 2 fold). The best
    arrays have a period near that, with ends that are thinner and longer, which the walk finds.
    """
    usual = math.isqrt(aperture // (2 * fold)) + 1
    period = rng.randint(max(2 * usual // 3, 1), 3 * usual // 2)
    end = rng.randint(fold * period - 1, 3 * fold * period)
    end += (aperture - 2 * end) % period // 2
    if rng.random() < 0.25 or aperture > _LONGEST_BUILT:
        ends = [site for near in range(fold * period) for site in (near, aperture - near)]
        return [*ends, *range(period - 1, aperture, period)]
    return [*range(end, aperture - end + 1, period)]


def stretched(parent: Sequence[int], task: Task, rng: Random) -> list[int]:
    """The parent, either way round, brought to the task's aperture.

    Its regular middle gains or loses whole periods. It is then cut, often at a keep-out, and the
    right part moves to the end.
    """
    aperture = len(task.sites) - 1
    array = [parent[-1] - site for site in reversed(parent)] if rng.random() < 0.5 else list(parent)
    keep_out = _KEEP_OUT.search(task.sites, rng.randrange(aperture)) if rng.random() < 0.7 else None
    skipped = rng.randint(0, len(keep_out[0])) if keep_out and rng.random() < 0.7 else 0
    array = _with_periods(array, aperture - skipped, rng)
    cut = keep_out.start() if keep_out else array[-1] if rng.random() < 0.25 else rng.choice(array)
    shift = aperture - array[-1]
    # The space that opens stays empty, or else repeats the sensors before it.
    moved_from = max(cut, cut - shift) if rng.random() < 0.7 else cut - shift
    return [s for s in array if s <= cut] + [s + shift for s in array if s > moved_from]


def _with_periods(array: list[int], aperture: int, rng: Random) -> list[int]:
    """Within one period of the aperture, by more or fewer copies of gaps that recur in a row."""
    tries = ((rng.randrange(len(array)), rng.randint(1, 3)) for _ in range(_PERIOD_TRIES))
    periods = ((first, first + count) for first, count in tries if _recurs(array, first, count))
    if not (drawn := list(islice(periods, 3))):
        return array
    first, stop = min(drawn, key=lambda period: abs(2 * array[period[0]] - array[-1]))
    period = array[stop] - array[first]
    copies = (aperture - array[-1] + rng.randrange(period)) // period
    shift = copies * period
    if copies < 0:
        cut = max(array[first] + shift // 2, 0)
        return [s for s in array if s <= cut] + [s + shift for s in array if s + shift > cut]
    middle = (site + copy * period for copy in range(copies) for site in array[first:stop])
    return [*array[:first], *middle, *(site + shift for site in array[first:])]


def _recurs(array: list[int], first: int, count: int) -> bool:
    """Whether so many gaps from this sensor on come twice in a row, and are not all 1."""
    if first + 2 * count >= len(array):
        return False
    period = array[first + count] - array[first]
    later = range(first + 1, first + count + 1)
    return period > count and all(array[i + count] - array[i] == period for i in later)


def matched_ends(aperture: int, sensors: int, fold: int, rng: Random) -> list[int]:
    """Two ends that give each of the longest lags just its pairs, and nothing between them.

    Lag L - k comes of a sensor a from the left end and one b from the right, with a + b = k. Write
    k in a mixed radix and give the two ends alternate digits, and each k arises once. A block of
    `fold` sensors in place of each a makes that `fold` times. Most of the best arrays end so.
    """
    most = int(sensors * rng.uniform(0.45, 0.75))
    if rng.random() < 0.5:
        radix = rng.randint(fold + 1, max(fold + 2, sensors // 3))
    else:
        radix = fold * rng.randint(2, 3)
    growing, other, place = [0], list(range(fold)), 1
    while (digits := min(radix, (most - len(other)) // len(growing))) > 1:
        growing = [site + digit * place for digit in range(digits) for site in growing]
        if digits < radix:
            break
        growing, other, place = other, growing, place * radix
        radix = rng.choice((2, 2, 2, 3, 3, 4, 5, 6))
    left, right = (growing, other) if rng.random() < 0.5 else (other, growing)
    return [*left, *(aperture - site for site in right)]
