"""Our family of aperture about N²/6. docs/quadratic.md proves that it is robust."""

from rmra._core.positions import Positions, from_gaps
from rmra._families import low_coupling, paper
from rmra._families.classical import ula
from rmra._families.transforms import longest, padded

# Below this size other formulas can be longer. The tests check each of those sizes.
SMALL = 28


def build(sensors: int) -> Positions | None:
    if sensors < 8:
        return None
    pieces = [_even(sensors), padded(_even(sensors - 1))]
    if sensors < SMALL:
        pieces += [paper.build(sensors), low_coupling.five_step(sensors), _paired(sensors)]
    return longest(pieces)


def any_size(sensors: int) -> Positions:
    """A robust array for every size from 4."""
    return build(sensors) or ula(sensors)


def comb(r: int, k: int) -> Positions:
    """The ends of a doubled Wichmann ruler around an even comb: 8r + k + 5 sensors, k odd."""
    period, dense = 4 * r + 3, [1] * (2 * r + 1)
    left = [*dense, 2 * r + 1, *[1, period - 2] * r, 1, period - 1]
    return from_gaps(left + [period] * (k - 1) + [1, period] * r + dense)


def _even(sensors: int) -> Positions | None:
    if sensors % 2 or sensors < 16:
        return None
    choices = ((r, sensors - 8 * r - 5) for r in range(1, sensors // 8))
    return comb(*max(choices, key=lambda c: (c[1] + 2 * c[0] + 1) * (4 * c[0] + 3) + 2 * c[0]))


def _paired(sensors: int) -> Positions | None:
    choices = ((m, sensors - 2 * m - 5) for m in range(2, (sensors - 7) // 2, 2))
    return longest(from_gaps([1] * p + [p + 2, 2] * m + [p + 1, 1, p, 1]) for m, p in choices)
