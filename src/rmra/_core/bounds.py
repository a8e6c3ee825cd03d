"""What fold K asks of each lag, and the apertures that this rules out. See docs/method.md."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

# Where sin(x)/x is least, which makes the priced bound tightest for a whole array.
_TROUGH = 4.4934
# Slightly lower frequencies prune partial arrays best.
_DETUNE = 0.985


def uniform_pairs(lag: Any, aperture: int) -> Any:
    """The disjoint pairs of the uniform array at a lag, or at a NumPy array of lags.

    At lag d the uniform array falls into d chains, and a chain of n sensors holds n // 2 pairs.
    """
    length, longer = divmod(aperture + 1, lag)
    return longer * ((length + 1) // 2) + (lag - longer) * (length // 2)


@lru_cache(maxsize=1024)
def required_pairs(aperture: int, fold: int) -> bytes:
    """The disjoint pairs that each lag from 0 to the aperture needs."""
    return bytes([0, *(min(uniform_pairs(d, aperture), fold) for d in range(1, aperture + 1))])


def counting_bound(sensors: int, fold: int) -> int:
    """The largest aperture whose required pairs do not outnumber the pairs there are."""
    pairs = math.comb(sensors, 2)
    aperture = pairs // fold + fold
    while sum(required_pairs(aperture, fold)) > pairs:
        aperture -= 1
    return aperture


class Tariff(NamedTuple):
    """A price per lag, such that the surplus pairs of a valid array cost at most the budget."""

    prices: tuple[int, ...]
    budget: int


def frequency(aperture: int) -> float:
    """The θ of the prices."""
    return _DETUNE * _TROUGH / (aperture + 0.5)


def tariff(sensors: int, aperture: int, fold: int, one: int = 1024) -> Tariff:
    """Price lag d at 1 - cos(θd), in whole numbers on a scale where `one` is 1.

    All pairs together then cost (N² - |Σ exp(jθs)|²)/2, so at most N²/2, and the budget is what
    the required pairs leave of that. Prices round down and the budget up, which loses no array.
    """
    theta = frequency(aperture)
    exact = [one * (1 - math.cos(theta * lag)) for lag in range(aperture + 1)]
    committed = sum(p * n for p, n in zip(exact, required_pairs(aperture, fold), strict=True))
    budget = one * sensors**2 / 2 - committed
    return Tariff(tuple(int(price * (1 - 1e-9)) for price in exact), math.floor(budget + 1e-6))


def priced_bound(sensors: int, fold: int) -> int:
    """The largest aperture that leaves a budget. No valid array is longer."""
    apertures = range(counting_bound(sensors, fold), 0, -1)
    return next(length for length in apertures if tariff(sensors, length, fold).budget >= 0)
