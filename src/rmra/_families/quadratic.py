"""Our family of aperture about N²/6 + N/3. docs/quadratic.md proves that it is robust."""

from rmra._core.positions import Positions, from_gaps
from rmra._families import paper
from rmra._families.classical import ula
from rmra._families.transforms import longest

# Below this size other formulas can be longer. The tests check each of those sizes.
_SMALL = 17


def build(sensors: int) -> Positions | None:
    pieces = [_longest_comb(sensors)]
    if sensors < _SMALL:
        pieces += [paper.build(sensors), _paired(sensors)]
    return longest(pieces)


def any_size(sensors: int) -> Positions:
    """A robust array for every size from 4."""
    return build(sensors) or ula(sensors)


def comb(h: int, k: int) -> Positions:
    """k equal steps between two ends: 4h + k + 5 sensors. Robust if k >= 3 and h + k is odd."""
    period, dense = 2 * h + 3, [1] * (h + 1)
    left = [*dense, h + 1, *[1, period - 2] * (h // 2), 1, period - 1]
    return from_gaps(left + [period] * (k - 1) + [1, period] * (h - h // 2) + dense)


def _longest_comb(sensors: int) -> Positions | None:
    choices = [(h, sensors - 4 * h - 5) for h in range(2 - sensors % 2, sensors // 4 - 1, 2)]
    best = max(choices, key=lambda c: (sum(c) + 1) * (2 * c[0] + 3) + c[0], default=None)
    return best and comb(*best)


def _paired(sensors: int) -> Positions | None:
    choices = ((m, sensors - 2 * m - 5) for m in range(2, (sensors - 7) // 2, 2))
    return longest(from_gaps([1] * p + [p + 2, 2] * m + [p + 1, 1, p, 1]) for m, p in choices)
